/* Each family's way of reading. Both reset the controller first, and may leave it in a
 * state that only another reset ends. */
#ifndef EPD_OTP_READ_H
#define EPD_OTP_READ_H

#include "chip/driver.h"
#include "otp/content.h"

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
