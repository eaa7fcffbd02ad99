/* Whether a calibrated meter still reads its tile as it did. */
#include <math.h>

#include "base/json.h"
#include "measure/calibrator.h"

static epd_status measure_drift(epd_meter *meter, epd_drift *drift, epd_error *err)
{
    epd_calibrator *self = epd_meter_calibrator(meter);
    epd_calibration *calibration = &self->calibration;
    double xyz[3];

    EPD_TRY(epd_calibrator_read_tile(meter, xyz, err));
    epd_calibration_apply(calibration, xyz);
    drift->tile_pct = calibration->tile[1];
    drift->reflectance_pct = xyz[1];
    for (int i = 0; i < 3; i++) {
        double moved_pct = 100 * (xyz[i] / calibration->tile[i] - 1);
        if (fabs(moved_pct) > fabs(drift->drift_pct))
            drift->drift_pct = moved_pct;
    }
    drift->passed = fabs(drift->drift_pct) <= drift->limit_pct;
    if (drift->passed)
        return EPD_OK;
    epd_console_notice(self->setup.console,
                       "meter %s has drifted by %+.2f %% on its tile, beyond %g %%: readings since "
                       "the last check are in doubt, and it must be calibrated again",
                       epd_meter_name(meter), drift->drift_pct, drift->limit_pct);
    calibration->has_drifted = true;
    return self->setup.aim ? EPD_OK : epd_calibration_save(calibration, self->path, err);
}

epd_status epd_meter_check_drift(epd_meter *meter, double limit_pct, epd_drift *drift,
                                 epd_error *err)
{
    epd_calibrator *self = epd_meter_calibrator(meter);
    const char *name = epd_meter_name(meter);
    char why[512];
    bool is_raw;

    *drift = (epd_drift){.limit_pct = limit_pct};
    EPD_TRY(epd_meter_gives_raw(meter, &is_raw, err));
    if (!is_raw)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "meter %s gives no raw readings, so epdlab keeps no calibration to check: "
                        "put it on a tile and use `epdlab meter read`",
                        name);
    EPD_TRY(epd_calibrator_load(self, name, err));
    if (self->setup.aim && !self->has_calibration)
        EPD_TRY(epd_meter_need_calibration(meter, err));
    if (!epd_calibrator_is_usable(self, why, sizeof why))
        return EPD_FAIL(err, EPD_ERR_FAILED, "meter %s %s: run `epdlab meter calibrate`", name,
                        why);
    return epd_calibrator_return_to_panel(self, measure_drift(meter, drift, err), err);
}

json_t *epd_drift_json(const epd_drift *drift)
{
    return json_pack("{so so so so sb}", "tile_pct", epd_json_number(drift->tile_pct, 3),
                     "reflectance_pct", epd_json_number(drift->reflectance_pct, 3), "drift_pct",
                     epd_json_number(drift->drift_pct, 3), "limit_pct",
                     epd_json_number(drift->limit_pct, 3), "passed", drift->passed);
}
