#include "measure/csv_format.h"

#include <csv.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/encoding.h"
#include "epdlab/csv.h"
#include "epdlab/text.h"
#include "measure/csv_escape.h"

/* Other separators count too, because a spreadsheet may be set to split at them. */
static bool needs_quotes(const epd_buffer *cell)
{
    const char *text = epd_buffer_text(cell);

    return strpbrk(text, ",;|\t\"\r\n") || *text == ' ' || (*text && text[cell->size - 1] == ' ');
}

static epd_status add_quoted(epd_buffer *line, const epd_buffer *cell, epd_error *err)
{
    size_t size = csv_write(NULL, 0, cell->bytes, cell->size);
    char *quoted = epd_alloc(size, 1, err);

    if (!quoted)
        return err->status;
    epd_buffer_add(line, quoted, csv_write(quoted, size, cell->bytes, cell->size));
    free(quoted);
    return EPD_OK;
}

static epd_status add_text(epd_csv_format *format, const char *text, epd_error *err)
{
    epd_buffer_clear(&format->cell);
    if (epd_csv_needs_escape(text))
        epd_buffer_add_byte(&format->cell, EPD_CSV_ESCAPE);
    epd_buffer_add_text(&format->cell, text);
    EPD_TRY(epd_buffer_check(&format->cell, err));
    if (needs_quotes(&format->cell))
        return add_quoted(&format->line, &format->cell, err);
    epd_buffer_add_text(&format->line, epd_buffer_text(&format->cell));
    return EPD_OK;
}

static epd_status add_value(epd_csv_format *format, const char *column, const json_t *value,
                            epd_error *err)
{
    const char *text = json_string_value(value);

    if (text && strlen(text) == json_string_length(value))
        return add_text(format, text, err);
    if (json_is_integer(value))
        epd_buffer_printf(&format->line, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value)) /* DBL_DIG hides binary rounding; adding 0 turns -0 into 0. */
        epd_buffer_printf(&format->line, "%.*g", DBL_DIG, json_real_value(value) + 0.0);
    else if (json_is_boolean(value))
        epd_buffer_add_text(&format->line, json_is_true(value) ? "true" : "false");
    else if (value && !json_is_null(value))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: column %s was given %s: give it text, a number or a boolean",
                        format->name, column, text ? "binary data" : "a table");
    return EPD_OK;
}

epd_status epd_csv_format_row(epd_csv_format *format, const json_t *row, epd_error *err)
{
    const char *column, *separator = "";
    json_t *unused;

    epd_buffer_clear(&format->line);
    json_object_foreach(format->header, column, unused) {
        epd_buffer_add_text(&format->line, separator);
        EPD_TRY(add_value(format, column, json_object_get(row, column), err));
        separator = ",";
    }
    /* A lone empty cell would otherwise be a blank line, which other readers drop. */
    epd_buffer_add_text(&format->line, format->line.size ? "\n" : "\"\"\n");
    if (format->line.size > EPD_CSV_MAX_ROW_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: a row is over the limit of 1 MiB: keep long text in a file of its own",
                        format->name);
    return epd_buffer_check(&format->line, err);
}

static epd_status add_column(epd_csv_format *format, const char *name, epd_error *err)
{
    size_t length = strlen(name);
    const char *earlier;
    json_t *unused;

    if (length == 0 || name[0] == ' ' || name[length - 1] == ' ' ||
        !epd_text_is_utf8((const uint8_t *)name, length))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: '%s' cannot name a column: use UTF-8 text with no blanks around it",
                        format->name, name);
    json_object_foreach(format->header, earlier, unused) {
        if (strcasecmp(earlier, name) == 0)
            return EPD_FAIL(err, EPD_ERR_INPUT, "%s: column %s is listed twice: rename one",
                            format->name, name);
    }
    return json_object_set_new(format->header, name, json_string(name)) ? epd_fail_memory(err)
                                                                        : EPD_OK;
}

epd_status epd_csv_format_start(epd_csv_format *format, const char *name,
                                const char *const *columns, size_t count, epd_error *err)
{
    format->name = name;
    if (count == 0 || count > EPD_CSV_MAX_COLUMNS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s cannot have %zu columns: name from 1 to %d",
                        format->name, count, EPD_CSV_MAX_COLUMNS);
    format->header = json_object();
    if (!format->header)
        return epd_fail_memory(err);
    for (size_t i = 0; i < count; i++)
        EPD_TRY(add_column(format, columns[i], err));
    return epd_csv_format_row(format, format->header, err);
}

static epd_status refuse_key(const epd_csv_format *format, const char *key, epd_error *err)
{
    epd_nearest nearest = {.wanted = key};
    const char *column;
    json_t *unused;

    json_object_foreach(format->header, column, unused)
        epd_nearest_offer(&nearest, column);
    if (nearest.best)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no column '%s': did you mean %s?", format->name,
                        key, nearest.best);
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no column '%s': add it to the list of columns",
                    format->name, key);
}

epd_status epd_csv_format_check(const epd_csv_format *format, const json_t *row, epd_error *err)
{
    /* Jansson's iterators take no const, though they change nothing. */
    union {
        const json_t *constant;
        json_t *object;
    } keys = {.constant = row};
    const char *key;
    json_t *unused;

    if (!json_is_object(row))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: a row is a table keyed by column: write it as { name = value }",
                        format->name);
    json_object_foreach(keys.object, key, unused) {
        if (!json_object_get(format->header, key))
            return refuse_key(format, key, err);
    }
    return EPD_OK;
}

static epd_status format_rows(epd_csv_format *format, const json_t *columns, const json_t *rows,
                              epd_buffer *text, epd_error *err)
{
    for (size_t i = 1; i < json_array_size(columns); i++) {
        const char *name = json_string_value(json_array_get(columns, i));

        EPD_TRY(add_column(format, name ? name : "", err));
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        EPD_TRY(epd_csv_format_row(format, json_array_get(rows, i), err));
        epd_buffer_add(text, format->line.bytes, format->line.size);
    }
    return EPD_OK;
}

char *epd_csv_text(const json_t *columns, const json_t *rows, epd_error *err)
{
    const char *first = json_string_value(json_array_get(columns, 0));
    epd_csv_format format = {0};
    epd_buffer text = {0};
    epd_status status = epd_csv_format_start(&format, "the CSV text", &first, first ? 1 : 0, err);

    if (status == EPD_OK)
        status = format_rows(&format, columns, rows, &text, err);
    epd_csv_format_free(&format);
    if (status == EPD_OK)
        return epd_buffer_take(&text, err);
    epd_buffer_free(&text);
    return NULL;
}

void epd_csv_format_free(epd_csv_format *format)
{
    json_decref(format->header);
    epd_buffer_free(&format->line);
    epd_buffer_free(&format->cell);
}
