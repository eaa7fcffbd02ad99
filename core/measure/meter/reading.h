/* Readings that come from outside, and the calibration that corrects raw ones. */
#ifndef EPD_MEASURE_METER_READING_H
#define EPD_MEASURE_METER_READING_H

#include <jansson.h>

#include "epdlab/calibration.h"
#include "epdlab/error.h"

/* D50 as the ICC defines it, which is also the white of ArgyllCMS's Lab values. */
static const double epd_d50_white[3] = {96.42, 100, 82.49};

/* A reading as a program prints it, a person types it or a script returns it. What the source did
 * not give is NAN. */
typedef struct {
    double xyz[3];
    bool is_raw;
} epd_given_reading;

/* docs/meters.md lists the forms. What is not a reading is EPD_ERR_INPUT, and one that says it is
 * saturated is EPD_ERR_DEVICE. */
epd_status epd_given_reading_parse(const char *text, epd_given_reading *reading, epd_error *err);
epd_status epd_given_reading_from_json(const json_t *value, epd_given_reading *reading,
                                       epd_error *err);

#define EPD_METER_NAME_SIZE 1024

/* One calibration. X and Z of `white` and `dark` are NAN for a meter that sees no colour. */
typedef struct {
    char meter[EPD_METER_NAME_SIZE];
    int64_t utc_s;
    double valid_h;
    double tile[3], white[3], dark[3];
    bool has_drifted;
} epd_calibration;

epd_status epd_calibration_check(const epd_calibration *calibration, epd_error *err);
void epd_calibration_apply(const epd_calibration *calibration, double xyz[3]);

epd_status epd_calibration_load(epd_calibration *calibration, const char *path, epd_error *err);
epd_status epd_calibration_save(const epd_calibration *calibration, const char *path,
                                epd_error *err);

/* `path` may be NULL. */
struct json_t *epd_calibration_json(const epd_calibration *calibration, const char *path);

/* Gives a tile of which only Y is known the colour of the illuminant, and checks its range. */
epd_status epd_calibration_complete_tile(double tile[3], epd_error *err);

#endif
