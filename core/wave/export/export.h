/* An export in progress, and the functions with which a codec comments its table. */
#ifndef EPD_WAVE_EXPORT_H
#define EPD_WAVE_EXPORT_H

#include "base/buffer.h"
#include "epdlab/wave_export.h"
#include "wave/export/caption.h"
#include "wave/model/codec.h"

typedef struct {
    const epd_wave *wave;
    epd_export_format format;
    char identifier[EPD_IDENTIFIER_SIZE];
    const char *comment; /* what starts one */
    epd_buffer out;
    epd_wave rest; /* what has not been written as bytes, and so goes in the caption */
} epd_export;

/* Writes one table, a line at a time. */
typedef struct epd_table_writer {
    epd_export *export;
    const epd_register *table;
    size_t at;
    epd_buffer *lengths; /* gets a byte for each line; may be NULL */
} epd_table_writer;

/* A line of up to `count` bytes. Its comment is left open for more text. */
void epd_table_line(epd_table_writer *writer, size_t count, const char *comment);

/* The same, with the number of group `g` before the comment. */
void epd_table_group(epd_table_writer *writer, size_t count, size_t g, const char *comment);

/* Whether the waveform states every setting of its trailer. */
bool epd_export_has_trailer(const epd_wave *wave);

/* Its key, and its value if it has a unit. */
void epd_export_describe_setting(epd_buffer *out, const epd_wave *wave, epd_setting setting);

#endif
