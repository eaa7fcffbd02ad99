#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "epdlab/text.h"

#include "cli.h"
#include "verb_table.h"

typedef struct {
    epd_wave *waveform;
    const epd_hidden_waveform *hidden;
    epd_image *image, *previous;
    epd_window window;
} show_inputs;

static epd_status open_waveform(const cli_call *call, const epd_profile *profile,
                                show_inputs *inputs, epd_error *err)
{
    const char *name = cli_value(call, "lut");
    epd_wave_options options;

    EPD_TRY(cli_wave_options(call, &options, err));
    inputs->hidden = epd_profile_hidden_waveform(profile, name);
    if (inputs->hidden)
        name = NULL;
    if (!name && (options.kind || options.colours || options.arrays || options.defines))
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "--kind, --colours, --array and --define describe a waveform file: add --lut FILE");
    if (!name)
        return EPD_OK;
    bool differential = cli_flag(call, "differential");
    if (differential && options.kind == EPD_KIND_UNKNOWN)
        options.kind = EPD_KIND_DIFFERENTIAL;
    inputs->waveform = epd_profile_load_wave(profile, name, &options, call->console, err);
    if (!inputs->waveform)
        return err->status;
    if (differential && epd_wave_kind(inputs->waveform) != EPD_KIND_DIFFERENTIAL)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is not a differential waveform: drop --differential, or try --lut fast",
                        name);
    return EPD_OK;
}

static bool parse_window(const char *text, epd_window *window)
{
    unsigned *const parts[] = {&window->x, &window->y, &window->width, &window->height};

    for (size_t i = 0; i < 4; i++) {
        char *end;
        long value = strtol(text, &end, 10);
        if (end == text || value < 0 || value > INT_MAX)
            return false;
        end += strspn(end, " ");
        if (*end != (i < 3 ? ',' : '\0'))
            return false;
        *parts[i] = (unsigned)value;
        text = end + 1;
    }
    return true;
}

static epd_status read_window(const cli_call *call, const epd_profile *profile, epd_window *window,
                              epd_error *err)
{
    const char *text = cli_value(call, "window");

    if (!text)
        return EPD_OK;
    if (!parse_window(text, window))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--window is '%.80s': give X,Y,WIDTH,HEIGHT in pixels, as 8,16,40,32",
                        text);
    return epd_profile_check_window(profile, window, err);
}

static epd_status open_inputs(const cli_call *call, const epd_profile *profile, show_inputs *inputs,
                              epd_error *err)
{
    const char *previous = cli_value(call, "previous");
    epd_image_options options = {0};

    EPD_TRY(cli_image_options(call, &options, err));
    EPD_TRY(read_window(call, profile, &inputs->window, err));
    EPD_TRY(open_waveform(call, profile, inputs, err));
    epd_image_target target = epd_show_image_target(
        profile, &(epd_show_options){.waveform = inputs->waveform, .hidden = inputs->hidden});
    inputs->image = epd_image_load(call->arguments[0], &target, &options, call->console, err);
    if (!inputs->image)
        return err->status;
    if (!previous)
        return EPD_OK;
    inputs->previous = epd_image_load(previous, &target, &options, call->console, err);
    return inputs->previous ? EPD_OK : epd_error_prefix(err, "--previous");
}

static void add_time(cli_table *table, const char *step, double ms)
{
    if (isnan(ms))
        return;
    cli_table_cell(table, "  %s", step);
    cli_table_cell(table, "%.1f ms", ms);
    cli_table_end_row(table);
}

static epd_status report(cli_call *call, const epd_profile *profile, const epd_refresh *refresh,
                         epd_error *err)
{
    const char *waveform = cli_value(call, "lut");
    cli_table table = {.right_aligned = 0x2};

    EPD_TRY(cli_set_result(call, epd_refresh_json(refresh), err));
    if (json_object_set_new(call->result, "panel", json_string(profile->name)) != 0)
        return epd_fail_memory(err);
    cli_print("%s shows %s, by the waveform %s", profile->name, call->arguments[0],
              waveform ? waveform : "in OTP");
    if (refresh->hidden)
        cli_print(", hidden in OTP at %g C", refresh->forced_temperature_c);
    cli_print("%s\n", cli_simulated(call));
    add_time(&table, "power on", refresh->power_on_ms);
    add_time(&table, "refresh", refresh->busy_ms);
    add_time(&table, "refresh, predicted", refresh->predicted_ms);
    add_time(&table, "power off", refresh->power_off_ms);
    EPD_TRY(cli_table_print(&table, err));
    if (refresh->stalled)
        cli_print("The host stalled, so these times are upper bounds.\n");
    return EPD_OK;
}

static epd_status refresh_panel(cli_call *call, const show_inputs *inputs, epd_error *err)
{
    const epd_show_options options = {
        .waveform = inputs->waveform,
        .differential = !inputs->waveform && cli_flag(call, "differential"),
        .previous = inputs->previous,
        .window = inputs->window,
        .hidden = inputs->hidden,
    };
    epd_panel *panel = epd_bench_panel(call->bench, err);
    epd_refresh refresh;

    if (!panel)
        return err->status;
    EPD_TRY(epd_panel_show(panel, inputs->image, &options, &refresh, err));
    return report(call, epd_panel_profile(panel), &refresh, err);
}

static epd_status show(cli_call *call, epd_error *err)
{
    const epd_bench *bench = cli_bench(call, err);
    const epd_profile *profile = bench ? epd_bench_profile(bench, err) : NULL;
    show_inputs inputs = {0};

    if (!profile)
        return err->status;
    /* Every input is checked before the adapter is touched. */
    epd_status status = open_inputs(call, profile, &inputs, err);
    if (status == EPD_OK)
        status = refresh_panel(call, &inputs, err);
    epd_image_free(inputs.previous);
    epd_image_free(inputs.image);
    epd_wave_free(inputs.waveform);
    return status;
}

static void print_patterns(void)
{
    json_t *patterns = epd_image_patterns_json();

    cli_print("\nPatterns:\n");
    for (size_t i = 0; i < json_array_size(patterns); i++) {
        const json_t *pattern = json_array_get(patterns, i);
        cli_help_entry(cli_json_text(pattern, "name"), cli_json_text(pattern, "description"));
    }
    json_decref(patterns);
}

static const cli_option show_options[] = {
    {"lut", "FILE|full|fast", "a waveform file, or a starter waveform, in place of the one in OTP"},
    {"differential", NULL, "drive only the pixels that change"},
    {"previous", "IMAGE|PATTERN",
     "what the panel shows now, for a differential refresh or a window"},
    {"window", "X,Y,W,H", "refresh only this rectangle of the picture"},
    {"dither", NULL, "dither to the panel's colours"},
    {"threshold", "LEVEL", "the grey, above 0 and up to 1, at which black turns to white (0.5)"},
    {"rotate", "auto|0|90|180|270", "turn the picture clockwise (auto)"},
    {"fit", "contain|cover|stretch|centre", "what to do with a picture of another size"},
    {"invert", NULL, "swap black and white"},
    {0},
};

const cli_verb cli_verb_show = {
    .name = "show",
    .arguments = "IMAGE|PATTERN",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Put a picture or a pattern on the panel, and time the refresh",
    .description = "Puts a pattern or a PNG, BMP, JPEG or PNM picture on the panel, and times "
                   "power-on, refresh and power-off.",
    .example = "epdlab show white --sim --panel GDEW0213Z16\n"
               "epdlab show photo.jpg --panel GDEH0213D --dither --fit cover\n"
               "epdlab show black --panel GDEH0213D --lut fast --previous white\n"
               "epdlab show black --panel GDEH0213D --lut full --window 10,20,50,30",
    .options = show_options,
    .groups = {&cli_bench_options, &cli_waveform_options},
    .print_more_help = print_patterns,
    .run = show,
};
