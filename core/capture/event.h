/* What happened on a panel's wires, as a capture file or a live run tells it. */
#ifndef EPD_CAPTURE_EVENT_H
#define EPD_CAPTURE_EVENT_H

#include "epdlab/error.h"

#define EPD_TIME_UNKNOWN INT64_MIN

typedef enum {
    EPD_EVENT_COMMAND, /* `value` is the opcode */
    EPD_EVENT_DATA,    /* `value` is a parameter or a reply: the wire does not say which */
    /* `value` is the pin's level: first as it is found, then at each change. A capture without
     * that pin has none of its events. */
    EPD_EVENT_RESET,
    EPD_EVENT_BUSY,
    EPD_EVENT_GAP, /* a log leaves out the rest of this command's bytes */
} epd_event_kind;

typedef struct {
    epd_event_kind kind;
    uint8_t value;
    int64_t time_ns; /* from the start of the capture, or EPD_TIME_UNKNOWN */
} epd_event;

/* Takes events in order. An error ends the reading. */
typedef struct {
    epd_status (*take)(void *user, const epd_event *event, epd_error *err);
    void *user;
} epd_event_sink;

#endif
