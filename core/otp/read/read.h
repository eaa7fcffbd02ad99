/* Verification, as a burn and each method use it. */
#ifndef EPD_OTP_READ_READ_H
#define EPD_OTP_READ_READ_H

#include <jansson.h>

#include "chip/driver.h"
#include "epdlab/otp_verify.h"
#include "otp/image/content.h"
#include "otp/image/image.h"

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

/* Each family's way of reading. Both reset the controller first, and may leave it in a
 * state that only another reset ends. */

/* UltraChip: every byte, into an empty image. VPP must be off. */
epd_status epd_otp_read_raw(epd_chip *chip, epd_otp_image *image, epd_error *err);

/* Solomon: what loads at each temperature, and the options, into an empty content. */
epd_status epd_otp_recover(epd_chip *chip, epd_otp_content *content, epd_error *err);

/* Solomon: a short reply, read twice. */
epd_status epd_otp_read_field(epd_chip *chip, uint8_t opcode, uint8_t size, epd_otp_field *field,
                              epd_error *err);

/* Solomon: the initial code as a reset loads it, on a panel whose high voltage is off. */
epd_status epd_otp_read_initial_code(epd_panel *panel, epd_otp_field *code, epd_error *err);

/* Less than any waveform that could move ink. */
#define EPD_OTP_EMPTY_REFRESH_MS 50

/* SSD1673: how long a refresh to white takes from OTP at that temperature: 0 if there is none,
 * and NAN if the OTP was not loaded, so that nothing is known of it. */
epd_status epd_otp_time_refresh(epd_panel *panel, double celsius, double *busy_ms, epd_error *err);

/* The error for two reads of `what` that disagree. */
epd_status epd_otp_fail_unsteady(const char *what, epd_error *err);

#endif
