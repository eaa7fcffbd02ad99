#include "base/append.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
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

epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err)
{
    epd_draft draft = {.path = path, .mode = EPD_FILE_REPLACE};
    char next_twin[sizeof draft.temporary];

    EPD_TRY(epd_path_join(draft.target, "", path, err));
    EPD_TRY(epd_path_join(draft.temporary, "", twin, err));
    draft.file = open(twin, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (draft.file < 0)
        return epd_fail_errno(err, errno, "write", twin);
    catch_up(&draft);
    epd_draft_add(&draft, bytes, size);

    /* NFS cannot exchange two names. Where there are no links either, each call copies the file. */
    epd_format(next_twin, sizeof next_twin, "%s.next", twin);
    unlink(next_twin);
    bool is_linked = link(path, next_twin) == 0;
    epd_status status = epd_draft_finish(&draft, err);

    if (is_linked && (status != EPD_OK || rename(next_twin, twin) != 0))
        unlink(next_twin);
    return status;
}
