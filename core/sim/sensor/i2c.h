/* An I2C bus with pull-ups on an engine's pins, and the port of the light sensor on it.
 * SCL is D0, and SDA is D1 and D2 joined. */
#ifndef EPD_SIM_SENSOR_I2C_H
#define EPD_SIM_SENSOR_I2C_H

#include "sim/sensor/opt4048.h"
#include "sim/settings.h"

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
