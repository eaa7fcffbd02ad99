/* Writes CSV logs, which hold whole rows whatever happens. */
#include <csv.h>
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "base/json.h"
#include "base/text/text.h"
#include "epdlab/csv.h"
#include "epdlab/text.h"
#include "measure/csv/csv.h"

/* Turns rows into lines of CSV. It starts as zero. */
typedef struct {
    const char *name; /* for messages */
    json_t *header;   /* a row in which each column holds its own name */
    epd_buffer line, cell;
} row_format;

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

static epd_status add_text(row_format *format, const char *text, epd_error *err)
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

static epd_status add_value(row_format *format, const char *column, const json_t *value,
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

/* Leaves the row in `line`. */
static epd_status format_row(row_format *format, const json_t *row, epd_error *err)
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

static epd_status add_column(row_format *format, const char *name, epd_error *err)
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

/* Checks the columns, and leaves the header in `line`. `name` must outlive the format. */
static epd_status format_start(row_format *format, const char *name, const char *const *columns,
                               size_t count, epd_error *err)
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
    return format_row(format, format->header, err);
}

static void format_free(row_format *format)
{
    json_decref(format->header);
    epd_buffer_free(&format->line);
    epd_buffer_free(&format->cell);
}

static epd_status refuse_key(const row_format *format, const char *key, epd_error *err)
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

/* Fails unless the row is an object whose keys are all columns. */
static epd_status check_keys(const row_format *format, const json_t *row, epd_error *err)
{
    const char *key;
    json_t *unused;

    if (!json_is_object(row))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: a row is a table keyed by column: write it as { name = value }",
                        format->name);
    json_object_foreach(epd_json_iterable(row), key, unused) {
        if (!json_object_get(format->header, key))
            return refuse_key(format, key, err);
    }
    return EPD_OK;
}

static epd_status format_rows(row_format *format, const json_t *columns, const json_t *rows,
                              epd_buffer *text, epd_error *err)
{
    for (size_t i = 1; i < json_array_size(columns); i++) {
        const char *name = json_string_value(json_array_get(columns, i));

        EPD_TRY(add_column(format, name ? name : "", err));
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        EPD_TRY(format_row(format, json_array_get(rows, i), err));
        epd_buffer_add(text, format->line.bytes, format->line.size);
    }
    return EPD_OK;
}

char *epd_csv_text(const json_t *columns, const json_t *rows, epd_error *err)
{
    const char *first = json_string_value(json_array_get(columns, 0));
    row_format format = {0};
    epd_buffer text = {0};
    epd_status status = format_start(&format, "the CSV text", &first, first ? 1 : 0, err);

    if (status == EPD_OK)
        status = format_rows(&format, columns, rows, &text, err);
    format_free(&format);
    if (status == EPD_OK)
        return epd_buffer_take(&text, err);
    epd_buffer_free(&text);
    return NULL;
}

/* Where the whole rows of one of our own logs end. */
typedef struct {
    size_t rows;
    off_t size;    /* of the header and those rows */
    bool has_more; /* bytes follow them */
} log_extent;

static epd_status refuse(const char *path, const char *what, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s cannot be continued: %s, as if a spreadsheet had saved it or the script "
                    "had changed. Put the original back, or start again with another --out",
                    path, what);
}

static epd_status walk(FILE *file, const char *path, const char *header, size_t max_rows,
                       log_extent *extent, epd_error *err)
{
    bool quoted = false;
    off_t at = 0;
    int byte;

    for (; header[at]; at++) {
        if (getc(file) != (unsigned char)header[at])
            return refuse(path, "its header is not the one that this run writes", err);
    }
    *extent = (log_extent){.size = at};
    while ((byte = getc(file)) != EOF) {
        extent->has_more = true;
        if (extent->rows == max_rows)
            break;
        at++;
        quoted ^= byte == '"';
        if (byte == '\r' && !quoted)
            return refuse(path, "its line ends have changed", err);
        if (byte == '\n' && !quoted)
            *extent = (log_extent){.rows = extent->rows + 1, .size = at};
    }
    return EPD_OK;
}

/* Counts up to `max_rows`. Fails unless the file starts with `header`, and has our line ends. */
static epd_status find_extent(const char *path, const char *header, size_t max_rows,
                              log_extent *extent, epd_error *err)
{
    FILE *file = fopen(path, "rbe");

    *extent = (log_extent){0};
    if (!file)
        return epd_fail_errno(err, errno, "read", path);
    epd_status status = walk(file, path, header, max_rows, extent, err);
    if (ferror(file))
        status = epd_fail_errno(err, EIO, "read", path);
    (void)fclose(file); /* nothing was written */
    return status;
}

struct epd_csv {
    int file;
    row_format format;
    char path[EPD_PATH_SIZE];
};

/* One write, unless that falls short: a second then finishes the row or learns why it cannot. */
static epd_status append_line(const epd_csv *csv, epd_error *err)
{
    size_t done = 0;

    while (done < csv->format.line.size) {
        ssize_t count =
            write(csv->file, csv->format.line.bytes + done, csv->format.line.size - done);
        if (count >= 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            int fault = errno;
            bool is_whole =
                done == 0 || ftruncate(csv->file, lseek(csv->file, 0, SEEK_CUR) - (off_t)done) == 0;
            return epd_fail_errno(err, fault, is_whole ? "write" : "finish the last row of",
                                  csv->path);
        }
    }
    return EPD_OK;
}

/* The lock keeps a second run out. A file system that has no locks still takes the log. */
static epd_status open_file(epd_csv *csv, bool lock, epd_error *err)
{
    csv->file = open(csv->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (csv->file < 0)
        return epd_fail_errno(err, errno, "write", csv->path);
    if (lock && flock(csv->file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is still being written by another run: stop that one first", csv->path);
    return EPD_OK;
}

static epd_status start_file(epd_csv *csv, const char *path, epd_file_mode mode, epd_error *err)
{
    struct stat info;
    bool exists = stat(path, &info) == 0;
    /* A pipe must be opened once only: its reader takes the first close for the end. */
    bool is_stream = exists && !S_ISREG(info.st_mode);

    if (exists && !is_stream && mode == EPD_FILE_KEEP)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s exists already: pass --force to replace it, or another --out", path);
    if (!is_stream)
        EPD_TRY(epd_file_write(path, csv->format.line.bytes, csv->format.line.size, mode, err));
    EPD_TRY(open_file(csv, !is_stream, err));
    return is_stream ? append_line(csv, err) : EPD_OK;
}

/* Leaves the header in `line`. */
static epd_csv *new_csv(const char *path, const char *const *columns, size_t count, epd_error *err)
{
    epd_csv *csv = epd_alloc(1, sizeof *csv, err);

    if (!csv)
        return NULL;
    csv->file = -1;
    epd_format(csv->path, sizeof csv->path, "%s", path);
    if (format_start(&csv->format, csv->path, columns, count, err) == EPD_OK)
        return csv;
    epd_csv_close(csv);
    return NULL;
}

epd_csv *epd_csv_create(const char *path, const char *const *columns, size_t count,
                        epd_file_mode mode, epd_error *err)
{
    epd_csv *csv = new_csv(path, columns, count, err);

    if (!csv || start_file(csv, path, mode, err) == EPD_OK)
        return csv;
    epd_csv_close(csv);
    return NULL;
}

/* Keeps at most `rows` whole rows. */
static epd_status cut(epd_csv *csv, size_t rows, log_extent *extent, epd_error *err)
{
    EPD_TRY(format_row(&csv->format, csv->format.header, err));
    EPD_TRY(find_extent(csv->path, epd_buffer_text(&csv->format.line), rows, extent, err));
    if (extent->has_more && ftruncate(csv->file, extent->size) != 0)
        return epd_fail_errno(err, errno, "shorten", csv->path);
    return EPD_OK;
}

epd_csv *epd_csv_append(const char *path, const char *const *columns, size_t count,
                        const epd_console *console, epd_error *err)
{
    epd_csv *csv = new_csv(path, columns, count, err);
    log_extent extent;

    if (!csv || open_file(csv, true, err) != EPD_OK || cut(csv, SIZE_MAX, &extent, err) != EPD_OK) {
        epd_csv_close(csv);
        return NULL;
    }
    if (extent.has_more)
        epd_console_notice(console,
                           "%s: the last line, after row %zu, was cut short and is dropped", path,
                           extent.rows);
    return csv;
}

epd_status epd_csv_truncate(epd_csv *csv, size_t rows, epd_error *err)
{
    log_extent extent;

    return cut(csv, rows, &extent, err);
}

epd_status epd_csv_write(epd_csv *csv, const json_t *row, epd_error *err)
{
    EPD_TRY(check_keys(&csv->format, row, err));
    EPD_TRY(format_row(&csv->format, row, err));
    return append_line(csv, err);
}

epd_status epd_csv_sync(epd_csv *csv, epd_error *err)
{
    /* Pipes and terminals have nothing to sync. */
    if (fdatasync(csv->file) != 0 && errno != EINVAL)
        return epd_fail_errno(err, errno, "write", csv->path);
    return EPD_OK;
}

void epd_csv_close(epd_csv *csv)
{
    if (!csv)
        return;
    if (csv->file >= 0)
        close(csv->file);
    format_free(&csv->format);
    free(csv);
}
