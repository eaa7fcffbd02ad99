/* Wrappers of the functions that use a descriptor, or wait for one. */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

#define GPIO_MAGIC 0xB4

WRAPPER int ioctl(int descriptor, unsigned long request, ...)
{
    bool ours = _IOC_TYPE(request) == SPI_IOC_MAGIC || _IOC_TYPE(request) == GPIO_MAGIC;
    int file = ours ? standin_file(descriptor) : -1;
    va_list rest;

    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    return file < 0 ? NEXT(ioctl)(descriptor, request, argument)
                    : standin_ioctl(file, (unsigned)request, argument);
}

WRAPPER ssize_t read(int descriptor, void *bytes, size_t size)
{
    int file = standin_file(descriptor);

    return file < 0 ? NEXT(read)(descriptor, bytes, size)
                    : standin_read(file, descriptor, bytes, size);
}

WRAPPER ssize_t __read_chk(int descriptor, void *bytes, size_t size, size_t capacity)
{
    if (size > capacity)
        abort();
    return read(descriptor, bytes, size);
}

WRAPPER ssize_t write(int descriptor, const void *bytes, size_t size)
{
    int file = standin_file(descriptor);

    return file < 0 ? NEXT(write)(descriptor, bytes, size) : standin_write(file, bytes, size);
}

/* The server sees this a moment later, and until then a released line would seem to be held. */
WRAPPER int close(int descriptor)
{
    if (standin_file(descriptor) >= 0)
        standin_shared()->generation++;
    return NEXT(close)(descriptor);
}

WRAPPER int flock(int descriptor, int operation)
{
    int file = standin_file(descriptor);

    return file < 0 ? NEXT(flock)(descriptor, operation) : standin_lock(file, operation);
}

static int64_t timeout_ns(const struct timespec *timeout)
{
    return timeout ? standin_ns(timeout) : -1;
}

WRAPPER int poll(struct pollfd *list, nfds_t count, int timeout_ms)
{
    return standin_poll(list, count, timeout_ms * EPD_NS_PER_MS, NULL);
}

WRAPPER int ppoll(struct pollfd *list, nfds_t count, const struct timespec *timeout,
                  const sigset_t *mask)
{
    if (timeout && !standin_is_time(timeout))
        return standin_fail(EINVAL);
    return standin_poll(list, count, timeout_ns(timeout), mask);
}

WRAPPER int __poll_chk(struct pollfd *list, nfds_t count, int timeout_ms, size_t capacity)
{
    if (count > capacity / sizeof *list)
        abort();
    return poll(list, count, timeout_ms);
}

#ifdef _TIME_BITS
#define __ppoll_chk __ppoll64_chk
#endif

WRAPPER int __ppoll_chk(struct pollfd *list, nfds_t count, const struct timespec *timeout,
                        const sigset_t *mask, size_t capacity)
{
    if (count > capacity / sizeof *list)
        abort();
    return ppoll(list, count, timeout, mask);
}

static int select_by_poll(int limit, fd_set *const sets[3], int64_t timeout, const sigset_t *mask)
{
    static const short asked[] = {POLLIN, POLLOUT, POLLPRI};
    static const short met[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    struct pollfd list[FD_SETSIZE];
    size_t count = 0;
    int ready = 0;

    for (int descriptor = 0; descriptor < limit; descriptor++) {
        int events = 0;

        for (int i = 0; i < 3; i++)
            events |= sets[i] && FD_ISSET(descriptor, sets[i]) ? asked[i] : 0;
        if (events)
            list[count++] = (struct pollfd){.fd = descriptor, .events = (short)events};
    }
    if (standin_poll(list, count, timeout, mask) < 0)
        return -1;
    for (const struct pollfd *one = list; one < list + count; one++) {
        if (one->revents & POLLNVAL)
            return standin_fail(EBADF);
        for (int i = 0; i < 3; i++) {
            if ((one->events & asked[i]) && (one->revents & met[i]))
                ready++;
            else if (sets[i])
                FD_CLR(one->fd, sets[i]);
        }
    }
    return ready;
}

WRAPPER int pselect(int limit, fd_set *reads, fd_set *writes, fd_set *others,
                    const struct timespec *timeout, const sigset_t *mask)
{
    if (limit < 0 || limit > FD_SETSIZE || (timeout && !standin_is_time(timeout)))
        return NEXT(pselect)(limit, reads, writes, others, timeout, mask);
    return select_by_poll(limit, (fd_set *[]){reads, writes, others}, timeout_ns(timeout), mask);
}

WRAPPER int select(int limit, fd_set *reads, fd_set *writes, fd_set *others,
                   struct timeval *timeout)
{
    if (!timeout)
        return pselect(limit, reads, writes, others, NULL, NULL);

    struct timespec span = {timeout->tv_sec + timeout->tv_usec / 1000000,
                            (long)(timeout->tv_usec % 1000000) * 1000};
    int64_t start = standin_now();
    int ready = pselect(limit, reads, writes, others, &span, NULL);
    int64_t left = standin_is_time(&span) ? standin_ns(&span) - (standin_now() - start) : 0;

    span = standin_timespec(ready == 0 ? 0 : left);
    *timeout = (struct timeval){span.tv_sec, span.tv_nsec / 1000};
    return ready;
}

static int wait_epoll(int epoll, struct epoll_event *events, int capacity, int64_t timeout,
                      const sigset_t *mask)
{
    int64_t deadline = standin_now() + timeout;

    /* Another thread may take the events first. */
    for (;;) {
        int ready = standin_poll_epoll(epoll, timeout, mask);

        if (ready <= 0 || (ready = NEXT(epoll_wait)(epoll, events, capacity, 0)) != 0)
            return ready;
        if (timeout >= 0 && (timeout = deadline - standin_now()) <= 0)
            return 0;
    }
}

WRAPPER int epoll_wait(int epoll, struct epoll_event *events, int capacity, int timeout_ms)
{
    return wait_epoll(epoll, events, capacity, timeout_ms * EPD_NS_PER_MS, NULL);
}

WRAPPER int epoll_pwait(int epoll, struct epoll_event *events, int capacity, int timeout_ms,
                        const sigset_t *mask)
{
    return wait_epoll(epoll, events, capacity, timeout_ms * EPD_NS_PER_MS, mask);
}

#if __GLIBC_PREREQ(2, 35)
WRAPPER int epoll_pwait2(int epoll, struct epoll_event *events, int capacity,
                         const struct timespec *timeout, const sigset_t *mask)
{
    if (timeout && !standin_is_time(timeout))
        return standin_fail(EINVAL);
    return wait_epoll(epoll, events, capacity, timeout_ns(timeout), mask);
}
#endif
