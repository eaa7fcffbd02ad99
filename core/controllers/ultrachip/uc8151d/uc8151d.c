/* The UC8151D. */
#include "controllers/ultrachip/ultrachip.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_uc8151d = {
    .id = EPD_CHIP_UC8151D,
    .names = {"uc8151d"},
    .family = &epd_ultrachip,
    .other_revision = EPD_CHIP_UC8151,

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
