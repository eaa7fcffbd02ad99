/* Adding to a file whole or not at all, in a time that does not grow with the file. */
#ifndef EPD_BASE_APPEND_H
#define EPD_BASE_APPEND_H

#include "epdlab/file.h"

/* A kill can cut a write() short, so the bytes go to the file's twin, and the two then change
 * places. The twin is on the same file system, and is either absent or as the last call left it:
 * remove it whenever `path` is written in another way. Writers must take turns. */
epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err);

#endif
