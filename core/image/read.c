/* Picture files, told apart by their content. */
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"
#include "image/picture.h"

static bool starts_with(const uint8_t *bytes, const char *signature)
{
    return strncmp((const char *)bytes, signature, strlen(signature)) == 0;
}

static bool is_pnm(const uint8_t *bytes, char last_kind)
{
    return bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= last_kind;
}

static epd_status fail_format(size_t size, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s: give a PNG, BMP, JPEG or PNM file",
                    size ? "this is not a picture in a known format" : "the file is empty");
}

/* An editor may have saved a plain PNM with a byte-order mark, as UTF-16 or after a blank line. */
static epd_status decode_text(epd_picture *picture, const uint8_t *bytes, size_t size,
                              epd_error *err)
{
    char *text = epd_text_decode(bytes, size, err);
    if (!text)
        return err->status == EPD_ERR_INPUT ? fail_format(size, err) : err->status;
    const char *start = text + strspn(text, " \t\n");
    epd_status status =
        is_pnm((const uint8_t *)start, '3')
            ? epd_picture_of_pnm(picture, NULL, (const uint8_t *)start, strlen(start), err)
            : fail_format(size, err);
    free(text);
    return status;
}

/* A JPEG sets an orientation that is 0, and is turned by it. */
static epd_status decode_any(epd_picture *picture, const uint8_t *bytes, size_t size,
                             unsigned *orientation, epd_error *err)
{
    if (starts_with(bytes, "\x89PNG"))
        return epd_picture_decode(picture, "PNG", bytes, size, err);
    if (starts_with(bytes, "BM"))
        return epd_picture_of_bmp(picture, bytes, size, err);
    if (starts_with(bytes, "\xFF\xD8")) {
        EPD_TRY(epd_picture_of_jpeg(picture, bytes, size, err));
        if (!*orientation)
            *orientation = epd_jpeg_orientation(bytes, size);
        epd_picture_orient(picture, *orientation);
        return EPD_OK;
    }
    if (is_pnm(bytes, '6'))
        return epd_picture_of_pnm(picture, NULL, bytes, size, err);
    return decode_text(picture, bytes, size, err);
}

epd_status epd_picture_of_bytes(epd_picture *picture, const char *name, const uint8_t *bytes,
                                size_t size, epd_error *err)
{
    return decode_any(picture, bytes, size, &(unsigned){0}, err) == EPD_OK
               ? EPD_OK
               : epd_error_prefix(err, "%s", name);
}

epd_status epd_picture_read(epd_picture *picture, const char *path, epd_error *err)
{
    size_t size;
    uint8_t *bytes = epd_file_read(path, EPD_PICTURE_MAX_FILE_SIZE, &size, err);
    if (!bytes)
        return err->status;
    epd_status status = epd_picture_of_bytes(picture, path, bytes, size, err);
    free(bytes);
    return status;
}

static epd_status widen(epd_deep_picture *photo, const epd_picture *picture, epd_error *err)
{
    uint16_t *out = photo->rgb =
        epd_alloc((size_t)picture->width * picture->height, 3 * sizeof *out, err);
    if (!out)
        return err->status;
    for (unsigned y = 0; y < picture->height; y++)
        for (unsigned x = 0; x < picture->width; x++)
            for (size_t i = 0; i < 3; i++)
                *out++ = (uint16_t)(epd_picture_at(picture, x, y)[i] * (UINT16_MAX / 255));
    return EPD_OK;
}

epd_status epd_deep_picture_decode(epd_deep_picture *photo, const uint8_t *bytes, size_t size,
                                   epd_error *err)
{
    epd_picture picture = {0};

    photo->rgb = NULL;
    if (starts_with(bytes, "\x89PNG"))
        EPD_TRY(epd_deep_picture_of_png(photo, bytes, size, err));
    if (photo->rgb)
        return EPD_OK;
    epd_status status = is_pnm(bytes, '6')
                            ? epd_picture_of_pnm(&picture, &photo->rgb, bytes, size, err)
                            : decode_any(&picture, bytes, size, &photo->orientation, err);
    if (status != EPD_OK) {
        free(photo->rgb);
        return status;
    }
    photo->width = picture.width;
    photo->height = picture.height;
    if (!photo->rgb)
        status = widen(photo, &picture, err);
    epd_picture_free(&picture);
    return status;
}
