#include "console.h"

#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "output.h"
#include "signals.h"

#define REMEMBERED_NOTICES 32

static void print(void *user, const char *text, size_t length)
{
    (void)user;
    cli_write(text, length);
}

static struct {
    bool is_kept;
    size_t count;
    char messages[REMEMBERED_NOTICES][512];
} shown_notices;

void cli_console_drop_repeats(void)
{
    shown_notices.is_kept = true;
}

static void notice(void *user, const char *message)
{
    (void)user;
    for (size_t i = 0; i < shown_notices.count; i++) {
        if (strcmp(shown_notices.messages[i], message) == 0)
            return;
    }
    if (shown_notices.is_kept && shown_notices.count < REMEMBERED_NOTICES)
        snprintf(shown_notices.messages[shown_notices.count++], sizeof *shown_notices.messages,
                 "%s", message);
    cli_message("note: %s", message);
}

static void print_styled(void *user, epd_style style, const char *text, size_t length)
{
    static const char *const codes[] = {
        [EPD_STYLE_STRONG] = "\033[1m",   [EPD_STYLE_GOOD] = "\033[1;32m",
        [EPD_STYLE_BAD] = "\033[1;31m",   [EPD_STYLE_DOUBTFUL] = "\033[1;33m",
        [EPD_STYLE_FAULT] = "\033[1;35m",
    };
    bool in_colour = cli_terminal_has_colour(STDOUT_FILENO);

    if (in_colour)
        cli_print_styled(codes[style]);
    print(user, text, length);
    if (in_colour)
        cli_print_styled("\033[0m");
}

/* What does not fit is dropped, so that it cannot answer the next question. */
static bool read_line(char *line, size_t capacity)
{
    size_t used = 0;
    char letter;

    while (cli_signals_wait_for_input() && read(STDIN_FILENO, &letter, 1) == 1) {
        if (letter == '\n') {
            line[used] = '\0';
            return true;
        }
        if (used + 1 < capacity)
            line[used++] = letter;
    }
    return false;
}

static bool ask(void *user, const char *question, char *answer, size_t capacity)
{
    size_t length = strlen(question);

    (void)user;
    if (capacity == 0 || !isatty(STDIN_FILENO) || cli_signals_caught())
        return false;
    /* A key that was pressed before the question is no answer to it. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    cli_prompt(question);
    if (length > 0 && !strchr(" \n", question[length - 1]))
        cli_prompt(" ");
    if (read_line(answer, capacity))
        return true;
    answer[0] = '\0';
    cli_prompt("\n");
    return false;
}

/* Work whose output is lost stops too, as SIGPIPE would have stopped it. */
static bool interrupted(void *user)
{
    epd_error ignored;

    cli_progress_count_down(user); /* every wait calls this */
    return cli_signals_caught() || cli_output_check(&ignored) != EPD_OK;
}

const epd_console *cli_console(void)
{
    static cli_progress_bars bars;
    static const epd_console console = {
        .user = &bars,
        .print = print,
        .notice = notice,
        .progress = cli_progress,
        .ask = ask,
        .interrupted = interrupted,
        .time_left = cli_progress_time_left,
        .print_styled = print_styled,
    };

    return &console;
}
