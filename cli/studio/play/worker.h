/* The child process that has the bench. Editing goes on while it works or after it fails, and it
 * turns the high voltage off even if the server is killed outright.
 *
 * Each message is a JSON object. To the worker go:
 *     {script, request, arguments, out}   a job: a script of scripts/verbs/ to run
 *     {answer}                            to its question
 *     {stop}
 * From it come {notice}, {print}, {progress} and {question}; and {done} ends each job, with its
 * `result` or `error`. After a fault of the bench `done` says `closed`, and the worker exits. */
#ifndef EPD_CLI_STUDIO_WORKER_H
#define EPD_CLI_STUDIO_WORKER_H

#include <sys/types.h>

#include "cli.h"

typedef struct {
    pid_t pid;   /* 0 if there is none */
    int channel; /* readable when the worker has a message, or has died */
} studio_worker;

/* Touches no hardware until a job needs it. */
epd_status studio_worker_start(studio_worker *worker, const epd_bench_options *options,
                               epd_error *err);

/* Stops any job, and waits until the bench is closed. Does nothing if there is no worker. */
void studio_worker_end(studio_worker *worker);

/* False, or NULL, if the other process is gone. */
bool studio_message_send(int channel, const json_t *message);
json_t *studio_message_receive(int channel);

#endif
