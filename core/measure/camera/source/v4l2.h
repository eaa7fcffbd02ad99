/* The parts of a V4L2 camera: the device, its controls and the decoding of its frames. */
#ifndef EPD_MEASURE_CAMERA_SOURCE_V4L2_H
#define EPD_MEASURE_CAMERA_SOURCE_V4L2_H

#include <linux/videodev2.h>

#include "measure/camera/source.h"

/* What the spec asks for. A control that is NAN, or anything else that is 0, is left to us. */
typedef struct {
    char path[200];
    uint32_t width, height, pixel_format;
    double focus, gain, white_balance;
} epd_v4l2_request;

epd_status epd_v4l2_request_parse(epd_v4l2_request *request, const char *spec, epd_error *err);

typedef struct {
    epd_video_calls calls;
    int fd; /* -1 while closed */
    char path[200];
    struct v4l2_capability about;
    struct v4l2_pix_format format;
    double interval_ms; /* between frames */
} epd_v4l2_device;

/* Opens it and sets its format. Close it even if this fails. */
epd_status epd_v4l2_open(epd_v4l2_device *device, const epd_v4l2_request *request, epd_error *err);
void epd_v4l2_close(epd_v4l2_device *device);

/* An ioctl, tried again after a signal. Gives 0 or an errno value. */
int epd_v4l2_ask(const epd_v4l2_device *device, unsigned long request, void *argument);

/* Fails with the cause and cure of an errno value. `action` is such as "start". */
epd_status epd_v4l2_fail(const epd_v4l2_device *device, int number, const char *action,
                         epd_error *err);

#define EPD_V4L2_CONTROLS 18

typedef struct {
    struct v4l2_queryctrl about;
    bool exists, was_changed;
    int32_t before, value; /* when we came, and as last read back */
} epd_v4l2_control;

typedef struct {
    const epd_v4l2_device *device;
    epd_v4l2_control list[EPD_V4L2_CONTROLS];
} epd_v4l2_controls;

/* Finds which controls there are, and notes their values. */
void epd_v4l2_controls_find(epd_v4l2_controls *controls, const epd_v4l2_device *device);

/* NULL if the camera lacks it. */
epd_v4l2_control *epd_v4l2_control_of(epd_v4l2_controls *controls, uint32_t id);

/* Sets the nearest value that it has, and reads it back. Gives 0 or an errno value. */
int epd_v4l2_control_set(const epd_v4l2_controls *controls, epd_v4l2_control *control,
                         double value);

/* Fails only for a control that the request names. Ask the next two how far it got. */
epd_status epd_v4l2_controls_lock(epd_v4l2_controls *controls, const epd_v4l2_request *request,
                                  epd_error *err);
bool epd_v4l2_exposure_is_manual(epd_v4l2_controls *controls);
bool epd_v4l2_controls_are_locked(epd_v4l2_controls *controls);

/* Fails if another program has undone the lock. */
epd_status epd_v4l2_controls_check(const epd_v4l2_controls *controls, epd_error *err);

struct json_t *epd_v4l2_controls_json(const epd_v4l2_controls *controls, epd_error *err);
void epd_v4l2_controls_restore(epd_v4l2_controls *controls);

/* Whether luma goes from 0 to 255, and not from 16 to 235. */
bool epd_v4l2_is_full_range(const struct v4l2_pix_format *format);

/* Into a frame of the format's size. False if the bytes are short or damaged. */
bool epd_v4l2_decode(const struct v4l2_pix_format *format, const uint8_t *bytes, size_t size,
                     epd_camera_frame *frame);

#endif
