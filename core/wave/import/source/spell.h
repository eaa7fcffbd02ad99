/* Writes a byte as a source writes another: in its base and width, or as an escape. */
#ifndef EPD_WAVE_SOURCE_SPELL_H
#define EPD_WAVE_SOURCE_SPELL_H

#include "wave/import/source/token.h"

/* Positive for capital hex digits, negative for small ones, and 0 if it shows neither. */
int epd_letter_case(epd_origin origin);

/* The model is a number, a character or two hex digits. */
void epd_spell_like(epd_origin model, uint8_t value, bool small_letters, epd_language language,
                    epd_buffer *out);

#endif
