#include <stdio.h> /* before jpeglib.h, which needs it */

#include <jpeglib.h>

#include <jerror.h> /* after it */
#include <math.h>
#include <setjmp.h>

#include "base/common.h"
#include "measure/camera/source/v4l2.h"

#define FRACTION 256 /* of a frame's unit, in the sums */

bool epd_v4l2_is_full_range(const struct v4l2_pix_format *format)
{
    if (format->quantization == V4L2_QUANTIZATION_DEFAULT)
        return format->colorspace == V4L2_COLORSPACE_JPEG;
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

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
} decoder;

static void give_up(j_common_ptr jpeg)
{
    longjmp(((decoder *)jpeg->client_data)->escape, 1);
}

/* After a warning, libjpeg makes up what is missing. Only padding, which many webcams add before a
 * marker, and an odd version number are harmless. */
static void judge_message(j_common_ptr jpeg, int level)
{
    if (level < 0 && jpeg->err->msg_code != JWRN_EXTRANEOUS_DATA &&
        jpeg->err->msg_code != JWRN_JFIF_MAJOR)
        give_up(jpeg);
}

static void read_rows(struct jpeg_decompress_struct *jpeg, uint16_t *out)
{
    JDIMENSION samples = 3 * jpeg->output_width;
    JSAMPARRAY row = jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, samples, 1);

    while (jpeg->output_scanline < jpeg->output_height) {
        jpeg_read_scanlines(jpeg, row, 1);
        for (JDIMENSION i = 0; i < samples; i++)
            *out++ = (uint16_t)(row[0][i] * (EPD_FRAME_FULL_SCALE / 255));
    }
}

/* libjpeg-turbo supplies the standard Huffman tables where a frame has none. */
static bool decompress(decoder *d, const uint8_t *bytes, size_t size, epd_camera_frame *frame)
{
    if (setjmp(d->escape))
        return false;
    jpeg_create_decompress(&d->jpeg);
    jpeg_mem_src(&d->jpeg, bytes, size);
    jpeg_read_header(&d->jpeg, TRUE);
    if (d->jpeg.image_width != frame->width || d->jpeg.image_height != frame->height)
        return false;
    d->jpeg.out_color_space = JCS_RGB;
    jpeg_start_decompress(&d->jpeg);
    read_rows(&d->jpeg, frame->rgb);
    jpeg_finish_decompress(&d->jpeg);
    return true;
}

static bool decode_mjpeg(const uint8_t *bytes, size_t size, epd_camera_frame *frame)
{
    decoder d = {0};

    d.jpeg.err = jpeg_std_error(&d.errors);
    d.jpeg.client_data = &d;
    d.errors.error_exit = give_up;
    d.errors.emit_message = judge_message;
    bool is_whole = decompress(&d, bytes, size, frame);
    jpeg_destroy_decompress(&d.jpeg);
    return is_whole;
}

bool epd_v4l2_decode(const struct v4l2_pix_format *format, const uint8_t *bytes, size_t size,
                     epd_camera_frame *frame)
{
    if (format->pixelformat == V4L2_PIX_FMT_YUYV)
        return decode_yuyv(format, bytes, size, frame->rgb);
    return decode_mjpeg(bytes, size, frame);
}
