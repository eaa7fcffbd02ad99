#include "epdlab/wave_diff.h"

#include "cli.h"
#include "wave_file.h"

/* What B may take over from A. Higher values are tried first. */
enum {
    TAKE_PANEL = 1,
    TAKE_CHIP = 2,
    TAKE_ARRAYS = 4,
    TAKE_ALL = 7
};

static epd_wave *try_b(const cli_call *call, const cli_wave_file *a, epd_wave_options options,
                       unsigned take, const epd_console *console, epd_error *err)
{
    if (take & TAKE_CHIP)
        options.chip = epd_wave_chip(a->wave);
    if (take & TAKE_ARRAYS)
        options.arrays = cli_values(call, "array", &options.array_count);
    if (take & TAKE_PANEL)
        return epd_profile_load_wave(a->profile, call->arguments[1], &options, console, err);
    return epd_wave_load(call->arguments[1], &options, console, err);
}

/* B is read with as many of A's --array, --chip and --panel as fit it. */
static epd_wave *open_b(const cli_call *call, const cli_wave_file *a, epd_error *err)
{
    static const cli_wave_option_names names = {"chip-b", "array-b", "kind-b", "colours-b",
                                                "layout-b"};
    epd_wave_options options;

    if (cli_wave_options_named(call, &names, &options, err) != EPD_OK)
        return NULL;
    unsigned offered = (a->profile ? TAKE_PANEL : 0U) |
                       (cli_value(call, "chip") && !options.chip ? TAKE_CHIP : 0U) |
                       (cli_value(call, "array") && !options.array_count ? TAKE_ARRAYS : 0U);
    unsigned take = TAKE_ALL;

    for (; take > 0; take--) {
        epd_wave *trial = take & ~offered ? NULL : try_b(call, a, options, take, NULL, err);
        bool fits = trial != NULL;

        epd_wave_free(trial);
        if (fits)
            break;
    }
    epd_wave *b = try_b(call, a, options, take, call->console, err);
    if (!b)
        epd_error_prefix(err, "B, whose options are --chip-b, --array-b and --kind-b");
    return b;
}

static void print_messages(const char *before, const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        cli_print("%s%s\n", before, cli_json_text(json_array_get(list, i), "message"));
}

static epd_status compare(cli_call *call, const cli_wave_file *a, epd_error *err)
{
    epd_wave *b = open_b(call, a, err);

    if (!b)
        return err->status;
    json_t *result = epd_wave_diff_json(a->wave, b, a->gates);
    epd_wave_free(b);
    EPD_TRY(cli_set_result(call, result, err));

    bool same = json_is_true(json_object_get(result, "same"));
    if (same)
        cli_print("the same drive\n");
    print_messages("", json_object_get(result, "differences"));
    print_messages("", json_object_get(result, "rails"));
    print_messages("note: ", json_object_get(result, "notes"));
    return same ? EPD_OK : EPD_FAIL(err, EPD_ERR_FAILED, "the waveforms differ");
}

static epd_status lut_diff(cli_call *call, epd_error *err)
{
    return cli_with_wave_file(call, compare, err);
}

static const cli_option options[] = {
    {"chip-b", "CHIP", "B's controller; by default --chip, if that fits"},
    {"array-b", "NAME", "B's table in source code; repeatable; by default --array, if that fits"},
    {"kind-b", "absolute|differential", "B's kind"},
    {"colours-b", "bw|bwr|grey", "what B shows"},
    {"layout-b", "black-white|three-colour", "the layout of B's table", .since = 2},
    {0},
};

const cli_verb cli_verb_lut_diff = {
    .name = "lut diff",
    .arguments = "A B",
    .min_arguments = 2,
    .max_arguments = 2,
    .summary = "Compare two waveforms in volts and time",
    .description = "They may be in any form and for any chips. Exits with 0 if they are the same "
                   "drive, even in other groups or bytes, and with 1 if not.",
    .example = "epdlab lut diff full fast --panel GDEH0213D30LT\n"
               "epdlab lut diff driver.c driver.c --array lut_full --array-b lut_partial",
    .options = options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options},
    .run = lut_diff,
};
