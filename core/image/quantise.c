/* From full colour to a panel's inks. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "image/picture.h"

#define WHITE_LUMA 255000
#define MIDTONE_SAMPLES 20000
#define RED_GREY 0.299 /* pure red, by grey_of() */

/* Bright enough, at least half saturated, and within 20 degrees of red's hue. That leaves out skin,
 * brown, orange, pink and magenta. */
static bool is_red(const uint8_t *rgb)
{
    int high = EPD_MAX(rgb[1], rgb[2]), low = EPD_MIN(rgb[1], rgb[2]);
    return rgb[0] >= 100 && 2 * high <= rgb[0] && 3 * (high - low) <= rgb[0] - low;
}

/* By ITU-R BT.601, from 0 to WHITE_LUMA. */
static int luma_of(const uint8_t *rgb)
{
    return 299 * rgb[0] + 587 * rgb[1] + 114 * rgb[2];
}

/* From 0 to 1. */
static double grey_of(const uint8_t *rgb)
{
    return luma_of(rgb) / (double)WHITE_LUMA;
}

/* Moves the threshold to the middle, and keeps black and white where they are. */
static double apply_threshold(double grey, double threshold)
{
    if (grey < threshold)
        return grey / threshold / 2;
    return grey < 1 ? 1 - (1 - grey) / (1 - threshold) / 2 : 1;
}

static epd_ink nearest_ink(double grey, const epd_image_target *target)
{
    if (!target->grey)
        return grey < 0.5 ? EPD_INK_BLACK : EPD_INK_WHITE;
    return (epd_ink)((grey >= 1.0 / 6) + (grey >= 0.5) + (grey >= 5.0 / 6));
}

static double miss(double grey, epd_ink ink)
{
    return grey - (ink == EPD_INK_RED ? RED_GREY : (double)ink / EPD_INK_WHITE);
}

typedef struct {
    const epd_picture *picture;
    const epd_image_target *target;
    const epd_image_options *options;
    double *error, *error_below; /* dither's errors by column, with a spare at each end */
} quantiser;

/* Floyd and Steinberg's weights. `ahead` is the direction of this row. */
static void diffuse(const quantiser *q, unsigned x, int ahead, double error)
{
    double *here = q->error + x + 1, *below = q->error_below + x + 1;
    here[ahead] += error * 7 / 16;
    below[-ahead] += error * 3 / 16;
    below[0] += error * 5 / 16;
    below[ahead] += error / 16;
}

/* Dither shades a red area with black and white. */
static epd_ink nearest_ink_in_red(double grey)
{
    if (grey < RED_GREY / 2)
        return EPD_INK_BLACK;
    return grey < (1 + RED_GREY) / 2 ? EPD_INK_RED : EPD_INK_WHITE;
}

static epd_ink choose_ink(const quantiser *q, unsigned x, unsigned y, int ahead)
{
    const uint8_t *rgb = epd_picture_at(q->picture, x, y);
    bool red = q->target->red && is_red(rgb);
    double threshold = q->options->threshold > 0 && !red ? q->options->threshold : 0.5;
    double grey = apply_threshold(grey_of(rgb), threshold) + q->error[x + 1];
    epd_ink ink = red ? nearest_ink_in_red(grey) : nearest_ink(grey, q->target);
    diffuse(q, x, ahead, miss(grey, ink));
    return q->options->invert && ink != EPD_INK_RED ? (epd_ink)(EPD_INK_WHITE - ink) : ink;
}

static epd_status dither(const epd_picture *picture, const epd_image_target *target,
                         const epd_image_options *options, uint8_t *inks, epd_error *err)
{
    size_t columns = picture->width + 2;
    double *errors = epd_alloc(2 * columns, sizeof(*errors), err);
    if (!errors)
        return EPD_ERR_SYSTEM;
    const quantiser q = {picture, target, options, errors, errors + columns};
    for (unsigned y = 0; y < picture->height; y++, inks += picture->width) {
        /* Rows alternate in direction, or the errors would line up as diagonal streaks. */
        int ahead = y % 2 ? -1 : 1;
        for (unsigned i = 0; i < picture->width; i++) {
            unsigned x = ahead > 0 ? i : picture->width - 1 - i;
            inks[x] = (uint8_t)choose_ink(&q, x, y, ahead);
        }
        memcpy(q.error, q.error_below, columns * sizeof(*errors));
        memset(q.error_below, 0, columns * sizeof(*errors));
    }
    free(errors);
    return EPD_OK;
}

/* The least luma that gives this ink or a lighter one. */
static int least_luma(epd_ink ink, const epd_image_target *target, double threshold)
{
    int low = 0, high = WHITE_LUMA;
    while (low < high) {
        int middle = (low + high) / 2;
        if (nearest_ink(apply_threshold(middle / (double)WHITE_LUMA, threshold), target) >= ink)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* With whole numbers, as this is most of the work of showing a large picture. */
static void cut(const epd_picture *picture, const epd_image_target *target,
                const epd_image_options *options, uint8_t *inks)
{
    const double threshold = options->threshold > 0 ? options->threshold : 0.5;
    const int dark = least_luma(EPD_INK_DARK_GREY, target, threshold),
              light = least_luma(EPD_INK_LIGHT_GREY, target, threshold),
              white = least_luma(EPD_INK_WHITE, target, threshold),
              flip = options->invert ? EPD_INK_WHITE : 0;
    const epd_picture p = *picture;
    const bool has_red = target->red;

    for (unsigned y = 0; y < p.height; y++) {
        for (unsigned x = 0; x < p.width; x++) {
            const uint8_t *rgb = epd_picture_at(&p, x, y);
            int luma = luma_of(rgb), ink = (luma >= dark) + (luma >= light) + (luma >= white);
            *inks++ = (uint8_t)(has_red && is_red(rgb) ? EPD_INK_RED : ink ^ flip);
        }
    }
}

epd_image *epd_picture_to_image(const epd_picture *picture, const epd_image_target *target,
                                const epd_image_options *options, epd_error *err)
{
    epd_image *image = epd_image_new(picture->width, picture->height, EPD_INK_WHITE, err);
    if (!image)
        return NULL;
    if (!options->dither) {
        cut(picture, target, options, epd_image_inks(image));
    } else if (dither(picture, target, options, epd_image_inks(image), err) != EPD_OK) {
        epd_image_free(image);
        return NULL;
    }
    return image;
}

double epd_picture_midtones(const epd_picture *picture, const epd_image_target *target)
{
    double far = target->grey ? 1.0 / 12 : 1.0 / 4;
    size_t pixels = (size_t)picture->width * picture->height, count = 0, samples = 0;
    /* An odd step does not keep to the same columns of most pictures. */
    for (size_t i = 0; i < pixels; i += pixels / MIDTONE_SAMPLES | 1, samples++) {
        const uint8_t *rgb = picture->bytes + 3 * i;
        double grey = grey_of(rgb);
        count += !(target->red && is_red(rgb)) && fabs(miss(grey, nearest_ink(grey, target))) > far;
    }
    return (double)count / (double)samples;
}
