/* What each row means, which depends on the waveform's kind and colours. */
#ifndef EPD_WAVE_ROWS_H
#define EPD_WAVE_ROWS_H

#include "wave/model/model.h"

/* What a row holds when a file leaves it out. */
typedef enum {
    EPD_OMITTED_RESTS,
    EPD_OMITTED_COPIES, /* the row in `original` */
    EPD_OMITTED_EMPTY,  /* no pixel can select it */
} epd_omitted;

typedef struct {
    const char *name;
    unsigned slot;
    epd_omitted omitted;
    unsigned original;
} epd_meaning;

/* The waveform's rows in the order that people read them, VCOM last. */
size_t epd_wave_meanings(const epd_wave *wave, epd_meaning meanings[EPD_SLOTS]);

/* The row as it is when omitted, from a file that gives one timing for all rows or one for each. */
epd_row epd_wave_omitted_row(const epd_wave *wave, const epd_meaning *meaning, bool one_timing);

/* Whether the row is one that a file may leave out, and equals the row that it would then copy. */
bool epd_wave_row_is_copy(const epd_wave *wave, const epd_meaning *row);

/* The row's timing, with every level at rest. */
epd_row epd_row_at_rest(const epd_row *row);
bool epd_row_equal(const epd_row *a, const epd_row *b);

#endif
