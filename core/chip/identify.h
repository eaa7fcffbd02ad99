/* Finding out what is on a bus, without trusting anything about it. */
#ifndef EPD_CHIP_IDENTIFY_H
#define EPD_CHIP_IDENTIFY_H

#include "bus/bus.h"
#include "epdlab/probe.h"
#include "epdlab/profile.h"

/* All that a probe may send before it knows the controller. Each is an opcode of one family alone,
 * where it reads, measures or fills volatile memory. So a wrong guess at the family, from BUSY or
 * from noise, does no harm. */
enum {
    PROBE_UC_NEW_PLANE = 0x13,
    PROBE_UC_TEMPERATURE = 0x40,
    PROBE_UC_LOW_SUPPLY = 0x51,
    PROBE_UC_REVISION = 0x70,
    PROBE_UC_STATUS = 0x71,
    PROBE_UC_CRC = 0x72,
    PROBE_SSD_TEMPERATURE = 0x1B,
    PROBE_SSD_STATUS = 0x2F,
    PROBE_SSD_WRITE_LUT = 0x32,
    PROBE_SSD_READ_LUT = 0x33,
    PROBE_SSD_FILL_RAM = 0x47,
};

/* Parameters are 0xB0 to 0xCE, which would be no command to anyone if D/C failed. */
static inline uint8_t epd_probe_filler(size_t index)
{
    return (uint8_t)(0xB0 + index % 31);
}

typedef enum {
    EPD_PROBE_ADAPTER,
    EPD_PROBE_LOOP,
    EPD_PROBE_DATA_LINE,
    EPD_PROBE_BUSY,
    EPD_PROBE_CONTROLLER,
    EPD_PROBE_CHECKS,
} epd_probe_check;

typedef struct {
    const char *observed; /* one word; NULL if the check was not reached */
    char evidence[320];
    const char *advice; /* set for a fault, and only then */
} epd_probe_finding;

#define EPD_CHIP_BIT(chip) (1U << (chip))

struct epd_probe {
    epd_probe_finding findings[EPD_PROBE_CHECKS];
    epd_family family;
    uint8_t status;      /* of that family */
    unsigned candidates; /* of EPD_CHIP_BIT */
    epd_chip_id expected;
    char panel[128];
};

/* `profile` may be NULL. It is only compared with, and changes nothing that is sent. */
epd_status epd_identify(epd_bus *bus, const epd_profile *profile, epd_probe *probe, epd_error *err);

/* Its steps once the family has answered (identify_chip.c, identify_busy.c). The second also takes
 * an unknown family. */
epd_status epd_identify_chip(epd_bus *bus, epd_probe *probe, epd_error *err);
epd_status epd_identify_busy(epd_bus *bus, epd_probe *probe, epd_error *err);

/* Gives the controller a harmless job of that family, named in `job`, and sets `moved` if BUSY
 * leaves its resting level. */
epd_status epd_identify_provoke(epd_bus *bus, epd_family family, bool resting_high, bool *moved,
                                const char **job, epd_error *err);

/* Switches an UltraChip's high voltage on and off, and sets `answered` if BUSY moves. */
epd_status epd_identify_with_power(epd_bus *bus, bool *answered, epd_error *err);

/* After a reset, with BUSY high: whether the status reads as an UltraChip's or, where nothing can
 * be read, BUSY moves as one's does. With `powered`, the last try is to switch the high voltage on
 * and off, which sets it: unless the answer is yes, reset the panel then. */
epd_status epd_identify_is_ultrachip(epd_bus *bus, bool *powered, bool *is_one, epd_error *err);

/* Records a finding; the format gives its evidence. */
void epd_probe_note(epd_probe *probe, epd_probe_check check, const char *observed,
                    const char *advice, const char *format, ...) EPD_PRINTF(5, 6);

/* Whether a byte is what a line gives that nobody drives, or that is stuck. */
static inline bool epd_probe_is_silence(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

#endif
