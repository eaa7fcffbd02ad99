#include "base/draw/draw.h"
#include "image/picture.h"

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
