/* Bus events as text: "C12 Df9 R1 B0" is a command, a data byte, reset high and BUSY low. */
#ifndef TESTS_SUPPORT_EVENTS_H
#define TESTS_SUPPORT_EVENTS_H

#include "base/buffer.h"
#include "capture/event.h"

typedef struct {
    epd_buffer text;
    int64_t times_ns[64]; /* of the first events */
    size_t count;
} test_events;

static inline epd_status test_events_take(void *user, const epd_event *event, epd_error *err)
{
    test_events *events = user;

    epd_buffer_printf(&events->text, "%s%c%0*x", events->count ? " " : "", "CDRBG"[event->kind],
                      event -> kind <= EPD_EVENT_DATA ? 2 : 1, event -> value);
    if (events->count < 64)
        events->times_ns[events->count] = event->time_ns;
    events->count++;
    return epd_buffer_check(&events->text, err);
}

#endif
