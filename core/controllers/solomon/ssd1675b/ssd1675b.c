/* The SSD1675B. */
#include "controllers/solomon/solomon.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_ssd1675b = {
    .id = EPD_CHIP_SSD1675B,
    .names = {"ssd1675b"},
    .family = &epd_solomon,
    .other_revision = EPD_CHIP_SSD1675,

    /* Driving */
    .sources = 160,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
