/* The comment in which an exported file says what its bytes cannot: the keys of a .lut file, but
 * for the rows, as JSON after "epdlab:". It may be wrapped at any space. */
#ifndef EPD_WAVE_CAPTION_H
#define EPD_WAVE_CAPTION_H

#include "base/buffer.h"
#include "wave/import/context.h"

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

#define EPD_IDENTIFIER_SIZE 64
#define EPD_ARRAY_NAME_SIZE (EPD_IDENTIFIER_SIZE + 16)

/* The identifier, and for a row its register and its datasheet name: lut_22_bw. */
void epd_export_array_name(const epd_codec *codec, const epd_layout *layout, const char *identifier,
                           char name[EPD_ARRAY_NAME_SIZE]);

#endif
