/* Other programs. Each runs in a session of its own, so that Ctrl-C does not reach it. */
#ifndef EPD_MEASURE_PROCESS_PROCESS_H
#define EPD_MEASURE_PROCESS_PROCESS_H

#include "base/buffer.h"
#include "epdlab/console.h"

typedef struct epd_child epd_child;

/* Starts an interactive child, whose input and output stay open. Looks for argv[0] on PATH, with no
 * shell. `settings` are NAME=VALUE and override the environment. Both lists end with NULL. */
epd_child *epd_child_start(const char *const *argv, const char *const *settings, epd_error *err);

enum {
    EPD_CHILD_SILENT = -1,
    EPD_CHILD_ENDED = -2
};

/* The next byte of its output or errors, or one of the above. A signal ends the wait early. */
int epd_child_receive(epd_child *child, int wait_ms);

/* Never blocks. If the child has ended, epd_child_receive() says so. */
void epd_child_send(const epd_child *child, const char *text);

/* Starts a child without input, whose output and errors are kept apart. */
epd_child *epd_child_start_batch(const char *const *argv, epd_error *err);

/* Adds some of what such a child has written. False if there was nothing within the time. */
bool epd_child_collect(epd_child *child, int wait_ms, epd_buffer *output, epd_buffer *errors);

/* `outcome` is as from waitpid(), or 0 if the host ignores SIGCHLD. */
bool epd_child_has_ended(epd_child *child, int *outcome);

/* Asks it to end, with SIGTERM. */
void epd_child_terminate(epd_child *child);

/* Kills it and whatever it started, without waiting. */
void epd_child_kill(const epd_child *child);

/* Gives it `grace_ms` to end by itself, then kills it and whatever it started. Takes NULL. */
void epd_child_stop(epd_child *child, int grace_ms);

/* Listening to several children, and to standard input, at once. */

#define EPD_LISTEN_MAX_SOURCES 32

/* A source is an interactive child, or NULL for standard input. Waits until any has
 * output or has ended, and marks those. A signal ends the wait early. */
void epd_listen(const epd_child *const *sources, size_t count, int wait_ms, bool *is_ready);

/* From a source that is ready: how many bytes came, or EPD_CHILD_SILENT or EPD_CHILD_ENDED. */
long epd_listen_take(const epd_child *source, char *bytes, size_t capacity);

/* A program that runs once for each reading or set point, from a command line and with no shell. */

#define EPD_COMMAND_LINE_MAX_WORDS 64
#define EPD_COMMAND_LINE_MAX_OUTPUT ((size_t)64 << 10)

/* It points into itself, so it must not be copied. */
typedef struct {
    char text[4096];
    const char *words[EPD_COMMAND_LINE_MAX_WORDS];
    size_t count;
    size_t max_output; /* EPD_COMMAND_LINE_MAX_OUTPUT, unless it is changed after parsing */
} epd_command_line;

/* Splits at blanks, except between single or double quotes. Nothing else is special. */
epd_status epd_command_line_parse(epd_command_line *command, const char *line, epd_error *err);

/* Succeeds if it exits with 0 in time. `argument` may be NULL; it takes the place of a word `{}`,
 * or else comes last. Its standard output is added to `output`. */
epd_status epd_command_line_run(const epd_command_line *command, const char *argument,
                                double timeout_s, const epd_console *console, epd_buffer *output,
                                epd_error *err);

#endif
