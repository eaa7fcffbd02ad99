/* Watches a driver at the pins of a virtual panel, and tells afterwards what it did: its mistakes,
 * refreshes and waveforms. Every figure is simulated. See docs/firmware.md.
 *
 * The driver may use the bench's link, or the pins of epdlab/sim_panel.h. */
#ifndef EPDLAB_MONITOR_H
#define EPDLAB_MONITOR_H

#include "epdlab/finding.h"
#include "epdlab/image.h"
#include "epdlab/sim.h"

EPD_BEGIN_DECLS

/* A run of any length is checked to its end, but only so much of it is kept. */
#define EPD_MONITOR_MAX_REFRESHES 10000
#define EPD_MONITOR_MAX_PICTURES 200
#define EPD_MONITOR_MAX_LUTS 200
#define EPD_MONITOR_MAX_TRACE_WORDS 1000000

/* All zero is the default. */
typedef struct {
    /* A folder, made if missing, for report.html, result.json, trace.vcd, final.png,
     * difference.png, refresh-0001.png and lut-0001.lut and so on. NULL writes nothing. */
    const char *out;
    epd_file_mode out_mode; /* EPD_FILE_REPLACE first removes all files with those names */
    const char *expect;     /* a picture or a pattern that the panel should show in the end */
    epd_rotation rotate;    /* of that picture, as epd_image_load() turns it */
    const char *title;      /* what is run, for the page */
} epd_monitor_options;

typedef struct epd_monitor epd_monitor;

/* Call this before the driver starts. It fails at once if the expected picture does not fit, or
 * the folder has earlier results. The bench and the console must outlive the monitor; the rest is
 * copied. `profile` is the bench's; it and `options` may be NULL. */
epd_monitor *epd_monitor_new(epd_sim *sim, const epd_profile *profile,
                             const epd_monitor_options *options, const epd_console *console,
                             epd_error *err);

/* Takes NULL. */
void epd_monitor_free(epd_monitor *monitor);

/* How many commands the panel has been sent so far. */
size_t epd_monitor_commands(const epd_monitor *monitor);

typedef enum {
    EPD_DRIVER_ENDED = 0,
    EPD_DRIVER_FAILED = 1,  /* it crashed, or ended with an error of its own */
    EPD_DRIVER_STOPPED = 2, /* from outside, so it had no chance to turn the high voltage off */
} epd_driver_end;

/* Lets a refresh that is under way run out, stops watching, and writes the files, unless no pin
 * has moved. Call it once. Findings are no failure; a file that could not be written is. */
epd_status epd_monitor_finish(epd_monitor *monitor, epd_driver_end end, epd_error *err);

/* As epd_decode() gives them. The list grows during the run, and lives as long as the monitor. */
const epd_findings *epd_monitor_findings(const epd_monitor *monitor);

/* The last three are for a monitor that has finished. */

/* EPD_ERR_FAILED, with the reason, if the driver failed or sent no command, a finding is an error,
 * or the picture is not the expected one. */
epd_status epd_monitor_verdict(const epd_monitor *monitor, epd_error *err);

/* Lines for a terminal, with the findings. They live as long as the monitor. */
const char *epd_monitor_summary(const epd_monitor *monitor);

/* `findings`, `refreshes`, `luts`, `comparison` and more: see docs/reference.md. */
struct json_t *epd_monitor_json(const epd_monitor *monitor);

EPD_END_DECLS
#endif
