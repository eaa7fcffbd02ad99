/* Holds the first events of a stream, and plays them again. */
#include <string.h>

#include "capture/follow/infer.h"

#define MAX_EVENTS 2000000
#define EVENTS_BETWEEN_POLLS 4096

/* An event without its padding, so that a full log takes 20 MB. */
typedef struct {
    uint8_t kind, value, time_ns[sizeof(int64_t)];
} packed_event;

bool epd_event_log_is_full(const epd_event_log *log)
{
    return log->events.size >= MAX_EVENTS * sizeof(packed_event);
}

epd_status epd_event_log_add(epd_event_log *log, const epd_event *event, epd_error *err)
{
    epd_buffer *events = &log->events;
    packed_event packed = {(uint8_t)event->kind, event->value};

    memcpy(packed.time_ns, &event->time_ns, sizeof packed.time_ns);
    epd_buffer_add(events, &packed, sizeof packed);
    return epd_buffer_check(events, err);
}

void epd_event_log_free(epd_event_log *log)
{
    epd_buffer_free(&log->events);
}

bool epd_event_log_at(const epd_event_log *log, size_t index, epd_event *event)
{
    packed_event packed;

    if (index >= log->events.size / sizeof packed)
        return false;
    memcpy(&packed, log->events.bytes + index * sizeof packed, sizeof packed);
    *event = (epd_event){packed.kind, packed.value};
    memcpy(&event->time_ns, packed.time_ns, sizeof packed.time_ns);
    return true;
}

epd_status epd_event_log_replay(const epd_event_log *log, epd_event_sink sink,
                                const epd_console *console, epd_error *err)
{
    epd_event event;

    for (size_t i = 0; epd_event_log_at(log, i, &event); i++) {
        if (i % EVENTS_BETWEEN_POLLS == 0)
            EPD_TRY(epd_console_check(console, err));
        EPD_TRY(sink.take(sink.user, &event, err));
    }
    return EPD_OK;
}
