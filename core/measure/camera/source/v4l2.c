/* A V4L2 camera as a source. It streams from opening to closing, into mapped buffers. */
#include "measure/camera/source/v4l2.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "measure/camera/source/kinds.h"

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE
#define BUFFERS 4
#define POLL_MS 100
#define TIMEOUT_S 5
#define DAMAGED_FRAMES 8 /* in a row, before giving up */
#define EXPOSURE_UNITS_PER_MS 10.0
#define LEAST_LIMITED_BLACK 14 /* it is 16, with noise and a little light */
#define MOST_LIMITED_BLACK 26

#define FOCUSING_MS 3000
#define CONTROL_DELAY_FRAMES 4 /* until a sensor obeys a control */
#define DELIVERY_FRAMES 2      /* from the end of an exposure to a full buffer */

typedef struct {
    void *start;
    size_t length;
} mapping;

typedef struct {
    epd_source base;
    const epd_console *console;
    epd_v4l2_device device;
    epd_v4l2_controls controls;
    mapping buffers[VIDEO_MAX_FRAME];
    uint32_t count;
    int64_t settled_at_ns;
} camera;

static int64_t in_ms(const camera *c, double ms)
{
    return c->device.calls.now_ns(c->device.calls.user) + (int64_t)(ms * (double)EPD_NS_PER_MS);
}

static epd_status wait_until(const camera *c, int64_t then_ns, epd_error *err)
{
    for (int64_t left_ns; (left_ns = then_ns - in_ms(c, 0)) > 0;) {
        EPD_TRY(epd_console_check(c->console, err));
        c->device.calls.sleep_ns(c->device.calls.user, EPD_MIN(left_ns, POLL_MS * EPD_NS_PER_MS));
    }
    return EPD_OK;
}

static epd_status ask(const camera *c, unsigned long request, void *argument, const char *action,
                      epd_error *err)
{
    int number = epd_v4l2_ask(&c->device, request, argument);
    return number ? epd_v4l2_fail(&c->device, number, action, err) : EPD_OK;
}

static epd_status enqueue(const camera *c, uint32_t index, epd_error *err)
{
    struct v4l2_buffer buffer = {.index = index, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP};
    return ask(c, VIDIOC_QBUF, &buffer, "give a buffer to", err);
}

static int dequeue(const camera *c, struct v4l2_buffer *buffer)
{
    *buffer = (struct v4l2_buffer){.type = CAPTURE, .memory = V4L2_MEMORY_MMAP};
    int number = epd_v4l2_ask(&c->device, VIDIOC_DQBUF, buffer);
    return !number && buffer->index >= c->count ? EINVAL : number;
}

static epd_status start_stream(camera *c, epd_error *err)
{
    struct v4l2_requestbuffers request = {
        .count = BUFFERS, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP};
    int type = CAPTURE;

    EPD_TRY(ask(c, VIDIOC_REQBUFS, &request, "get buffers from", err));
    if (request.count == 0)
        return epd_v4l2_fail(&c->device, ENOMEM, "get buffers from", err);
    while (c->count < EPD_MIN(request.count, VIDEO_MAX_FRAME)) {
        struct v4l2_buffer buffer = {
            .index = c->count, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP};

        EPD_TRY(ask(c, VIDIOC_QUERYBUF, &buffer, "get buffers from", err));
        void *start = c->device.calls.mmap(c->device.calls.user, c->device.fd, buffer.length,
                                           buffer.m.offset);
        if (!start)
            return epd_v4l2_fail(&c->device, errno, "map the buffers of", err);
        c->buffers[c->count++] = (mapping){start, buffer.length};
        EPD_TRY(enqueue(c, buffer.index, err));
    }
    return ask(c, VIDIOC_STREAMON, &type, "start", err);
}

/* The driver keeps the oldest frames, which may be minutes old, and loses the newer ones. */
static epd_status drop_waiting_frames(const camera *c, epd_error *err)
{
    for (uint32_t i = 0; i < c->count; i++) {
        struct v4l2_buffer buffer;
        int number = dequeue(c, &buffer);

        if (number == EAGAIN)
            break;
        if (number)
            return epd_v4l2_fail(&c->device, number, "read from", err);
        EPD_TRY(enqueue(c, buffer.index, err));
    }
    return EPD_OK;
}

static epd_status wait_for_frame(const camera *c, struct v4l2_buffer *buffer, epd_error *err)
{
    int64_t deadline_ns = in_ms(c, TIMEOUT_S * 1000 + c->device.interval_ms);

    while (in_ms(c, 0) < deadline_ns) {
        EPD_TRY(epd_console_check(c->console, err));
        int events = c->device.calls.poll(c->device.calls.user, c->device.fd, POLL_MS);
        if (events < 0 && errno != EINTR)
            return epd_v4l2_fail(&c->device, errno, "wait for", err);

        int number = events > 0 ? dequeue(c, buffer) : EAGAIN;
        if (number == EAGAIN && events > 0 && !(events & POLLIN))
            number = events & POLLHUP ? ENODEV : EIO;
        if (number != EAGAIN)
            return number ? epd_v4l2_fail(&c->device, number, "read from", err) : EPD_OK;
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the camera %s gave no frame in %d s: plug it in again without a hub, or try a "
                    "smaller size",
                    c->device.path, TIMEOUT_S);
}

/* Timestamps would save the first wait, but drivers differ in what they mark. */
static epd_status grab(epd_source *source, epd_camera_frame *frame, epd_error *err)
{
    camera *c = (camera *)source;
    const struct v4l2_pix_format *format = &c->device.format;
    double exposure_ms = isnan(source->exposure_ms) ? c->device.interval_ms : source->exposure_ms;
    int64_t fresh_at_ns = in_ms(c, exposure_ms + DELIVERY_FRAMES * c->device.interval_ms);

    EPD_TRY(epd_frame_resize(frame, format->width, format->height, err));
    EPD_TRY(wait_until(c, EPD_MAX(fresh_at_ns, c->settled_at_ns), err));
    EPD_TRY(drop_waiting_frames(c, err));
    for (int attempt = 0; attempt < DAMAGED_FRAMES; attempt++) {
        struct v4l2_buffer buffer = {0};

        EPD_TRY(wait_for_frame(c, &buffer, err));
        const mapping *bytes = &c->buffers[buffer.index];
        bool is_whole = !(buffer.flags & V4L2_BUF_FLAG_ERROR) &&
                        buffer.bytesused <= bytes->length &&
                        epd_v4l2_decode(format, bytes->start, buffer.bytesused, frame);
        EPD_TRY(enqueue(c, buffer.index, err));
        if (is_whole)
            return epd_v4l2_controls_check(&c->controls, err);
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the camera %s gave %d damaged frames in a row: try another cable or port, or "
                    "a smaller size",
                    c->device.path, DAMAGED_FRAMES);
}

static void let_settle(camera *c)
{
    c->settled_at_ns = in_ms(c, (CONTROL_DELAY_FRAMES + DELIVERY_FRAMES) * c->device.interval_ms);
}

static epd_status set_exposure(epd_source *source, double exposure_ms, epd_error *err)
{
    camera *c = (camera *)source;
    epd_v4l2_control *control = epd_v4l2_control_of(&c->controls, V4L2_CID_EXPOSURE_ABSOLUTE);
    int number = epd_v4l2_control_set(
        &c->controls, control, fmin(exposure_ms, source->max_exposure_ms) * EXPOSURE_UNITS_PER_MS);

    if (number)
        return epd_v4l2_fail(&c->device, number, "set the exposure of", err);
    source->exposure_ms = control->value / EXPOSURE_UNITS_PER_MS;
    let_settle(c);
    return EPD_OK;
}

static json_t *describe(epd_source *source, epd_error *err)
{
    camera *c = (camera *)source;
    const struct v4l2_pix_format *format = &c->device.format;
    static const char *const names[2][2] = {{"mjpeg-limited", "mjpeg"}, {"yuyv", "yuyv-full"}};
    const char *format_name =
        names[format->pixelformat == V4L2_PIX_FMT_YUYV][epd_v4l2_is_full_range(format)];
    json_t *controls = epd_v4l2_controls_json(&c->controls, err);
    char card[sizeof c->device.about.card + 1];

    if (!controls)
        return NULL;
    epd_format(card, sizeof card, "%.*s", (int)sizeof card - 1, (const char *)c->device.about.card);
    json_t *about = json_pack(
        "{s:s, s:o, s:o, s:s, s:i, s:i, s:f, s:o?, s:b, s:o}", "source", "v4l2", "device",
        epd_json_string(c->device.path), "model", epd_json_string(card), "format", format_name,
        "width", (int)format->width, "height", (int)format->height, "interval_ms",
        c->device.interval_ms, "exposure_ms", epd_json_number(source->exposure_ms, -1), "locked",
        source->is_locked, "controls", controls);
    if (!about)
        epd_fail_memory(err);
    return about;
}

static void close_camera(epd_source *source)
{
    camera *c = (camera *)source;
    int type = CAPTURE;

    epd_v4l2_controls_restore(&c->controls);
    if (c->count)
        (void)epd_v4l2_ask(&c->device, VIDIOC_STREAMOFF, &type);
    for (uint32_t i = 0; i < c->count; i++)
        c->device.calls.munmap(c->device.calls.user, c->buffers[i].start, c->buffers[i].length);
    epd_v4l2_close(&c->device);
    free(c);
}

static const epd_source_ops manual_ops = {grab, set_exposure, describe, close_camera};
static const epd_source_ops automatic_ops = {grab, NULL, describe, close_camera};

/* The code, from 0 to 255, below which a tenth of the frame lies. */
static unsigned dark_code(const epd_camera_frame *frame)
{
    size_t counts[256] = {0}, pixels = (size_t)frame->width * frame->height;
    unsigned code = 0;

    for (size_t i = 0; i < pixels; i++)
        counts[frame->rgb[3 * i + 1] >> 8]++;
    for (size_t below = counts[0]; below < pixels / 10; below += counts[code])
        code++;
    return code;
}

/* uvcvideo never learns a camera's range, and many have the other one than their format implies.
 * Clipping at 235 would then go unseen, or all below 16 be lost. The shortest exposure shows where
 * black is, unless the light is very strong. */
static epd_status find_range(camera *c, epd_error *err)
{
    uint32_t *range = &c->device.format.quantization, reported = *range;
    epd_camera_frame frame = {0};

    EPD_TRY(set_exposure(&c->base, c->base.min_exposure_ms, err));
    *range = V4L2_QUANTIZATION_FULL_RANGE;
    epd_status status = grab(&c->base, &frame, err);
    unsigned black = status == EPD_OK ? dark_code(&frame) : 0;
    if (black >= LEAST_LIMITED_BLACK)
        *range = black <= MOST_LIMITED_BLACK ? V4L2_QUANTIZATION_LIM_RANGE : reported;
    epd_frame_free(&frame);
    return status;
}

static epd_status take_over_exposure(camera *c, epd_error *err)
{
    const epd_v4l2_control *control = epd_v4l2_control_of(&c->controls, V4L2_CID_EXPOSURE_ABSOLUTE);
    double first_ms = control->value / EXPOSURE_UNITS_PER_MS;

    c->base.ops = &manual_ops;
    c->base.min_exposure_ms = EPD_MAX(control->about.minimum, 1) / EXPOSURE_UNITS_PER_MS;
    c->base.max_exposure_ms =
        fmin(control->about.maximum, floor(c->device.interval_ms * EXPOSURE_UNITS_PER_MS)) /
        EXPOSURE_UNITS_PER_MS;
    EPD_TRY(find_range(c, err));
    return set_exposure(&c->base, first_ms, err);
}

/* A webcam may take seconds to start, and a control that is set before then can be lost. */
static epd_status wait_for_stream(const camera *c, epd_error *err)
{
    struct v4l2_buffer buffer = {0};

    EPD_TRY(wait_until(c, in_ms(c, DELIVERY_FRAMES * c->device.interval_ms), err));
    EPD_TRY(wait_for_frame(c, &buffer, err));
    return enqueue(c, buffer.index, err);
}

/* The stream starts first: some cameras reset their controls then, and none focuses without it. */
static epd_status start(camera *c, const char *spec, epd_error *err)
{
    epd_v4l2_request request;

    EPD_TRY(epd_v4l2_request_parse(&request, spec, err));
    EPD_TRY(epd_v4l2_open(&c->device, &request, err));
    epd_format(c->base.name, sizeof c->base.name, "%s", c->device.path);
    epd_v4l2_controls_find(&c->controls, &c->device);
    EPD_TRY(start_stream(c, err));
    EPD_TRY(wait_for_stream(c, err));

    const epd_v4l2_control *autofocus = epd_v4l2_control_of(&c->controls, V4L2_CID_FOCUS_AUTO);
    if (autofocus && autofocus->value && isnan(request.focus))
        EPD_TRY(wait_until(c, in_ms(c, FOCUSING_MS), err));
    EPD_TRY(epd_v4l2_controls_lock(&c->controls, &request, err));
    let_settle(c);
    c->base.is_locked = epd_v4l2_controls_are_locked(&c->controls);
    return epd_v4l2_exposure_is_manual(&c->controls) ? take_over_exposure(c, err) : EPD_OK;
}

epd_source *epd_source_open_v4l2(const char *spec, const epd_video_calls *calls,
                                 const epd_console *console, epd_error *err)
{
    camera *c = epd_alloc(1, sizeof *c, err);

    if (!c)
        return NULL;
    c->base = (epd_source){
        .ops = &automatic_ops, .exposure_ms = NAN, .min_exposure_ms = NAN, .max_exposure_ms = NAN};
    c->console = console;
    c->device = (epd_v4l2_device){.calls = *calls, .fd = -1};
    if (start(c, spec, err) != EPD_OK) {
        close_camera(&c->base);
        return NULL;
    }
    return &c->base;
}
