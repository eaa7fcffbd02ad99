/* The guarded burn. Nothing can raise VPP before run_steps(), and nothing reaches that unless the
 * backup and the intent are on the disk. */
#include "otp/burn.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/otp_verify.h"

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
    epd_status status = epd_job_survey(again, true);
    if (status == EPD_OK && job->looks_blank)
        status = epd_job_look(again, &busy_ms);
    if (status == EPD_OK && (again->looks_blank != job->looks_blank ||
                             strcmp(again->present_sha256, job->present_sha256) != 0))
        status = EPD_FAIL(job->err, EPD_ERR_FAILED,
                          "nothing was burned, because the OTP is no longer the one that was "
                          "planned for: leave the panel connected, and start again");
    epd_job_free(again);
    return status;
}

static epd_status run_steps(epd_burn *b)
{
    epd_job *job = b->job;

    for (size_t i = 0; i < job->step_count; i++) {
        const epd_otp_step *step = &job->steps[i];
        int code = -1;

        EPD_TRY(epd_console_check(job->console, job->err));
        EPD_TRY(epd_burn_record_step(b, step));
        EPD_TRY(epd_otp_program(job->panel, step, &b->vpp, &code, job->err));
        if (code >= 0)
            job->sensed_code = code;
        if (step->kind == EPD_STEP_SPARE_BANK)
            EPD_TRY(epd_job_confirm_spare(job));
    }
    return EPD_OK;
}

static epd_status verify(epd_burn *b)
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

/* Nothing to burn. If that is because an unfinished burn got to its end, this closes it. */
static epd_status leave_alone(epd_burn *b)
{
    const json_t *unfinished = json_object_get(b->job->plan, "unfinished");
    epd_status status = verify(b);

    if (status == EPD_OK && strcmp(epd_journal_text(unfinished, "state"), "complete") == 0) {
        epd_format(b->attempt, sizeof b->attempt, "%s",
                   epd_journal_text(json_object_get(unfinished, "intent"), "attempt"));
        status = epd_burn_record_result(b, EPD_OK);
    }
    if (status == EPD_OK)
        b->outcome = "unchanged";
    return status;
}

static epd_status run(epd_burn *b)
{
    epd_job *job = b->job;

    EPD_TRY(epd_job_survey(job, true));
    EPD_TRY(epd_burn_back_up(b));
    EPD_TRY(epd_job_review_journal(job));
    EPD_TRY(epd_job_plan(job));
    epd_job_set(job, b->result, "plan", json_incref(job->plan));
    EPD_TRY(show_plan(job));
    EPD_TRY(epd_job_status(job));
    if (job->step_count == 0)
        return leave_alone(b);
    EPD_TRY(confirm(job));
    EPD_TRY(epd_vpp_check(&job->panel->chip, b->vpp.source, job->err));
    if (!job->options->yes)
        EPD_TRY(check_unchanged(job));
    EPD_TRY(epd_burn_record_intent(b));

    b->outcome = "aborted";
    epd_status status = run_steps(b);
    return epd_burn_record_result(b, status == EPD_OK ? verify(b) : status);
}

epd_status epd_job_run_burn(epd_job *job, const epd_otp_image *image, json_t **result)
{
    epd_burn b = {job, .vpp = {epd_job_vpp_source(job), job->vpp_late}, .outcome = "refused"};

    EPD_TRY(epd_job_wish(job, image));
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
    return status == EPD_OK ? epd_job_check(job) : status;
}
