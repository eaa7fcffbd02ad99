/* What a waveform does, as figures and as text. docs/reference.md lists the keys.
 *
 * `gates` is the panel's line count, from which some chips make their frame rate; 0 means the
 * waveform's own. */
#ifndef EPDLAB_WAVE_INFO_H
#define EPDLAB_WAVE_INFO_H

#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* Its length, frame rate and rails, each row's net charge, and the assumptions behind them. */
struct json_t *epd_wave_info_json(const epd_wave *wave, unsigned gates);

#define EPD_SKETCH_MIN_WIDTH 40
#define EPD_SKETCH_MAX_WIDTH 1000

typedef struct {
    unsigned gates;
    unsigned width; /* in characters, held within the limits above; 0 means 80 */
    bool unicode;   /* block characters in place of ASCII */
    bool colour;    /* ANSI escape codes */
} epd_sketch_options;

/* A timeline for each row, then the groups as a table. It holds no text from the waveform's file.
 * `options` may be NULL. The caller frees it. */
char *epd_wave_sketch(const epd_wave *wave, const epd_sketch_options *options, epd_error *err);

EPD_END_DECLS
#endif
