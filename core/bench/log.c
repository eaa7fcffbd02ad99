#include "bench/log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "bench/parts.h"

#define MAX_HEADER_BYTES 16384

enum {
    BENCH,
    TIME,
    PANEL,
    AUTOMATIC_COUNT
};

static const char *const automatic_names[AUTOMATIC_COUNT] = {"bench", "time", "panel"};

struct epd_log {
    const epd_bench *bench;
    epd_csv *csv;
    char automatic[AUTOMATIC_COUNT][8]; /* as the caller spells them; empty if not listed */
    char path[EPD_PATH_SIZE];
};

/* `all` has room for one more than `count`. Returns how many it holds. */
static size_t list_columns(epd_log *log, const char *const *columns, size_t count, const char **all)
{
    for (size_t i = 0; i < count; i++) {
        all[i] = columns[i];
        for (size_t k = 0; k < AUTOMATIC_COUNT; k++) {
            if (strcasecmp(columns[i], automatic_names[k]) == 0)
                epd_format(log->automatic[k], sizeof log->automatic[k], "%s", columns[i]);
        }
    }
    if (log->automatic[BENCH][0])
        return count;
    all[count] = automatic_names[BENCH];
    epd_format(log->automatic[BENCH], sizeof log->automatic[BENCH], "%s", all[count]);
    return count + 1;
}

epd_log *epd_log_open(const epd_bench *bench, const char *path, const char *const *columns,
                      size_t count, bool append, epd_file_mode mode, epd_error *err)
{
    epd_log *log = epd_alloc(1, sizeof *log, err);
    const char **all = (const char **)epd_alloc(count + 1, sizeof *all, err);

    if (log && all) {
        size_t width = list_columns(log, columns, count, all);

        log->bench = bench;
        epd_format(log->path, sizeof log->path, "%s", path);
        log->csv = append && epd_file_exists(path)
                       ? epd_csv_append(path, all, width, epd_bench_console(bench), err)
                       : epd_csv_create(path, all, width, mode, err);
    }
    free((void *)all);
    if (log && log->csv)
        return log;
    free(log);
    return NULL;
}

void epd_log_close(epd_log *log)
{
    if (log)
        epd_csv_close(log->csv);
    free(log);
}

static bool has_bench_column(char *header)
{
    char *rest;

    for (char *name = strtok_r(header, ",\r\n", &rest); name;
         name = strtok_r(NULL, ",\r\n", &rest)) {
        if (strcasecmp(name, automatic_names[BENCH]) == 0)
            return true;
    }
    return false;
}

bool epd_log_is_unused(const char *path)
{
    char text[MAX_HEADER_BYTES + 1];
    struct stat info;
    bool is_short =
        stat(path, &info) == 0 && S_ISREG(info.st_mode) && info.st_size < MAX_HEADER_BYTES;
    int file = is_short ? open(path, O_RDONLY | O_CLOEXEC) : -1;

    if (file < 0)
        return false;
    bool in_use = flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    ssize_t size = in_use ? 0 : read(file, text, MAX_HEADER_BYTES);
    close(file);
    if (size <= 0)
        return false;
    text[size] = '\0';
    const char *end = text + strcspn(text, "\r\n");
    return *end && end + (*end == '\r') + 1 == text + size && text[size - 1] == '\n' &&
           has_bench_column(text);
}

epd_csv *epd_log_csv(const epd_log *log)
{
    return log->csv;
}

epd_status epd_log_write(const epd_log *log, json_t *row, epd_error *err)
{
    char time[EPD_TIMESTAMP_SIZE];
    const epd_profile *profile = epd_bench_profile(log->bench, err);
    const char *values[AUTOMATIC_COUNT] = {
        [BENCH] = epd_bench_name(log->bench),
        [TIME] = epd_clock_format(time, epd_bench_utc_ns(log->bench)),
        [PANEL] = profile ? profile->name : NULL,
    };

    for (size_t i = 0; i < AUTOMATIC_COUNT; i++) {
        const char *column = log->automatic[i];

        if (column[0] && !json_object_get(row, column) &&
            json_object_set_new(row, column, epd_json_string(values[i])) != 0)
            return epd_fail_memory(err);
    }
    return epd_csv_write(log->csv, row, err);
}

static epd_status keep_row(void *rows, const epd_csv_row *row, epd_error *err)
{
    json_t *cells = json_object();
    const char *column;

    if (json_array_append_new(rows, cells) != 0)
        return epd_fail_memory(err);
    for (size_t i = 0; (column = epd_csv_row_column(row, i)); i++) {
        const char *text = epd_csv_row_text(row, column);

        if (*text && json_object_set_new(cells, column, epd_json_string(text)) != 0)
            return epd_fail_memory(err);
    }
    return EPD_OK;
}

json_t *epd_log_rows(const epd_log *log, epd_error *err)
{
    /* The header is the first line, and it has this column. */
    const char *const required[] = {log->automatic[BENCH]};
    json_t *rows = json_array();
    epd_status status = rows ? epd_csv_read(log->path, required, 1, keep_row, rows, NULL, err)
                             : epd_fail_memory(err);

    if (status == EPD_OK)
        return rows;
    json_decref(rows);
    return NULL;
}
