#include "studio/play/tune.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "epdlab/text.h"

#define START "start.lut"

/* The tuner has keys that name files, so the page may give only these. It checks their values. */
static epd_status add_targets(json_t *arguments, json_t *targets, epd_error *err)
{
    static const char *const keys[] = {"white", "contrast", "ghosting", "budget", "rest_s"};
    char text[EPD_NUMBER_SIZE];

    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        const json_t *value = json_object_get(targets, keys[i]);
        if (json_is_number(value))
            json_array_append_new(
                arguments, json_sprintf("%s=%s", keys[i],
                                        epd_number_format(text, json_number_value(value), -1)));
    }
    if (json_array_size(arguments) != json_object_size(targets))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the tuner takes numbers for white, contrast, ghosting, budget and rest_s: "
                        "for other keys use 'epdlab lut tune'");
    return EPD_OK;
}

/* A folder that is new holds nothing to overwrite, and no link that leads elsewhere. */
static epd_status make_folder(const studio_state *studio, char path[EPD_PATH_SIZE], epd_error *err)
{
    char name[32];

    for (unsigned number = 1;; number++) {
        snprintf(name, sizeof name, "tune-%u", number);
        EPD_TRY(epd_path_join(path, studio->folder, name, err));
        if (mkdir(path, 0777) == 0)
            return EPD_OK;
        if (errno != EEXIST)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "cannot make %s for the tuner (%s): start the studio in another folder",
                            path, strerror(errno));
    }
}

static epd_status describe_job(const studio_state *studio, const epd_wave *wave, json_t *job,
                               json_t *try, epd_error *err)
{
    char folder[EPD_PATH_SIZE], start[EPD_PATH_SIZE];
    json_t *arguments = json_object_get(job, "arguments");

    EPD_TRY(make_folder(studio, folder, err));
    EPD_TRY(epd_path_join(start, folder, START, err));
    EPD_TRY(epd_wave_save(wave, start, EPD_FILE_KEEP, err));
    if (json_array_append_new(arguments, json_sprintf("from=%s", start)) != 0 ||
        json_array_append_new(arguments, json_sprintf("output=%s/tuned.lut", folder)) != 0 ||
        json_object_set_new(job, "out", json_string(folder)) != 0 ||
        json_object_set_new(try, "folder", json_string(folder)) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the name %s is not UTF-8: rename the folder", folder);
    return EPD_OK;
}

json_t *studio_tune_job(const studio_state *studio, const json_t *waveform, json_t *targets,
                        json_t *try, epd_error *err)
{
    json_t *job = json_pack("{s:s, s:[]}", "script", "tune", "arguments");
    epd_wave *wave = epd_wave_from_json(waveform, NULL, err);
    bool made = wave && add_targets(json_object_get(job, "arguments"), targets, err) == EPD_OK &&
                describe_job(studio, wave, job, try, err) == EPD_OK;

    epd_wave_free(wave);
    if (made)
        return job;
    json_decref(job);
    return NULL;
}

static json_t *outcome_of(const json_t *result, epd_error *err)
{
    const json_t *search = json_array_get(json_object_get(result, "results"), 0);
    const json_t *checks = json_object_get(search, "checks");
    epd_wave *wave = epd_wave_load(cli_json_text(result, "file"), NULL, NULL, err);
    char sha256[EPD_HASH_SIZE];

    if (!wave)
        return NULL;
    json_t *figures = json_object();
    for (size_t i = 0; i < json_array_size(checks); i++) {
        const json_t *check = json_array_get(checks, i);
        json_object_set(figures, cli_json_text(check, "name"), json_object_get(check, "value"));
    }
    epd_wave_sha256(wave, sha256);

    json_t *outcome = json_pack("{s:o, s:s, s:s, s:O*, s:O*, s:o}", "waveform", epd_wave_json(wave),
                                "name", epd_wave_name(wave), "sha256", sha256, "busy_ms",
                                json_object_get(search, "busy_ms"), "temperature_c",
                                json_object_get(search, "temperature_c"), "figures", figures);
    epd_wave_free(wave);
    if (!outcome)
        epd_fail_memory(err);
    return outcome;
}

static void remove_if_unused(const char *folder)
{
    char log[EPD_PATH_SIZE], start[EPD_PATH_SIZE];
    epd_error ignored;

    if (epd_path_join(log, folder, "tune.csv", &ignored) == EPD_OK && !epd_file_exists(log) &&
        epd_path_join(start, folder, START, &ignored) == EPD_OK && unlink(start) == 0)
        rmdir(folder);
}

void studio_tune_conclude(const json_t *try, json_t *done)
{
    const json_t *result = json_object_get(done, "result");
    epd_error err;

    if (json_object_get(done, "error"))
        remove_if_unused(cli_json_text(try, "folder"));
    else if (json_object_set_new(done, "result", outcome_of(result, &err)) != 0)
        json_object_set_new(done, "error", cli_error_json(&err));
}
