#include <math.h>

#include "epdlab/wave_info.h"

#include "cli.h"
#include "wave_file.h"

static void print_rails(const json_t *rails)
{
    static const struct {
        const char *key, *label, *otherwise;
    } all[] = {
        {"source_high_v", "high", "unknown"}, {"source_low_v", ", low", "unknown"},
        {"source_red_v", ", red", NULL},      {"gate_v", ", gate", NULL},
        {"vcom_v", ", VCOM", NULL},
    };

    cli_print("rails       ");
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++) {
        double volts = cli_json_number(rails, all[i].key);

        if (!isnan(volts))
            cli_print("%s %+g V", all[i].label, volts);
        else if (all[i].otherwise)
            cli_print("%s %s", all[i].label, all[i].otherwise);
    }
    cli_print("\n");
}

static void print_summary(const json_t *info)
{
    double busy_ms = cli_json_number(info, "busy_ms"), frame_hz = cli_json_number(info, "frame_hz");

    cli_print("name        %s%s\n", cli_json_text(info, "name"),
              json_is_true(json_object_get(info, "untried")) ? " (untried on a real panel)" : "");
    cli_print("chip        %s\n", cli_json_text(info, "chip"));
    if (json_object_get(info, "layout"))
        cli_print("layout      %s\n", cli_json_text(info, "layout"));
    cli_print("kind        %s, %s\n", cli_json_text(info, "kind"), cli_json_text(info, "colours"));
    cli_print("frames      %.0f", cli_json_number(info, "frames"));
    if (!isnan(frame_hz))
        cli_print(" at %g Hz", frame_hz);
    if (isnan(busy_ms))
        cli_print("\nBUSY        unknown: %s\n", cli_json_text(info, "busy_ms_reason"));
    else
        cli_print("\nBUSY        %.1f ms, predicted\n", busy_ms);
    print_rails(json_object_get(info, "rails"));
    cli_print("sha256      %s\n\n", cli_json_text(info, "sha256"));
}

static epd_status print_rows(const json_t *rows, epd_error *err)
{
    static const char *const keys[] = {"frames", "ms", "net_vs", "net_frames"};
    cli_table table = {.right_aligned = ~1U};
    char text[CLI_VALUE_SIZE];

    cli_table_heading(&table, "ROW\tFRAMES\tMS\tNET V.S\tNET FRAMES");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);

        cli_table_cell(&table, "%s", cli_json_text(row, "name"));
        for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++)
            cli_table_cell(&table, "%s%s", k >= 2 && cli_json_number(row, keys[k]) > 0 ? "+" : "",
                           cli_json_value(json_object_get(row, keys[k]), "unknown", text));
        cli_table_end_row(&table);
    }
    return cli_table_print(&table, err);
}

static epd_status describe(cli_call *call, const cli_wave_file *file, epd_error *err)
{
    json_t *info = epd_wave_info_json(file->wave, file->gates);
    const json_t *assumptions = json_object_get(info, "assumptions");

    EPD_TRY(cli_set_result(call, info, err));
    print_summary(info);
    EPD_TRY(print_rows(json_object_get(info, "rows"), err));
    for (size_t i = 0; i < json_array_size(assumptions); i++)
        cli_print("%snote: %s\n", i ? "" : "\n", json_string_value(json_array_get(assumptions, i)));
    return EPD_OK;
}

static epd_status lut_info(cli_call *call, epd_error *err)
{
    return cli_with_wave_file(call, describe, err);
}

const cli_verb cli_verb_lut_info = {
    .name = "lut info",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Give a waveform's length, BUSY time, rails and net charge",
    .description = "Net charge is a row's source voltage minus VCOM, summed over time: in "
                   "volt-seconds, and in frames at the high rail. Positive is towards black.",
    .example = "epdlab lut info full --panel GDEH0213D30LT\n"
               "epdlab lut info table.hex --chip ssd1675 --gates 250 --json",
    .groups = {&cli_waveform_options, &cli_wave_panel_options},
    .run = lut_info,
};
