#include "base/draw/draw.h"

#include <stb_image_write.h>

#include "base/buffer.h"

static void collect(void *buffer, void *bytes, int count)
{
    epd_buffer_add(buffer, bytes, (size_t)count);
}

epd_status epd_png_write(const char *path, const uint8_t *rgb, unsigned width, unsigned height,
                         epd_file_mode mode, epd_error *err)
{
    epd_buffer png = {0};
    int made = stbi_write_png_to_func(collect, &png, (int)width, (int)height, 3, rgb, 0);
    epd_status status = made ? epd_buffer_check(&png, err) : epd_fail_memory(err);
    if (status == EPD_OK)
        status = epd_file_write(path, png.bytes, png.size, mode, err);
    epd_buffer_free(&png);
    return status;
}
