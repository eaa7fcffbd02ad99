#include "emulate/tasks.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"

/* Real time: the longest that a parent is given to collect a child that has ended. */
#define REAPING_NS (100 * EPD_NS_PER_MS)

void emulate_tasks_init(emulate_tasks *tasks)
{
    tasks->count = 0;
    tasks->ended_ns = 0;
    tasks->loadavg = open("/proc/loadavg", O_RDONLY | O_CLOEXEC);
}

void emulate_tasks_release(emulate_tasks *tasks)
{
    while (tasks->count > 0)
        close(tasks->list[--tasks->count].stat);
    if (tasks->loadavg >= 0)
        close(tasks->loadavg);
}

static int open_task_file(pid_t process, pid_t thread, const char *name)
{
    char path[64];

    epd_format(path, sizeof path, "/proc/%d/task/%d/%s", process, thread, name);
    return open(path, O_RDONLY | O_CLOEXEC);
}

static char *read_text(int file, char *text, size_t capacity)
{
    ssize_t size = file < 0 ? 0 : pread(file, text, capacity - 1, 0);

    text[EPD_MAX(size, 0)] = '\0';
    return text;
}

static void add_thread(emulate_tasks *tasks, pid_t process, pid_t thread)
{
    for (size_t i = 0; i < tasks->count; i++) {
        if (tasks->list[i].thread == thread)
            return;
    }
    int stat = tasks->count < EMULATE_MAX_TASKS ? open_task_file(process, thread, "stat") : -1;
    if (stat < 0)
        return;
    tasks->list[tasks->count].process = process;
    tasks->list[tasks->count].thread = thread;
    tasks->list[tasks->count].has_ended = false;
    tasks->list[tasks->count++].stat = stat;
    tasks->newest = -1;
}

static void add_threads(emulate_tasks *tasks, pid_t process)
{
    char path[64];

    epd_format(path, sizeof path, "/proc/%d/task", process);
    DIR *folder = opendir(path);
    /* cppcheck-suppress readdirCalled */
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (entry->d_name[0] != '.')
            add_thread(tasks, process, (pid_t)strtol(entry->d_name, NULL, 10));
    }
    if (folder)
        closedir(folder);
}

/* A kernel may lack this file. A child is then known from when it starts a program, or calls. */
static void add_children(emulate_tasks *tasks, pid_t process, pid_t thread)
{
    int file = open_task_file(process, thread, "children");
    char text[2048], *next = read_text(file, text, sizeof text);

    for (long child; (child = strtol(next, &next, 10)) > 0;)
        add_thread(tasks, (pid_t)child, (pid_t)child);
    if (file >= 0)
        close(file);
}

/* False if it found a new thread. The search is left out while the system has made none. */
static bool is_complete(emulate_tasks *tasks)
{
    char text[128];
    const char *last = strrchr(read_text(tasks->loadavg, text, sizeof text), ' ');
    long newest = last ? strtol(last, NULL, 10) : 0;
    size_t before = tasks->count;

    if (newest > 0 && newest == tasks->newest)
        return true;
    for (size_t i = 0; i < tasks->count; i++) {
        if (tasks->list[i].thread == tasks->list[i].process)
            add_threads(tasks, tasks->list[i].process);
        add_children(tasks, tasks->list[i].process, tasks->list[i].thread);
    }
    tasks->newest = tasks->count == before ? newest : -1;
    return tasks->count == before;
}

static bool is_among(pid_t thread, const pid_t *threads, size_t count)
{
    while (count > 0 && threads[count - 1] != thread)
        count--;
    return count > 0;
}

/* R is running, D waits for the disk or for vfork()'s child, Z has ended, and 0 has gone. */
static char state_of(const emulate_tasks *tasks, size_t i)
{
    char text[64];
    const char *end = strrchr(read_text(tasks->list[i].stat, text, sizeof text), ')');

    return end && end[1] ? end[2] : 0; /* "PID (NAME) STATE ..." */
}

bool emulate_tasks_remain(const emulate_tasks *tasks)
{
    for (size_t i = 0; i < tasks->count; i++) {
        if (!strchr("ZX", state_of(tasks, i)))
            return true;
    }
    return false;
}

/* A file in /proc stays with its process, so a number that is used again is not mistaken for it. */
void emulate_tasks_signal(emulate_tasks *tasks, int number)
{
    is_complete(tasks);
    for (size_t i = 0; i < tasks->count; i++) {
        if (tasks->list[i].thread == tasks->list[i].process && state_of(tasks, i))
            kill(tasks->list[i].process, number);
    }
}

static void forget(emulate_tasks *tasks, size_t i)
{
    if (tasks->list[i].thread == tasks->list[i].process)
        tasks->ended_ns = epd_clock_now_ns();
    close(tasks->list[i].stat);
    tasks->list[i] = tasks->list[--tasks->count];
}

void emulate_tasks_add(emulate_tasks *tasks, pid_t process)
{
    for (size_t i = tasks->count; i-- > 0;) {
        if (!state_of(tasks, i))
            forget(tasks, i);
    }
    add_thread(tasks, process, process);
}

/* Linux shows a parent as asleep while it collects its child in wait(). It has no wait channel
 * then. Some kernels never give one, hence the limit. */
static bool is_reaping(const emulate_tasks *tasks, size_t i)
{
    char text[8];

    if (epd_clock_now_ns() - tasks->ended_ns > REAPING_NS)
        return false;
    int file = open_task_file(tasks->list[i].process, tasks->list[i].thread, "wchan");
    bool has_none = strcmp(read_text(file, text, sizeof text), "0") == 0;
    if (file >= 0)
        close(file);
    return has_none;
}

static bool none_runs(emulate_tasks *tasks, const pid_t *sleeping, size_t sleeping_count)
{
    for (size_t i = tasks->count; i-- > 0;) {
        if (is_among(tasks->list[i].thread, sleeping, sleeping_count))
            continue;
        char state = state_of(tasks, i);

        if (state == 'R' || state == 'D' || (state == 'S' && is_reaping(tasks, i)))
            return false;
        if (!state) {
            forget(tasks, i);
            return false;
        }
        if (strchr("ZX", state) && !tasks->list[i].has_ended) {
            tasks->list[i].has_ended = true;
            tasks->ended_ns = epd_clock_now_ns();
            return false;
        }
    }
    return true;
}

/* It looks twice, since a thread may wake one that was already seen, and then wait itself. */
bool emulate_tasks_are_idle(emulate_tasks *tasks, const pid_t *sleeping, size_t sleeping_count)
{
    return none_runs(tasks, sleeping, sleeping_count) && is_complete(tasks) &&
           (tasks->count < sleeping_count + 2 || none_runs(tasks, sleeping, sleeping_count));
}

bool emulate_tasks_need_time(emulate_tasks *tasks, const pid_t *waiting, size_t waiting_count)
{
    is_complete(tasks);
    for (size_t i = 0; i < tasks->count; i++) {
        bool may_wake = is_among(tasks->list[i].thread, waiting, waiting_count);

        for (size_t other = 0; other < tasks->count; other++)
            may_wake |= other != i && tasks->list[other].process == tasks->list[i].process;
        if (may_wake && state_of(tasks, i) == 'S')
            return true;
    }
    return false;
}
