/* Netpbm's six formats. stb_image reads only P5 and P6, and those only with a maximum of 255. */
#include <string.h>

#include "base/common.h"
#include "image/picture.h"

#define BLANKS " \t\r\n\v\f"
#define LARGEST_NUMBER 999999999

typedef struct {
    const uint8_t *at, *end;
    bool is_text, is_bitmap;
    unsigned channels;
    long maximum;
    uint16_t *deep; /* the next pixel's 16-bit samples, or NULL */
} reader;

static bool is_blank(uint8_t byte)
{
    return byte && strchr(BLANKS, byte);
}

static void skip_comment(reader *r)
{
    if (*r->at == '#')
        r->at += strcspn((const char *)r->at, "\r\n");
}

/* Negative if there is none. A text bitmap's pixels need no blanks between them. */
static long read_number(reader *r, bool one_digit)
{
    for (skip_comment(r); is_blank(*r->at); skip_comment(r))
        r->at++;
    long value = -1;
    while (*r->at >= '0' && *r->at <= '9' && (value < 0 || !one_digit)) {
        int digit = *r->at++ - '0';
        value = value > LARGEST_NUMBER / 10 ? LARGEST_NUMBER : EPD_MAX(value, 0) * 10 + digit;
    }
    return value;
}

static long read_sample(reader *r, unsigned x, unsigned width)
{
    if (r->is_text)
        return read_number(r, r->is_bitmap);
    if (r->is_bitmap) {
        long bit = *r->at >> (7 - x % 8) & 1;
        r->at += x % 8 == 7 || x == width - 1;
        return bit;
    }
    long value = *r->at++;
    return r->maximum > 255 ? value << 8 | *r->at++ : value;
}

static epd_status fail_short(epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT, "the PNM picture is cut short: copy or save it again");
}

static epd_status read_pixel(reader *r, const epd_picture *picture, unsigned x, unsigned y,
                             epd_error *err)
{
    uint8_t *rgb = epd_picture_at(picture, x, y);
    for (unsigned i = 0; i < r->channels; i++) {
        long value = read_sample(r, x, picture->width);
        if (value < 0 && r->at == r->end)
            return fail_short(err);
        if (value < 0 || value > r->maximum)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "the PNM pixel at x %u, y %u is not a number from 0 to %ld: correct it",
                            x, y, r->maximum);
        if (r->is_bitmap)
            value = !value;
        rgb[i] = (uint8_t)(r->maximum == 255 ? value : (value * 255 + r->maximum / 2) / r->maximum);
        for (unsigned copy = 0; r->deep && copy < 3 / r->channels; copy++)
            *r->deep++ = (uint16_t)(((int64_t)value * UINT16_MAX + r->maximum / 2) / r->maximum);
    }
    if (r->channels == 1)
        rgb[1] = rgb[2] = rgb[0];
    return EPD_OK;
}

static epd_status read_pixels(reader *r, const epd_picture *picture, epd_error *err)
{
    for (unsigned y = 0; y < picture->height; y++)
        for (unsigned x = 0; x < picture->width; x++)
            EPD_TRY(read_pixel(r, picture, x, y, err));
    return EPD_OK;
}

/* For the text formats this is a lower bound. */
static size_t raster_size(const reader *r, size_t width, size_t height)
{
    if (r->is_text)
        return width * height * r->channels;
    return height *
           (r->is_bitmap ? (width + 7) / 8 : width * r->channels * (r->maximum > 255 ? 2 : 1));
}

epd_status epd_picture_of_pnm(epd_picture *picture, uint16_t **deep, const uint8_t *bytes,
                              size_t size, epd_error *err)
{
    int kind = bytes[1] - '1';
    reader r = {bytes + 2, bytes + size, .is_text = kind < 3, .is_bitmap = kind % 3 == 0,
                .channels = kind % 3 == 2 ? 3 : 1};
    long width = read_number(&r, false);
    long height = read_number(&r, false);
    r.maximum = r.is_bitmap ? 1 : read_number(&r, false);
    skip_comment(&r);
    if (width < 0 || height < 0 || r.maximum < 1 || r.maximum > UINT16_MAX || !is_blank(*r.at))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the PNM header is damaged: it needs a width, a height and, but for P1 and "
                        "P4, a maximum from 1 to 65535");
    EPD_TRY(epd_picture_check_size(width, height, err));

    size_t needed = raster_size(&r, (size_t)width, (size_t)height);
    /* One blank ends the header, or CR LF if the file is long enough for that. */
    r.at += r.at[0] == '\r' && r.at[1] == '\n' && (size_t)(r.end - r.at) >= needed + 2 ? 2 : 1;
    if ((size_t)(r.end - r.at) < needed)
        return fail_short(err);

    if (deep &&
        !(r.deep = *deep = epd_alloc((size_t)width * (size_t)height, 3 * sizeof **deep, err)))
        return err->status;
    EPD_TRY(epd_picture_new(picture, (unsigned)width, (unsigned)height, err));
    epd_status status = read_pixels(&r, picture, err);
    if (status != EPD_OK)
        epd_picture_free(picture);
    return status;
}
