/* What UltraChip's controllers share. */
#include "controllers/ultrachip/ultrachip.h"

const epd_controller_family epd_ultrachip = {
    .id = EPD_FAMILY_ULTRACHIP, .name = "ultrachip", .driver = &epd_ultrachip_driver,

    /* Waveforms */

    /* OTP */

    /* Captures */

};
