/* Instruments that measure the light a panel reflects, and the colorimetry of their readings. */
#ifndef EPDLAB_METER_H
#define EPDLAB_METER_H

#include "epdlab/console.h"

EPD_BEGIN_DECLS

/* Under illuminant D50 and the CIE 1931 observer. NAN means not measured. */
typedef struct {
    double reflectance_pct; /* Y: a perfect white diffuser is 100 */
    double l_star, a_star, b_star;
    double xyz[3];
} epd_reading;

/* Y is in per cent. Where X or Z is NAN, as from a meter that sees no colour, so is a* or b*. */
epd_reading epd_reading_from_xyz(const double xyz[3]);

/* Keys: reflectance_pct, l_star, a_star, b_star, and cie_x, cie_y, cie_z. */
struct json_t *epd_reading_json(const epd_reading *reading);

/* CIE 1976 lightness, and its inverse. */
double epd_l_star_from_reflectance(double reflectance_pct);
double epd_reflectance_from_l_star(double l_star);

/* White over black, as panel datasheets give it. NAN unless black is above zero. */
double epd_contrast_ratio(double white_pct, double black_pct);

typedef struct epd_meter epd_meter;

/* `spec` is KIND or KIND:ARGUMENT, in any letter case:
 *
 *     none            no meter, as with NULL; every reading is NAN, and the first one says so
 *     opt4048[:DEVICE][,address=N]  a colour sensor on I2C; by default on an adapter's channel B
 *     spotread[:N]    ArgyllCMS's spotread, on its port N; $EPDLAB_SPOTREAD or found on PATH
 *     command:LINE    a program and its arguments, run for each reading; no shell is used
 *     manual[:LABEL]  readings typed at the console
 *     lua:FILE        through epd_bench_meter() only
 *     camera[:SOURCE] likewise; see epdlab/camera.h
 *
 * An instrument that needs calibrating asks through the console, now and whenever that expires;
 * see epdlab/calibration.h. */
epd_meter *epd_meter_open(const char *spec, const epd_console *console, epd_error *err);

/* Measures once. Y is in per cent and required; X and Z start as NAN and may stay so. */
typedef epd_status (*epd_meter_read_fn)(void *user, double xyz[3], epd_error *err);

/* A meter of the caller's own. `name` is copied; `user` must outlive the meter. */
epd_meter *epd_meter_from_callback(const char *name, epd_meter_read_fn read_xyz, void *user,
                                   epd_error *err);

/* On failure every field is NAN, and the meter can be tried again. */
epd_status epd_meter_read(epd_meter *meter, epd_reading *reading, epd_error *err);

/* For logs: "none", "spotread", "spotread:2", or the callback's name. */
const char *epd_meter_name(const epd_meter *meter);

/* True for a camera that has no valid calibration. Its readings then take the panel's white as
 * typical, and must not be judged against an absolute limit. Ask after a reading. */
bool epd_meter_gives_relative(const epd_meter *meter);

/* False for "none". */
bool epd_meter_is_present(const epd_meter *meter);

/* Takes NULL. */
void epd_meter_close(epd_meter *meter);

EPD_END_DECLS
#endif
