/* From a .lut table to the model. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "wave/import/import.h"
#include "wave/lint/lint.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"
#include "wave/model/rows.h"
#include "wave/model/setting.h"

/* The `groups` that all rows share, or `rows` with their own. */

/* Lists are measured against the chip's own limits, which the messages then name. */
#define ANY_LENGTH 100000

typedef struct {
    epd_wave *wave;
    epd_meaning meanings[EPD_SLOTS];
    size_t count;
    bool given[EPD_SLOTS];
    char names[128];
} row_reader;

static bool has_key(const json_t *table, const char *name)
{
    epd_error ignored;
    epd_fields fields = epd_fields_of(json_is_object(table) ? table : NULL, "", &ignored);

    return epd_fields_get(&fields, name) != NULL;
}

/* Whether any group or row goes by this name. */
static bool names_row(const epd_fields *top, const char *name)
{
    const json_t *groups = epd_fields_get(top, "groups");

    for (size_t g = 0; g < json_array_size(groups); g++)
        if (has_key(json_array_get(groups, g), name))
            return true;
    return has_key(epd_fields_get(top, "rows"), name);
}

static size_t read_length(const epd_fields *list, const epd_codec *codec, size_t most,
                          const char *items)
{
    size_t count = epd_fields_length(list, ANY_LENGTH);

    if (count > most)
        epd_fields_fail(list, NULL, "has %zu %s, and the %s takes at most %zu", count, items,
                        epd_chip_name(codec->chip), most);
    return EPD_MIN(count, most);
}

static uint16_t read_count(const epd_fields *fields, const char *key, const epd_codec *codec,
                           long least, long most, long fallback)
{
    long count = (long)epd_fields_integer(fields, key, -INT32_MAX, INT32_MAX, fallback);
    long nearest = EPD_MAX(least, EPD_MIN(count, most));

    if (count != nearest)
        epd_fields_fail(fields, key,
                        "is %ld, and the %s counts from %ld to %ld: the nearest is %ld", count,
                        epd_chip_name(codec->chip), least, most, nearest);
    return (uint16_t)nearest;
}

/* Returns the number of phases. */
static size_t read_timing(const epd_fields *fields, const epd_codec *codec, epd_group *group)
{
    epd_fields frames = epd_fields_child(fields, "frames");
    epd_fields pairs = epd_fields_child(fields, "pair_times");
    bool single = json_is_number(frames.value);
    size_t phases = single ? 1 : read_length(&frames, codec, codec->phases, "phases");
    size_t pair_count = read_length(&pairs, codec, EPD_COUNT(group->pair_times), "pairs");

    for (size_t phase = 0; phase < phases; phase++) {
        epd_fields item = single ? frames : epd_fields_item(&frames, phase);

        group->frames[phase] = (uint8_t)read_count(&item, NULL, codec, 0, codec->max_frames, 0);
    }
    if (phases)
        group->pair_times[0] = group->pair_times[1] = 1;
    for (size_t pair = 0; pair < pair_count; pair++) {
        epd_fields item = epd_fields_item(&pairs, pair);

        group->pair_times[pair] = read_count(&item, NULL, codec, epd_codec_min_pair_times(codec),
                                             codec->max_pair_times, 1);
    }
    group->times = read_count(fields, "times", codec, codec->min_times, codec->max_times,
                              phases ? 1 : codec->min_times);
    return phases;
}

static void read_levels(const epd_fields *fields, const char *key, const char *symbols,
                        size_t phases, epd_group *group)
{
    const char *text = epd_fields_string(fields, key, NULL);
    size_t count = 0;

    if (!text)
        return;
    for (const char *at = text; *at; at++) {
        const char *symbol = strchr(symbols, tolower((unsigned char)*at));

        if (*at == ' ')
            continue;
        if (!symbol)
            epd_fields_fail(fields, key, "is \"%s\", but this row's levels are the characters %s",
                            text, symbols);
        else if (count < phases)
            group->levels[count] = (uint8_t)(symbol - symbols);
        count++;
    }
    if (count != phases)
        epd_fields_fail(fields, key, "has %zu levels for %zu frame counts: give one for each",
                        count, phases);
}

static void read_shared_group(row_reader *reader, const epd_fields *fields, size_t g)
{
    epd_wave *wave = reader->wave;
    epd_group timing = wave->rows[0].groups[g];
    char keys[192];

    epd_format(keys, sizeof(keys), "frames times pair_times frame_hz%s", reader->names);
    epd_fields_allow(fields, keys);
    size_t phases = read_timing(fields, wave->codec, &timing);

    if (wave->codec->clock == EPD_CLOCK_PER_GROUP)
        epd_lut_read_code(fields, wave->codec, EPD_SETTING_FRAME_RATE, &wave->group_rates[g]);
    else if (epd_fields_get(fields, "frame_hz"))
        epd_fields_fail(fields, "frame_hz", "cannot differ between groups on the %s: state it once",
                        epd_chip_name(wave->codec->chip));
    for (size_t i = 0; i < reader->count; i++) {
        const epd_meaning *meaning = &reader->meanings[i];
        epd_group *group = &wave->rows[meaning->slot].groups[g];
        char symbols[EPD_LEVELS + 1];

        *group = timing;
        read_levels(fields, meaning->name, epd_level_symbols(wave->codec, meaning->slot, symbols),
                    phases, group);
        reader->given[i] |= epd_fields_get(fields, meaning->name) != NULL;
    }
}

static void read_shared_groups(row_reader *reader, const epd_fields *list)
{
    const epd_codec *codec = reader->wave->codec;
    size_t count = read_length(list, codec, codec->groups[0], "groups");

    for (size_t g = 0; g < count; g++) {
        epd_fields fields = epd_fields_item(list, g);

        read_shared_group(reader, &fields, g);
    }
}

static void read_own_row(epd_wave *wave, const epd_fields *list, unsigned slot)
{
    size_t count = read_length(list, wave->codec, wave->codec->groups[slot], "groups");
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(wave->codec, slot, symbols);
    for (size_t g = 0; g < count; g++) {
        epd_fields fields = epd_fields_item(list, g);
        epd_group *group = &wave->rows[slot].groups[g];

        epd_fields_allow(&fields, wave->codec->max_pair_times > 1 ? "frames times pair_times levels"
                                                                  : "frames times levels");
        read_levels(&fields, "levels", symbols, read_timing(&fields, wave->codec, group), group);
    }
}

static void read_own_rows(row_reader *reader, const epd_fields *rows)
{
    const epd_codec *codec = reader->wave->codec;

    if (codec->shared_timing)
        epd_fields_fail(rows, NULL, "cannot keep their own time on the %s: use `groups`",
                        epd_chip_name(codec->chip));
    epd_fields_allow(rows, reader->names + 1);
    for (size_t i = 0; i < reader->count; i++) {
        epd_fields list = epd_fields_child(rows, reader->meanings[i].name);

        reader->given[i] = list.value != NULL;
        read_own_row(reader->wave, &list, reader->meanings[i].slot);
    }
}

static void fill_omitted(const row_reader *reader, const epd_fields *top, bool one_timing)
{
    epd_wave *wave = reader->wave;

    for (size_t i = 0; i < reader->count; i++) {
        const epd_meaning *meaning = &reader->meanings[i];
        epd_row *row = &wave->rows[meaning->slot];

        if (reader->given[i])
            continue;
        *row = epd_wave_omitted_row(wave, meaning, one_timing);
        if (epd_row_used_groups(row, wave->codec) > wave->codec->groups[meaning->slot])
            epd_fields_fail(top, "rows", "must give %s, which is too short to copy its twin",
                            meaning->name);
    }
}

/* The `groups` or the `rows`. The waveform's kind, colours and frame rate must be settled. */
static void read_rows(const epd_fields *top, epd_wave *wave)
{
    row_reader reader = {.wave = wave};
    epd_fields groups = epd_fields_child(top, "groups");
    epd_fields rows = epd_fields_child(top, "rows");

    reader.count = epd_wave_meanings(wave, reader.meanings);
    for (size_t i = 0; i < reader.count; i++) {
        size_t used = strlen(reader.names);

        epd_format(reader.names + used, sizeof(reader.names) - used, " %s",
                   reader.meanings[i].name);
    }
    if (rows.value && groups.value)
        epd_fields_fail(top, "rows", "and `groups` both give the waveform: keep one");
    if (rows.value) {
        read_own_rows(&reader, &rows);
    } else {
        epd_fields_require(top, "groups");
        read_shared_groups(&reader, &groups);
    }
    fill_omitted(&reader, top, !rows.value);
}

static void read_border(const epd_fields *top, epd_wave *wave)
{
    epd_fields list = epd_fields_child(top, "border");

    if (list.value && !wave->codec->groups[EPD_SLOT_BORDER])
        epd_fields_fail(top, "border", "is no row of the %s: remove it",
                        epd_chip_name(wave->codec->chip));
    else if (list.value)
        read_own_row(wave, &list, EPD_SLOT_BORDER);
}

#define MAX_RAW_ENTRIES ((size_t)EPD_WAVE_MAX_REGISTERS * (EPD_REGISTER_MAX_BYTES + 1))
#define MAX_GROUP_RATE_CODE 0x0F
#define MAX_MAGNITUDE 1e6

void epd_lut_fail_key(const epd_fields *fields, const char *key, const epd_error *refusal)
{
    epd_fields_fail(fields, key, "is refused: %s", refusal->message);
}

static void allow_keys(const epd_fields *top)
{
    char keys[512] =
        "format chip name notes untried layout kind colours grey_codes red_code gates groups "
        "rows border raw temperature_c waivers";

    if (epd_fields_get(top, "ranges"))
        epd_fields_fail(top, "ranges",
                        "makes this an OTP recipe, and not a waveform: `epdlab otp decode` lists "
                        "its waveforms");
    for (int setting = 0; setting < EPD_SETTINGS; setting++)
        epd_format(keys + strlen(keys), sizeof(keys) - strlen(keys), " %s",
                   epd_setting_describe((epd_setting)setting)->key);
    epd_fields_allow(top, keys);
}

static const epd_codec *read_chip(const epd_import *import, const epd_fields *top)
{
    const epd_wave_options *options = &import->options;
    const char *name = epd_fields_string(top, "chip", NULL);
    epd_chip_id chip = options->chip ? options->chip : options->panel_chip;
    epd_error refusal;

    if (!name && !epd_codec_of(chip))
        epd_fields_fail(top, "chip", "is missing: add it, or pass --chip");
    else if ((name && epd_chip_parse(name, &chip, &refusal) != EPD_OK) ||
             epd_wave_check_chip(chip, options, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "chip", &refusal);
    return epd_fields_status(top) == EPD_OK ? epd_codec_of(chip) : NULL;
}

static void infer_mode(const epd_fields *top, epd_wave *wave)
{
    if (!wave->colours && names_row(top, "red"))
        wave->colours = EPD_COLOURS_BWR;
    if (!wave->colours)
        wave->colours = names_row(top, "dark_grey") || names_row(top, "light_grey")
                            ? EPD_COLOURS_GREY
                            : EPD_COLOURS_BW;
    if (!wave->kind)
        wave->kind = names_row(top, "black_to_white") || names_row(top, "white_to_black")
                         ? EPD_KIND_DIFFERENTIAL
                         : EPD_KIND_ABSOLUTE;
}

/* Starts the waveform again, in the layout that is named or else in that for its colours. */
static void read_layout(const epd_import *import, const epd_fields *top, epd_wave *wave)
{
    const char *name = epd_fields_string(top, "layout", import->options.layout);
    epd_kind kind = wave->kind;
    epd_colours colours = wave->colours;
    const epd_codec *codec = epd_codec_for_colours(wave->codec, colours);
    epd_error refusal;

    if (name && epd_codec_with_layout(&codec, name, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "layout", &refusal);
    epd_wave_init(wave, codec);
    wave->kind = kind;
    wave->colours = colours;
}

static void read_mode(const epd_import *import, const epd_fields *top, epd_wave *wave)
{
    const epd_wave_options *options = &import->options;
    const char *kind = epd_fields_string(top, "kind", NULL);
    const char *colours = epd_fields_string(top, "colours", NULL);
    epd_error refusal;

    wave->kind = options->kind;
    wave->colours = options->colours;
    if (kind && epd_kind_parse(kind, &wave->kind, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "kind", &refusal);
    if (colours && epd_colours_parse(colours, &wave->colours, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "colours", &refusal);
    bool open = !wave->kind || !wave->colours;

    infer_mode(top, wave);
    read_layout(import, top, wave);
    if (epd_wave_check_mode(wave, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "colours", &refusal);
    if (epd_fields_status(top) != EPD_OK)
        return;
    if ((options->kind && options->kind != wave->kind) ||
        (options->colours && options->colours != wave->colours))
        epd_import_notice(import, "it says that it is %s and %s, which overrides the options",
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
    else if (open)
        epd_import_notice(import, "inferring that it is %s and %s, from the names of its rows",
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
}

void epd_lut_read_grey_codes(const epd_fields *fields, uint8_t codes[EPD_SOURCE_SLOTS])
{
    epd_fields list = epd_fields_child(fields, "grey_codes");
    size_t count = epd_fields_length(&list, EPD_SOURCE_SLOTS);
    unsigned seen = 0;

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);

        codes[i] = (uint8_t)epd_fields_integer(&item, NULL, 0, 3, 0);
        seen |= 1U << codes[i];
    }
    if (seen != 0x0F)
        epd_fields_fail(fields, "grey_codes", "must hold 0, 1, 2 and 3, in any order");
}

static void read_pixel_codes(const epd_fields *top, epd_wave *wave)
{
    wave->red_code = (uint8_t)epd_fields_integer(top, "red_code", 2, 3, wave->red_code);
    if (epd_fields_get(top, "red_code") && wave->codec->variant.name && !wave->codec->groups[3])
        epd_fields_fail(top, "red_code", "is fixed in the %s layout: remove it",
                        wave->codec->variant.name);
    if (epd_fields_get(top, "red_code") &&
        (wave->colours != EPD_COLOURS_BWR || !epd_codec_has_two_red_rows(wave->codec)))
        epd_fields_fail(top, "red_code", "is for bwr waveforms on %s chips: remove it",
                        epd_family_with_rows(false)->title);
    if (!epd_fields_get(top, "grey_codes"))
        return;
    if (wave->colours != EPD_COLOURS_GREY)
        epd_fields_fail(top, "grey_codes", "is for grey waveforms: remove it");
    epd_lut_read_grey_codes(top, wave->grey_codes);
}

bool epd_lut_read_code(const epd_fields *fields, const epd_codec *codec, epd_setting setting,
                       uint8_t *code)
{
    const char *key = epd_setting_describe(setting)->key;
    epd_fields value = epd_fields_child(fields, key);
    bool nibble = setting == EPD_SETTING_FRAME_RATE && codec->clock == EPD_CLOCK_PER_GROUP;
    epd_error refusal;

    if (!value.value)
        return false;
    if (!codec->scales[setting].value) {
        epd_fields_fail(fields, key, "is no setting of the %s: remove it",
                        epd_chip_name(codec->chip));
    } else if (json_is_object(value.value)) {
        epd_fields_allow(&value, "code");
        epd_fields_require(&value, "code");
        *code = (uint8_t)epd_fields_integer(&value, "code", 0,
                                            nibble ? MAX_GROUP_RATE_CODE : UINT8_MAX, 0);
    } else {
        double wanted = epd_fields_number(fields, key, -MAX_MAGNITUDE, MAX_MAGNITUDE, 0);

        if (epd_setting_encode(codec, setting, wanted, code, &refusal) != EPD_OK)
            epd_lut_fail_key(fields, key, &refusal);
    }
    return epd_fields_status(fields) == EPD_OK;
}

static void read_rate_as_lines(const epd_fields *top, epd_wave *wave)
{
    double frame_hz = epd_fields_number(top, "frame_hz", 1, MAX_MAGNITUDE, NAN);
    epd_error refusal;

    if (isnan(frame_hz))
        return;
    if (epd_fields_get(top, "line_us") || epd_fields_get(top, "dummy_lines"))
        epd_fields_fail(top, "frame_hz", "sets line_us and dummy_lines: give it or them, not both");
    else if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK)
        epd_lut_fail_key(top, "frame_hz", &refusal);
}

static void read_settings(const epd_fields *top, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    if (codec->max_gates)
        wave->gates = (unsigned)epd_fields_integer(top, "gates", 1, codec->max_gates, 0);
    else if (epd_fields_get(top, "gates"))
        epd_fields_fail(top, "gates", "does not affect the %s's timing: remove it",
                        epd_chip_name(codec->chip));
    for (int i = 0; i < EPD_SETTINGS; i++) {
        epd_setting setting = (epd_setting)i;
        uint8_t code = 0;

        if (setting == EPD_SETTING_FRAME_RATE && codec->clock == EPD_CLOCK_LINES)
            read_rate_as_lines(top, wave);
        else if (epd_lut_read_code(top, codec, setting, &code))
            epd_wave_state(wave, setting, code);
    }
}

static void read_raw_entry(const epd_fields *entry, epd_wave *wave)
{
    uint8_t mask[EPD_REGISTER_MAX_BYTES];

    epd_fields_allow(entry, "register length byte bits");
    epd_fields_require(entry, epd_fields_get(entry, "length") ? "register" : "register byte bits");
    long opcode = (long)epd_fields_integer(entry, "register", 0, UINT8_MAX, 0);
    const epd_layout *layout = epd_codec_layout(wave->codec, (unsigned)opcode);

    if (!layout) {
        epd_fields_fail(entry, "register", "is no part of a waveform on the %s: remove it",
                        epd_chip_name(wave->codec->chip));
        return;
    }
    epd_raw *raw = &wave->raw[layout - wave->codec->registers];
    long at = (long)epd_fields_integer(entry, "byte", 0, EPD_REGISTER_MAX_BYTES - 1, 0);
    uint8_t bits = (uint8_t)epd_fields_integer(entry, "bits", 0, UINT8_MAX, 0);

    if (epd_fields_get(entry, "length")) {
        raw->odd_length = true;
        raw->length = (uint8_t)epd_fields_integer(entry, "length", 0, EPD_REGISTER_MAX_BYTES, 0);
    }
    epd_layout_mask(wave->codec, layout, mask);
    if (bits & mask[at])
        epd_fields_fail(entry, "bits",
                        "overlap what the rows and settings say: edit those instead");
    raw->bits[at] |= bits;
}

static void read_raw(const epd_fields *top, epd_wave *wave)
{
    epd_fields list = epd_fields_child(top, "raw");
    size_t count = epd_fields_length(&list, MAX_RAW_ENTRIES);

    for (size_t i = 0; i < count; i++) {
        epd_fields entry = epd_fields_item(&list, i);

        read_raw_entry(&entry, wave);
    }
}

epd_status epd_lut_read(const epd_import *import, const epd_fields *top, epd_wave *wave)
{
    /* A table from a script is not stored, so it needs no `format`. */
    if (import->path || epd_fields_get(top, "format"))
        epd_fields_format(top, EPD_LUT_FORMAT);
    allow_keys(top);
    const epd_codec *codec = read_chip(import, top);

    if (!codec)
        return epd_fields_status(top);
    epd_wave_init(wave, codec);
    read_mode(import, top, wave);
    epd_fields_copy(top, "name", wave->name, sizeof(wave->name));
    epd_fields_copy(top, "notes", wave->notes, sizeof(wave->notes));
    wave->untried = epd_fields_boolean(top, "untried", false);
    read_pixel_codes(top, wave);
    read_settings(top, wave);
    epd_lint_read_keys(top, wave);
    EPD_TRY(epd_fields_status(top));
    read_rows(top, wave);
    read_border(top, wave);
    read_raw(top, wave);
    return epd_fields_status(top);
}

epd_wave *epd_wave_from_json(const json_t *table, const epd_wave_options *options, epd_error *err)
{
    epd_import import = epd_import_start(NULL, options, NULL, err);
    epd_fields top = epd_fields_of(table, "waveform", err);
    epd_wave wave;

    return epd_lut_read(&import, &top, &wave) == EPD_OK ? epd_wave_copy(&wave, err) : NULL;
}
