/* The real V4L2 source on a virtual bench, for the tests of either. */
#ifndef TESTS_SUPPORT_LENS_H
#define TESTS_SUPPORT_LENS_H

#include "measure/camera/source.h"
#include "sim/bench.h"
#include "sim/camera/truth.h"
#include "support/bench.h"
#include "support/rig.h"

/* Settings that leave nothing between the glass and the counts. Later ones override them. */
#define PLAIN_LENS                                                                                 \
    "camera_size=320x240 camera_tone=linear camera_shading=0 camera_drift=0 camera_flicker=0 "     \
    "camera_stray=0 camera_noise=0.5 "

typedef struct {
    test_rig *rig;
    epd_sim *sim;
    epd_video_calls calls;
    epd_source *source;
    epd_camera_frame frame;
} test_lens;

/* A panel of 104x212 in black, white and red. The camera is not yet open. */
test_lens lens_new(const char *settings);

/* Opens it, and sets an exposure that shows white at about two thirds of full scale. */
void lens_open(test_lens *lens, const char *spec);
void lens_expose(test_lens *lens, double exposure_ms);
void lens_grab(test_lens *lens);
void lens_free(test_lens *lens);

/* The mean of one channel, from 0 to 1, over a square on the panel's plane. */
double lens_level(const test_lens *lens, sim_point centre, double side, int channel);

#endif
