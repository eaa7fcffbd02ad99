/* What is on the bench, before anything is planned. */
#include "base/common.h"
#include "epdlab/diagnostics.h"
#include "epdlab/otp_file.h"
#include "otp/job.h"
#include "otp/read.h"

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
        epd_job_say(job, "checks", "supply: %s", supply->detail);
    else
        epd_job_say(job, "checks", "supply: NOT checked (%s); measure VCI yourself",
                    supply->detail);
    return EPD_OK;
}

epd_status epd_job_survey(epd_job *job, bool health)
{
    const char *chip = epd_chip_name(job->layout->chip);

    if (!job->recent)
        job->recent =
            epd_journal_recent(job->journal, chip, job->options->label, job->console, job->err);
    if (!job->recent)
        return job->err->status;
    EPD_TRY(epd_panel_confirm_chip(job->panel, job->err));
    epd_job_say(job, "checks", "controller and wiring: the %s answers%s", chip,
                epd_chip_waives(&job->panel->chip, EPD_OP_CONTROLLER) ? ", or one of its family"
                                                                      : "");
    if (health)
        EPD_TRY(check_health(job));
    if (epd_job_is_blind(job))
        return EPD_OK;

    epd_otp_image *present = epd_panel_read_otp(job->panel, job->err);
    if (!present)
        return job->err->status;
    job->present = *present;
    epd_otp_image_sha256(present, job->present_sha256);
    epd_otp_image_free(present);
    if (!epd_chip_has(&job->panel->chip, EPD_OP_BURN_INITIAL_CODE))
        return EPD_OK;
    return epd_otp_read_initial_code(job->panel, &job->initial_code, job->err);
}
