#include "measure/opt4048/opt4048.h"

#include <math.h>

#include "base/common.h"

enum {
    REG_RESULTS = 0x00,
    REG_CONFIG = 0x0A,
    REG_INTERFACE = 0x0B,
    REG_FLAGS = 0x0C,
    REG_ID = 0x11,
};

enum {
    CONFIG_AT_RESET = 0x3208,
    CONFIG_QUICK_WAKE = 0x8000,
    CONFIG_LATCH = 0x0008,
    MODE_FRESH_AUTO_RANGE_SHOT = 0x0010,
    MODE_SHOT = 0x0020,
    INTERFACE_AT_RESET = 0x8011, /* burst reads are on */
    FLAG_OVERLOAD = 0x08,
    DEVICE_ID = 0x0821,
};

/* The shortest conversion resolves 9 bits. */
#define FULL_MANTISSA 0xFF800U

static epd_status write_register(epd_opt4048 *sensor, uint8_t number, unsigned value,
                                 epd_error *err)
{
    const uint8_t bytes[] = {number, (uint8_t)(value >> 8), (uint8_t)value};
    const epd_i2c_transaction write = {.out = bytes, .out_count = sizeof bytes};

    return epd_i2c_transfer(&sensor->i2c, sensor->address, &write, 1, err);
}

epd_status epd_opt4048_power_down(epd_opt4048 *sensor, epd_error *err)
{
    return write_register(sensor, REG_CONFIG, CONFIG_AT_RESET, err);
}

epd_status epd_opt4048_start(epd_opt4048 *sensor, epd_link *link, epd_error *err)
{
    uint8_t id[2];
    const epd_i2c_transaction read = {&(const uint8_t){REG_ID}, 1, id, sizeof id};

    EPD_TRY(epd_i2c_start(&sensor->i2c, link, err));
    EPD_TRY(epd_i2c_transfer(&sensor->i2c, sensor->address, &read, 1, err));
    if ((id[0] << 8 | id[1]) != DEVICE_ID)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the chip at I2C address 0x%02X on %s has the ID 0x%02X%02X, not an "
                        "OPT4048's 0x%04X: check the part, and that no other has its address",
                        sensor->address, link->name, id[0], id[1], (unsigned)DEVICE_ID);
    EPD_TRY(epd_opt4048_power_down(sensor, err));
    return write_register(sensor, REG_INTERFACE, INTERFACE_AT_RESET, err);
}

unsigned epd_opt4048_crc(uint32_t registers)
{
    /* The bits of exponent, mantissa and counter whose parity each bit of the CRC is. */
    static const uint32_t covered[] = {0xFFFFFFF0, 0xAAAAAAA0, 0x88888880, 0x08080800};
    unsigned crc = 0;

    for (unsigned bit = 0; bit < EPD_COUNT(covered); bit++)
        crc |= (unsigned)__builtin_parity(registers & covered[bit]) << bit;
    return crc;
}

static void unpack(const uint8_t *bytes, epd_opt4048_result *result)
{
    result->is_intact = true;
    for (size_t i = 0; i < OPT4048_CHANNELS; i++, bytes += 4) {
        uint32_t word = (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 |
                        (uint32_t)bytes[2] << 8 | bytes[3];

        result->channels[i].exponent = word >> 28;
        result->channels[i].mantissa = word >> 8 & 0xFFFFF;
        result->channels[i].counter = word >> 4 & 0xF;
        result->is_intact &= epd_opt4048_crc(word) == (word & 0xF);
    }
}

static unsigned config_for(const epd_opt4048_shot *shot)
{
    return (shot->stay_awake ? CONFIG_QUICK_WAKE : 0U) | shot->range << 10 | shot->time_code << 6 |
           (shot->range == OPT4048_AUTO_RANGE ? MODE_FRESH_AUTO_RANGE_SHOT : MODE_SHOT) |
           CONFIG_LATCH;
}

epd_status epd_opt4048_fetch(epd_opt4048 *sensor, epd_opt4048_result *result,
                             const epd_opt4048_shot *next, epd_error *err)
{
    unsigned config = next ? config_for(next) : 0;
    const uint8_t trigger[] = {REG_CONFIG, (uint8_t)(config >> 8), (uint8_t)config};
    uint8_t bytes[4 * OPT4048_CHANNELS], flags[2];
    const epd_i2c_transaction list[] = {
        {&(const uint8_t){REG_RESULTS}, 1, bytes, sizeof bytes},
        {&(const uint8_t){REG_FLAGS}, 1, flags, sizeof flags},
        {.out = trigger, .out_count = sizeof trigger},
    };

    EPD_TRY(epd_i2c_transfer(&sensor->i2c, sensor->address, list, next ? 3 : 2, err));
    unpack(bytes, result);
    result->overloaded = flags[1] & FLAG_OVERLOAD;
    return EPD_OK;
}

bool epd_opt4048_is_newer(const epd_opt4048_result *result, const epd_opt4048_result *before)
{
    for (size_t i = 0; i < OPT4048_CHANNELS; i++) {
        if (result->channels[i].counter == before->channels[i].counter)
            return false;
    }
    return true;
}

/* The flag has no CRC and there is one for four channels, so a full mantissa counts too. */
bool epd_opt4048_is_saturated(const epd_opt4048_result *result, unsigned range)
{
    for (size_t i = 0; i < OPT4048_CHANNELS; i++) {
        if (result->channels[i].exponent >= EPD_MIN(range, OPT4048_TOP_RANGE) &&
            result->channels[i].mantissa >= FULL_MANTISSA)
            return true;
    }
    return result->overloaded;
}

double epd_opt4048_code(const epd_opt4048_result *result, size_t channel)
{
    return ldexp(result->channels[channel].mantissa, (int)result->channels[channel].exponent);
}

void epd_opt4048_xyz(const epd_opt4048_result *result, double xyz[3])
{
    /* A row for each channel; the wideband one has no part in it. */
    static const double matrix[3][3] = {
        {2.34892992e-4, -1.89652390e-5, 1.20811684e-5},
        {4.07467441e-5, 1.98958202e-4, -1.58848115e-5},
        {9.28619404e-5, -1.69739553e-5, 6.74021520e-4},
    };

    for (size_t axis = 0; axis < 3; axis++) {
        xyz[axis] = 0;
        for (size_t channel = 0; channel < 3; channel++)
            xyz[axis] += epd_opt4048_code(result, channel) * matrix[channel][axis];
    }
}
