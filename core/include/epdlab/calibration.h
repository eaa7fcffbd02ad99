/* The calibration of a meter that gives relative readings, against a white tile and the dark. */
#ifndef EPDLAB_CALIBRATION_H
#define EPDLAB_CALIBRATION_H

#include "epdlab/meter.h"

EPD_BEGIN_DECLS

#define EPD_CALIBRATION_MAX_H 87600.0

/* Zero keeps what the last calibration had; without one, the tile is asked for. */
typedef struct {
    double tile_xyz[3]; /* Y in per cent; X and Z of 0 mean a neutral tile */
    double valid_h;     /* 48 at first */
} epd_calibration_options;

/* Reads a tile's certificate as people type it: a reflectance in per cent, or X, Y and Z. */
epd_status epd_calibration_parse_tile(const char *text, double tile_xyz[3], epd_error *err);

/* Calibrates now, due or not: asks through the console for the tile and the dark, and saves the
 * result. On failure the earlier calibration stays. An instrument with absolute readings calibrates
 * itself, if it can, and takes no options. `options` may be NULL. */
epd_status epd_meter_calibrate(epd_meter *meter, const epd_calibration_options *options,
                               epd_error *err);

/* The calibration in use: meter, date, expires, file, tile, white and dark. JSON null if none. */
struct json_t *epd_meter_calibration_json(const epd_meter *meter);

#define EPD_DRIFT_LIMIT_PCT 1.0

typedef struct {
    double tile_pct, reflectance_pct; /* as stated, and as read now */
    double drift_pct;                 /* of the stated value, in the channel that moved most */
    double limit_pct;
    bool passed;
} epd_drift;

/* Reads the tile again. Drift beyond the limit is not an error, but gives a notice and withdraws
 * the calibration, in its file too. EPD_ERR_UNSUPPORTED for a meter with absolute readings. */
epd_status epd_meter_check_drift(epd_meter *meter, double limit_pct, epd_drift *drift,
                                 epd_error *err);
struct json_t *epd_drift_json(const epd_drift *drift);

EPD_END_DECLS
#endif
