/* The UC8151. */
#include "controllers/ultrachip/ultrachip.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_uc8151 = {
    .id = EPD_CHIP_UC8151,
    .names = {"uc8151", "uc8151c", "il0373"},
    .family = &epd_ultrachip,
    .other_revision = EPD_CHIP_UC8151D,

    /* Driving */
    .sources = 160,
    .gates = 296,
    .write_hz = 10e6,
    .read_hz = 6.6e6,
    .has_red = true,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
