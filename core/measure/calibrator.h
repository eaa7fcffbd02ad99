/* The part of a meter that keeps and makes its calibration. */
#ifndef EPD_MEASURE_CALIBRATOR_H
#define EPD_MEASURE_CALIBRATOR_H

#include "epdlab/file.h"
#include "measure/calibration.h"
#include "measure/calibration_record.h"

typedef struct {
    epd_calibration_setup setup;
    epd_calibration calibration;
    bool has_calibration;
    char path[EPD_PATH_SIZE];
} epd_calibrator;

/* What the calibrator needs of its meter (meter.c). */
epd_calibrator *epd_meter_calibrator(epd_meter *meter);
const epd_calibrator *epd_meter_const_calibrator(const epd_meter *meter);
epd_status epd_meter_read_uncorrected(epd_meter *meter, double xyz[3], epd_error *err);

/* Whether the last reading was raw; and the same, with a reading first if only that can tell. */
bool epd_meter_gave_raw(const epd_meter *meter);
epd_status epd_meter_gives_raw(epd_meter *meter, bool *is_raw, epd_error *err);

/* Loads the meter's file, if it has one. Another meter's is never used, and never replaced. */
epd_status epd_calibrator_load(epd_calibrator *self, const char *meter, epd_error *err);
bool epd_calibrator_is_usable(const epd_calibrator *self, char *why, size_t capacity);

/* Has the meter put on its tile, and gives the mean of some raw readings. */
epd_status epd_calibrator_read_tile(epd_meter *meter, double mean[3], epd_error *err);

/* Ends work on the tile with its `status`. The virtual meter goes back even after a failure. */
epd_status epd_calibrator_return_to_panel(const epd_calibrator *self, epd_status status,
                                          epd_error *err);

/* Makes sure of a valid calibration. `is_new` says that the meter was moved to make one. */
epd_status epd_calibrator_prepare(epd_meter *meter, bool *is_new, epd_error *err);
epd_status epd_calibrator_calibrate(epd_meter *meter, const epd_calibration_options *options,
                                    epd_error *err);

#endif
