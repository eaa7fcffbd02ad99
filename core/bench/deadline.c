#include "bench/deadline.h"

#include "base/clock.h"

static double host_s(void)
{
    return (double)epd_clock_now_ns() / (double)EPD_NS_PER_S;
}

void epd_deadline_set(epd_deadline *deadline, double seconds)
{
    deadline->due =
        (epd_due){true, epd_bench_elapsed_s(deadline->bench) + seconds, host_s() + seconds};
}

bool epd_deadline_has_passed(const epd_deadline *deadline)
{
    const epd_due *due = &deadline->due;

    return due->is_set &&
           (epd_bench_elapsed_s(deadline->bench) > due->bench_s || host_s() > due->host_s);
}

static const epd_console *outer_of(const void *user)
{
    return ((const epd_deadline *)user)->outer;
}

static void print(void *user, const char *text, size_t length)
{
    outer_of(user)->print(outer_of(user)->user, text, length);
}

static void notice(void *user, const char *message)
{
    outer_of(user)->notice(outer_of(user)->user, message);
}

static void progress(void *user, const char *label, size_t done, size_t total)
{
    outer_of(user)->progress(outer_of(user)->user, label, done, total);
}

static void time_left(void *user, double seconds)
{
    outer_of(user)->time_left(outer_of(user)->user, seconds);
}

static bool ask(void *user, const char *question, char *answer, size_t capacity)
{
    epd_deadline *deadline = user;
    double asked_bench_s = epd_bench_elapsed_s(deadline->bench), asked_host_s = host_s();
    bool is_answered = epd_console_ask(deadline->outer, question, answer, capacity);

    deadline->due.bench_s += epd_bench_elapsed_s(deadline->bench) - asked_bench_s;
    deadline->due.host_s += host_s() - asked_host_s;
    return is_answered;
}

static bool interrupted(void *user)
{
    epd_error ignored;

    return epd_console_check(outer_of(user), &ignored) != EPD_OK || epd_deadline_has_passed(user);
}

void epd_deadline_init(epd_deadline *deadline, const epd_bench *bench, const epd_console *outer)
{
    *deadline = (epd_deadline){
        .console = {.user = deadline,
                    .print = outer && outer->print ? print : NULL,
                    .notice = outer && outer->notice ? notice : NULL,
                    .progress = outer && outer->progress ? progress : NULL,
                    .ask = outer && outer->ask ? ask : NULL,
                    .interrupted = interrupted,
                    .time_left = outer && outer->time_left ? time_left : NULL},
        .outer = outer,
        .bench = bench,
    };
}
