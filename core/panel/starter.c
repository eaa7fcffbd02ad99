/* Finds the waveform that a user names for a panel. */
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/panel.h"
#include "epdlab/wave_generate.h"
#include "wave/model/model.h"

static const char *starter_named(const char *name)
{
    static const char *const starters[] = {"full", "fast"};

    for (size_t i = 0; i < EPD_COUNT(starters); i++) {
        if (strcasecmp(name, starters[i]) == 0)
            return starters[i];
    }
    return NULL;
}

/* A hidden waveform can be played, but its table is not known without the panel. */
static epd_status check_not_hidden(const epd_profile *profile, const char *name,
                                   const epd_console *console, epd_error *err)
{
    const epd_hidden_waveform *hidden = epd_profile_hidden_waveform(profile, name);
    char where[256];

    if (!hidden)
        return EPD_OK;
    epd_format(where, sizeof where,
               "the %s's own `%s` is in its OTP, and `epdlab lut read --temperature %d` saves it",
               profile->name, hidden->name, hidden->temperature_c);
    if (!starter_named(name))
        return EPD_FAIL(err, EPD_ERR_INPUT, "this needs a waveform file: %s", where);
    epd_console_notice(console, "this takes the starter waveform: %s", where);
    return EPD_OK;
}

/* A panel of that name may have its controller's other revision, or be a user's changed copy. */
static bool file_suits(const epd_profile *profile, const char *path)
{
    epd_error ignored;

    if (!epd_file_exists(path))
        return false;
    epd_wave *wave = epd_wave_load(path, NULL, NULL, &ignored);
    bool suits = !wave || epd_wave_chip(wave) == profile->chip;
    epd_wave_free(wave);
    return suits;
}

static epd_wave *generate(const epd_profile *profile, const char *starter,
                          const epd_console *console, epd_error *err)
{
    const char *full = profile->red ? "red" : "full";
    epd_generate_target target = epd_profile_generate_target(profile);
    json_t *parameters = json_pack("{s:s++}", "name", profile->name, " ", starter);

    if (!parameters) {
        epd_fail_memory(err);
        return NULL;
    }
    epd_wave *wave = epd_wave_generate(strcmp(starter, "fast") == 0 ? "differential" : full,
                                       &target, parameters, console, err);
    json_decref(parameters);
    if (!wave)
        epd_error_prefix(err, "the starter `%s` cannot be made for the %s", starter, profile->name);
    return wave;
}

epd_wave *epd_profile_load_wave(const epd_profile *profile, const char *name,
                                const epd_wave_options *options, const epd_console *console,
                                epd_error *err)
{
    epd_wave_options for_panel = options ? *options : (epd_wave_options){0};
    const char *starter = starter_named(name);
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    if (check_not_hidden(profile, name, console, err) != EPD_OK)
        return NULL;
    for_panel.panel_chip = profile->chip;
    if (!starter)
        return epd_wave_load(name, &for_panel, console, err);

    epd_format(relative, sizeof relative, "lut/%s/%s.lut", profile->name, starter);
    if (epd_path_shipped(path, relative, err) != EPD_OK)
        return NULL;
    if (!strchr(profile->name, '/') && file_suits(profile, path))
        return epd_wave_load(path, &for_panel, console, err);
    if (epd_wave_check_chip(profile->chip, &for_panel, err) != EPD_OK)
        return NULL;
    return generate(profile, starter, console, err);
}
