/* The progress bar, on standard error. */
#ifndef EPD_CLI_PROGRESS_H
#define EPD_CLI_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double started_s, drawn_s;
    double ends_s;     /* 0 while there is no estimate */
    bool end_is_known; /* the work has said so itself */
    char label[128];
    size_t first_done, done, total; /* total is 0 between bars */
} cli_progress_bar;

typedef struct {
    cli_progress_bar shown;
    cli_progress_bar outer; /* waits, with its estimate, while work within its step is shown */
} cli_progress_bars;

/* A console's `progress` and `time_left`, whose `user` is the bars. */
void cli_progress(void *user, const char *label, size_t done, size_t total);
void cli_progress_time_left(void *user, double seconds);

/* Keeps the time that is left up to date during a wait. */
void cli_progress_count_down(cli_progress_bars *bars);

#endif
