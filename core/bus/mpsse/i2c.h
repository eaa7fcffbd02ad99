/* An I2C master on an engine of its own: SCL on D0, and SDA on D1 and D2 joined. It does not
 * follow a target that stretches the clock. */
#ifndef EPD_BUS_MPSSE_I2C_H
#define EPD_BUS_MPSSE_I2C_H

#include "bus/mpsse/engine.h"

typedef struct {
    epd_mpsse engine;
    int64_t stop_ns; /* the earliest that the last transfer can have ended, by the link's clock */
} epd_i2c;

/* From START to STOP: a write, and then a read after a repeated START if `in_count` is not 0. */
typedef struct {
    const uint8_t *out;
    size_t out_count;
    uint8_t *in;
    size_t in_count;
} epd_i2c_transaction;

/* Takes a zeroed struct. Starts the engine, and frees the bus if a killed program left a target in
 * mid-byte. */
epd_status epd_i2c_start(epd_i2c *i2c, epd_link *link, epd_error *err);
void epd_i2c_release(epd_i2c *i2c);

/* All the transactions leave in one USB write, and their ACKs are checked afterwards. If a line
 * was held low, they are repeated once the bus is free. At most 200 bytes in all. */
epd_status epd_i2c_transfer(epd_i2c *i2c, uint8_t address, const epd_i2c_transaction *list,
                            size_t count, epd_error *err);

#endif
