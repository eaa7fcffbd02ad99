/* The formats that stb_image reads. */
#include <stb_image.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "image/picture.h"

/* The reason that stb_image gives is left out: it is a word or two, and often from the wrong one
 * of its decoders. */
epd_status epd_picture_fail_damaged(const char *format, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "the %s picture is damaged, cut short or of a rare kind: save it again as an "
                    "ordinary PNG",
                    format);
}

static uint8_t over_white(uint8_t level, unsigned alpha)
{
    return (uint8_t)(255 - ((255U - level) * alpha + 127) / 255);
}

/* To three bytes a pixel, from grey, grey and alpha, or RGBA. `rgb` may be that RGBA. */
static void convert(uint8_t *rgb, const uint8_t *bytes, size_t pixels, int channels)
{
    for (size_t i = 0; channels == 1 && i < pixels; i++)
        rgb[3 * i] = rgb[3 * i + 1] = rgb[3 * i + 2] = bytes[i];
    for (size_t i = 0; channels == 2 && i < pixels; i++)
        memset(rgb + 3 * i, over_white(bytes[2 * i], bytes[2 * i + 1]), 3);
    for (size_t i = 0; channels == 4 && i < pixels; i++) {
        unsigned alpha = bytes[4 * i + 3];
        for (size_t k = 0; k < 3; k++)
            rgb[3 * i + k] = over_white(bytes[4 * i + k], alpha);
    }
}

epd_status epd_picture_decode(epd_picture *picture, const char *format, const uint8_t *bytes,
                              size_t size, epd_error *err)
{
    int width, height, channels;
    if (!stbi_info_from_memory(bytes, (int)size, &width, &height, &channels))
        return epd_picture_fail_damaged(format, err);
    /* A BMP that is stored from the top has a negative height. */
    EPD_TRY(epd_picture_check_size(width, llabs(height), err));
    uint8_t *read = stbi_load_from_memory(bytes, (int)size, &width, &height, &channels, 0);
    if (!read)
        return epd_picture_fail_damaged(format, err);
    size_t pixels = (size_t)width * (size_t)height;
    uint8_t *rgb = channels < 3 ? epd_alloc(pixels, 3, err) : read;
    if (rgb)
        convert(rgb, read, pixels, channels);
    if (rgb != read)
        free(read);
    *picture = epd_picture_of(rgb, (unsigned)width, (unsigned)height);
    return rgb ? EPD_OK : EPD_ERR_SYSTEM;
}

epd_status epd_deep_picture_of_png(epd_deep_picture *photo, const uint8_t *bytes, size_t size,
                                   epd_error *err)
{
    int width, height, channels;
    if (!stbi_is_16_bit_from_memory(bytes, (int)size) ||
        !stbi_info_from_memory(bytes, (int)size, &width, &height, &channels))
        return EPD_OK;
    EPD_TRY(epd_picture_check_size(width, height, err));
    photo->rgb = stbi_load_16_from_memory(bytes, (int)size, &width, &height, &channels, 3);
    photo->width = (unsigned)width;
    photo->height = (unsigned)height;
    return photo->rgb ? EPD_OK : epd_picture_fail_damaged("PNG", err);
}
