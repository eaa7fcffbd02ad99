/* A camera in use, and what the bench does with it. */
#ifndef EPD_MEASURE_CAMERA_CAMERA_H
#define EPD_MEASURE_CAMERA_CAMERA_H

#include "epdlab/panel.h"
#include "measure/camera/rig.h"

/* What is known of the panel since it was opened. */
typedef struct {
    bool has_refreshed;
    const epd_image *shown; /* or NULL */
    bool is_clean;          /* a full refresh from OTP drew that */
} epd_glass_state;

/* What the camera needs of the bench. Each function takes `user`. */
typedef struct {
    const epd_profile *profile;
    const epd_console *console;
    void *user;
    epd_panel *(*open_panel)(void *user, epd_error *err);
    epd_glass_state (*glass)(void *user);
    epd_status (*sleep)(void *user, double seconds, epd_error *err);
} epd_camera_bench;

struct epd_camera {
    epd_camera_bench bench;
    epd_source *source;
    epd_meter *meter;
    epd_rig *rig;       /* of this run or the last, or NULL */
    bool has_looked;    /* for the last run's rig */
    bool is_ready;      /* the rig is that of the panel in place */
    bool has_new_panel; /* which needs the chart, even if it seems to lie as the last did */
    bool has_told_limits;
    unsigned refreshes;  /* that the last set-up took */
    double lamp;         /* at the last picture of the panel */
    epd_error postponed; /* of a set-up that nobody asked for */
};

/* Takes over the source, and closes it on failure. */
epd_meter *epd_meter_open_camera(const char *name, epd_source *source,
                                 const epd_camera_bench *bench, epd_error *err);

/* Sets up before a script's first picture, as it is too late at the first reading. A failure waits
 * for that reading. `previous` is what the script says the panel shows, or NULL. */
epd_status epd_camera_prepare(epd_camera *camera, const epd_image *previous, epd_error *err);

void epd_camera_forget_panel(epd_camera *camera);

/* With OTP's waveform if none is given, or `full` if that is blank; then lets the ink settle. */
epd_status epd_camera_show(epd_camera *camera, const epd_image *image, const epd_wave *waveform,
                           epd_error *err);
epd_status epd_camera_save_rig(const epd_camera *camera, epd_error *err);

/* What the chart's white reads as until a calibration: the sheet's typical white, if it has one. */
double epd_camera_assumed_white(const epd_camera *camera);

/* Looks for new glare where a full refresh from OTP has drawn the chart's own colours. */
epd_status epd_rig_check_glare(const epd_rig *rig, const epd_shot *shot, const epd_image *shown,
                               epd_error *err);

/* Finds `blur_px` from a shot of the chart, and fails if it is too much (blur.c). */
epd_status epd_rig_measure_blur(epd_rig *rig, const epd_shot *shot, epd_error *err);

/* `at` is on the panel. */
epd_status epd_camera_fail_glare(epd_point at, epd_error *err);

/* The mean of some frames, at this exposure if the source has that control. */
epd_status epd_camera_grab(epd_camera *camera, double exposure_ms, unsigned frames,
                           epd_camera_frame *frame, epd_error *err);

/* The longest exposure up to this one that shows no flicker, if the source has one. */
double epd_camera_steady_exposure(const epd_camera *camera, double period_ms, double exposure_ms);

/* Makes a rig, with its sizes zero, from the chart that the panel shows (survey.c). It keeps the
 * reference of the camera's rig if that still holds. */
epd_status epd_camera_survey(epd_camera *camera, const epd_chart *chart,
                             const epd_camera_options *options, epd_rig *rig, epd_error *err);

/* Chooses the exposure, finds the tone curve, and leaves `frame` at that exposure (exposure.c). */
epd_status epd_camera_expose(epd_camera *camera, const epd_chart *chart,
                             const epd_camera_options *options, epd_rig *rig,
                             epd_camera_frame *frame, epd_error *err);

#endif
