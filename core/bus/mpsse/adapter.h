/* What the code that opens a bench needs of FTDI adapters, beyond epdlab/adapter.h. */
#ifndef EPD_BUS_MPSSE_ADAPTER_H
#define EPD_BUS_MPSSE_ADAPTER_H

#include "epdlab/adapter.h"

#define EPD_SERIAL_SIZE 64
#define EPD_ANY (-1)

/* Which adapter the user means, in libftdi's or pyftdi's spelling. */
typedef struct {
    int vendor, product;
    int bus, address;
    int index; /* among the adapters that match the rest */
    char serial[EPD_SERIAL_SIZE];
    int channel; /* 0 is A */
} epd_device_spec;

/* What the text leaves open is EPD_ANY, or an empty serial. NULL leaves everything open. */
epd_status epd_device_spec_parse(const char *text, epd_device_spec *spec, epd_error *err);

/* A second link, for an instrument: opens `device`, or with NULL the other channel of the panel's
 * adapter. Refuses the panel's own channel, where a restart would let VPP enable float.
 * `panel_device` is NULL for the only one. */
epd_link *epd_adapter_open_beside(const char *panel_device, const char *device, epd_error *err);

/* Reads "D0" to "D7", "C0" to "C7", or "none". */
bool epd_pin_parse(const char *name, int *pin);

/* Of the libftdi that is loaded, as "1.5". */
const char *epd_adapter_library_version(void);

#endif
