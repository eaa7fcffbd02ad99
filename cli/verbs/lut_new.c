#include <stdio.h>

#include "epdlab/wave_generate.h"

#include "cli.h"
#include "verb_table.h"
#include "wave_file.h"

static epd_status generate(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    const epd_profile *profile = file->profile;
    epd_wave_options options;

    EPD_TRY(cli_wave_options(call, &options, err));
    if (profile && options.chip && options.chip != profile->chip)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s has the %s, not the %s: drop --chip or --panel",
                        profile->name, epd_chip_name(profile->chip), epd_chip_name(options.chip));
    epd_generate_target target = epd_profile_generate_target(profile);
    target.gates = file->gates;
    if (options.chip)
        target.chip = options.chip;

    json_t *parameters = cli_assignments(call->arguments + 1, call->argument_count - 1, err);
    if (!parameters)
        return err->status;

    epd_wave *wave = epd_wave_generate(call->arguments[0], &target, parameters, call->console, err);
    epd_status status =
        wave ? cli_deliver_wave(call, wave, 0, cli_file_mode(call), err) : err->status;
    epd_wave_free(wave);
    json_decref(parameters);
    return status;
}

static epd_status lut_new(cli_call *call, epd_error *err)
{
    return cli_with_wave_panel(call, generate, err);
}

static void print_family(const json_t *family)
{
    const json_t *parameters = json_object_get(family, "parameters");

    cli_print("\n%s: %s\n", cli_json_text(family, "name"), cli_json_text(family, "summary"));
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        const json_t *parameter = json_array_get(parameters, i);
        char term[128], value[CLI_VALUE_SIZE];

        snprintf(term, sizeof term, "%s=%s", cli_json_text(parameter, "key"),
                 cli_json_value(json_object_get(parameter, "default"), "", value));
        cli_help_entry(term, cli_json_text(parameter, "help"));
    }
}

static void print_families(void)
{
    json_t *families = epd_wave_families_json(EPD_CHIP_UNKNOWN);

    cli_print("\nKeys of every family:\n");
    cli_help_entry("volts=15", "both source rails; 11 on UC8151 and UC8175");
    cli_help_entry("frame_hz=50", "the frame rate");
    cli_help_entry("vcom_v=VOLTS", "DC VCOM; by default the panel keeps its own");
    cli_help_entry("name=TEXT", "the waveform's name");
    for (size_t i = 0; i < json_array_size(families); i++)
        print_family(json_array_get(families, i));
    json_decref(families);
}

static const cli_option options[] = {
    {"chip", "CHIP", "the controller, instead of --panel"},
    {"output", "FILE", "the .lut file to write; by default, standard output", 'o'},
    {0},
};

const cli_verb cli_verb_lut_new = {
    .name = "lut new",
    .arguments = "full|fast|differential|grey|red|pulse [KEY=VALUE...]",
    .min_arguments = 1,
    .max_arguments = CLI_UNLIMITED,
    .summary = "Generate a DC-balanced waveform from a few parameters",
    .description =
        "Any time may be given in frames instead, as drive_frames for drive_ms. On UC8151 "
        "and UC8175, whose rails end at 11 V, default times other than red_ms are half as "
        "long again. The defaults come from a film model, not from a real panel.",
    .example = "epdlab lut new full --panel GDEH0213D30LT -o full.lut\n"
               "epdlab lut new differential --chip ssd1680 drive_ms=200 frame_hz=100",
    .options = options,
    .groups = {&cli_wave_panel_options, &cli_file_options},
    .print_more_help = print_families,
    .run = lut_new,
};
