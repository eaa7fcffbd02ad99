/* The virtual camera's lens and sensor: from the bench as it is now to a frame's bytes. */
#ifndef EPD_SIM_CAMERA_IMAGER_H
#define EPD_SIM_CAMERA_IMAGER_H

#include "epdlab/sim.h"

typedef struct sim_imager sim_imager;

typedef struct {
    unsigned binning;   /* 1 for the whole size, or 2 for half of it */
    double exposure_ms; /* NAN to let the camera choose */
    double gain;        /* 1 or more */
    bool auto_white_balance;
    bool is_full_range; /* 0 to 255, and not 16 to 235 */
    size_t row_bytes;
} sim_shot;

sim_imager *sim_imager_new(epd_error *err);
void sim_imager_free(sim_imager *imager);

/* Takes a frame whose exposure ends now, as YUYV by BT.601. */
epd_status sim_imager_shoot(sim_imager *imager, epd_sim *sim, const sim_shot *shot, uint8_t *yuyv,
                            epd_error *err);

/* In place: full-range YUYV without padding to a JPEG that lacks its Huffman tables, as a webcam's
 * does. Gives its size, or 0 if it is larger than the YUYV or there is no memory. */
size_t sim_mjpeg_encode(uint8_t *bytes, unsigned width, unsigned height);

/* The width of a binned frame, which YUYV needs to be even. */
static inline unsigned sim_binned_width(unsigned width, unsigned binning)
{
    return width / binning / 2 * 2;
}

#endif
