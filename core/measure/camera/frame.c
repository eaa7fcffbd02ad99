#include <stdlib.h>

#include "base/common.h"
#include "measure/camera/source.h"

epd_status epd_frame_resize(epd_camera_frame *frame, unsigned width, unsigned height,
                            epd_error *err)
{
    if (frame->rgb && frame->width == width && frame->height == height)
        return EPD_OK;
    epd_frame_free(frame);
    frame->rgb = epd_alloc((size_t)width * height, 3 * sizeof *frame->rgb, err);
    if (!frame->rgb)
        return err->status;
    frame->width = width;
    frame->height = height;
    return EPD_OK;
}

void epd_frame_free(epd_camera_frame *frame)
{
    free(frame->rgb);
    *frame = (epd_camera_frame){0};
}
