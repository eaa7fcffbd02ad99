/* What the verbs that make a waveform have in common. */
#ifndef EPD_CLI_WAVE_DESIGN_H
#define EPD_CLI_WAVE_DESIGN_H

#include "cli.h"

/* KEY=VALUE words as an object of numbers, booleans and text, which the caller frees. */
json_t *cli_assignments(const char *const *words, size_t count, epd_error *err);

/* As a .lut file on standard output, unless that is for --json. */
epd_status cli_print_wave(const cli_call *call, const epd_wave *wave, epd_error *err);

/* Writes a .lut file to --output, or else to standard output, and sets the result. */
epd_status cli_deliver_wave(cli_call *call, const epd_wave *wave, unsigned gates,
                            epd_file_mode mode, epd_error *err);

#endif
