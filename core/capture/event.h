/* What happened on a panel's wires, in a capture file or a live run. */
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

/* The wires themselves, from which a framer makes events. */
enum {
    EPD_SCK,
    EPD_SDA,
    EPD_CS,
    EPD_DC,
    EPD_BUSY,
    EPD_RST,
    EPD_VPP,
    EPD_SIGNAL_COUNT
};

/* Each is '0', '1', 'z' if undriven, or 'x' if unknown or not captured. */
typedef struct {
    char of[EPD_SIGNAL_COUNT];
} epd_levels;

#define EPD_LEVELS_UNKNOWN ((epd_levels){{'x', 'x', 'x', 'x', 'x', 'x', 'x'}})

/* Takes the levels after each change, and again at the end of a capture that says when that is. */
typedef struct {
    epd_status (*take)(void *user, int64_t time_ns, const epd_levels *levels, epd_error *err);
    void *user;
} epd_level_sink;

static inline const char *epd_signal_name(int signal)
{
    static const char *const names[] = {"sck", "sda", "cs", "dc", "busy", "rst", "vpp"};

    return names[signal];
}

static inline bool epd_level_is_known(char level)
{
    return level == '0' || level == '1';
}

/* Whether the wire went from one known level to the other. */
static inline bool epd_level_flipped(char before, char after)
{
    return before != after && epd_level_is_known(before) && epd_level_is_known(after);
}

#endif
