/* Writes a .lut file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/text.h"
#include "epdlab/wave_export.h"
#include "wave/lint/lint.h"
#include "wave/model/lut.h"
#include "wave/model/rows.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

/* From the model to a .lut table. Whatever the reader would assume anyway is left out. */

typedef struct {
    const epd_wave *wave;
    epd_meaning meanings[EPD_SLOTS]; /* of the rows that must be written */
    size_t count;
    uint8_t usual_rate;
    bool failed;
} lut_writer;

/* Both take the value over, and remember a lack of memory. */
static void put(lut_writer *writer, json_t *table, const char *key, json_t *value)
{
    writer->failed |= json_object_set_new(table, key, value) != 0;
}

static void append(lut_writer *writer, json_t *list, json_t *value)
{
    writer->failed |= json_array_append_new(list, value) != 0;
}

static double rounded(double value, int decimals)
{
    double scale = pow(10, decimals);

    return round(value * scale) / scale;
}

static json_t *number(double value)
{
    return value == floor(value) ? json_integer((json_int_t)value) : json_real(value);
}

/* In physical units wherever those read back as the same code. */
static json_t *setting_json(const epd_codec *codec, epd_setting setting, uint8_t code)
{
    double value =
        rounded(codec->scales[setting].value(code), epd_setting_describe(setting)->decimals);

    if (isnan(value) || epd_setting_nearest(codec, setting, value) != code)
        return json_pack("{si}", "code", code);
    return number(value);
}

/* The roundest frame rate that reads back as this very line timing, or NAN. */
static double rate_for_lines(const epd_wave *wave)
{
    double frame_hz = 1000 / epd_wave_frame_ms(wave, 0, 0);

    for (int decimals = 0; decimals <= 1 && !isnan(frame_hz); decimals++) {
        epd_wave trial = *wave;
        epd_error refusal;

        if (epd_wave_set_frame_hz(&trial, rounded(frame_hz, decimals), &refusal) == EPD_OK &&
            memcmp(trial.codes, wave->codes, sizeof(trial.codes)) == 0 &&
            memcmp(trial.stated, wave->stated, sizeof(trial.stated)) == 0)
            return rounded(frame_hz, decimals);
    }
    return NAN;
}

static uint8_t commonest_rate(const epd_wave *wave)
{
    size_t uses[UINT8_MAX + 1] = {0};
    uint8_t commonest = wave->group_rates[0];

    for (size_t g = 0; g < wave->codec->groups[0]; g++)
        if (++uses[wave->group_rates[g]] > uses[commonest])
            commonest = wave->group_rates[g];
    return commonest;
}

static void put_settings(lut_writer *writer, json_t *top)
{
    const epd_wave *wave = writer->wave;
    const epd_codec *codec = wave->codec;
    double frame_hz = codec->clock == EPD_CLOCK_LINES ? rate_for_lines(wave) : NAN;
    bool wanted[EPD_SETTINGS];

    memcpy(wanted, wave->stated, sizeof(wanted));
    if (wave->gates)
        put(writer, top, "gates", json_integer(wave->gates));
    if (!isnan(frame_hz)) {
        put(writer, top, "frame_hz", number(frame_hz));
        wanted[EPD_SETTING_LINE_TIME] = wanted[EPD_SETTING_DUMMY_LINES] = false;
    }
    if (codec->clock == EPD_CLOCK_PER_GROUP) {
        put(writer, top, "frame_hz",
            setting_json(codec, EPD_SETTING_FRAME_RATE, writer->usual_rate));
        wanted[EPD_SETTING_FRAME_RATE] = false;
    }
    /* It only leads the register that holds the rails. */
    if (wanted[EPD_SETTING_GATE] &&
        wave->codes[EPD_SETTING_SUPPLY_OPTION] == codec->scales[EPD_SETTING_SUPPLY_OPTION].reset)
        wanted[EPD_SETTING_SUPPLY_OPTION] = false;
    for (int i = 0; i < EPD_SETTINGS; i++)
        if (wanted[i])
            put(writer, top, epd_setting_describe((epd_setting)i)->key,
                setting_json(codec, (epd_setting)i, wave->codes[i]));
}

static size_t used_phases(const epd_group *group)
{
    size_t count = EPD_MAX_PHASES;

    while (count > 0 && !group->frames[count - 1] && !group->levels[count - 1])
        count--;
    return count;
}

static json_t *timing_json(lut_writer *writer, const epd_group *group, size_t phases)
{
    uint16_t usual_pairs = phases ? 1 : epd_codec_min_pair_times(writer->wave->codec);
    json_t *table = json_object();

    if (phases) {
        json_t *frames = json_array();

        for (size_t phase = 0; phase < phases; phase++)
            append(writer, frames, json_integer(group->frames[phase]));
        put(writer, table, "frames", frames);
    }
    if (group->pair_times[0] != usual_pairs || group->pair_times[1] != usual_pairs)
        put(writer, table, "pair_times",
            json_pack("[ii]", group->pair_times[0], group->pair_times[1]));
    if (group->times != (phases ? 1 : writer->wave->codec->min_times))
        put(writer, table, "times", json_integer(group->times));
    return table;
}

static json_t *levels_json(const epd_wave *wave, unsigned slot, size_t g, size_t phases)
{
    char symbols[EPD_LEVELS + 1];
    char text[EPD_MAX_PHASES];

    epd_level_symbols(wave->codec, slot, symbols);
    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
        text[phase] = symbols[wave->rows[slot].groups[g].levels[phase]];
    return json_stringn(text, phases);
}

static json_t *shared_group_json(lut_writer *writer, size_t g)
{
    const epd_wave *wave = writer->wave;
    size_t phases = 0;

    for (size_t slot = 0; slot < EPD_SLOTS; slot++)
        phases = EPD_MAX(phases, used_phases(&wave->rows[slot].groups[g]));
    json_t *table = timing_json(writer, &wave->rows[0].groups[g], phases);

    if (wave->group_rates[g] != writer->usual_rate)
        put(writer, table, "frame_hz",
            setting_json(wave->codec, EPD_SETTING_FRAME_RATE, wave->group_rates[g]));
    for (size_t i = 0; phases && i < writer->count; i++)
        put(writer, table, writer->meanings[i].name,
            levels_json(wave, writer->meanings[i].slot, g, phases));
    return table;
}

static json_t *shared_groups_json(lut_writer *writer)
{
    const epd_wave *wave = writer->wave;
    json_t *list = json_array();
    size_t count = 0;

    for (size_t slot = 0; slot < EPD_SLOTS; slot++)
        count = EPD_MAX(count, epd_row_used_groups(&wave->rows[slot], wave->codec));
    for (size_t g = count; g < wave->codec->groups[0]; g++)
        if (wave->group_rates[g] != writer->usual_rate)
            count = g + 1;
    for (size_t g = 0; g < count; g++)
        append(writer, list, shared_group_json(writer, g));
    return list;
}

static json_t *own_row_json(lut_writer *writer, unsigned slot)
{
    const epd_row *row = &writer->wave->rows[slot];
    size_t count = epd_row_used_groups(row, writer->wave->codec);
    json_t *list = json_array();

    for (size_t g = 0; g < count; g++) {
        size_t phases = used_phases(&row->groups[g]);
        json_t *table = timing_json(writer, &row->groups[g], phases);

        if (phases)
            put(writer, table, "levels", levels_json(writer->wave, slot, g, phases));
        append(writer, list, table);
    }
    return list;
}

/* Keeps the rows that the reader could not work out. True if they all have one timing. */
static bool choose_rows(lut_writer *writer, bool one_timing)
{
    const epd_wave *wave = writer->wave;
    epd_meaning all[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, all);
    epd_row timing = epd_row_at_rest(&wave->rows[0]);
    bool alike = true;

    writer->count = 0;
    for (size_t i = 0; i < count; i++) {
        epd_row omitted = epd_wave_omitted_row(wave, &all[i], one_timing);
        epd_row own_timing = epd_row_at_rest(&wave->rows[all[i].slot]);

        if (epd_row_equal(&wave->rows[all[i].slot], &omitted))
            continue;
        writer->meanings[writer->count++] = all[i];
        alike =
            alike && all[i].omitted != EPD_OMITTED_EMPTY && epd_row_equal(&own_timing, &timing) &&
            epd_row_used_groups(&wave->rows[all[i].slot], wave->codec) <= wave->codec->groups[0];
    }
    return alike;
}

static void put_rows(lut_writer *writer, json_t *top)
{
    if (choose_rows(writer, true)) {
        put(writer, top, "groups", shared_groups_json(writer));
        return;
    }
    json_t *rows = json_object();

    choose_rows(writer, false);
    for (size_t i = 0; i < writer->count; i++)
        put(writer, rows, writer->meanings[i].name, own_row_json(writer, writer->meanings[i].slot));
    put(writer, top, "rows", rows);
}

static void put_raw(lut_writer *writer, json_t *top)
{
    const epd_codec *codec = writer->wave->codec;
    json_t *list = json_array();

    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_raw *raw = &writer->wave->raw[i];
        int opcode = codec->registers[i].opcode;

        if (raw->odd_length)
            append(writer, list, json_pack("{sisi}", "register", opcode, "length", raw->length));
        for (int at = 0; at < EPD_REGISTER_MAX_BYTES; at++)
            if (raw->bits[at])
                append(
                    writer, list,
                    json_pack("{sisisi}", "register", opcode, "byte", at, "bits", raw->bits[at]));
    }
    if (json_array_size(list))
        put(writer, top, "raw", list);
    else
        json_decref(list);
}

static void put_heading(lut_writer *writer, json_t *top)
{
    const epd_wave *wave = writer->wave;
    const uint8_t *greys = wave->grey_codes;

    put(writer, top, "format", json_integer(EPD_LUT_FORMAT));
    if (*wave->name)
        put(writer, top, "name", epd_json_string(wave->name));
    if (*wave->notes)
        put(writer, top, "notes", epd_json_string(wave->notes));
    if (wave->untried)
        put(writer, top, "untried", json_true());
    put(writer, top, "chip", json_string(epd_chip_name(wave->codec->chip)));
    if (wave->codec->variant.name)
        put(writer, top, "layout", json_string(wave->codec->variant.name));
    put(writer, top, "kind", json_string(epd_kind_name(wave->kind)));
    put(writer, top, "colours", json_string(epd_colours_name(wave->colours)));
    if (wave->colours == EPD_COLOURS_GREY)
        put(writer, top, "grey_codes", json_pack("[iiii]", greys[0], greys[1], greys[2], greys[3]));
    if (wave->colours == EPD_COLOURS_BWR && wave->red_code != epd_codec_usual_red_code(wave->codec))
        put(writer, top, "red_code", json_integer(wave->red_code));
}

json_t *epd_wave_json(const epd_wave *wave)
{
    lut_writer writer = {.wave = wave, .usual_rate = commonest_rate(wave)};
    json_t *top = json_object();

    put_heading(&writer, top);
    writer.failed |= !epd_lint_write_keys(wave, top);
    put_settings(&writer, top);
    put_rows(&writer, top);
    if (epd_row_used_groups(&wave->rows[EPD_SLOT_BORDER], wave->codec))
        put(&writer, top, "border", own_row_json(&writer, EPD_SLOT_BORDER));
    put_raw(&writer, top);
    if (!writer.failed)
        return top;
    json_decref(top);
    return NULL;
}

/* A .lut table as Lua text: a line for each setting and each group, so that diffs are small. */

static void add_string(epd_buffer *out, const char *text)
{
    epd_buffer_add_byte(out, '"');
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at == '"' || *at == '\\')
            epd_buffer_printf(out, "\\%c", *at);
        else if (*at == '\n')
            epd_buffer_add_text(out, "\\n");
        else if (*at < ' ')
            epd_buffer_printf(out, "\\x%02X", *at);
        else
            epd_buffer_add_byte(out, *at);
    }
    epd_buffer_add_byte(out, '"');
}

static bool reads_best_in_hex(const char *key)
{
    return key && (strcmp(key, "code") == 0 || strcmp(key, "register") == 0 ||
                   strcmp(key, "bits") == 0 || strstr(key, "_option"));
}

static void add_scalar(epd_buffer *out, const char *key, const json_t *value)
{
    char number[EPD_NUMBER_SIZE];

    if (json_is_null(value))
        epd_buffer_add_text(out, "nil");
    else if (json_is_string(value))
        add_string(out, json_string_value(value));
    else if (json_is_boolean(value))
        epd_buffer_add_text(out, json_is_true(value) ? "true" : "false");
    else if (reads_best_in_hex(key) && json_is_integer(value))
        epd_buffer_printf(out, "0x%02X", (unsigned)json_integer_value(value));
    else
        epd_buffer_add_text(out, epd_number_format(number, json_number_value(value), -1));
}

static bool spans_lines(const char *key, const json_t *value)
{
    return json_is_object(json_array_get(value, 0)) || (key && strcmp(key, "rows") == 0);
}

static void add_break(epd_buffer *out, bool new_line, int depth)
{
    if (new_line)
        epd_buffer_printf(out, "\n%*s", 2 * depth, "");
    else
        epd_buffer_add_byte(out, ' ');
}

// NOLINTNEXTLINE(misc-no-recursion): the table has been checked, and is a few levels deep
static void add_value(epd_buffer *out, const char *key, json_t *value, int depth)
{
    size_t count = json_array_size(value) + json_object_size(value);
    void *member = json_object_iter(value);
    bool lines = depth == 0 || spans_lines(key, value);

    if (key)
        epd_buffer_printf(out, "%s = ", key);
    if (!json_is_array(value) && !json_is_object(value)) {
        add_scalar(out, key, value);
        return;
    }
    epd_buffer_add_byte(out, '{');
    for (size_t i = 0; i < count; i++) {
        add_break(out, lines, depth + 1);
        add_value(out, json_object_iter_key(member),
                  member ? json_object_iter_value(member) : json_array_get(value, i), depth + 1);
        member = json_object_iter_next(value, member);
        if (lines || i + 1 < count)
            epd_buffer_add_byte(out, ',');
    }
    if (count)
        add_break(out, lines, depth);
    epd_buffer_add_byte(out, '}');
}

char *epd_lut_table_text(const char *comment, json_t *table, epd_error *err)
{
    epd_buffer out = {.failed = !table};

    epd_buffer_printf(&out, "-- %s\nreturn ", comment);
    if (table)
        add_value(&out, NULL, table, 0);
    epd_buffer_add_byte(&out, '\n');
    json_decref(table);
    return epd_buffer_take(&out, err);
}

char *epd_lut_text(const epd_wave *wave, epd_error *err)
{
    return epd_lut_table_text(EPD_LUT_HEADING, epd_wave_json(wave), err);
}

epd_status epd_wave_save(const epd_wave *wave, const char *path, epd_file_mode mode, epd_error *err)
{
    epd_export_format promised = epd_export_format_of_path(path);

    if (promised != EPD_EXPORT_LUT && promised != EPD_EXPORT_UNKNOWN)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "%s would hold a .lut file: name it so, and use 'epdlab lut export' for other forms",
            path);
    char *text = epd_lut_text(wave, err);

    if (!text)
        return err->status;
    epd_status status = epd_file_write(path, text, strlen(text), mode, err);

    free(text);
    return status;
}
