/* The virtual camera's settings. sim/settings.c has their units. */
#ifndef EPD_SIM_CAMERA_SETTINGS_H
#define EPD_SIM_CAMERA_SETTINGS_H

typedef enum {
    SIM_FORMAT_YUYV,
    SIM_FORMAT_YUYV_FULL,
    SIM_FORMAT_MJPEG,
    SIM_FORMAT_YUYV_UNMARKED, /* has the full range, and does not say so */
    SIM_FORMAT_MJPEG_LIMITED
} sim_format;

typedef enum {
    SIM_TONE_BY_SEED,
    SIM_TONE_SRGB,
    SIM_TONE_REC709,
    SIM_TONE_GAMMA,
    SIM_TONE_S_CURVE,
    SIM_TONE_KNEE,
    SIM_TONE_LINEAR /* never drawn: no webcam has it */
} sim_tone;

typedef enum {
    SIM_CAMERA_SOUND,
    SIM_CAMERA_AUTO_EXPOSURE, /* reports manual exposure, and goes on adjusting it */
    SIM_CAMERA_NO_MANUAL,     /* refuses manual exposure */
    SIM_CAMERA_NO_CONTROLS,
    SIM_CAMERA_ABSENT,
    SIM_CAMERA_PERMISSION,
    SIM_CAMERA_BUSY,
    SIM_CAMERA_UNPLUGGED,
    SIM_CAMERA_TIMEOUT,
    SIM_CAMERA_CORRUPT, /* every frame is damaged */
    SIM_CAMERA_GLITCH   /* two frames of every three are */
} sim_camera_fault;

/* A number that is NAN is drawn from the seed. */
typedef struct {
    double rotation, mirror, tilt, fill, distortion;
    double shading, drift, flicker, mains, stray;
    double noise, blur, marks, dust, glare, shift;
    unsigned width, height;  /* 0 to suit the panel */
    int format, tone, fault; /* of the enums above */
} sim_camera_settings;

#endif
