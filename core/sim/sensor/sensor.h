/* A virtual OPT4048 colour sensor behind its I2C port, after TI's data sheet SBOSA84. */
#ifndef EPD_SIM_SENSOR_SENSOR_H
#define EPD_SIM_SENSOR_SENSOR_H

#include "sim/settings.h"
#include "sim/twin.h"

#define SIM_OPT4048_ADDRESS 0x44
#define SIM_OPT4048_CHANNELS 4

typedef struct {
    sim_record *record;
    uint16_t registers[0x12];
    /* The port. */
    uint8_t pointer, cursor; /* as written, and as a burst has moved it on */
    unsigned bytes;          /* since the address */
    uint16_t word;           /* on its way in or out */
    /* The converter. It looks half-way through a conversion, and reports at the end. */
    int64_t next_event; /* INT64_MAX in standby */
    unsigned channel, ranges[SIM_OPT4048_CHANNELS];
    bool has_looked, overloaded;
    double codes;
} sim_opt4048;

/* Also resets it. */
void sim_opt4048_init(sim_opt4048 *sensor, sim_record *record);

/* A transfer: its address has been acknowledged; its bytes; the STOP. */
void sim_opt4048_begin(sim_opt4048 *sensor);
void sim_opt4048_write(sim_opt4048 *sensor, int64_t now, uint8_t byte);
uint8_t sim_opt4048_read(sim_opt4048 *sensor);
void sim_opt4048_stop(sim_opt4048 *sensor);

/* Of one channel. */
int64_t sim_opt4048_conversion_ns(const sim_opt4048 *sensor);

/* At `next_event` call the first unless `has_looked`, and else the second. The light is CIE XYZ
 * with Y in lux. */
void sim_opt4048_look(sim_opt4048 *sensor, const double light[3]);
void sim_opt4048_report(sim_opt4048 *sensor);

/* Counts, without making them, the conversions that will have been overwritten by `until`. */
void sim_opt4048_skip(sim_opt4048 *sensor, int64_t until);

unsigned sim_opt4048_crc(unsigned exponent, uint32_t mantissa, unsigned counter);

/* An I2C bus with pull-ups on an engine's pins, and the port of the light sensor on it.
 * SCL is D0, and SDA is D1 and D2 joined. */

typedef enum {
    SIM_I2C_IDLE, /* until the next START */
    SIM_I2C_ADDRESS,
    SIM_I2C_GENERAL_CALL,
    SIM_I2C_RECEIVING,
    SIM_I2C_SENDING
} sim_i2c_phase;

typedef struct {
    sim_pins pins;
    const sim_settings *settings;
    sim_opt4048 *sensor;
    uint16_t high, low;              /* the pins that the engine drives each way */
    sim_i2c_phase phase, next_phase; /* of this byte, and of the one after it */
    unsigned clocks;                 /* of this byte's nine */
    uint8_t byte;
    bool pulling; /* the sensor holds SDA low */
    int64_t rose_at, fell_at, sda_at, stopped_at;
} sim_i2c;

void sim_i2c_init(sim_i2c *bus, const sim_settings *settings, sim_opt4048 *sensor);

#endif
