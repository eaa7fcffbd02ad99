#include "image/picture.h"

#include <jansson.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/text.h"

#define SQUARE 8U
#define BORDER 2U

/* Patterns that are a rule for each pixel give its grey, from 0 to 255. */
typedef uint8_t shader(unsigned x, unsigned y, const epd_image_target *target);

struct epd_pattern {
    const char *name, *description;
    epd_ink ground; /* if there is no shader */
    shader *shade;
    epd_status (*draw)(epd_image *image, const epd_image_target *target, epd_error *err);
};

static uint8_t black_if(bool condition)
{
    return condition ? 0 : 255;
}

static uint8_t checker(unsigned x, unsigned y, const epd_image_target *target)
{
    (void)target;
    return black_if((x / SQUARE + y / SQUARE) % 2 == 0);
}

static uint8_t stripes(unsigned x, unsigned y, const epd_image_target *target)
{
    return black_if((y < target->height / 2 ? x : y) % 2 == 0);
}

static uint8_t border(unsigned x, unsigned y, const epd_image_target *target)
{
    return black_if(x < BORDER || y < BORDER || x + BORDER >= target->width ||
                    y + BORDER >= target->height);
}

static uint8_t greys(unsigned x, unsigned y, const epd_image_target *target)
{
    (void)x;
    return (uint8_t)(4 * y / target->height * 85);
}

static uint8_t gradient(unsigned x, unsigned y, const epd_image_target *target)
{
    (void)x;
    return (uint8_t)(255 * y / EPD_MAX(target->height - 1, 1));
}

static uint8_t left_black(unsigned x, unsigned y, const epd_image_target *target)
{
    (void)y;
    return black_if(x < target->width / 2);
}

static uint8_t top_black(unsigned x, unsigned y, const epd_image_target *target)
{
    (void)x;
    return black_if(y < target->height / 2);
}

static const epd_pattern patterns[] = {
    {"white", "all white", EPD_INK_WHITE},
    {"black", "all black", EPD_INK_BLACK},
    {"red", "all red, on a panel that has red", EPD_INK_RED},
    {"dark_grey", "all dark grey, with a waveform that has greys", EPD_INK_DARK_GREY},
    {"light_grey", "all light grey, with a waveform that has greys", EPD_INK_LIGHT_GREY},
    {"checker", "squares of 8 pixels, black at the top left", .shade = checker},
    {"stripes", "lines of 1 pixel: upright in the top half, level in the bottom", .shade = stripes},
    {"border", "a black frame of 2 pixels round the edge", .shade = border},
    {"greys", "four bands from black at the top to white", .shade = greys},
    {"gradient", "black at the top to white, dithered", .shade = gradient},
    {"card", "a test card: which way is up, the size, every ink and fine lines", EPD_INK_WHITE,
     .draw = epd_pattern_draw_card},
    {"transitions-before", "left half black; show it before transitions", .shade = left_black},
    {"transitions", "top half black; after transitions-before, each quarter makes one transition",
     .shade = top_black},
};

const epd_pattern *epd_pattern_find(const char *name)
{
    for (size_t i = 0; i < EPD_COUNT(patterns); i++)
        if (strcasecmp(name, patterns[i].name) == 0)
            return &patterns[i];
    return NULL;
}

void epd_pattern_fail_unknown(const char *name, epd_error *err)
{
    epd_nearest nearest = {.wanted = name};
    char names[256] = "";
    for (size_t i = 0; i < EPD_COUNT(patterns); i++) {
        size_t used = strlen(names);
        epd_format(names + used, sizeof(names) - used, "%s%s", i ? ", " : "", patterns[i].name);
        epd_nearest_offer(&nearest, patterns[i].name);
    }
    if (nearest.best)
        epd_error_set(err, EPD_ERR_INPUT, "there is no file or pattern '%s': did you mean '%s'?",
                      name, nearest.best);
    else
        epd_error_set(err, EPD_ERR_INPUT, "there is no file or pattern '%s': the patterns are %s",
                      name, names);
}

static epd_image *draw_shaded(shader *shade, const epd_image_target *target, epd_error *err)
{
    epd_picture picture;
    if (epd_picture_new(&picture, target->width, target->height, err) != EPD_OK)
        return NULL;
    for (unsigned y = 0; y < target->height; y++)
        for (unsigned x = 0; x < target->width; x++)
            memset(epd_picture_at(&picture, x, y), shade(x, y, target), 3);
    epd_image *image =
        epd_picture_to_image(&picture, target, &(epd_image_options){.dither = true}, err);
    epd_picture_free(&picture);
    return image;
}

static epd_status check_ink(epd_ink ink, const epd_image_target *target, epd_error *err)
{
    if (ink == EPD_INK_RED && !target->red)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "this panel or waveform has no red: show black or white");
    if ((ink == EPD_INK_DARK_GREY || ink == EPD_INK_LIGHT_GREY) && !target->grey)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "this waveform has no greys: use one that has, or show black or white");
    return EPD_OK;
}

epd_image *epd_pattern_draw(const epd_pattern *pattern, const epd_image_target *target,
                            const epd_console *console, epd_error *err)
{
    if (pattern->shade == greys && !target->grey)
        epd_console_notice(console, "this waveform has no greys, so the grey bands are dithered");
    if (pattern->shade)
        return draw_shaded(pattern->shade, target, err);
    if (check_ink(pattern->ground, target, err) != EPD_OK)
        return NULL;
    epd_image *image = epd_image_new(target->width, target->height, pattern->ground, err);
    if (image && pattern->draw && pattern->draw(image, target, err) != EPD_OK) {
        epd_image_free(image);
        return NULL;
    }
    return image;
}

json_t *epd_image_patterns_json(void)
{
    json_t *list = json_array();
    for (size_t i = 0; i < EPD_COUNT(patterns); i++) {
        json_t *entry =
            json_pack("{ss ss}", "name", patterns[i].name, "description", patterns[i].description);
        if (json_array_append_new(list, entry) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}
