/* The predicted picture, as tiles: the time for a moment does not depend on the picture's size. */
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "predict/strip.h"

/* A transition's number has four bits, and a tile's key holds five such numbers. The order of
 * the neighbours does not count, so there are at most 62,016 tiles. */
#define NUMBER_BITS 4
#define KEYS ((size_t)1 << (5 * NUMBER_BITS))

typedef struct {
    size_t width, count;
    epd_transition transitions[1 << NUMBER_BITS];
    uint8_t *numbers;    /* of each pixel's transition */
    uint16_t *tile_at;   /* of each pixel */
    uint32_t *tile_from; /* by key, counted from 1 */
    epd_buffer tiles;
} mosaic;

/* From 0 to 3, or -1 if the waveform lacks the ink. Red takes the place of a grey, since no
 * waveform has both. */
static int place_of(const epd_wave *wave, uint8_t ink)
{
    if (ink == EPD_INK_RED)
        return wave->colours == EPD_COLOURS_BWR ? 1 : -1;
    if (ink == EPD_INK_BLACK || ink == EPD_INK_WHITE)
        return ink;
    return ink < EPD_INK_WHITE && wave->colours == EPD_COLOURS_GREY ? ink : -1;
}

static epd_status check_inks(const epd_wave *wave, epd_transition each, epd_error *err)
{
    if (place_of(wave, each.from) < 0 || place_of(wave, each.to) < 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "an image has an ink that a %s waveform lacks: load it for this one",
                        epd_colours_name(wave->colours));
    return EPD_OK;
}

static epd_status number_pixels(mosaic *work, const epd_wave *wave, const epd_image *before,
                                const epd_image *after, epd_error *err)
{
    const uint8_t *from = epd_image_pixels(before), *to = epd_image_pixels(after);

    for (size_t i = 0; i < work->count; i++) {
        epd_transition each = {from[i], to[i]};

        EPD_TRY(check_inks(wave, each, err));
        work->numbers[i] = (uint8_t)(4 * place_of(wave, each.from) + place_of(wave, each.to));
        work->transitions[work->numbers[i]] = each;
    }
    return EPD_OK;
}

static void order(uint8_t *a, uint8_t *b)
{
    uint8_t low = EPD_MIN(*a, *b);

    *b = EPD_MAX(*a, *b);
    *a = low;
}

/* It does not matter which neighbour is on which side. At the rim a pixel is its own. */
static void find_tile(mosaic *work, size_t at, size_t x)
{
    const uint8_t *own = &work->numbers[at];
    uint8_t near[] = {at >= work->width ? *(own - work->width) : *own, x ? own[-1] : *own,
                      x + 1 < work->width ? own[1] : *own,
                      at + work->width < work->count ? own[work->width] : *own};
    size_t key = *own;

    order(&near[0], &near[1]);
    order(&near[2], &near[3]);
    order(&near[0], &near[2]);
    order(&near[1], &near[3]);
    order(&near[1], &near[2]);
    for (size_t side = 0; side < EPD_COUNT(near); side++)
        key = key << NUMBER_BITS | near[side];
    if (!work->tile_from[key]) {
        epd_tile tile = {work->transitions[*own]};

        for (size_t side = 0; side < EPD_COUNT(near); side++)
            tile.neighbours[side] = work->transitions[near[side]];
        epd_buffer_add(&work->tiles, &tile, sizeof(tile));
        work->tile_from[key] = (uint32_t)(work->tiles.size / sizeof(tile));
    }
    work->tile_at[at] = (uint16_t)(work->tile_from[key] - 1);
}

static epd_status make_mosaic(mosaic *work, const epd_wave *wave, const epd_image *before,
                              const epd_image *after, epd_error *err)
{
    if (epd_image_width(before) != epd_image_width(after) ||
        epd_image_height(before) != epd_image_height(after))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the two images differ in size: load both for one panel");
    work->width = epd_image_width(after);
    work->count = work->width * epd_image_height(after);
    work->numbers = calloc(work->count, 1);
    work->tile_from = calloc(KEYS, sizeof(*work->tile_from));
    if (!work->numbers || !work->tile_from)
        return epd_fail_memory(err);
    EPD_TRY(number_pixels(work, wave, before, after, err));
    for (size_t at = 0; at < work->count;)
        for (size_t x = 0; x < work->width; x++)
            find_tile(work, at++, x);
    return epd_buffer_check(&work->tiles, err);
}

epd_tile *epd_wave_predict_tiles(const epd_wave *wave, const epd_image *before,
                                 const epd_image *after, uint16_t *tile_at, size_t *count,
                                 epd_error *err)
{
    mosaic work = {0};

    work.tile_at = tile_at;
    epd_status status = make_mosaic(&work, wave, before, after, err);

    free(work.numbers);
    free(work.tile_from);
    if (status != EPD_OK) {
        epd_buffer_free(&work.tiles);
        return NULL;
    }
    *count = work.tiles.size / sizeof(epd_tile);
    return (epd_tile *)work.tiles.bytes;
}

static epd_status check_tiles(const epd_wave *wave, const epd_tile *tiles, size_t count,
                              epd_error *err)
{
    if (count == 0 || count > UINT16_MAX)
        return EPD_FAIL(err, EPD_ERR_INPUT, "a picture has from 1 to %d tiles: load it again",
                        UINT16_MAX);
    for (size_t i = 0; i < count; i++) {
        EPD_TRY(check_inks(wave, tiles[i].centre, err));
        for (size_t side = 0; side < EPD_COUNT(tiles[i].neighbours); side++)
            EPD_TRY(check_inks(wave, tiles[i].neighbours[side], err));
    }
    return EPD_OK;
}

epd_status epd_wave_predict_colours(const epd_wave *wave, const epd_predict_options *options,
                                    const epd_tile *tiles, size_t count, double time, uint8_t *rgb,
                                    epd_error *err)
{
    EPD_TRY(check_tiles(wave, tiles, count, err));
    epd_strip *strip = epd_strip_new(wave, options, tiles, count, err);
    uint8_t *shades = strip ? epd_alloc(strip->pixel_count, 3, err) : NULL;
    epd_status status = shades ? EPD_OK : err->status;

    if (shades) {
        epd_strip_go_to(strip, time);
        epd_film_picture(strip->film, shades);
        for (size_t i = 0; i < count; i++)
            memcpy(rgb + 3 * i, &shades[3 * (EPD_TILE_SIDE * (count + i) + 1)], 3);
    }
    free(shades);
    epd_strip_free(strip);
    return status;
}
