/* What the writers of the export formats share. */
#ifndef EPD_WAVE_EXPORT_H
#define EPD_WAVE_EXPORT_H

#include "base/buffer.h"
#include "epdlab/wave_export.h"
#include "wave/model/codec.h"

#define EPD_IDENTIFIER_SIZE 64
#define EPD_ARRAY_NAME_SIZE (EPD_IDENTIFIER_SIZE + 16)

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
} epd_table_writer;

/* A line of up to `count` bytes. Its comment is left open for more text. */
void epd_table_line(epd_table_writer *writer, size_t count, const char *comment);

/* The same, with the number of group `g` before the comment. */
void epd_table_group(epd_table_writer *writer, size_t count, size_t g, const char *comment);

void epd_export_source(epd_export *export);
void epd_export_devicetree(epd_export *export);

/* A table as a driver holds it: never short, and with the trailer if `trailer` is set. */
void epd_export_table(const epd_wave *wave, const epd_layout *layout, bool trailer,
                      epd_register *table);

/* Whether the waveform states every setting of its trailer. */
bool epd_export_has_trailer(const epd_wave *wave);

/* Takes settings that are written as bytes out of the caption. */
void epd_export_carry(epd_export *export, const epd_setting *settings, size_t count);

/* Its key, and its value if it has a unit. */
void epd_export_describe_setting(epd_buffer *out, const epd_wave *wave, epd_setting setting);

/* A register's settings in physical units, or the name of its row. */
void epd_export_describe(epd_export *export, const epd_layout *layout);

/* The identifier, and for a row its register and its datasheet name: lut_22_bw. */
void epd_export_array_name(const epd_codec *codec, const epd_layout *layout, const char *identifier,
                           char name[EPD_ARRAY_NAME_SIZE]);

#endif
