/* The parts of CSV reading and writing that the Lua bindings use too. */
#ifndef EPD_MEASURE_CSV_CSV_H
#define EPD_MEASURE_CSV_CSV_H

#include <jansson.h>
#include <string.h>

#include "epdlab/csv.h"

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

/* The lines of a list of rows, given a list of column names, for a file that several processes add
 * to in turn. The caller frees them. */
char *epd_csv_text(const json_t *columns, const json_t *rows, epd_error *err);

#endif
