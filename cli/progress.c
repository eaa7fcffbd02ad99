#include "console.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "output.h"

#define BAR_WIDTH 20
#define REDRAW_INTERVAL_S 0.1
#define COUNTDOWN_INTERVAL_S 1.0

static double now_s(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void format_time_left(const cli_progress_bar *bar, char *text, size_t size)
{
    double left_s = bar->ends_s - bar->drawn_s;

    if (bar->ends_s <= 0 || left_s < 0)
        return;
    if (left_s < 100)
        snprintf(text, size, ", %.0f s left", left_s);
    else if (left_s < 100 * 60)
        snprintf(text, size, ", %.0f min left", left_s / 60);
    else
        snprintf(text, size, ", %.1f h left", left_s / 3600);
}

static void draw(const cli_progress_bar *bar)
{
    int filled = (int)(BAR_WIDTH * (double)bar->done / (double)bar->total);
    char left[48] = "", line[256];

    format_time_left(bar, left, sizeof left);
    snprintf(line, sizeof line, "[%-*.*s] %zu/%zu%s  %s", BAR_WIDTH, filled, "####################",
             bar->done, bar->total, left, bar->label);
    /* A line that wraps cannot be erased. */
    size_t columns = cli_terminal_columns(STDERR_FILENO);
    if (columns > 0 && columns < sizeof line) {
        while (columns > 1 && columns <= strlen(line) && (line[columns - 1] & 0xC0) == 0x80)
            columns--;
        line[columns - 1] = '\0';
    }
    cli_status_line(line);
}

/* A terminal that is paused must not hold up a refresh with the high voltage on. */
static void redraw(cli_progress_bar *bar, double interval_s)
{
    struct pollfd terminal = {.fd = STDERR_FILENO, .events = POLLOUT};

    if (bar->total == 0 || now_s() - bar->drawn_s < interval_s)
        return;
    bar->drawn_s = now_s();
    if (cli_terminal_can_draw(STDERR_FILENO) && poll(&terminal, 1, 0) == 1)
        draw(bar);
}

static void end_shown(cli_progress_bars *bars)
{
    bars->shown = bars->outer;
    bars->outer.total = 0;
    cli_status_line("");
}

void cli_progress(void *user, const char *label, size_t done, size_t total)
{
    cli_progress_bars *bars = user;
    cli_progress_bar *bar = &bars->shown;
    double now = now_s();

    if (bars->outer.total > 0 && (total == bars->outer.total || total == 0))
        end_shown(bars); /* the inner work stopped short */
    if (done >= total) {
        if (total == bar->total || total == 0)
            end_shown(bars);
        redraw(bar, 0);
        return;
    }
    if (total != bar->total && bars->outer.total == 0)
        bars->outer = *bar;
    if (total != bar->total || done < bar->done)
        *bar = (cli_progress_bar){.started_s = now, .first_done = done, .total = total};
    bar->done = done;
    snprintf(bar->label, sizeof bar->label, "%s", label ? label : "");
    if (done > bar->first_done && !bar->end_is_known)
        bar->ends_s = now + (now - bar->started_s) * (double)(total - done) /
                                (double)(done - bar->first_done);
    redraw(bar, REDRAW_INTERVAL_S);
}

void cli_progress_time_left(void *user, double seconds)
{
    cli_progress_bar *bar = &((cli_progress_bars *)user)->shown;

    bar->ends_s = now_s() + seconds;
    bar->end_is_known = true;
    redraw(bar, REDRAW_INTERVAL_S);
}

void cli_progress_count_down(cli_progress_bars *bars)
{
    redraw(&bars->shown, COUNTDOWN_INTERVAL_S);
}
