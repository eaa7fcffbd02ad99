/* Virtual time, and waiting in it. */
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

/* Reading the clock takes time, so that a loop that spins on it ends; more once it plainly does. */
#define LOOK_NS EPD_NS_PER_US
#define SPINNING_LOOK_NS (20 * EPD_NS_PER_US)
#define LOOKS_TO_SPIN 1000

/* A thread that keeps waking from short polls of a line to find nothing, as lgpio's does, is left
 * for longer. An edge still wakes it at once. */
#define IDLE_POLLS 8
#define IDLE_POLL_NS (20 * EPD_NS_PER_MS)

/* A thread that has made many short sleeps in a row moves the clock itself, by this much between
 * two that it asks for. The other threads may seem that much slower. */
#define SHORT_SLEEP_NS (2 * EPD_NS_PER_MS)
#define UNASKED_NS (20 * EPD_NS_PER_MS)

#define MAX_DESCRIPTORS 1024

static _Thread_local struct {
    unsigned looks, empty_polls;
    int64_t short_sleeps_ns, unasked_ns;
} thread __attribute__((tls_model("initial-exec")));

typedef struct {
    long seconds, nanoseconds;
} kernel_time;

int64_t standin_real_ns(clockid_t clock)
{
    kernel_time time = {0};

    syscall(SYS_clock_gettime, clock, &time);
    return time.seconds * EPD_NS_PER_S + time.nanoseconds;
}

bool standin_time_is_virtual(void)
{
    return standin_shared() && !standin_shared()->real_time;
}

int64_t standin_now(void)
{
    const emulate_shared *shared = standin_shared();

    if (!standin_time_is_virtual())
        return standin_real_ns(CLOCK_MONOTONIC) - (shared ? shared->monotonic_origin : 0);
    standin_flush();
    return shared->now;
}

int64_t standin_real_deadline(int64_t deadline)
{
    int64_t left = deadline - standin_now();

    return standin_real_ns(CLOCK_MONOTONIC) + EPD_MAX(EPD_MIN(left, EPD_NS_PER_S << 30), 0);
}

static void tell_server_if_due(int64_t now)
{
    int saved = errno;

    if (now >= standin_shared()->next_event)
        standin_ask(&(standin_call){.request.kind = EMULATE_HELLO});
    errno = saved;
}

void standin_reach(int64_t time)
{
    emulate_shared *shared = standin_shared();

    if (!standin_time_is_virtual())
        return;
    for (int64_t seen = shared->now; seen < time;) {
        if (atomic_compare_exchange_weak(&shared->now, &seen, time))
            break;
    }
    tell_server_if_due(time);
}

int64_t standin_look(void)
{
    standin_flush();
    thread.looks += thread.looks < LOOKS_TO_SPIN;
    int64_t step = thread.looks < LOOKS_TO_SPIN ? LOOK_NS : SPINNING_LOOK_NS;
    int64_t now = atomic_fetch_add(&standin_shared()->now, step) + step;

    tell_server_if_due(now);
    return now;
}

void standin_stop_looking(void)
{
    thread.looks = 0;
}

bool standin_origin(clockid_t clock, int64_t *origin)
{
    if (!standin_time_is_virtual())
        return false;
    switch (clock) {
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
        *origin = standin_shared()->monotonic_origin;
        return true;
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
        *origin = standin_shared()->utc_origin;
        return true;
    default:
        return false;
    }
}

/* Rust and libstdc++ give the kernel deadlines from the virtual clock. Those become real ones. */
WRAPPER long syscall(long number, ...)
{
    long words[6];
    int64_t origin, deadline = 0;
    kernel_time real;
    va_list rest;

    va_start(rest, number);
    for (size_t i = 0; i < EPD_COUNT(words); i++)
        words[i] = va_arg(rest, long);
    va_end(rest);
    if (number == SYS_futex && (words[1] & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET && words[3] &&
        standin_origin(words[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                       &origin)) {
        const kernel_time *until = (const kernel_time *)words[3];

        deadline = standin_ns(&(struct timespec){until->seconds, until->nanoseconds}) - origin;
        struct timespec when = standin_timespec(standin_real_deadline(deadline));
        real = (kernel_time){when.tv_sec, when.tv_nsec};
        words[1] &= ~FUTEX_CLOCK_REALTIME;
        words[3] = (long)&real;
    }
    long result = NEXT(syscall)(number, words[0], words[1], words[2], words[3], words[4], words[5]);
    if (deadline && result < 0 && errno == ETIMEDOUT)
        standin_reach(deadline);
    return result;
}

/* As the C library's, this is a point at which a thread can be cancelled. */
static int real_poll(struct pollfd *list, size_t count, int64_t timeout_ns, const sigset_t *mask)
{
    struct timespec timeout = standin_timespec(EPD_MIN(timeout_ns, INT32_MAX * EPD_NS_PER_S));

    return NEXT(ppoll)(list, count, timeout_ns < 0 ? NULL : &timeout, mask);
}

/* The list has room for one more. */
static int poll_until(struct pollfd *list, size_t count, int64_t deadline, const sigset_t *mask)
{
    int connection = standin_time_is_virtual()
                         ? standin_alarm_set(count ? EMULATE_WAIT : EMULATE_SLEEP, deadline)
                         : -1;
    int ready = 0;

    if (connection < 0) {
        int64_t left = deadline - standin_now();
        return real_poll(list, count, EPD_MAX(left, 0), mask);
    }
    list[count] = (struct pollfd){.fd = connection, .events = POLLIN};
    do {
        ready = real_poll(list, count + 1, -1, mask);
        if (ready > 0 && list[count].revents) {
            ready--;
            standin_alarm_rang(connection);
        }
    } while (ready == 0 && standin_time_is_virtual() && standin_now() < deadline);
    standin_alarm_end(connection, ready != 0);
    return ready;
}

static bool can_sleep_unasked(int64_t deadline)
{
    int64_t span = deadline - standin_now();

    span = EPD_MAX(span, EPD_NS_PER_US);
    thread.short_sleeps_ns = span <= SHORT_SLEEP_NS ? thread.short_sleeps_ns + span : 0;
    thread.unasked_ns += span;
    if (thread.short_sleeps_ns > UNASKED_NS && thread.unasked_ns <= UNASKED_NS &&
        deadline < standin_shared()->next_event)
        return true;
    thread.unasked_ns = 0;
    return false;
}

int standin_sleep_until(int64_t deadline)
{
    struct pollfd room;
    int saved = errno, result = 0;

    if (standin_shared())
        standin_shared()->sleeps++;
    if (standin_time_is_virtual() && can_sleep_unasked(deadline))
        standin_reach(deadline);
    else if (poll_until(&room, 0, deadline, NULL) < 0)
        result = EINTR;
    standin_stop_looking();
    errno = saved;
    return result;
}

/* A terminal, a network or another program's socket answers in real time. */
static bool leads_outside(int descriptor)
{
    struct sockaddr_storage peer;
    socklen_t size = sizeof peer;
    struct statx status;

    if (syscall(SYS_statx, descriptor, "", AT_EMPTY_PATH, STATX_TYPE, &status) != 0)
        return false;
    if (!S_ISSOCK(status.stx_mode))
        return descriptor == STDIN_FILENO || S_ISCHR(status.stx_mode);
    return getpeername(descriptor, (struct sockaddr *)&peer, &size) != 0 ||
           size > sizeof(sa_family_t);
}

typedef struct {
    int file; /* one of our devices, or -1 */
    bool outside;
} watched;

static void classify(watched *found, int descriptor)
{
    int saved = errno;

    if (descriptor >= 0 && found->file < 0) {
        found->file = standin_file(descriptor);
        found->outside |= found->file < 0 && leads_outside(descriptor);
    }
    errno = saved;
}

static int poll_watched(struct pollfd *list, size_t count, const watched *found, int64_t timeout_ns,
                        const sigset_t *mask)
{
    struct pollfd all[MAX_DESCRIPTORS + 1];
    bool has_device = found->file >= 0;

    if (has_device &&
        standin_ask(&(standin_call){.request = {.kind = EMULATE_POLL, .file = found->file}}) < 0)
        return -1;
    if (timeout_ns <= 0 || !standin_time_is_virtual())
        return real_poll(list, count, timeout_ns, mask);

    if (has_device && thread.empty_polls >= IDLE_POLLS && timeout_ns < EPD_NS_PER_MS)
        timeout_ns = IDLE_POLL_NS;
    int64_t deadline = standin_now() + timeout_ns;
    bool real = count > MAX_DESCRIPTORS || (found->outside && !has_device);
    int ready = real_poll(list, count, real ? timeout_ns : 0, mask);
    if (ready == 0 && real) {
        standin_reach(deadline);
    } else if (ready == 0) {
        for (size_t i = 0; i < count; i++)
            all[i] = list[i];
        ready = poll_until(all, count, deadline, mask);
        for (size_t i = 0; i < count; i++)
            list[i].revents = all[i].revents;
    }
    thread.empty_polls = ready == 0 ? EPD_MIN(thread.empty_polls + 1, IDLE_POLLS) : 0;
    return ready;
}

int standin_poll(struct pollfd *list, size_t count, int64_t timeout_ns, const sigset_t *mask)
{
    watched found = {.file = -1};

    for (size_t i = 0; i < count; i++)
        classify(&found, list[i].fd);
    return poll_watched(list, count, &found, timeout_ns, mask);
}

int standin_poll_epoll(int epoll, int64_t timeout_ns, const sigset_t *mask)
{
    struct pollfd one = {.fd = epoll, .events = POLLIN};
    watched found = {.file = -1};
    char text[4096];

    /* The kernel lists what it watches, a "tfd:" for each. */
    snprintf(text, sizeof text, "/proc/self/fdinfo/%d", epoll);
    int info = (int)syscall(SYS_openat, AT_FDCWD, text, O_RDONLY | O_CLOEXEC);
    long size = info < 0 ? -1 : syscall(SYS_read, info, text, sizeof text - 1);
    if (info >= 0)
        close(info);
    text[EPD_MAX(size, 0)] = '\0';
    found.outside = size < 0 || (size_t)size == sizeof text - 1;
    for (const char *at = text; (at = strstr(at, "tfd:")); at++)
        classify(&found, (int)strtol(at + strlen("tfd:"), NULL, 10));
    return poll_watched(&one, 1, &found, timeout_ns, mask);
}
