#include "base/host.h"

#include <unistd.h>

struct utsname epd_host_names(void)
{
    struct utsname names;

    if (uname(&names) == 0)
        return names;
    return (struct utsname){.nodename = "unknown", .release = "unknown", .machine = "unknown"};
}

struct winsize epd_host_window(void)
{
    struct winsize window;

    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 ? window : (struct winsize){0};
}
