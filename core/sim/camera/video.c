/* A stand-in for a V4L2 capture device, after the kernel's userspace-api/media/v4l. Where that lets
 * a driver refuse or forgive, it refuses. Each request gives 0 or an errno value. */
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "sim/bench.h"
#include "sim/camera/controls.h"
#include "sim/camera/imager.h"
#include "sim/camera/truth.h"

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE
#define VIDEO_FD 1000
#define METADATA_FD 1001
#define MAX_BUFFERS 3 /* fewer than programs usually ask for */
#define ROW_PADDING 32U
#define OFFSET_STEP (UINT32_C(1) << 26)
#define CONTROL_DELAY_FRAMES 3

static const uint32_t rates_hz[] = {30, 15, 5};

typedef struct {
    uint8_t *bytes;
    bool is_mapped, is_queued;
    struct v4l2_buffer done;
} buffer;

struct sim_video {
    epd_sim *sim;
    sim_imager *imager;
    bool is_open, is_streaming;
    struct v4l2_pix_format format;
    unsigned binning;
    uint32_t rate_hz;
    sim_controls controls, in_effect;
    int64_t in_effect_at; /* when the sensor takes over the controls */

    buffer buffers[MAX_BUFFERS];
    uint32_t count;
    uint32_t queue[MAX_BUFFERS], queued, filled; /* the first `filled` wait for the program */
    int64_t next_frame_at;
    uint32_t sequence, shots;
};

typedef struct sim_video sim_video;

static sim_camera_fault fault_of(const sim_video *video)
{
    return (sim_camera_fault)video->sim->settings.camera.fault;
}

static int64_t now_ns(void *user)
{
    epd_sim *sim = user;

    if (sim->driven_at_pins)
        sim_present(sim);
    return sim_host_now(&sim->host);
}

static void sleep_ns(void *user, int64_t duration_ns)
{
    epd_sim *sim = user;
    sim_host_wait_until(&sim->host, now_ns(sim) + duration_ns);
}

/* Formats. */

static int describe_device(int fd, struct v4l2_capability *about)
{
    const uint32_t common = V4L2_CAP_STREAMING | V4L2_CAP_EXT_PIX_FORMAT;

    *about = (struct v4l2_capability){
        .driver = "sim",
        .card = "virtual camera",
        .bus_info = "platform:sim",
        .capabilities =
            common | V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE | V4L2_CAP_DEVICE_CAPS,
        .device_caps = common | (fd == VIDEO_FD ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_META_CAPTURE)};
    return 0;
}

static bool offers(const sim_video *video, uint32_t pixel_format)
{
    int best = video->sim->settings.camera.format;

    return pixel_format == V4L2_PIX_FMT_MJPEG ||
           (pixel_format == V4L2_PIX_FMT_YUYV && best != SIM_FORMAT_MJPEG &&
            best != SIM_FORMAT_MJPEG_LIMITED);
}

static int list_format(const sim_video *video, struct v4l2_fmtdesc *entry)
{
    uint32_t pixel_format = entry->index ? V4L2_PIX_FMT_YUYV : V4L2_PIX_FMT_MJPEG;

    if (entry->type != CAPTURE || entry->index > 1 || !offers(video, pixel_format))
        return EINVAL;
    entry->pixelformat = pixel_format;
    entry->flags = entry->index ? 0 : V4L2_FMT_FLAG_COMPRESSED;
    epd_format((char *)entry->description, sizeof entry->description, "%s",
               entry->index ? "YUYV 4:2:2" : "Motion-JPEG");
    return 0;
}

static struct v4l2_frmsize_discrete size_at(const sim_video *video, unsigned binning)
{
    sim_rig rig = sim_true_rig(video->sim);
    return (struct v4l2_frmsize_discrete){sim_binned_width(rig.is.width, binning),
                                          rig.is.height / binning};
}

static int list_size(const sim_video *video, struct v4l2_frmsizeenum *entry)
{
    if (entry->index > 1 || !offers(video, entry->pixel_format))
        return EINVAL;
    entry->type = V4L2_FRMSIZE_TYPE_DISCRETE;
    entry->discrete = size_at(video, 2 - entry->index);
    return 0;
}

/* A driver never refuses a format: it changes it to one that it has. */
static void take_format(sim_video *video, const struct v4l2_pix_format *asked)
{
    bool is_yuyv = asked->pixelformat == V4L2_PIX_FMT_YUYV && offers(video, V4L2_PIX_FMT_YUYV);
    bool is_full = video->sim->settings.camera.format == SIM_FORMAT_YUYV_FULL;

    video->binning = asked->width < size_at(video, 1).width * 3 / 4 ? 2 : 1;
    struct v4l2_frmsize_discrete size = size_at(video, video->binning);
    video->format = (struct v4l2_pix_format){
        .width = size.width,
        .height = size.height,
        .pixelformat = is_yuyv ? V4L2_PIX_FMT_YUYV : V4L2_PIX_FMT_MJPEG,
        .field = V4L2_FIELD_NONE,
        .bytesperline = is_yuyv ? 2 * size.width + ROW_PADDING : 0,
        .sizeimage = (2 * size.width + ROW_PADDING) * size.height,
        .colorspace = V4L2_COLORSPACE_SRGB,
        .priv = V4L2_PIX_FMT_PRIV_MAGIC,
        .quantization = is_full ? V4L2_QUANTIZATION_FULL_RANGE : V4L2_QUANTIZATION_DEFAULT};
    video->rate_hz = rates_hz[0];
}

static int exchange_format(sim_video *video, struct v4l2_format *format, bool sets)
{
    if (format->type != CAPTURE)
        return EINVAL;
    if (sets && (video->count || fault_of(video) == SIM_CAMERA_BUSY))
        return EBUSY;
    if (sets)
        take_format(video, &format->fmt.pix);
    format->fmt.pix = video->format;
    return 0;
}

static int exchange_rate(sim_video *video, struct v4l2_streamparm *parameters, bool sets)
{
    struct v4l2_fract asked = parameters->parm.capture.timeperframe;

    if (parameters->type != CAPTURE)
        return EINVAL;
    if (sets && video->is_streaming)
        return EBUSY;
    for (size_t i = 0; sets && i < EPD_COUNT(rates_hz); i++)
        if (i == 0 || (uint64_t)asked.numerator * (rates_hz[i - 1] + rates_hz[i]) >
                          (uint64_t)asked.denominator * 2)
            video->rate_hz = rates_hz[i];
    parameters->parm.capture = (struct v4l2_captureparm){.capability = V4L2_CAP_TIMEPERFRAME,
                                                         .timeperframe = {1, video->rate_hz}};
    return 0;
}

/* Frames. */

static int64_t interval_ns(const sim_video *video)
{
    return EPD_NS_PER_S / video->rate_hz;
}

static void follow_controls(sim_video *video)
{
    if (now_ns(video->sim) >= video->in_effect_at)
        video->in_effect = video->controls;
}

static int set_control(sim_video *video, const struct v4l2_control *control)
{
    follow_controls(video);
    video->in_effect_at = now_ns(video->sim) + CONTROL_DELAY_FRAMES * interval_ns(video);
    return sim_control_set(&video->controls, fault_of(video), control);
}

static sim_shot shot_of(const sim_video *video)
{
    const sim_controls *controls = &video->in_effect;
    int best = video->sim->settings.camera.format;
    bool is_yuyv = video->format.pixelformat == V4L2_PIX_FMT_YUYV;
    bool is_manual = sim_control_value(controls, V4L2_CID_EXPOSURE_AUTO) == V4L2_EXPOSURE_MANUAL &&
                     fault_of(video) != SIM_CAMERA_AUTO_EXPOSURE;
    /* The control reads back as it was set, but no exposure is longer than a frame. */
    double exposure_ms = fmin(sim_control_value(controls, V4L2_CID_EXPOSURE_ABSOLUTE) / 10.0,
                              1000.0 / video->rate_hz);

    return (sim_shot){
        .binning = video->binning,
        .exposure_ms = is_manual ? exposure_ms : NAN,
        .gain = 1 + sim_control_value(controls, V4L2_CID_GAIN) / 64.0,
        .auto_white_balance = sim_control_value(controls, V4L2_CID_AUTO_WHITE_BALANCE) != 0,
        .is_full_range = is_yuyv ? best != SIM_FORMAT_YUYV : best != SIM_FORMAT_MJPEG_LIMITED,
        .row_bytes = is_yuyv ? video->format.bytesperline : 2 * video->format.width};
}

/* Lost packets leave a frame short. The driver does not always notice. */
static void damage(sim_video *video, buffer *b)
{
    uint32_t turn = video->shots++ % 3;

    if (fault_of(video) != SIM_CAMERA_CORRUPT &&
        (fault_of(video) != SIM_CAMERA_GLITCH || turn == 2))
        return;
    memset(b->bytes + b->done.bytesused / 2, 0, b->done.bytesused / 2);
    if (turn == 0)
        b->done.flags |= V4L2_BUF_FLAG_ERROR;
    else
        b->done.bytesused /= 2;
}

static void photograph(sim_video *video, buffer *b)
{
    epd_error err;

    follow_controls(video);
    sim_shot shot = shot_of(video);
    b->done.bytesused = video->format.sizeimage;
    if (sim_imager_shoot(video->imager, video->sim, &shot, b->bytes, &err) != EPD_OK)
        b->done.flags |= V4L2_BUF_FLAG_ERROR;
    else if (video->format.pixelformat == V4L2_PIX_FMT_MJPEG)
        b->done.bytesused =
            (uint32_t)sim_mjpeg_encode(b->bytes, video->format.width, video->format.height);
    damage(video, b);
}

static buffer *finish_frame(sim_video *video)
{
    buffer *b = &video->buffers[video->queue[video->filled++]];
    int64_t began_at = video->next_frame_at - interval_ns(video);

    b->done.flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
    b->done.sequence = video->sequence++;
    b->done.timestamp.tv_sec = (time_t)(began_at / EPD_NS_PER_S);
    b->done.timestamp.tv_usec = (suseconds_t)(began_at % EPD_NS_PER_S / EPD_NS_PER_US);
    video->next_frame_at += interval_ns(video);
    return b;
}

/* Frames that came while nobody waited. The ink of that time is gone, so their buffers keep the
 * older picture that they had. Frames that found no buffer are lost. */
static void catch_up(sim_video *video)
{
    int64_t now = now_ns(video->sim);

    if (!video->is_streaming)
        return;
    while (video->filled < video->queued && video->next_frame_at <= now &&
           fault_of(video) != SIM_CAMERA_TIMEOUT)
        finish_frame(video);
    if (video->next_frame_at <= now) {
        int64_t lost = (now - video->next_frame_at) / interval_ns(video) + 1;
        video->next_frame_at += lost * interval_ns(video);
        video->sequence += (uint32_t)lost;
    }
}

/* Buffers. */

static void stop(sim_video *video)
{
    video->is_streaming = false;
    video->queued = video->filled = 0;
    for (uint32_t i = 0; i < video->count; i++)
        video->buffers[i].is_queued = false;
}

static bool has_mapped_buffers(const sim_video *video)
{
    for (uint32_t i = 0; i < video->count; i++)
        if (video->buffers[i].is_mapped)
            return true;
    return false;
}

static void free_buffers(sim_video *video)
{
    stop(video);
    while (video->count)
        free(video->buffers[--video->count].bytes);
}

static int request_buffers(sim_video *video, struct v4l2_requestbuffers *request)
{
    if (request->type != CAPTURE || request->memory != V4L2_MEMORY_MMAP)
        return EINVAL;
    if (video->is_streaming || has_mapped_buffers(video) || fault_of(video) == SIM_CAMERA_BUSY)
        return EBUSY;
    free_buffers(video);
    while (video->count < EPD_MIN(request->count, MAX_BUFFERS)) {
        buffer *b = &video->buffers[video->count];

        *b = (buffer){.bytes = calloc(video->format.sizeimage, 1),
                      .done = {.index = video->count,
                               .type = CAPTURE,
                               .memory = V4L2_MEMORY_MMAP,
                               .bytesused = video->format.sizeimage,
                               .field = V4L2_FIELD_NONE,
                               .m.offset = video->count * OFFSET_STEP,
                               .length = video->format.sizeimage}};
        if (!b->bytes)
            break;
        video->count++;
    }
    request->count = video->count;
    return 0;
}

static int query_buffer(const sim_video *video, struct v4l2_buffer *about)
{
    if (about->type != CAPTURE || about->index >= video->count)
        return EINVAL;
    *about = video->buffers[about->index].done;
    return 0;
}

static int enqueue(sim_video *video, const struct v4l2_buffer *which)
{
    if (which->type != CAPTURE || which->memory != V4L2_MEMORY_MMAP ||
        which->index >= video->count || which->reserved2 || video->buffers[which->index].is_queued)
        return EINVAL;
    video->buffers[which->index].is_queued = true;
    video->queue[video->queued++] = which->index;
    return 0;
}

static int dequeue(sim_video *video, struct v4l2_buffer *which)
{
    if (which->type != CAPTURE || which->memory != V4L2_MEMORY_MMAP || !video->is_streaming)
        return EINVAL;
    if (!video->filled)
        return EAGAIN;
    buffer *b = &video->buffers[video->queue[0]];
    b->is_queued = false;
    *which = b->done;
    video->filled--;
    memmove(video->queue, video->queue + 1, --video->queued * sizeof *video->queue);
    return 0;
}

static int switch_stream(sim_video *video, const int *type, bool on)
{
    if (*type != CAPTURE || (on && !video->count))
        return EINVAL;
    if (!on) {
        stop(video);
    } else if (!video->is_streaming) {
        video->is_streaming = true;
        video->sequence = 0;
        video->next_frame_at = now_ns(video->sim) + interval_ns(video);
    }
    return 0;
}

/* The system calls. */

static int answer(sim_video *video, unsigned long request, void *argument)
{
    switch (request) {
    case VIDIOC_ENUM_FMT:
        return list_format(video, argument);
    case VIDIOC_ENUM_FRAMESIZES:
        return list_size(video, argument);
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:
        return exchange_format(video, argument, request == VIDIOC_S_FMT);
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
        return exchange_rate(video, argument, request == VIDIOC_S_PARM);
    case VIDIOC_QUERYCTRL:
        return sim_control_query(&video->controls, fault_of(video), argument);
    case VIDIOC_G_CTRL:
        return sim_control_get(&video->controls, fault_of(video), argument);
    case VIDIOC_S_CTRL:
        return set_control(video, argument);
    case VIDIOC_REQBUFS:
        return request_buffers(video, argument);
    case VIDIOC_QUERYBUF:
        return query_buffer(video, argument);
    case VIDIOC_QBUF:
        return enqueue(video, argument);
    case VIDIOC_DQBUF:
        return dequeue(video, argument);
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
        return switch_stream(video, argument, request == VIDIOC_STREAMON);
    default:
        return ENOTTY;
    }
}

static int result_of(int error)
{
    if (error)
        errno = error;
    return error ? -1 : 0;
}

static bool is_video_fd(const sim_video *video, int fd)
{
    return video && video->is_open && fd == VIDEO_FD;
}

static int call_ioctl(void *user, int fd, unsigned long request, void *argument)
{
    sim_video *video = ((epd_sim *)user)->video;

    if (!is_video_fd(video, fd) && (!video || fd != METADATA_FD))
        return result_of(EBADF);
    if (fault_of(video) == SIM_CAMERA_UNPLUGGED)
        return result_of(ENODEV);
    if (request == VIDIOC_QUERYCAP)
        return describe_device(fd, argument);
    catch_up(video);
    return result_of(fd == VIDEO_FD ? answer(video, request, argument) : EINVAL);
}

static int call_poll(void *user, int fd, int wait_ms)
{
    sim_video *video = ((epd_sim *)user)->video;

    if (!is_video_fd(video, fd))
        return POLLNVAL;
    if (fault_of(video) == SIM_CAMERA_UNPLUGGED)
        return POLLERR | POLLHUP;
    if (!video->is_streaming || !video->queued)
        return POLLERR;
    catch_up(video);
    if (video->filled)
        return POLLIN;

    int64_t left_ns = video->next_frame_at - now_ns(user), wait_ns = wait_ms * EPD_NS_PER_MS;
    bool comes = fault_of(video) != SIM_CAMERA_TIMEOUT && (wait_ms < 0 || left_ns <= wait_ns);
    sleep_ns(user, EPD_MAX(comes ? left_ns : wait_ns, 0));
    if (comes)
        photograph(video, finish_frame(video));
    return comes ? POLLIN : 0;
}

static void *call_mmap(void *user, int fd, size_t length, uint32_t offset)
{
    sim_video *video = ((epd_sim *)user)->video;

    if (!is_video_fd(video, fd) || offset % OFFSET_STEP || offset / OFFSET_STEP >= video->count ||
        length != video->format.sizeimage) {
        errno = EINVAL;
        return NULL;
    }
    video->buffers[offset / OFFSET_STEP].is_mapped = true;
    return video->buffers[offset / OFFSET_STEP].bytes;
}

/* A mapping keeps the device's buffers, and so keeps it busy, even after it is closed. */
static void release_if_unused(sim_video *video)
{
    if (!video->is_open && !has_mapped_buffers(video))
        free_buffers(video);
}

static void call_munmap(void *user, void *start, size_t length)
{
    sim_video *video = ((epd_sim *)user)->video;

    for (uint32_t i = 0; i < video->count; i++)
        if (video->buffers[i].bytes == start && length == video->format.sizeimage)
            video->buffers[i].is_mapped = false;
    release_if_unused(video);
}

static void call_close(void *user, int fd)
{
    sim_video *video = ((epd_sim *)user)->video;

    if (!is_video_fd(video, fd))
        return;
    video->is_open = false;
    release_if_unused(video);
}

static bool plug_in(epd_sim *sim)
{
    epd_error err;
    sim_video *video = epd_alloc(1, sizeof *video, &err);

    if (!video || !(video->imager = sim_imager_new(&err))) {
        free(video);
        return false;
    }
    video->sim = sim;
    video->controls = video->in_effect = sim_controls_default();
    take_format(video, &(struct v4l2_pix_format){0});
    sim->video = video;
    return true;
}

/* A real device can be opened twice, and is busy only when the second user sets a format. */
static int call_open(void *user, const char *path)
{
    epd_sim *sim = user;
    int fault = sim->settings.camera.fault;
    bool is_video = strcmp(path, "/dev/video0") == 0;

    if ((!is_video && strcmp(path, "/dev/video1") != 0) || fault == SIM_CAMERA_ABSENT ||
        fault == SIM_CAMERA_UNPLUGGED)
        return result_of(ENOENT);
    if (fault == SIM_CAMERA_PERMISSION)
        return result_of(EACCES);
    if (!sim->video && !plug_in(sim))
        return result_of(ENOMEM);
    if (!is_video)
        return METADATA_FD;
    if (sim->video->is_open)
        return result_of(EBUSY);
    sim->video->is_open = true;
    return VIDEO_FD;
}

epd_video_calls epd_sim_video_calls(epd_sim *sim)
{
    return (epd_video_calls){sim,         call_open, call_close, call_ioctl, call_mmap,
                             call_munmap, call_poll, now_ns,     sleep_ns};
}

void sim_video_free(sim_video *video)
{
    if (!video)
        return;
    free_buffers(video);
    sim_imager_free(video->imager);
    free(video);
}
