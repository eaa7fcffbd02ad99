#include "studio/play/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "signals.h"
#include "studio/studio.h"

#define CHANNEL 3
#define MAX_ARGUMENTS 32
#define SIGNAL_CHECK_MS 200

/* Messages: a length, and then that much JSON */

static bool transfer(int channel, void *bytes, size_t size, bool sending)
{
    for (char *at = bytes; size > 0;) {
        ssize_t count =
            sending ? send(channel, at, size, MSG_NOSIGNAL) : recv(channel, at, size, 0);
        if (count < 0 && errno == EINTR)
            continue;
        if (count <= 0)
            return false;
        at += count;
        size -= (size_t)count;
    }
    return true;
}

bool studio_message_send(int channel, const json_t *message)
{
    char *text = json_dumps(message, STUDIO_JSON_FORMAT);
    size_t size = text ? strlen(text) : 0;
    bool sent =
        text && transfer(channel, &size, sizeof size, true) && transfer(channel, text, size, true);

    free(text);
    return sent;
}

json_t *studio_message_receive(int channel)
{
    size_t size;
    char *text = transfer(channel, &size, sizeof size, false) ? malloc(size) : NULL;
    json_t *message =
        text && transfer(channel, text, size, false) ? json_loadb(text, size, 0, NULL) : NULL;

    free(text);
    return message;
}

/* The worker's console, whose person is at the page */

static void tell(const char *key, json_t *value)
{
    json_t *message = json_pack("{s:o}", key, value);

    studio_message_send(CHANNEL, message);
    json_decref(message);
}

static bool has_message(int wait_ms)
{
    return poll(&(struct pollfd){.fd = CHANNEL, .events = POLLIN}, 1, wait_ms) > 0;
}

/* NULL once the server is gone, or a signal asks to stop. */
static json_t *await_message(void)
{
    while (!cli_signals_caught()) {
        if (has_message(SIGNAL_CHECK_MS))
            return studio_message_receive(CHANNEL);
    }
    return NULL;
}

static void print(void *user, const char *text, size_t length)
{
    char *printable = cli_printable(text, length, true);

    (void)user;
    tell("print", json_string(printable));
    free(printable);
}

static void notice(void *user, const char *message)
{
    (void)user;
    tell("notice", cli_json_printable(message));
}

static void progress(void *user, const char *label, size_t done, size_t total)
{
    (void)user;
    tell("progress", json_pack("{s:o, s:I, s:I}", "label", cli_json_printable(label ? label : ""),
                               "done", (json_int_t)done, "total", (json_int_t)total));
}

/* In the middle of a job, all that can come unasked is {stop}, or the end of the channel. */
static bool interrupted(void *user)
{
    bool *stopped = user;

    *stopped = *stopped || cli_signals_caught() || has_message(0);
    return *stopped;
}

static bool ask(void *user, const char *question, char *answer, size_t capacity)
{
    bool *stopped = user;

    if (capacity == 0 || interrupted(user))
        return false;
    tell("question", cli_json_printable(question));

    json_t *message = await_message();
    *stopped = !json_object_get(message, "answer");
    snprintf(answer, capacity, "%s", cli_json_text(message, "answer"));
    json_decref(message);
    return !*stopped;
}

/* The worker's life */

static epd_status run_job(epd_bench *bench, const json_t *job, const epd_console *console,
                          json_t **result, epd_error *err)
{
    const json_t *words = json_object_get(job, "arguments");
    const char *arguments[MAX_ARGUMENTS];
    char relative[64], script[EPD_PATH_SIZE];
    epd_script_options options = {.arguments = arguments,
                                  .out = json_string_value(json_object_get(job, "out")),
                                  .request = json_object_get(job, "request")};

    for (size_t i = 0; i < json_array_size(words) && i < MAX_ARGUMENTS; i++)
        arguments[options.argument_count++] = json_string_value(json_array_get(words, i));
    snprintf(relative, sizeof relative, "scripts/verbs/%s.lua", cli_json_text(job, "script"));
    EPD_TRY(epd_path_shipped(script, relative, err));
    return epd_script_run(bench, script, &options, result, console, err);
}

/* The server may be gone, and this failure can mean that the high voltage is on. */
static void close_bench(epd_bench *bench)
{
    epd_error err;

    cli_signals_guard_crashes(NULL);
    if (epd_bench_close(bench, &err) == EPD_OK)
        return;
    cli_message("%s", err.message);
    notice(NULL, err.message);
}

/* False if the bench has failed, and is closed. */
static bool do_job(epd_bench *bench, const json_t *job, const epd_console *console, epd_error *err)
{
    json_t *result = NULL;
    epd_status status = bench ? run_job(bench, job, console, &result, err) : err->status;
    bool failed = !bench || status == EPD_ERR_DEVICE || status == EPD_ERR_SYSTEM;
    json_t *done =
        json_pack("{s:o*, s:o*, s:o*, s:b}", "result", result, "error",
                  status == EPD_OK ? NULL : cli_error_json(err), "bench",
                  bench ? cli_json_printable(epd_bench_name(bench)) : NULL, "closed", failed);

    if (failed) {
        close_bench(bench);
        cli_message("%s", err->message);
    }
    tell("done", done);
    return !failed;
}

static void work(const epd_bench_options *options)
{
    bool stopped = false, open = true;
    const epd_console console = {.user = &stopped,
                                 .print = print,
                                 .notice = notice,
                                 .progress = progress,
                                 .ask = ask,
                                 .interrupted = interrupted};
    epd_error err = {0};
    epd_bench *bench = epd_bench_new(options, &console, &err);
    json_t *message;

    cli_signals_guard_crashes(bench);
    while (open && (message = await_message())) {
        stopped = false;
        if (json_object_get(message, "script")) /* else it came after its job had ended */
            open = do_job(bench, message, &console, &err);
        json_decref(message);
    }
    if (open)
        close_bench(bench);
}

epd_status studio_worker_start(studio_worker *worker, const epd_bench_options *options,
                               epd_error *err)
{
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "cannot open the bench (%s): close other programs",
                        strerror(errno));
    fflush(NULL);

    pid_t pid = fork();
    if (pid == 0) {
        /* In a session of its own, it outlives a kill of the server's process group. */
        setsid();
        dup2(ends[1], CHANNEL);
        fcntl(CHANNEL, F_SETFD, FD_CLOEXEC);
        closefrom(CHANNEL + 1);
        work(options);
        exit(EXIT_SUCCESS);
    }

    int cause = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "cannot open the bench (%s): close other programs",
                        strerror(cause));
    }
    *worker = (studio_worker){pid, ends[0]};
    return EPD_OK;
}

void studio_worker_end(studio_worker *worker)
{
    if (!worker->pid)
        return;
    close(worker->channel);
    while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
    *worker = (studio_worker){0};
}
