#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "measure/camera/source/kinds.h"

#define COMMAND_TIMEOUT_S 120
#define FILE_TIMEOUT_S 300

static int system_open(void *user, const char *path)
{
    (void)user;
    struct stat about;

    /* A picture that is given by mistake must not be reported as a matter of permission. */
    if (stat(path, &about) == 0 && !S_ISCHR(about.st_mode)) {
        errno = ENOTTY;
        return -1;
    }
    return open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
}

static void system_close(void *user, int fd)
{
    (void)user;
    close(fd);
}

static int system_ioctl(void *user, int fd, unsigned long request, void *argument)
{
    (void)user;
    return ioctl(fd, request, argument);
}

static void *system_mmap(void *user, int fd, size_t length, uint32_t offset)
{
    (void)user;
    void *start = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)offset);
    /* cppcheck-suppress memleak */
    return start == MAP_FAILED ? NULL : start;
}

static void system_munmap(void *user, void *start, size_t length)
{
    (void)user;
    munmap(start, length);
}

static int system_poll(void *user, int fd, int wait_ms)
{
    (void)user;
    struct pollfd wanted = {fd, POLLIN, 0};
    return poll(&wanted, 1, wait_ms) < 0 ? -1 : wanted.revents;
}

static int64_t system_now_ns(void *user)
{
    (void)user;
    return epd_clock_now_ns();
}

static void system_sleep_ns(void *user, int64_t duration_ns)
{
    (void)user;
    epd_clock_sleep_ns(duration_ns);
}

/* What follows "KIND:", or NULL if the spec is of another kind. */
static const char *after(const char *spec, const char *kind)
{
    size_t length = strlen(kind);

    if (strncasecmp(spec, kind, length) != 0 || (spec[length] && spec[length] != ':'))
        return NULL;
    return spec + length + (spec[length] == ':');
}

epd_source *epd_source_open(const char *spec, const epd_video_calls *calls,
                            const epd_console *console, epd_error *err)
{
    static const epd_video_calls system_calls = {NULL,         system_open,   system_close,
                                                 system_ioctl, system_mmap,   system_munmap,
                                                 system_poll,  system_now_ns, system_sleep_ns};
    const char *line = after(spec, "command"), *path = after(spec, "file");

    if (line)
        return epd_source_open_command(line, COMMAND_TIMEOUT_S, console, err);
    if (path)
        return epd_source_open_file(path, FILE_TIMEOUT_S, console, err);
    return epd_source_open_v4l2(spec, calls ? calls : &system_calls, console, err);
}
