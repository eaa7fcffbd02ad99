/* The library's console, on the standard streams. */
#ifndef EPD_CLI_CONSOLE_H
#define EPD_CLI_CONSOLE_H

#include <stdbool.h>
#include <stddef.h>

#include "epdlab/console.h"
#include "epdlab/script.h"

const epd_console *cli_console(void);

/* From now on a notice that has been shown is not repeated. */
void cli_console_drop_repeats(void);

/* The progress bar, on standard error. */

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

/* A line editor on the terminal, with completion, and history that outlives the program. */

typedef struct cli_editor cli_editor;

/* The session gives the completions. */
cli_editor *cli_editor_new(epd_session *session, epd_error *err);
void cli_editor_free(cli_editor *editor);

/* A line with its line end, valid until the next call. NULL at the end of input or on a signal. */
const char *cli_editor_read(cli_editor *editor, const char *prompt);

#endif
