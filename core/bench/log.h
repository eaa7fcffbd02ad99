/* CSV logs that say which bench made them. */
#ifndef EPD_BENCH_LOG_H
#define EPD_BENCH_LOG_H

#include <jansson.h>

#include "epdlab/bench.h"
#include "epdlab/csv.h"

typedef struct epd_log epd_log;

/* As epd_csv_create(); with `append`, a file that exists is continued instead. A `bench` column is
 * added unless it is listed. The bench must outlive the log. */
epd_log *epd_log_open(const epd_bench *bench, const char *path, const char *const *columns,
                      size_t count, bool append, epd_file_mode mode, epd_error *err);
void epd_log_close(epd_log *log);

/* Whether the file is a log's header alone, and no run has it open: what a crash before the first
 * row leaves. Replacing it loses nothing. */
bool epd_log_is_unused(const char *path);

/* The log's own, to sync or truncate. */
epd_csv *epd_log_csv(const epd_log *log);

/* Adds `bench`, `time` and `panel` to the row, where they are columns that it lacks, and writes it.
 */
epd_status epd_log_write(const epd_log *log, json_t *row, epd_error *err);

/* The rows so far, as an array of objects of text. An empty cell is left out. */
json_t *epd_log_rows(const epd_log *log, epd_error *err);

#endif
