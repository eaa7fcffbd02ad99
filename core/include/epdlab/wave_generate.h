/* DC-balanced waveforms from a few parameters. docs/lut-design.md describes each family. */
#ifndef EPDLAB_WAVE_GENERATE_H
#define EPDLAB_WAVE_GENERATE_H

#include "epdlab/profile.h"
#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* What a waveform is made for. Zero is unspecified. */
typedef struct {
    epd_chip_id chip;
    unsigned gates; /* the panel's lines */
    bool lacks_red; /* the glass is known to be black and white */
} epd_generate_target;

/* That of a panel. With NULL, nothing is specified. */
epd_generate_target epd_profile_generate_target(const epd_profile *profile);

/* `family` is full, fast, differential, grey, red or pulse. `parameters` is an object, or NULL for
 * the defaults; its `chip` and `gates` override the target's. Reports what it had to round. */
epd_wave *epd_wave_generate(const char *family, const epd_generate_target *target,
                            const struct json_t *parameters, const epd_console *console,
                            epd_error *err);

/* A list of `name`, `summary` and `parameters`, each with `key`, `default`, `help` and, for a
 * time, `frames_key`. The defaults are those for `chip`; with EPD_CHIP_UNKNOWN, for any that makes
 * 15 V. */
struct json_t *epd_wave_families_json(epd_chip_id chip);

EPD_END_DECLS
#endif
