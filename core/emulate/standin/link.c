/* The way to the server. It makes its own system calls, since the wrappers call it. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

/* Above the descriptors that programs choose for themselves. */
#define FIRST_DESCRIPTOR 512

static struct sockaddr_un address = {.sun_family = AF_UNIX};
static char tree[sizeof address.sun_path + 8];
static emulate_shared *shared;
static pthread_key_t thread_end;

static _Thread_local struct {
    int descriptor, serial;
    uint64_t inode;
    pid_t process;
    bool in_use;
} own __attribute__((tls_model("initial-exec")));

int standin_fail(int number)
{
    errno = number;
    return -1;
}

standin_function standin_next(standin_function wrapper, standin_function *cache)
{
    if (!*cache) {
        void *symbol;
        Dl_info info;

        memcpy(&symbol, &wrapper, sizeof symbol);
        symbol = dladdr(symbol, &info) ? dlsym(RTLD_NEXT, info.dli_sname) : NULL;
        memcpy(cache, &symbol, sizeof symbol);
    }
    return *cache; /* cppcheck-suppress CastIntegerToAddressAtReturn */
}

/* 0 for anything but a socket. */
static uint64_t socket_inode(int descriptor)
{
    struct statx status;
    int saved = errno;
    long result =
        syscall(SYS_statx, descriptor, "", AT_EMPTY_PATH, STATX_TYPE | STATX_INO, &status);

    errno = saved;
    return result == 0 && S_ISSOCK(status.stx_mode) ? status.stx_ino : 0;
}

/* A program may close descriptors that it did not open, and use their numbers again. */
static bool is_connected(void)
{
    return own.inode && socket_inode(own.descriptor) == own.inode;
}

static void disconnect(void *unused)
{
    (void)unused;
    if (is_connected())
        close(own.descriptor);
    own.inode = 0;
}

static void forget_parent(void)
{
    disconnect(NULL);
    own.in_use = false;
}

static void map_shared(void)
{
    char path[sizeof tree];
    Dl_info library;
    const char *slash = dladdr(tree, &library) ? strrchr(library.dli_fname, '/') : NULL;
    int length = slash ? (int)(slash - library.dli_fname) : 0;

    if (!slash || (size_t)length + sizeof "/" EMULATE_SOCKET > sizeof address.sun_path)
        return;
    snprintf(address.sun_path, sizeof address.sun_path, "%.*s/" EMULATE_SOCKET, length,
             library.dli_fname);
    snprintf(tree, sizeof tree, "%.*s/" EMULATE_TREE, length, library.dli_fname);
    snprintf(path, sizeof path, "%.*s/" EMULATE_SHARED, length, library.dli_fname);

    int descriptor = (int)syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
    if (descriptor < 0)
        return;
    void *page = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    close(descriptor);
    if (page != MAP_FAILED && pthread_key_create(&thread_end, disconnect) == 0 &&
        pthread_atfork(NULL, NULL, forget_parent) == 0)
        shared = page;
}

/* Other libraries' constructors may come here before ours. */
emulate_shared *standin_shared(void)
{
    static bool tried;

    if (!tried) {
        int saved = errno;
        tried = true;
        map_shared();
        errno = saved;
    }
    return shared;
}

const char *standin_tree(void)
{
    standin_shared();
    return tree;
}

/* AddressSanitizer asks to be loaded first, but need not be: the stand-in leaves malloc() alone. */
WRAPPER const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "verify_asan_link_order=0";
}

__attribute__((constructor)) static void say_hello(void)
{
    int saved = errno;

    standin_ask(&(standin_call){.request.kind = EMULATE_HELLO});
    errno = saved;
}

int standin_file(int descriptor)
{
    uint64_t inode = standin_shared() ? socket_inode(descriptor) : 0;

    for (int i = 0; inode && i < EMULATE_MAX_FILES; i++) {
        if (shared->files[i].inode == inode)
            return i;
    }
    return -1;
}

static int connect_to_server(void)
{
    int low = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);

    if (low < 0)
        return -1;
    while (connect(low, (struct sockaddr *)&address, sizeof address) != 0) {
        if (errno != EINTR) {
            close(low);
            return -1;
        }
    }
    int high = fcntl(low, F_DUPFD_CLOEXEC, FIRST_DESCRIPTOR);
    if (high < 0)
        return low;
    close(low);
    return high;
}

/* A signal handler that interrupts a call gets a connection for itself, as does vfork()'s child. */
static int take_connection(void)
{
    if (!standin_shared())
        return -1;
    if (own.in_use || (own.inode && own.process != getpid()))
        return connect_to_server();
    own.in_use = true;
    if (!is_connected()) {
        own.descriptor = connect_to_server();
        own.inode = socket_inode(own.descriptor);
        own.process = getpid();
        own.in_use = own.descriptor >= 0;
        pthread_setspecific(thread_end, &own);
    }
    return own.descriptor;
}

static void give_back(int connection)
{
    if (connection == own.descriptor && own.inode)
        own.in_use = false;
    else
        close(connection);
}

static bool send_request(int connection, standin_call *call)
{
    struct iovec alone = {0};
    struct msghdr message = {.msg_iov = call->out ? call->out : &alone,
                             .msg_iovlen = call->out ? call->out_count : 1};

    call->request.serial = own.serial = (own.serial + 1) & 0xFFFFFF;
    call->request.thread = gettid();
    message.msg_iov[0] = (struct iovec){&call->request, sizeof call->request};
    while (sendmsg(connection, &message, MSG_NOSIGNAL) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

/* Passes over replies to waits that were cancelled. */
static bool receive_reply(int connection, standin_call *call)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof(int))];
    } control;
    struct iovec alone = {0};
    struct msghdr message = {.msg_iov = call->in ? call->in : &alone,
                             .msg_iovlen = call->in ? call->in_count : 1,
                             .msg_control = &control};
    ssize_t size;

    message.msg_iov[0] = (struct iovec){&call->reply, sizeof call->reply};
    do {
        message.msg_controllen = sizeof control;
        size = recvmsg(connection, &message, MSG_CMSG_CLOEXEC);
    } while (size < 0 ? errno == EINTR : size > 0 && call->reply.serial != call->request.serial);
    if (size > 0 && message.msg_controllen > 0)
        memcpy(&call->descriptor, CMSG_DATA(&control.header), sizeof(int));
    return size > 0;
}

int standin_ask(standin_call *call)
{
    int saved = errno, connection = take_connection();

    call->descriptor = -1;
    if (connection < 0)
        return standin_fail(ENODEV);
    int64_t start = shared->counts_cpu ? standin_real_ns(CLOCK_THREAD_CPUTIME_ID) : 0;
    errno = 0;
    bool answered = send_request(connection, call) && receive_reply(connection, call);
    int fault = errno == EFAULT ? EFAULT : ENODEV;
    if (start)
        shared->cpu_ns += standin_real_ns(CLOCK_THREAD_CPUTIME_ID) - start;
    give_back(connection);
    if (!answered)
        return standin_fail(fault);
    if (call->request.kind != EMULATE_HELLO)
        standin_stop_looking();
    if (call->reply.signal)
        kill(getpid(), call->reply.signal);
    while (shared->real_time && standin_now() < call->reply.until)
        standin_sleep_until(call->reply.until);
    errno = saved;
    return call->reply.result < 0 ? standin_fail(-call->reply.result) : call->reply.result;
}

int standin_exchange(standin_call *call, const void *out, size_t out_size, void *in, size_t in_size)
{
    struct iovec sent[2] = {{0}, {(void *)(uintptr_t)out, out_size}};
    struct iovec received[2] = {{0}, {in, in_size}};

    call->out = sent;
    call->in = received;
    call->out_count = call->in_count = 2;
    int result = standin_ask(call);
    call->out = call->in = NULL;
    return result;
}

int standin_alarm_set(emulate_kind kind, int64_t deadline)
{
    standin_call call = {.request = {.kind = kind, .time = deadline}};
    int connection = take_connection();

    standin_stop_looking();
    if (connection < 0 || send_request(connection, &call))
        return connection;
    give_back(connection);
    return -1;
}

/* True for a reply that may be an old one, so the caller looks at the clock. If the server has
 * gone, real time takes over. */
bool standin_alarm_rang(int connection)
{
    emulate_reply reply;
    ssize_t size = recv(connection, &reply, sizeof reply, MSG_DONTWAIT);

    if (size == 0 || (size < 0 && errno == ECONNRESET))
        shared->real_time = 1;
    return size > 0;
}

void standin_alarm_end(int connection, bool cancel)
{
    int saved = errno;

    if (cancel)
        send_request(connection, &(standin_call){.request.kind = EMULATE_CANCEL});
    give_back(connection);
    errno = saved;
}
