/* Finding a camera, and agreeing on its format, size and rate. */
#include <errno.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/source/v4l2.h"

#define NODES 64

/* Unless a size is asked for, a larger frame than this costs more time than it is worth. */
#define USEFUL_PIXELS (UINT64_C(4096) * 2160)
#define MAX_PIXELS (UINT64_C(1) << 26)

/* An exposure is at most one frame long, so a slow rate leaves room for dim light. */
#define RATE_HZ 5
#define USUAL_INTERVAL_MS (1000.0 / 30)

int epd_v4l2_ask(const epd_v4l2_device *device, unsigned long request, void *argument)
{
    while (device->calls.ioctl(device->calls.user, device->fd, request, argument) < 0)
        if (errno != EINTR)
            return errno;
    return 0;
}

epd_status epd_v4l2_fail(const epd_v4l2_device *device, int number, const char *action,
                         epd_error *err)
{
    const char *path = device->path;

    if (number == ENOENT)
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "there is no camera at %s: plug it in, or give --meter camera to look for one", path);
    if (number == ENODEV || number == ENXIO)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the camera %s was unplugged: check its cable, and start again", path);
    if (number == EBUSY)
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "the camera %s is busy: close the program that uses it, which `fuser %s` names", path,
            path);
    if (number == ENOSPC)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the USB bus has too little bandwidth for the camera %s: use another port, "
                        "or add ,format=mjpeg",
                        path);
    if ((number == EACCES || number == EPERM) && device->fd < 0)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "no permission to use the camera %s: join the group 'video' (sudo usermod "
                        "-aG video $USER), and log in again",
                        path);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "cannot %s the camera %s: %s: plug it in again, or try another size or format",
                    action, path, strerror(number));
}

void epd_v4l2_close(epd_v4l2_device *device)
{
    if (device->fd >= 0)
        device->calls.close(device->calls.user, device->fd);
    device->fd = -1;
}

/* `capabilities` is of the whole camera, and `device_caps` of this node of it. */
static bool node_can(const epd_v4l2_device *device, uint32_t what)
{
    const struct v4l2_capability *about = &device->about;
    return (about->capabilities & V4L2_CAP_DEVICE_CAPS ? about->device_caps : about->capabilities) &
           what;
}

static int open_node(epd_v4l2_device *device)
{
    device->fd = device->calls.open(device->calls.user, device->path);
    return device->fd < 0 ? errno : epd_v4l2_ask(device, VIDIOC_QUERYCAP, &device->about);
}

static epd_status open_camera(epd_v4l2_device *device, epd_error *err)
{
    int number = open_node(device);

    if (number == ENOTTY || number == EINVAL)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is not a camera: give one such as /dev/video0, or for pictures use "
                        "camera:file:PATH",
                        device->path);
    if (number)
        return epd_v4l2_fail(device, number, "open", err);
    if (node_can(device, V4L2_CAP_VIDEO_CAPTURE) && node_can(device, V4L2_CAP_STREAMING))
        return EPD_OK;
    if (node_can(device, V4L2_CAP_META_CAPTURE))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s gives a camera's metadata, not its pictures: those are usually one "
                        "number lower, or give --meter camera alone",
                        device->path);
    return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                    "%s does not stream pictures as a webcam does: give another device, or use "
                    "camera:command:PROGRAM",
                    device->path);
}

static bool offers(const epd_v4l2_device *device, uint32_t pixel_format)
{
    for (uint32_t i = 0;; i++) {
        struct v4l2_fmtdesc entry = {.index = i, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE};

        if (epd_v4l2_ask(device, VIDIOC_ENUM_FMT, &entry) != 0)
            return false;
        if (entry.pixelformat == pixel_format)
            return true;
    }
}

/* The better first. */
static const uint32_t readable[] = {V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_MJPEG, V4L2_PIX_FMT_JPEG};

/* Not a codec, a metadata node or a laptop's infrared camera. */
static bool is_webcam(const epd_v4l2_device *device)
{
    if (!node_can(device, V4L2_CAP_VIDEO_CAPTURE) || node_can(device, V4L2_CAP_VIDEO_M2M))
        return false;
    for (size_t i = 0; i < EPD_COUNT(readable); i++)
        if (offers(device, readable[i]))
            return true;
    return false;
}

static epd_status find_only_camera(epd_v4l2_device *device, epd_error *err)
{
    char found[600] = "";
    int count = 0;

    epd_error_set(err, EPD_ERR_DEVICE,
                  "no camera was found: plug in a USB webcam, or use camera:command:PROGRAM or "
                  "camera:file:PATH");
    for (int i = 0; i < NODES; i++) {
        epd_v4l2_device node = {.calls = device->calls};

        epd_format(node.path, sizeof node.path, "/dev/video%d", i);
        int number = open_node(&node);
        if (number == EACCES || number == EPERM || number == EBUSY)
            epd_v4l2_fail(&node, number, "open", err);
        if (!number && is_webcam(&node)) {
            count++;
            memcpy(device->path, node.path, sizeof node.path);
            epd_format_item(found, sizeof found, ", ", "camera:%d (%.32s)", i,
                            (const char *)node.about.card);
        }
        epd_v4l2_close(&node);
    }
    if (count > 1)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there are %d cameras: give --meter one of %s", count,
                        found);
    return count ? EPD_OK : err->status;
}

typedef struct {
    const epd_v4l2_request *request;
    struct v4l2_pix_format best;
    char sizes[500]; /* all that were offered, for a message */
} choice;

static void consider(choice *c, uint32_t pixel_format, uint32_t width, uint32_t height)
{
    uint64_t pixels = (uint64_t)width * height, best = (uint64_t)c->best.width * c->best.height;
    bool is_better =
        best > USEFUL_PIXELS ? pixels < best : pixels > best && pixels <= USEFUL_PIXELS;
    char size[32];

    if (c->request->width ? !best && width == c->request->width && height == c->request->height
                          : !best || is_better)
        c->best =
            (struct v4l2_pix_format){.width = width, .height = height, .pixelformat = pixel_format};
    epd_format(size, sizeof size, " %ux%u", width, height);
    if (!strstr(c->sizes, size))
        epd_format_item(c->sizes, sizeof c->sizes, ",", "%s", size);
}

static void consider_sizes(choice *c, const epd_v4l2_device *device, uint32_t pixel_format)
{
    const epd_v4l2_request *request = c->request;
    struct v4l2_frmsizeenum entry = {.pixel_format = pixel_format};

    while (epd_v4l2_ask(device, VIDIOC_ENUM_FRAMESIZES, &entry) == 0 &&
           entry.type == V4L2_FRMSIZE_TYPE_DISCRETE) {
        consider(c, pixel_format, entry.discrete.width, entry.discrete.height);
        entry = (struct v4l2_frmsizeenum){.index = entry.index + 1, .pixel_format = pixel_format};
    }
    /* A driver with a range of sizes, or no list, takes the nearest that it has. */
    if (entry.index == 0)
        consider(c, pixel_format, request->width ? request->width : 1920,
                 request->width ? request->height : 1080);
}

static epd_status check_format(epd_v4l2_device *device, const choice *c, epd_error *err)
{
    struct v4l2_pix_format *format = &device->format;
    uint64_t pixels = (uint64_t)format->width * format->height;
    bool is_yuyv = format->pixelformat == V4L2_PIX_FMT_YUYV;

    if (format->pixelformat != c->best.pixelformat || !pixels || pixels > MAX_PIXELS ||
        (is_yuyv && format->width % 2) ||
        (c->request->width &&
         (format->width != c->request->width || format->height != c->request->height)))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the camera %s did not take the format that was asked for, and chose "
                        "%ux%u: give another size or format",
                        device->path, format->width, format->height);
    if (is_yuyv)
        format->bytesperline = EPD_MAX(format->bytesperline, 2 * format->width);
    /* Without this mark, the fields that follow it are undefined. */
    if (format->priv != V4L2_PIX_FMT_PRIV_MAGIC)
        format->ycbcr_enc = format->quantization = 0;
    /* Drivers fill this in for JPEG too, without knowing what the camera compresses. */
    if (!is_yuyv)
        format->quantization = V4L2_QUANTIZATION_DEFAULT;
    return EPD_OK;
}

/* The most pixels, and YUYV where that has as many as MJPEG. */
static epd_status set_format(epd_v4l2_device *device, const epd_v4l2_request *request,
                             epd_error *err)
{
    choice c = {.request = request};

    for (size_t i = 0; i < EPD_COUNT(readable); i++)
        if ((!request->pixel_format ||
             (request->pixel_format == V4L2_PIX_FMT_YUYV) == (readable[i] == V4L2_PIX_FMT_YUYV)) &&
            offers(device, readable[i]))
            consider_sizes(&c, device, readable[i]);
    if (!c.sizes[0])
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED, "the camera %s %s", device->path,
                        request->pixel_format
                            ? "does not have that format: leave format= out"
                            : "gives neither YUYV nor MJPEG: use camera:command:PROGRAM");
    if (!c.best.width)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the camera %s has no size %ux%u: give one of%s",
                        device->path, request->width, request->height, c.sizes);

    struct v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    format.fmt.pix = c.best;
    format.fmt.pix.field = V4L2_FIELD_NONE;
    format.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
    int number = epd_v4l2_ask(device, VIDIOC_S_FMT, &format);
    if (number)
        return epd_v4l2_fail(device, number, "set the format of", err);
    device->format = format.fmt.pix;
    return check_format(device, &c, err);
}

/* After the format, which resets the rate. The driver takes the nearest that it has. */
static void set_rate(epd_v4l2_device *device)
{
    struct v4l2_streamparm rate = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    struct v4l2_fract *interval = &rate.parm.capture.timeperframe;

    *interval = (struct v4l2_fract){1, RATE_HZ};
    bool is_known = epd_v4l2_ask(device, VIDIOC_S_PARM, &rate) == 0 ||
                    epd_v4l2_ask(device, VIDIOC_G_PARM, &rate) == 0;
    device->interval_ms = is_known && interval->numerator && interval->denominator
                              ? 1000.0 * interval->numerator / interval->denominator
                              : USUAL_INTERVAL_MS;
}

epd_status epd_v4l2_open(epd_v4l2_device *device, const epd_v4l2_request *request, epd_error *err)
{
    device->fd = -1;
    memcpy(device->path, request->path, sizeof device->path);
    if (!device->path[0])
        EPD_TRY(find_only_camera(device, err));
    EPD_TRY(open_camera(device, err));
    EPD_TRY(set_format(device, request, err));
    set_rate(device);
    return EPD_OK;
}
