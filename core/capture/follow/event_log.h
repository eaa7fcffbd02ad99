/* The first events of a stream, held back until they tell the controller and BUSY's polarity. */
#ifndef EPD_CAPTURE_DECODE_LOG_H
#define EPD_CAPTURE_DECODE_LOG_H

#include "base/buffer.h"
#include "capture/check/check.h"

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

/* decode_chip.c */

#define EPD_FOREIGN_TEXT_SIZE 200

typedef struct {
    epd_chip_id chip;                 /* that fits best */
    epd_chip_id others[EPD_CHIP_END]; /* that fit as well */
    size_t other_count;
    /* Empty, or what shows that the traffic is foreign. `chip` is then only the nearest. */
    char signs[EPD_FOREIGN_TEXT_SIZE];
} epd_chip_fit;

/* The console hears of a chip as an assumption. Fails if the log says too little. */
epd_status epd_event_log_infer_chip(const epd_event_log *log, const epd_console *console,
                                    epd_chip_fit *fit, epd_error *err);

/* Whether the log has commands that no controller of this chip's family explains, and which. */
bool epd_event_log_is_foreign(const epd_event_log *log, epd_chip_id chip,
                              char text[EPD_FOREIGN_TEXT_SIZE]);

#endif
