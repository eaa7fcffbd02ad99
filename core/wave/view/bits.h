/* Which bits of which registers hold a part of a waveform, as a list of [opcode, byte, mask]. */
#ifndef EPD_WAVE_BITS_H
#define EPD_WAVE_BITS_H

#include <jansson.h>

#include "wave/model/model.h"

typedef enum {
    EPD_PART_LEVEL,
    EPD_PART_FRAMES,
    EPD_PART_GROUP, /* its repeats, and its frame rate if it has its own */
} epd_part;

typedef struct {
    epd_wave zeros, ones, trial;
} epd_bits;

void epd_bits_init(epd_bits *bits, const epd_codec *codec);
json_t *epd_part_bits_json(epd_bits *bits, epd_part part, unsigned slot, size_t group,
                           size_t phase);
json_t *epd_setting_bits_json(epd_bits *bits, epd_setting setting);

#endif
