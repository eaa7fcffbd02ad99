/* Lua scripts, with the module `epdlab` and the shipped Lua modules in reach. */
#ifndef EPDLAB_SCRIPT_H
#define EPDLAB_SCRIPT_H

#include "epdlab/bench.h"
#include "epdlab/file.h"

EPD_BEGIN_DECLS

typedef struct {
    const char *const *arguments; /* "KEY=VALUE" */
    size_t argument_count;
    const char *out;      /* the folder for results, made when first needed; NULL for "." */
    epd_file_mode mode;   /* whether results may replace earlier ones */
    const char *waveform; /* the user's choice, for scripts that take one; or NULL */
    epd_wave_options wave_options;
    bool resume; /* continue the run whose results are in `out` */
    /* For the program's own scripts, and no part of the API: leave it NULL. */
    struct json_t *request;
} epd_script_options;

/* Runs a file, or a shipped script by its name, and leaves the panel's high voltage off however
 * the script ends. An error of the library keeps its status and gains the script's file and line;
 * a Lua error is EPD_ERR_INPUT; a script that judges its panel a failure gives EPD_ERR_FAILED.
 * `result` gets the table that the script returned, or NULL; a failed verdict has one too.
 * `options` and `result` may be NULL. */
epd_status epd_script_run(epd_bench *bench, const char *script, const epd_script_options *options,
                          struct json_t **result, const epd_console *console, epd_error *err);

/* For a bench's options: runs a meter's or a chamber's Lua file, each in a state of its own. */
const epd_bench_loader *epd_script_loader(void);

/* The shipped scripts, and the station's shipped plans: an array of `name` and `summary`. */
struct json_t *epd_script_list(epd_error *err);
struct json_t *epd_test_plan_list(epd_error *err);

/* The comment that a file or a shipped one starts with, or "", for the caller to free. Its first
 * line is the summary. Nothing is run. */
char *epd_script_help(const char *script, epd_error *err);
char *epd_test_plan_help(const char *plan, epd_error *err);

/* A prompt's Lua state, which takes a line at a time. `epd` and `help` are in reach, and `panel`
 * and `meter` open when they are first used. An expression prints its values through the console.
 */
typedef struct epd_session epd_session;

/* `options` may be NULL. The bench, and what the options point to, must outlive the session. */
epd_session *epd_session_new(epd_bench *bench, const epd_script_options *options,
                             const epd_console *console, epd_error *err);

/* Turns the high voltage off and frees the session. Fails only if the voltage may still be on. */
epd_status epd_session_close(epd_session *session, epd_error *err);

/* Adds a line without its line end, and runs the statement if that completes it. The session can go
 * on after any error but a statement that is too long. An interrupt turns the high voltage off. */
epd_status epd_session_feed(epd_session *session, const char *line, epd_error *err);

/* Whether a statement waits for more lines, and the way to drop it. */
bool epd_session_is_waiting(const epd_session *session);
void epd_session_discard(epd_session *session);

/* Whether a statement has called os.exit() or was too long, with the status that feeding it
 * returned. */
bool epd_session_has_ended(const epd_session *session);

/* How the text before the cursor may go on: `typed`, the part of a name that it ends with, and
 * `names`, those that start so, in order. It opens nothing and calls none of the user's code. */
struct json_t *epd_session_complete(epd_session *session, const char *text, epd_error *err);

EPD_END_DECLS
#endif
