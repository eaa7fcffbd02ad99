#include "base/draft.h"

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

#define OWN_FILES "/proc/self/fd"

static epd_status report(const epd_draft *draft, int fault, epd_error *err)
{
    if (fault == EEXIST)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s exists already: choose another name, or pass --force to replace it",
                        draft->path);
    return fault ? epd_fail_errno(err, fault, "write", draft->path) : EPD_OK;
}

static const char *folder_of(const epd_draft *draft, char copy[EPD_PATH_SIZE])
{
    epd_format(copy, EPD_PATH_SIZE, "%s", draft->target);
    return dirname(copy);
}

static int open_temporary(epd_draft *draft)
{
    char copy[EPD_PATH_SIZE];
    unsigned long long unique = (unsigned long long)getpid();

    if (getrandom(&unique, sizeof unique, 0) < 0)
        return -1;
    if (!realpath(draft->path, draft->target) &&
        snprintf(draft->target, sizeof draft->target, "%s", draft->path) >= EPD_PATH_SIZE) {
        errno = ENAMETOOLONG;
        return -1;
    }
    const char *folder = folder_of(draft, copy);
    int file =
        access(OWN_FILES, X_OK) == 0 ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666) : -1;

    epd_format(draft->temporary, sizeof draft->temporary, "%s/.epdlab-%016llx.tmp", folder, unique);
    draft->is_unnamed = file >= 0;
    if (file < 0)
        file = open(draft->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0)
        flock(file, LOCK_EX | LOCK_NB);
    return file;
}

epd_status epd_draft_open(epd_draft *draft, const char *path, epd_file_mode mode, epd_error *err)
{
    struct stat info;
    bool exists = stat(path, &info) == 0;
    /* A rename would replace /dev/null or a pipe itself. */
    bool is_special = exists && !S_ISREG(info.st_mode);

    *draft = (epd_draft){.path = path, .mode = mode};
    if (exists && !is_special && mode == EPD_FILE_KEEP)
        return report(draft, EEXIST, err);
    draft->file = is_special ? open(path, O_WRONLY | O_CLOEXEC) : open_temporary(draft);
    if (draft->file < 0)
        return report(draft, errno, err);
    if (exists && !is_special)
        fchmod(draft->file, info.st_mode & 0777);
    return EPD_OK;
}

void epd_draft_add(epd_draft *draft, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size && draft->fault == 0;) {
        ssize_t count = write(draft->file, (const uint8_t *)bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            draft->fault = errno;
    }
}

/* These four return 0 or an errno value. */
static int sync_file(int file)
{
    /* Pipes and terminals have nothing to sync. */
    return fsync(file) != 0 && errno != EINVAL && errno != EROFS ? errno : 0;
}

static int give_name(const epd_draft *draft, const char *name)
{
    char own[sizeof OWN_FILES + 16];

    epd_format(own, sizeof own, OWN_FILES "/%d", draft->file);
    return linkat(AT_FDCWD, own, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0 ? 0 : errno;
}

static int move_into_place(const epd_draft *draft)
{
    if (draft->is_unnamed) {
        int fault = give_name(draft, draft->target);

        if (fault != EEXIST || draft->mode != EPD_FILE_REPLACE)
            return fault;
        fault = give_name(draft, draft->temporary);
        if (fault != 0)
            return fault;
    }
    if (draft->mode == EPD_FILE_REPLACE)
        return rename(draft->temporary, draft->target) == 0 ? 0 : errno;
    if (renameat2(AT_FDCWD, draft->temporary, AT_FDCWD, draft->target, RENAME_NOREPLACE) == 0)
        return 0;
    /* NFS lacks that flag, but its links are exclusive. */
    if (errno != EINVAL || link(draft->temporary, draft->target) != 0)
        return errno;
    unlink(draft->temporary);
    return 0;
}

/* The new name is on disk only once its folder is. */
static int sync_folder(const epd_draft *draft)
{
    char folder[EPD_PATH_SIZE];
    int file = open(folder_of(draft, folder), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (file < 0)
        return 0;
    int fault = sync_file(file);
    close(file);
    return fault;
}

epd_status epd_draft_finish(epd_draft *draft, epd_error *err)
{
    bool is_special = !draft->temporary[0];
    int fault = draft->fault ? draft->fault : sync_file(draft->file);

    if (!is_special && fault == 0)
        fault = move_into_place(draft);
    if (!is_special && fault != 0)
        unlink(draft->temporary);
    close(draft->file); /* only now, since its lock says that it is in use */
    return report(draft, fault || is_special ? fault : sync_folder(draft), err);
}

void epd_draft_sweep(const char *folder)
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
