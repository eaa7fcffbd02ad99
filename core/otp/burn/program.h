/* The steps of a burn. The caller must have planned and confirmed them. */
#ifndef EPD_OTP_PROGRAM_H
#define EPD_OTP_PROGRAM_H

#include "otp/burn/vpp.h"
#include "otp/image/image.h"

/* A controller that keeps everything at addresses has only the first. */
typedef enum {
    EPD_STEP_WAVEFORMS,
    EPD_STEP_OPTIONS, /* the display options and the user ID, which one command burns */
    EPD_STEP_VCOM,
    EPD_STEP_INITIAL_CODE,
    EPD_STEP_SPARE_BANK, /* only its selection, so that it can be checked */
    EPD_STEP_KINDS,
} epd_otp_step_kind;

typedef struct epd_otp_step {
    epd_otp_step_kind kind;

    /* WAVEFORMS. Bytes that are unknown or the maker's are sent blank. Where check codes pick the
     * bank, the whole address space is burned; a 0 over a check code disables its bank, and is
     * burned last, once the rest reads back right. Elsewhere only the bank that `spare` names is.
     */
    const epd_otp_image *image;

    /* Where a register picks them: first select the spare bank or the spare VCOM, for good. */
    bool spare;

    /* OPTIONS: the parameters of 0x37 and 0x38. They are added to the bits that the OTP holds, so
     * either may be absent. */
    epd_otp_field options, user_id;

    /* VCOM: this code; or, with `sense`, what the controller senses with the settings of `waveform`
     * (NULL for the panel's starter) in `seconds` (0 for the default). A sensed code that would
     * need a burned bit cleared is refused before it is burned, where the chip can be read. */
    uint8_t vcom_code;
    bool sense;
    int seconds;
    const epd_wave *waveform;

    epd_otp_field initial_code; /* the parameters of 0x09 */
} epd_otp_step;

/* "waveforms", "options", "vcom", "initial_code" or "spare_bank". */
const char *epd_otp_step_name(epd_otp_step_kind kind);

/* The evidence for its sequence; EPD_EVIDENCE_NONE if the chip has no such step. The layout's and
 * the internal VPP's come on top. */
const epd_evidence *epd_otp_step_evidence(epd_chip_id chip, const epd_otp_step *step);

/* Runs one step from a reset to a reset, with the burn guard open for its burn commands alone.
 * Success means that the sequence ran, not that cells changed: verify. `vpp` carries the source in
 * and what happened out, also on failure. `vcom_code` may be NULL; it gets the code that a VCOM
 * step burned, or -1 if there is none or it cannot be read. */
epd_status epd_otp_program(epd_panel *panel, const epd_otp_step *step, epd_vpp *vpp, int *vcom_code,
                           epd_error *err);

/* How often an image is sent before a failed check of it ends the burn. */
#define EPD_OTP_STAGINGS 3

#endif
