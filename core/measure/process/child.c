#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "measure/process/process.h"

/* Output comes through a pty, because prompts that are not flushed would stay in a pipe's buffer.
 * Input goes through a socket: a program that clears its terminal's input just after a prompt would
 * lose a quick answer, and a pipe would raise SIGPIPE in the host. */

#define KILL_WAIT_MS 2000

struct epd_child {
    pid_t pid;
    int input, output; /* a batch child's output comes through `input`, and its errors `output` */
    bool is_batch, is_reaped;
    bool is_drained[2];
    int outcome;
    uint8_t received[512];
    size_t next, count;
};

static bool is_overridden(const char *variable, const char *const *settings)
{
    for (; *settings; settings++) {
        if (strncmp(variable, *settings, strcspn(*settings, "=") + 1) == 0)
            return true;
    }
    return false;
}

static const char **merge_environment(const char *const *settings)
{
    size_t inherited = 0, count = 0;

    while (environ && environ[inherited])
        inherited++;
    while (settings[count])
        count++;
    const char **merged = calloc(inherited + count + 1, sizeof *merged);
    if (!merged)
        return NULL;
    memcpy(merged, settings, count * sizeof *merged);
    for (size_t i = 0; i < inherited; i++) {
        if (!is_overridden(environ[i], settings))
            merged[count++] = environ[i];
    }
    return merged;
}

/* posix_spawn's lists lack a const only for the sake of old callers. */
static char *const *spawn_list(const char *const *list)
{
    union {
        const char *const *constant;
        char *const *plain;
    } both = {.constant = list};

    return both.plain;
}

/* This and the next two return 0 or an errno value. */
static int spawn_in_session(pid_t *pid, const posix_spawn_file_actions_t *files,
                            const char *const *argv, const char *const *settings)
{
    posix_spawnattr_t attributes;
    sigset_t signals;
    int fault = posix_spawnattr_init(&attributes);

    if (fault)
        return fault;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    const char **environment = merge_environment(settings);
    fault = environment ? posix_spawnp(pid, argv[0], files, &attributes, spawn_list(argv),
                                       spawn_list(environment))
                        : ENOMEM;
    free(environment);
    posix_spawnattr_destroy(&attributes);
    return fault;
}

static int spawn_on_terminal(epd_child *child, int channel, const char *terminal,
                             const char *const *argv, const char *const *settings)
{
    posix_spawn_file_actions_t files;
    int fault = posix_spawn_file_actions_init(&files);

    if (fault)
        return fault;
    /* Opened by the child, the pty controls it: it is hung up even if we are killed. */
    if (posix_spawn_file_actions_adddup2(&files, channel, STDIN_FILENO) ||
        posix_spawn_file_actions_addopen(&files, STDERR_FILENO, terminal, O_RDWR, 0) ||
        posix_spawn_file_actions_adddup2(&files, child->is_batch ? STDIN_FILENO : STDERR_FILENO,
                                         STDOUT_FILENO) ||
        (child->is_batch &&
         posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0)) ||
        posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1))
        fault = ENOMEM;
    else
        fault = spawn_in_session(&child->pid, &files, argv, settings);
    posix_spawn_file_actions_destroy(&files);
    return fault;
}

static int launch(epd_child *child, const char *const *argv, const char *const *settings)
{
    char terminal[64];
    int ends[2];

    child->output = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (child->output < 0 || grantpt(child->output) || unlockpt(child->output) ||
        ptsname_r(child->output, terminal, sizeof terminal) ||
        (child->is_batch ? pipe2(ends, O_CLOEXEC)
                         : socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends)))
        return errno;
    child->input = ends[0];
    int fault = spawn_on_terminal(child, ends[1], terminal, argv, settings);
    close(ends[1]);
    return fault;
}

static void release(epd_child *child)
{
    if (child->input >= 0)
        close(child->input);
    if (child->output >= 0)
        close(child->output);
    free(child);
}

static epd_child *start(const char *const *argv, const char *const *settings, bool is_batch,
                        epd_error *err)
{
    epd_child *child = epd_alloc(1, sizeof *child, err);

    if (!child)
        return NULL;
    child->input = -1;
    child->is_batch = is_batch;
    int fault = launch(child, argv, settings);
    if (fault) {
        epd_error_set(err, EPD_ERR_DEVICE, "cannot run %s: %s", argv[0], strerror(fault));
        release(child);
        return NULL;
    }
    return child;
}

epd_child *epd_child_start(const char *const *argv, const char *const *settings, epd_error *err)
{
    return start(argv, settings, false, err);
}

epd_child *epd_child_start_batch(const char *const *argv, epd_error *err)
{
    static const char *const no_settings[] = {NULL};

    return start(argv, no_settings, true, err);
}

bool epd_child_collect(epd_child *child, int wait_ms, epd_buffer *output, epd_buffer *errors)
{
    struct pollfd streams[] = {{.fd = child->is_drained[0] ? -1 : child->input, .events = POLLIN},
                               {.fd = child->is_drained[1] ? -1 : child->output, .events = POLLIN}};
    bool has_spoken = false;

    if (poll(streams, EPD_COUNT(streams), wait_ms) <= 0)
        return false;
    for (size_t i = 0; i < EPD_COUNT(streams); i++) {
        if (!streams[i].revents)
            continue;
        ssize_t count = read(streams[i].fd, child->received, sizeof child->received);
        if (count > 0)
            epd_buffer_add(i == 0 ? output : errors, child->received, (size_t)count);
        else if (count == 0 || errno != EINTR)
            child->is_drained[i] = true;
        has_spoken = true;
    }
    return has_spoken;
}

bool epd_child_has_ended(epd_child *child, int *outcome)
{
    if (!child->is_reaped)
        child->is_reaped = waitpid(child->pid, &child->outcome, WNOHANG) != 0;
    *outcome = child->outcome;
    return child->is_reaped;
}

int epd_child_receive(epd_child *child, int wait_ms)
{
    if (child->next == child->count) {
        struct pollfd output = {.fd = child->output, .events = POLLIN};
        if (poll(&output, 1, wait_ms) <= 0)
            return EPD_CHILD_SILENT;

        ssize_t count = read(child->output, child->received, sizeof child->received);
        if (count <= 0)
            return count < 0 && errno == EINTR ? EPD_CHILD_SILENT : EPD_CHILD_ENDED;
        child->next = 0;
        child->count = (size_t)count;
    }
    return child->received[child->next++];
}

void epd_child_send(const epd_child *child, const char *text)
{
    send(child->input, text, strlen(text), MSG_NOSIGNAL | MSG_DONTWAIT);
}

void epd_child_terminate(epd_child *child)
{
    int outcome;

    if (!epd_child_has_ended(child, &outcome))
        kill(child->pid, SIGTERM);
}

void epd_child_kill(const epd_child *child)
{
    /* Until it is reaped, no other process or group can have its ID. */
    if (!child->is_reaped)
        kill(-child->pid, SIGKILL);
}

static bool reap(epd_child *child, int wait_ms)
{
    int64_t deadline_ns = epd_clock_now_ns() + wait_ms * EPD_NS_PER_MS;
    int outcome;

    while (!epd_child_has_ended(child, &outcome)) {
        if (epd_clock_now_ns() >= deadline_ns)
            return false;
        /* Read what it writes, or it may block on a full pipe. */
        if (epd_child_receive(child, 0) < 0)
            epd_clock_sleep_ns(2 * EPD_NS_PER_MS);
    }
    return true;
}

void epd_child_stop(epd_child *child, int grace_ms)
{
    if (!child)
        return;
    if (!reap(child, grace_ms)) {
        epd_child_kill(child);
        reap(child, KILL_WAIT_MS);
    }
    release(child);
}

static int file_of(const epd_child *source)
{
    return source ? source->output : STDIN_FILENO;
}

void epd_listen(const epd_child *const *sources, size_t count, int wait_ms, bool *is_ready)
{
    struct pollfd files[EPD_LISTEN_MAX_SOURCES] = {0};

    for (size_t i = 0; i < count; i++)
        files[i] = (struct pollfd){.fd = file_of(sources[i]), .events = POLLIN};

    bool any = poll(files, count, wait_ms) > 0;
    for (size_t i = 0; i < count; i++)
        is_ready[i] = any && files[i].revents;
}

long epd_listen_take(const epd_child *source, char *bytes, size_t capacity)
{
    ssize_t length = read(file_of(source), bytes, capacity);

    if (length > 0)
        return length;
    return length < 0 && (errno == EINTR || errno == EAGAIN) ? EPD_CHILD_SILENT : EPD_CHILD_ENDED;
}
