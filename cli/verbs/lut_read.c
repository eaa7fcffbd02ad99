#include <math.h>
#include <string.h>

#include "epdlab/otp.h"

#include "cli.h"
#include "otp_file.h"
#include "output.h"

static epd_status check_usage(const cli_call *call, epd_error *err)
{
    bool to_file = cli_flag(call, "output"), all = cli_flag(call, "all");

    if (to_file == cli_flag(call, "out"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "give either -o FILE.lut or --out DIR");
    if (all && cli_flag(call, "temperature"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--all reads every temperature: drop --temperature");
    if (all && to_file)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--all writes a file for each range: use --out DIR");
    return to_file ? epd_file_check_writable(cli_value(call, "output"), cli_file_mode(call), err)
                   : EPD_OK;
}

static void print_summary(const cli_call *call, const json_t *result)
{
    static const char *const fields[][2] = {
        {"version", "version"}, {"user_id", "user ID"}, {"display_options", "display options"}};
    const char *source = cli_json_text(result, "temperature_source");
    double celsius = cli_json_number(result, "temperature_c");

    if (strcmp(cli_json_text(result, "origin"), "raw") == 0)
        cli_print("%s%s: raw read of OTP, bank %g; layout: %s\n", cli_json_text(result, "chip"),
                  cli_simulated(call), cli_json_number(result, "bank"),
                  cli_json_text(json_object_get(result, "layout"), "evidence"));
    else
        cli_print("%s%s: recovered by loading each temperature's waveform; not a raw image\n",
                  cli_json_text(result, "chip"), cli_simulated(call));
    for (size_t i = 0; i < sizeof fields / sizeof fields[0]; i++) {
        if (*cli_json_text(result, fields[i][0]))
            cli_print("%s: %s\n", fields[i][1], cli_json_text(result, fields[i][0]));
    }
    if (!isnan(cli_json_number(result, "vcom_v")))
        cli_print("VCOM after a reset: %g V\n", cli_json_number(result, "vcom_v"));
    if (strcmp(source, "forced") == 0)
        cli_print("for %g C, as given\n", celsius);
    else if (*source)
        cli_print("for %g C, by the panel's %s sensor; --temperature or --all reads others\n",
                  celsius, source);
}

static epd_status save_and_report(cli_call *call, const epd_otp_content *content, epd_error *err)
{
    static const char *const columns[] = {"name",    "min_c",  "max_c", "frames",
                                          "busy_ms", "vcom_v", NULL};
    const char *file = cli_value(call, "output"), *folder = cli_value(call, "out");
    const epd_findings *findings = epd_otp_content_findings(content);
    json_t *result = epd_otp_content_json(content);

    EPD_TRY(cli_set_result(call, result, err));
    if (file)
        EPD_TRY(epd_wave_save(epd_otp_content_range(content, 0)->waveform, file,
                              cli_file_mode(call), err));
    else
        EPD_TRY(epd_otp_content_save_waveforms(content, folder, cli_file_mode(call), err));
    print_summary(call, result);
    EPD_TRY(cli_table_print_list(json_object_get(result, "ranges"), columns, err));
    cli_otp_print_hidden(json_object_get(result, "ranges"));
    if (epd_findings_at(findings, 0))
        cli_print_findings(findings);
    if (file)
        cli_print("wrote %s\n", file);
    else
        cli_print("wrote each as NAME.lut in %s\n", folder);
    return EPD_OK;
}

static epd_status lut_read(cli_call *call, epd_error *err)
{
    epd_otp_query query = {.all = cli_flag(call, "all"),
                           .differential = cli_flag(call, "differential")};

    EPD_TRY(check_usage(call, err));

    epd_panel *panel = cli_panel(call, err);
    epd_otp_content *content = panel ? epd_panel_read_waveforms(panel, &query, err) : NULL;
    if (!content)
        return err->status;

    epd_status status = save_and_report(call, content, err);
    epd_otp_content_free(content);
    return status;
}

static const cli_option read_options[] = {
    {"all", NULL, "read the waveform of every temperature range"},
    {"differential", NULL, "read a Solomon controller's display mode 2 alone"},
    {"output", "FILE", "the .lut file for one waveform", 'o'},
    {"out", "DIR", "the folder for a .lut file for each range, made if missing"},
    {0},
};

const cli_verb cli_verb_lut_read = {
    .name = "lut read",
    .summary = "Read the factory waveform out of a panel",
    .description = "Reads the waveform that the panel's OTP holds for --temperature, for --all "
                   "temperatures, or else for what its sensor says. It neither refreshes the panel "
                   "nor burns anything.",
    .example = "epdlab lut read --sim --panel GDEW0102I4FC --temperature 10 -o cold.lut\n"
               "epdlab lut read --panel WAA0213 --all --out factory",
    .options = read_options,
    .groups = {&cli_bench_options, &cli_waveform_options, &cli_file_options},
    .run = lut_read,
};
