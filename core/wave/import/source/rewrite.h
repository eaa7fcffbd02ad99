/* Gives the tables of a source file other bytes, and leaves the rest of the file as it is. */
#ifndef EPD_WAVE_SOURCE_REWRITE_H
#define EPD_WAVE_SOURCE_REWRITE_H

#include "wave/import/source/table.h"

typedef struct {
    const uint8_t *bytes; /* as stored, in any encoding and with any line ends */
    size_t size;
    const char *text; /* what they decode to, which the tables were read from */
} epd_source_file;

typedef struct {
    const epd_table *table;
    uint8_t *bytes; /* what it is to hold, as many as it has */
} epd_table_change;

/* Appends the changed file to `copy`. EPD_ERR_FAILED if a byte has no place of its own. */
epd_status epd_tables_rewrite(epd_tables *tables, const epd_source_file *file,
                              const epd_table_change *changes, size_t count, epd_buffer *copy);

/* Where a source's tables keep each part of the waveform that was read from them. */

#define EPD_MAX_PLACES 64

/* Some bytes of a table: the start of a table register, or else one setting. */
typedef struct {
    const epd_table *table;
    size_t start, count;
    const epd_layout *layout; /* NULL for a setting */
    epd_setting setting;
} epd_place;

typedef struct {
    epd_place list[EPD_MAX_PLACES];
    size_t count;
} epd_places;

/* A setting may have several places or none. Fields and properties are added to the tables. */
epd_status epd_places_find(const epd_source_reading *reading, epd_places *places);

#endif
