/* The UC8175. */
#include "controllers/ultrachip/ultrachip.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_uc8175 = {
    .id = EPD_CHIP_UC8175,
    .names = {"uc8175", "uc8175c", "il0323"},
    .family = &epd_ultrachip,

    /* Driving */
    .sources = 80,
    .gates = 160,
    .write_hz = 10e6,
    /* Its data takes 200 ns to come out, which leaves no margin at the 5 MHz of its cycle time. */
    .read_hz = 2e6,
    .rests_unchanged = true,
    .has_otp_differential = true,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
