/* A reading is one way to take some bytes, for one controller. Every reading is weighed, and one is
 * taken only if it clearly wins. */
#ifndef EPD_WAVE_READING_H
#define EPD_WAVE_READING_H

#include "wave/import/context.h"

/* The points by which a reading has to lead. */
#define EPD_CLEAR_LEAD 2

#define EPD_MAX_READINGS 24

typedef struct {
    epd_table_format format;
    epd_table_parts pieces; /* they point into the bytes that were offered */
    const char *framing;    /* what is left out of a block, or NULL */
    epd_weight bytes;       /* from the table alone */
    epd_weight context;     /* from names, sizes and the other commands */
    bool needs_name;        /* its length is another controller's, so the bytes cannot settle it */
} epd_reading;

typedef struct {
    const epd_import *import;
    epd_reading list[EPD_MAX_READINGS];
    size_t count;
    bool of_writes; /* as opposed to bytes whose register is not known */
    char shape[64]; /* for messages: "70 bytes" */
} epd_readings;

/* These refer to what they are given. */
void epd_readings_of_block(epd_readings *readings, const epd_import *import, const uint8_t *bytes,
                           size_t count);
void epd_readings_of_writes(epd_readings *readings, const epd_import *import,
                            const epd_register *writes, size_t count);

/* The one whose bytes are the most credible, whatever the file says; NULL if none fits. */
const epd_reading *epd_readings_most_credible(const epd_readings *readings);
bool epd_reading_is_credible(const epd_reading *reading);

/* The clear winner, which has a codec; or NULL, with an error that lists the readings. */
const epd_reading *epd_readings_choose(const epd_readings *readings);

#endif
