/* Copies a stored file with parts of its text replaced, in its own encoding and line ends. */
#ifndef EPD_WAVE_SOURCE_SPLICE_H
#define EPD_WAVE_SOURCE_SPLICE_H

#include "base/buffer.h"

typedef struct {
    const uint8_t *bytes; /* as stored, in any encoding and with any line ends */
    size_t size;
    const char *text; /* what they decode to, which the tables were read from */
} epd_source_file;

typedef struct {
    const epd_source_file *file;
    epd_buffer *copy;
    size_t unit_size, low_byte; /* of one ASCII character */
    const char *text;
    size_t offset, copied; /* in the stored bytes */
} epd_splicer;

epd_splicer epd_splice_start(const epd_source_file *file, epd_buffer *copy);

/* `start` and `end` point into the file's text, after any earlier splice. `text` is ASCII. */
void epd_splice(epd_splicer *cursor, const char *start, const char *end, const char *text);
void epd_splice_finish(const epd_splicer *cursor);

#endif
