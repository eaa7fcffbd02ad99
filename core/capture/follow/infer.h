/* The first events of a stream, held back until they tell the controller and BUSY's polarity. */
#ifndef EPD_CAPTURE_FOLLOW_INFER_H
#define EPD_CAPTURE_FOLLOW_INFER_H

#include "base/buffer.h"
#include "capture/follow/shadow.h"
#include "epdlab/console.h"

/* Starts as {0}. */
typedef struct {
    epd_buffer events;
} epd_event_log;

bool epd_event_log_is_full(const epd_event_log *log);
epd_status epd_event_log_add(epd_event_log *log, const epd_event *event, epd_error *err);
void epd_event_log_free(epd_event_log *log);

/* False past the end. */
bool epd_event_log_at(const epd_event_log *log, size_t index, epd_event *event);

epd_status epd_event_log_replay(const epd_event_log *log, epd_event_sink sink,
                                const epd_console *console, epd_error *err);

#define EPD_FOREIGN_TEXT_SIZE 200

#define EPD_MAX_CANDIDATES 32

typedef struct {
    const epd_controller *best;
    const epd_controller *others[EPD_MAX_CANDIDATES]; /* that fit as well */
    size_t other_count;
    /* Empty, or what shows that the traffic is foreign. `best` is then only the nearest. */
    char signs[EPD_FOREIGN_TEXT_SIZE];
} epd_chip_fit;

/* Chooses among the controllers that `list` gives, as epd_controller_at() does, and prints the
 * choice as an assumption. Fails if the log says too little. */
epd_status epd_event_log_infer_chip(const epd_event_log *log,
                                    const epd_controller *(*list)(size_t index),
                                    const epd_console *console, epd_chip_fit *fit, epd_error *err);

/* Whether the log has commands that no controller of this one's family explains, and which. Those
 * that were added after it do not count. */
bool epd_event_log_is_foreign(const epd_event_log *log, const epd_controller *controller,
                              char text[EPD_FOREIGN_TEXT_SIZE]);

#endif
