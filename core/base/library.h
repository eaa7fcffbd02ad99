/* Libraries that few commands need are loaded on demand, to keep them out of every start. */
#ifndef EPD_BASE_LIBRARY_H
#define EPD_BASE_LIBRARY_H

#include <stddef.h>

/* A function, and the place of its pointer in a struct. A list ends with an empty one. */
typedef struct {
    const char *symbol;
    size_t offset;
} epd_library_function;

/* Fills the struct in, and returns NULL or the loader's reason. The library stays loaded. */
const char *epd_library_load(const char *soname, const epd_library_function *functions,
                             void *pointers);

#endif
