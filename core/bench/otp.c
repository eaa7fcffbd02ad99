/* OTP plans, burns and their status on a bench. The bench decides where the journal is kept. */
#include "bench/parts.h"
#include "epdlab/otp_burn.h"
#include "otp/plan/job.h"

typedef epd_status operation(epd_job *job, const epd_otp_image *image, json_t **result);

static epd_status run(operation *operate, epd_bench *bench, const epd_otp_image *image,
                      const epd_otp_burn_options *options, json_t **result, epd_error *err)
{
    epd_journal journal;

    *result = NULL;
    if (operate == epd_job_run_burn)
        EPD_TRY(epd_bench_check_can_burn(bench, err));
    if (operate == epd_job_run_plan && epd_bench_check_can_burn(bench, err) != EPD_OK)
        epd_console_notice(epd_bench_console(bench), "%s", err->message);

    epd_panel *panel = epd_bench_panel(bench, err);
    if (!panel)
        return err->status;

    epd_bus *bus = panel->chip.bus;
    bool allowed = bus->otp_allowed, overridden = panel->chip.overrides_vcom;
    if (operate == epd_job_run_burn && !allowed)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "a burn cannot be undone, so a script may do one only if epdlab was "
                        "started with --allow-otp");
    EPD_TRY(epd_journal_locate(&journal, options->folder, epd_bench_name(bench),
                               epd_bench_is_simulated(bench), epd_bench_choices(bench)->sim_state,
                               err));

    epd_job *job = epd_job_new(panel, &journal, options, err);
    if (!job)
        return err->status;
    /* Only the burn commands themselves get past the guard, and no VCOM but the plan's is used. */
    epd_bus_allow_otp(bus, false);
    panel->chip.overrides_vcom = false;
    job->vpp_late = epd_bench_choices(bench)->vpp_late;
    bus->careful = true;

    epd_status status = operate(job, image, result);
    bus->careful = false;
    panel->chip.overrides_vcom = overridden;
    panel->awake &= !overridden;
    epd_bus_allow_otp(bus, allowed);
    epd_job_free(job);
    return status;
}

epd_status epd_bench_plan_otp(epd_bench *bench, const epd_otp_image *image,
                              const epd_otp_burn_options *options, json_t **result, epd_error *err)
{
    return run(epd_job_run_plan, bench, image, options, result, err);
}

epd_status epd_bench_burn_otp(epd_bench *bench, const epd_otp_image *image,
                              const epd_otp_burn_options *options, json_t **result, epd_error *err)
{
    return run(epd_job_run_burn, bench, image, options, result, err);
}

epd_status epd_bench_otp_status(epd_bench *bench, const char *folder, json_t **result,
                                epd_error *err)
{
    return run(epd_job_run_status, bench, NULL, &(epd_otp_burn_options){.folder = folder}, result,
               err);
}

epd_otp_verification *epd_bench_verify_otp(epd_bench *bench, const epd_otp_image *image,
                                           const char *folder, epd_error *err)
{
    epd_panel *panel = epd_bench_panel(bench, err);
    json_t *last_burn;
    epd_error why;

    if (!panel)
        return NULL;
    if (epd_bench_otp_status(bench, folder, &last_burn, &why) != EPD_OK)
        epd_console_notice(epd_bench_console(bench), "the journal was not consulted: %s",
                           why.message);
    json_decref(last_burn);
    return epd_panel_verify_otp(panel, image, err);
}
