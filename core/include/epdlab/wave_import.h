/* Waveforms out of drivers. epd_wave_load() reads them; docs/lut-import.md lists the forms. */
#ifndef EPDLAB_WAVE_IMPORT_H
#define EPDLAB_WAVE_IMPORT_H

#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* The tables of a source file that could be waveforms, as an array of objects: `name`, which picks
 * it as one of the options' `arrays`; `line`; `length` in bytes; `form`; the likely `chip`; the
 * `arrays` that it is made of; the `problem` that loading it would meet; and `default`, true if it
 * is taken when none is named. Empty for a file that is not source code. */
struct json_t *epd_wave_candidates(const char *path, const epd_wave_options *options,
                                   epd_error *err);

/* What a driver sets outside its table. `setting` is a register and its bytes in hex, "30=3A". */
epd_status epd_wave_supply_register(epd_wave *wave, const char *setting, const epd_console *console,
                                    epd_error *err);

#define EPD_WAVE_MAX_FRAME_HZ 1000

/* `gates` may be 0, and so may `frame_hz`, to leave either as it is. */
epd_status epd_wave_supply_timing(epd_wave *wave, double frame_hz, unsigned gates, epd_error *err);

EPD_END_DECLS
#endif
