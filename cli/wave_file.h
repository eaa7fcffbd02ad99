/* What the verbs that work on a waveform file, without a bench, have in common. */
#ifndef EPD_CLI_WAVE_FILE_H
#define EPD_CLI_WAVE_FILE_H

#include "cli.h"

/* --panel and --gates. */
extern const cli_option_group cli_wave_panel_options;

typedef struct {
    const char *name;
    epd_wave *wave;
    const epd_profile *profile; /* NULL without --panel */
    unsigned gates;             /* from --gates, else the panel; else 0 */
} cli_wave_file;

typedef epd_status cli_wave_action(cli_call *call, const cli_wave_file *file, epd_error *err);

/* Opens the file that the verb's first argument names, acts on it, and frees it. */
epd_status cli_with_wave_file(cli_call *call, cli_wave_action *act, epd_error *err);

/* Likewise with only `profile` and `gates`, for a verb that opens its own files. */
epd_status cli_with_wave_panel(cli_call *call, cli_wave_action *act, epd_error *err);

/* What the verbs that make a waveform have in common. */

/* KEY=VALUE words as an object of numbers, booleans and text, which the caller frees. */
json_t *cli_assignments(const char *const *words, size_t count, epd_error *err);

/* As a .lut file on standard output, unless that is for --json. */
epd_status cli_print_wave(const cli_call *call, const epd_wave *wave, epd_error *err);

/* Writes a .lut file to --output, or else to standard output, and sets the result. */
epd_status cli_deliver_wave(cli_call *call, const epd_wave *wave, unsigned gates,
                            epd_file_mode mode, epd_error *err);

#endif
