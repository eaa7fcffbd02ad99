/* What a kind of meter implements. To add one, list its opener in open.c. */
#ifndef EPD_MEASURE_METER_METER_H
#define EPD_MEASURE_METER_METER_H

#include "epdlab/calibration.h"
#include "epdlab/file.h"
#include "epdlab/meter.h"
#include "measure/meter/reading.h"

/* One of a quick series of readings. Times are by the bench's clock. */
typedef struct {
    double xyz[3];
    int64_t at_ns;   /* the middle of Y's exposure */
    int64_t next_ns; /* when to ask for the next */
} epd_meter_sample;

/* What a camera adds. It scales its own readings, and works without a calibration too. */
typedef struct {
    epd_meter_read_fn read_panel;                       /* `read` is then only for tiles */
    epd_status (*prepare)(void *state, epd_error *err); /* before the panel is covered */
    epd_status (*note_calibration)(void *state, const epd_calibration *made, epd_error *err);
    bool (*fits_calibration)(const void *state, const epd_calibration *calibration);
} epd_imager_ops;

/* Each takes the kind's own state. Only `read` is required. */
typedef struct {
    epd_meter_read_fn read;
    epd_status (*calibrate)(void *state, epd_error *err);
    void (*close)(void *state);
    bool is_absent; /* the only kind that may leave Y unmeasured */
    /* For a kind that can follow a refresh. `white` is what `read` would give for the brightest
     * target, or NULL if that is not known. A sample must return within a few milliseconds. */
    epd_status (*start_sampling)(void *state, const double *white, epd_error *err);
    epd_status (*take_sample)(void *state, epd_meter_sample *sample, epd_error *err);
    bool is_relative;                   /* every reading is raw: see below */
    bool (*was_raw)(const void *state); /* for a kind whose readings each say so */
    const epd_imager_ops *imager;
} epd_meter_ops;

/* Takes over `state`, and closes it on failure. */
epd_meter *epd_meter_new(const char *name, const epd_meter_ops *ops, void *state, epd_error *err);

/* The state of a meter that has these ops, and else NULL. */
void *epd_meter_state(const epd_meter *meter, const epd_meter_ops *ops);

/* EPD_ERR_UNSUPPORTED unless the meter can follow a refresh. The series needs no ending. */
epd_status epd_meter_start_sampling(epd_meter *meter, epd_error *err);
epd_status epd_meter_take_sample(epd_meter *meter, epd_meter_sample *sample, epd_error *err);

/* `line`, `label` and `port` are what follows the colon in the spec, or "". */
epd_meter *epd_meter_open_command(const char *line, const epd_console *console, epd_error *err);
epd_meter *epd_meter_open_manual(const char *label, const epd_console *console, epd_error *err);
epd_meter *epd_meter_open_spotread(const char *port, const epd_console *console, epd_error *err);

/* With a deadline other than the usual minute for each answer. */
epd_meter *epd_meter_open_spotread_within(const char *port, int timeout_ms,
                                          const epd_console *console, epd_error *err);

/* White-tile and dark calibration, for meters whose readings are only relative.
 *
 * Such a kind sets `is_relative` in its ops, and its `read` gives X, Y and Z in any unit that is
 * linear in light, or fails if the sensor is saturated. epd_meter_read() does the rest. */

typedef struct {
    const epd_console *console;
    const char *path; /* NULL for the meter's own file in the state folder */
    /* On the virtual bench: points the meter at "white-tile", "dark" or "panel". Nobody is then
     * asked, and the calibration never expires. It is neither loaded nor saved, but for a camera's
     * that has a `path`. */
    epd_status (*aim)(void *user, const char *target, epd_error *err);
    void *user;
    double tile_xyz[3]; /* of the tile that `aim` shows */
} epd_calibration_setup;

/* `path` must outlive the meter. */
void epd_meter_set_up_calibration(epd_meter *meter, const epd_calibration_setup *setup);

/* Whether the kind always needs this calibration. */
bool epd_meter_is_relative(const epd_meter *meter);

/* Empty if the calibration is not stored. */
epd_status epd_meter_calibration_path(epd_meter *meter, char path[EPD_PATH_SIZE], epd_error *err);

/* For a camera: NULL, after one notice, if its figures are relative. */
epd_status epd_meter_calibration_in_force(epd_meter *meter, const epd_calibration **calibration,
                                          epd_error *err);

/* Asks for a plain card. The second ends work on a card or tile, with that work's `status`. */
epd_status epd_meter_aim_at_card(const epd_meter *meter, epd_error *err);
epd_status epd_meter_return_to_panel(const epd_meter *meter, epd_status status, epd_error *err);

/* One reading as the kind gives it, without the calibration. */
epd_status epd_meter_read_uncorrected(epd_meter *meter, double xyz[3], epd_error *err);

#endif
