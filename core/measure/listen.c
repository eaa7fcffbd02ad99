#include "measure/listen.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

static int file_of(const epd_child *source)
{
    return source ? epd_child_output(source) : STDIN_FILENO;
}

void epd_listen(const epd_child *const *sources, size_t count, int wait_ms, bool *is_ready)
{
    struct pollfd files[EPD_LISTEN_MAX_SOURCES] = {0};

    for (size_t i = 0; i < count; i++)
        files[i] = (struct pollfd){.fd = file_of(sources[i]), .events = POLLIN};

    bool any = poll(files, count, wait_ms) > 0;
    for (size_t i = 0; i < count; i++)
        is_ready[i] = any && files[i].revents;
}

long epd_listen_take(const epd_child *source, char *bytes, size_t capacity)
{
    ssize_t length = read(file_of(source), bytes, capacity);

    if (length > 0)
        return length;
    return length < 0 && (errno == EINTR || errno == EAGAIN) ? EPD_CHILD_SILENT : EPD_CHILD_ENDED;
}
