/* Answers the stand-ins of a program's processes, and moves virtual time on when all of them wait.
 */
#ifndef EPD_EMULATE_SERVER_H
#define EPD_EMULATE_SERVER_H

#include <sys/types.h>

#include "emulate/kernel.h"

typedef struct emulate_server emulate_server;

/* Makes a temporary folder with the socket and the host's files, and starts the kernel, which must
 * outlive the server. */
emulate_server *emulate_server_new(emulate_kernel *kernel, epd_error *err);

/* Stops the kernel and removes the folder. Processes that are left find their devices gone. */
void emulate_server_free(emulate_server *server);

/* The path to preload. */
const char *emulate_server_library(const emulate_server *server);

/* Counts this process and its descendants as the program, whether or not they call. */
void emulate_server_follow(emulate_server *server, pid_t process);

/* Does what is due, or else waits briefly. False if no call came. */
bool emulate_server_step(emulate_server *server);

/* The clock jumps no further than this; INT64_MAX at first. */
void emulate_server_limit_time(emulate_server *server, int64_t time);

/* Serves what the program sent or closed just before it ended. */
void emulate_server_drain(emulate_server *server);

/* Signals each process of the program. */
void emulate_server_signal(emulate_server *server, int number);

/* Whether a process of the program is left, and whether any has loaded the stand-in. */
bool emulate_server_has_program(emulate_server *server);
bool emulate_server_was_called(const emulate_server *server);

#endif
