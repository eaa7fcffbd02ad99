/* The SSD1675. */
#include "controllers/solomon/solomon.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_ssd1675 = {
    .id = EPD_CHIP_SSD1675,
    .names = {"ssd1675", "ssd1675a", "il3897"},
    .family = &epd_solomon,
    .other_revision = EPD_CHIP_SSD1675B,

    /* Driving */
    .sources = 160,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .otp_waveforms_lack_vcom = true,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
