#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"
#include "console.h"
#include "signals.h"

#define MAX_LINE_BYTES (((size_t)64 << 10) + 1) /* with its ending */
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct {
    const cli_call *call;
    epd_session *session;
    size_t failures;
    epd_status first_failure;
} shell;

/* Returns an error only if the shell must end. */
static epd_status feed(shell *self, const char *line, epd_error *err)
{
    char *bare = strndup(line, strcspn(line, "\r\n"));
    epd_status status = bare ? epd_session_feed(self->session, bare, err) : epd_fail_memory(err);

    free(bare);
    cli_status_line("");
    if (status == EPD_OK || epd_session_has_ended(self->session))
        return status;
    cli_message("%s", err->message);
    if (self->failures++ == 0)
        self->first_failure = status;
    return EPD_OK;
}

static epd_status converse(shell *self, cli_editor *editor, epd_error *err)
{
    while (!epd_session_has_ended(self->session)) {
        cli_signals_forget_interrupt();
        EPD_TRY(epd_console_check(self->call->console, err));
        bool waiting = epd_session_is_waiting(self->session);
        const char *line = cli_editor_read(editor, waiting ? "   ...> " : "epdlab> ");
        if (line)
            EPD_TRY(feed(self, line, err));
        else if (cli_signals_caught())
            epd_session_discard(self->session);
        else
            break;
    }
    return EPD_OK;
}

static epd_status run_terminal(shell *self, epd_error *err)
{
    cli_editor *editor = cli_editor_new(self->session, err);

    if (!editor)
        return err->status;
    cli_signals_refuse_suspend();
    cli_prompt("Lua, with epd, panel and meter. Type help; Tab completes; exit leaves.\n");
    epd_status status = converse(self, editor, err);
    cli_editor_free(editor);
    return status;
}

/* A byte at a time, so that a statement's io.read() finds what follows it. `line` stays empty at
 * the end of the input. */
static epd_status read_piped_line(char *line, epd_error *err)
{
    size_t used = 0;
    char letter = '\0';

    while (letter != '\n' && letter != '\r' && cli_signals_wait_for_input() &&
           read(STDIN_FILENO, &letter, 1) == 1) {
        if (letter == '\0' || used == MAX_LINE_BYTES)
            return EPD_FAIL(
                err, EPD_ERR_INPUT,
                "the input is not UTF-8 text in lines of up to 64 KiB: put it in a file, "
                "and use `epdlab run`");
        line[used++] = letter;
    }
    line[used] = '\0';
    return EPD_OK;
}

static epd_status feed_piped_lines(shell *self, char *line, epd_error *err)
{
    const size_t mark = strlen(BYTE_ORDER_MARK);
    bool after_return = false;

    while (!epd_session_has_ended(self->session)) {
        EPD_TRY(read_piped_line(line, err));
        EPD_TRY(epd_console_check(self->call->console, err));
        if (!line[0])
            break;
        if (!after_return || line[0] != '\n')
            EPD_TRY(feed(self, line + (strncmp(line, BYTE_ORDER_MARK, mark) == 0 ? mark : 0), err));
        after_return = strchr(line, '\r') != NULL;
    }
    return EPD_OK;
}

static epd_status run_piped(shell *self, epd_error *err)
{
    char *line = calloc(MAX_LINE_BYTES + 1, 1);
    epd_status status = line ? feed_piped_lines(self, line, err) : epd_fail_memory(err);

    free(line);
    EPD_TRY(status);
    if (epd_session_is_waiting(self->session))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the input ended inside a statement, which was not run: look for a missing "
                        "`end`, bracket or quote");
    if (self->failures > 0)
        return EPD_FAIL(err, self->first_failure, "%zu of the statements failed", self->failures);
    return EPD_OK;
}

static epd_status run(cli_call *call, epd_error *err)
{
    epd_script_options options = {.out = cli_value(call, "out"), .mode = cli_file_mode(call)};
    epd_error closing;

    EPD_TRY(cli_wave_options(call, &options.wave_options, err));
    epd_bench *bench = cli_bench(call, err);
    shell self = {call, bench ? epd_session_new(bench, &options, call->console, err) : NULL};
    if (!self.session)
        return err->status;
    if (epd_bench_is_simulated(bench))
        epd_console_notice(call->console, "this is the virtual bench: every figure is simulated");

    epd_status status = isatty(STDIN_FILENO) ? run_terminal(&self, err) : run_piped(&self, err);
    if (epd_session_close(self.session, &closing) != EPD_OK) {
        *err = closing;
        return closing.status;
    }
    EPD_TRY(status);
    return cli_set_result(call, json_object(), err);
}

static const cli_option shell_options[] = {
    {"out", "DIR", "the folder for results (the current one)", 'o'},
    {0},
};

const cli_verb cli_verb_shell = {
    .name = "shell",
    .summary = "Type Lua at the bench",
    .description = "A Lua prompt with `epd`, `panel` and `meter` ready, history and completion. "
                   "Ctrl-C stops a statement, and exit or Ctrl-D leaves; all turn the high voltage "
                   "off. "
                   "Piped statements all run, and the exit status is that of the first to fail.",
    .example = "epdlab shell --sim --panel GDEW0213Z16",
    .options = shell_options,
    .groups = {&cli_bench_options, &cli_waveform_options, &cli_file_options},
    .run = run,
};
