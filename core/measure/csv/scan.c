/* Splits a file into records with libcsv, a block at a time. */
#include "measure/csv/csv.h"

#include <csv.h>
#include <stdlib.h>

#include "base/common.h"
#include "base/text/text.h"

typedef struct {
    const epd_csv_scan *scan;
    struct csv_parser parser;
    epd_csv_record record;
    epd_buffer text;  /* the record's cells, each with its NUL */
    epd_buffer cells; /* pointers into that */
    size_t line, row_bytes;
    bool is_row_over;
} scanner;

static void keep_cell(void *cell, size_t size, void *user)
{
    scanner *self = user;

    epd_buffer_add(&self->text, cell, size);
    epd_buffer_add_byte(&self->text, 0);
    self->record.count++;
    if (size > 0)
        self->record.width = self->record.count;
}

static void end_row(int terminator, void *user)
{
    scanner *self = user;

    (void)terminator;
    self->is_row_over = true;
}

static epd_status deliver(scanner *self, epd_error *err)
{
    const char *cell = epd_buffer_text(&self->text);

    EPD_TRY(epd_buffer_check(&self->text, err));
    epd_buffer_clear(&self->cells);
    for (size_t i = 0; i < self->record.width; i++, cell += strlen(cell) + 1) {
        const char *unescaped = epd_csv_unescape(cell);
        epd_buffer_add(&self->cells, &unescaped, sizeof unescaped);
    }
    EPD_TRY(epd_buffer_check(&self->cells, err));
    self->record.cells = (const void *)self->cells.bytes;
    if (self->record.width > 0)
        EPD_TRY(self->scan->on_record(self->scan->user, &self->record, err));

    epd_buffer_clear(&self->text);
    self->record = (epd_csv_record){0};
    self->row_bytes = 0;
    self->is_row_over = false;
    return EPD_OK;
}

/* Unless it is strict, libcsv takes "a"x for a cell that is still open, and would swallow rows up
 * to the next quote. Strictness would also refuse 2.13", so only a row that runs on is held to it.
 */
static epd_status check_open_quote(const scanner *self, const char *line, size_t length,
                                   epd_error *err)
{
    struct csv_parser strict;

    csv_init(&strict, CSV_STRICT);
    csv_set_delim(&strict, (unsigned char)self->scan->separator);
    csv_set_blk_size(&strict, length + 1);
    csv_parse(&strict, line, length, NULL, NULL, NULL);
    bool is_stray = csv_error(&strict) == CSV_EPARSE;
    csv_free(&strict);
    if (!is_stray)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s:%zu: text follows a closing quote, or a quote stands inside a cell: put "
                    "the whole cell in quotes, and double those within it",
                    self->scan->path, self->line);
}

static epd_status parse_line(scanner *self, const char *line, size_t length, epd_error *err)
{
    if (self->row_bytes == 0)
        self->record.line = self->line;
    self->row_bytes += length + 1;
    if (self->row_bytes > EPD_CSV_MAX_ROW_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s:%zu: the row is over the limit of 1 MiB: look for a quote that is "
                        "never closed",
                        self->scan->path, self->record.line);
    if (csv_parse(&self->parser, line, length, keep_cell, end_row, self) != length ||
        csv_parse(&self->parser, "\n", 1, keep_cell, end_row, self) != 1)
        return epd_fail_memory(err);
    if (self->is_row_over)
        return deliver(self, err);
    bool is_first = self->line == self->record.line;
    return is_first && self->scan->is_strict ? check_open_quote(self, line, length, err) : EPD_OK;
}

static bool is_done(const scanner *self)
{
    return self->scan->last_line && self->line >= self->scan->last_line;
}

static epd_status parse_lines(scanner *self, const char *text, epd_error *err)
{
    while (*text && !is_done(self)) {
        const char *end = strchrnul(text, '\n');
        if (++self->line >= self->scan->first_line)
            EPD_TRY(parse_line(self, text, (size_t)(end - text), err));
        text = *end ? end + 1 : end;
    }
    return EPD_OK;
}

static epd_status parse_stream(scanner *self, epd_text_stream *stream, epd_error *err)
{
    while (!stream->is_at_end && !is_done(self)) {
        char *text = epd_text_stream_next(stream, err);
        if (!text)
            return err->status;
        epd_status status = parse_lines(self, text, err);
        free(text);
        EPD_TRY(status);
    }
    if (self->row_bytes > 0 && self->scan->is_strict)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s:%zu: a quote is never closed: add or remove one",
                        self->scan->path, self->record.line);
    return EPD_OK;
}

epd_status epd_csv_scan_run(const epd_csv_scan *scan, epd_error *err)
{
    scanner self = {.scan = scan};
    epd_text_stream stream;
    epd_status status = epd_text_stream_open(&stream, scan->path, err);

    csv_init(&self.parser, CSV_REPALL_NL);
    csv_set_delim(&self.parser, (unsigned char)scan->separator);
    csv_set_blk_size(&self.parser, 1 << 14);
    if (status == EPD_OK)
        status = parse_stream(&self, &stream, err);
    if (stream.is_code_page)
        epd_console_notice(scan->console,
                           "%s is not Unicode and was read as Windows-1252: if its text looks "
                           "wrong, save it as UTF-8",
                           scan->path);
    csv_free(&self.parser);
    epd_buffer_free(&self.text);
    epd_buffer_free(&self.cells);
    epd_text_stream_close(&stream);
    return status;
}
