/* Gives the tables of a source file other bytes, and leaves the rest of the file as it is. */
#ifndef EPD_WAVE_SOURCE_REWRITE_H
#define EPD_WAVE_SOURCE_REWRITE_H

#include "wave/import/source/splice.h"
#include "wave/import/source/table.h"

typedef struct {
    const epd_table *table;
    uint8_t *bytes; /* what it is to hold, as many as it has */
} epd_table_change;

/* Appends the changed file to `copy`. EPD_ERR_FAILED if a byte has no place of its own. */
epd_status epd_tables_rewrite(epd_tables *tables, const epd_source_file *file,
                              const epd_table_change *changes, size_t count, epd_buffer *copy);

#endif
