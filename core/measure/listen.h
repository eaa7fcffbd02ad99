/* Listening to several children, and to standard input, at once. */
#ifndef EPD_MEASURE_LISTEN_H
#define EPD_MEASURE_LISTEN_H

#include "measure/child.h"

#define EPD_LISTEN_MAX_SOURCES 32

/* A source is a child that is conversed with, or NULL for standard input. Waits until any has
 * spoken or ended, and marks those. A signal ends the wait early. */
void epd_listen(const epd_child *const *sources, size_t count, int wait_ms, bool *is_ready);

/* From a source that is ready: how many bytes came, or EPD_CHILD_SILENT or EPD_CHILD_ENDED. */
long epd_listen_take(const epd_child *source, char *bytes, size_t capacity);

#endif
