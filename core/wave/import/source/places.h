/* Where a source's tables keep each part of the waveform that was read from them. */
#ifndef EPD_WAVE_SOURCE_PLACES_H
#define EPD_WAVE_SOURCE_PLACES_H

#include "wave/import/source/table.h"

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
