/* The rows of a CSV capture, below whatever comments, title and header it has. */
#ifndef EPD_CAPTURE_READ_ROWS_H
#define EPD_CAPTURE_READ_ROWS_H

#include <csv.h>

#include "capture/read/source.h"

typedef struct {
    epd_source *source; /* whose channels are the columns */
    struct csv_parser parser;
    char separator;
    epd_buffer text; /* the cells, each with its NUL */
    size_t starts[EPD_MAX_CHANNELS], count;
    bool is_too_wide;
    char *line;          /* the current row as it stands in the file; NULL after the last */
    epd_buffer previous; /* the row before, which a sampled capture mostly repeats */
    size_t index;

    bool is_sigrok, states_rate;
    double rate_hz;
    int packed_base; /* of a number that holds all levels, or 0 */
    int time_column, second_time_column;
    double unit_ns, first_time;
    int64_t time_ns; /* of the current row */
} epd_rows;

/* Reads the source from its start to the first row. Close the rows even if this fails. */
epd_status epd_rows_open(epd_rows *rows, epd_source *source, epd_error *err);
void epd_rows_close(epd_rows *rows);

epd_status epd_rows_next(epd_rows *rows, epd_error *err);

/* "" if the row has no such column. */
const char *epd_rows_cell(const epd_rows *rows, int column);

/* Sets `time_ns` for the current row. */
epd_status epd_rows_read_time(epd_rows *rows, epd_error *err);

/* Sends rows of levels to the source's `levels`. */
epd_status epd_rows_read_levels(epd_rows *rows, epd_error *err);

/* An SPI analyser's table has a word in each row. */
bool epd_table_is_in(const epd_source *source);
/* Takes a column of words for SDA, where no channel has one of its usual names. */
void epd_table_find_words(epd_source *source);
epd_status epd_table_read(epd_source *source, const epd_event_sink *sink, epd_error *err);

#endif
