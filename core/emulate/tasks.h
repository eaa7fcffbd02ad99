/* Whether any thread of a program is running, from /proc. Virtual time may jump only if none is. */
#ifndef EPD_EMULATE_TASKS_H
#define EPD_EMULATE_TASKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define EMULATE_MAX_TASKS 256

typedef struct {
    struct {
        pid_t process, thread;
        int stat; /* its file, kept open */
        bool has_ended;
    } list[EMULATE_MAX_TASKS];
    size_t count;
    int loadavg;
    int64_t ended_ns; /* when a process was last seen to end, in real time */
    long newest; /* the last thread that the system had made when the list was last completed */
} emulate_tasks;

void emulate_tasks_init(emulate_tasks *tasks);
void emulate_tasks_release(emulate_tasks *tasks);

/* Adds a process, and so its descendants. */
void emulate_tasks_add(emulate_tasks *tasks, pid_t process);

bool emulate_tasks_remain(const emulate_tasks *tasks);
void emulate_tasks_signal(emulate_tasks *tasks, int number);

/* `sleeping` lists threads that are known to wait. */
bool emulate_tasks_are_idle(emulate_tasks *tasks, const pid_t *sleeping, size_t sleeping_count);

/* Whether a thread is asleep that the clock could wake: one of `waiting`, or any of a process with
 * several. A shell that waits for its child is not. */
bool emulate_tasks_need_time(emulate_tasks *tasks, const pid_t *waiting, size_t waiting_count);

#endif
