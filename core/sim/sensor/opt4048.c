#include "sim/sensor/sensor.h"

#include <math.h>

#include "base/clock.h"
#include "base/common.h"

enum {
    THRESHOLD_LOW = 0x08,
    THRESHOLD_HIGH = 0x09,
    CONFIG = 0x0A,
    CONFIG_2 = 0x0B,
    FLAGS = 0x0C,
    DEVICE_ID = 0x11,
};

enum {
    POWER_DOWN,
    FORCED_RANGE_ONE_SHOT,
    ONE_SHOT,
    CONTINUOUS
};

#define QUICK_WAKE 0x8000U
#define MODE_BITS 0x0030U
#define BURST 0x0001U
#define READY 0x0004U
#define OVERLOAD 0x0008U

#define TOP_RANGE 6U
#define AUTO_RANGE 12U
#define LONGEST_TIME 11U
#define FULL_SCALE 0xFFFFF
#define LUX_PER_CODE 2.15e-3

/* TI gives this for the OPT4001's forced choice of range. It is assumed for the OPT4048, and
 * again for leaving standby. */
#define PREPARATION_NS (500 * EPD_NS_PER_US)

void sim_opt4048_init(sim_opt4048 *sensor, sim_record *record)
{
    *sensor = (sim_opt4048){.record = record,
                            .registers = {[THRESHOLD_HIGH] = 0xBFFF,
                                          [CONFIG] = 0x3208,
                                          [CONFIG_2] = 0x8011,
                                          [DEVICE_ID] = 0x0821},
                            .next_event = INT64_MAX};
}

static unsigned range_field(const sim_opt4048 *sensor)
{
    return sensor->registers[CONFIG] >> 10 & 15U;
}

static unsigned time_field(const sim_opt4048 *sensor)
{
    return sensor->registers[CONFIG] >> 6 & 15U;
}

static unsigned mode_field(const sim_opt4048 *sensor)
{
    return (sensor->registers[CONFIG] & MODE_BITS) >> 4;
}

int64_t sim_opt4048_conversion_ns(const sim_opt4048 *sensor)
{
    static const int64_t times_us[] = {600,   1000,  1800,   3400,   6500,   12700,
                                       25000, 50000, 100000, 200000, 400000, 800000};
    return times_us[EPD_MIN(time_field(sensor), LONGEST_TIME)] * EPD_NS_PER_US;
}

/* Writing the configuration abandons the conversion in progress. */
static void configure(sim_opt4048 *sensor, int64_t now, uint16_t value)
{
    bool asleep = mode_field(sensor) == POWER_DOWN && !(sensor->registers[CONFIG] & QUICK_WAKE);

    sensor->registers[CONFIG] = value;
    sensor->channel = 0;
    sensor->has_looked = sensor->overloaded = false;
    sensor->next_event = INT64_MAX;
    if (time_field(sensor) > LONGEST_TIME ||
        (range_field(sensor) > TOP_RANGE && range_field(sensor) != AUTO_RANGE))
        sim_record_add(sensor->record, SIM_UNDOCUMENTED,
                       "OPT4048 configuration %04X has a range or a time that is not listed: the "
                       "largest is used",
                       value);
    if (mode_field(sensor) == POWER_DOWN)
        return;
    int preparations = asleep + (mode_field(sensor) == FORCED_RANGE_ONE_SHOT);
    sensor->next_event =
        now + preparations * PREPARATION_NS + sim_opt4048_conversion_ns(sensor) / 2;
}

static void write_register(sim_opt4048 *sensor, int64_t now, uint16_t value)
{
    switch (sensor->pointer) {
    case CONFIG:
        configure(sensor, now, value);
        break;
    case THRESHOLD_LOW:
    case THRESHOLD_HIGH:
    case CONFIG_2:
        sensor->registers[sensor->pointer] = value;
        break;
    case FLAGS:
        if (value)
            sensor->registers[FLAGS] &= (uint16_t)~READY;
        break;
    default:
        sim_record_add(sensor->record, SIM_VIOLATION, "OPT4048 register %02X cannot be written",
                       sensor->pointer);
    }
}

static uint16_t read_register(sim_opt4048 *sensor, uint8_t address)
{
    if (address > FLAGS && address != DEVICE_ID) {
        sim_record_add(sensor->record, SIM_UNDOCUMENTED,
                       "the OPT4048 has no register %02X: it reads as 0", address);
        return 0;
    }
    uint16_t value = sensor->registers[address];
    if (address == FLAGS)
        sensor->registers[FLAGS] &= (uint16_t)~READY;
    return value;
}

void sim_opt4048_begin(sim_opt4048 *sensor)
{
    sensor->bytes = 0;
}

void sim_opt4048_write(sim_opt4048 *sensor, int64_t now, uint8_t byte)
{
    sensor->word = (uint16_t)(sensor->word << 8 | byte);
    sensor->bytes++;
    if (sensor->bytes == 1)
        sensor->pointer = sensor->cursor = byte;
    else if (sensor->bytes == 3)
        write_register(sensor, now, sensor->word);
    else if (sensor->bytes == 4)
        sim_record_add(sensor->record, SIM_UNDOCUMENTED,
                       "a write to the OPT4048 went on past one register: the rest is ignored");
}

/* Only one register is held at a time, so a conversion can end between the halves of a result. */
uint8_t sim_opt4048_read(sim_opt4048 *sensor)
{
    if (sensor->bytes++ % 2 == 0) {
        sensor->word = read_register(sensor, sensor->cursor);
        return (uint8_t)(sensor->word >> 8);
    }
    if (sensor->registers[CONFIG_2] & BURST)
        sensor->cursor++;
    return (uint8_t)sensor->word;
}

void sim_opt4048_stop(sim_opt4048 *sensor)
{
    sensor->cursor = sensor->pointer;
}

/* Row `channel` of the data sheet's matrix is what one code adds to X, Y and Z. This solves for the
 * codes by Cramer's rule, leaving out the determinant, which is common to them all. */
static double unscaled_codes(unsigned channel, const double xyz[3])
{
    static const double matrix[3][3] = {{2.34892992e-4, -1.89652390e-5, 1.20811684e-5},
                                        {4.07467441e-5, 1.98958202e-4, -1.58848115e-5},
                                        {9.28619404e-5, -1.69739553e-5, 6.74021520e-4}};
    const double *a = matrix[(channel + 1) % 3];
    const double *b = matrix[(channel + 2) % 3];

    return xyz[0] * (a[1] * b[2] - a[2] * b[1]) + xyz[1] * (a[2] * b[0] - a[0] * b[2]) +
           xyz[2] * (a[0] * b[1] - a[1] * b[0]);
}

/* The matrix has no unit. It is scaled so that channel 1 gives the lux of a neutral light. */
static double codes_of(unsigned channel, const double light[3])
{
    static const double d50[3] = {0.96422, 1, 0.82521};
    /* The wide channel has no formula; this is near a white LED's reading on TI's forum. */
    double codes = channel == 3 ? 3.3 * unscaled_codes(1, light) : unscaled_codes(channel, light);
    return fmax(codes / unscaled_codes(1, d50) / LUX_PER_CODE, 0);
}

static unsigned range_that_holds(double codes)
{
    unsigned range = 0;
    while (range < TOP_RANGE && codes > (FULL_SCALE << range))
        range++;
    return range;
}

void sim_opt4048_look(sim_opt4048 *sensor, const double light[3])
{
    unsigned *range = &sensor->ranges[sensor->channel];

    sensor->codes = codes_of(sensor->channel, light);
    sensor->next_event += sim_opt4048_conversion_ns(sensor) / 2;
    sensor->has_looked = true;
    unsigned needed = range_that_holds(sensor->codes);
    if (range_field(sensor) != AUTO_RANGE) {
        *range = EPD_MIN(range_field(sensor), TOP_RANGE);
    } else if (mode_field(sensor) == FORCED_RANGE_ONE_SHOT) {
        *range = needed;
    } else if (needed > *range) {
        /* An overflow abandons the conversion, which starts again in a higher range. */
        *range = needed;
        sensor->has_looked = false;
    }
}

static unsigned parity(uint32_t bits)
{
    unsigned odd = 0;
    for (; bits; bits >>= 1)
        odd ^= bits & 1;
    return odd;
}

unsigned sim_opt4048_crc(unsigned exponent, uint32_t mantissa, unsigned counter)
{
    uint32_t all = exponent << 24 | mantissa << 4 | counter;
    return parity(all) | parity(all & 0xAAAAAAA) << 1 | parity(all & 0x8888888) << 2 |
           parity(mantissa & 0x80808) << 3;
}

static void store_result(sim_opt4048 *sensor, unsigned range)
{
    uint16_t *result = &sensor->registers[(size_t)2 * sensor->channel];
    /* 20 bits are effective at 800 ms, and one fewer at each shorter time. */
    unsigned padding = LONGEST_TIME - EPD_MIN(time_field(sensor), LONGEST_TIME);
    double steps = round(sensor->codes / (1U << (range + padding)));
    uint32_t mantissa = (uint32_t)fmin(steps, FULL_SCALE >> padding) << padding;
    unsigned counter = ((result[1] >> 4) + 1U) & 15;

    result[0] = (uint16_t)(range << 12 | mantissa >> 8);
    result[1] =
        (uint16_t)(mantissa << 8 | counter << 4 | sim_opt4048_crc(range, mantissa, counter));
}

void sim_opt4048_report(sim_opt4048 *sensor)
{
    unsigned *range = &sensor->ranges[sensor->channel];

    store_result(sensor, *range);
    sensor->overloaded |= sensor->codes > (FULL_SCALE << *range);
    if (range_field(sensor) == AUTO_RANGE)
        *range = EPD_MIN(*range, range_that_holds(2 * sensor->codes));
    sensor->has_looked = false;
    sensor->next_event += sim_opt4048_conversion_ns(sensor) / 2;
    sensor->channel = (sensor->channel + 1) % SIM_OPT4048_CHANNELS;
    if (sensor->channel != 0)
        return;
    sensor->registers[FLAGS] = sensor->overloaded ? READY | OVERLOAD : READY;
    sensor->overloaded = false;
    if (mode_field(sensor) != CONTINUOUS) {
        sensor->registers[CONFIG] &= (uint16_t)~MODE_BITS;
        sensor->next_event = INT64_MAX;
    }
}

void sim_opt4048_skip(sim_opt4048 *sensor, int64_t until)
{
    if (mode_field(sensor) != CONTINUOUS)
        return;
    /* Whole turns of the 4-bit counters leave them as they are. */
    int64_t turn_ns = sim_opt4048_conversion_ns(sensor) * SIM_OPT4048_CHANNELS * 16;
    int64_t turns = (until - sensor->next_event) / turn_ns - 1;
    if (turns > 0)
        sensor->next_event += turns * turn_ns;
}
