#include "measure/meter_kind.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/calibrator.h"

struct epd_meter {
    const epd_meter_ops *ops;
    void *state;
    epd_calibrator calibrator;
    char name[];
};

epd_meter *epd_meter_new(const char *name, const epd_meter_ops *ops, void *state, epd_error *err)
{
    size_t name_size = strlen(name) + 1;
    epd_meter *meter = epd_alloc(1, sizeof *meter + name_size, err);

    if (!meter) {
        if (ops->close)
            ops->close(state);
        return NULL;
    }
    meter->ops = ops;
    meter->state = state;
    memcpy(meter->name, name, name_size);
    return meter;
}

epd_status epd_meter_read_uncorrected(epd_meter *meter, double xyz[3], epd_error *err)
{
    xyz[0] = xyz[1] = xyz[2] = NAN;
    EPD_TRY(meter->ops->read(meter->state, xyz, err));
    if (epd_meter_is_present(meter) && (!isfinite(xyz[1]) || isinf(xyz[0]) || isinf(xyz[2])))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "meter %s gave a reading that is not a number: check the instrument",
                        meter->name);
    return EPD_OK;
}

epd_status epd_meter_read(epd_meter *meter, epd_reading *reading, epd_error *err)
{
    double xyz[3] = {NAN, NAN, NAN};
    bool was_moved = false;

    *reading = epd_reading_from_xyz(xyz);
    EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    if (epd_meter_gave_raw(meter))
        EPD_TRY(epd_calibrator_prepare(meter, &was_moved, err));
    if (was_moved)
        EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    epd_meter_correct(meter, xyz);
    *reading = epd_reading_from_xyz(xyz);
    return EPD_OK;
}

epd_status epd_meter_start_sampling(epd_meter *meter, epd_error *err)
{
    if (!epd_meter_is_present(meter))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "there is no meter to record the refresh with: pass --meter opt4048");
    if (!meter->ops->take_sample)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "meter %s is too slow to record a refresh: use --meter opt4048",
                        meter->name);
    EPD_TRY(epd_meter_need_calibration(meter, err));

    const double *white =
        meter->calibrator.has_calibration ? meter->calibrator.calibration.white : NULL;
    return meter->ops->start_sampling ? meter->ops->start_sampling(meter->state, white, err)
                                      : EPD_OK;
}

epd_status epd_meter_take_sample(epd_meter *meter, epd_meter_sample *sample, epd_error *err)
{
    EPD_TRY(meter->ops->take_sample(meter->state, sample, err));
    epd_meter_correct(meter, sample->xyz);
    return EPD_OK;
}

bool epd_meter_is_relative(const epd_meter *meter)
{
    return meter->ops->is_relative;
}

bool epd_meter_gave_raw(const epd_meter *meter)
{
    return meter->ops->is_relative || (meter->ops->was_raw && meter->ops->was_raw(meter->state));
}

epd_status epd_meter_gives_raw(epd_meter *meter, bool *is_raw, epd_error *err)
{
    double xyz[3];

    if (meter->ops->was_raw && !epd_meter_gave_raw(meter))
        EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    *is_raw = epd_meter_gave_raw(meter);
    return EPD_OK;
}

epd_calibrator *epd_meter_calibrator(epd_meter *meter)
{
    return &meter->calibrator;
}

const epd_calibrator *epd_meter_const_calibrator(const epd_meter *meter)
{
    return &meter->calibrator;
}

epd_status epd_meter_calibrate(epd_meter *meter, const epd_calibration_options *options,
                               epd_error *err)
{
    const epd_calibration_options defaults = {0};
    bool is_raw;

    options = options ? options : &defaults;
    EPD_TRY(epd_meter_gives_raw(meter, &is_raw, err));
    if (is_raw)
        return epd_calibrator_calibrate(meter, options, err);
    if (options->tile_xyz[1] != 0 || options->valid_h != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "meter %s gives no raw readings, so a tile's value and a period of "
                        "validity do not apply: leave them out",
                        meter->name);
    return meter->ops->calibrate ? meter->ops->calibrate(meter->state, err) : EPD_OK;
}

const char *epd_meter_name(const epd_meter *meter)
{
    return meter->name;
}

bool epd_meter_is_present(const epd_meter *meter)
{
    return !meter->ops->is_absent;
}

void epd_meter_close(epd_meter *meter)
{
    if (meter && meter->ops->close)
        meter->ops->close(meter->state);
    free(meter);
}
