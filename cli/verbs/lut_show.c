#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "epdlab/text.h"
#include "epdlab/wave_info.h"

#include "cli.h"
#include "output.h"
#include "wave_file.h"

static epd_sketch_options suit_output(bool is_for_people)
{
    const char *columns = getenv("COLUMNS");
    epd_sketch_options options = {0};
    double width;

    if (is_for_people)
        options = (epd_sketch_options){.width = cli_terminal_columns(STDOUT_FILENO),
                                       .unicode = cli_terminal_has_unicode(STDOUT_FILENO),
                                       .colour = cli_terminal_has_colour(STDOUT_FILENO)};
    if (columns && epd_number_parse(columns, &width) && width >= 1)
        options.width = (unsigned)fmin(width, EPD_SKETCH_MAX_WIDTH);
    return options;
}

static epd_status show(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    epd_sketch_options options = suit_output(!cli_flag(call, "json"));
    json_t *info = epd_wave_info_json(file->wave, file->gates);
    int width = (int)options.width;

    EPD_TRY(cli_set_result(call, info, err));
    EPD_TRY(cli_integer(call, "width", EPD_SKETCH_MIN_WIDTH, EPD_SKETCH_MAX_WIDTH, &width, err));
    options.width = (unsigned)width;
    options.gates = file->gates;
    char *text = epd_wave_sketch(file->wave, &options, err);
    if (!text)
        return err->status;
    cli_print("%s: %s, %s, %s, %.0f frames\n\n", cli_json_text(info, "name"),
              cli_json_text(info, "chip"), cli_json_text(info, "kind"),
              cli_json_text(info, "colours"), cli_json_number(info, "frames"));
    cli_print_styled(text);
    int failed = json_object_set_new(info, "sketch", json_string(text));
    free(text);
    return failed ? epd_fail_memory(err) : EPD_OK;
}

static epd_status lut_show(cli_call *call, epd_error *err)
{
    return cli_with_wave_file(call, show, err);
}

static const cli_option options[] = {
    {"width", "N", "the timeline's width in characters; by default the terminal's, or 80"},
    {0},
};

const cli_verb cli_verb_lut_show = {
    .name = "lut show",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Draw a waveform in the terminal, and list its groups",
    .example = "epdlab lut show full --panel GDEW0213Z16",
    .options = options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options},
    .run = lut_show,
};
