#include "emulate/server.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "emulate/folder.h"
#include "emulate/tasks.h"

#define MAX_CLIENTS 256
#define NEVER INT64_MAX

/* Real times. Nothing tells of a thread that stops running, so the server looks again and again. */
#define FIRST_PAUSE_NS (20 * EPD_NS_PER_US)
#define LONGEST_PAUSE_NS (5 * EPD_NS_PER_MS)
#define IDLE_PAUSES 10

/* After this many looks at BUSY with nothing between them, each skips a share of the time so far.
 * No skip passes a change of BUSY. A sleep as short as this is no break in the looking, and nor is
 * a status command before each look. */
#define LOOKS_TO_SPIN 16
#define SPIN_SHARE 64
#define SHORT_SLEEP_NS (500 * EPD_NS_PER_US)

/* With the devices unused for this long and only short sleeps due, a library's thread is idling
 * while the program waits for something real. The clock then keeps to real time. */
#define UNUSED_NS (300 * EPD_NS_PER_S)
#define IDLING_SLEEP_NS (100 * EPD_NS_PER_MS)

typedef struct {
    int socket;
    emulate_request wait; /* its `time` is NEVER if the thread is not waiting */
    bool still_waking;    /* from EMULATE_WAIT_BUSY */
    bool watches;         /* it has polled or read a device, and so may be waiting for an edge */
    unsigned looks;
    int64_t looking_since, looked_at;
    bool has_acted; /* since its last look */
    size_t repeats; /* of the panel's last command, at that look */
} client;

struct emulate_server {
    emulate_kernel *kernel;
    emulate_folder folder;
    emulate_tasks tasks;
    client clients[MAX_CLIENTS];
    size_t client_count;
    uint64_t idle_pauses; /* in a row, with nothing due */
    bool was_called;
    int64_t limit, last_use;    /* virtual */
    int64_t pause, still_since; /* real: no jump and no call on a device since then */
    int64_t still_at;           /* and this is what the clock showed */
    _Alignas(8) uint8_t data[EMULATE_MAX_DATA], answer[EMULATE_MAX_DATA];
};

emulate_server *emulate_server_new(emulate_kernel *kernel, epd_error *err)
{
    emulate_server *server = epd_alloc(1, sizeof *server, err);

    if (!server)
        return NULL;
    if (emulate_folder_make(&server->folder, kernel->host, err) != EPD_OK) {
        emulate_folder_remove(&server->folder);
        free(server);
        return NULL;
    }
    server->kernel = kernel;
    server->limit = NEVER;
    server->still_since = epd_clock_now_ns();
    emulate_tasks_init(&server->tasks);
    emulate_kernel_start(kernel, server->folder.shared);
    return server;
}

void emulate_server_free(emulate_server *server)
{
    if (!server)
        return;
    emulate_kernel_stop(server->kernel);
    server->folder.shared->real_time = 1;
    for (size_t i = 0; i < server->client_count; i++)
        close(server->clients[i].socket);
    emulate_tasks_release(&server->tasks);
    emulate_folder_remove(&server->folder);
    free(server);
}

const char *emulate_server_library(const emulate_server *server)
{
    return server->folder.library;
}

void emulate_server_follow(emulate_server *server, pid_t process)
{
    emulate_tasks_add(&server->tasks, process);
}

void emulate_server_limit_time(emulate_server *server, int64_t time)
{
    server->limit = time;
}

void emulate_server_signal(emulate_server *server, int number)
{
    emulate_tasks_signal(&server->tasks, number);
}

bool emulate_server_has_program(emulate_server *server)
{
    return server->client_count > 0 || emulate_tasks_remain(&server->tasks);
}

bool emulate_server_was_called(const emulate_server *server)
{
    return server->was_called;
}

static void accept_client(emulate_server *server)
{
    /* cppcheck-suppress nullPointer */
    int socket = accept4(server->folder.listener, NULL, NULL, SOCK_CLOEXEC);
    struct ucred peer;

    if (socket < 0)
        return;
    if (server->client_count == MAX_CLIENTS) {
        close(socket);
        return;
    }
    if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0)
        emulate_tasks_add(&server->tasks, peer.pid);
    server->clients[server->client_count++] = (client){.socket = socket, .wait.time = NEVER};
    server->was_called = true;
}

static void send_reply(const client *to, emulate_reply *reply, void *data, size_t size, int file)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof file)];
    } control = {.bytes = {0}};
    struct iovec parts[] = {{reply, sizeof *reply}, {data, size}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = EPD_COUNT(parts)};

    if (file >= 0) {
        control.header.cmsg_len = CMSG_LEN(sizeof file);
        control.header.cmsg_level = SOL_SOCKET;
        control.header.cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(&control.header), &file, sizeof file);
        message.msg_control = &control;
        message.msg_controllen = sizeof control;
    }
    sendmsg(to->socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static int64_t first_deadline(const emulate_server *server)
{
    int64_t first = NEVER;

    for (size_t i = 0; i < server->client_count; i++)
        first = EPD_MIN(first, server->clients[i].wait.time);
    return first;
}

static int64_t next_event(emulate_server *server)
{
    int64_t deadline = first_deadline(server), edge = emulate_kernel_next_edge(server->kernel);

    return EPD_MIN(deadline, edge);
}

static void skip_if_spinning(emulate_server *server, client *caller)
{
    int64_t now = emulate_kernel_now(server->kernel);
    size_t repeats = server->kernel->host->panel->port.repeats;

    if (now - caller->looked_at >= SHORT_SLEEP_NS ||
        (caller->has_acted && repeats <= caller->repeats))
        caller->looks = 0;
    caller->has_acted = false;
    caller->repeats = repeats;
    caller->looked_at = now;
    if (caller->looks == 0)
        caller->looking_since = now;
    caller->looks += caller->looks < LOOKS_TO_SPIN;
    if (caller->looks < LOOKS_TO_SPIN || server->kernel->shared->real_time)
        return;

    int64_t change = emulate_kernel_next_change(server->kernel), deadline = first_deadline(server);
    int64_t time = now + EPD_MIN((now - caller->looking_since) / SPIN_SHARE, EPD_NS_PER_S);
    time = EPD_MIN(time, server->limit);
    emulate_kernel_advance(server->kernel, EPD_MIN(time, EPD_MIN(change, deadline)));
    caller->looked_at = emulate_kernel_now(server->kernel);
    if (change <= time)
        caller->looks = 0;
}

static void begin_wait(emulate_server *server, client *caller, const emulate_request *request)
{
    int64_t now = emulate_kernel_now(server->kernel);

    caller->wait = *request;
    caller->wait.time = EPD_MAX(request->time, now);
    /* A sleep beyond the bench's time is for ever. */
    if (caller->wait.time >= SIM_END_OF_TIME)
        caller->wait.time = NEVER;
    if (request->kind != EMULATE_SLEEP)
        caller->looks = 0;
}

static void answer(emulate_server *server, client *caller, emulate_call *call)
{
    int opened = emulate_kernel_call(server->kernel, call);

    /* Before the reply, so that the caller's next look at the clock finds the skip. */
    if (call->only_looked)
        skip_if_spinning(server, caller);
    else if (call->request.kind != EMULATE_HELLO)
        caller->has_acted = true;
    if (call->request.kind != EMULATE_HELLO && call->request.kind != EMULATE_POLL)
        server->last_use = emulate_kernel_now(server->kernel);
    server->kernel->shared->next_event = next_event(server);
    send_reply(caller, &call->reply, call->answer, call->answer_size, opened);
    if (opened >= 0)
        close(opened);
}

static bool serve_posts(emulate_server *server)
{
    emulate_shared *shared = server->kernel->shared;
    uint32_t count = shared->posted - shared->taken;

    for (uint32_t i = 0; i < EPD_MIN(count, EMULATE_MAX_POSTS); i++, shared->taken++) {
        const emulate_post *post = &shared->posts[shared->taken % EMULATE_MAX_POSTS];
        emulate_call call = {.request = post->request,
                             .data = server->data,
                             .size = EPD_MIN(post->size, sizeof post->data),
                             .answer = server->answer};

        memcpy(call.data, post->data, call.size);
        emulate_kernel_call(server->kernel, &call);
    }
    if (count == 0)
        return false;
    for (size_t i = 0; i < server->client_count; i++)
        server->clients[i].has_acted = true;
    server->last_use = emulate_kernel_now(server->kernel);
    return true;
}

/* False once the thread has gone. */
static bool serve_client(emulate_server *server, client *caller)
{
    emulate_call call = {.data = server->data, .answer = server->answer};
    struct iovec parts[] = {{&call.request, sizeof call.request}, {call.data, EMULATE_MAX_DATA}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = EPD_COUNT(parts)};
    ssize_t size = recvmsg(caller->socket, &message, MSG_DONTWAIT);

    if (size < (ssize_t)sizeof call.request)
        return size < 0 && (errno == EAGAIN || errno == EINTR);
    call.size = (size_t)size - sizeof call.request;
    caller->wait.time = NEVER;
    caller->wait.thread = call.request.thread;
    caller->still_waking = false;
    caller->watches |= call.request.kind == EMULATE_POLL || call.request.kind == EMULATE_READ;
    if (call.request.kind >= EMULATE_SLEEP && call.request.kind <= EMULATE_WAIT_BUSY)
        begin_wait(server, caller, &call.request);
    else if (call.request.kind != EMULATE_CANCEL)
        answer(server, caller, &call);
    return true;
}

/* Bytes in a device's own socket are from a write that the stand-in did not see, as stdio's. */
static void serve_file(emulate_server *server, int index, bool is_closed)
{
    emulate_file *file = &server->kernel->files[index];

    for (;;) {
        ssize_t size = recv(file->socket, server->data, EMULATE_MAX_DATA, MSG_DONTWAIT);
        emulate_call call = {.request = {.kind = EMULATE_WRITE, .file = index},
                             .data = server->data,
                             .size = (size_t)size,
                             .answer = server->answer};

        if (size <= 0)
            break;
        server->kernel->shared->forbids_posting = 1;
        emulate_kernel_call(server->kernel, &call);
    }
    if (is_closed)
        emulate_kernel_close(server->kernel, file);
}

/* The files are polled last and served first, so a close always comes before a later call. */
static bool serve_calls(emulate_server *server, int64_t timeout_ns)
{
    struct pollfd list[1 + MAX_CLIENTS + EMULATE_MAX_FILES];
    struct pollfd *clients = list + 1, *files = clients + server->client_count;
    const emulate_kernel *kernel = server->kernel;
    int file_count = kernel->file_limit;

    list[0] = (struct pollfd){.fd = server->folder.listener, .events = POLLIN};
    for (size_t i = 0; i < server->client_count; i++)
        clients[i] = (struct pollfd){.fd = server->clients[i].socket, .events = POLLIN};
    for (int i = 0; i < file_count; i++)
        files[i] = (struct pollfd){.fd = kernel->files[i].kind ? kernel->files[i].socket : -1,
                                   .events = POLLIN};
    if (ppoll(list, (nfds_t)(files + file_count - list),
              &(struct timespec){.tv_nsec = (long)timeout_ns}, NULL) <= 0)
        return serve_posts(server);

    serve_posts(server);
    for (int i = 0; i < file_count; i++) {
        if (files[i].revents)
            serve_file(server, i, files[i].revents & POLLHUP);
    }
    for (size_t i = server->client_count; i-- > 0;) {
        if (clients[i].revents && !serve_client(server, &server->clients[i])) {
            close(server->clients[i].socket);
            server->clients[i] = server->clients[--server->client_count];
        }
    }
    if (list[0].revents)
        accept_client(server);
    return true;
}

static void wake_those_due(emulate_server *server)
{
    int64_t now = emulate_kernel_now(server->kernel);

    if (emulate_kernel_next_edge(server->kernel) <= now)
        emulate_kernel_advance(server->kernel, now);
    for (client *one = server->clients; one < server->clients + server->client_count; one++) {
        if (one->wait.time > now)
            continue;
        one->wait.time = NEVER;
        one->still_waking = one->wait.kind == EMULATE_WAIT_BUSY;
        server->kernel->shared->next_event = next_event(server);
        send_reply(one, &(emulate_reply){.serial = one->wait.serial}, NULL, 0, -1);
    }
    server->kernel->shared->next_event = next_event(server);
}

static bool all_wait(emulate_server *server)
{
    pid_t sleeping[MAX_CLIENTS];
    size_t count = 0;

    for (const client *one = server->clients; one < server->clients + server->client_count; one++) {
        if (one->still_waking)
            return false;
        if (one->wait.time != NEVER && one->wait.kind == EMULATE_SLEEP)
            sleeping[count++] = one->wait.thread;
    }
    return emulate_tasks_are_idle(&server->tasks, sleeping, count);
}

static bool is_one_held_up(emulate_server *server)
{
    pid_t waiting[MAX_CLIENTS];
    size_t count = 0;

    for (const client *one = server->clients; one < server->clients + server->client_count; one++) {
        if (one->wait.time != NEVER || one->watches)
            waiting[count++] = one->wait.thread;
    }
    return emulate_tasks_need_time(&server->tasks, waiting, count);
}

static bool is_idling(emulate_server *server, int64_t now)
{
    for (const client *one = server->clients; one < server->clients + server->client_count; one++) {
        if (one->wait.time != NEVER && one->wait.time - now >= IDLING_SLEEP_NS)
            return false;
    }
    return now - server->last_use > UNUSED_NS && emulate_kernel_next_edge(server->kernel) == NEVER;
}

/* The time that the clock may jump to now, or 0. */
static int64_t next_jump(emulate_server *server, bool was_quiet)
{
    int64_t now = emulate_kernel_now(server->kernel), next = next_event(server);
    int64_t still_for = epd_clock_now_ns() - server->still_since;

    /* While all wait for something real, such as a key, the clock keeps pace. */
    if (next == NEVER) {
        server->idle_pauses = was_quiet && all_wait(server) ? server->idle_pauses + 1 : 0;
        return server->idle_pauses > IDLE_PAUSES ? now + LONGEST_PAUSE_NS : 0;
    }
    /* A thread that computes holds the others up for no longer than it really would. With no
     * others, the clock waits for it, so that the machine's load does not change the run. */
    if (still_for >= EPD_MAX(next - server->still_at, LONGEST_PAUSE_NS) && is_one_held_up(server))
        return next;
    return !is_idling(server, now) && all_wait(server) ? next : 0;
}

bool emulate_server_step(emulate_server *server)
{
    emulate_kernel *kernel = server->kernel;
    bool is_virtual = !kernel->shared->real_time;
    int64_t timeout = server->pause, next = next_event(server);

    if (!is_virtual) {
        int64_t left = next - emulate_kernel_now(kernel);
        timeout = EPD_MIN(EPD_MAX(left, 0), LONGEST_PAUSE_NS);
    }
    bool served = serve_calls(server, timeout);
    wake_those_due(server);
    if (served)
        server->idle_pauses = 0;

    /* After a call, the first look comes at once if there is something to jump to. */
    if (served)
        server->pause = next_event(server) == NEVER ? LONGEST_PAUSE_NS : 0;
    else
        server->pause = EPD_MIN(EPD_MAX(2 * server->pause, FIRST_PAUSE_NS), LONGEST_PAUSE_NS);
    int64_t jump = is_virtual && !served ? next_jump(server, timeout == LONGEST_PAUSE_NS) : 0;
    /* A call that came during the look may be a wait that ends sooner. */
    if (jump && serve_calls(server, 0)) {
        server->pause = 0;
        return true;
    }
    if (jump) {
        emulate_kernel_advance(kernel, EPD_MIN(jump, server->limit));
        wake_those_due(server);
        server->pause = next_event(server) == NEVER ? LONGEST_PAUSE_NS : FIRST_PAUSE_NS;
    }
    if (jump || server->last_use > server->still_at || (served && next == NEVER)) {
        server->still_since = epd_clock_now_ns();
        server->still_at = emulate_kernel_now(kernel);
    }
    return served;
}

/* A process that is left in the background could go on calling for ever. */
void emulate_server_drain(emulate_server *server)
{
    for (int round = 0; round < 100 && serve_calls(server, 0); round++)
        continue;
}
