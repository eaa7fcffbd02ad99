/* Reading and verifying OTP, as a burn and the families' operations use them. */
#ifndef EPD_OTP_READ_READ_H
#define EPD_OTP_READ_READ_H

#include <jansson.h>

#include "chip/driver.h"
#include "epdlab/otp_verify.h"
#include "otp/image/content.h"
#include "otp/image/image.h"

typedef struct {
    const char *name; /* "read-back", "table read-back" or "timed refresh" */
    const char *text; /* the same as a sentence, for a plan */
    bool reads_back;
} epd_verify_method;

const epd_verify_method *epd_verify_method_of(epd_chip_id chip);

struct epd_otp_verification {
    epd_otp_image wanted;
    json_t *checked, *differences, *not_checked;
    size_t difference_count; /* which may be more than are listed */
    bool is_partial;         /* the image has bits that were not read back or otherwise shown */
    const char *advice;      /* ends the message of a failure; may be NULL */
    bool out_of_memory;
};

#define EPD_NO_ADDRESS (-1)

/* Adds a line to `checked` or `not_checked`. */
void epd_verify_note(epd_otp_verification *v, json_t *list, const char *format, ...)
    EPD_PRINTF(3, 4);

void epd_verify_differ(epd_otp_verification *v, const char *format, ...) EPD_PRINTF(2, 3);

/* A difference, unless the bytes are equal. */
void epd_verify_byte(epd_otp_verification *v, const char *what, long address, uint8_t expected,
                     uint8_t found);

/* The initial code as a reset loads it. Turns the high voltage off. */
epd_status epd_otp_read_initial_code(epd_panel *panel, epd_otp_field *code, epd_error *err);

/* As epd_panel_read_otp(), decoded, and with the findings of a recovery. */
epd_otp_content *epd_panel_read_otp_content(epd_panel *panel, epd_error *err);

/* A refresh shorter than this played no waveform that could move ink. */
#define EPD_OTP_EMPTY_REFRESH_MS 50

/* The error for two reads of `what` that disagree. */
epd_status epd_otp_fail_reads_differ(const char *what, epd_error *err);

#endif
