/* The SSD1680. */
#include "controllers/solomon/solomon.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_ssd1680 = {
    .id = EPD_CHIP_SSD1680,
    .names = {"ssd1680"},
    .family = &epd_solomon,

    /* Driving */
    .sources = 176,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .soft_reset_ms = 10,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
