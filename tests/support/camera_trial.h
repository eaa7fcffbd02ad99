/* One virtual rig, measured with the camera and compared with the virtual bench's truth. */
#ifndef TESTS_SUPPORT_CAMERA_TRIAL_H
#define TESTS_SUPPORT_CAMERA_TRIAL_H

#include "epdlab/bench.h"
#include "epdlab/camera.h"

#define CAMERA_TRIAL_REGIONS 64

typedef struct {
    epd_bench *bench;
    epd_meter *meter;
    epd_camera *camera;
    const epd_profile *profile;
    char text[512];
    const char *settings[24];
} camera_bench;

/* `settings` are for the virtual bench, separated by spaces. `calibration` may be NULL. The caller
 * closes `bench`, even after a failure. */
epd_status camera_bench_open(camera_bench *rig, const char *panel, const char *settings,
                             const char *calibration, const epd_console *console, epd_error *err);
epd_status camera_bench_open_with(camera_bench *rig, epd_bench_options options,
                                  const char *settings, const epd_console *console, epd_error *err);

/* The middle of one of 8 by 8 patches. */
epd_window camera_trial_region(const epd_profile *profile, unsigned patch);

/* Errors in L*, as rms over the patches. */
typedef struct {
    double place_px;   /* the worst error of a corner of the panel, in its pixels */
    double difference; /* between two patches, with the truth scaled to the assumed white */
    double unscaled;   /* the same, against the truth as it is */
    double absolute, worst_absolute; /* after calibration */
    int greys;                       /* patches that are far from both black and white */
} camera_trial;

epd_status camera_trial_run(camera_bench *rig, camera_trial *trial, epd_error *err);

#endif
