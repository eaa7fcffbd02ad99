/* Small things that every part of the library uses. */
#ifndef EPD_BASE_COMMON_H
#define EPD_BASE_COMMON_H

#include "epdlab/error.h"

#define EPD_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define EPD_MIN(a, b) ((a) < (b) ? (a) : (b))
#define EPD_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Zeroed memory, or NULL with the error set. */
void *epd_alloc(size_t count, size_t size, epd_error *err);

/* snprintf for text that may be cut short, such as a label or part of a message. */
void epd_format(char *text, size_t capacity, const char *format, ...) EPD_PRINTF(3, 4);

/* The same, but adds to the text: after `separator`, unless the text is empty. */
void epd_format_item(char *text, size_t capacity, const char *separator, const char *format, ...)
    EPD_PRINTF(4, 5);

/* Fails with "cannot ACTION PATH: reason: cure" for an errno value. */
epd_status epd_fail_errno(epd_error *err, int number, const char *action, const char *path);

#endif
