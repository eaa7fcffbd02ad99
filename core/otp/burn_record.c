/* What a burn keeps on the disk: the backup, the image and the journal's entries. */
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/otp_file.h"
#include "otp/burn.h"

/* A file is named for its content, so a run of blank panels shares one backup. */
static epd_status keep_image(const epd_job *job, const char *kind, const epd_otp_image *image,
                             char name[EPD_JOB_TEXT_SIZE])
{
    char hash[EPD_HASH_SIZE], path[EPD_PATH_SIZE];

    if (!job->journal->folder[0])
        return EPD_OK;
    epd_otp_image_sha256(image, hash);
    epd_format(name, EPD_JOB_TEXT_SIZE, "%s%s-%s-%.16s.hex", job->journal->simulated ? "sim-" : "",
               kind, epd_chip_name(job->layout->chip), hash);
    if (epd_folder_make(job->journal->folder, job->err) != EPD_OK ||
        epd_path_join(path, job->journal->folder, name, job->err) != EPD_OK ||
        epd_otp_image_save(image, path, EPD_OTP_FORMAT_HEX, EPD_FILE_REPLACE, NULL, job->err) !=
            EPD_OK)
        return epd_error_prefix(job->err, "nothing is burned without a saved %s", kind);
    return EPD_OK;
}

static epd_status name_file(epd_burn *b, const char *key, const char *name,
                            char path[EPD_PATH_SIZE])
{
    EPD_TRY(epd_path_join(path, b->job->journal->folder, name, b->job->err));
    epd_job_set(b->job, b->result, key, epd_json_string(path));
    return EPD_OK;
}

epd_status epd_burn_back_up(epd_burn *b)
{
    epd_job *job = b->job;
    char path[EPD_PATH_SIZE];

    if (epd_job_is_blind(job) || !job->journal->folder[0]) {
        epd_job_say(job, "checks", "backup: none, as %s",
                    epd_job_is_blind(job) ? "this controller cannot be read"
                                          : "this virtual panel ends with the run");
        return EPD_OK;
    }
    EPD_TRY(keep_image(job, "backup", &job->present, b->backup));
    EPD_TRY(name_file(b, "backup", b->backup, path));
    epd_job_say(job, "checks", "backup: %s%s", path,
                epd_job_reads_raw(job) ? "" : " (recovered, not raw)");
    return EPD_OK;
}

/* Takes over `details`. */
static epd_status record(epd_burn *b, const char *event, json_t *details, epd_error *err)
{
    epd_job *job = b->job;
    json_t *entry = json_pack(
        "{ss ss ss so so ss}", "event", event, "attempt", b->attempt, "chip",
        epd_chip_name(job->layout->chip), "panel", epd_json_string(job->panel->chip.profile->name),
        "label", epd_json_string(job->options->label), "image_sha256", job->image_sha256);
    epd_status status = json_object_update_new(entry, details) == 0
                            ? epd_journal_append(job->journal, entry, err)
                            : epd_fail_memory(err);

    if (status == EPD_OK)
        job->out_of_memory |= json_array_append(json_object_get(b->result, "journal"), entry) != 0;
    json_decref(entry);
    return status;
}

epd_status epd_burn_record_intent(epd_burn *b)
{
    epd_job *job = b->job;
    char image[EPD_JOB_TEXT_SIZE] = "", path[EPD_PATH_SIZE];

    EPD_TRY(keep_image(job, "image", &job->wanted, image));
    if (image[0])
        EPD_TRY(name_file(b, "image", image, path));
    EPD_TRY(epd_job_check(job));
    epd_format(b->attempt, sizeof b->attempt, "%llx-%lx", (unsigned long long)epd_clock_utc_ns(),
               (unsigned long)getpid());

    json_t *details = json_pack(
        "{sb ss? ss? si sb sb ss ss ss so ss sO sO sO sO sb}", "has_waveforms", job->has_waveforms,
        "image", image[0] ? image : NULL, "backup", b->backup[0] ? b->backup : NULL, "bank",
        (int)job->bank, "spare_vcom", job->options->spare_vcom, "new_panel",
        job->options->new_panel, "waveforms_sha256", job->waveforms_sha256, "before_sha256",
        job->present_sha256, "after_sha256", job->after_sha256, "sensed_vcom_code",
        job->sensed_code < 0 ? json_null() : json_integer(job->sensed_code), "vpp",
        epd_vpp_source_name(b->vpp.source), "steps", json_object_get(job->plan, "steps"), "fields",
        json_object_get(job->plan, "fields"), "unverified",
        json_object_get(job->plan, "unverified"), "waived", json_object_get(job->plan, "waived"),
        "vpp_late", b->vpp.late);
    if (record(b, "intent", details, job->err) != EPD_OK)
        return epd_error_prefix(job->err, "nothing is burned without a journal");
    return EPD_OK;
}

epd_status epd_burn_record_step(epd_burn *b, const epd_otp_step *step)
{
    const char *name = epd_otp_step_name(step->kind);

    if (record(b, "step", json_pack("{ss}", "step", name), b->job->err) != EPD_OK)
        return epd_error_prefix(b->job->err,
                                "the burn stopped before its %s step, for want of a journal", name);
    return EPD_OK;
}

/* The burn's own error matters more than the journal's. */
epd_status epd_burn_record_result(epd_burn *b, epd_status status)
{
    epd_job *job = b->job;
    epd_error err;
    json_t *details = json_pack(
        "{ss ss so sb sb sO sO}", "outcome", b->outcome, "status", epd_status_name(status),
        "message", epd_json_string(status == EPD_OK ? NULL : job->err->message), "vpp_raised",
        b->vpp.windows > 0, "vpp_may_be_on", b->vpp.may_be_on, "verification",
        json_object_get(b->result, "verification"), "waived", json_object_get(job->plan, "waived"));

    if (record(b, "result", details, &err) == EPD_OK)
        return status;
    if (status != EPD_OK) {
        epd_console_notice(job->console, "the result is not in the journal: %s", err.message);
        return status;
    }
    *job->err = err;
    return epd_error_prefix(job->err,
                            "the burn passed its verification, but that is not in the journal");
}
