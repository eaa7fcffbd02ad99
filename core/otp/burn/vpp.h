/* The programming voltage. The transfer that holds a burn command also switches it off. */
#ifndef EPD_OTP_VPP_H
#define EPD_OTP_VPP_H

#include "chip/driver.h"

typedef enum {
    EPD_VPP_PIN,      /* the station's enable pin */
    EPD_VPP_OPERATOR, /* a person, who is asked through the console */
    EPD_VPP_INTERNAL, /* the controller's own; its evidence is EPD_OP_INTERNAL_VPP */
} epd_vpp_source;

/* "pin", "operator" or "internal". */
const char *epd_vpp_source_name(epd_vpp_source source);

/* The pin if the station has one, else the operator. */
epd_vpp_source epd_vpp_external_source(const epd_bus *bus);

/* Whether this source can serve. Sends nothing; asks the operator, if that is the source, to
 * confirm that VPP is off. EPD_ERR_FAILED if nobody answers. Call it once before the steps. */
epd_status epd_vpp_check(const epd_chip *chip, epd_vpp_source source, epd_error *err);

typedef struct epd_vpp {
    epd_vpp_source source;
    bool late;        /* epd_vpp_raise() does nothing; its evidence is EPD_OP_VPP_LATE */
    bool on;          /* raised, and not yet lowered */
    unsigned windows; /* how often VPP may have been on; while 0, the OTP is unchanged */
    bool may_be_on;   /* a fault kept it from being turned off, and the error says so */
} epd_vpp;

/* Switches an outside VPP on ahead of a sequence. `name` is for messages. */
epd_status epd_vpp_raise(epd_chip *chip, epd_vpp *vpp, const char *name, epd_error *err);

/* VPP on unless it is, the burn command, its wait, and VPP off. With `more_follows`, a VPP that
 * was raised ahead stays on for the sequence's next burn command. */
epd_status epd_vpp_burn(epd_chip *chip, epd_vpp *vpp, uint8_t opcode, const char *name,
                        bool more_follows, epd_error *err);

/* Ends every sequence. If a fault has left VPP on, drives it off; the caller then resets the
 * controller. Returns `status`, or an error if VPP may still be on. */
epd_status epd_vpp_finish(epd_chip *chip, epd_vpp *vpp, epd_status status, epd_error *err);

#endif
