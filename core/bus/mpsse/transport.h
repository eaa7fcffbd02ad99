/* A bus on an MPSSE engine: what its two files, transport.c and busy.c, share. */
#ifndef EPD_BUS_MPSSE_TRANSPORT_H
#define EPD_BUS_MPSSE_TRANSPORT_H

#include "bus/mpsse/engine.h"
#include "bus/transport.h"

typedef struct {
    epd_bus bus;
    epd_mpsse engine;
    epd_wiring wiring;
    bool warned_of_clock;
} epd_mpsse_bus;

/* Only for a bus that epd_bus_open() made. */
static inline epd_mpsse_bus *epd_mpsse_bus_of(epd_bus *bus)
{
    return (epd_mpsse_bus *)bus;
}

/* The level of BUSY in a reply to epd_mpsse_sample(). */
static inline bool epd_mpsse_busy_is_high(const epd_mpsse_bus *self, uint8_t sample)
{
    return sample >> (self->wiring.busy % 8) & 1;
}

/* The operations of these names in epd_transport. */
epd_status epd_mpsse_wait_for_idle(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err);
epd_status epd_mpsse_time_busy(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                               epd_error *err);
epd_status epd_mpsse_wait_for_level(epd_bus *bus, bool high, bool *kept, epd_error *err);
epd_status epd_mpsse_detect_pulse(epd_bus *bus, bool resting_high, bool *moved, epd_error *err);

#endif
