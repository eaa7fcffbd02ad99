/* A frame with all that it takes to read the panel from it. */
#ifndef EPD_MEASURE_CAMERA_PHOTO_H
#define EPD_MEASURE_CAMERA_PHOTO_H

#include "measure/camera/rig.h"

struct epd_photo {
    epd_shot shot;
    epd_view view;
    epd_shading shading;
    double at_anchor[3], balance[3]; /* red, green and blue */
    double dark[3], gain[3];         /* X, Y and Z: a reading is gain times light less dark */
    double white_pct;                /* is drawn as nearly white */
    double blur_px;
    bool is_relative;
    float *pixels; /* made when first asked for */
    bool pixels_are_flat;
};

/* With no frame yet. It reads light as it is, until it is given a dark and a gain. */
epd_photo *epd_photo_new(const epd_rig *rig, epd_error *err);

/* X, Y and Z of a region, without any check. Gives the share of it that is clipped. */
double epd_photo_mean(const epd_photo *photo, const epd_window *region, double xyz[3]);

#endif
