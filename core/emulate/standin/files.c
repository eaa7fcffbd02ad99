/* Wrappers of the functions that take a path. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

#define REDIRECTED(folder, path) standin_redirect(folder, path, (char[PATH_MAX]){""})

static int open_at(int folder, const char *path, int flags, mode_t mode)
{
    char buffer[PATH_MAX];
    int device = standin_open(folder, &path, flags, buffer);

    return device != STANDIN_NO_DEVICE ? device : NEXT(openat)(folder, path, flags, mode);
}

static mode_t mode_given(int flags, va_list rest)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
}

WRAPPER int open(const char *path, int flags, ...)
{
    va_list rest;

    va_start(rest, flags);
    mode_t mode = mode_given(flags, rest);
    va_end(rest);
    return open_at(AT_FDCWD, path, flags, mode);
}

WRAPPER int openat(int folder, const char *path, int flags, ...)
{
    va_list rest;

    va_start(rest, flags);
    mode_t mode = mode_given(flags, rest);
    va_end(rest);
    return open_at(folder, path, flags, mode);
}

WRAPPER int creat(const char *path, mode_t mode)
{
    return open_at(AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode);
}

/* A stream writes to the device's socket without us, and the server takes that as write(). Posted
 * calls would overtake it. */
static int as_stream(int device)
{
    standin_shared()->forbids_posting = 1;
    return device;
}

WRAPPER FILE *fopen(const char *path, const char *mode)
{
    char buffer[PATH_MAX];
    int device = standin_open(AT_FDCWD, &path, strchr(mode, 'e') ? O_CLOEXEC : 0, buffer);

    if (device == STANDIN_NO_DEVICE)
        return NEXT(fopen)(path, mode);
    return device < 0 ? NULL : fdopen(as_stream(device), mode);
}

WRAPPER FILE *freopen(const char *path, const char *mode, FILE *stream)
{
    char buffer[PATH_MAX];
    int device = standin_open(AT_FDCWD, &path, O_CLOEXEC, buffer);

    if (device == STANDIN_NO_DEVICE)
        return NEXT(freopen)(path, mode, stream);
    if (device < 0)
        return NULL;
    stream = NEXT(freopen)("/dev/null", mode, stream);
    if (stream)
        dup2(as_stream(device), fileno(stream));
    close(device);
    return stream;
}

static bool is_device(const char *redirected, unsigned mode)
{
    return S_ISREG(mode) && strncmp(redirected + strlen(standin_tree()), "/dev/", 5) == 0;
}

static void show_as_device(struct stat *status, uint64_t device)
{
    status->st_mode = S_IFCHR | 0660;
    status->st_rdev = makedev((unsigned)(device >> 8), device & 0xFF);
    status->st_size = 0;
}

WRAPPER int fstat(int descriptor, struct stat *status)
{
    int result = NEXT(fstat)(descriptor, status);
    int file = result == 0 && S_ISSOCK(status->st_mode) ? standin_file(descriptor) : -1;

    if (file >= 0)
        show_as_device(status, standin_shared()->files[file].device);
    return result;
}

WRAPPER int fstatat(int folder, const char *path, struct stat *status, int flags)
{
    char buffer[PATH_MAX];
    const char *real = standin_redirect(folder, path, buffer);
    int result = NEXT(fstatat)(folder, real, status, flags);

    if (result == 0 && real != path && is_device(real, status->st_mode))
        show_as_device(status, (uint64_t)status->st_size);
    return result;
}

WRAPPER int stat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, path, status, 0);
}

WRAPPER int lstat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}

WRAPPER int statx(int folder, const char *path, int flags, unsigned mask, struct statx *status)
{
    char buffer[PATH_MAX];
    const char *real = standin_redirect(folder, path, buffer);
    int result = NEXT(statx)(folder, real, flags, mask, status);

    if (result == 0 && real != path && is_device(real, status->stx_mode)) {
        status->stx_mode = S_IFCHR | 0660;
        status->stx_rdev_major = (unsigned)(status->stx_size >> 8);
        status->stx_rdev_minor = status->stx_size & 0xFF;
        status->stx_size = 0;
    }
    return result;
}

WRAPPER int access(const char *path, int mode)
{
    return NEXT(access)(REDIRECTED(AT_FDCWD, path), mode);
}

WRAPPER int euidaccess(const char *path, int mode)
{
    return NEXT(euidaccess)(REDIRECTED(AT_FDCWD, path), mode);
}

WRAPPER int faccessat(int folder, const char *path, int mode, int flags)
{
    return NEXT(faccessat)(folder, REDIRECTED(folder, path), mode, flags);
}

WRAPPER ssize_t readlink(const char *path, char *target, size_t size)
{
    return NEXT(readlink)(REDIRECTED(AT_FDCWD, path), target, size);
}

WRAPPER ssize_t readlinkat(int folder, const char *path, char *target, size_t size)
{
    return NEXT(readlinkat)(folder, REDIRECTED(folder, path), target, size);
}

/* For ls -l. */
WRAPPER ssize_t getxattr(const char *path, const char *name, void *value, size_t size)
{
    return NEXT(getxattr)(REDIRECTED(AT_FDCWD, path), name, value, size);
}

WRAPPER ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size)
{
    return NEXT(lgetxattr)(REDIRECTED(AT_FDCWD, path), name, value, size);
}

/* The oldest version of the C library's needs a buffer, and dlsym() may give that one. */
WRAPPER char *realpath(const char *path, char *resolved)
{
    char buffer[PATH_MAX], own[PATH_MAX];
    const char *real = standin_redirect(AT_FDCWD, path, buffer);
    char *result = NEXT(realpath)(real, resolved ? resolved : own);

    if (result && real != path)
        standin_strip_tree(result);
    return result == own ? strdup(own) : result;
}

WRAPPER DIR *opendir(const char *path)
{
    char buffer[PATH_MAX];

    return NEXT(opendir)(standin_redirect_folder(path, buffer));
}

WRAPPER int scandir(const char *path, struct dirent ***list, int (*filter)(const struct dirent *),
                    int (*compare)(const struct dirent **, const struct dirent **))
{
    char buffer[PATH_MAX];

    return NEXT(scandir)(standin_redirect_folder(path, buffer), list, filter, compare);
}

static void *glob_open(const char *path)
{
    return opendir(path);
}

static struct dirent *glob_read(void *folder)
{
    return readdir(folder); /* cppcheck-suppress readdirCalled */
}

static void glob_close(void *folder)
{
    closedir(folder);
}

/* The C library's own calls do not come to the wrappers, unless it is given them. */
WRAPPER int glob(const char *pattern, int flags, int (*failed)(const char *, int), glob_t *found)
{
    if (!(flags & GLOB_ALTDIRFUNC)) {
        found->gl_opendir = glob_open;
        found->gl_readdir = glob_read;
        found->gl_closedir = glob_close;
        found->gl_stat = stat;
        found->gl_lstat = lstat;
    }
    return NEXT(glob)(pattern, flags | GLOB_ALTDIRFUNC, failed, found);
}

/* What _FORTIFY_SOURCE calls, and what programs call that were built before glibc 2.33. The headers
 * do not declare these, so their names are spelt out. */
#ifndef _TIME_BITS
#ifdef __USE_FILE_OFFSET64
#define SIZED(start, end) start##64##end
#else
#define SIZED(start, end) start##end
#endif

WRAPPER int SIZED(__open, _2)(const char *path, int flags)
{
    return open_at(AT_FDCWD, path, flags, 0);
}

WRAPPER int SIZED(__openat, _2)(int folder, const char *path, int flags)
{
    return open_at(folder, path, flags, 0);
}

WRAPPER char *__realpath_chk(const char *path, char *resolved, size_t capacity)
{
    if (capacity < PATH_MAX)
        abort();
    return realpath(path, resolved);
}

WRAPPER ssize_t __readlink_chk(const char *path, char *target, size_t size, size_t capacity)
{
    if (size > capacity)
        abort();
    return readlink(path, target, size);
}

WRAPPER int SIZED(__xstat, )(int version, const char *path, struct stat *status)
{
    return stat(path, status);
}

WRAPPER int SIZED(__lxstat, )(int version, const char *path, struct stat *status)
{
    return lstat(path, status);
}

WRAPPER int SIZED(__fxstat, )(int version, int descriptor, struct stat *status)
{
    return fstat(descriptor, status);
}
#endif
