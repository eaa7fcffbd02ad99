/* The library that is preloaded into an emulated program. It needs only the C library, and is never
 * built with sanitizers. core/emulate/README.md describes it.
 *
 * The wrappers in files.c, io.c and time.c are compiled once for each of the C library's sizes of
 * off_t and time_t, whose headers then give them their other names, such as open64. So only the
 * inline functions here may depend on those sizes. */
#ifndef EPD_STANDIN_H
#define EPD_STANDIN_H

#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/uio.h>
#include <time.h>

#include "base/clock.h"
#include "base/common.h"
#include "emulate/protocol.h"

/* Weak, since most names are the same in each compilation. */
#define WRAPPER __attribute__((weak, visibility("default")))

typedef void (*standin_function)(void);
standin_function standin_next(standin_function wrapper, standin_function *cache);

/* The function that a wrapper hides. */
#define NEXT(wrapper)                                                                              \
    (__extension__({                                                                               \
        static standin_function next;                                                              \
        (__typeof__(&(wrapper)))standin_next((standin_function)(wrapper), &next);                  \
    }))

static inline bool standin_is_time(const struct timespec *time)
{
    return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < EPD_NS_PER_S;
}

/* At most 136 years, so that sums of times fit. */
static inline int64_t standin_ns(const struct timespec *time)
{
    int64_t seconds = time->tv_sec;

    return EPD_MAX(EPD_MIN(seconds, INT64_C(1) << 32), 0) * EPD_NS_PER_S + time->tv_nsec;
}

static inline struct timespec standin_timespec(int64_t ns)
{
    ns = EPD_MAX(ns, 0);
    return (struct timespec){.tv_sec = (time_t)(ns / EPD_NS_PER_S),
                             .tv_nsec = (long)(ns % EPD_NS_PER_S)};
}

/* link.c */

/* NULL if there is no server. */
emulate_shared *standin_shared(void);

/* The server's tree of files. */
const char *standin_tree(void);

/* The index of the device that a descriptor is open on, or -1. */
int standin_file(int descriptor);

typedef struct {
    emulate_request request;
    emulate_reply reply;
    struct iovec *out, *in; /* the first of each is left free for the header; NULL for no data */
    size_t out_count, in_count;
    int descriptor; /* of the file that the call opened, or -1 */
} standin_call;

/* Returns the result, or -1 with errno set. */
int standin_ask(standin_call *call);

/* The same, with one piece of data each way. */
int standin_exchange(standin_call *call, const void *out, size_t out_size, void *in,
                     size_t in_size);

/* Asks for a reply at `deadline`. Returns the connection that it will come on, or -1. */
int standin_alarm_set(emulate_kind kind, int64_t deadline);
bool standin_alarm_rang(int connection);
void standin_alarm_end(int connection, bool cancel);

int standin_fail(int number);

/* posts.c. A key stands for all about a call that its result depends on. */

uint64_t standin_hash(uint64_t hash, const void *bytes, size_t size);
void standin_remember(uint64_t key, const standin_call *call);

/* False if the call must be asked. */
bool standin_post(uint64_t key, const standin_call *call, int *result);

/* Has the server take what was posted, so that the clock includes it. */
void standin_flush(void);

/* wait.c. Times are the server's, in nanoseconds. */

bool standin_time_is_virtual(void);
int64_t standin_now(void);
void standin_reach(int64_t time);
int64_t standin_real_ns(clockid_t clock);

/* For the kernel, which knows no virtual time: as far ahead on the real monotonic clock. */
int64_t standin_real_deadline(int64_t deadline);

/* Reads the clock for the program, which takes time. */
int64_t standin_look(void);
void standin_stop_looking(void);

/* What a clock shows at time 0. False for a clock that stays real. */
bool standin_origin(clockid_t clock, int64_t *origin);

/* As ppoll(), where a negative timeout is none. */
int standin_poll(struct pollfd *list, size_t count, int64_t timeout_ns, const sigset_t *mask);

/* Waits until an epoll descriptor has events. */
int standin_poll_epoll(int epoll, int64_t timeout_ns, const sigset_t *mask);

/* Returns 0, or EINTR. */
int standin_sleep_until(int64_t deadline);

/* paths.c */

/* The path to give the C library: `path` itself, or its place in the tree, written to `buffer`. */
const char *standin_redirect(int folder, const char *path, char buffer[PATH_MAX]);

/* As standin_redirect(), for listing a folder. */
const char *standin_redirect_folder(const char *path, char buffer[PATH_MAX]);

/* Takes the tree's folder off the start of a path. */
void standin_strip_tree(char *path);

#define STANDIN_NO_DEVICE (-2)

/* Opens or refuses a device. For any other file, returns STANDIN_NO_DEVICE and redirects *path. */
int standin_open(int folder, const char **path, int flags, char buffer[PATH_MAX]);

/* devices.c: system calls on a device's descriptor. */
int standin_ioctl(int file, unsigned request, void *argument);
int standin_read(int file, int descriptor, void *bytes, size_t size);
int standin_write(int file, const void *bytes, size_t size);
int standin_lock(int file, int operation);

#endif
