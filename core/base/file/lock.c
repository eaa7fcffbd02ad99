#include "base/file/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"

struct epd_lock {
    int file;
    char path[EPD_PATH_SIZE];
};

epd_lock *epd_lock_open(const char *path, epd_error *err)
{
    epd_lock *lock = epd_alloc(1, sizeof *lock, err);

    if (!lock)
        return NULL;
    epd_format(lock->path, sizeof lock->path, "%s", path);
    /* NFS gives an exclusive lock only on a file that is open for writing. */
    lock->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (lock->file >= 0)
        return lock;
    epd_fail_errno(err, errno, "write", path);
    free(lock);
    return NULL;
}

epd_status epd_lock_try(epd_lock *lock, bool *held, epd_error *err)
{
    struct stat opened, named;

    *held = false;
    if (flock(lock->file, LOCK_EX | LOCK_NB) != 0)
        return errno == EWOULDBLOCK ? EPD_OK : epd_fail_errno(err, errno, "lock", lock->path);
    /* Its last holder may have published it since it was opened. */
    *held = fstat(lock->file, &opened) == 0 && stat(lock->path, &named) == 0 &&
            opened.st_ino == named.st_ino;
    return EPD_OK;
}

epd_status epd_lock_allocate(epd_lock *lock, size_t size, epd_error *err)
{
    struct stat before;

    if (fstat(lock->file, &before) != 0)
        return epd_fail_errno(err, errno, "read", lock->path);
    int fault = size > 0 ? posix_fallocate(lock->file, 0, (off_t)size) : 0;

    /* Where the C library has to write zeros instead, a server may refuse them only now. */
    if (fault == 0 && (off_t)size > before.st_size && fdatasync(lock->file) != 0)
        fault = errno;
    if (ftruncate(lock->file, fault ? before.st_size : (off_t)size) != 0 && fault == 0)
        fault = errno;
    return fault ? epd_fail_errno(err, fault, "write", lock->path) : EPD_OK;
}

epd_status epd_lock_publish(epd_lock *lock, const char *path, const void *bytes, size_t size,
                            bool *is_taken, epd_error *err)
{
    epd_file_writer writer = {.path = path, .mode = EPD_FILE_KEEP, .file = lock->file};

    *is_taken = false;
    EPD_TRY(epd_path_join(writer.target, "", path, err));
    epd_format(writer.temporary, sizeof writer.temporary, "%s", lock->path);
    epd_file_writer_add(&writer, bytes, size);
    if (writer.fault == 0 && ftruncate(lock->file, (off_t)size) != 0)
        writer.fault = errno;
    lock->file = -1;
    epd_status status = epd_file_writer_finish(&writer, err);
    *is_taken = writer.fault == EEXIST;
    return status;
}

void epd_lock_close(epd_lock *lock)
{
    if (lock && lock->file >= 0)
        close(lock->file);
    free(lock);
}
