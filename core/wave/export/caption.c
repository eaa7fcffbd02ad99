#include "wave/export/caption.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "wave/model/lut.h"

#define MARK "epdlab:"
#define WIDTH 100
#define MAX_CAPTIONS 256
#define MAX_CAPTION_BYTES 131072

/* In ASCII, so that no character of the user's can end the comment or upset a compiler. */
#define DUMP_FLAGS (JSON_ENCODE_ANY | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10))

static json_t *caption_json(const epd_wave *wave, const char *array)
{
    json_t *table = epd_wave_json(wave);

    json_object_del(table, "format");
    json_object_del(table, "groups");
    json_object_del(table, "rows");
    if (epd_codec_has_rate_in_table(wave->codec))
        json_object_del(table, "frame_hz");
    if (array && json_object_set_new(table, "array", json_string(array)) != 0) {
        json_decref(table);
        return NULL;
    }
    return table;
}

void epd_caption_write(epd_buffer *out, const char *comment, const epd_wave *wave,
                       const char *array)
{
    json_t *table = caption_json(wave, array);
    size_t line_start = out->size, left = json_object_size(table);
    const char *key, *opening = "{";
    json_t *value;

    out->failed |= !table;
    epd_buffer_printf(out, "%s " MARK, comment);
    json_object_foreach(table, key, value) {
        char *text = json_dumps(value, DUMP_FLAGS);

        out->failed |= !text;
        if (!text)
            break;
        if (!*opening && out->size - line_start + strlen(key) + strlen(text) + 6 > WIDTH) {
            line_start = out->size + 1;
            epd_buffer_printf(out, "\n%s  ", comment);
        }
        epd_buffer_printf(out, " %s\"%s\": %s%s", opening, key, text, --left ? "," : "}\n");
        opening = "";
        free(text);
    }
    json_decref(table);
}

static const char *next_line(const char *text)
{
    const char *end = strchr(text, '\n');

    return end ? end + 1 : NULL;
}

/* NULL unless the line is a comment. */
static const char *comment_text(const char *line)
{
    line += strspn(line, " \t");
    size_t marks = strspn(line, "/#*");

    return marks ? line + marks + strspn(line + marks, " \t") : NULL;
}

static const char *caption_start(const char *line)
{
    const char *text = comment_text(line);

    if (!text || strncasecmp(text, MARK, strlen(MARK)) != 0)
        return NULL;
    text += strlen(MARK);
    text += strspn(text, " \t");
    return *text == '{' ? text : NULL;
}

static json_t *parse(const epd_import *import, const char *text, size_t line)
{
    epd_buffer joined = {0};
    json_error_t fault;
    json_t *table = NULL;

    while (text && joined.size < MAX_CAPTION_BYTES) {
        epd_buffer_add(&joined, text, strcspn(text, "\n"));
        epd_buffer_add_byte(&joined, ' ');
        text = next_line(text);
        text = text ? comment_text(text) : NULL;
    }
    if (epd_buffer_check(&joined, import->err) == EPD_OK) {
        table = json_loads(epd_buffer_text(&joined), JSON_DISABLE_EOF_CHECK, &fault);
        if (!table)
            epd_error_set(import->err, EPD_ERR_INPUT,
                          "%s:%zu: the \"" MARK "\" comment is damaged (%s): mend or delete it",
                          import->path, line, fault.text);
    }
    epd_buffer_free(&joined);
    return table;
}

static void lower(char *text)
{
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

/* A class or a path may lead the name, and a devicetree property follows its node. */
static bool pattern_picks(const char *asked, char *name)
{
    char pattern[2 * EPD_ARRAY_NAME_SIZE];
    char *word = pattern;

    epd_format(pattern, sizeof(pattern), "%s", asked);
    lower(pattern);
    lower(name);
    if (fnmatch(pattern, name, 0) == 0)
        return true;
    for (bool more = true; more; word += strlen(word) + 1) {
        char *end = word + strcspn(word, "./:@");

        more = *end != '\0';
        *end = '\0';
        if (strcmp(word, name) == 0)
            return true;
    }
    return false;
}

static bool is_asked_for(const epd_wave_options *options, const json_t *table)
{
    const char *array = json_string_value(json_object_get(table, "array"));
    const char *chip_name = json_string_value(json_object_get(table, "chip"));
    char name[EPD_ARRAY_NAME_SIZE];
    epd_chip_id chip;
    epd_error ignored;

    if (!options->array_count || !array || !chip_name ||
        epd_chip_parse(chip_name, &chip, &ignored) != EPD_OK)
        return !options->array_count || !array;
    const epd_codec *codec = epd_codec_of(chip);

    for (size_t i = 0; i < options->array_count; i++) {
        for (size_t r = 0; codec && r < codec->register_count; r++) {
            epd_export_array_name(codec, &codec->registers[r], array, name);
            if (pattern_picks(options->arrays[i], name))
                return true;
        }
    }
    return false;
}

static epd_status take(epd_import *import, json_t *table, size_t line, epd_caption *caption)
{
    char origin[EPD_PATH_SIZE + 64];

    epd_format(origin, sizeof(origin), "%s:%zu: the \"" MARK "\" comment", import->path, line);
    json_object_del(table, "array");
    if (json_object_set_new(table, "format", json_integer(EPD_LUT_FORMAT)) != 0 ||
        json_object_set_new(table, "groups", json_array()) != 0)
        return epd_fail_memory(import->err);
    epd_fields top = epd_fields_of(table, origin, import->err);

    EPD_TRY(epd_lut_read(import, &top, &caption->wave));
    caption->found = true;
    import->options.chip = caption->wave.codec->chip;
    import->as_stated = true;
    import->options.layout = caption->wave.codec->variant.name;
    import->options.kind = caption->wave.kind;
    import->options.colours = caption->wave.colours;
    return EPD_OK;
}

epd_status epd_caption_read(epd_import *import, const char *text, epd_caption *caption)
{
    size_t seen = 0, matches = 0, chosen_line = 0;
    json_t *chosen = NULL;
    epd_status status = EPD_OK;

    caption->found = false;
    for (size_t line = 1; text && status == EPD_OK; text = next_line(text), line++) {
        const char *start = caption_start(text);

        if (!start)
            continue;
        json_t *table = parse(import, start, line);

        if (!table) {
            status = import->err->status;
        } else if (++seen > MAX_CAPTIONS) {
            status = EPD_FAIL(import->err, EPD_ERR_INPUT,
                              "%s has more than %d \"" MARK "\" comments: split the file",
                              import->path, MAX_CAPTIONS);
        } else if (is_asked_for(&import->options, table) && matches++ == 0) {
            chosen = json_incref(table);
            chosen_line = line;
        }
        json_decref(table);
    }
    if (status == EPD_OK && matches == 1)
        status = take(import, chosen, chosen_line, caption);
    else if (status == EPD_OK && matches > 1)
        epd_import_notice(import, "ignoring its %zu \"" MARK "\" comments: --array picks one",
                          matches);
    json_decref(chosen);
    return status;
}

static void merge_raw(epd_raw *raw, const epd_raw *read)
{
    if (!raw->odd_length) {
        raw->odd_length = read->odd_length;
        raw->length = read->length;
    }
    for (size_t i = 0; i < EPD_REGISTER_MAX_BYTES; i++)
        raw->bits[i] = read->bits[i] ? read->bits[i] : raw->bits[i];
}

void epd_caption_apply(const epd_caption *caption, epd_wave *wave)
{
    if (!caption->found || caption->wave.codec != wave->codec)
        return;
    epd_wave whole = caption->wave;

    for (int setting = 0; setting < EPD_SETTINGS; setting++)
        if (wave->stated[setting])
            epd_wave_state(&whole, (epd_setting)setting, wave->codes[setting]);
    memcpy(whole.rows, wave->rows, sizeof(whole.rows));
    if (wave->codec->clock == EPD_CLOCK_PER_GROUP)
        memcpy(whole.group_rates, wave->group_rates, sizeof(whole.group_rates));
    if (wave->gates)
        whole.gates = wave->gates;
    for (size_t i = 0; i < wave->codec->register_count; i++)
        merge_raw(&whole.raw[i], &wave->raw[i]);
    *wave = whole;
}

void epd_export_array_name(const epd_codec *codec, const epd_layout *layout, const char *identifier,
                           char name[EPD_ARRAY_NAME_SIZE])
{
    static const char *const rows[] = {"vcom", "ww", "bw", "wb", "bb", "bd"};

    if (epd_codec_has_one_table(codec) || layout->role != EPD_ROLE_TABLE)
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s", identifier);
    else if (codec->groups[EPD_SLOT_VCOM])
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   rows[layout->opcode - EPD_FIRST_ROW]);
    else
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   layout->slot ? "w" : "b");
}
