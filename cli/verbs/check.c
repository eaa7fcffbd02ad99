#include "epdlab/diagnostics.h"

#include "cli.h"

static epd_status report(cli_call *call, const epd_profile *profile, const epd_health *health,
                         epd_error *err)
{
    static const char *const columns[] = {"name", "verdict", "evidence", "detail", NULL};

    EPD_TRY(cli_set_result(call, epd_health_json(health), err));
    cli_print("%s, %s%s\n", profile->name, epd_chip_name(profile->chip), cli_simulated(call));
    return cli_table_print_list(json_object_get(call->result, "checks"), columns, err);
}

static epd_status check(cli_call *call, epd_error *err)
{
    epd_panel *panel = cli_panel(call, err);
    epd_health health;

    if (!panel)
        return err->status;
    epd_status status = epd_panel_check(panel, &health, err);
    EPD_TRY(report(call, epd_panel_profile(panel), &health, err));
    return status;
}

const cli_verb cli_verb_check = {
    .name = "check",
    .summary = "Test the data line, glass, high voltage, supply and RAM",
    .description = "Runs each self-test that the controller has, and leaves the picture as it is. "
                   "The exit status is 1 if one fails, and 3 for a fault in the wiring.",
    .example = "epdlab check --sim --panel GDEW0102I4FC --sim-set fault=broken",
    .groups = {&cli_bench_options, &cli_waveform_options},
    .run = check,
};
