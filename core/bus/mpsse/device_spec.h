/* Which adapter the user means, in libftdi's or pyftdi's spelling. */
#ifndef EPD_BUS_DEVICE_SPEC_H
#define EPD_BUS_DEVICE_SPEC_H

#include "epdlab/error.h"

#define EPD_SERIAL_SIZE 64
#define EPD_ANY (-1)

typedef struct {
    int vendor, product;
    int bus, address;
    int index; /* among the adapters that match the rest */
    char serial[EPD_SERIAL_SIZE];
    int channel; /* 0 is A */
} epd_device_spec;

/* What the text leaves open is EPD_ANY, or an empty serial. NULL leaves everything open. */
epd_status epd_device_spec_parse(const char *text, epd_device_spec *spec, epd_error *err);

#endif
