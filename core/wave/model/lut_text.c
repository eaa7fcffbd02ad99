/* A .lut table as Lua text: a line for each setting and each group, so that diffs are small. */
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "epdlab/text.h"
#include "epdlab/wave_export.h"
#include "wave/model/lut.h"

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
    return epd_lut_table_text("An epdlab waveform. Levels: + towards black, - towards white, "
                              "0 at rest, r the red rail.",
                              epd_wave_json(wave), err);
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
