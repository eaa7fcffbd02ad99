/* Whether a panel's OTP holds an image. docs/otp.md says what each method can see. */
#ifndef EPDLAB_OTP_VERIFY_H
#define EPDLAB_OTP_VERIFY_H

#include "epdlab/otp.h"

EPD_BEGIN_DECLS

typedef struct epd_otp_verification epd_otp_verification;

/* Resets the controller and never raises VPP. A mismatch is a result, not a failure. The SSD1673
 * cannot be read, so it is refreshed at the ends of each range, which leaves the glass white. */
epd_otp_verification *epd_panel_verify_otp(epd_panel *panel, const epd_otp_image *image,
                                           epd_error *err);
void epd_otp_verification_free(epd_otp_verification *verification);

/* EPD_ERR_FAILED, with the first difference, unless something was checked and all of it agreed. */
epd_status epd_otp_verification_status(const epd_otp_verification *verification, epd_error *err);

/* `chip`, `passed`, `complete` (it passed, and all of the image was shown), `method`, `read_back`,
 * and the lists `checked`, `differences` and `not_checked`. */
struct json_t *epd_otp_verification_json(const epd_otp_verification *verification);

EPD_END_DECLS
#endif
