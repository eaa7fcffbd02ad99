/* Starts a program with the stand-in preloaded. */
#ifndef EPD_EMULATE_PROGRAM_H
#define EPD_EMULATE_PROGRAM_H

#include <sys/types.h>

#include "epdlab/file.h"

/* Searches PATH as a shell does, and refuses a program that could not load the stand-in. */
epd_status emulate_program_find(char path[EPD_PATH_SIZE], const char *name, epd_error *err);

/* Becomes the program, and returns only on failure. `arguments` ends with NULL. */
epd_status emulate_program_become(const char *path, const char *const *arguments,
                                  const char *library, epd_error *err);

/* The same in a child, whose standard output goes to standard error if `quiet`. */
epd_status emulate_program_start(pid_t *child, const char *path, const char *const *arguments,
                                 const char *library, bool quiet, epd_error *err);

#endif
