#include "base/clock.h"

#include <time.h>

#include "base/common.h"

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * EPD_NS_PER_S + now.tv_nsec;
}

int64_t epd_clock_now_ns(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

int64_t epd_clock_utc_ns(void)
{
    return read_clock(CLOCK_REALTIME);
}

int64_t epd_clock_cpu_ns(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

void epd_clock_sleep_ns(int64_t duration_ns)
{
    struct timespec duration = {(time_t)(duration_ns / EPD_NS_PER_S),
                                (long)(duration_ns % EPD_NS_PER_S)};

    if (duration_ns > 0)
        nanosleep(&duration, NULL);
}

const char *epd_clock_format(char text[EPD_TIMESTAMP_SIZE], int64_t utc_ns)
{
    time_t seconds = (time_t)(utc_ns / EPD_NS_PER_S);
    struct tm parts;

    gmtime_r(&seconds, &parts);
    size_t length = strftime(text, EPD_TIMESTAMP_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    epd_format(text + length, EPD_TIMESTAMP_SIZE - length, ".%03dZ",
               (int)(utc_ns % EPD_NS_PER_S / EPD_NS_PER_MS));
    return text;
}
