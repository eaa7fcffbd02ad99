/* A picture in full colour, on its way from a file to a panel's inks. */
#ifndef EPD_IMAGE_PICTURE_H
#define EPD_IMAGE_PICTURE_H

#include "epdlab/image.h"

/* Three sRGB bytes a pixel. Turning it changes only how the bytes are walked. */
typedef struct {
    uint8_t *bytes;
    unsigned width, height;
    ptrdiff_t top_left, x_step, y_step;
} epd_picture;

/* Refuses a size that is over the limits, so call it before decoding. */
epd_status epd_picture_check_size(int64_t width, int64_t height, epd_error *err);

/* The same for the tighter limits of an epd_image. */
epd_status epd_image_check_size(unsigned width, unsigned height, epd_error *err);

/* epd_image_pixels(), to write to. */
uint8_t *epd_image_inks(epd_image *image);

/* Takes over bytes that are by rows from the top left. */
epd_picture epd_picture_of(uint8_t *bytes, unsigned width, unsigned height);

epd_status epd_picture_new(epd_picture *picture, unsigned width, unsigned height, epd_error *err);
epd_status epd_picture_of_image(epd_picture *picture, const epd_image *image, epd_error *err);
void epd_picture_free(epd_picture *picture);

static inline uint8_t *epd_picture_at(const epd_picture *picture, unsigned x, unsigned y)
{
    return picture->bytes +
           (picture->top_left + (ptrdiff_t)x * picture->x_step + (ptrdiff_t)y * picture->y_step);
}

/* Clockwise. */
void epd_picture_turn(epd_picture *picture, unsigned quarters);
void epd_picture_mirror(epd_picture *picture);

/* Replaces the picture by one of this size. */
epd_status epd_picture_fit(epd_picture *picture, unsigned width, unsigned height, epd_fit fit,
                           epd_error *err);

/* The right way up, and over white. Errors name the file. */
epd_status epd_picture_read(epd_picture *picture, const char *path, epd_error *err);
epd_status epd_picture_of_bytes(epd_picture *picture, const char *name, const uint8_t *bytes,
                                size_t size, epd_error *err);

#define EPD_PICTURE_MAX_FILE_SIZE ((size_t)256 << 20)

/* A picture to measure, with all its bits: red, green and blue from 0 to 65535, by rows. */
typedef struct {
    uint16_t *rgb; /* the caller frees it */
    unsigned width, height;
    unsigned orientation; /* as in EXIF. Set before decoding, it overrides a JPEG's own */
} epd_deep_picture;

/* A NUL follows the bytes. */
epd_status epd_deep_picture_decode(epd_deep_picture *photo, const uint8_t *bytes, size_t size,
                                   epd_error *err);

/* With stb_image. `format` is for messages. */
epd_status epd_picture_decode(epd_picture *picture, const char *format, const uint8_t *bytes,
                              size_t size, epd_error *err);
epd_status epd_picture_fail_damaged(const char *format, epd_error *err);

epd_status epd_picture_of_bmp(epd_picture *picture, const uint8_t *bytes, size_t size,
                              epd_error *err);

/* As it is stored, whatever its orientation. */
epd_status epd_picture_of_jpeg(epd_picture *picture, const uint8_t *bytes, size_t size,
                               epd_error *err);

/* Leaves `rgb` NULL for a PNG of fewer than 16 bits. Ignores transparency. */
epd_status epd_deep_picture_of_png(epd_deep_picture *photo, const uint8_t *bytes, size_t size,
                                   epd_error *err);

/* From P1 to P6. A NUL follows the bytes. Unless `deep` is NULL, it also gets a photo's samples,
 * which the caller frees, even after a failure. */
epd_status epd_picture_of_pnm(epd_picture *picture, uint16_t **deep, const uint8_t *bytes,
                              size_t size, epd_error *err);

/* A JPEG file's EXIF orientation, from 1 to 8. It is 1, upright, if the file has none. */
unsigned epd_jpeg_orientation(const uint8_t *jpeg, size_t size);
void epd_picture_orient(epd_picture *picture, unsigned orientation);

/* Thresholds, dithers and inverts. The image has the picture's size and the target's inks. */
epd_image *epd_picture_to_image(const epd_picture *picture, const epd_image_target *target,
                                const epd_image_options *options, epd_error *err);

/* The share of its pixels that are far from every one of the target's inks, from a sample. */
double epd_picture_midtones(const epd_picture *picture, const epd_image_target *target);

/* The built-in pictures. */

typedef struct epd_pattern epd_pattern;

/* NULL if there is none of that name. */
const epd_pattern *epd_pattern_find(const char *name);

/* Sets the error for a name that is neither a pattern nor a file. */
void epd_pattern_fail_unknown(const char *name, epd_error *err);

epd_image *epd_pattern_draw(const epd_pattern *pattern, const epd_image_target *target,
                            const epd_console *console, epd_error *err);

/* Draws the test card on a white image of the target's size. */
epd_status epd_pattern_draw_card(epd_image *image, const epd_image_target *target, epd_error *err);

/* The inks' names in scripts, in the order of epd_ink. */
#define EPD_INK_NAMES "black dark_grey light_grey white red"

/* What epd_image_options_from_json() reads. */
#define EPD_IMAGE_OPTION_KEYS "dither threshold rotate fit invert"

#endif
