#include "epdlab/decode.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "capture/check/check.h"
#include "capture/decode/output.h"
#include "capture/follow/infer.h"
#include "capture/read/read.h"
#include "chip/driver.h"
#include "panel/profile.h"

struct epd_decoding {
    epd_findings *findings;
    json_t *result;
};

typedef struct {
    const char *path;
    epd_decode_options options;
    const epd_console *console;
    epd_capture_info info;
    epd_event_log log;
    epd_profile *profile;
    epd_chip_id chip;
    const char *chip_from;
    epd_chip_fit fit;
    epd_decoding *decoding;
    epd_extractor *extractor;
    epd_checker *checker; /* NULL for foreign traffic */
    epd_lister *lister;   /* once there is one, events no longer wait in the log */
} decode_job;

static epd_status open_panel(decode_job *job, epd_error *err)
{
    job->chip = job->options.chip;
    job->chip_from = "option";
    if (!job->options.panel)
        return EPD_OK;
    job->profile = epd_profile_open(job->options.panel, job->console, err);
    if (!job->profile)
        return err->status;
    if (job->chip == EPD_CHIP_UNKNOWN)
        job->chip = job->profile->chip;
    if (epd_profile_ships_with(job->profile, job->chip))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the %s has the %s, not the %s: pass only one of the two",
                    job->profile->name, epd_chip_name(job->profile->chip),
                    epd_chip_name(job->chip));
}

/* A capture is not trusted to name a file, so only a shipped profile is looked for. */
static void open_traced_panel(decode_job *job)
{
    char folder[EPD_PATH_SIZE], name[sizeof job->info.panel + 8], path[EPD_PATH_SIZE];
    epd_error ignored;

    /* Such a name was the user's own, and need not mean the profile that now has it. */
    if (job->info.is_of_first_release && !epd_profile_is_of_first_release(job->info.panel))
        return;
    epd_format(name, sizeof name, "%s.panel", job->info.panel);
    if (job->profile || strchr(name, '/') ||
        epd_path_shipped(folder, "fixtures/panels", &ignored) != EPD_OK ||
        epd_path_join(path, folder, name, &ignored) != EPD_OK || !epd_file_exists(path))
        return;
    job->profile = epd_profile_load(path, &ignored);
    if (job->profile && !epd_profile_ships_with(job->profile, job->chip)) {
        epd_profile_free(job->profile);
        job->profile = NULL;
    }
}

static epd_status choose_chip(decode_job *job, epd_error *err)
{
    epd_error ignored;

    if (job->chip != EPD_CHIP_UNKNOWN) {
        epd_event_log_is_foreign(&job->log, epd_controller_of(job->chip), job->fit.signs);
    } else if (epd_chip_parse(job->info.chip, &job->chip, &ignored) == EPD_OK) {
        job->chip_from = "trace";
    } else {
        if (epd_event_log_infer_chip(&job->log, epd_controller_at, job->console, &job->fit, err) !=
            EPD_OK)
            return epd_error_prefix(err, "%s", job->path);
        job->chip_from = *job->fit.signs ? "foreign" : "inferred";
        if (*job->fit.signs)
            return EPD_OK;
        job->chip = job->fit.best->id;
    }
    open_traced_panel(job);
    return EPD_OK;
}

static epd_status report_foreign(const decode_job *job, epd_error *err)
{
    char message[EPD_FOREIGN_TEXT_SIZE + 300];

    if (job->chip == EPD_CHIP_UNKNOWN)
        epd_format(message, sizeof message,
                   "this traffic is for another controller than those that epdlab knows: it has "
                   "%s. It is listed, but not checked or extracted. The nearest is the %s, and "
                   "--chip applies its rules to this foreign traffic anyway",
                   job->fit.signs, job->fit.best->names[0]);
    else
        epd_format(message, sizeof message,
                   "this traffic is foreign to the %s, since it has %s. If the panel has another "
                   "controller, the names, findings and files may be wrong: leave out --chip and "
                   "--panel",
                   epd_chip_name(job->chip), job->fit.signs);
    return epd_findings_add(job->decoding->findings,
                            &(epd_finding){"foreign-controller", EPD_SEVERITY_WARNING, message},
                            err);
}

static epd_status check_leading_data(const decode_job *job, epd_error *err)
{
    epd_event event = {EPD_EVENT_DATA};
    size_t words = 0;

    for (size_t i = 0; event.kind != EPD_EVENT_COMMAND && epd_event_log_at(&job->log, i, &event);
         i++)
        words += event.kind == EPD_EVENT_DATA;
    if (words && event.kind != EPD_EVENT_COMMAND)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: none of its %s%zu words is a command: check --channels for D/C, and "
                        "--spi",
                        job->path, epd_event_log_is_full(&job->log) ? "first " : "", words);
    if (words)
        epd_console_notice(
            job->console, "the capture starts inside a command: leaving out %zu data words", words);
    return EPD_OK;
}

static json_t *describe_others(const epd_chip_fit *fit)
{
    json_t *names = json_array();

    for (size_t i = 0; i < fit->other_count; i++)
        names = epd_json_append(names, json_string(fit->others[i]->names[0]));
    return names;
}

static json_t *describe(const decode_job *job)
{
    const epd_capture_info *info = &job->info;

    return json_pack("{ss ss so so so ss? so si sb sb s[] s[]}", "chip", epd_chip_name(job->chip),
                     "chip_from", job->chip_from, "also_fits", describe_others(&job->fit), "panel",
                     epd_json_string(job->profile ? job->profile->name : NULL), "bench",
                     epd_json_string(info->bench[0] ? info->bench : NULL), "format", info->format,
                     "channels", epd_json_string(info->channels), "spi", info->spi, "has_busy",
                     info->has_busy, "has_reset", info->has_reset, "luts", "images");
}

static epd_status open_extractor(decode_job *job, epd_error *err)
{
    const epd_extractor_options options = {
        .folder = job->options.out,
        .mode = job->options.out_mode,
        .console = job->console,
        .luts = json_object_get(job->decoding->result, "luts"),
        .images = json_object_get(job->decoding->result, "images"),
    };

    job->extractor = epd_extractor_new(&options, err);
    return job->extractor ? EPD_OK : err->status;
}

static epd_status check_log(decode_job *job, epd_error *err)
{
    EPD_TRY(check_leading_data(job, err));
    EPD_TRY(choose_chip(job, err));
    job->decoding->findings = epd_findings_new(err);
    job->decoding->result = describe(job);
    if (!job->decoding->findings || !job->decoding->result)
        return epd_fail_memory(err);
    if (*job->fit.signs)
        EPD_TRY(report_foreign(job, err));
    if (job->chip == EPD_CHIP_UNKNOWN)
        return EPD_OK;
    if (job->options.out)
        EPD_TRY(open_extractor(job, err));

    const epd_checker_options options = {
        .controller = epd_controller_of(job->chip),
        .profile = job->profile,
        .console = job->console,
        .whole_run = job->info.bench[0] != '\0',
        .observe = job->extractor ? epd_extractor_observe : NULL,
        .user = job->extractor,
    };
    job->checker = epd_checker_new(&options, job->decoding->findings, err);
    if (!job->checker)
        return err->status;
    return epd_event_log_replay(&job->log, (epd_event_sink){epd_checker_take, job->checker},
                                job->console, err);
}

/* This follows the checker, which finds BUSY's polarity. */
static epd_status list_log(decode_job *job, epd_error *err)
{
    bool busy_high = job->checker ? epd_checker_busy_high(job->checker)
                                  : job->fit.best->family->driver->busy_high;

    job->lister = epd_lister_new(job->chip, busy_high, job->decoding->result, err);
    if (!job->lister)
        return err->status;
    EPD_TRY(epd_event_log_replay(&job->log, (epd_event_sink){epd_lister_take, job->lister},
                                 job->console, err));
    epd_event_log_free(&job->log);
    return EPD_OK;
}

static epd_status take(void *user, const epd_event *event, epd_error *err)
{
    decode_job *job = user;

    if (job->lister) {
        if (job->checker)
            EPD_TRY(epd_checker_take(job->checker, event, err));
        return epd_lister_take(job->lister, event, err);
    }
    EPD_TRY(epd_event_log_add(&job->log, event, err));
    if (!epd_event_log_is_full(&job->log))
        return EPD_OK;
    EPD_TRY(check_log(job, err));
    return list_log(job, err);
}

static epd_status run(decode_job *job, epd_error *err)
{
    const epd_capture_options options = {job->options.channels, job->options.spi, &job->info};
    epd_decoding *decoding = job->decoding;

    EPD_TRY(open_panel(job, err));
    EPD_TRY(epd_capture_read(job->path, &options, &(epd_event_sink){take, job}, job->console, err));
    if (!job->lister)
        EPD_TRY(check_log(job, err));
    if (job->checker && (job->info.is_cut || !job->info.bench[0]))
        epd_checker_cut(job->checker, job->info.is_cut ? EPD_TIME_UNKNOWN : job->info.end_ns);
    if (job->checker)
        EPD_TRY(epd_checker_finish(job->checker, err));
    if (job->extractor)
        EPD_TRY(epd_extractor_finish(job->extractor, err));
    if (!job->lister)
        EPD_TRY(list_log(job, err));
    EPD_TRY(epd_lister_finish(job->lister, job->console, err));
    if (json_object_set_new(decoding->result, "findings", epd_findings_json(decoding->findings)))
        return epd_fail_memory(err);
    return EPD_OK;
}

epd_decoding *epd_decode(const char *path, const epd_decode_options *options,
                         const epd_console *console, epd_error *err)
{
    decode_job job = {path, options ? *options : (epd_decode_options){0}, console};
    epd_decoding *decoding = epd_alloc(1, sizeof *decoding, err);

    job.decoding = decoding;
    if (decoding && run(&job, err) != EPD_OK) {
        epd_decoding_free(decoding);
        decoding = NULL;
    }
    epd_lister_free(job.lister);
    epd_checker_free(job.checker);
    epd_extractor_free(job.extractor);
    epd_event_log_free(&job.log);
    epd_profile_free(job.profile);
    return decoding;
}

void epd_decoding_free(epd_decoding *decoding)
{
    if (!decoding)
        return;
    epd_findings_free(decoding->findings);
    json_decref(decoding->result);
    free(decoding);
}

const epd_findings *epd_decoding_findings(const epd_decoding *decoding)
{
    return decoding->findings;
}

json_t *epd_decoding_json(const epd_decoding *decoding)
{
    return json_copy(decoding->result);
}
