#include <math.h>
#include <sys/stat.h>

#include "epdlab/text.h"
#include "epdlab/wave_edit.h"
#include "epdlab/wave_export.h"

#include "cli.h"
#include "wave_file.h"

#define MAX_GROUP_NUMBER 1000

static epd_status replace(epd_wave **wave, epd_wave *edited, const epd_error *err)
{
    if (!edited)
        return err->status;
    epd_wave_free(*wave);
    *wave = edited;
    return EPD_OK;
}

static epd_status set_values(const cli_call *call, unsigned gates, epd_wave **wave, epd_error *err)
{
    size_t count;
    const char *const *words = cli_values(call, "set", &count);
    json_t *values = cli_assignments(words, count, err);
    if (!values)
        return err->status;

    epd_status status = replace(wave, epd_wave_set(*wave, values, gates, call->console, err), err);
    json_decref(values);
    return status;
}

/* From the last, so that each number means the group that `lut show` lists for the input. */
static epd_status drop_groups(const cli_call *call, epd_wave **wave, epd_error *err)
{
    bool dropped[MAX_GROUP_NUMBER + 1] = {false};
    size_t count;
    const char *const *words = cli_values(call, "drop-group", &count);

    for (size_t i = 0; i < count; i++) {
        double number = 0;

        if (!epd_number_parse(words[i], &number) || !(number >= 1 && number <= MAX_GROUP_NUMBER) ||
            number != floor(number))
            return EPD_FAIL(
                err, EPD_ERR_INPUT,
                "--drop-group is '%.80s': give a group's number, as `lut show` lists it", words[i]);
        dropped[(size_t)number] = true;
    }
    for (unsigned group = MAX_GROUP_NUMBER; group > 0; group--)
        if (dropped[group])
            EPD_TRY(replace(wave, epd_wave_drop_group(*wave, group, call->console, err), err));
    return EPD_OK;
}

static epd_status check_edits(const cli_call *call, epd_error *err)
{
    size_t scalings = 0;

    if (!cli_values(call, "scale-time", &scalings) && !cli_flag(call, "drop-group") &&
        !cli_flag(call, "set") && !cli_flag(call, "rebalance"))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "nothing to change: give --drop-group, --scale-time, --set or --rebalance");
    if (scalings > 1)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--scale-time is given twice: give their product");
    return EPD_OK;
}

static epd_status apply(const cli_call *call, unsigned gates, epd_wave **wave, epd_error *err)
{
    const epd_console *console = call->console;
    double factor = 1;

    EPD_TRY(cli_number(call, "scale-time", EPD_SCALE_TIME_MIN, EPD_SCALE_TIME_MAX, &factor, err));
    EPD_TRY(check_edits(call, err));
    EPD_TRY(drop_groups(call, wave, err));
    EPD_TRY(replace(wave, epd_wave_scale_time(*wave, factor, console, err), err));
    EPD_TRY(set_values(call, gates, wave, err));
    if (cli_flag(call, "rebalance"))
        EPD_TRY(replace(wave, epd_wave_rebalance(*wave, console, err), err));
    return EPD_OK;
}

/* To name a .lut file as both input and output is to ask for it to be replaced. */
static epd_file_mode output_mode(const cli_call *call, const char *input)
{
    const char *output = cli_value(call, "output");
    struct stat in, out;

    if (output && epd_export_format_of_path(input) == EPD_EXPORT_LUT && stat(input, &in) == 0 &&
        stat(output, &out) == 0 && in.st_dev == out.st_dev && in.st_ino == out.st_ino)
        return EPD_FILE_REPLACE;
    return cli_file_mode(call);
}

static epd_status edit(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    epd_wave *wave = epd_wave_copy(file->wave, err);
    epd_status status = wave ? apply(call, file->gates, &wave, err) : err->status;

    if (status == EPD_OK)
        status = cli_deliver_wave(call, wave, file->gates, output_mode(call, file->name), err);
    epd_wave_free(wave);
    return status;
}

static epd_status lut_edit(cli_call *call, epd_error *err)
{
    return cli_with_wave_file(call, edit, err);
}

static const cli_option options[] = {
    {"drop-group", "N", "take out a group, by its number in `lut show`; repeatable"},
    {"scale-time", "FACTOR", "multiply every phase's length, keeping the DC balance"},
    {"set", "KEY=VALUE",
     "source_high_v, source_low_v, source_red_v, gate_v, vcom_v, frame_hz, name, notes, kind, or "
     "another setting of a .lut file; repeatable"},
    {"rebalance", NULL, "put the least drive in front that balances it"},
    {"output", "FILE", "the .lut file to write; by default, standard output", 'o'},
    {0},
};

const cli_verb cli_verb_lut_edit = {
    .name = "lut edit",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Drop groups, scale time, set voltages, or rebalance a waveform",
    .description = "The edits apply in the order listed here, whatever the order typed. The input "
                   "may be in any form, and changes only if it is a .lut file that -o names.",
    .example =
        "epdlab lut edit full --panel GDEH0213D30LT --scale-time 0.8 -o quick.lut\n"
        "epdlab lut edit table.hex --chip ssd1680 --set vcom_v=-1.2 --drop-group 2 --rebalance",
    .options = options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options, &cli_file_options},
    .run = lut_edit,
};
