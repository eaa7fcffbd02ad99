#include "signals.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

static const int stopping[] = {SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGALRM,
                               SIGUSR1, SIGUSR2, SIGXCPU, SIGPWR};

#define STOPPING_COUNT (sizeof stopping / sizeof stopping[0])

static const int crashing[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

#define CRASHING_COUNT (sizeof crashing / sizeof crashing[0])

static volatile sig_atomic_t caught;

static struct {
    const epd_bench *volatile bench;
    pid_t process; /* a child's crash is not ours */
    struct sigaction before[CRASHING_COUNT];
} guard;

static void note_signal(int number)
{
    if (caught == 0 || caught == SIGINT)
        caught = number;
}

/* Unlike SIG_IGN, a handler is not passed on to child processes. */
static void do_nothing(int number)
{
    (void)number;
}

static void explain_suspend(int number)
{
    static const char why[] = "\nepdlab: not suspending, since that could leave the high voltage "
                              "on; Ctrl-C stops safely\n";
    int saved = errno;
    ssize_t written = write(STDERR_FILENO, why, sizeof why - 1);

    (void)written;
    (void)number;
    errno = saved;
}

static void handle(int number, void (*handler)(int), int flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = flags};

    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static bool is_ignored(int number)
{
    struct sigaction action;

    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void cli_signals_install(void)
{
    for (size_t i = 0; i < STOPPING_COUNT; i++) {
        /* Under nohup a run outlives its terminal. Without SA_RESTART, blocking calls end. */
        if (stopping[i] != SIGHUP || !is_ignored(SIGHUP))
            handle(stopping[i], note_signal, 0);
    }
    handle(SIGPIPE, do_nothing, SA_RESTART);
    handle(SIGXFSZ, do_nothing, SA_RESTART);
}

void cli_signals_refuse_suspend(void)
{
    handle(SIGTSTP, explain_suspend, SA_RESTART);
}

/* A fault comes again on return, to the default action or to a sanitiser's handler. */
static void crash(int number, siginfo_t *info, void *context)
{
    (void)context;
    for (size_t i = 0; i < CRASHING_COUNT; i++)
        sigaction(crashing[i], &guard.before[i], NULL);
    if (guard.bench && guard.process == getpid())
        epd_bench_emergency_off(guard.bench);
    if (info->si_code <= 0)
        raise(number);
}

void cli_signals_guard_crashes(const epd_bench *bench)
{
    static char spare_stack[1 << 16]; /* for when the stack has overflowed */
    struct sigaction action = {.sa_sigaction = crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    bool is_installed = guard.process != 0;
    stack_t stack;

    guard.bench = bench;
    if (!bench)
        return;
    guard.process = getpid();
    if (is_installed)
        return;
    if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < CRASHING_COUNT; i++)
        sigaction(crashing[i], &action, &guard.before[i]);
}

int cli_signals_caught(void)
{
    return caught;
}

void cli_signals_forget_interrupt(void)
{
    if (caught == SIGINT)
        caught = 0;
}

bool cli_signals_wait_for_input(void)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    sigset_t blocked, before;
    int ready = 0;

    /* Blocked outside ppoll(), a signal cannot slip in between the check and the wait. */
    sigemptyset(&blocked);
    for (size_t i = 0; i < STOPPING_COUNT; i++)
        sigaddset(&blocked, stopping[i]);
    sigprocmask(SIG_BLOCK, &blocked, &before);
    while (!caught) {
        ready = ppoll(&input, 1, NULL, &before);
        if (ready > 0 || errno != EINTR)
            break;
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return ready > 0 && !caught;
}

void cli_signals_die_if_caught(void)
{
    int number = caught;

    if (number == 0)
        return;
    handle(number, SIG_DFL, 0);
    raise(number);
    _exit(128 + number); /* process 1 of a container survives its own signals */
}
