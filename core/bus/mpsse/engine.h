/* Batches of commands for FTDI's MPSSE engine (application note AN_108). */
#ifndef EPD_BUS_MPSSE_ENGINE_H
#define EPD_BUS_MPSSE_ENGINE_H

#include "base/buffer.h"
#include "epdlab/bus.h"

enum {
    MPSSE_SCK = 1 << 0,
    MPSSE_DATA_OUT = 1 << 1,
    MPSSE_DATA_IN = 1 << 2,
};

/* Delays and BUSY samples run at this clock, so that a cycle is a microsecond. */
#define MPSSE_PACE_HZ 1e6

/* D5, the only pin that the engine can wait for. */
#define MPSSE_WATCHED_PIN 5

/* "D0" to "D7", "C0" to "C7", or "none". */
const char *epd_pin_name(int pin);

static inline uint16_t epd_pin_mask(int pin)
{
    return (uint16_t)(pin == EPD_PIN_NONE ? 0 : 1U << pin);
}

typedef struct {
    epd_link *link;
    epd_buffer batch;
    int64_t batch_ns;          /* the least time that the engine needs for the batch */
    size_t batch_timing_bytes; /* the part of the batch that samples BUSY */
    /* The engine sets eight pins at once and cannot tell their directions. */
    uint16_t levels, outputs;
    unsigned divisor;
    bool out_of_step; /* a failed transfer may have left half a command, or unread replies */
    bool timing_busy; /* which of the counts the traffic goes to */
    epd_usb_traffic traffic;
} epd_mpsse;

/* Restarts the engine, sets the pins before anything else, and checks that it answers. */
epd_status epd_mpsse_start(epd_mpsse *engine, uint16_t levels, uint16_t outputs, epd_error *err);

/* These add to the batch. */
void epd_mpsse_set_pins(epd_mpsse *engine, uint16_t levels, uint16_t outputs);
void epd_mpsse_hold(epd_mpsse *engine, unsigned least_ns);
void epd_mpsse_set_clock(epd_mpsse *engine, double most_hz);
void epd_mpsse_shift_out(epd_mpsse *engine, const uint8_t *bytes, size_t count);
void epd_mpsse_shift_out_bit(epd_mpsse *engine, bool bit);
void epd_mpsse_shift_in(epd_mpsse *engine, size_t count);
void epd_mpsse_shift_in_bit(epd_mpsse *engine); /* into a reply's lowest bit */

/* For I2C: data stays valid over both clock edges, and a bit takes half as long again. */
void epd_mpsse_use_three_phases(epd_mpsse *engine);

/* Only if the link has_open_drain. */
void epd_mpsse_set_open_drain(epd_mpsse *engine, uint8_t low_pins);

/* The bytes come back as replies, from inside the engine. The pins move too. */
void epd_mpsse_loop_back(epd_mpsse *engine, const uint8_t *bytes, size_t count);

/* Toggles SCK, so nothing may be selected. Rounds up to 8 us. */
void epd_mpsse_delay_us(epd_mpsse *engine, unsigned long us);

/* The same, but it ends early once MPSSE_WATCHED_PIN has this level. */
void epd_mpsse_await(epd_mpsse *engine, bool high, unsigned long most_us);

/* One reply byte with the levels of the eight pins around `pin`. */
void epd_mpsse_sample(epd_mpsse *engine, int pin);

/* Makes the engine send its replies so far without waiting for its latency timer. */
void epd_mpsse_push_replies(epd_mpsse *engine);

epd_status epd_mpsse_send(epd_mpsse *engine, epd_error *err);

/* Waits for exactly `count` replies, which are due within `due_ns`. */
epd_status epd_mpsse_receive(epd_mpsse *engine, uint8_t *replies, size_t count, int64_t due_ns,
                             epd_error *err);

/* Sends the batch and takes its replies, which must fit the engine's FIFO. */
epd_status epd_mpsse_exchange(epd_mpsse *engine, uint8_t *replies, size_t count, epd_error *err);

#endif
