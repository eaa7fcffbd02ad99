/* Adding to a file whole or not at all, in a time that does not grow with the file. */
#ifndef EPD_BASE_APPEND_H
#define EPD_BASE_APPEND_H

#include "epdlab/file.h"

/* A kill can cut a write() short, so the bytes go to the file's twin, and the two then change
 * places. Without a twin that is as the last call left it, the file is copied. That goes by the
 * files' times, which are coarse: remove the twin after writing `path` in another way. Writers must
 * take turns. */
epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err);

#endif
