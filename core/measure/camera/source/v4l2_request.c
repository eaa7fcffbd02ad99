#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "measure/camera/source/v4l2.h"

#define LARGEST_SIDE 16384

static char *trimmed(char *text)
{
    text += strspn(text, " \t");
    for (size_t length = strlen(text); length && isblank((unsigned char)text[length - 1]);)
        text[--length] = '\0';
    return text;
}

static epd_status take_size(epd_v4l2_request *request, const char *value, epd_error *err)
{
    char *end;
    unsigned long width = strtoul(value, &end, 10);
    unsigned long height = tolower((unsigned char)*end) == 'x' ? strtoul(end + 1, &end, 10) : 0;

    if (*end || !width || !height || EPD_MAX(width, height) > LARGEST_SIDE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the camera's size cannot be '%s': write it like size=1280x720", value);
    request->width = (uint32_t)width;
    request->height = (uint32_t)height;
    return EPD_OK;
}

static epd_status take_format(epd_v4l2_request *request, const char *value, epd_error *err)
{
    if (strcasecmp(value, "yuyv") == 0)
        request->pixel_format = V4L2_PIX_FMT_YUYV;
    else if (strcasecmp(value, "mjpeg") == 0 || strcasecmp(value, "mjpg") == 0)
        request->pixel_format = V4L2_PIX_FMT_MJPEG;
    else
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the camera's format cannot be '%s': give yuyv or mjpeg", value);
    return EPD_OK;
}

static epd_status take_option(epd_v4l2_request *request, const char *key, const char *value,
                              epd_error *err)
{
    double *number = strcasecmp(key, "focus") == 0           ? &request->focus
                     : strcasecmp(key, "gain") == 0          ? &request->gain
                     : strcasecmp(key, "white_balance") == 0 ? &request->white_balance
                                                             : NULL;

    if (strcasecmp(key, "size") == 0)
        return take_size(request, value, err);
    if (strcasecmp(key, "format") == 0)
        return take_format(request, value, err);
    if (!number)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "a camera has no option '%s': it has size, format, focus, gain and white_balance", key);
    if (!epd_number_parse(value, number))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the camera's %s cannot be '%s': give a number", key,
                        value);
    return EPD_OK;
}

epd_status epd_v4l2_request_parse(epd_v4l2_request *request, const char *spec, epd_error *err)
{
    char text[sizeof request->path], *rest = text;

    *request = (epd_v4l2_request){.focus = NAN, .gain = NAN, .white_balance = NAN};
    if (strlen(spec) >= sizeof text)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the camera's name and options are over %zu bytes: use a shorter path",
                        sizeof text - 1);
    epd_format(text, sizeof text, "%s", spec);
    for (char *item; (item = strsep(&rest, ","));) {
        bool is_first = item == text;
        char *value = strchr(item, '=');

        if (value) {
            *value++ = '\0';
            EPD_TRY(take_option(request, trimmed(item), trimmed(value), err));
        } else if (*(item = trimmed(item))) {
            if (!is_first)
                return EPD_FAIL(
                    err, EPD_ERR_INPUT,
                    "the camera's option '%s' is not KEY=VALUE: write it like size=1280x720", item);
            epd_format(request->path, sizeof request->path, "%s%s",
                       item[strspn(item, "0123456789")] ? "" : "/dev/video", item);
        }
    }
    return EPD_OK;
}
