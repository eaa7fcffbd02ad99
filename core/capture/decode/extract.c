#include "capture/decode/output.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "epdlab/image.h"
#include "wave/model/codec.h"

/* From the planes to the picture that a refresh aims for */

#define UNSEEN (-1)

/* Blue, which no panel shows, where the capture does not say; then by epd_ink. */
static const uint8_t shades[][3] = {
    {128, 160, 255}, {0, 0, 0}, {85, 85, 85}, {170, 170, 170}, {255, 255, 255}, {255, 0, 0},
};

typedef struct {
    unsigned width, height;
    epd_colours colours;
    bool red_assumed;
    size_t unseen_pixels;
    uint8_t *rgb;
    /* For each pixel of RAM, what refreshes have left: one more than an epd_ink, or 0 if unseen. */
    uint8_t *inks;
} ram_picture;

typedef struct {
    const epd_ram *ram;
    const epd_refresh_setup *setup;
    const epd_wave *wave;
    epd_colours colours;
} ram_view;

static bool is_seen(epd_ram_byte byte)
{
    return byte.state == EPD_BYTE_KNOWN || byte.state == EPD_BYTE_GUESSED;
}

static int bit_at(const epd_plane_view *view, size_t pixel)
{
    epd_ram_byte byte = epd_plane_read(view, pixel / 8);

    return is_seen(byte) ? byte.value >> (7 - pixel % 8) & 1 : UNSEEN;
}

static int ink_at(const ram_view *view, size_t pixel)
{
    int first = bit_at(&view->setup->first, pixel), second = bit_at(&view->setup->second, pixel);

    if (view->colours == EPD_COLOURS_BWR && second == 1)
        return EPD_INK_RED;
    if (first == UNSEEN)
        return UNSEEN;
    if (view->colours == EPD_COLOURS_GREY && second != UNSEEN) {
        for (unsigned level = EPD_INK_BLACK; level <= EPD_INK_WHITE; level++)
            if (epd_wave_grey_code(view->wave, level) == (unsigned)(2 * second + first))
                return (int)level;
    }
    return first ? EPD_INK_WHITE : EPD_INK_BLACK;
}

/* Drivers for black and white write nothing to the second plane, or zeros, or the picture. */
static bool looks_like_red(const ram_view *view)
{
    const epd_plane_view *first = &view->setup->first, *second = &view->setup->second;
    bool any = false, differs = false;

    for (size_t at = 0; at < (size_t)view->ram->columns * view->ram->rows && !second->forced;
         at++) {
        epd_ram_byte red = epd_plane_read(second, at);

        if (!is_seen(red))
            continue;
        any |= red.value != 0;
        differs |= second->plane[at].value != first->plane[at].value;
    }
    return any && differs;
}

static void move_ink(ram_picture *picture, const ram_view *view, const epd_area *area)
{
    const epd_ram *ram = view->ram;

    for (size_t y = area->top; y <= area->bottom && y < ram->rows; y++) {
        for (size_t x = (size_t)area->left * 8; x / 8 <= area->right && x / 8 < ram->columns; x++) {
            size_t pixel = y * ram->columns * 8 + x;

            picture->inks[pixel] = (uint8_t)(ink_at(view, pixel) + 1);
        }
    }
}

/* A panel's profile says which sources have glass, and which way up that is. */
static void draw(const epd_shadow *shadow, const ram_view *view, const epd_area *screen,
                 ram_picture *picture)
{
    const epd_profile *profile = shadow->profile;
    unsigned ram_width = view->ram->columns * 8;
    unsigned shift = profile ? shadow->follower->first_source(shadow) : 0;
    unsigned left = profile ? profile->first_source : screen->left * 8;
    unsigned top = profile ? 0 : screen->top;
    unsigned width = profile ? profile->width : (screen->right + 1) * 8 - left;
    unsigned height = profile ? profile->height : screen->bottom + 1 - top;
    bool flip_x = view->setup->flip_x != (profile && profile->mirror_x);
    bool flip_y = view->setup->flip_y != (profile && profile->mirror_y);

    picture->width = width = EPD_MIN(width, ram_width - left);
    picture->height = height = EPD_MIN(height, view->ram->rows - top);
    picture->colours = view->colours;
    picture->unseen_pixels = 0;
    for (size_t y = 0; y < height; y++) {
        const uint8_t *row = &picture->inks[(top + (flip_y ? height - 1 - y : y)) * ram_width];

        for (size_t x = 0; x < width; x++) {
            size_t source = left + (flip_x ? width - 1 - x : x);
            uint8_t ink = source < shift ? 0 : row[source - shift];

            memcpy(&picture->rgb[(y * width + x) * 3], shades[ink], 3);
            picture->unseen_pixels += ink == 0;
        }
    }
}

/* `wave` is the host's waveform, or NULL. */
static void draw_refresh(const epd_shadow *shadow, const epd_refresh_setup *setup,
                         const epd_wave *wave, ram_picture *picture)
{
    const epd_profile *profile = shadow->profile;
    const epd_ram *ram = &shadow->ram;
    ram_view view = {ram, setup, wave, wave ? epd_wave_colours(wave) : EPD_COLOURS_BW};
    bool may_be_red = setup->red == EPD_SETUP_BY_WAVEFORM && !wave && !setup->mode_2;

    picture->red_assumed = may_be_red && !profile && looks_like_red(&view);
    if (setup->red == EPD_SETUP_YES || picture->red_assumed ||
        (may_be_red && profile && profile->red))
        view.colours = EPD_COLOURS_BWR;
    else if (setup->red == EPD_SETUP_NO && view.colours == EPD_COLOURS_BWR)
        view.colours = EPD_COLOURS_BW;
    move_ink(picture, &view, setup->has_driven ? &setup->driven : &ram->written);
    draw(shadow, &view, setup->has_screen ? &setup->screen : &ram->written, picture);
}

/* The files */

struct epd_extractor {
    epd_extractor_options options;
    json_t *luts_by_hash, *played;
    epd_lut_writes unplayed; /* an upload that no refresh has played yet */
    bool unplayed_tables[EPD_OPCODES];
    bool follows_upload; /* nothing but settings has come since it */
    size_t upload_number;
    bool warned_of_red, warned_of_no_picture;
    ram_picture picture;
};

epd_extractor *epd_extractor_new(const epd_extractor_options *options, epd_error *err)
{
    if (options->folder && epd_folder_make(options->folder, err) != EPD_OK)
        return NULL;

    epd_extractor *extractor = epd_alloc(1, sizeof *extractor, err);
    if (!extractor)
        return NULL;
    extractor->options = *options;
    extractor->luts_by_hash = json_object();
    if (extractor->luts_by_hash)
        return extractor;
    free(extractor);
    epd_fail_memory(err);
    return NULL;
}

void epd_extractor_free(epd_extractor *extractor)
{
    if (!extractor)
        return;
    json_decref(extractor->luts_by_hash);
    free(extractor->picture.inks);
    free(extractor);
}

static epd_status next_path(const epd_extractor *extractor, const json_t *list, const char *stem,
                            const char *suffix, char path[EPD_PATH_SIZE], epd_error *err)
{
    char name[48];

    epd_format(name, sizeof name, "%s-%04zu.%s", stem, json_array_size(list) + 1, suffix);
    return epd_path_join(path, extractor->options.folder, name, err);
}

/* `entry` gets the list's entry for the waveform, which it may have had already. */
static epd_status save_lut(epd_extractor *extractor, const epd_wave *wave, const char *source,
                           size_t number, json_t **entry, epd_error *err)
{
    const epd_extractor_options *options = &extractor->options;
    char hash[EPD_HASH_SIZE], path[EPD_PATH_SIZE];

    epd_wave_sha256(wave, hash);
    *entry = json_object_get(extractor->luts_by_hash, hash);
    if (*entry || (options->most_luts && json_array_size(options->luts) >= options->most_luts))
        return EPD_OK;
    if (options->folder) {
        EPD_TRY(next_path(extractor, options->luts, "lut", "lut", path, err));
        EPD_TRY(epd_wave_save(wave, path, options->mode, err));
    }
    *entry = json_pack("{so ss sI ss ss sI si ss}", "file",
                       epd_json_string(options->folder ? path : NULL), "source", source, "command",
                       (json_int_t)number, "kind", epd_kind_name(epd_wave_kind(wave)), "colours",
                       epd_colours_name(epd_wave_colours(wave)), "frames",
                       (json_int_t)epd_wave_frames(wave), "refreshes", 0, "sha256", hash);
    if (json_array_append_new(extractor->options.luts, *entry) != 0 ||
        json_object_set(extractor->luts_by_hash, hash, *entry) != 0)
        return epd_fail_memory(err);
    return EPD_OK;
}

/* Bytes that make no waveform leave `wave` NULL, and are no failure. */
static epd_status make_wave(const epd_extractor *extractor, const epd_lut_writes *writes,
                            size_t number, epd_wave **wave, epd_error *err)
{
    *wave = epd_lut_writes_wave(writes, err);
    if (!*wave && err->status == EPD_ERR_SYSTEM)
        return EPD_ERR_SYSTEM;
    if (!*wave)
        epd_console_notice(extractor->options.console, "leaving out the LUT of command %zu: %s",
                           number, err->message);
    err->status = EPD_OK;
    return EPD_OK;
}

static epd_status save_writes(epd_extractor *extractor, const epd_lut_writes *writes,
                              const char *source, size_t number, epd_error *err)
{
    epd_wave *wave;
    json_t *entry;

    EPD_TRY(make_wave(extractor, writes, number, &wave, err));
    epd_status status = wave ? save_lut(extractor, wave, source, number, &entry, err) : EPD_OK;
    epd_wave_free(wave);
    return status;
}

static void forget_unplayed(epd_extractor *extractor)
{
    extractor->unplayed.count = 0;
    memset(extractor->unplayed_tables, 0, sizeof extractor->unplayed_tables);
}

epd_status epd_extractor_finish(epd_extractor *extractor, epd_error *err)
{
    if (!extractor->unplayed.count)
        return EPD_OK;
    EPD_TRY(save_writes(extractor, &extractor->unplayed, "upload", extractor->upload_number, err));
    forget_unplayed(extractor);
    return EPD_OK;
}

static epd_status save_read_back(epd_extractor *extractor, const epd_shadow *shadow,
                                 const epd_capture_step *step, epd_error *err)
{
    const epd_codec *codec = epd_codec_of(shadow->controller->id);
    size_t size = epd_codec_table_size(codec), start = epd_reply_start(step);
    bool has_trailer = shadow->controller->capture.reads_trailer &&
                       step->count - start >= size + codec->trailer_size;
    epd_lut_writes writes;

    if (step->count - start < size)
        return EPD_OK;
    epd_shadow_lut_writes(shadow, &writes);

    const epd_layout *layout = codec->registers;
    while (layout->role != EPD_ROLE_TABLE)
        layout++;

    /* Of two writes to a register the last counts. */
    epd_register *table = &writes.registers[writes.count++];
    *table = (epd_register){layout->opcode, size + (has_trailer ? codec->trailer_size : 0)};
    memcpy(table->bytes, step->bytes + start, table->count);
    return save_writes(extractor, &writes, "read", step->number, err);
}

static epd_status save_picture(epd_extractor *extractor, const epd_shadow *shadow,
                               const epd_capture_step *step, const epd_refresh_setup *setup,
                               const epd_wave *wave, json_t *lut, epd_error *err)
{
    size_t pixels = (size_t)shadow->ram.columns * 8 * shadow->ram.rows;
    ram_picture *picture = &extractor->picture;
    char path[EPD_PATH_SIZE];

    if (!picture->inks) {
        picture->inks = epd_alloc(pixels, 1 + sizeof shades[0], err);
        if (!picture->inks)
            return err->status;
        picture->rgb = picture->inks + pixels;
    }
    draw_refresh(shadow, setup, wave, picture);
    if (picture->red_assumed && !extractor->warned_of_red)
        epd_console_notice(extractor->options.console,
                           "assuming that the second plane (0x%02X) is red; --panel says if it is",
                           shadow->follower->old_plane_opcode);
    extractor->warned_of_red |= picture->red_assumed;
    EPD_TRY(next_path(extractor, extractor->options.images, "refresh", "png", path, err));
    EPD_TRY(epd_png_write(path, picture->rgb, picture->width, picture->height,
                          extractor->options.mode, err));

    json_t *entry = json_pack("{so sI si si ss sI sO?}", "file", epd_json_string(path), "command",
                              (json_int_t)step->number, "width", (int)picture->width, "height",
                              (int)picture->height, "colours", epd_colours_name(picture->colours),
                              "unseen_pixels", (json_int_t)picture->unseen_pixels, "lut",
                              json_object_get(lut, "file"));
    return json_array_append_new(extractor->options.images, entry) ? epd_fail_memory(err) : EPD_OK;
}

static epd_status save_refresh(epd_extractor *extractor, const epd_shadow *shadow,
                               const epd_capture_step *step, const epd_outcome *outcome,
                               const epd_wave *wave, epd_error *err)
{
    json_t *lut = NULL;

    if (wave) {
        EPD_TRY(save_lut(extractor, wave, "upload", extractor->upload_number, &lut, err));
        json_t *refreshes = json_object_get(lut, "refreshes");
        json_integer_set(refreshes, json_integer_value(refreshes) + 1);
    }
    extractor->played = lut;
    if (!extractor->options.images)
        return EPD_OK;
    if (shadow->ram.any_written)
        return save_picture(extractor, shadow, step, &outcome->refresh, wave, lut, err);
    if (!extractor->warned_of_no_picture)
        epd_console_notice(extractor->options.console,
                           "the refresh of command %zu has no picture: the capture lacks its data, "
                           "or its size, which --panel gives",
                           step->number);
    extractor->warned_of_no_picture = true;
    return EPD_OK;
}

size_t epd_extractor_played(const epd_extractor *extractor)
{
    for (size_t i = 0; i < json_array_size(extractor->options.luts); i++)
        if (json_array_get(extractor->options.luts, i) == extractor->played)
            return i + 1;
    return 0;
}

static epd_status refresh(epd_extractor *extractor, const epd_shadow *shadow,
                          const epd_capture_step *step, const epd_outcome *outcome, epd_error *err)
{
    epd_wave *wave = NULL;
    epd_lut_writes writes;

    if (shadow->follower->selected_lut(shadow) == EPD_LUT_HOST) {
        forget_unplayed(extractor);
        epd_shadow_lut_writes(shadow, &writes);
        EPD_TRY(make_wave(extractor, &writes, extractor->upload_number, &wave, err));
    }

    epd_status status = save_refresh(extractor, shadow, step, outcome, wave, err);
    epd_wave_free(wave);
    return status;
}

/* A table that has not played keeps the settings that were in force when it was sent. It gains
 * only those that it lacked: the ones that follow it directly, and the modes. */
static void complete_unplayed(epd_extractor *extractor, const epd_shadow *shadow,
                              const epd_capture_step *step)
{
    epd_lut_writes *unplayed = &extractor->unplayed, now;
    const epd_layout *layout = epd_codec_layout(epd_codec_of(shadow->controller->id), step->opcode);

    extractor->follows_upload &= layout != NULL;
    if (layout && layout->role != EPD_ROLE_GATES && !extractor->follows_upload)
        return;
    for (size_t i = 0; i < unplayed->count; i++)
        if (unplayed->registers[i].opcode == step->opcode)
            return;
    epd_shadow_lut_writes(shadow, &now);
    for (size_t i = 0; i < now.count; i++)
        if (now.registers[i].opcode == step->opcode)
            unplayed->registers[unplayed->count++] = now.registers[i];
}

epd_status epd_extractor_observe(void *user, const epd_shadow *shadow, const epd_capture_step *step,
                                 const epd_outcome *outcome, epd_error *err)
{
    epd_extractor *extractor = user;

    if (outcome->reset || shadow->lut != EPD_LUT_HOST ||
        (outcome->uploaded && extractor->unplayed_tables[step->opcode]))
        EPD_TRY(epd_extractor_finish(extractor, err));
    if (outcome->reset)
        return EPD_OK;
    if (outcome->uploaded) {
        if (!extractor->unplayed.count)
            extractor->upload_number = step->number;
        extractor->unplayed_tables[step->opcode] = true;
        extractor->follows_upload = true;
        epd_shadow_lut_writes(shadow, &extractor->unplayed);
    } else if (extractor->unplayed.count) {
        complete_unplayed(extractor, shadow, step);
    }
    if (shadow->follower->one_table && step->command->reply.stream == EPD_STREAM_LUT)
        return save_read_back(extractor, shadow, step, err);
    return outcome->refreshed ? refresh(extractor, shadow, step, outcome, err) : EPD_OK;
}
