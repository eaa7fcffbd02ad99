#include "bus/mpsse/engine.h"

#include <math.h>

#include "base/clock.h"
#include "base/common.h"

enum {
    WRITE_BYTES = 0x11, /* SPI mode 0, MSB first */
    WRITE_BITS = 0x13,
    READ_BYTES = 0x20,
    READ_BITS = 0x22,
    EXCHANGE_BYTES = 0x31,
    SET_LOW_PINS = 0x80,
    GET_LOW_PINS = 0x81,
    SET_HIGH_PINS = 0x82,
    GET_HIGH_PINS = 0x83,
    LOOPBACK_ON = 0x84,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_IMMEDIATE = 0x87,
    DIVIDE_BY_5_OFF = 0x8A,
    THREE_PHASE_ON = 0x8C,
    THREE_PHASE_OFF = 0x8D,
    CLOCK_BYTES = 0x8F,
    ADAPTIVE_OFF = 0x97,
    CLOCK_BYTES_OR_HIGH = 0x9C,
    CLOCK_BYTES_OR_LOW = 0x9D,
    OPEN_DRAIN = 0x9E,
    BAD_COMMAND_REPLY = 0xFA,
};

#define BASE_HZ 30e6
#define NO_DIVISOR 0x10000U
#define MAX_RUN ((size_t)0x10000) /* bytes in one command */
/* Sources put a pin command at 0.2 us or more; counting on half of that leaves a margin. */
#define PIN_COMMAND_NS 100U
/* libftdi gives each transfer 5 s, so a slow batch goes in small ones. */
#define SLOW_BATCH_NS (2 * EPD_NS_PER_S)
#define SMALL_TRANSFER ((size_t)4096)
#define REPLY_GRACE_NS (2 * EPD_NS_PER_S)

static void add_counted(epd_mpsse *engine, uint8_t opcode, size_t count)
{
    const uint8_t command[] = {opcode, (uint8_t)(count - 1), (uint8_t)((count - 1) >> 8)};

    epd_buffer_add(&engine->batch, command, sizeof command);
}

static void count_cycles(epd_mpsse *engine, size_t cycles)
{
    engine->batch_ns += (int64_t)((double)cycles * (engine->divisor + 1) * 1e9 / BASE_HZ);
}

static void add_pins(epd_mpsse *engine, bool high_byte)
{
    unsigned shift = high_byte ? 8 : 0;
    const uint8_t command[] = {high_byte ? SET_HIGH_PINS : SET_LOW_PINS,
                               (uint8_t)(engine->levels >> shift),
                               (uint8_t)(engine->outputs >> shift)};

    epd_buffer_add(&engine->batch, command, sizeof command);
}

void epd_mpsse_set_pins(epd_mpsse *engine, uint16_t levels, uint16_t outputs)
{
    unsigned changed = (unsigned)(levels ^ engine->levels) | (unsigned)(outputs ^ engine->outputs);

    engine->levels = levels;
    engine->outputs = outputs;
    if (changed >> 8)
        add_pins(engine, true);
    if (changed & 0xFF)
        add_pins(engine, false);
}

void epd_mpsse_hold(epd_mpsse *engine, unsigned least_ns)
{
    for (unsigned held = 0; held < least_ns; held += PIN_COMMAND_NS)
        add_pins(engine, false);
}

void epd_mpsse_set_clock(epd_mpsse *engine, double most_hz)
{
    /* Rounding the divisor up keeps the clock at or under the limit. */
    unsigned divisor = (unsigned)fmin(ceil(BASE_HZ / most_hz), NO_DIVISOR) - 1;

    if (divisor != engine->divisor)
        add_counted(engine, SET_DIVISOR, divisor + 1);
    engine->divisor = divisor;
}

/* From the top bit down. */
static void shift_out_bits(epd_mpsse *engine, uint8_t bits, uint8_t count)
{
    const uint8_t command[] = {WRITE_BITS, (uint8_t)(count - 1), bits};

    epd_buffer_add(&engine->batch, command, sizeof command);
    count_cycles(engine, count);
}

void epd_mpsse_shift_out(epd_mpsse *engine, const uint8_t *bytes, size_t count)
{
    /* The header for bits is one byte shorter, which adds up over opcodes and 3-wire words. */
    if (count == 1) {
        shift_out_bits(engine, bytes[0], 8);
        return;
    }
    for (size_t done = 0; done < count; done += MAX_RUN) {
        size_t run = EPD_MIN(count - done, MAX_RUN);
        add_counted(engine, WRITE_BYTES, run);
        epd_buffer_add(&engine->batch, bytes + done, run);
    }
    count_cycles(engine, 8 * count);
}

void epd_mpsse_shift_out_bit(epd_mpsse *engine, bool bit)
{
    shift_out_bits(engine, bit ? 0x80 : 0, 1);
}

void epd_mpsse_shift_in(epd_mpsse *engine, size_t count)
{
    add_counted(engine, READ_BYTES, count);
    count_cycles(engine, 8 * count);
}

void epd_mpsse_shift_in_bit(epd_mpsse *engine)
{
    const uint8_t command[] = {READ_BITS, 0};

    epd_buffer_add(&engine->batch, command, sizeof command);
    count_cycles(engine, 1);
}

void epd_mpsse_use_three_phases(epd_mpsse *engine)
{
    epd_buffer_add_byte(&engine->batch, THREE_PHASE_ON);
}

void epd_mpsse_set_open_drain(epd_mpsse *engine, uint8_t low_pins)
{
    const uint8_t command[] = {OPEN_DRAIN, low_pins, 0};

    epd_buffer_add(&engine->batch, command, sizeof command);
}

void epd_mpsse_loop_back(epd_mpsse *engine, const uint8_t *bytes, size_t count)
{
    epd_buffer_add_byte(&engine->batch, LOOPBACK_ON);
    add_counted(engine, EXCHANGE_BYTES, count);
    epd_buffer_add(&engine->batch, bytes, count);
    epd_buffer_add_byte(&engine->batch, LOOPBACK_OFF);
    count_cycles(engine, 8 * count);
}

/* Returns the most cycles that it takes. */
static size_t add_idle_clocks(epd_mpsse *engine, uint8_t opcode, unsigned long us)
{
    size_t count = (us + 7) / 8;

    epd_mpsse_set_clock(engine, MPSSE_PACE_HZ);
    for (size_t done = 0; done < count; done += MAX_RUN)
        add_counted(engine, opcode, EPD_MIN(count - done, MAX_RUN));
    return 8 * count;
}

void epd_mpsse_delay_us(epd_mpsse *engine, unsigned long us)
{
    count_cycles(engine, add_idle_clocks(engine, CLOCK_BYTES, us));
}

void epd_mpsse_await(epd_mpsse *engine, bool high, unsigned long most_us)
{
    add_idle_clocks(engine, high ? CLOCK_BYTES_OR_HIGH : CLOCK_BYTES_OR_LOW, most_us);
}

void epd_mpsse_sample(epd_mpsse *engine, int pin)
{
    epd_buffer_add_byte(&engine->batch, pin >= 8 ? GET_HIGH_PINS : GET_LOW_PINS);
}

void epd_mpsse_push_replies(epd_mpsse *engine)
{
    epd_buffer_add_byte(&engine->batch, SEND_IMMEDIATE);
}

static epd_usb_count *current_count(epd_mpsse *engine)
{
    return engine->timing_busy ? &engine->traffic.busy_timing : &engine->traffic.commands;
}

epd_status epd_mpsse_send(epd_mpsse *engine, epd_error *err)
{
    size_t transfer = engine->batch_ns > SLOW_BATCH_NS ? SMALL_TRANSFER : MAX_RUN;
    epd_status status = epd_buffer_check(&engine->batch, err);

    if (status == EPD_OK && engine->out_of_step)
        status = EPD_FAIL(err, EPD_ERR_DEVICE,
                          "the adapter is out of step after an earlier fault: reset the panel");
    for (size_t done = 0; status == EPD_OK && done < engine->batch.size; done += transfer) {
        size_t count = EPD_MIN(engine->batch.size - done, transfer);
        current_count(engine)->writes++;
        status = engine->link->ops->write(engine->link, engine->batch.bytes + done, count, err);
    }
    engine->out_of_step = status != EPD_OK;
    if (status == EPD_OK) {
        engine->traffic.commands.bytes_out += engine->batch.size - engine->batch_timing_bytes;
        engine->traffic.busy_timing.bytes_out += engine->batch_timing_bytes;
    }
    epd_buffer_clear(&engine->batch);
    engine->batch_ns = 0;
    engine->batch_timing_bytes = 0;
    return status;
}

epd_status epd_mpsse_receive(epd_mpsse *engine, uint8_t *replies, size_t count, int64_t due_ns,
                             epd_error *err)
{
    epd_link *link = engine->link;
    int64_t deadline = link->ops->now_ns(link) + due_ns + REPLY_GRACE_NS;

    engine->out_of_step = true;
    for (size_t done = 0, got = 0; done < count; done += got) {
        /* Looking at the clock first gives a host that was suspended one more read. */
        bool late = link->ops->now_ns(link) > deadline;
        current_count(engine)->reads++;
        EPD_TRY(link->ops->read(link, replies + done, count - done, &got, err));
        if (got == 0 && late)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "%s sent %zu of %zu reply bytes, then nothing for %d s: plug it in "
                            "again, and try another USB cable or port",
                            link->name, done, count, (int)(REPLY_GRACE_NS / EPD_NS_PER_S));
    }
    engine->out_of_step = false;
    return EPD_OK;
}

epd_status epd_mpsse_exchange(epd_mpsse *engine, uint8_t *replies, size_t count, epd_error *err)
{
    int64_t due_ns = engine->batch_ns;

    epd_mpsse_push_replies(engine);
    EPD_TRY(epd_mpsse_send(engine, err));
    return epd_mpsse_receive(engine, replies, count, due_ns, err);
}

/* The engine echoes an opcode that it does not know, which shows that both sides agree on where a
 * command starts. */
static epd_status synchronise(epd_mpsse *engine, uint8_t bad_opcode, epd_error *err)
{
    uint8_t reply[2];

    epd_buffer_add_byte(&engine->batch, bad_opcode);
    EPD_TRY(epd_mpsse_exchange(engine, reply, sizeof reply, err));
    /* A killed program can leave replies in flight that the flush did not catch. */
    for (size_t stale = 0; reply[0] != BAD_COMMAND_REPLY || reply[1] != bad_opcode; stale++) {
        reply[0] = reply[1];
        if (stale > engine->link->fifo_bytes ||
            epd_mpsse_receive(engine, &reply[1], 1, 0, err) != EPD_OK) {
            engine->out_of_step = true;
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "%s does not answer as an MPSSE engine does: plug it in again, and "
                            "close other programs that use it",
                            engine->link->name);
        }
    }
    return EPD_OK;
}

epd_status epd_mpsse_start(epd_mpsse *engine, uint16_t levels, uint16_t outputs, epd_error *err)
{
    static const uint8_t plain_spi[] = {DIVIDE_BY_5_OFF, THREE_PHASE_OFF, ADAPTIVE_OFF,
                                        LOOPBACK_OFF};

    engine->out_of_step = true;
    EPD_TRY(engine->link->ops->restart(engine->link, err));
    epd_buffer_clear(&engine->batch);
    *engine = (epd_mpsse){.link = engine->link,
                          .batch = engine->batch,
                          .traffic = engine->traffic,
                          .divisor = NO_DIVISOR};

    epd_mpsse_set_pins(engine, levels, outputs);
    epd_buffer_add(&engine->batch, plain_spi, sizeof plain_spi);
    EPD_TRY(synchronise(engine, 0xAA, err));
    return synchronise(engine, 0xAB, err);
}
