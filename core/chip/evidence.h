/* What each operation of a controller rests on, and which checks can be waived. */
#ifndef EPD_CHIP_EVIDENCE_H
#define EPD_CHIP_EVIDENCE_H

#include "epdlab/evidence.h"
#include "epdlab/profile.h"

typedef enum {
    EPD_OP_RESET,
    EPD_OP_REFRESH_OTP,
    EPD_OP_REFRESH_REGISTERS,
    EPD_OP_DIFFERENTIAL,
    EPD_OP_WINDOW,
    EPD_OP_INTERNAL_SENSOR,
    EPD_OP_EXTERNAL_SENSOR,
    EPD_OP_SENSOR_OFFSET,
    EPD_OP_FORCE_TEMPERATURE,
    EPD_OP_SENSE_VCOM,
    EPD_OP_READ_VCOM,
    EPD_OP_SET_VCOM,
    EPD_OP_SET_VCOM_OVER_OTP,
    EPD_OP_DATA_LINE,
    EPD_OP_STATUS,
    EPD_OP_PANEL_BREAK,
    EPD_OP_HV_READY,
    EPD_OP_LOW_SUPPLY,
    EPD_OP_RAM,
    EPD_OP_READ_OTP,
    EPD_OP_READ_WAVEFORM,
    EPD_OP_BURN_WAVEFORMS,
    EPD_OP_BURN_SPARE_BANK,
    EPD_OP_BURN_OPTIONS,
    EPD_OP_BURN_VCOM,
    EPD_OP_BURN_SENSED_VCOM,
    EPD_OP_BURN_INITIAL_CODE,
    EPD_OP_INTERNAL_VPP,
    EPD_OP_VPP_LATE,
    EPD_OP_BLANK_CHECK,
    EPD_OP_CONTROLLER,
    EPD_OP_END,
} epd_operation;

/* A list of these ends with EPD_OP_END. */
typedef struct epd_evidence {
    epd_operation operation;
    epd_evidence_level level;
    const char *unknown;  /* what no source says; may be NULL */
    const char *if_wrong; /* what follows if the guess is wrong; set with `unknown` */
    bool waivable;        /* a check that a good panel may fail because of the unknown */
} epd_evidence;

#define EPD_IF_BURN_IS_SLOW "a burn that needs over 20 s is cut off, reported and journalled"
#define EPD_READ_BACK_FAILS "the read-back fails the burn"

/* Never NULL. */
const epd_evidence *epd_evidence_of(epd_chip_id chip, epd_operation operation);
const char *epd_operation_name(epd_operation operation);

/* Reads the names that --waive takes, separated by commas, into a bit for each epd_operation. */
epd_status epd_waivers_parse(const epd_profile *profile, const char *const *lists, size_t count,
                             uint64_t *waived, epd_error *err);

/* Their names, as a list. */
struct json_t *epd_waivers_json(uint64_t waived);

/* The end of a message about a failed check: how to waive it, or "" if it cannot be waived. */
#define EPD_WAIVER_HINT_SIZE 192
const char *epd_waiver_hint(char text[EPD_WAIVER_HINT_SIZE], const epd_profile *profile,
                            epd_operation operation);

#endif
