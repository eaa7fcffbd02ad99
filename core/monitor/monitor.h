/* The parts of a monitor. Times are nanoseconds from its start. */
#ifndef EPD_MONITOR_MONITOR_H
#define EPD_MONITOR_MONITOR_H

#include <jansson.h>

#include "base/buffer.h"
#include "capture/check/check.h"
#include "capture/decode/output.h"
#include "capture/record/tap.h"
#include "epdlab/monitor.h"
#include "image/picture.h"
#include "sim/bench.h"

typedef struct {
    epd_lut_source source;
    size_t number; /* in the result's `luts`, from 1; or 0 */
} epd_played_lut;

/* The time for which a command keeps BUSY active. It is a refresh if it drives the film, or if the
 * checker takes the command for one. */
typedef struct {
    size_t command; /* its number; 0 for a reset */
    int64_t since_ns;
    bool is_active, is_refresh;
    epd_played_lut lut;
    json_t *entry; /* in the result's `refreshes`, or NULL */
} epd_busy_period;

typedef struct {
    epd_busy_period period;
    size_t count;
    /* The last refresh that the checker saw, until BUSY answers it; and the first unanswered. */
    epd_capture_step asked, ignored;
    epd_played_lut asked_lut;
    bool drove;               /* since the last period ended */
    float *net_vs, *total_vs; /* of each pixel: in this period, and in all before it */
    bool total_is_unknown;
} epd_refresh_log;

typedef struct {
    epd_vcd_writer *writer;
    char path[EPD_PATH_SIZE];
    epd_levels levels;
    int64_t last_ns;
    size_t words;
    bool is_cut;
} epd_pin_trace;

struct epd_monitor {
    epd_sim *sim;
    const epd_console *console;
    epd_profile profile;     /* its width is 0 if there is none */
    char out[EPD_PATH_SIZE]; /* or empty */
    unsigned width, height;
    uint8_t *rgb;
    epd_picture expected; /* turned to the panel; no bytes if there is none */
    int64_t start_ns;     /* on the bench's clock */
    size_t commands;
    bool was_reset; /* since the last command */
    bool was_touched, is_listening, has_finished;
    epd_driver_end end;
    epd_error objection; /* of whoever ran the driver; if set, it is the verdict */
    epd_error failure;   /* the first one; the bench cannot pass it to the driver */

    epd_findings *findings;
    epd_checker *checker;
    epd_extractor *extractor;
    epd_refresh_log refreshes;
    epd_pin_trace trace;
    json_t *result;
    epd_buffer summary;
};

/* Takes over `value`. Running out of memory becomes the monitor's failure. */
void epd_monitor_set(epd_monitor *monitor, json_t *object, const char *key, json_t *value);

/* files.c */

/* Makes the folder, and refuses or removes earlier results. */
epd_status epd_monitor_clear_folder(const char *folder, epd_file_mode mode, epd_error *err);

/* Saves `rgb`, and returns its path as JSON: null without a folder, or after a failure. */
json_t *epd_monitor_save_picture(epd_monitor *monitor, const char *name);

/* Adds their paths to the result, and writes the page and result.json. */
epd_status epd_monitor_save_result(epd_monitor *monitor, epd_error *err);

/* refreshes.c */

void epd_refreshes_asked(epd_monitor *monitor, const epd_capture_step *step, epd_played_lut lut);
void epd_refreshes_drive(epd_monitor *monitor, const epd_film_drive *drive);
void epd_refreshes_busy(epd_monitor *monitor, int64_t time_ns);

/* BUSY has ended, or else a reset has cut it short. */
void epd_refreshes_idle(epd_monitor *monitor, int64_t time_ns, bool is_cut);

/* After the checker has finished: gives each refresh its findings. */
epd_status epd_refreshes_finish(epd_monitor *monitor, epd_error *err);

/* trace.c. Without a folder these do nothing. */

void epd_pin_trace_level(epd_monitor *monitor, int64_t time_ns, int signal, bool high);
void epd_pin_trace_word(epd_monitor *monitor, const sim_word *word);
epd_status epd_pin_trace_close(epd_monitor *monitor, int64_t time_ns, epd_error *err);

/* compare.c */

epd_status epd_expected_load(epd_monitor *monitor, const char *name, epd_rotation rotate,
                             epd_error *err);

/* Compares `rgb` with the expected picture, and then draws their difference in it. */
epd_status epd_expected_compare(epd_monitor *monitor, json_t *comparison, epd_error *err);

/* summary.c */

epd_status epd_monitor_summarise(epd_monitor *monitor, epd_error *err);

#endif
