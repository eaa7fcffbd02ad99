#include "base/append.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "base/draft.h"

/* The twin lacks what was added last time, or everything if it is new. */
static void catch_up(epd_draft *draft)
{
    int file = open(draft->path, O_RDONLY | O_CLOEXEC);
    off_t offset = lseek(draft->file, 0, SEEK_END);
    uint8_t block[1 << 16];
    struct stat info;
    ssize_t count = 0;

    if (file < 0) {
        draft->fault = errno;
        return;
    }
    if (fstat(file, &info) == 0)
        fchmod(draft->file, info.st_mode & 0777);
    while (draft->fault == 0 && (count = pread(file, block, sizeof block, offset)) > 0) {
        epd_draft_add(draft, block, (size_t)count);
        offset += count;
    }
    if (count < 0)
        draft->fault = errno;
    close(file);
}

/* A twin is dated as its file, so a write to either by anyone else shows. One with a second name
 * is somebody's backup. */
static bool is_in_step(const struct stat *twin, const struct stat *file)
{
    return twin->st_nlink == 1 && twin->st_dev == file->st_dev && twin->st_size <= file->st_size &&
           twin->st_mtim.tv_sec == file->st_mtim.tv_sec &&
           twin->st_mtim.tv_nsec == file->st_mtim.tv_nsec;
}

/* The draft is the twin if that can be trusted, and else starts empty. */
static epd_status open_draft(epd_draft *draft, const char *path, const char *twin, epd_error *err)
{
    struct stat own, other;

    *draft = (epd_draft){.path = path, .mode = EPD_FILE_REPLACE};
    EPD_TRY(epd_path_join(draft->temporary, "", twin, err));
    draft->file = open(twin, O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
    if (draft->file >= 0 && realpath(path, draft->target) && fstat(draft->file, &own) == 0 &&
        stat(path, &other) == 0 && is_in_step(&own, &other))
        return EPD_OK;
    if (draft->file >= 0)
        close(draft->file);
    unlink(twin);
    return epd_draft_open(draft, path, EPD_FILE_REPLACE, err);
}

static bool date_as(const char *twin, const char *path)
{
    struct stat info;

    return stat(path, &info) == 0 &&
           utimensat(AT_FDCWD, twin, (struct timespec[]){info.st_atim, info.st_mtim}, 0) == 0;
}

epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err)
{
    epd_draft draft;
    char next_twin[sizeof draft.temporary];
    struct stat info;

    EPD_TRY(open_draft(&draft, path, twin, err));
    catch_up(&draft);
    epd_draft_add(&draft, bytes, size);

    /* NFS cannot exchange two names. Where there are no links either, each call copies the file. */
    epd_format(next_twin, sizeof next_twin, "%s.next", twin);
    unlink(next_twin);
    bool is_linked =
        stat(path, &info) == 0 && info.st_nlink == 1 && link(draft.target, next_twin) == 0;
    epd_status status = epd_draft_finish(&draft, err);

    if (is_linked &&
        (status != EPD_OK || !date_as(next_twin, path) || rename(next_twin, twin) != 0))
        unlink(next_twin);
    return status;
}
