/* Rows as lines of CSV, without a file. */
#ifndef EPD_MEASURE_CSV_FORMAT_H
#define EPD_MEASURE_CSV_FORMAT_H

#include <jansson.h>

#include "base/buffer.h"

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

#endif
