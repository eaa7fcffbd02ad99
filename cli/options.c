/* Reading the options that were given, and the small groups that verbs share. */
#include <math.h>
#include <string.h>

#include "epdlab/text.h"

#include "cli.h"

static const cli_option common[] = {
    {"json", NULL, "print one JSON value on standard output"},
    {"help", NULL, "show this help", 'h'},
    {"version", NULL, "show the version"},
    {0},
};

static const cli_option waveform[] = {
    {"chip", "CHIP", "the controller, where the file or the panel leaves that open"},
    {"array", "NAME", "a table in source code, a pattern, or 23=NAME for a register; repeatable"},
    {"define", "NAME[=VALUE]", "a constant that source code uses but does not set; repeatable"},
    {"kind", "absolute|differential", "whether the old pixel helps to pick a row"},
    {"colours", "bw|bwr|grey", "what the waveform shows"},
    {"layout", "black-white|three-colour", "the table's, where its controller has two", .since = 2},
    {0},
};

static const cli_option files[] = {
    {"force", NULL, "replace results that already exist"},
    {0},
};

const cli_option_group cli_common_options = {"General", common};
const cli_option_group cli_waveform_options = {"Waveform", waveform};
const cli_option_group cli_file_options = {"Files", files};

const char *const *cli_values(const cli_call *call, const char *name, size_t *count)
{
    size_t end = 0;

    *count = 0;
    for (size_t i = 0; i < call->option_count; i++) {
        if (strcmp(call->option_names[i], name) == 0) {
            end = i + 1;
            (*count)++;
        }
    }
    return *count > 0 ? call->option_values + end - *count : NULL;
}

const char *cli_value(const cli_call *call, const char *name)
{
    size_t count;
    const char *const *values = cli_values(call, name, &count);

    return values ? values[count - 1] : NULL;
}

bool cli_flag(const cli_call *call, const char *name)
{
    return cli_value(call, name) != NULL;
}

static epd_status read_number(const cli_call *call, const char *name, double min, double max,
                              bool whole, double *value, epd_error *err)
{
    const char *text = cli_value(call, name);
    double number;

    if (!text)
        return EPD_OK;
    if (!epd_number_parse(text, &number) || number < min || number > max ||
        (whole && number != floor(number)))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--%s is '%.80s': give a %s from %.15g to %.15g%s",
                        name, text, whole ? "whole number" : "number", min, max,
                        !whole && strchr(text, ',') ? ", with a point as the decimal mark" : "");
    *value = number;
    return EPD_OK;
}

epd_status cli_number(const cli_call *call, const char *name, double min, double max, double *value,
                      epd_error *err)
{
    return read_number(call, name, min, max, false, value, err);
}

epd_status cli_integer(const cli_call *call, const char *name, int min, int max, int *value,
                       epd_error *err)
{
    double number = *value;

    EPD_TRY(read_number(call, name, min, max, true, &number, err));
    *value = (int)number;
    return EPD_OK;
}

epd_status cli_wave_options_named(const cli_call *call, const cli_wave_option_names *names,
                                  epd_wave_options *options, epd_error *err)
{
    const char *chip = cli_value(call, names->chip);
    const char *kind = cli_value(call, names->kind);
    const char *colours = cli_value(call, names->colours);

    *options = (epd_wave_options){.layout = cli_value(call, names->layout)};
    options->arrays = cli_values(call, names->array, &options->array_count);
    options->defines = cli_values(call, "define", &options->define_count);
    if (chip && epd_chip_parse(chip, &options->chip, err) != EPD_OK)
        return epd_error_prefix(err, "--%s", names->chip);
    if (kind && epd_kind_parse(kind, &options->kind, err) != EPD_OK)
        return epd_error_prefix(err, "--%s", names->kind);
    if (colours && epd_colours_parse(colours, &options->colours, err) != EPD_OK)
        return epd_error_prefix(err, "--%s", names->colours);
    return EPD_OK;
}

epd_status cli_wave_options(const cli_call *call, epd_wave_options *options, epd_error *err)
{
    static const cli_wave_option_names names = {"chip", "array", "kind", "colours", "layout"};

    return cli_wave_options_named(call, &names, options, err);
}

epd_file_mode cli_file_mode(const cli_call *call)
{
    return cli_flag(call, "force") ? EPD_FILE_REPLACE : EPD_FILE_KEEP;
}

/* The library knows each option's values; this only tells numbers from names. */
epd_status cli_image_options(const cli_call *call, epd_image_options *options, epd_error *err)
{
    static const char *const valued[] = {"threshold", "rotate", "fit"};
    json_t *table = json_pack("{s:b, s:b}", "dither", cli_flag(call, "dither"), "invert",
                              cli_flag(call, "invert"));
    epd_status status = table ? EPD_OK : epd_fail_memory(err);

    for (size_t i = 0; status == EPD_OK && i < sizeof valued / sizeof valued[0]; i++) {
        const char *text = cli_value(call, valued[i]);
        double number;
        if (!text)
            continue;
        json_t *value =
            epd_number_parse(text, &number) ? json_real(number) : json_string_nocheck(text);
        if (json_object_set_new(table, valued[i], value) != 0)
            status = epd_fail_memory(err);
    }
    if (status == EPD_OK)
        status = epd_image_options_from_json(table, options, err);
    json_decref(table);
    return status;
}
