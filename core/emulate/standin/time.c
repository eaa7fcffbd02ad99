/* Wrappers of the functions that read a clock, sleep, or take a time from a clock. */
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <threads.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

WRAPPER int clock_gettime(clockid_t clock, struct timespec *now)
{
    int64_t origin;

    if (!standin_origin(clock, &origin))
        return NEXT(clock_gettime)(clock, now);
    *now = standin_timespec(origin + standin_look());
    return 0;
}

WRAPPER int gettimeofday(struct timeval *now, void *zone)
{
    struct timespec exact;

    if (zone)
        *(struct timezone *)zone = (struct timezone){0};
    clock_gettime(CLOCK_REALTIME, &exact);
    *now = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
    return 0;
}

WRAPPER time_t time(time_t *now)
{
    struct timespec exact;

    clock_gettime(CLOCK_REALTIME, &exact);
    if (now)
        *now = exact.tv_sec;
    return exact.tv_sec;
}

WRAPPER int timespec_get(struct timespec *now, int base)
{
    return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

WRAPPER int clock_nanosleep(clockid_t clock, int flags, const struct timespec *span,
                            struct timespec *left)
{
    bool absolute = flags & TIMER_ABSTIME;
    int64_t origin;

    if (!standin_origin(clock, &origin) || !span || !standin_is_time(span))
        return NEXT(clock_nanosleep)(clock, flags, span, left);
    int64_t deadline = standin_ns(span) + (absolute ? -origin : standin_now());
    int result = standin_sleep_until(deadline);
    if (result && left && !absolute)
        *left = standin_timespec(deadline - standin_now());
    return result;
}

WRAPPER int nanosleep(const struct timespec *span, struct timespec *left)
{
    int fault = clock_nanosleep(CLOCK_MONOTONIC, 0, span, left);

    return fault ? standin_fail(fault) : 0;
}

WRAPPER int thrd_sleep(const struct timespec *span, struct timespec *left)
{
    int fault = clock_nanosleep(CLOCK_MONOTONIC, 0, span, left);

    return fault == EINTR ? -1 : fault ? -2 : 0;
}

WRAPPER int usleep(useconds_t microseconds)
{
    struct timespec span = standin_timespec(microseconds * EPD_NS_PER_US);

    return nanosleep(&span, NULL);
}

WRAPPER unsigned sleep(unsigned seconds)
{
    struct timespec span = standin_timespec(seconds * EPD_NS_PER_S);

    return nanosleep(&span, &span) == 0 ? 0 : (unsigned)span.tv_sec;
}

/* Python's locks and events. A semaphore cannot be polled, so this waits a little at a time. */
WRAPPER int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *until)
{
    int64_t origin, pause = 50 * EPD_NS_PER_US;
    int result, connection;

    if (!standin_origin(clock, &origin) || !standin_is_time(until))
        return NEXT(sem_clockwait)(semaphore, clock, until);
    if (sem_trywait(semaphore) == 0)
        return 0;
    int64_t deadline = standin_ns(until) - origin;
    if ((connection = standin_alarm_set(EMULATE_WAIT_BUSY, deadline)) < 0)
        return NEXT(sem_clockwait)(semaphore, clock, until);
    do {
        struct timespec soon = standin_timespec(standin_real_ns(CLOCK_MONOTONIC) + pause);

        standin_alarm_rang(connection);
        result = NEXT(sem_clockwait)(semaphore, CLOCK_MONOTONIC, &soon);
        pause = EPD_MIN(2 * pause, 5 * EPD_NS_PER_MS);
    } while (result != 0 && errno == ETIMEDOUT && standin_now() < deadline);
    standin_alarm_end(connection, true);
    return result;
}

WRAPPER int sem_timedwait(sem_t *semaphore, const struct timespec *until)
{
    return sem_clockwait(semaphore, CLOCK_REALTIME, until);
}

/* Waiting a little at a time could miss a signal, so these take real time. */
WRAPPER int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   clockid_t clock, const struct timespec *until)
{
    int64_t origin;

    if (!standin_origin(clock, &origin) || !standin_is_time(until))
        return NEXT(pthread_cond_clockwait)(condition, mutex, clock, until);
    struct timespec real = standin_timespec(standin_real_deadline(standin_ns(until) - origin));
    int result = NEXT(pthread_cond_clockwait)(condition, mutex, CLOCK_MONOTONIC, &real);
    if (result == ETIMEDOUT)
        standin_reach(standin_ns(until) - origin);
    return result;
}

/* A condition or a timer does not tell which clock it has, but the two are decades apart. */
static clockid_t clock_of(const struct timespec *until)
{
    int64_t utc = standin_shared() ? standin_shared()->utc_origin : EPD_NS_PER_S << 30;

    return standin_ns(until) > utc / 2 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
}

WRAPPER int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   const struct timespec *until)
{
    return pthread_cond_clockwait(condition, mutex, clock_of(until), until);
}

WRAPPER int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                                    const struct timespec *until)
{
    int64_t origin;

    if (!standin_origin(clock, &origin) || !standin_is_time(until))
        return NEXT(pthread_mutex_clocklock)(mutex, clock, until);
    struct timespec real = standin_timespec(standin_real_deadline(standin_ns(until) - origin));
    int result = NEXT(pthread_mutex_clocklock)(mutex, CLOCK_MONOTONIC, &real);
    if (result == ETIMEDOUT)
        standin_reach(standin_ns(until) - origin);
    return result;
}

WRAPPER int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *until)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, until);
}

WRAPPER int timerfd_settime(int timer, int flags, const struct itimerspec *setting,
                            struct itimerspec *old)
{
    int64_t origin;

    if (!(flags & TFD_TIMER_ABSTIME) || !standin_is_time(&setting->it_value) ||
        standin_ns(&setting->it_value) == 0 ||
        !standin_origin(clock_of(&setting->it_value), &origin))
        return NEXT(timerfd_settime)(timer, flags, setting, old);
    int64_t left = standin_ns(&setting->it_value) - origin - standin_now();
    struct itimerspec relative = {setting->it_interval, standin_timespec(EPD_MAX(left, 1))};
    return NEXT(timerfd_settime)(timer, 0, &relative, old);
}
