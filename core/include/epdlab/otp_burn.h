/* Planning and burning OTP, which cannot be undone. docs/otp.md has the rules.
 *
 * Each function resets the controller and may turn the high voltage on. `result` gets an object for
 * the caller to free, also with most failures, or else NULL. */
#ifndef EPDLAB_OTP_BURN_H
#define EPDLAB_OTP_BURN_H

#include "epdlab/bench.h"
#include "epdlab/otp_plan.h"
#include "epdlab/otp_verify.h"

EPD_BEGIN_DECLS

/* Never raises VPP, and writes no file. EPD_ERR_FAILED if the burn is impossible. `image` may be
 * NULL, if the options ask for something. */
epd_status epd_bench_plan_otp(epd_bench *bench, const epd_otp_image *image,
                              const epd_otp_burn_options *options, struct json_t **result,
                              epd_error *err);

/* Checks, saves a backup, plans, asks, journals, burns, verifies and journals again. EPD_OK only if
 * the verification passed. Refused without epd_bus_allow_otp(). */
epd_status epd_bench_burn_otp(epd_bench *bench, const epd_otp_image *image,
                              const epd_otp_burn_options *options, struct json_t **result,
                              epd_error *err);

/* What became of this bench's last burn. The panel is read only if that burn is unfinished, and
 * then the state is also a notice. `folder` may be NULL. */
epd_status epd_bench_otp_status(epd_bench *bench, const char *folder, struct json_t **result,
                                epd_error *err);

/* epd_panel_verify_otp() on the bench's panel, after a notice if its last burn is unfinished. A
 * journal that cannot be read is a notice too. `folder` may be NULL. */
epd_otp_verification *epd_bench_verify_otp(epd_bench *bench, const epd_otp_image *image,
                                           const char *folder, epd_error *err);

EPD_END_DECLS
#endif
