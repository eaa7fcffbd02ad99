/* Verification, as a burn and each method use it. */
#ifndef EPD_OTP_VERIFY_H
#define EPD_OTP_VERIFY_H

#include <jansson.h>

#include "chip/driver.h"
#include "epdlab/otp_verify.h"
#include "otp/image.h"

/* "read-back", "table read-back" or "timed refresh". */
const char *epd_otp_verify_method(epd_chip_id chip);

/* The same as a sentence, for a plan. */
const char *epd_otp_verify_method_text(epd_chip_id chip);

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

/* Solomon: the record that the wanted image plays at a temperature in sixteenths of a degree, or
 * -1. Then the last temperature up to which that stays so. */
int epd_verify_record_at(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2);
int epd_verify_record_end(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2);

/* The methods. */
epd_status epd_verify_raw(epd_panel *panel, epd_otp_verification *v, epd_error *err);
epd_status epd_verify_tables(epd_panel *panel, epd_otp_verification *v, epd_error *err);
epd_status epd_verify_timed(epd_panel *panel, epd_otp_verification *v, epd_error *err);

#endif
