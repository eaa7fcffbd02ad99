/* Lays a run of steps out in the fewest of a chip's groups, by finding their repeats. */
#ifndef EPD_WAVE_PACK_H
#define EPD_WAVE_PACK_H

#include "wave/model/codec.h"

/* Real waveforms have a few hundred. */
#define EPD_MAX_STEPS 8192

typedef struct epd_packer epd_packer;

/* Release it with free(). */
epd_packer *epd_packer_new(const epd_codec *codec, epd_error *err);
void epd_packer_clear(epd_packer *packer);

/* A step in which no row changes its level. False once there are too many to pack. */
bool epd_packer_add(epd_packer *packer, const uint8_t levels[EPD_SLOTS], uint8_t rate,
                    unsigned frames);

/* The groups that all of the rows have. `slots` has a bit for each. */
size_t epd_packer_room(const epd_wave *wave, unsigned slots);

/* Puts the steps on one timing in those rows, from group `first` on, if there is room. Returns
 * the number of groups that the rows then have or would need, or SIZE_MAX if that is very many. */
size_t epd_packer_write(epd_packer *packer, epd_wave *wave, unsigned slots, size_t first);

#endif
