/* What Solomon's controllers share. */
#include "controllers/solomon/solomon.h"

const epd_controller_family epd_solomon = {
    .id = EPD_FAMILY_SOLOMON, .name = "solomon", .driver = &epd_solomon_driver,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
