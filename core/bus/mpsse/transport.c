/* A bus on an MPSSE engine. Work is added to a batch, which leaves with the next read or wait. */
#include "bus/mpsse/transport.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"

/* The controllers need 0.2 ms; some carrier boards cut the supply if reset stays low for 10. */
#define RESET_LOW_US 2000
#define RESET_RECOVERY_US 10000
/* The longest that any sheet asks for: CS high between reads, and CS low to data out (UC8175). */
#define READ_DESELECT_NS 250
#define READ_ACCESS_NS 200
/* Half of the smallest reply FIFO: a full one stops the engine, and then the write blocks. */
#define REPLIES_PER_EXCHANGE ((size_t)512)
#define CAREFUL_HZ 1e6
/* One packet of high-speed USB: the adapter gets all of it or none. */
#define PACKET_BYTES 512
#define BUSY_START_US 100000UL
#define MARGIN_US 1000UL

enum {
    DATA_OUT_PIN = 1,
    DATA_IN_PIN = 2,
    WIRE_PATTERN = 0x5A,
    WIRE_SETTLE_US = 16,
};

static epd_status start_engine(epd_mpsse_bus *self, epd_error *err)
{
    const epd_wiring *wiring = &self->wiring;
    unsigned levels = epd_pin_mask(wiring->cs) | epd_pin_mask(wiring->reset);
    unsigned outputs =
        levels | MPSSE_SCK | MPSSE_DATA_OUT | epd_pin_mask(wiring->dc) | epd_pin_mask(wiring->vpp);

    if (wiring->vpp_active_low)
        levels |= epd_pin_mask(wiring->vpp);
    if ((outputs | epd_pin_mask(wiring->busy)) >> 8 && !self->engine.link->has_high_pins)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has no pins C0 to C7: keep the station's pins to D3 to D7",
                        self->engine.link->name);
    return epd_mpsse_start(&self->engine, (uint16_t)levels, (uint16_t)outputs, err);
}

static void set_pin(epd_mpsse_bus *self, int pin, bool high)
{
    unsigned others = self->engine.levels & ~(unsigned)epd_pin_mask(pin);

    epd_mpsse_set_pins(&self->engine, (uint16_t)(others | (high ? epd_pin_mask(pin) : 0)),
                       self->engine.outputs);
}

static epd_status reset(epd_bus *bus, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);

    if (self->engine.out_of_step)
        EPD_TRY(start_engine(self, err));
    set_pin(self, self->wiring.reset, false);
    epd_mpsse_delay_us(&self->engine, RESET_LOW_US);
    set_pin(self, self->wiring.reset, true);
    epd_mpsse_delay_us(&self->engine, RESET_RECOVERY_US);
    return EPD_OK;
}

static void abandon(epd_bus *bus)
{
    epd_mpsse_bus_of(bus)->engine.out_of_step = true;
}

static bool has_queued(const epd_bus *bus)
{
    return ((const epd_mpsse_bus *)bus)->engine.batch.size > 0;
}

static epd_status finish(epd_bus *bus, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t pins;

    epd_mpsse_sample(&self->engine, 0);
    return epd_mpsse_exchange(&self->engine, &pins, 1, err);
}

static void delay_us(epd_bus *bus, unsigned long us)
{
    epd_mpsse_delay_us(&epd_mpsse_bus_of(bus)->engine, us);
}

static void hold_ns(epd_bus *bus, unsigned least_ns)
{
    epd_mpsse_hold(&epd_mpsse_bus_of(bus)->engine, least_ns);
}

static epd_usb_traffic traffic(const epd_bus *bus)
{
    return ((const epd_mpsse_bus *)bus)->engine.traffic;
}

/* SPI mode 0 on one data line, with a D/C pin or a ninth bit */

static void set_clock(epd_mpsse_bus *self, double chip_hz)
{
    double cable_hz = self->wiring.max_clock_hz;

    if (self->bus.careful)
        chip_hz = EPD_MIN(chip_hz, CAREFUL_HZ);
    epd_mpsse_set_clock(&self->engine, cable_hz > 0 ? EPD_MIN(cable_hz, chip_hz) : chip_hz);
}

static void select_chip(epd_mpsse_bus *self, bool selected)
{
    set_pin(self, self->wiring.cs, !selected);
}

static void drive_data_line(epd_mpsse_bus *self, bool driven)
{
    unsigned others = self->engine.outputs & ~(unsigned)MPSSE_DATA_OUT;

    epd_mpsse_set_pins(&self->engine, self->engine.levels,
                       (uint16_t)(others | (driven ? MPSSE_DATA_OUT : 0)));
}

/* Leaves the chip selected. */
static void send_words(epd_mpsse_bus *self, bool are_data, const uint8_t *bytes, size_t count)
{
    if (!self->wiring.three_wire) {
        unsigned dc = epd_pin_mask(self->wiring.dc);
        unsigned others = self->engine.levels & ~(dc | epd_pin_mask(self->wiring.cs));

        epd_mpsse_set_pins(&self->engine, (uint16_t)(others | (are_data ? dc : 0)),
                           self->engine.outputs);
        epd_mpsse_shift_out(&self->engine, bytes, count);
        return;
    }
    /* Packing words under one CS would save USB bytes, but no sheet says that it works. */
    for (size_t i = 0; i < count; i++) {
        select_chip(self, false);
        select_chip(self, true);
        epd_mpsse_shift_out_bit(&self->engine, are_data);
        epd_mpsse_shift_out(&self->engine, &bytes[i], 1);
    }
}

static epd_status write_command(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                                epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);

    set_clock(self, bus->dialect.write_hz);
    /* On four wires CS stays low for the whole command, as in GxEPD2, Adafruit_EPD and Zephyr. */
    send_words(self, false, &opcode, 1);
    for (size_t i = 0, part = bus->careful ? 1 : count; i < count; i += part) {
        if (bus->careful)
            select_chip(self, false);
        send_words(self, true, bytes + i, part);
    }
    select_chip(self, false);
    return epd_buffer_check(&self->engine.batch, err);
}

static void deselect_for_read(epd_mpsse_bus *self)
{
    select_chip(self, false);
    epd_mpsse_hold(&self->engine, READ_DESELECT_NS);
}

static void queue_read(epd_mpsse_bus *self, size_t count)
{
    if (!self->wiring.three_wire && !self->bus.dialect.select_each_read_byte) {
        epd_mpsse_shift_in(&self->engine, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        if (self->bus.dialect.select_each_read_byte) {
            deselect_for_read(self);
            select_chip(self, true);
        }
        if (self->wiring.three_wire) {
            drive_data_line(self, true);
            epd_mpsse_shift_out_bit(&self->engine, true);
            drive_data_line(self, false);
        }
        epd_mpsse_hold(&self->engine, READ_ACCESS_NS);
        epd_mpsse_shift_in(&self->engine, 1);
    }
}

static epd_status read_reply(epd_bus *bus, const uint8_t *opcode, uint8_t *bytes, size_t count,
                             epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    size_t done = 0;

    set_clock(self, bus->dialect.read_hz);
    if (opcode) {
        deselect_for_read(self);
        send_words(self, false, opcode, 1);
        if (bus->dialect.select_each_read_byte)
            select_chip(self, false);
    }
    drive_data_line(self, false);
    if (!self->wiring.three_wire)
        set_pin(self, self->wiring.dc, true);
    if (!bus->dialect.select_each_read_byte)
        select_chip(self, true);

    do {
        size_t part = EPD_MIN(count - done, REPLIES_PER_EXCHANGE);
        if (part > 0)
            queue_read(self, part);
        if (done + part == count) {
            deselect_for_read(self);
            drive_data_line(self, true);
        }
        EPD_TRY(epd_mpsse_exchange(&self->engine, bytes + done, part, err));
        done += part;
    } while (done < count);
    return EPD_OK;
}

/* A burn's window is one USB packet, which the engine runs to its end by itself */

static void set_vpp(epd_bus *bus, bool on)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);

    set_pin(self, self->wiring.vpp, on != self->wiring.vpp_active_low);
}

static bool vpp_is_on(const epd_bus *bus)
{
    const epd_mpsse_bus *self = (const epd_mpsse_bus *)bus;
    bool high = self->engine.levels & epd_pin_mask(self->wiring.vpp);

    return high != self->wiring.vpp_active_low;
}

static epd_status queue_switch(epd_mpsse_bus *self, const epd_burn_window *window, bool on,
                               epd_error *err)
{
    const epd_vpp_command *command = window->internal;

    if (command)
        return write_command(&self->bus, command->opcode, on ? &command->on : &command->off, 1,
                             err);
    if (window->uses_pin)
        set_vpp(&self->bus, on);
    return EPD_OK;
}

/* Without the first wait, the second could end before BUSY had gone active. */
static void queue_wait(epd_mpsse_bus *self, unsigned long bound_us)
{
    if (self->wiring.busy == MPSSE_WATCHED_PIN) {
        epd_mpsse_await(&self->engine, self->bus.dialect.busy_high, BUSY_START_US);
        epd_mpsse_delay_us(&self->engine, MARGIN_US);
        epd_mpsse_await(&self->engine, !self->bus.dialect.busy_high, bound_us);
    } else {
        epd_mpsse_delay_us(&self->engine, bound_us);
    }
    epd_mpsse_delay_us(&self->engine, MARGIN_US);
}

/* A reply could stall the engine if the host were dead, so the only one follows VPP-off. */
static epd_status queue_window(epd_mpsse_bus *self, const epd_burn_window *window, epd_error *err)
{
    if (window->raises_vpp) {
        EPD_TRY(queue_switch(self, window, true, err));
        epd_mpsse_delay_us(&self->engine, window->settle_us);
    }
    EPD_TRY(write_command(&self->bus, window->opcode, NULL, 0, err));
    queue_wait(self, window->longest_s * 1000000UL);
    if (window->lowers_vpp)
        EPD_TRY(queue_switch(self, window, false, err));
    epd_mpsse_sample(&self->engine, self->wiring.busy);
    epd_mpsse_delay_us(&self->engine, window->settle_us);
    epd_mpsse_push_replies(&self->engine);
    if (self->engine.batch.size > PACKET_BYTES)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the burn does not fit one USB packet, so it was not sent");
    return epd_buffer_check(&self->engine.batch, err);
}

static epd_status burn(epd_bus *bus, const epd_burn_window *window, epd_burn_result *result,
                       epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    epd_status status = queue_window(self, window, err);
    uint8_t pins;

    if (status != EPD_OK) {
        /* The restart that this forces drops the batch unsent. */
        self->engine.out_of_step = true;
        return status;
    }

    int64_t longest_ns = (window->longest_s + 1) * EPD_NS_PER_S;
    int64_t end_ns = epd_bus_now_ns(bus) + longest_ns;
    result->sent = true;
    EPD_TRY(epd_mpsse_send(&self->engine, err));
    status = epd_mpsse_receive(&self->engine, &pins, 1, longest_ns, err);
    if (status != EPD_OK) {
        /* The engine has the whole window, VPP-off included: a restart now would cut the burn. */
        epd_error ignored;
        double left_s = (double)EPD_MAX(end_ns - epd_bus_now_ns(bus), 0) / 1e9;

        (void)epd_link_sleep(self->engine.link, left_s, NULL, &ignored);
        return status;
    }
    result->still_busy = epd_mpsse_busy_is_high(self, pins) == bus->dialect.busy_high;
    return EPD_OK;
}

/* Loopback tests */

static epd_status test_adapter(epd_bus *bus, size_t *returned, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t sent[EPD_LOOPBACK_BYTES], back[EPD_LOOPBACK_BYTES];

    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = (uint8_t)i;
    epd_mpsse_set_clock(&self->engine, MPSSE_PACE_HZ);
    epd_mpsse_loop_back(&self->engine, sent, sizeof sent);
    EPD_TRY(epd_mpsse_exchange(&self->engine, back, sizeof back, err));
    *returned = 0;
    for (size_t i = 0; i < sizeof sent; i++)
        *returned += back[i] == sent[i];
    return EPD_OK;
}

static epd_status test_data_line(epd_bus *bus, epd_wire_state *state, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t samples[8];
    unsigned seen = 0;

    /* Shifting moves D1 without the engine's record of it, which a first edge puts right. */
    set_pin(self, DATA_OUT_PIN, true);
    for (size_t bit = 0; bit < sizeof samples; bit++) {
        set_pin(self, DATA_OUT_PIN, WIRE_PATTERN >> bit & 1);
        epd_mpsse_delay_us(&self->engine, WIRE_SETTLE_US);
        epd_mpsse_sample(&self->engine, DATA_IN_PIN);
    }
    EPD_TRY(epd_mpsse_exchange(&self->engine, samples, sizeof samples, err));
    for (size_t bit = 0; bit < sizeof samples; bit++)
        seen |= samples[bit] & MPSSE_DATA_IN ? 1U << bit : 0;

    if (seen == 0x00 || seen == 0xFF)
        *state = seen ? EPD_WIRE_HIGH : EPD_WIRE_LOW;
    else
        *state = seen == WIRE_PATTERN ? EPD_WIRE_FOLLOWS : EPD_WIRE_ERRATIC;
    return EPD_OK;
}

/* The pins keep their levels, so VPP stays driven off. */
static void close_bus(epd_bus *bus)
{
    epd_buffer_free(&epd_mpsse_bus_of(bus)->engine.batch);
    free(bus);
}

static const epd_transport mpsse = {
    .write = write_command,
    .delay_us = delay_us,
    .reset = reset,
    .close = close_bus,
    .wait_for_idle = epd_mpsse_wait_for_idle,
    .time_busy = epd_mpsse_time_busy,
    .wait_for_level = epd_mpsse_wait_for_level,
    .detect_pulse = epd_mpsse_detect_pulse,
    .read = read_reply,
    .burn = burn,
    .abandon = abandon,
    .set_vpp = set_vpp,
    .vpp_is_on = vpp_is_on,
    .has_queued = has_queued,
    .finish = finish,
    .hold_ns = hold_ns,
    .traffic = traffic,
    .test_adapter = test_adapter,
    .test_data_line = test_data_line,
};

epd_bus *epd_bus_open(epd_link *link, const epd_wiring *wiring, const epd_console *console,
                      epd_error *err)
{
    if (epd_wiring_check(wiring, err) != EPD_OK)
        return NULL;

    epd_mpsse_bus *self = epd_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->bus = epd_bus_base(&mpsse, link->name, console);
    self->bus.busy_pin = epd_pin_name(wiring->busy);
    self->bus.data_out_pin = epd_pin_name(DATA_OUT_PIN);
    self->bus.data_in_pin = epd_pin_name(DATA_IN_PIN);
    self->bus.clock = link;
    self->bus.three_wire = wiring->three_wire;
    self->bus.has_vpp_pin = wiring->vpp != EPD_PIN_NONE;
    self->bus.can_read = true;
    self->bus.can_end_burn = true;
    self->engine.link = link;
    self->wiring = *wiring;
    if (start_engine(self, err) != EPD_OK) {
        close_bus(&self->bus);
        return NULL;
    }
    return &self->bus;
}
