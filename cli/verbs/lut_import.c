#include <string.h>
#include <sys/stat.h>

#include "epdlab/wave_import.h"

#include "wave_file.h"

static const cli_option options[] = {
    {"output", "FILE", "the .lut file to write; by default, standard output", 'o'},
    {"frame-hz", "HZ", "the frame rate, where the driver sets it outside the table"},
    {"register", "REG=BYTES", "a setting that the driver sends, in hex, as 30=3A; repeatable"},
    {0},
};

static epd_status supply(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    size_t count = 0;
    const char *const *settings = cli_values(call, "register", &count);
    const char *doubt = NULL;
    double frame_hz = 0;

    for (size_t i = 0; i < count; i++)
        if (epd_wave_supply_register(file->wave, settings[i], call->console, err) != EPD_OK)
            return epd_error_prefix(err, "--register %s", settings[i]);
    EPD_TRY(cli_number(call, "frame-hz", 1, EPD_WAVE_MAX_FRAME_HZ, &frame_hz, err));
    EPD_TRY(epd_wave_supply_timing(file->wave, frame_hz, file->gates, err));
    epd_wave_busy_ms(file->wave, file->gates, &doubt);
    if (doubt)
        epd_console_notice(call->console, "%s: %s (see --frame-hz, --register and --gates)",
                           file->name, doubt);
    return EPD_OK;
}

static epd_status write_lut(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    const char *output = cli_value(call, "output"),
               *chip = epd_chip_name(epd_wave_chip(file->wave));
    unsigned long frames = epd_wave_frames(file->wave);

    EPD_TRY(supply(call, file, err));
    if (output)
        EPD_TRY(epd_wave_save(file->wave, output, cli_file_mode(call), err));
    EPD_TRY(cli_set_result(call,
                           json_pack("{s:s, s:I, s:o}", "chip", chip, "frames", (json_int_t)frames,
                                     "waveform", epd_wave_json(file->wave)),
                           err));
    if (!output)
        return cli_print_wave(call, file->wave, err);
    cli_print("wrote %s: %s, %lu frames\n", output, chip, frames);
    return EPD_OK;
}

static epd_status list(cli_call *call, json_t *candidates, epd_error *err)
{
    static const char *const columns[] = {"name", "line",    "length", "form",
                                          "chip", "problem", NULL};

    EPD_TRY(cli_set_result(call, json_pack("{s:o}", "candidates", candidates), err));
    EPD_TRY(cli_table_print_list(candidates, columns, err));
    cli_print("\nPass --array 'NAME' to take one.\n");
    for (size_t i = 0; i < json_array_size(candidates); i++) {
        if (strcmp(cli_json_text(json_array_get(candidates, i), "form"), "row") == 0) {
            cli_print("To combine rows, repeat it; --array 23=NAME names a row's register.\n");
            break;
        }
    }
    return EPD_OK;
}

static bool needs_a_choice(const json_t *candidates)
{
    for (size_t i = 0; i < json_array_size(candidates); i++)
        if (json_is_true(json_object_get(json_array_get(candidates, i), "default")))
            return false;
    return json_array_size(candidates) > 0;
}

/* A pipe can be read only once, so it cannot be listed first. */
static bool is_pipe(const char *path)
{
    struct stat file;

    return stat(path, &file) == 0 && S_ISFIFO(file.st_mode);
}

static epd_status import(cli_call *call, epd_error *err)
{
    epd_wave_options wanted;
    epd_error left_to_the_import;

    EPD_TRY(cli_wave_options(call, &wanted, err));
    if (wanted.array_count || cli_value(call, "output") || is_pipe(call->arguments[0]))
        return cli_with_wave_file(call, write_lut, err);
    json_t *candidates = epd_wave_candidates(call->arguments[0], &wanted, &left_to_the_import);

    if (needs_a_choice(candidates))
        return list(call, candidates, err);
    epd_status status = cli_with_wave_file(call, write_lut, err);

    if (status == EPD_OK && candidates &&
        json_object_set(call->result, "candidates", candidates) != 0)
        status = epd_fail_memory(err);
    json_decref(candidates);
    return status;
}

const cli_verb cli_verb_lut_import = {
    .name = "lut import",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Take a waveform out of a driver's source or a dump",
    .description =
        "Reads C, C++, Go, Python, Rust, devicetree, command lists, hex and binary, without "
        "running anything. If the file has several tables, lists them for --array to "
        "pick from. Every assumption is reported.",
    .example =
        "epdlab lut import EPD_2in13_V3.c\n"
        "epdlab lut import GxEPD2_290_T5.cpp --array 'lut_2*_partial' --register 30=3A -o fast.lut",
    .options = options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options, &cli_file_options},
    .run = import,
};
