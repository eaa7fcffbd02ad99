#include "capture/record/engine.h"

#include <string.h>

#include "base/common.h"

/* The flags of an opcode below 0x80. */
enum {
    IN_BITS = 0x02,
    LSB_FIRST = 0x08,
    WRITES = 0x10,
    READS = 0x20,
    NOT_A_SHIFT = 0x80
};

enum {
    SET_LOW = 0x80,
    GET_LOW = 0x81,
    SET_HIGH = 0x82,
    GET_HIGH = 0x83,
    LOOPBACK_ON = 0x84,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    DIVIDE_BY_5_OFF = 0x8A,
    DIVIDE_BY_5_ON = 0x8B,
    CLOCK_BITS = 0x8E,
    CLOCK_BYTES = 0x8F,
    CLOCK_BYTES_OR_HIGH = 0x9C,
    CLOCK_BYTES_OR_LOW = 0x9D,
};

enum {
    SCK_PIN = 0,
    DATA_OUT_PIN = 1
};

/* The least that is reported; FTDI gives no figure. */
#define PIN_COMMAND_NS 200
#define THIRDS_PER_TICK 50U

/* From 0x80 on. The engine answers any other opcode with two bytes. */
static const struct {
    uint8_t bytes, replies;
} sizes[] = {
    [0x00] = {3, 0}, [0x01] = {1, 1}, [0x02] = {3, 0}, [0x03] = {1, 1}, [0x04] = {1, 0},
    [0x05] = {1, 0}, [0x06] = {3, 0}, [0x07] = {1, 0}, [0x08] = {1, 0}, [0x09] = {1, 0},
    [0x0A] = {1, 0}, [0x0B] = {1, 0}, [0x0C] = {1, 0}, [0x0D] = {1, 0}, [0x0E] = {2, 0},
    [0x0F] = {3, 0}, [0x14] = {1, 0}, [0x15] = {1, 0}, [0x16] = {1, 0}, [0x17] = {1, 0},
    [0x1C] = {3, 0}, [0x1D] = {3, 0}, [0x1E] = {3, 0},
};

static size_t count_of(const uint8_t *command)
{
    return (size_t)(command[1] | command[2] << 8) + 1;
}

epd_tap_command epd_tap_command_at(const uint8_t *bytes, size_t size)
{
    epd_tap_command command = {1, 2};

    if (size == 0)
        return (epd_tap_command){0};
    if (bytes[0] & NOT_A_SHIFT) {
        size_t index = bytes[0] & 0x7FU;
        if (index < EPD_COUNT(sizes) && sizes[index].bytes > 0)
            command = (epd_tap_command){sizes[index].bytes, sizes[index].replies};
    } else {
        bool in_bits = bytes[0] & IN_BITS;
        size_t count = in_bits || size < 3 ? 1 : count_of(bytes);
        command.bytes = (in_bits ? 2U : 3U) + (bytes[0] & WRITES ? count : 0);
        command.replies = bytes[0] & READS ? count : 0;
    }
    return command.bytes <= size ? command : (epd_tap_command){0};
}

static char level_of(unsigned bits, unsigned index)
{
    return bits >> index & 1 ? '1' : '0';
}

static char pin_level(const epd_tap_engine *engine, int pin)
{
    if (pin == EPD_PIN_NONE)
        return 'x';
    if (!(engine->outputs >> pin & 1))
        return 'z';
    return level_of(engine->pins, (unsigned)pin);
}

static void tell(epd_tap_engine *engine)
{
    if (memcmp(&engine->levels, &engine->told, sizeof engine->told) != 0)
        engine->changed(engine->user, engine->time_ns, &engine->levels);
    engine->told = engine->levels;
}

static void show_pins(epd_tap_engine *engine)
{
    char *level = engine->levels.of;

    level[EPD_SCK] = pin_level(engine, SCK_PIN);
    level[EPD_SDA] = pin_level(engine, DATA_OUT_PIN);
    level[EPD_CS] = pin_level(engine, engine->wiring.cs);
    level[EPD_DC] = pin_level(engine, engine->wiring.dc);
    level[EPD_RST] = pin_level(engine, engine->wiring.reset);
    level[EPD_VPP] = pin_level(engine, engine->wiring.vpp);
    tell(engine);
}

static void set_pins(epd_tap_engine *engine, unsigned shift, const uint8_t *command)
{
    engine->pins = (engine->pins & ~(0xFFU << shift)) | (unsigned)command[1] << shift;
    engine->outputs = (engine->outputs & ~(0xFFU << shift)) | (unsigned)command[2] << shift;
    engine->time_ns += PIN_COMMAND_NS / 2;
    show_pins(engine);
    engine->time_ns += PIN_COMMAND_NS / 2;
}

static void pass_half_cycles(epd_tap_engine *engine, size_t count)
{
    uint64_t ticks = (uint64_t)count * (engine->divisor + 1) * (engine->divides_by_5 ? 5 : 1);
    uint64_t thirds = engine->thirds + ticks * THIRDS_PER_TICK;

    engine->time_ns += (int64_t)(thirds / 3);
    engine->thirds = (unsigned)(thirds % 3);
}

/* Leaves the falling edge untold, since the next bit appears with it. */
static void cycle(epd_tap_engine *engine)
{
    char idle = engine->levels.of[EPD_SCK];

    tell(engine);
    pass_half_cycles(engine, 1);
    if (epd_level_is_known(idle))
        engine->levels.of[EPD_SCK] = idle == '0' ? '1' : '0';
    tell(engine);
    pass_half_cycles(engine, 1);
    engine->levels.of[EPD_SCK] = idle;
}

/* With CS high these only pass time, and would be nearly all of a trace. */
static void idle_cycles(epd_tap_engine *engine, size_t count)
{
    if (engine->levels.of[EPD_CS] != '0') {
        pass_half_cycles(engine, 2 * count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        cycle(engine);
    tell(engine);
}

/* Fewer than 8 bits leave from the near end of their byte, and arrive at the far end. */
static void shift_byte(epd_tap_engine *engine, unsigned flags, unsigned bits, const uint8_t *out,
                       const uint8_t *in)
{
    char *sda = &engine->levels.of[EPD_SDA];

    for (unsigned i = 0; i < bits; i++) {
        if (out) {
            unsigned bit = *out >> (flags & LSB_FIRST ? i : 7 - i) & 1U;
            engine->pins = (engine->pins & ~(1U << DATA_OUT_PIN)) | bit << DATA_OUT_PIN;
        }
        *sda = pin_level(engine, DATA_OUT_PIN);
        if (flags & READS && !engine->is_looped_back) {
            *sda = 'x';
            if (in)
                *sda = level_of(*in, flags & LSB_FIRST ? 8 - bits + i : bits - 1 - i);
        }
        cycle(engine);
    }
}

static void shift(epd_tap_engine *engine, const uint8_t *command, const uint8_t *replies)
{
    unsigned flags = command[0];
    bool in_bits = flags & IN_BITS;
    const uint8_t *data = command + (in_bits ? 2 : 3);

    for (size_t i = 0; i < (in_bits ? 1 : count_of(command)); i++)
        shift_byte(engine, flags, in_bits ? (command[1] & 7U) + 1 : 8,
                   flags & WRITES ? &data[i] : NULL, flags & READS && replies ? &replies[i] : NULL);
    show_pins(engine);
}

static void sample_busy(epd_tap_engine *engine, int first_pin, const uint8_t *reply)
{
    int index = engine->wiring.busy - first_pin;

    if (index < 0 || index > 7)
        return;
    engine->levels.of[EPD_BUSY] = 'x';
    if (reply)
        engine->levels.of[EPD_BUSY] = level_of(*reply, (unsigned)index);
    tell(engine);
}

void epd_tap_engine_run(epd_tap_engine *engine, const uint8_t *command, const uint8_t *replies)
{
    switch (command[0]) {
    case SET_LOW:
    case SET_HIGH:
        set_pins(engine, command[0] == SET_HIGH ? 8 : 0, command);
        break;
    case GET_LOW:
    case GET_HIGH:
        sample_busy(engine, command[0] == GET_HIGH ? 8 : 0, replies);
        break;
    case LOOPBACK_ON:
    case LOOPBACK_OFF:
        engine->is_looped_back = command[0] == LOOPBACK_ON;
        break;
    case SET_DIVISOR:
        engine->divisor = (unsigned)count_of(command) - 1;
        break;
    case DIVIDE_BY_5_OFF:
    case DIVIDE_BY_5_ON:
        engine->divides_by_5 = command[0] == DIVIDE_BY_5_ON;
        break;
    case CLOCK_BITS:
        idle_cycles(engine, (command[1] & 7U) + 1);
        break;
    case CLOCK_BYTES:
        idle_cycles(engine, 8 * count_of(command));
        break;
    case CLOCK_BYTES_OR_HIGH:
    case CLOCK_BYTES_OR_LOW:
        /* The engine does not say when BUSY ended these, so they take their least time here. */
        engine->levels.of[EPD_BUSY] = 'x';
        tell(engine);
        break;
    default:
        if (!(command[0] & NOT_A_SHIFT))
            shift(engine, command, replies);
    }
}

void epd_tap_engine_restart(epd_tap_engine *engine)
{
    engine->outputs = 0;
    engine->divides_by_5 = true;
    engine->is_looped_back = false;
    engine->levels = EPD_LEVELS_UNKNOWN;
    show_pins(engine);
}
