/* Finding out what is on a bus, without trusting anything about it. */
#ifndef EPD_CHIP_PROBE_H
#define EPD_CHIP_PROBE_H

#include "bus/bus.h"
#include "controllers/controller.h"
#include "epdlab/probe.h"
#include "epdlab/profile.h"

/* How to probe one family. Until a controller has answered, only opcodes of that family alone may
 * be sent, which read, measure or fill volatile memory. So a wrong guess at the family, from BUSY
 * or from noise, does no harm. */
typedef struct epd_family_probe {
    uint8_t status_opcode;
    bool (*is_status)(uint8_t byte); /* after a reset */
    /* Narrows the candidates, and notes its evidence under EPD_PROBE_CONTROLLER. */
    epd_status (*identify)(epd_bus *bus, epd_probe *probe, epd_error *err);
    /* Gives the controller a harmless job, named in `job`, and sets `moved` if BUSY leaves its
     * resting level. `known` may be NULL. If there is no such job, `job` is left alone. */
    epd_status (*provoke)(epd_bus *bus, const epd_controller *known, bool resting_high, bool *moved,
                          const char **job, epd_error *err);
} epd_family_probe;

/* Parameters are 0xD3 to 0xDF, which would be no command to anyone if D/C failed. Nor would they
 * be one for the second chip of a cascade, whose opcodes have 0x80 added. No LUT's size is a
 * multiple of their number. */
#define EPD_PROBE_FILLERS 13
static inline uint8_t epd_probe_filler(size_t index)
{
    return (uint8_t)(0xD3 + index % EPD_PROBE_FILLERS);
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
    char advice[320]; /* for a fault; else empty */
} epd_probe_finding;

#define EPD_CHIP_BIT(chip) (1U << (chip))

struct epd_probe {
    epd_probe_finding findings[EPD_PROBE_CHECKS];
    const epd_controller_family *family; /* or NULL */
    uint8_t status;                      /* of that family */
    unsigned candidates;                 /* of EPD_CHIP_BIT */
    epd_chip_id expected;
    char panel[128];
};

/* `profile` may be NULL. It is only compared with, and says on which pin to listen. */
epd_status epd_identify(epd_bus *bus, const epd_profile *profile, epd_probe *probe, epd_error *err);

/* Sets the bus up to probe that family, which may be NULL. */
void epd_probe_speak_as(epd_bus *bus, const epd_controller_family *family);

/* epd_bus_try_reads() with the family's status. `expected` may be NULL. */
epd_status epd_probe_try_reads(epd_bus *bus, const epd_controller_family *family,
                               const epd_controller *expected, epd_error *err);

/* Drops the candidates that do not fit what was seen. Returns the one that is left, or NULL. */
const epd_controller *epd_probe_keep(epd_probe *probe,
                                     bool (*fits)(const epd_controller *controller, unsigned seen),
                                     unsigned seen);

/* Records a finding; the format gives its evidence. */
void epd_probe_note(epd_probe *probe, epd_probe_check check, const char *observed,
                    const char *advice, const char *format, ...) EPD_PRINTF(5, 6);

/* Whether a byte is what a line gives that nobody drives, or that is stuck. */
static inline bool epd_probe_is_silence(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

/* Two reads of one byte, since noise does not repeat itself. */
static inline bool epd_probe_is_answer(const uint8_t reply[2])
{
    return reply[0] == reply[1] && !epd_probe_is_silence(reply[0]);
}

/* No sheet says what a read gives that the controller lacks: nothing, or perhaps its status. */
static inline bool epd_probe_is_no_reply(const epd_probe *probe, uint8_t byte)
{
    return epd_probe_is_silence(byte) || byte == probe->status;
}

/* Whether the profile's controller is one that cannot be read. */
bool epd_probe_expects_silence(const epd_probe *probe);

#endif
