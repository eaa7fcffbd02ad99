#include "epdlab/probe.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "cli.h"

static void print_controller(const cli_call *call, const json_t *result)
{
    const json_t *candidates = json_object_get(result, "candidates");
    const char *chip = cli_json_text(result, "chip");

    cli_print("\ncontroller: %s", chip[0] ? chip : "cannot tell");
    for (size_t i = 0; !chip[0] && i < json_array_size(candidates); i++)
        cli_print("%s%s", i == 0 ? "; one of " : ", ",
                  json_string_value(json_array_get(candidates, i)));
    if (json_is_true(json_object_get(result, "matches")))
        cli_print(", as the %s should have", cli_json_text(result, "panel"));
    cli_print("%s\n", cli_simulated(call));
}

static epd_status report(cli_call *call, const epd_probe *probe, epd_error *err)
{
    static const char *const columns[] = {"check", "observed", "evidence", NULL};
    json_t *result = epd_probe_json(probe);

    EPD_TRY(cli_set_result(call, result, err));
    EPD_TRY(cli_table_print_list(json_object_get(result, "findings"), columns, err));
    print_controller(call, result);
    return epd_probe_status(probe, err);
}

/* FILE.json has FILE.vcd beside it, and any other name gains that ending. */
static epd_status name_trace(cli_call *call, const char *path, epd_error *err)
{
    const char *dot = strrchr(path, '.');
    size_t stem = dot && strcasecmp(dot, ".json") == 0 ? (size_t)(dot - path) : strlen(path);

    if (!*path || strlen(path) + sizeof ".vcd" > sizeof call->default_trace)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--report's name is empty or too long: name a file");
    snprintf(call->default_trace, sizeof call->default_trace, "%.*s.vcd", (int)stem, path);
    return EPD_OK;
}

static epd_status print_report(const cli_call *call, const char *path, epd_error *err)
{
    static const char *const steps[] = {"name", "outcome", "reason", NULL};
    static const char *const timings[] = {"name",      "measured_ms", "predicted_ms",
                                          "error_pct", "basis",       NULL};
    const char *chip = cli_json_text(call->result, "chip");

    EPD_TRY(cli_table_print_list(json_object_get(call->result, "steps"), steps, err));
    if (json_object_get(call->result, "timings")) {
        cli_print("\n");
        EPD_TRY(cli_table_print_list(json_object_get(call->result, "timings"), timings, err));
    }
    cli_print("\ncontroller: %s%s\nwrote %s and %s\n", chip[0] ? chip : "cannot tell",
              cli_simulated(call), path, cli_json_text(call->result, "trace"));
    return EPD_OK;
}

static epd_status save_report(cli_call *call, const char *path, epd_error *err)
{
    char file[EPD_PATH_SIZE + 8], trace_file[EPD_PATH_SIZE + 8];
    const char *const arguments[] = {file, trace_file};
    const epd_script_options options = {
        .arguments = arguments, .argument_count = 2, .mode = cli_file_mode(call)};
    const char *trace = cli_flag(call, "trace") ? cli_value(call, "trace") : call->default_trace;

    EPD_TRY(name_trace(call, path, err));
    if (strcmp(path, trace) == 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--report and --trace name one file: rename either");
    EPD_TRY(epd_file_check_writable(path, cli_file_mode(call), err));
    snprintf(file, sizeof file, "report=%s", path);
    snprintf(trace_file, sizeof trace_file, "trace=%s", trace);

    epd_status status = cli_run_verb_script(call, "probe_report", &options, err);
    if (call->result)
        EPD_TRY(print_report(call, path, err));
    return status;
}

static epd_status run(cli_call *call, epd_error *err)
{
    if (cli_flag(call, "report"))
        return save_report(call, cli_value(call, "report"), err);

    epd_bench *bench = cli_bench(call, err);
    epd_probe *probe = bench ? epd_bench_probe(bench, err) : NULL;

    if (!probe)
        return err->status;
    epd_status status = report(call, probe, err);
    epd_probe_free(probe);
    return status;
}

static const cli_option probe_options[] = {
    {"chip", "CHIP", "with --panel: expect the other revision of its controller"},
    {"report", "FILE", "run every harmless check, and save the results as JSON, with a trace"},
    {0},
};

const cli_verb cli_verb_probe = {
    .name = "probe",
    .summary = "Test the adapter and the wiring, and identify the controller",
    .description = "Tests the adapter, the data line and BUSY, and says which controller is "
                   "attached. It needs no --panel, and sends nothing that powers, refreshes or "
                   "burns. The exit status is 3 for a wiring fault, and 1 if it cannot tell the "
                   "controller or that is not the one that --panel has. With --report, and once "
                   "the controller is known to be --panel's, it also reads the OTP, turns the high "
                   "voltage on and refreshes the panel to white. It never burns.",
    .example = "epdlab probe --sim --sim-set chip=ssd1675b\n"
               "epdlab probe --sim --panel GDEW0213Z16 --spi 3\n"
               "epdlab probe --sim --panel GDEW0102I4FC --report first.json",
    .options = probe_options,
    .groups = {&cli_bench_options, &cli_file_options},
    .run = run,
};
