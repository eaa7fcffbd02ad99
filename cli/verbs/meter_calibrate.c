#include "epdlab/calibration.h"

#include "cli.h"
#include "epdlab/camera.h"

static epd_status check(cli_call *call, epd_error *err)
{
    double limit_pct = EPD_DRIFT_LIMIT_PCT;
    epd_drift drift;

    if (cli_flag(call, "tile") || cli_flag(call, "valid"))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--check makes no new calibration: leave it out, or --tile and --valid");
    EPD_TRY(cli_number(call, "limit", 0, 100, &limit_pct, err));

    epd_meter *meter = cli_meter(call, err);
    if (!meter)
        return err->status;
    EPD_TRY(epd_meter_check_drift(meter, limit_pct, &drift, err));
    EPD_TRY(cli_set_result(call, epd_drift_json(&drift), err));
    cli_print("the tile of %g %% reads %.2f %%: a drift of %+.2f %%, against a limit of %g%s\n",
              drift.tile_pct, drift.reflectance_pct, drift.drift_pct, drift.limit_pct,
              cli_simulated(call));
    if (drift.passed)
        return EPD_OK;
    return EPD_FAIL(
        err, EPD_ERR_FAILED,
        "the meter has drifted: let its lamp warm up, and run `epdlab meter calibrate`");
}

static epd_status report(cli_call *call, const epd_meter *meter, epd_error *err)
{
    json_t *calibration = epd_meter_calibration_json(meter);

    if (json_is_null(calibration)) {
        cli_print("meter %s gives calibrated readings itself, so nothing is stored\n",
                  epd_meter_name(meter));
        return cli_set_result(call, json_object(), err);
    }
    EPD_TRY(cli_set_result(call, calibration, err));
    cli_print("calibrated against a tile of %g %%",
              cli_json_number(json_object_get(calibration, "tile"), "y"));
    if (*cli_json_text(calibration, "file"))
        cli_print(", valid until %s, in %s\n", cli_json_text(calibration, "expires"),
                  cli_json_text(calibration, "file"));
    else
        cli_print("%s, and not saved\n", cli_simulated(call));
    return EPD_OK;
}

static epd_status use_card(cli_call *call, epd_error *err)
{
    if (cli_flag(call, "tile") || cli_flag(call, "valid") || cli_flag(call, "check") ||
        cli_flag(call, "limit"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--card is a step of its own: pass it alone");

    epd_meter *meter = cli_meter(call, err);
    if (!meter)
        return err->status;
    epd_camera *camera = epd_meter_camera(meter);
    if (!camera)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--card is for a camera: pass --meter camera");
    EPD_TRY(epd_camera_use_card(camera, err));

    json_t *rig = epd_camera_json(camera, err);
    EPD_TRY(rig ? cli_set_result(call, rig, err) : err->status);
    cli_print("the shading is now the card's%s\n", cli_simulated(call));
    return EPD_OK;
}

static epd_status calibrate(cli_call *call, epd_error *err)
{
    const char *tile = cli_value(call, "tile");
    epd_calibration_options options = {0};

    if (cli_flag(call, "card"))
        return use_card(call, err);
    if (cli_flag(call, "check"))
        return check(call, err);
    if (cli_flag(call, "limit"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--limit is for --check: add that, or leave it out");
    if (tile && epd_calibration_parse_tile(tile, options.tile_xyz, err) != EPD_OK)
        return epd_error_prefix(err, "--tile");
    EPD_TRY(cli_number(call, "valid", 0.01, EPD_CALIBRATION_MAX_H, &options.valid_h, err));

    epd_meter *meter = cli_meter(call, err);
    if (!meter)
        return err->status;
    EPD_TRY(epd_meter_calibrate(meter, &options, err));
    return report(call, meter, err);
}

static const cli_option calibrate_options[] = {
    {"tile", "PERCENT|'X Y Z'", "what the white tile's certificate states (as last time)"},
    {"valid", "HOURS", "how long the calibration lasts (as last time, or 48)"},
    {"check", NULL, "only read the tile again, and exit with 1 if the meter has drifted"},
    {"limit", "PERCENT", "the drift that --check allows (1)"},
    {"card", NULL, "only take a camera's shading from a plain card over the panel", .since = 2},
    {0},
};

const cli_verb cli_verb_meter_calibrate = {
    .name = "meter calibrate",
    .summary = "Calibrate a meter on a white tile and in the dark",
    .description = "Asks you to put the meter on its white tile and on a light trap, and stores "
                   "the result with its date. An instrument under spotread calibrates itself.",
    .example = "epdlab meter calibrate --meter opt4048 --tile 92.4\n"
               "epdlab meter calibrate --meter opt4048 --check",
    .options = calibrate_options,
    .groups = {&cli_bench_options},
    .run = calibrate,
};
