#ifndef EPD_MEASURE_OPT4048_OPT4048_H
#define EPD_MEASURE_OPT4048_OPT4048_H

#include "bus/mpsse/i2c.h"
#include "epdlab/link.h"
#include "epdlab/meter.h"

/* The registers of TI's OPT4048 colour sensor (data sheet SBOSA84). */

#define OPT4048_CHANNELS 4 /* X, Y, Z and wideband, converted in turn */
#define OPT4048_TOP_RANGE 6U
#define OPT4048_AUTO_RANGE 12U
#define OPT4048_MANTISSA_BITS 20

typedef struct {
    epd_i2c i2c;
    uint8_t address;
} epd_opt4048;

typedef struct {
    unsigned range;     /* each doubles the full scale, from 2254 lux */
    unsigned time_code; /* of the conversion time */
    bool stay_awake;    /* so that the next conversion starts at once */
} epd_opt4048_shot;

typedef struct {
    struct {
        unsigned exponent, counter;
        uint32_t mantissa;
    } channels[OPT4048_CHANNELS];
    bool is_intact; /* every CRC is right */
    bool overloaded;
} epd_opt4048_result;

/* Starts the bus, checks the ID, and stops whatever the sensor was doing. */
epd_status epd_opt4048_start(epd_opt4048 *sensor, epd_link *link, epd_error *err);
epd_status epd_opt4048_power_down(epd_opt4048 *sensor, epd_error *err);

/* Reads the last result and then, unless `next` is NULL, starts one conversion of each channel. */
epd_status epd_opt4048_fetch(epd_opt4048 *sensor, epd_opt4048_result *result,
                             const epd_opt4048_shot *next, epd_error *err);

/* Of one channel's two registers, the first in the high half. */
unsigned epd_opt4048_crc(uint32_t registers);

/* Whether every channel has been converted since `before`. */
bool epd_opt4048_is_newer(const epd_opt4048_result *result, const epd_opt4048_result *before);
bool epd_opt4048_is_saturated(const epd_opt4048_result *result, unsigned range);

/* Linear in light. */
double epd_opt4048_code(const epd_opt4048_result *result, size_t channel);
void epd_opt4048_xyz(const epd_opt4048_result *result, double xyz[3]);

/* The OPT4048 as a meter. Its spec is opt4048[:DEVICE][,address=N]. */

/* With no panel to keep clear of. Without a DEVICE it uses the only adapter's channel B. */
epd_meter *epd_meter_open_opt4048(const char *argument, const epd_console *console, epd_error *err);

/* Beside the panel's adapter, which is NULL for the only one. A `link` takes the place of any
 * adapter, and is closed with the meter, or now on failure. */
epd_meter *epd_meter_open_opt4048_beside(const char *argument, const char *panel_device,
                                         epd_link *link, const epd_console *console,
                                         epd_error *err);

#endif
