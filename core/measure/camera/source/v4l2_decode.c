#include <math.h>

#include "base/common.h"
#include "image/picture.h"
#include "measure/camera/source/v4l2.h"

#define FRACTION 256 /* of a frame's unit, in the sums */

bool epd_v4l2_is_full_range(const struct v4l2_pix_format *format)
{
    if (format->quantization == V4L2_QUANTIZATION_DEFAULT)
        return format->colorspace == V4L2_COLORSPACE_JPEG ||
               format->pixelformat != V4L2_PIX_FMT_YUYV;
    return format->quantization == V4L2_QUANTIZATION_FULL_RANGE;
}

/* What one count of each byte adds to red, green and blue. */
typedef struct {
    int32_t black, luma, red_v, green_u, green_v, blue_u;
} weights;

static weights weights_of(const struct v4l2_pix_format *format)
{
    uint32_t encoding = format->ycbcr_enc
                            ? format->ycbcr_enc
                            : (uint32_t)V4L2_MAP_YCBCR_ENC_DEFAULT(format->colorspace);
    bool is_709 = encoding == V4L2_YCBCR_ENC_709 || encoding == V4L2_YCBCR_ENC_XV709;
    bool is_full = epd_v4l2_is_full_range(format);
    double red = is_709 ? 0.2126 : 0.299, blue = is_709 ? 0.0722 : 0.114, green = 1 - red - blue;
    double whole = (double)EPD_FRAME_FULL_SCALE * FRACTION,
           chroma = 2 * whole / (is_full ? 255 : 224);

    return (weights){.black = is_full ? 0 : 16,
                     .luma = (int32_t)ceil(whole / (is_full ? 255 : 219)),
                     .red_v = (int32_t)(chroma * (1 - red)),
                     .green_u = (int32_t)(-chroma * (1 - blue) * blue / green),
                     .green_v = (int32_t)(-chroma * (1 - red) * red / green),
                     .blue_u = (int32_t)(chroma * (1 - blue))};
}

static inline uint16_t sample_of(int32_t sum)
{
    return (uint16_t)((uint32_t)EPD_MIN(EPD_MAX(sum, 0), EPD_FRAME_FULL_SCALE * FRACTION) /
                      FRACTION);
}

static bool decode_yuyv(const struct v4l2_pix_format *format, const uint8_t *bytes, size_t size,
                        uint16_t *restrict out)
{
    const weights w = weights_of(format);
    size_t row_bytes = (size_t)2 * format->width;

    if (size < (uint64_t)format->bytesperline * (format->height - 1) + row_bytes)
        return false;
    for (size_t y = 0; y < format->height; y++) {
        const uint8_t *row = bytes + y * format->bytesperline;

        for (const uint8_t *in = row; in < row + row_bytes; in += 4, out += 6) {
            int32_t u = in[1] - 128, v = in[3] - 128;
            int32_t red = w.red_v * v, green = w.green_u * u + w.green_v * v, blue = w.blue_u * u;
            int32_t first = (in[0] - w.black) * w.luma, second = (in[2] - w.black) * w.luma;

            out[0] = sample_of(first + red);
            out[1] = sample_of(first + green);
            out[2] = sample_of(first + blue);
            out[3] = sample_of(second + red);
            out[4] = sample_of(second + green);
            out[5] = sample_of(second + blue);
        }
    }
    return true;
}

/* JPEG has the full range, but some cameras compress their limited one as it is. */
static bool decode_mjpeg(const struct v4l2_pix_format *format, const uint8_t *bytes, size_t size,
                         uint16_t *out)
{
    const weights w = weights_of(format);
    epd_picture picture;
    epd_error why;

    if (epd_picture_of_jpeg(&picture, bytes, size, &why) != EPD_OK)
        return false;
    bool fits = picture.width == format->width && picture.height == format->height;
    for (size_t i = 0; fits && i < (size_t)3 * picture.width * picture.height; i++)
        out[i] = sample_of((picture.bytes[i] - w.black) * w.luma);
    epd_picture_free(&picture);
    return fits;
}

bool epd_v4l2_decode(const struct v4l2_pix_format *format, const uint8_t *bytes, size_t size,
                     epd_camera_frame *frame)
{
    if (format->pixelformat == V4L2_PIX_FMT_YUYV)
        return decode_yuyv(format, bytes, size, frame->rgb);
    return decode_mjpeg(format, bytes, size, frame->rgb);
}
