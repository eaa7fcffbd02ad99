#include "capture/decode/extract.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "controllers/solomon/solomon.h"
#include "wave/model/codec.h"

#define READ_LUT 0x33

struct epd_extractor {
    epd_extractor_options options;
    json_t *luts_by_hash;
    epd_lut_writes unplayed; /* an upload that no refresh has played yet */
    bool unplayed_tables[EPD_OPCODES];
    bool follows_upload; /* nothing but settings has come since it */
    size_t upload_number;
    bool warned_of_red, warned_of_no_picture;
    epd_ram_picture picture;
};

epd_extractor *epd_extractor_new(const epd_extractor_options *options, epd_error *err)
{
    if (epd_folder_make(options->folder, err) != EPD_OK)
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
    if (extractor)
        json_decref(extractor->luts_by_hash);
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
    char hash[EPD_HASH_SIZE], path[EPD_PATH_SIZE];

    epd_wave_sha256(wave, hash);
    *entry = json_object_get(extractor->luts_by_hash, hash);
    if (*entry)
        return EPD_OK;
    EPD_TRY(next_path(extractor, extractor->options.luts, "lut", "lut", path, err));
    EPD_TRY(epd_wave_save(wave, path, extractor->options.mode, err));
    *entry = json_pack("{so ss sI ss ss sI si ss}", "file", epd_json_string(path), "source", source,
                       "command", (json_int_t)number, "kind", epd_kind_name(epd_wave_kind(wave)),
                       "colours", epd_colours_name(epd_wave_colours(wave)), "frames",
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
                                 const epd_step *step, epd_error *err)
{
    const epd_codec *codec = epd_codec_of(shadow->chip);
    size_t size = epd_codec_table_size(codec), start = epd_step_reply_start(step);
    bool has_trailer = epd_chip_traits_of(shadow->chip)->reads_trailer &&
                       step->count - start >= size + codec->trailer_size;
    epd_lut_writes writes;

    if (step->count - start < size)
        return EPD_OK;
    epd_shadow_lut_writes(shadow, &writes);

    /* Of two writes to a register the last counts. */
    epd_register *table = &writes.registers[writes.count++];
    *table = (epd_register){SSD_WRITE_LUT, size + (has_trailer ? codec->trailer_size : 0)};
    memcpy(table->bytes, step->bytes + start, table->count);
    return save_writes(extractor, &writes, "read", step->number, err);
}

static epd_status save_picture(epd_extractor *extractor, const epd_step *step, json_t *lut,
                               epd_error *err)
{
    const epd_ram_picture *picture = &extractor->picture;
    char path[EPD_PATH_SIZE];

    if (picture->red_assumed && !extractor->warned_of_red)
        epd_console_notice(extractor->options.console,
                           "assuming that the second plane (0x26) is red; --panel says if it is");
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
                               const epd_ram *ram, const epd_step *step, const epd_outcome *outcome,
                               const epd_wave *wave, epd_error *err)
{
    json_t *lut = NULL;

    if (wave) {
        EPD_TRY(save_lut(extractor, wave, "upload", extractor->upload_number, &lut, err));
        json_t *refreshes = json_object_get(lut, "refreshes");
        json_integer_set(refreshes, json_integer_value(refreshes) + 1);
    }
    /* 0x22's reset value has mode 2 set, and Waveshare's drivers show red without changing it. */
    bool mode_2 = outcome->mode_2 && shadow->written[SSD_UPDATE_STAGES];
    if (epd_ram_refresh(ram, shadow, wave, mode_2, &extractor->picture))
        return save_picture(extractor, step, lut, err);
    if (!extractor->warned_of_no_picture)
        epd_console_notice(extractor->options.console,
                           "the refresh of command %zu has no picture: the capture lacks its data, "
                           "or its size, which --panel gives",
                           step->number);
    extractor->warned_of_no_picture = true;
    return EPD_OK;
}

static epd_status refresh(epd_extractor *extractor, const epd_shadow *shadow, const epd_ram *ram,
                          const epd_step *step, const epd_outcome *outcome, epd_error *err)
{
    epd_wave *wave = NULL;
    epd_lut_writes writes;

    if (epd_shadow_selected_lut(shadow) == EPD_LUT_HOST) {
        forget_unplayed(extractor);
        epd_shadow_lut_writes(shadow, &writes);
        EPD_TRY(make_wave(extractor, &writes, extractor->upload_number, &wave, err));
    }

    epd_status status = save_refresh(extractor, shadow, ram, step, outcome, wave, err);
    epd_wave_free(wave);
    return status;
}

/* A table that has not played keeps the settings that were in force when it was sent. It gains
 * only those that it lacked: the ones that follow it directly, and the modes. */
static void complete_unplayed(epd_extractor *extractor, const epd_shadow *shadow,
                              const epd_step *step)
{
    epd_lut_writes *unplayed = &extractor->unplayed, now;
    const epd_layout *layout = epd_codec_layout(epd_codec_of(shadow->chip), step->opcode);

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

epd_status epd_extractor_observe(void *user, const epd_shadow *shadow, const epd_ram *ram,
                                 const epd_step *step, const epd_outcome *outcome, epd_error *err)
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
    if (shadow->solomon && step->opcode == READ_LUT)
        return save_read_back(extractor, shadow, step, err);
    return outcome->refreshed ? refresh(extractor, shadow, ram, step, outcome, err) : EPD_OK;
}
