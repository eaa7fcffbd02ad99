/* A log's file, which holds whole rows whatever happens. */
#include "epdlab/csv.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "measure/csv_extent.h"
#include "measure/csv_format.h"

struct epd_csv {
    int file;
    epd_csv_format format;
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
    if (epd_csv_format_start(&csv->format, csv->path, columns, count, err) == EPD_OK)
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
static epd_status cut(epd_csv *csv, size_t rows, epd_csv_extent *extent, epd_error *err)
{
    EPD_TRY(epd_csv_format_row(&csv->format, csv->format.header, err));
    EPD_TRY(epd_csv_find_extent(csv->path, epd_buffer_text(&csv->format.line), rows, extent, err));
    if (extent->has_more && ftruncate(csv->file, extent->size) != 0)
        return epd_fail_errno(err, errno, "shorten", csv->path);
    return EPD_OK;
}

epd_csv *epd_csv_append(const char *path, const char *const *columns, size_t count,
                        const epd_console *console, epd_error *err)
{
    epd_csv *csv = new_csv(path, columns, count, err);
    epd_csv_extent extent;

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
    epd_csv_extent extent;

    return cut(csv, rows, &extent, err);
}

epd_status epd_csv_write(epd_csv *csv, const json_t *row, epd_error *err)
{
    EPD_TRY(epd_csv_format_check(&csv->format, row, err));
    EPD_TRY(epd_csv_format_row(&csv->format, row, err));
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
    epd_csv_format_free(&csv->format);
    free(csv);
}
