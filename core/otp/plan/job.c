#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "base/text/text.h"
#include "epdlab/diagnostics.h"
#include "epdlab/otp_file.h"
#include "epdlab/text.h"
#include "otp/plan/job.h"
#include "otp/read/read.h"

epd_job *epd_job_new(epd_panel *panel, const epd_journal *journal,
                     const epd_otp_burn_options *options, epd_error *err)
{
    const epd_profile *profile = panel->chip.profile;

    if (epd_otp_require_layout(panel->chip.controller, err) != EPD_OK)
        return NULL;

    epd_job *job = epd_alloc(1, sizeof *job, err);
    if (!job)
        return NULL;
    job->panel = panel;
    job->layout = epd_otp_layout_of(profile->chip);
    job->console = panel->chip.bus->console;
    job->options = options;
    job->journal = journal;
    job->err = err;
    job->sensed_code = -1;
    job->present.layout = job->layout;
    memset(job->present.bytes, job->layout->blank, job->layout->size);
    job->wanted = job->present;
    job->plan = json_pack("{ss so sb s[] s[] s[] s[] s[] s[] s[] s[] s[] sn so}", "chip",
                          epd_chip_name(profile->chip), "panel", epd_json_string(profile->name),
                          "simulated", journal->simulated, "checks", "fields", "steps",
                          "impossible_bits", "obstacles", "offers", "unverified", "irreversible",
                          "notes", "unfinished", "waived", epd_waivers_json(panel->chip.waived));
    if (job->plan)
        return job;
    free(job);
    epd_fail_memory(err);
    return NULL;
}

void epd_job_free(epd_job *job)
{
    if (!job)
        return;
    epd_otp_content_free(job->content);
    json_decref(job->recent);
    json_decref(job->plan);
    free(job);
}

void epd_job_set(epd_job *job, json_t *object, const char *key, json_t *value)
{
    job->out_of_memory |= json_object_set_new(object, key, value) != 0;
}

void epd_job_add(epd_job *job, const char *list, json_t *value)
{
    job->out_of_memory |= json_array_append_new(json_object_get(job->plan, list), value) != 0;
}

epd_status epd_job_check_memory(const epd_job *job)
{
    return job->out_of_memory ? epd_fail_memory(job->err) : EPD_OK;
}

void epd_job_note(epd_job *job, const char *list, const char *format, ...)
{
    char text[sizeof job->err->message];
    va_list arguments;

    va_start(arguments, format);
    epd_locale_vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    epd_job_add(job, list, epd_json_string(text));
}

size_t epd_job_count(const epd_job *job, const char *list)
{
    return json_array_size(json_object_get(job->plan, list));
}

void epd_job_field(epd_job *job, const char *name, const char *now, const char *wanted,
                   const char *change)
{
    epd_job_add(
        job, "fields",
        json_pack("{ss ss ss ss}", "name", name, "now", now, "wanted", wanted, "change", change));
}

const char *epd_job_hex(char text[EPD_JOB_TEXT_SIZE], const uint8_t *bytes, size_t count)
{
    text[0] = '\0';
    for (size_t i = 0; i < count && 2 * i + 2 < EPD_JOB_TEXT_SIZE; i++)
        epd_format(text + 2 * i, 3, "%02X", bytes[i]);
    return text;
}

const char *epd_job_range_name(char text[EPD_JOB_TEXT_SIZE], const epd_otp_range *range)
{
    char low[EPD_NUMBER_SIZE], high[EPD_NUMBER_SIZE];

    epd_format(text, EPD_JOB_TEXT_SIZE, "%s %s to %s C", range->differential ? "mode 2" : "range",
               epd_number_format(low, range->min_c, -1), epd_number_format(high, range->max_c, -1));
    return text;
}

const char *epd_job_waveform(char text[EPD_JOB_TEXT_SIZE], const epd_otp_range *range)
{
    if (!range || !range->waveform)
        return range ? "a waveform" : "none";
    epd_format(text, EPD_JOB_TEXT_SIZE, "%u frames", (unsigned)epd_wave_frames(range->waveform));
    return text;
}

bool epd_job_reads_raw(const epd_job *job)
{
    return epd_otp_read_method_of(job->panel->chip.controller) == EPD_OTP_READ_RAW;
}

bool epd_job_is_unreadable(const epd_job *job)
{
    return !epd_job_reads_raw(job) &&
           epd_otp_read_method_of(job->panel->chip.controller) != EPD_OTP_READ_TABLES;
}

epd_otp_content *epd_job_decode(const epd_job *job, const epd_otp_image *image)
{
    return epd_otp_decode(image, job->panel->chip.profile->red ? EPD_COLOURS_BWR : EPD_COLOURS_BW,
                          job->err);
}

bool epd_job_matches_panel(const epd_job *job, const json_t *intent)
{
    return !job->options->new_panel && !epd_journal_is_for_another(intent, job->options->label);
}

const json_t *epd_job_unfinished(const epd_job *job, size_t index)
{
    for (size_t i = json_array_size(job->recent); i-- > 0;) {
        const json_t *intent = json_array_get(job->recent, i);

        if (!epd_journal_is_closed(intent) && epd_job_matches_panel(job, intent) && index-- == 0)
            return intent;
    }
    return NULL;
}

bool epd_job_began(const json_t *intent, epd_otp_step_kind kind)
{
    const json_t *result = json_object_get(intent, "result");

    return json_object_get(json_object_get(intent, "began"), epd_otp_step_name(kind)) &&
           !json_is_false(json_object_get(result, "vpp_raised"));
}

static epd_status check_health(epd_job *job)
{
    const epd_chip *chip = &job->panel->chip;
    char waiver[EPD_WAIVER_HINT_SIZE];
    epd_health health;
    const epd_check *supply = &health.checks[EPD_CHECK_LOW_SUPPLY];
    epd_status status = epd_panel_check(job->panel, &health, job->err);

    if (supply->verdict == EPD_VERDICT_FAIL ||
        (status == EPD_OK && supply->verdict == EPD_VERDICT_INCONCLUSIVE &&
         !epd_chip_waives(chip, EPD_OP_LOW_SUPPLY)))
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "the supply is not fit for a burn (%s): measure VCI at the panel%s",
                        supply->detail, epd_waiver_hint(waiver, chip->profile, EPD_OP_LOW_SUPPLY));
    if (status == EPD_ERR_FAILED)
        return epd_error_prefix(job->err, "a burn needs a panel that passes `epdlab check`");
    EPD_TRY(status);
    if (supply->verdict == EPD_VERDICT_PASS)
        epd_job_note(job, "checks", "supply: %s", supply->detail);
    else
        epd_job_note(job, "checks", "supply: NOT checked (%s); measure VCI yourself",
                     supply->detail);
    return EPD_OK;
}

epd_status epd_job_read_panel(epd_job *job, bool health)
{
    const char *chip = epd_chip_name(job->layout->chip);

    if (!job->recent)
        job->recent =
            epd_journal_recent(job->journal, chip, job->options->label, job->console, job->err);
    if (!job->recent)
        return job->err->status;
    EPD_TRY(epd_panel_confirm_among(job->panel, epd_otp_burns_agree, job->err));
    epd_job_note(job, "checks", "controller and wiring: the %s answers%s", chip,
                 epd_chip_waives(&job->panel->chip, EPD_OP_CONTROLLER) ? ", or one of its family"
                                                                       : "");
    if (health)
        EPD_TRY(check_health(job));
    if (epd_job_is_unreadable(job))
        return EPD_OK;

    epd_otp_image *present = epd_panel_read_otp(job->panel, job->err);
    if (!present)
        return job->err->status;
    job->present = *present;
    epd_otp_image_sha256(present, job->present_sha256);
    epd_otp_image_free(present);
    if (!job->layout->options.initial_code_size ||
        !epd_chip_has(&job->panel->chip, EPD_OP_BURN_INITIAL_CODE))
        return EPD_OK;
    return epd_otp_read_initial_code(job->panel, &job->initial_code, job->err);
}
