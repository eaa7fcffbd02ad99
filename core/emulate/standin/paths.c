/* Which paths are the virtual host's, and which are refused. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

/* The tree has none of these, so they also seem absent. */
static const char *const refused[] = {"/dev/gpiomem",  "/dev/mem/",        "/dev/i2c",
                                      "/dev/bus/usb/", "/sys/class/gpio/", NULL};

static const char *const devices[] = {"/dev/spidev", "/dev/gpiochip", NULL};

static const char *const replaced[] = {
    "/proc/cpuinfo/",     "/proc/device-tree/", "/sys/firmware/devicetree/",
    "/sys/bus/gpio/",     "/sys/class/spidev/", "/sys/module/spidev/",
    "/sys/dev/char/153:", "/sys/dev/char/254:", NULL};

/* A start that ends in a slash also fits the path without it. */
static bool starts_with_any(const char *path, const char *const *starts)
{
    for (; *starts; starts++) {
        size_t length = strlen(*starts), whole = length - ((*starts)[length - 1] == '/');

        if (strncmp(path, *starts, length) == 0 ||
            (strncmp(path, *starts, whole) == 0 && !path[whole]))
            return true;
    }
    return false;
}

void standin_strip_tree(char *path)
{
    size_t length = strlen(standin_tree());

    if (length && strncmp(path, standin_tree(), length) == 0 && path[length] == '/')
        memmove(path, path + length, strlen(path + length) + 1);
}

static bool read_link(const char *path, char *target, size_t capacity)
{
    long length = syscall(SYS_readlinkat, AT_FDCWD, path, target, capacity - 1);

    target[EPD_MAX(length, 0)] = '\0';
    return length > 0;
}

#define NAME_SIZE 256 /* more than any path of ours */

/* Makes the path absolute, without "." or "..". False if it cannot be one of ours. */
static bool normalise(int folder, const char *path, char name[NAME_SIZE])
{
    size_t length = 0;

    if (!path || (path[0] != '/' && !strstr(path, "gpio") && !strstr(path, "spidev")))
        return false;
    if (path[0] != '/') {
        char link[32] = "/proc/self/cwd";

        if (folder != AT_FDCWD)
            snprintf(link, sizeof link, "/proc/self/fd/%d", folder);
        if (!read_link(link, name, NAME_SIZE))
            return false;
        standin_strip_tree(name);
        length = name[1] ? strlen(name) : 0;
    }
    for (size_t part; *(path += strspn(path, "/")); path += part) {
        part = strcspn(path, "/");
        if (part == 2 && strncmp(path, "..", 2) == 0) {
            while (length > 0 && name[--length] != '/')
                continue;
        } else if (part > 1 || path[0] != '.') {
            if (length + part + 2 > NAME_SIZE)
                return false;
            name[length++] = '/';
            memcpy(name + length, path, part);
            length += part;
        }
    }
    name[length] = '\0';
    return true;
}

static const char *in_tree(const char *name, char buffer[PATH_MAX])
{
    snprintf(buffer, PATH_MAX, "%s%s", standin_tree()[0] ? standin_tree() : "/dev/null", name);
    return buffer;
}

const char *standin_redirect(int folder, const char *path, char buffer[PATH_MAX])
{
    char name[NAME_SIZE] = "";
    int saved = errno;
    bool ours = normalise(folder, path, name) &&
                (starts_with_any(name, refused) || starts_with_any(name, devices) ||
                 starts_with_any(name, replaced));

    errno = saved;
    return ours ? in_tree(name, buffer) : path;
}

const char *standin_redirect_folder(const char *path, char buffer[PATH_MAX])
{
    char name[NAME_SIZE] = "";

    if (standin_shared() && normalise(AT_FDCWD, path, name) && strcmp(name, "/dev") == 0)
        return in_tree(name, buffer);
    return standin_redirect(AT_FDCWD, path, buffer);
}

/* A real device of those kinds under another name, such as a link that udev made. */
static bool is_real_bus(int folder, const char *path)
{
    enum {
        MEMORY = 1,
        I2C = 89,
        USB = 189
    };
    char link[64], subsystem[NAME_SIZE];
    struct statx status;

    if (syscall(SYS_statx, folder, path, 0, STATX_TYPE, &status) != 0 || !S_ISCHR(status.stx_mode))
        return false;
    unsigned major = status.stx_rdev_major, minor = status.stx_rdev_minor;
    if (major == MEMORY)
        return minor == 1;
    snprintf(link, sizeof link, "/sys/dev/char/%u:%u/subsystem", major, minor);
    return major == EMULATE_SPI_MAJOR || major == I2C || major == USB ||
           (read_link(link, subsystem, sizeof subsystem) && strstr(subsystem, "gpio"));
}

static int refuse(const char *path)
{
    standin_exchange(&(standin_call){.request.kind = EMULATE_REFUSED}, path,
                     strnlen(path, NAME_SIZE), NULL, 0);
    return standin_fail(ENOENT);
}

static int open_device(const char *name, int flags, char buffer[PATH_MAX])
{
    standin_call call = {.request.kind = EMULATE_OPEN};
    struct statx status;

    if (syscall(SYS_statx, AT_FDCWD, in_tree(name, buffer), 0, STATX_SIZE, &status) != 0)
        return refuse(name);
    call.request.number = (uint32_t)status.stx_size;
    if (standin_ask(&call) < 0)
        return -1;
    if (call.descriptor < 0)
        return standin_fail(EMFILE);
    if (!(flags & O_CLOEXEC))
        fcntl(call.descriptor, F_SETFD, 0);
    return call.descriptor;
}

int standin_open(int folder, const char **path, int flags, char buffer[PATH_MAX])
{
    char name[NAME_SIZE] = "";
    int saved = errno;

    if (!normalise(folder, *path, name))
        name[0] = '\0';
    if (starts_with_any(name, refused))
        return refuse(name);
    if (starts_with_any(name, devices))
        return open_device(name, flags, buffer);
    if (starts_with_any(name, replaced))
        *path = in_tree(name, buffer);
    else if (*path && is_real_bus(folder, *path))
        return refuse(*path);
    errno = saved;
    return STANDIN_NO_DEVICE;
}
