/* A second link, for an instrument. */
#ifndef EPD_BUS_ADAPTER_LINK_H
#define EPD_BUS_ADAPTER_LINK_H

#include "epdlab/adapter.h"

/* Opens `device`, or with NULL the other channel of the panel's adapter. Refuses the panel's own
 * channel, where a restart would let VPP enable float. `panel_device` is NULL for the only one. */
epd_link *epd_adapter_open_beside(const char *panel_device, const char *device, epd_error *err);

/* Reads "D0" to "D7", "C0" to "C7", or "none". */
bool epd_pin_parse(const char *name, int *pin);

/* Of the libftdi that is loaded, as "1.5". */
const char *epd_adapter_library_version(void);

#endif
