/* The predicted picture. Pixels with the same transition and the same neighbours look alike, so
 * only one of each is played: the time hardly depends on the picture's size. */
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "predict/strip.h"

/* A transition's number has four bits, and a tile's key holds five such numbers. */
#define NUMBER_BITS 4
#define KEYS ((size_t)1 << (5 * NUMBER_BITS))

typedef struct {
    size_t width, count;
    epd_transition transitions[1 << NUMBER_BITS];
    uint8_t *numbers;    /* of each pixel's transition */
    uint32_t *tile_at;   /* of each pixel */
    uint32_t *tile_from; /* by key, counted from 1 */
    epd_buffer tiles;
} mosaic;

static epd_status number_pixels(mosaic *work, const epd_wave *wave, const epd_image *before,
                                const epd_image *after, epd_error *err)
{
    const uint8_t *from = epd_image_pixels(before), *to = epd_image_pixels(after);
    /* Red takes the place of a grey, since no waveform has both. */
    const int grey = wave->colours == EPD_COLOURS_GREY, red = wave->colours == EPD_COLOURS_BWR;
    const int places[EPD_INKS] = {0, grey ? 1 : -1, grey ? 2 : -1, 3, red ? 1 : -1};

    for (size_t i = 0; i < work->count; i++) {
        if (places[from[i]] < 0 || places[to[i]] < 0)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "an image has an ink that a %s waveform lacks: load it for this one",
                            epd_colours_name(wave->colours));
        work->numbers[i] = (uint8_t)(4 * places[from[i]] + places[to[i]]);
        work->transitions[work->numbers[i]] = (epd_transition){from[i], to[i]};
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
    work->tile_at[at] = work->tile_from[key] - 1;
}

static epd_status paint(const mosaic *work, const epd_wave *wave,
                        const epd_predict_options *options, double time, uint8_t *rgb,
                        epd_error *err)
{
    size_t tiles = work->tiles.size / sizeof(epd_tile);
    epd_strip *strip =
        epd_strip_new(wave, options, (const epd_tile *)work->tiles.bytes, tiles, err);
    uint8_t *shades = strip ? epd_alloc(strip->pixel_count, 3, err) : NULL;
    epd_status status = shades ? EPD_OK : err->status;

    if (shades) {
        epd_strip_go_to(strip, time);
        epd_film_picture(strip->film, shades);
        for (size_t i = 0; i < work->count; i++)
            memcpy(rgb + 3 * i, &shades[3 * (EPD_TILE_SIDE * (tiles + work->tile_at[i]) + 1)], 3);
    }
    free(shades);
    epd_strip_free(strip);
    return status;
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
    work->numbers = malloc(work->count);
    work->tile_at = calloc(work->count, sizeof(*work->tile_at));
    work->tile_from = calloc(KEYS, sizeof(*work->tile_from));
    if (!work->numbers || !work->tile_at || !work->tile_from)
        return epd_fail_memory(err);
    EPD_TRY(number_pixels(work, wave, before, after, err));
    for (size_t at = 0; at < work->count;)
        for (size_t x = 0; x < work->width; x++)
            find_tile(work, at++, x);
    return epd_buffer_check(&work->tiles, err);
}

epd_status epd_wave_predict_picture(const epd_wave *wave, const epd_predict_options *options,
                                    const epd_image *before, const epd_image *after, double time,
                                    uint8_t *rgb, epd_error *err)
{
    mosaic work = {0};
    epd_status status = make_mosaic(&work, wave, before, after, err);

    if (status == EPD_OK)
        status = paint(&work, wave, options, time, rgb, err);
    free(work.numbers);
    free(work.tile_at);
    free(work.tile_from);
    epd_buffer_free(&work.tiles);
    return status;
}
