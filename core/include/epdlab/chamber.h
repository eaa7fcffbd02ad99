/* A temperature chamber, and the soak until the panel in it has settled. */
#ifndef EPDLAB_CHAMBER_H
#define EPDLAB_CHAMBER_H

#include "epdlab/bench.h"

EPD_BEGIN_DECLS

#define EPD_CHAMBER_MIN_C (-50)
#define EPD_CHAMBER_MAX_C 125

/* The panel has settled once its sensor has stayed within `tolerance_c` of the set point, and
 * within a band of `steady_c`, for `steady_s`. */
typedef struct {
    double tolerance_c, steady_c, steady_s;
    double timeout_s;
    double soak_s; /* the fixed wait, for a controller with no sensor */
} epd_soak_options;

epd_soak_options epd_soak_options_default(void);

/* The bench's own, by its `chamber` option:
 *
 *     prompt                  asks through the console; the default on a real bench
 *     command:PROGRAM ARGS    runs it, with the temperature last or in place of a word {}
 *     lua:FILE                calls the function that the file returns
 *     sim[:SECONDS]           the virtual bench's, and its default; with this time constant */
epd_chamber *epd_bench_chamber(epd_bench *bench, epd_error *err);

/* Changes the set point. It need not wait for it to be reached. */
typedef epd_status (*epd_chamber_set_fn)(void *user, double celsius, epd_error *err);

/* A chamber of the caller's own, to be closed before the bench. `release` may be NULL; it is given
 * `user` on closing, or if this fails. */
epd_chamber *epd_chamber_from_callback(epd_bench *bench, const char *name, epd_chamber_set_fn set,
                                       void (*release)(void *user), void *user, epd_error *err);
void epd_chamber_close(epd_chamber *chamber);

const char *epd_chamber_name(const epd_chamber *chamber);

/* Turns the high voltage off, sets the chamber and soaks. `measured_c` is the panel's own reading.
 * Without a sensor it is NAN, and the controller is told the set point. A panel that does not
 * settle in time is EPD_ERR_DEVICE. `options` may be NULL. */
epd_status epd_chamber_go_to(epd_chamber *chamber, double celsius, const epd_soak_options *options,
                             double *measured_c, epd_error *err);

EPD_END_DECLS
#endif
