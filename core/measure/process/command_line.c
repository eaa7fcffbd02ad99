#include "measure/process/process.h"

#include <string.h>
#include <sys/wait.h>

#include "base/clock.h"
#include "base/common.h"

#define POLL_MS 10

epd_status epd_command_line_parse(epd_command_line *command, const char *line, epd_error *err)
{
    char *out = command->text;

    command->count = 0;
    command->max_output = EPD_COMMAND_LINE_MAX_OUTPUT;
    if (strlen(line) >= sizeof command->text)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the command is over %zu bytes: put it in a script",
                        sizeof command->text - 1);
    while (*(line += strspn(line, " \t"))) {
        char quote = 0;

        if (command->count == EPD_COMMAND_LINE_MAX_WORDS)
            return EPD_FAIL(err, EPD_ERR_INPUT, "the command has over %d words: put it in a script",
                            EPD_COMMAND_LINE_MAX_WORDS);
        command->words[command->count++] = out;
        for (; *line && (quote || !strchr(" \t", *line)); line++) {
            if (*line == quote)
                quote = 0;
            else if (!quote && strchr("'\"", *line))
                quote = *line;
            else
                *out++ = *line;
        }
        if (quote)
            return EPD_FAIL(err, EPD_ERR_INPUT, "the command has an open %c: close it", quote);
        *out++ = '\0';
    }
    if (command->count == 0 || !command->words[0][0])
        return EPD_FAIL(err, EPD_ERR_INPUT, "no program is named: use command:PROGRAM ARGUMENTS");
    return EPD_OK;
}

/* The last line that is not blank, which is where programs say what went wrong. */
static void last_error_line(const epd_buffer *buffer, char *words, size_t capacity)
{
    const char *text = epd_buffer_text(buffer);
    size_t end = strlen(text);

    while (end > 0 && (uint8_t)text[end - 1] <= ' ')
        end--;
    size_t start = end;
    while (start > 0 && text[start - 1] != '\n')
        start--;
    epd_format(words, capacity, "%.*s", (int)(end - start), text + start);
}

static epd_status judge_exit(const char *name, int outcome, const epd_buffer *said, epd_error *err)
{
    char words[256];

    if (WIFEXITED(outcome) && WEXITSTATUS(outcome) == 0)
        return EPD_OK;
    last_error_line(said, words, sizeof words);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "%s ended with %s %d (%s): run it by itself to see what it needs", name,
                    WIFEXITED(outcome) ? "status" : "signal",
                    WIFEXITED(outcome) ? WEXITSTATUS(outcome) : WTERMSIG(outcome),
                    *words ? words : "no message");
}

static epd_status wait_for_end(epd_child *child, const epd_command_line *command, double timeout_s,
                               const epd_console *console, epd_buffer *output, epd_buffer *errors,
                               epd_error *err)
{
    int64_t deadline_ns = epd_clock_now_ns() + (int64_t)(timeout_s * (double)EPD_NS_PER_S);
    const char *name = command->words[0];
    int outcome = 0;

    for (;;) {
        /* All its output is read before its end is reported. */
        bool has_ended = epd_child_has_ended(child, &outcome);
        bool has_spoken = epd_child_collect(child, has_ended ? 0 : POLL_MS, output, errors);

        EPD_TRY(epd_buffer_check(output, err));
        EPD_TRY(epd_console_check(console, err));
        if (EPD_MAX(output->size, errors->size) > command->max_output)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "%s printed over %zu KiB: make it print one answer and end", name,
                            command->max_output >> 10);
        if (has_ended && !has_spoken)
            return judge_exit(name, outcome, errors->size ? errors : output, err);
        if (epd_clock_now_ns() >= deadline_ns)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "%s did not end within %g s: check its instrument, and that it ends "
                            "by itself",
                            name, timeout_s);
    }
}

epd_status epd_command_line_run(const epd_command_line *command, const char *argument,
                                double timeout_s, const epd_console *console, epd_buffer *output,
                                epd_error *err)
{
    const char *argv[EPD_COMMAND_LINE_MAX_WORDS + 2] = {command->words[0]}, *last = argument;
    epd_buffer errors = {0};
    epd_error cause;

    for (size_t i = 1; i < command->count; i++) {
        bool is_place = argument && strcmp(command->words[i], "{}") == 0;
        argv[i] = is_place ? argument : command->words[i];
        last = is_place ? NULL : last;
    }
    argv[command->count] = last;

    epd_child *child = epd_child_start_batch(argv, &cause);
    if (!child)
        return EPD_FAIL(err, cause.status,
                        "%s: give its path, and check that it is executable; no shell is used",
                        cause.message);
    epd_status status = wait_for_end(child, command, timeout_s, console, output, &errors, err);
    epd_child_stop(child, 0);
    epd_buffer_free(&errors);
    return status;
}
