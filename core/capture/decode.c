#include "epdlab/decode.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "capture/decode_log.h"
#include "capture/extract.h"
#include "capture/read.h"
#include "epdlab/profile_file.h"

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
} decode_job;

static epd_status open_panel(decode_job *job, epd_error *err)
{
    job->chip = job->options.chip;
    job->chip_from = "option";
    if (!job->options.panel)
        return EPD_OK;
    job->profile = epd_profile_load(job->options.panel, err);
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

static epd_status settle_chip(decode_job *job, epd_error *err)
{
    epd_error ignored;

    if (job->chip == EPD_CHIP_UNKNOWN) {
        job->chip_from = "trace";
        if (epd_chip_parse(job->info.chip, &job->chip, &ignored) != EPD_OK) {
            job->chip_from = "inferred";
            if (epd_event_log_infer_chip(&job->log, job->console, &job->chip, err) != EPD_OK)
                return epd_error_prefix(err, "%s", job->path);
        }
    }
    open_traced_panel(job);
    return EPD_OK;
}

static epd_status read_capture(decode_job *job, epd_error *err)
{
    const epd_capture_options options = {job->options.channels, job->options.spi, &job->info};
    const epd_event_sink sink = {epd_event_log_take, &job->log};
    size_t orphans = 0;
    epd_event event;

    EPD_TRY(epd_capture_read(job->path, &options, &sink, job->console, err));
    for (size_t i = 0; epd_event_log_at(&job->log, i, &event); i++) {
        if (event.kind == EPD_EVENT_COMMAND)
            break;
        orphans += event.kind == EPD_EVENT_DATA;
    }
    if (orphans && orphans == job->info.words)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: none of its %zu words is a command: check --channels for D/C, and "
                        "--spi",
                        job->path, orphans);
    if (orphans)
        epd_console_notice(job->console,
                           "the capture starts inside a command: leaving out %zu data words",
                           orphans);
    return EPD_OK;
}

static json_t *describe(const decode_job *job)
{
    const epd_capture_info *info = &job->info;

    return json_pack("{ss ss so so ss? so si sb sb s[] s[]}", "chip", epd_chip_name(job->chip),
                     "chip_from", job->chip_from, "panel",
                     epd_json_string(job->profile ? job->profile->name : NULL), "bench",
                     epd_json_string(info->bench[0] ? info->bench : NULL), "format", info->format,
                     "channels", epd_json_string(info->channels), "spi", info->spi, "has_busy",
                     info->has_busy, "has_reset", info->has_reset, "luts", "images");
}

static epd_status analyse(decode_job *job, epd_decoding *decoding, epd_extractor *extractor,
                          epd_error *err)
{
    const epd_checker_options options = {
        .chip = job->chip,
        .whole_run = job->info.bench[0] != '\0',
        .observe = extractor ? epd_extractor_observe : NULL,
        .user = extractor,
    };
    epd_checker *checker = epd_checker_new(&options, decoding->findings, err);

    if (!checker)
        return err->status;

    epd_status status = epd_event_log_check(&job->log, checker, job->console, err);
    bool busy_high = epd_checker_busy_high(checker);
    epd_checker_free(checker);
    EPD_TRY(status);
    if (extractor)
        EPD_TRY(epd_extractor_finish(extractor, err));
    EPD_TRY(epd_event_log_list(&job->log, job->chip, busy_high, decoding->result, err));
    if (json_object_set_new(decoding->result, "findings", epd_findings_json(decoding->findings)))
        return epd_fail_memory(err);
    return EPD_OK;
}

static epd_status run(decode_job *job, epd_decoding *decoding, epd_error *err)
{
    EPD_TRY(open_panel(job, err));
    EPD_TRY(read_capture(job, err));
    EPD_TRY(settle_chip(job, err));
    decoding->findings = epd_findings_new(err);
    decoding->result = describe(job);
    if (!decoding->findings || !decoding->result)
        return epd_fail_memory(err);
    if (!job->options.out)
        return analyse(job, decoding, NULL, err);

    const epd_extractor_options options = {
        .folder = job->options.out,
        .mode = job->options.out_mode,
        .profile = job->profile,
        .console = job->console,
        .luts = json_object_get(decoding->result, "luts"),
        .images = json_object_get(decoding->result, "images"),
    };
    epd_extractor *extractor = epd_extractor_new(&options, err);
    epd_status status = extractor ? analyse(job, decoding, extractor, err) : err->status;
    epd_extractor_free(extractor);
    return status;
}

epd_decoding *epd_decode(const char *path, const epd_decode_options *options,
                         const epd_console *console, epd_error *err)
{
    decode_job job = {path, options ? *options : (epd_decode_options){0}, console};
    epd_decoding *decoding = epd_alloc(1, sizeof *decoding, err);

    if (decoding && run(&job, decoding, err) != EPD_OK) {
        epd_decoding_free(decoding);
        decoding = NULL;
    }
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
