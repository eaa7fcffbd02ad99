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

/* A file that is in memory already, for a program that must keep to one folder. */
typedef struct {
    const char *path; /* its name is evidence, and its headers are looked for beside it */
    const uint8_t *bytes;
    size_t size;
    const char *within; /* a real path. No header is read from outside it; with NULL, none at all */
} epd_wave_file;

/* As epd_wave_load() and epd_wave_candidates(). */
epd_wave *epd_wave_file_load(const epd_wave_file *file, const epd_wave_options *options,
                             const epd_console *console, epd_error *err);
struct json_t *epd_wave_file_candidates(const epd_wave_file *file, const epd_wave_options *options,
                                        epd_error *err);

/* Its `form`: "lut", "source" or "dump". For a .lut file, also what saving over it would lose: its
 * number of `comments`, and whether it `computes` any value. */
struct json_t *epd_wave_file_json(const epd_wave_file *file, epd_error *err);

/* What a driver sets outside its table. `setting` is a register and its bytes in hex, "30=3A". */
epd_status epd_wave_supply_register(epd_wave *wave, const char *setting, const epd_console *console,
                                    epd_error *err);

#define EPD_WAVE_MAX_FRAME_HZ 1000

/* `gates` may be 0, and so may `frame_hz`, to leave either as it is. */
epd_status epd_wave_supply_timing(epd_wave *wave, double frame_hz, unsigned gates, epd_error *err);

EPD_END_DECLS
#endif
