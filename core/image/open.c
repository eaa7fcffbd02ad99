/* From a name to an image that a panel can show. */
#include <string.h>

#include "image/picture.h"

#define MIDTONES_WORTH_A_NOTICE 0.2

typedef struct {
    const char *name;
    const epd_image_target *target;
    epd_image_options options;
    const epd_console *console;
    const uint8_t *bytes; /* of the file, if it is in memory */
    size_t size;
} request;

static epd_status check_request(const request *r, epd_error *err)
{
    const epd_image_options *options = &r->options;
    if (!(options->threshold >= 0 && options->threshold <= 1))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the threshold is out of range: give one from 0 to 1");
    if ((unsigned)options->rotate > EPD_ROTATE_270 || (unsigned)options->fit > EPD_FIT_CENTRE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "rotate or fit is out of range: use an epd_rotation and an epd_fit");
    return epd_image_check_size(r->target->width, r->target->height, err);
}

static unsigned quarters_of(epd_rotation rotation)
{
    return rotation == EPD_ROTATE_AUTO ? 0 : (unsigned)(rotation - EPD_ROTATE_0);
}

static epd_image *open_pattern(const request *r, const epd_pattern *pattern, epd_error *err)
{
    if (epd_file_exists(r->name))
        epd_console_notice(r->console, "showing the pattern %s; for the file, write ./%s", r->name,
                           r->name);
    unsigned quarters = quarters_of(r->options.rotate);
    epd_image_target upright = *r->target;
    if (quarters % 2) {
        upright.width = r->target->height;
        upright.height = r->target->width;
    }
    epd_image *image = epd_pattern_draw(pattern, &upright, r->console, err);
    if (!image || (!quarters && !r->options.invert))
        return image;

    epd_picture picture;
    epd_status status = epd_picture_of_image(&picture, image, err);
    epd_image_free(image);
    if (status != EPD_OK)
        return NULL;
    epd_picture_turn(&picture, quarters);
    const epd_image_options as_drawn = {.invert = r->options.invert};
    image = epd_picture_to_image(&picture, r->target, &as_drawn, err);
    epd_picture_free(&picture);
    return image;
}

static bool is_sideways(const epd_picture *picture, const epd_image_target *target)
{
    return (picture->width > picture->height && target->width < target->height) ||
           (picture->width < picture->height && target->width > target->height);
}

static bool has_size(const epd_picture *picture, unsigned width, unsigned height)
{
    return picture->width == width && picture->height == height;
}

static epd_status fail_size(const request *r, const epd_picture *picture, epd_error *err)
{
    unsigned width = r->target->width, height = r->target->height;
    bool fits_if_turned = has_size(picture, width, height) || has_size(picture, height, width);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s is %ux%u, but the panel is %ux%u (%ux%u on its side): %suse --fit contain "
                    "to scale it, or --fit cover, stretch or centre",
                    r->name, picture->width, picture->height, width, height, height, width,
                    fits_if_turned ? "leave out --rotate, or " : "");
}

/* Turns and scales the picture to the target's size. */
static epd_status place(const request *r, epd_picture *picture, epd_error *err)
{
    const epd_picture as_read = *picture;
    bool turn_unasked = r->options.rotate == EPD_ROTATE_AUTO && is_sideways(picture, r->target);
    epd_picture_turn(picture, turn_unasked ? 1 : quarters_of(r->options.rotate));
    if (!has_size(picture, r->target->width, r->target->height)) {
        if (r->options.fit == EPD_FIT_NONE)
            return fail_size(r, &as_read, err);
        EPD_TRY(epd_picture_fit(picture, r->target->width, r->target->height, r->options.fit, err));
    }
    if (turn_unasked)
        epd_console_notice(r->console,
                           "%s is turned 90 degrees clockwise to suit the panel; --rotate 270 "
                           "turns it the other way",
                           r->name);
    return EPD_OK;
}

static epd_image *open_file(const request *r, epd_error *err)
{
    epd_picture picture = {0};
    epd_image *image = NULL;
    epd_status status = r->bytes ? epd_picture_of_bytes(&picture, r->name, r->bytes, r->size, err)
                                 : epd_picture_read(&picture, r->name, err);
    if (status == EPD_OK && place(r, &picture, err) == EPD_OK) {
        if (!r->options.dither && r->options.threshold == 0 &&
            epd_picture_midtones(&picture, r->target) > MIDTONES_WORTH_A_NOTICE)
            epd_console_notice(r->console,
                               "%s has shades that the panel lacks; --dither would keep them",
                               r->name);
        image = epd_picture_to_image(&picture, r->target, &r->options, err);
    }
    epd_picture_free(&picture);
    return image;
}

epd_image *epd_image_load(const char *name, const epd_image_target *target,
                          const epd_image_options *options, const epd_console *console,
                          epd_error *err)
{
    const request r = {name, target, options ? *options : (epd_image_options){0}, console};
    if (check_request(&r, err) != EPD_OK)
        return NULL;
    const epd_pattern *pattern = epd_pattern_find(name);
    if (pattern)
        return open_pattern(&r, pattern, err);
    if (strpbrk(name, "./") || epd_file_exists(name))
        return open_file(&r, err);
    epd_pattern_fail_unknown(name, err);
    return NULL;
}

epd_image *epd_image_decode(const char *name, const uint8_t *bytes, size_t size,
                            const epd_image_target *target, const epd_image_options *options,
                            const epd_console *console, epd_error *err)
{
    const request r = {name,    target, options ? *options : (epd_image_options){0},
                       console, bytes,  size};
    return check_request(&r, err) == EPD_OK ? open_file(&r, err) : NULL;
}
