/* FTDI adapters with an MPSSE engine: FT232H, FT2232H and FT4232H, through libftdi. */
#ifndef EPDLAB_ADAPTER_H
#define EPDLAB_ADAPTER_H

#include "epdlab/link.h"

EPD_BEGIN_DECLS

/* The adapters that are plugged in, an item per MPSSE channel: `device` (a spec that selects it),
 * `adapter`, `channel`, `serial`, `description`, and `problem` if it cannot be opened. */
struct json_t *epd_adapter_list(epd_error *err);

/* Opens a channel, for epd_link_close() to end. `device` is NULL for the only adapter, or:
 *
 *     ftdi://ftdi:232h:FT1ABC/1     pyftdi's URL, whose last number is the channel
 *     s:0x0403:0x6010:FT1ABC/B      libftdi's s:, i: or d: string, with an optional /A or /B
 *     FT1ABC                        a serial number, with an optional /A or /B
 */
epd_link *epd_adapter_open(const char *device, epd_error *err);

EPD_END_DECLS
#endif
