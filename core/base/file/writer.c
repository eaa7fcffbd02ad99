#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "base/file/file.h"

#define OWN_FILES "/proc/self/fd"

static epd_status report(const epd_file_writer *writer, int fault, epd_error *err)
{
    if (fault == EEXIST)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s exists already: choose another name, or pass --force to replace it",
                        writer->path);
    return fault ? epd_fail_errno(err, fault, "write", writer->path) : EPD_OK;
}

static const char *folder_of(const epd_file_writer *writer, char copy[EPD_PATH_SIZE])
{
    epd_format(copy, EPD_PATH_SIZE, "%s", writer->target);
    return dirname(copy);
}

static int open_temporary(epd_file_writer *writer)
{
    char copy[EPD_PATH_SIZE];
    unsigned long long unique = (unsigned long long)getpid();

    if (getrandom(&unique, sizeof unique, 0) < 0)
        return -1;
    if (!realpath(writer->path, writer->target) &&
        snprintf(writer->target, sizeof writer->target, "%s", writer->path) >= EPD_PATH_SIZE) {
        errno = ENAMETOOLONG;
        return -1;
    }
    const char *folder = folder_of(writer, copy);
    int file =
        access(OWN_FILES, X_OK) == 0 ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666) : -1;

    epd_format(writer->temporary, sizeof writer->temporary, "%s/.epdlab-%016llx.tmp", folder,
               unique);
    writer->is_unnamed = file >= 0;
    if (file < 0)
        file = open(writer->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0)
        flock(file, LOCK_EX | LOCK_NB);
    return file;
}

epd_status epd_file_writer_open(epd_file_writer *writer, const char *path, epd_file_mode mode,
                                epd_error *err)
{
    struct stat info;
    bool exists = stat(path, &info) == 0;
    /* A rename would replace /dev/null or a pipe itself. */
    bool is_special = exists && !S_ISREG(info.st_mode);

    *writer = (epd_file_writer){.path = path, .mode = mode};
    if (exists && !is_special && mode == EPD_FILE_KEEP)
        return report(writer, EEXIST, err);
    writer->file = is_special ? open(path, O_WRONLY | O_CLOEXEC) : open_temporary(writer);
    if (writer->file < 0)
        return report(writer, errno, err);
    if (exists && !is_special)
        fchmod(writer->file, info.st_mode & 0777);
    return EPD_OK;
}

void epd_file_writer_add(epd_file_writer *writer, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size && writer->fault == 0;) {
        ssize_t count = write(writer->file, (const uint8_t *)bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            writer->fault = errno;
    }
}

/* These four return 0 or an errno value. */
static int sync_file(int file)
{
    /* Pipes and terminals have nothing to sync. */
    return fsync(file) != 0 && errno != EINVAL && errno != EROFS ? errno : 0;
}

static int give_name(const epd_file_writer *writer, const char *name)
{
    char own[sizeof OWN_FILES + 16];

    epd_format(own, sizeof own, OWN_FILES "/%d", writer->file);
    return linkat(AT_FDCWD, own, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0 ? 0 : errno;
}

static int move_into_place(const epd_file_writer *writer)
{
    if (writer->is_unnamed) {
        int fault = give_name(writer, writer->target);

        if (fault != EEXIST || writer->mode != EPD_FILE_REPLACE)
            return fault;
        fault = give_name(writer, writer->temporary);
        if (fault != 0)
            return fault;
    }
    if (writer->mode == EPD_FILE_REPLACE)
        return rename(writer->temporary, writer->target) == 0 ? 0 : errno;
    if (renameat2(AT_FDCWD, writer->temporary, AT_FDCWD, writer->target, RENAME_NOREPLACE) == 0)
        return 0;
    /* NFS lacks that flag, but its links are exclusive. */
    if (errno != EINVAL || link(writer->temporary, writer->target) != 0)
        return errno;
    unlink(writer->temporary);
    return 0;
}

/* The new name is on disk only once its folder is. */
static int sync_folder(const epd_file_writer *writer)
{
    char folder[EPD_PATH_SIZE];
    int file = open(folder_of(writer, folder), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (file < 0)
        return 0;
    int fault = sync_file(file);
    close(file);
    return fault;
}

epd_status epd_file_writer_finish(epd_file_writer *writer, epd_error *err)
{
    bool is_special = !writer->temporary[0];
    int fault = writer->fault ? writer->fault : sync_file(writer->file);

    if (!is_special && fault == 0)
        fault = move_into_place(writer);
    if (!is_special && fault != 0)
        unlink(writer->temporary);
    close(writer->file); /* only now, since its lock says that it is in use */
    writer->fault = fault || is_special ? fault : sync_folder(writer);
    return report(writer, writer->fault, err);
}

void epd_file_writer_sweep(const char *folder)
{
    DIR *entries = opendir(folder);
    const struct dirent *entry;

    if (!entries)
        return;
    /* cppcheck-suppress readdirCalled ; no other thread has this folder */
    while ((entry = readdir(entries))) {
        if (fnmatch(".epdlab-????????????????.tmp", entry->d_name, 0) != 0)
            continue;
        int file = openat(dirfd(entries), entry->d_name, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
        if (file < 0)
            continue;
        if (flock(file, LOCK_EX | LOCK_NB) == 0)
            unlinkat(dirfd(entries), entry->d_name, 0);
        close(file);
    }
    closedir(entries);
}

/* The twin lacks what was added last time, or everything if it is new. */
static void catch_up(epd_file_writer *writer)
{
    int file = open(writer->path, O_RDONLY | O_CLOEXEC);
    off_t offset = lseek(writer->file, 0, SEEK_END);
    uint8_t block[1 << 16];
    struct stat info;
    ssize_t count = 0;

    if (file < 0) {
        writer->fault = errno;
        return;
    }
    if (fstat(file, &info) == 0)
        fchmod(writer->file, info.st_mode & 0777);
    while (writer->fault == 0 && (count = pread(file, block, sizeof block, offset)) > 0) {
        epd_file_writer_add(writer, block, (size_t)count);
        offset += count;
    }
    if (count < 0)
        writer->fault = errno;
    close(file);
}

/* A twin has its file's time, so a write to either by another program shows. A twin with a second
 * hard link may be part of a backup, and must not change. */
static bool is_up_to_date(const struct stat *twin, const struct stat *file)
{
    return twin->st_nlink == 1 && twin->st_dev == file->st_dev && twin->st_size <= file->st_size &&
           twin->st_mtim.tv_sec == file->st_mtim.tv_sec &&
           twin->st_mtim.tv_nsec == file->st_mtim.tv_nsec;
}

/* Opens the twin if it is up to date, and else an empty file. */
static epd_status open_twin(epd_file_writer *writer, const char *path, const char *twin,
                            epd_error *err)
{
    struct stat own, other;

    *writer = (epd_file_writer){.path = path, .mode = EPD_FILE_REPLACE};
    EPD_TRY(epd_path_join(writer->temporary, "", twin, err));
    writer->file = open(twin, O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
    if (writer->file >= 0 && realpath(path, writer->target) && fstat(writer->file, &own) == 0 &&
        stat(path, &other) == 0 && is_up_to_date(&own, &other))
        return EPD_OK;
    if (writer->file >= 0)
        close(writer->file);
    unlink(twin);
    return epd_file_writer_open(writer, path, EPD_FILE_REPLACE, err);
}

static bool copy_times(const char *twin, const char *path)
{
    struct stat info;

    return stat(path, &info) == 0 &&
           utimensat(AT_FDCWD, twin, (struct timespec[]){info.st_atim, info.st_mtim}, 0) == 0;
}

epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err)
{
    epd_file_writer writer;
    char next_twin[sizeof writer.temporary];
    struct stat info;

    EPD_TRY(open_twin(&writer, path, twin, err));
    catch_up(&writer);
    epd_file_writer_add(&writer, bytes, size);

    /* NFS cannot exchange two names. Where there are no links either, each call copies the file. */
    epd_format(next_twin, sizeof next_twin, "%s.next", twin);
    unlink(next_twin);
    bool is_linked =
        stat(path, &info) == 0 && info.st_nlink == 1 && link(writer.target, next_twin) == 0;
    epd_status status = epd_file_writer_finish(&writer, err);

    if (is_linked &&
        (status != EPD_OK || !copy_times(next_twin, path) || rename(next_twin, twin) != 0))
        unlink(next_twin);
    return status;
}
