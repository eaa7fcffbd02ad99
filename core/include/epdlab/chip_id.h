/* The controllers, by name. */
#ifndef EPDLAB_CHIP_ID_H
#define EPDLAB_CHIP_ID_H

#include "epdlab/error.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_CHIP_UNKNOWN,
    EPD_CHIP_UC8151, /* also sold as IL0373 and UC8151C */
    EPD_CHIP_UC8151D,
    EPD_CHIP_UC8175,
    EPD_CHIP_SSD1673,
    EPD_CHIP_SSD1675, /* also sold as IL3897 and SSD1675A */
    EPD_CHIP_SSD1675B,
    EPD_CHIP_SSD1680,
    EPD_CHIP_SSD1619A,
    EPD_CHIP_SSD1681,
    EPD_CHIP_SSD1677,
    EPD_CHIP_SSD1683,
    EPD_CHIP_UC8176, /* also sold as IL0398 */
    EPD_CHIP_UC8179, /* also sold as GD7965 */
    EPD_CHIP_UC8253,
    EPD_CHIP_SSD1608, /* also sold as IL3820 */
    EPD_CHIP_END,     /* one past the last; grows when a controller is added */
} epd_chip_id;

typedef enum {
    EPD_FAMILY_UNKNOWN,
    EPD_FAMILY_ULTRACHIP,
    EPD_FAMILY_SOLOMON,
} epd_family;

/* Takes any letter case, and the other names that a controller is sold under. */
epd_status epd_chip_parse(const char *name, epd_chip_id *chip, epd_error *err);
const char *epd_chip_name(epd_chip_id chip);
epd_family epd_chip_family(epd_chip_id chip);

/* "ultrachip" or "solomon"; NULL if unknown. */
const char *epd_family_name(epd_family family);

/* The other revision that ships in the same panels (uc8151 and uc8151d), or EPD_CHIP_UNKNOWN. */
epd_chip_id epd_chip_other_revision(epd_chip_id chip);

EPD_END_DECLS
#endif
