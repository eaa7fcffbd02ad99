/* From a .lut table to the model: the `groups` that all rows share, or `rows` with their own. */
#include <ctype.h>
#include <string.h>

#include "base/common.h"
#include "wave/model/lut.h"
#include "wave/model/rows.h"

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

bool epd_lut_names_row(const epd_fields *top, const char *name)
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
    long count = epd_fields_integer(fields, key, -INT32_MAX, INT32_MAX, fallback);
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
    for (size_t pair = 0; pair < pair_count; pair++) {
        epd_fields item = epd_fields_item(&pairs, pair);

        group->pair_times[pair] = read_count(&item, NULL, codec, 1, codec->max_pair_times, 1);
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

        epd_fields_allow(&fields, "frames times levels");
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

void epd_lut_read_rows(const epd_fields *top, epd_wave *wave)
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
