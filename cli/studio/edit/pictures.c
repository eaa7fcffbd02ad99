/* Pictures in the panel's inks, and as the prediction shows them. A reply starts with the width and
 * the height, each in two bytes with the high one first. */
#include <stdlib.h>
#include <string.h>

#include "studio/edit/requests.h"
#include "studio/edit/values.h"

#define HEAD_SIZE 4

static uint8_t *new_reply(const epd_image_target *target, size_t size)
{
    const uint8_t head[HEAD_SIZE] = {(uint8_t)(target->width >> 8), (uint8_t)target->width,
                                     (uint8_t)(target->height >> 8), (uint8_t)target->height};
    uint8_t *reply = malloc(HEAD_SIZE + size);

    return reply ? memcpy(reply, head, HEAD_SIZE) : NULL;
}

static epd_status send_reply(const studio_values *values, const uint8_t *reply, size_t size,
                             epd_error *err)
{
    return studio_reply_bytes(values->request, "application/octet-stream", reply, HEAD_SIZE + size,
                              err);
}

/* Any other name would be taken for a file. */
static bool is_pattern(const char *name)
{
    json_t *patterns = epd_image_patterns_json();
    bool found = false;

    for (size_t i = 0; i < json_array_size(patterns); i++)
        found |= strcmp(cli_json_text(json_array_get(patterns, i), "name"), name) == 0;
    json_decref(patterns);
    return found;
}

static epd_status picture(const studio_values *values, epd_error *err)
{
    const char *name = cli_json_text(values->json, "name");
    const epd_image_options options = {.dither = studio_flag(values, "dither"),
                                       .fit = EPD_FIT_CONTAIN};

    EPD_TRY(studio_need_wave(values, err));
    if (!values->size && !is_pattern(name))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.80s' is no pattern, or is empty: choose another picture", name);
    epd_image_target target = epd_wave_predict_target(values->wave, values->profile);
    size_t size = (size_t)target.width * target.height;
    epd_image *image = values->size ? epd_image_decode(name, values->bytes, values->size, &target,
                                                       &options, NULL, err)
                                    : epd_image_load(name, &target, NULL, NULL, err);

    if (!image)
        return err->status;
    uint8_t *reply = new_reply(&target, size);

    if (reply)
        memcpy(reply + HEAD_SIZE, epd_image_pixels(image), size);
    epd_status status = reply ? send_reply(values, reply, size, err) : epd_fail_memory(err);

    free(reply);
    epd_image_free(image);
    return status;
}

epd_status studio_picture(studio_request *request, epd_error *err)
{
    return studio_with_values(request, picture, err);
}

static epd_image *image_of(const epd_image_target *target, const uint8_t *inks, epd_error *err)
{
    epd_image *image = epd_image_new(target->width, target->height, EPD_INK_WHITE, err);

    for (int y = 0; image && y < (int)target->height; y++)
        for (int x = 0; x < (int)target->width; x++)
            epd_image_set(image, x, y, (epd_ink)*inks++);
    return image;
}

/* The reply has the index of each pixel's tile, in two bytes with the low one first, and then the
 * tiles. */
static epd_status send_tiles(const studio_values *values, const epd_image_target *target,
                             const uint16_t *tile_at, const epd_tile *tiles, size_t count,
                             epd_error *err)
{
    size_t pixels = (size_t)target->width * target->height;
    size_t size = 2 * pixels + count * sizeof *tiles;
    uint8_t *reply = new_reply(target, size);

    if (!reply)
        return epd_fail_memory(err);
    for (size_t i = 0; i < pixels; i++) {
        reply[HEAD_SIZE + 2 * i] = (uint8_t)tile_at[i];
        reply[HEAD_SIZE + 2 * i + 1] = (uint8_t)(tile_at[i] >> 8);
    }
    memcpy(reply + HEAD_SIZE + 2 * pixels, tiles, count * sizeof *tiles);
    epd_status status = send_reply(values, reply, size, err);

    free(reply);
    return status;
}

static epd_status find_tiles(const studio_values *values, epd_error *err)
{
    EPD_TRY(studio_need_wave(values, err));
    epd_image_target target = epd_wave_predict_target(values->wave, values->profile);
    size_t pixels = (size_t)target.width * target.height, count = 0;

    if (values->size != 2 * pixels)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the pictures are for another panel: load them again");
    epd_image *before = image_of(&target, values->bytes, err);
    epd_image *after = image_of(&target, values->bytes + pixels, err);
    uint16_t *tile_at = calloc(pixels, sizeof *tile_at);
    epd_tile *tiles = NULL;

    if (before && after && tile_at)
        tiles = epd_wave_predict_tiles(values->wave, before, after, tile_at, &count, err);
    else
        epd_fail_memory(err);
    epd_status status =
        tiles ? send_tiles(values, &target, tile_at, tiles, count, err) : err->status;

    free(tiles);
    free(tile_at);
    epd_image_free(before);
    epd_image_free(after);
    return status;
}

epd_status studio_tiles(studio_request *request, epd_error *err)
{
    return studio_with_values(request, find_tiles, err);
}

/* Takes tiles, and gives their colours. So a scrub sends little, which counts through a tunnel. */
static epd_status moment(const studio_values *values, epd_error *err)
{
    EPD_TRY(studio_need_wave(values, err));
    epd_image_target target = epd_wave_predict_target(values->wave, values->profile);
    size_t count = values->size / sizeof(epd_tile);
    uint8_t *reply = new_reply(&target, 3 * count);
    epd_predict_options options;
    epd_film_model *film = NULL;

    if (!reply)
        return epd_fail_memory(err);
    epd_status status = studio_conditions(values, &options, &film, err);

    if (status == EPD_OK)
        status =
            epd_wave_predict_colours(values->wave, &options, (const epd_tile *)values->bytes, count,
                                     cli_json_number(values->json, "time"), reply + HEAD_SIZE, err);
    if (status == EPD_OK)
        status = send_reply(values, reply, 3 * count, err);
    epd_film_model_free(film);
    free(reply);
    return status;
}

epd_status studio_moment(studio_request *request, epd_error *err)
{
    return studio_with_values(request, moment, err);
}
