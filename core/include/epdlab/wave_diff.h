/* Two waveforms compared by what they do, whatever their chips, groups and bytes. */
#ifndef EPDLAB_WAVE_DIFF_H
#define EPDLAB_WAVE_DIFF_H

#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* `same`; `differences`, which is empty if so; `rails`, the time that each differing row spends on
 * each; and `notes` on what differs without changing the drive. docs/reference.md lists their
 * keys. `gates` is the panel's; 0 means each waveform's own count, or else the other's. */
struct json_t *epd_wave_diff_json(const epd_wave *a, const epd_wave *b, unsigned gates);

EPD_END_DECLS
#endif
