#include "bus/bus.h"

enum {
    DATA_OUT_PIN = 1,
    DATA_IN_PIN = 2,
    WIRE_PATTERN = 0x5A,
    WIRE_SETTLE_US = 16,
};

epd_status epd_loopback_engine(epd_bus *bus, size_t *returned, epd_error *err)
{
    uint8_t sent[EPD_LOOPBACK_BYTES], back[EPD_LOOPBACK_BYTES];

    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = (uint8_t)i;
    epd_mpsse_set_clock(&bus->engine, MPSSE_PACE_HZ);
    epd_mpsse_loop_back(&bus->engine, sent, sizeof sent);
    EPD_TRY(epd_mpsse_exchange(&bus->engine, back, sizeof back, err));
    *returned = 0;
    for (size_t i = 0; i < sizeof sent; i++)
        *returned += back[i] == sent[i];
    return EPD_OK;
}

epd_status epd_loopback_wire(epd_bus *bus, epd_wire_state *state, epd_error *err)
{
    uint8_t samples[8];
    unsigned seen = 0;

    /* Shifting moves D1 without the engine's record of it, which a first edge puts right. */
    epd_bus_set_pin(bus, DATA_OUT_PIN, true);
    for (size_t bit = 0; bit < sizeof samples; bit++) {
        epd_bus_set_pin(bus, DATA_OUT_PIN, WIRE_PATTERN >> bit & 1);
        epd_mpsse_delay_us(&bus->engine, WIRE_SETTLE_US);
        epd_mpsse_sample(&bus->engine, DATA_IN_PIN);
    }
    EPD_TRY(epd_mpsse_exchange(&bus->engine, samples, sizeof samples, err));
    for (size_t bit = 0; bit < sizeof samples; bit++)
        seen |= samples[bit] & MPSSE_DATA_IN ? 1U << bit : 0;

    if (seen == 0x00 || seen == 0xFF)
        *state = seen ? EPD_WIRE_HIGH : EPD_WIRE_LOW;
    else
        *state = seen == WIRE_PATTERN ? EPD_WIRE_FOLLOWS : EPD_WIRE_ERRATIC;
    return EPD_OK;
}
