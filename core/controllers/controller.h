/* All that the driver knows of a controller. Each has one descriptor, in a folder of its own.
 * Other code asks the descriptor, and never which controller or family it has. What a descriptor
 * leaves out is refused. */
#ifndef EPD_CONTROLLERS_CONTROLLER_H
#define EPD_CONTROLLERS_CONTROLLER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "epdlab/chip_id.h"

/* What the controllers of one maker share. */
typedef struct {
    epd_family id;
    const char *name;
    const struct epd_driver *driver;

    /* Waveforms */

    /* OTP */

    /* Captures */

} epd_controller_family;

typedef struct {
    epd_chip_id id;
    const char *names[4]; /* ours, then those that it is also sold under */
    const epd_controller_family *family;
    epd_chip_id other_revision; /* which ships in the same panels */
    /* The minor version that added it; 0 for the first release. A file that fits several
     * controllers equally still means the one that it meant before the newer ones came. */
    int since;

    /* Driving */
    unsigned sources, gates;
    double write_hz, read_hz;
    bool has_red;
    bool has_otp_differential;
    bool rests_unchanged; /* it can hold pixels whose two bits agree at 0 V, with any waveform */
    bool keeps_old_plane; /* the old plane cannot be written: it is whatever was shown last */
    bool otp_waveforms_lack_vcom; /* they play at the VCOM that a reset loads */
    bool loads_at_refresh;        /* its datasheet loads from OTP only as a part of a refresh */
    unsigned soft_reset_ms;       /* to wait after a soft reset, whatever BUSY does */

    /* Waveforms */

    /* OTP */

    /* Captures */

} epd_controller;

/* Never NULL: an unknown ID gives a descriptor that has only a name. */
const epd_controller *epd_controller_of(epd_chip_id chip);

/* Each in turn, in the order of their IDs; NULL past the last. */
const epd_controller *epd_controller_at(size_t index);

/* Likewise for the families. */
const epd_controller_family *epd_controller_family_at(size_t index);

#endif
