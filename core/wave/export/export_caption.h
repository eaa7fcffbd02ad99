/* The comment in which an exported file says what its bytes cannot: the keys of a .lut file, but
 * for the rows, as JSON after "epdlab:". It may be wrapped at any space. */
#ifndef EPD_WAVE_EXPORT_CAPTION_H
#define EPD_WAVE_EXPORT_CAPTION_H

#include "base/buffer.h"
#include "wave/import/import.h"

typedef struct {
    bool found;
    epd_wave wave;
} epd_caption;

/* `array` is the identifier of the arrays that it belongs to, or NULL. */
void epd_caption_write(epd_buffer *out, const char *comment, const epd_wave *wave,
                       const char *array);

/* Finds the caption of the arrays that are asked for, and settles the import's options by it. */
epd_status epd_caption_read(epd_import *import, const char *text, epd_caption *caption);

/* Completes a waveform that was read from the same text. What its bytes said wins. */
void epd_caption_apply(const epd_caption *caption, epd_wave *wave);

#endif
