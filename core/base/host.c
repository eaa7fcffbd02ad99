#include "base/host.h"

#include <sys/ioctl.h>
#include <unistd.h>

struct utsname epd_host_names(void)
{
    struct utsname names;

    if (uname(&names) == 0)
        return names;
    return (struct utsname){.nodename = "unknown", .release = "unknown", .machine = "unknown"};
}

unsigned epd_host_columns(void)
{
    struct winsize window;

    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}
