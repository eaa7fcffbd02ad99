/* Timing follows fast mode in NXP's UM10204, and the clocking FTDI's AN_255. */
#include "bus/mpsse/i2c.h"

#include <string.h>

#include "base/common.h"

#define SCL MPSSE_SCK
#define SDA MPSSE_DATA_IN

/* Three phases make this 333 kHz on the wire, with SCL high for 1 us and low for 2. */
#define ENGINE_HZ 500e3
#define SET_UP_NS 600
#define BUS_FREE_NS 1300
#define RISE_NS 3000
#define RECOVERY_CLOCKS 9
#define MAX_REPLIES 256

/* SDA is only ever pulled low or let go. So is SCL where the engine has open-drain outputs. */
static void set_lines(epd_mpsse *engine, bool scl, bool sda, unsigned hold_ns)
{
    engine->levels = scl ? SCL : 0;
    engine->outputs = SCL | (sda ? 0 : MPSSE_DATA_OUT);
    epd_mpsse_hold(engine, EPD_MAX(hold_ns, 1));
}

/* One reply, in which both lines are high if the bus is free. */
static void let_go_and_look(epd_mpsse *engine)
{
    engine->outputs = 0;
    epd_mpsse_hold(engine, RISE_NS);
    epd_mpsse_sample(engine, 0);
}

static bool is_free(uint8_t pins)
{
    return (pins & SCL) && (pins & SDA);
}

static void put_start(epd_mpsse *engine)
{
    set_lines(engine, true, true, SET_UP_NS);
    set_lines(engine, true, false, SET_UP_NS);
    set_lines(engine, false, false, SET_UP_NS);
}

static void put_stop(epd_mpsse *engine)
{
    set_lines(engine, false, false, SET_UP_NS);
    set_lines(engine, true, false, SET_UP_NS);
    set_lines(engine, true, true, BUS_FREE_NS);
}

static void put_bit(epd_mpsse *engine, bool bit)
{
    set_lines(engine, false, bit, 0);
    epd_mpsse_shift_out_bit(engine, bit);
}

/* One reply, whose lowest bit is 0 for an ACK. */
static void put_byte(epd_mpsse *engine, uint8_t byte)
{
    if (engine->link->has_open_drain) {
        set_lines(engine, false, false, 0);
        epd_mpsse_shift_out(engine, &byte, 1);
    } else {
        for (int bit = 7; bit >= 0; bit--)
            put_bit(engine, byte >> bit & 1);
    }
    set_lines(engine, false, true, 0);
    epd_mpsse_shift_in_bit(engine);
}

static void put_read(epd_mpsse *engine, uint8_t address, size_t count)
{
    set_lines(engine, false, true, SET_UP_NS);
    put_start(engine);
    put_byte(engine, (uint8_t)(address << 1 | 1));
    for (size_t i = 0; i < count; i++) {
        set_lines(engine, false, true, 0);
        epd_mpsse_shift_in(engine, 1);
        put_bit(engine, i + 1 == count);
    }
}

static void put_transaction(epd_mpsse *engine, uint8_t address, const epd_i2c_transaction *each)
{
    put_start(engine);
    put_byte(engine, (uint8_t)(address << 1));
    for (size_t i = 0; i < each->out_count; i++)
        put_byte(engine, each->out[i]);
    if (each->in_count > 0)
        put_read(engine, address, each->in_count);
    put_stop(engine);
}

static size_t count_acks(const epd_i2c_transaction *each)
{
    return 1 + each->out_count + (each->in_count > 0);
}

/* Clocks a target through the rest of its byte. It looks after every clock, because a target that
 * was being written to pulls SDA low again for its next ACK. */
static epd_status free_bus(epd_mpsse *engine, epd_error *err)
{
    for (int clocks = 0; clocks <= RECOVERY_CLOCKS; clocks++) {
        uint8_t pins;

        let_go_and_look(engine);
        EPD_TRY(epd_mpsse_exchange(engine, &pins, 1, err));
        if (!(pins & SCL))
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "the I2C clock line (D0 of %s) is held low: check the sensor's supply, "
                            "the pull-up on SCL, and for a short to ground",
                            engine->link->name);
        if (pins & SDA) {
            /* A START and a STOP end whatever the target took to be going on. */
            set_lines(engine, true, false, SET_UP_NS);
            set_lines(engine, true, true, BUS_FREE_NS);
            return EPD_OK;
        }
        set_lines(engine, false, true, BUS_FREE_NS);
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the I2C data line (D1 and D2 of %s) stays low after %d clocks: switch the "
                    "sensor off and on, and check the pull-up on SDA and for a short to ground",
                    engine->link->name, RECOVERY_CLOCKS);
}

epd_status epd_i2c_start(epd_i2c *i2c, epd_link *link, epd_error *err)
{
    epd_mpsse *engine = &i2c->engine;

    engine->link = link;
    EPD_TRY(epd_mpsse_start(engine, 0, 0, err));
    epd_mpsse_use_three_phases(engine);
    epd_mpsse_set_clock(engine, ENGINE_HZ);
    if (engine->link->has_open_drain)
        epd_mpsse_set_open_drain(engine, SCL | MPSSE_DATA_OUT);
    return free_bus(engine, err);
}

void epd_i2c_release(epd_i2c *i2c)
{
    epd_buffer_free(&i2c->engine.batch);
}

static epd_status take_replies(const epd_link *link, uint8_t address,
                               const epd_i2c_transaction *each, const uint8_t *replies,
                               epd_error *err)
{
    if (replies[0] & 1)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "nothing answers at I2C address 0x%02X on %s: check the sensor's supply "
                        "and its address pin, SCL to D0, and SDA to both D1 and D2",
                        address, link->name);
    for (size_t i = 1; i < count_acks(each); i++) {
        if (replies[i] & 1)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "I2C address 0x%02X on %s stopped answering after %zu bytes: shorten "
                            "the wires, and check the pull-ups on SCL and SDA",
                            address, link->name, i);
    }
    if (each->in_count > 0)
        memcpy(each->in, replies + count_acks(each), each->in_count);
    return EPD_OK;
}

/* The replies start and end with a look at the idle lines: a line that is held low would pass for
 * an ACK of everything. */
static epd_status run(epd_i2c *i2c, uint8_t address, const epd_i2c_transaction *list, size_t count,
                      uint8_t replies[MAX_REPLIES], bool *was_free, epd_error *err)
{
    epd_mpsse *engine = &i2c->engine;
    size_t reply_count = 2;

    for (size_t i = 0; i < count; i++)
        reply_count += count_acks(&list[i]) + list[i].in_count;
    if (reply_count > MAX_REPLIES)
        return EPD_FAIL(err, EPD_ERR_INPUT, "an I2C transfer is too long: split it");

    let_go_and_look(engine);
    for (size_t i = 0; i < count; i++)
        put_transaction(engine, address, &list[i]);
    let_go_and_look(engine);
    /* The batch counts two phases to a bit. */
    i2c->stop_ns = engine->link->ops->now_ns(engine->link) + engine->batch_ns * 3 / 2;
    EPD_TRY(epd_mpsse_exchange(engine, replies, reply_count, err));
    *was_free = is_free(replies[0]) && is_free(replies[reply_count - 1]);
    return EPD_OK;
}

epd_status epd_i2c_transfer(epd_i2c *i2c, uint8_t address, const epd_i2c_transaction *list,
                            size_t count, epd_error *err)
{
    uint8_t replies[MAX_REPLIES];
    bool was_free = false;

    if (i2c->engine.out_of_step)
        EPD_TRY(epd_i2c_start(i2c, i2c->engine.link, err));
    EPD_TRY(run(i2c, address, list, count, replies, &was_free, err));
    if (!was_free) {
        EPD_TRY(free_bus(&i2c->engine, err));
        EPD_TRY(run(i2c, address, list, count, replies, &was_free, err));
    }
    if (!was_free)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the I2C lines of %s do not return high after a transfer: shorten the "
                        "wires, and fit pull-ups of 2.2 to 10 kilohms",
                        i2c->engine.link->name);

    for (size_t i = 0, at = 1; i < count; at += count_acks(&list[i]) + list[i].in_count, i++)
        EPD_TRY(take_replies(i2c->engine.link, address, &list[i], replies + at, err));
    return EPD_OK;
}
