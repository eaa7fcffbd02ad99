#include <stdio.h>

#include "cli.h"

#define ARGUMENT_SIZE (EPD_PATH_SIZE + 16)

static epd_status report(cli_call *call, epd_error *err)
{
    static const char *const keys[] = {"output", "x", "y", "by"};
    char words[1 + sizeof keys / sizeof *keys][ARGUMENT_SIZE];
    const char *arguments[sizeof words / sizeof *words] = {words[0]};
    const epd_script_options options = {.arguments = arguments,
                                        .argument_count = sizeof words / sizeof *words,
                                        .mode = cli_file_mode(call)};

    if (!cli_value(call, "output"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "report needs a file to write: give -o FILE.html");
    snprintf(words[0], sizeof *words, "source=%s", call->arguments[0]);
    for (size_t i = 1; i < options.argument_count; i++) {
        const char *value = cli_value(call, keys[i - 1]);

        snprintf(words[i], sizeof *words, "%s=%s", keys[i - 1], value ? value : "");
        arguments[i] = words[i];
    }
    /* A bench opens nothing until it is asked to, and this script never asks. */
    return cli_run_verb_script(call, "report", &options, err);
}

static const cli_option report_options[] = {
    {"output", "FILE", "the page to write, ending in .html", 'o'},
    {"x", "COLUMN", "plot against this column", .since = 2},
    {"y", "COLUMN,...", "plot these columns", .since = 2},
    {"by", "COLUMN,...", "draw a line for each value of these columns, or none", .since = 2},
    {0},
};

const cli_verb cli_verb_report = {
    .name = "report",
    .arguments = "CSV|DIR|RECORD -o FILE.html",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Make one HTML page of a run's verdicts and plots",
    .description =
        "Makes one self-contained page from a CSV log, or from every log in a folder: "
        "verdicts against the sheet's limits, plots, the waveforms, and how to repeat "
        "the run. A station's folder or CSV gives yields, a Pareto of failures, and Cpk, "
        "and one of its records gives that unit's steps and pictures. "
        "The exit status is 0 if the page was written, whatever the verdict.",
    .example = "epdlab report results/first -o first.html",
    .options = report_options,
    .groups = {&cli_file_options},
    .run = report,
};
