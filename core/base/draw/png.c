#include "base/draw/draw.h"

#include <stb_image_write.h>
#include <stdlib.h>

#include "base/buffer.h"

static void collect(void *buffer, void *bytes, int count)
{
    epd_buffer_add(buffer, bytes, (size_t)count);
}

uint8_t *epd_png_encode(const uint8_t *rgb, unsigned width, unsigned height, size_t *size,
                        epd_error *err)
{
    epd_buffer png = {0};

    if (!stbi_write_png_to_func(collect, &png, (int)width, (int)height, 3, rgb, 0))
        png.failed = true;
    *size = png.size;
    return (uint8_t *)epd_buffer_take(&png, err);
}

epd_status epd_png_write(const char *path, const uint8_t *rgb, unsigned width, unsigned height,
                         epd_file_mode mode, epd_error *err)
{
    size_t size;
    uint8_t *png = epd_png_encode(rgb, width, height, &size, err);
    epd_status status = png ? epd_file_write(path, png, size, mode, err) : err->status;

    free(png);
    return status;
}
