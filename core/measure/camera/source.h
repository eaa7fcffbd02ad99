/* Where frames come from: a V4L2 camera, a command that takes a picture, or a file. */
#ifndef EPD_MEASURE_CAMERA_SOURCE_H
#define EPD_MEASURE_CAMERA_SOURCE_H

#include "base/video_calls.h"
#include "epdlab/console.h"

#define EPD_FRAME_FULL_SCALE 65535

/* Red, green and blue for each pixel, by rows from the top left. They are as the source encoded
 * them, so not linear in light. Whatever its depth and range, its black level is 0 and its largest
 * value is EPD_FRAME_FULL_SCALE. A grey picture has three equal values. */
typedef struct {
    uint16_t *rgb;
    unsigned width, height;
} epd_camera_frame;

static inline const uint16_t *epd_frame_at(const epd_camera_frame *frame, unsigned x, unsigned y)
{
    return frame->rgb + 3 * ((size_t)y * frame->width + x);
}

/* Gives a zeroed or used frame this size. What it then holds is undefined. */
epd_status epd_frame_resize(epd_camera_frame *frame, unsigned width, unsigned height,
                            epd_error *err);
void epd_frame_free(epd_camera_frame *frame);

/* A picture file, the right way up and with all its bits, into a zeroed or used frame. */
epd_status epd_frame_load(epd_camera_frame *frame, const char *path, epd_error *err);

typedef struct epd_source epd_source;

typedef struct {
    /* A picture that was exposed wholly after this call began, into a zeroed or used frame. Every
     * frame of a source has one size: a change is an error. */
    epd_status (*grab)(epd_source *source, epd_camera_frame *frame, epd_error *err);
    /* Takes the nearest time that the source has, and updates `exposure_ms`. The next frame has
     * it. NULL if the source has no such control. */
    epd_status (*set_exposure)(epd_source *source, double exposure_ms, epd_error *err);
    /* A new object, for records: the source, its format and its controls as read back now. */
    struct json_t *(*describe)(epd_source *source, epd_error *err);
    /* Gives a camera its earlier controls back, and frees the source. */
    void (*close)(epd_source *source);
} epd_source_ops;

/* An implementation has this as its first member. */
struct epd_source {
    const epd_source_ops *ops;
    char name[256];                          /* for messages: the device, command or file */
    double exposure_ms;                      /* as read back; NAN without set_exposure */
    double min_exposure_ms, max_exposure_ms; /* the same */
    /* The camera reports that its automatic controls are off. That can be untrue, and a command
     * or a file never says: only the frames can show it. */
    bool is_locked;
    bool is_slow; /* a frame takes seconds, or a person: do not ask for several to average */
};

/* `spec` is what follows "camera:", or "":
 *
 *     [DEVICE][,KEY=VALUE]...  V4L2: /dev/video2, 2, or nothing for the only camera. The keys are
 *                              size=1280x720, format=yuyv|mjpeg, focus, gain and white_balance
 *     command:LINE             a program that writes a picture to the file `{}`, or to its output
 *     file:PATH                a picture that is replaced for each frame, or a folder of new ones
 *
 * `calls` is NULL for the system's own, and is copied. */
epd_source *epd_source_open(const char *spec, const epd_video_calls *calls,
                            const epd_console *console, epd_error *err);

static inline void epd_source_close(epd_source *source)
{
    if (source)
        source->ops->close(source);
}

#endif
