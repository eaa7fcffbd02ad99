/* A waveform on one time axis, as the film feels it: what info, show, plot and diff share. */
#ifndef EPD_WAVE_DRIVE_H
#define EPD_WAVE_DRIVE_H

#include "wave/model/rows.h"
#include "wave/model/timeline.h"

/* Times are in milliseconds if `timed`, and else in frames. */
typedef struct {
    const epd_wave *wave;
    unsigned gates;
    bool timed;
    double length;
    double frame_time[EPD_MAX_GROUPS];
    epd_meaning rows[EPD_SLOTS];
    size_t row_count;
    unsigned longest_slot;
} epd_drive;

/* Timed wherever the frame rate is documented. */
epd_drive epd_drive_of(const epd_wave *wave, unsigned gates);
epd_drive epd_drive_in_frames(const epd_wave *wave, unsigned gates);

const char *epd_drive_unit(const epd_drive *drive);
double epd_drive_group_time(const epd_drive *drive, unsigned slot, size_t group);

/* Whether every group that plays has the same frame-rate code. */
bool epd_drive_has_one_rate(const epd_drive *drive);

/* The mean over all frames; NAN unless timed. */
double epd_drive_frame_hz(const epd_drive *drive);

/* Whether any row plays a level, given as its character in a .lut file. */
bool epd_drive_uses(const epd_drive *drive, char symbol);

/* The voltage of such a level on a source row; NAN if it has none, or none is documented. */
double epd_drive_symbol_volts(const epd_drive *drive, char symbol);

/* The larger of the two source rails. */
double epd_drive_full_rail_v(const epd_drive *drive);

/* A row's epd_charge, with NAN for what would only be nominal. */
typedef struct {
    double volt_seconds, frames;
} epd_net_charge;

epd_net_charge epd_drive_net(const epd_drive *drive, unsigned slot);

/* Steps through a row. A run lasts until the level changes; after the last the row rests for ever.
 */
typedef struct {
    double start, end;
    char symbol;
    double volts; /* NAN while floating, and where undocumented */

    const epd_drive *drive;
    epd_timeline timeline;
    char symbols[EPD_LEVELS + 1];
    epd_span ahead;
    bool more;
    size_t group;
    double group_start;
    unsigned long group_frames;
} epd_run;

epd_run epd_run_first(const epd_drive *drive, unsigned slot);
void epd_run_next(epd_run *run);

/* The row of that name as a list of {ms, volts}, source minus VCOM, without volts where it floats.
 * Fails if a time or a voltage is not documented, or if there are more than `most`. */
struct json_t *epd_drive_steps_json(const epd_drive *drive, const char *name, size_t most,
                                    epd_error *err);

/* A row's levels and running charge, in a bounded number of pieces (plot.c). `peak` rises to the
 * largest charge of either sign. */
struct json_t *epd_drive_pieces_json(const epd_drive *drive, unsigned slot, double *peak);

/* What its chart shows (plot.c). `title` may be NULL. */
struct json_t *epd_wave_plot_json(const epd_wave *wave, const char *title, unsigned gates,
                                  epd_error *err);

#endif
