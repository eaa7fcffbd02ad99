#include "epdlab/image.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "image/picture.h"

struct epd_image {
    unsigned width, height;
    uint8_t pixels[];
};

static bool is_ink(epd_ink ink)
{
    return (unsigned)ink <= EPD_INK_RED;
}

epd_status epd_image_check_size(unsigned width, unsigned height, epd_error *err)
{
    if (width < 1 || height < 1 || width > EPD_IMAGE_MAX_SIDE || height > EPD_IMAGE_MAX_SIDE)
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot make a %ux%u image: give sides from 1 to %d",
                        width, height, EPD_IMAGE_MAX_SIDE);
    return EPD_OK;
}

epd_image *epd_image_new(unsigned width, unsigned height, epd_ink ink, epd_error *err)
{
    if (epd_image_check_size(width, height, err) != EPD_OK)
        return NULL;
    if (!is_ink(ink)) {
        epd_error_set(err, EPD_ERR_INPUT, "there is no ink %d: use an epd_ink", (int)ink);
        return NULL;
    }
    size_t count = (size_t)width * height;
    epd_image *image = epd_alloc(1, sizeof(*image) + count, err);
    if (!image)
        return NULL;
    image->width = width;
    image->height = height;
    memset(image->pixels, (int)ink, count);
    return image;
}

epd_image *epd_image_copy(const epd_image *image, epd_error *err)
{
    epd_image *copy = epd_image_new(image->width, image->height, EPD_INK_WHITE, err);
    if (copy)
        memcpy(copy->pixels, image->pixels, (size_t)image->width * image->height);
    return copy;
}

void epd_image_free(epd_image *image)
{
    free(image);
}

unsigned epd_image_width(const epd_image *image)
{
    return image->width;
}

unsigned epd_image_height(const epd_image *image)
{
    return image->height;
}

const uint8_t *epd_image_pixels(const epd_image *image)
{
    return image->pixels;
}

uint8_t *epd_image_inks(epd_image *image)
{
    return image->pixels;
}

static bool is_inside(const epd_image *image, int x, int y)
{
    return (unsigned)x < image->width && (unsigned)y < image->height;
}

epd_ink epd_image_get(const epd_image *image, int x, int y)
{
    if (!is_inside(image, x, y))
        return EPD_INK_WHITE;
    return (epd_ink)image->pixels[(size_t)y * image->width + (size_t)x];
}

void epd_image_set(epd_image *image, int x, int y, epd_ink ink)
{
    if (is_inside(image, x, y) && is_ink(ink))
        image->pixels[(size_t)y * image->width + (size_t)x] = (uint8_t)ink;
}

static size_t clip(int64_t position, unsigned side)
{
    return position < 0 ? 0 : (size_t)EPD_MIN(position, (int64_t)side);
}

void epd_image_fill(epd_image *image, int x, int y, unsigned width, unsigned height, epd_ink ink)
{
    if (!is_ink(ink))
        return;
    size_t left = clip(x, image->width), right = clip((int64_t)x + width, image->width);
    size_t top = clip(y, image->height), bottom = clip((int64_t)y + height, image->height);
    for (size_t row = top; row < bottom; row++)
        memset(image->pixels + row * image->width + left, (int)ink, right - left);
}

epd_status epd_image_save(const epd_image *image, const char *path, epd_file_mode mode,
                          epd_error *err)
{
    epd_picture picture;
    EPD_TRY(epd_picture_of_image(&picture, image, err));
    epd_status status =
        epd_png_write(path, picture.bytes, picture.width, picture.height, mode, err);
    epd_picture_free(&picture);
    return status;
}
