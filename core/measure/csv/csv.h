#ifndef EPD_MEASURE_CSV_CSV_H
#define EPD_MEASURE_CSV_CSV_H

#include <jansson.h>
#include <stdbool.h>
#include <string.h>
#include <sys/types.h>

#include "base/buffer.h"
#include "epdlab/csv.h"
#include "epdlab/error.h"

/* A file's records, decoded and split by libcsv a block at a time. */

typedef struct {
    size_t line;
    size_t count; /* cells, empty ones included */
    size_t width; /* cells up to the last that is not empty */
    const char *const *cells;
} epd_csv_record;

typedef struct {
    const char *path;
    char separator;
    size_t first_line, last_line; /* from 1; 0 for no limit */
    bool is_strict;               /* refuse a quote that is never closed */
    epd_status (*on_record)(void *user, const epd_csv_record *record, epd_error *err);
    void *user;
    const epd_console *console;
} epd_csv_scan;

/* Skips blank records. */
epd_status epd_csv_scan_run(const epd_csv_scan *scan, epd_error *err);

/* Finds a file's separator and header from its first lines. */

/* Given the scan's path, sets its separator, and its first line to the header's. */
epd_status epd_csv_find_layout(epd_csv_scan *scan, const char *const *required, size_t count,
                               epd_error *err);

/* Whether a header's cell is that column: case and the blanks around the cell do not count. */
bool epd_csv_names_column(const char *cell, const char *column);

/* Numbers as spreadsheets save them, with a point or a comma as the decimal mark. */

enum {
    EPD_CSV_POINT = 1,
    EPD_CSV_COMMA = 2,
    EPD_CSV_EITHER = EPD_CSV_POINT | EPD_CSV_COMMA,
};

/* `marks` are the decimal marks with which the text is a number; each has its value. */
typedef struct {
    unsigned marks;
    double with_point, with_comma;
} epd_csv_number;

epd_csv_number epd_csv_number_parse(const char *text);

/* A row's cells by their place, for a reader that takes every column without knowing its type. */

/* As epd_csv_row_text(), for a column that exists. */
const char *epd_csv_cell_text(const epd_csv_row *row, size_t index);

/* As epd_csv_row_number(), but text that is no number gives NAN. */
epd_status epd_csv_cell_number(const epd_csv_row *row, size_t index, double *value, epd_error *err);

/* Keeps text from running as a formula in a spreadsheet, in a way that can be undone. */

#define EPD_CSV_ESCAPE '\''

/* Text that only looks escaped is escaped too, so that removing one mark is always right. */
static inline bool epd_csv_needs_escape(const char *text)
{
    text += strspn(text, "' \n");
    return *text && strchr("=+-@\t\r", *text);
}

static inline const char *epd_csv_unescape(const char *text)
{
    return text + (*text == EPD_CSV_ESCAPE && epd_csv_needs_escape(text));
}

/* Rows as lines of CSV, without a file. */

/* Starts as zero. */
typedef struct {
    const char *name; /* for messages */
    json_t *header;   /* a row in which each column holds its own name */
    epd_buffer line, cell;
} epd_csv_format;

/* Checks the columns, and leaves the header in `line`. `name` must outlive the format. */
epd_status epd_csv_format_start(epd_csv_format *format, const char *name,
                                const char *const *columns, size_t count, epd_error *err);
void epd_csv_format_free(epd_csv_format *format);

/* Fails unless the row is an object whose keys are all columns. */
epd_status epd_csv_format_check(const epd_csv_format *format, const json_t *row, epd_error *err);

/* Leaves the row in `line`. */
epd_status epd_csv_format_row(epd_csv_format *format, const json_t *row, epd_error *err);

/* The lines of a list of rows, given a list of column names, for a file that several processes add
 * to in turn. The caller frees them. */
char *epd_csv_text(const json_t *columns, const json_t *rows, epd_error *err);

/* Where the whole rows of one of our own logs end. */

typedef struct {
    size_t rows;
    off_t size;    /* of the header and those rows */
    bool has_more; /* bytes follow them */
} epd_csv_extent;

/* Counts up to `max_rows`. Fails unless the file starts with `header`, and has our line ends. */
epd_status epd_csv_find_extent(const char *path, const char *header, size_t max_rows,
                               epd_csv_extent *extent, epd_error *err);

#endif
