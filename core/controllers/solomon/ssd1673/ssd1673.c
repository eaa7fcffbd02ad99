/* The SSD1673. */
#include "controllers/solomon/solomon.h"

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_ssd1673 = {
    .id = EPD_CHIP_SSD1673,
    .names = {"ssd1673", "ssd1673a", "il3895"},
    .family = &epd_solomon,

    /* Driving */
    .sources = 150,
    .gates = 250,
    .write_hz = 4e6,
    .read_hz = SSD_READ_HZ,
    .keeps_old_plane = true,
    .loads_at_refresh = true,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
