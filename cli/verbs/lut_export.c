#include <stdlib.h>

#include "epdlab/wave_export.h"

#include "wave_file.h"

static epd_status read_format(const cli_call *call, epd_export_format *format, epd_error *err)
{
    const char *name = cli_value(call, "format"), *path = cli_value(call, "output");

    if (cli_value(call, "into") && (name || cli_value(call, "name")))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--into keeps the driver's format and names: leave out --format and "
                        "--name, and pick the table with --array");
    if (cli_value(call, "into"))
        return path ? EPD_OK
                    : EPD_FAIL(err, EPD_ERR_INPUT, "--into writes a copy: name it with -o FILE");
    if (name)
        return epd_export_format_parse(name, format, err);
    *format = path ? epd_export_format_of_path(path) : EPD_EXPORT_UNKNOWN;
    if (*format == EPD_EXPORT_UNKNOWN)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "no format was given: pass --format c, python, rust, devicetree, hex, bin "
                        "or lut, or -o with an extension such as .h");
    return EPD_OK;
}

/* --chip and --to name the driver's controller as well as the waveform's. */
static char *export_into(cli_call *call, const epd_wave *wave, size_t *size, epd_error *err)
{
    epd_wave_options given, options = {0};

    if (cli_wave_options(call, &given, err) != EPD_OK)
        return NULL;
    options.arrays = given.arrays;
    options.array_count = given.array_count;
    options.defines = given.defines;
    options.define_count = given.define_count;
    if (given.chip || cli_value(call, "to"))
        options.chip = epd_wave_chip(wave);
    return epd_wave_export_into(wave, cli_value(call, "into"), &options, size, call->console, err);
}

static epd_status write_wave(cli_call *call, const epd_wave *wave, json_t *conversion,
                             epd_error *err)
{
    const char *path = cli_value(call, "output"), *into = cli_value(call, "into");
    epd_export_format format = EPD_EXPORT_UNKNOWN;
    epd_status status = EPD_OK;
    size_t size = 0;

    EPD_TRY(read_format(call, &format, err));
    if (format == EPD_EXPORT_BIN && !path && cli_flag(call, "json"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "JSON cannot hold a binary file: pass -o FILE");
    char *bytes =
        into ? export_into(call, wave, &size, err)
             : epd_wave_export(wave, format, cli_value(call, "name"), &size, call->console, err);
    if (!bytes)
        return err->status;
    const char *text = path || format == EPD_EXPORT_BIN ? NULL : bytes;

    if (path)
        status = epd_file_write(path, bytes, size, cli_file_mode(call), err);
    else if (!cli_flag(call, "json"))
        cli_write(bytes, size);
    if (status == EPD_OK)
        status = cli_set_result(call,
                                json_pack("{sssssIss?sO?}", "format",
                                          into ? "source" : epd_export_format_name(format), "chip",
                                          epd_chip_name(epd_wave_chip(wave)), "bytes",
                                          (json_int_t)size, "text", text, "conversion", conversion),
                                err);
    free(bytes);
    return status;
}

static epd_status export_file(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    const char *target = cli_value(call, "to");
    epd_convert_options options = {.gates = file->gates,
                                   .trade_voltage = cli_flag(call, "trade-voltage")};
    epd_chip_id chip = EPD_CHIP_UNKNOWN;
    json_t *report = NULL;

    if (!target)
        return write_wave(call, file->wave, NULL, err);
    EPD_TRY(epd_chip_parse(target, &chip, err));
    epd_wave *wave = epd_wave_convert(file->wave, chip, &options, &report, call->console, err);
    if (!wave)
        return epd_error_prefix(err, "%s", file->name);

    epd_status status = write_wave(call, wave, report, err);
    json_decref(report);
    epd_wave_free(wave);
    return status;
}

/* With --to, the panel is the one that the result is for, if it can be; the file is then for
 * another. With --into, --array picks the driver's table. */
static epd_status open_source(cli_call *call, const cli_wave_file *panel, epd_error *err)
{
    const char *target = cli_value(call, "to");
    cli_wave_file file = {call->arguments[0], .gates = panel->gates};
    epd_chip_id chip = EPD_CHIP_UNKNOWN;
    epd_wave_options options;

    if (target && epd_chip_parse(target, &chip, err) != EPD_OK)
        return epd_error_prefix(err, "--to");
    bool for_panel = panel->profile && !(target && epd_file_exists(file.name) &&
                                         epd_profile_ships_with(panel->profile, chip));

    EPD_TRY(cli_wave_options(call, &options, err));
    if (cli_value(call, "into"))
        options.array_count = 0;
    file.wave = for_panel
                    ? epd_profile_load_wave(panel->profile, file.name, &options, call->console, err)
                    : epd_wave_load(file.name, &options, call->console, err);
    if (!file.wave)
        return err->status;

    epd_status status = export_file(call, &file, err);
    epd_wave_free(file.wave);
    return status;
}

static epd_status lut_export(cli_call *call, epd_error *err)
{
    epd_export_format format = EPD_EXPORT_UNKNOWN;

    EPD_TRY(read_format(call, &format, err));
    if (cli_flag(call, "trade-voltage") && !cli_value(call, "to"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--trade-voltage is for a conversion: pass --to CHIP");
    return cli_with_wave_panel(call, open_source, err);
}

static const cli_option export_options[] = {
    {"format", "FORMAT", "c, python, rust, devicetree, hex, bin or lut; by default from -o"},
    {"output", "FILE", "write this file instead of standard output", 'o'},
    {"into", "SOURCE", "copy this driver, with the waveform in place of the table of --array",
     .since = 2},
    {"name", "IDENTIFIER", "of the arrays (lut) or the devicetree node (full or partial)"},
    {"to", "CHIP", "convert to this controller, keeping times and voltages"},
    {"trade-voltage", NULL, "with --to: if the rails are out of reach, keep volts x time"},
    {0},
};

const cli_verb cli_verb_lut_export = {
    .name = "lut export",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Write a waveform for a driver, or for another controller",
    .description = "With --into, writes a copy of a driver's source in which only the table "
                   "differs. Otherwise writes the waveform as new source, as a register listing "
                   "(hex) or as bare bytes (bin). With --to it is first converted: what had to be "
                   "rounded is reported, and what cannot fit is refused.",
    .example = "epdlab lut export fast.lut --into driver.c --array lut_partial -o tuned.c\n"
               "epdlab lut export fast.lut --format c --name lut_partial\n"
               "epdlab lut export full.lut --to ssd1680 -o full-ssd1680.lut",
    .options = export_options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options, &cli_file_options},
    .run = lut_export,
};
