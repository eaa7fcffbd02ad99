/* One burn, and what it keeps on the disk: the backup, the image and the journal's entries.
 * Only run_steps() can raise VPP, and it runs only once the backup and the intent are saved. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/otp_file.h"
#include "epdlab/otp_verify.h"
#include "otp/plan/job.h"

typedef struct {
    epd_job *job;
    json_t *result;
    char attempt[EPD_JOB_TEXT_SIZE], backup[EPD_JOB_TEXT_SIZE];
    epd_vpp vpp;
    const char *outcome;
} burn;

/* A file is named for its content, so a run of blank panels shares one backup. */
static epd_status save_image(const epd_job *job, const char *kind, const epd_otp_image *image,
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

static epd_status report_path(burn *b, const char *key, const char *name, char path[EPD_PATH_SIZE])
{
    EPD_TRY(epd_path_join(path, b->job->journal->folder, name, b->job->err));
    epd_job_set(b->job, b->result, key, epd_json_string(path));
    return EPD_OK;
}

/* Saves what the OTP holds now, where it can be read. */
static epd_status back_up(burn *b)
{
    epd_job *job = b->job;
    char path[EPD_PATH_SIZE];

    if (epd_job_is_unreadable(job) || !job->journal->folder[0]) {
        epd_job_note(job, "checks", "backup: none, as %s",
                     epd_job_is_unreadable(job) ? "this controller cannot be read"
                                                : "this virtual panel ends with the run");
        return EPD_OK;
    }
    EPD_TRY(save_image(job, "backup", &job->present, b->backup));
    EPD_TRY(report_path(b, "backup", b->backup, path));
    epd_job_note(job, "checks", "backup: %s%s", path,
                 epd_job_reads_raw(job) ? "" : " (recovered, not raw)");
    return EPD_OK;
}

/* Takes over `details`. */
static epd_status record(burn *b, const char *event, json_t *details, epd_error *err)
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

/* Also saves a copy of the image. */
static epd_status record_intent(burn *b)
{
    epd_job *job = b->job;
    char image[EPD_JOB_TEXT_SIZE] = "", path[EPD_PATH_SIZE];

    EPD_TRY(save_image(job, "image", &job->wanted, image));
    if (image[0])
        EPD_TRY(report_path(b, "image", image, path));
    EPD_TRY(epd_job_check_memory(job));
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

static epd_status record_step(burn *b, const epd_otp_step *step)
{
    const char *name = epd_otp_step_name(step->kind);

    if (record(b, "step", json_pack("{ss}", "step", name), b->job->err) != EPD_OK)
        return epd_error_prefix(b->job->err,
                                "the burn stopped before its %s step, for want of a journal", name);
    return EPD_OK;
}

/* Returns the burn's `status`, or the journal's error if the burn succeeded. */
static epd_status record_result(burn *b, epd_status status)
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

static epd_status show_plan(const epd_job *job)
{
    const epd_console *console = job->console;
    bool asks = !job->options->yes && job->step_count > 0;

    if (!console || !console->print || !(asks || job->options->show_plan))
        return EPD_OK;

    char *text = epd_otp_plan_text(job->plan, job->err);
    if (!text)
        return job->err->status;
    console->print(console->user, text, strlen(text));
    free(text);
    return EPD_OK;
}

static epd_status confirm(const epd_job *job)
{
    const char *panel = job->panel->chip.profile->name;
    const json_t *assumed = json_array_get(json_object_get(job->plan, "unverified"), 0);
    char phrase[EPD_JOB_TEXT_SIZE], question[256], answer[256];

    if (assumed && !job->options->accept_unverified)
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "nothing was burned, because %s: pass --accept-unverified to risk a panel",
                        json_string_value(assumed));
    if (job->options->yes)
        return EPD_OK;
    epd_format(phrase, sizeof phrase, "burn %s", panel);
    epd_format(question, sizeof question,
               "This burns the OTP of %s panel for good. To go on, type '%s':",
               job->journal->simulated ? "a simulated" : "a REAL", phrase);
    if (!epd_console_ask(job->console, question, answer, sizeof answer)) {
        EPD_TRY(epd_console_check(job->console, job->err));
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "nothing was burned, because there was no confirmation: type it on a "
                        "terminal, or pass --yes");
    }

    const char *typed = answer + strspn(answer, " \t");
    size_t length = strlen(phrase);
    if (strncasecmp(typed, phrase, length) == 0 && !typed[length + strspn(typed + length, " \t\r")])
        return EPD_OK;
    return EPD_FAIL(job->err, EPD_ERR_FAILED,
                    "nothing was burned, because the confirmation was not '%s'", phrase);
}

/* A person may take minutes to answer, and change the panel or the supply meanwhile. */
static epd_status check_unchanged(const epd_job *job)
{
    epd_job *again = epd_job_new(job->panel, job->journal, job->options, job->err);

    if (!again)
        return job->err->status;
    again->recent = json_incref(job->recent);

    double busy_ms;
    epd_status status = epd_job_read_panel(again, true);
    if (status == EPD_OK && job->looks_blank)
        status = epd_job_check_blank(again, &busy_ms);
    if (status == EPD_OK && (again->looks_blank != job->looks_blank ||
                             strcmp(again->present_sha256, job->present_sha256) != 0))
        status = EPD_FAIL(job->err, EPD_ERR_FAILED,
                          "nothing was burned, because the OTP is no longer the one that was "
                          "planned for: leave the panel connected, and start again");
    epd_job_free(again);
    return status;
}

static epd_status run_steps(burn *b)
{
    epd_job *job = b->job;

    for (size_t i = 0; i < job->step_count; i++) {
        const epd_otp_step *step = &job->steps[i];
        int code = -1;

        EPD_TRY(epd_console_check(job->console, job->err));
        EPD_TRY(record_step(b, step));
        EPD_TRY(epd_otp_program(job->panel, step, &b->vpp, &code, job->err));
        if (code >= 0)
            job->sensed_code = code;
        if (step->kind == EPD_STEP_SPARE_BANK)
            EPD_TRY(epd_job_confirm_spare(job));
    }
    return EPD_OK;
}

static epd_status verify(burn *b)
{
    epd_job *job = b->job;
    epd_otp_image expected = job->wanted;

    if (expected.extras.vcom == EPD_OTP_VCOM_SENSE && job->sensed_code >= 0) {
        expected.extras.vcom = EPD_OTP_VCOM_GIVEN;
        expected.extras.vcom_code = (uint8_t)job->sensed_code;
    }
    EPD_TRY(epd_panel_reset(job->panel, job->err));

    epd_otp_verification *verification = epd_panel_verify_otp(job->panel, &expected, job->err);
    if (!verification)
        return job->err->status;

    json_t *report = epd_otp_verification_json(verification);
    bool saw_nothing = report && json_array_size(json_object_get(report, "checked")) == 0 &&
                       json_array_size(json_object_get(report, "differences")) == 0;
    bool complete = json_is_true(json_object_get(report, "complete"));
    epd_status status = epd_otp_verification_status(verification, job->err);

    epd_otp_verification_free(verification);
    epd_job_set(job, b->result, "verification", report);
    if (status == EPD_OK)
        b->outcome = complete ? "verified" : "partly-verified";
    else
        b->outcome = saw_nothing ? "unverifiable" : "failed";
    if (status == EPD_OK || b->vpp.windows == 0)
        return status;
    if (saw_nothing)
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "the burn ran, but this controller lets none of it be verified, so it is "
                        "not known to have worked: do not repeat it, and judge by the picture");
    return epd_error_prefix(job->err, "the burn FAILED");
}

/* Nothing is to be burned. If an unfinished burn proves to be complete, the journal closes it. */
static epd_status verify_unchanged(burn *b)
{
    const json_t *unfinished = json_object_get(b->job->plan, "unfinished");
    epd_status status = verify(b);

    if (status == EPD_OK && epd_journal_has(unfinished, "state", "complete")) {
        epd_format(b->attempt, sizeof b->attempt, "%s",
                   epd_journal_text(json_object_get(unfinished, "intent"), "attempt"));
        status = record_result(b, EPD_OK);
    }
    if (status == EPD_OK)
        b->outcome = "unchanged";
    return status;
}

static epd_status run(burn *b)
{
    epd_job *job = b->job;

    EPD_TRY(epd_job_read_panel(job, true));
    EPD_TRY(back_up(b));
    EPD_TRY(epd_job_check_unfinished(job));
    EPD_TRY(epd_job_plan(job));
    epd_job_set(job, b->result, "plan", json_incref(job->plan));
    EPD_TRY(show_plan(job));
    EPD_TRY(epd_job_status(job));
    if (job->step_count == 0)
        return verify_unchanged(b);
    EPD_TRY(confirm(job));
    EPD_TRY(epd_vpp_check(&job->panel->chip, b->vpp.source, job->err));
    if (!job->options->yes)
        EPD_TRY(check_unchanged(job));
    EPD_TRY(record_intent(b));

    b->outcome = "aborted";
    epd_status status = run_steps(b);
    return record_result(b, status == EPD_OK ? verify(b) : status);
}

epd_status epd_job_run_burn(epd_job *job, const epd_otp_image *image, json_t **result)
{
    burn b = {job, .vpp = {epd_job_vpp_source(job), job->vpp_late}, .outcome = "refused"};

    EPD_TRY(epd_job_take_request(job, image));
    b.result = *result = json_pack(
        "{ss ss sn sn sn sn s[] so}", "chip", epd_chip_name(job->layout->chip), "image_sha256",
        job->image_sha256, "backup", "image", "plan", "verification", "journal", "journal_path",
        epd_json_string(job->journal->folder[0] ? job->journal->path : NULL));
    if (!b.result)
        return epd_fail_memory(job->err);

    epd_status status = run(&b);
    epd_job_set(job, b.result, "outcome", json_string(b.outcome));
    epd_job_set(job, b.result, "waived", epd_waivers_json(job->panel->chip.waived));
    epd_job_set(job, b.result, "vpp_raised", json_boolean(b.vpp.windows > 0));
    epd_job_set(job, b.result, "passed", json_boolean(status == EPD_OK && !job->out_of_memory));
    return status == EPD_OK ? epd_job_check_memory(job) : status;
}
