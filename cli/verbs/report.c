#include <stdio.h>

#include "cli.h"

#define ARGUMENT_SIZE (EPD_PATH_SIZE + 16)

static epd_status report(cli_call *call, epd_error *err)
{
    char source[ARGUMENT_SIZE], output[ARGUMENT_SIZE];
    const char *const arguments[] = {source, output};
    const epd_script_options options = {
        .arguments = arguments, .argument_count = 2, .mode = cli_file_mode(call)};

    if (!cli_value(call, "output"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "report needs a file to write: give -o FILE.html");
    snprintf(source, sizeof source, "source=%s", call->arguments[0]);
    snprintf(output, sizeof output, "output=%s", cli_value(call, "output"));
    /* A bench opens nothing until it is asked to, and this script never asks. */
    return cli_run_verb_script(call, "report", &options, err);
}

static const cli_option report_options[] = {
    {"output", "FILE", "the page to write, ending in .html", 'o'},
    {0},
};

const cli_verb cli_verb_report = {
    .name = "report",
    .arguments = "CSV|DIR -o FILE.html",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Make one HTML page of a run's verdicts and plots",
    .description =
        "Makes one self-contained page from a CSV log, or from every log in a folder: "
        "verdicts against the sheet's limits, plots, the waveforms, and how to repeat "
        "the run. A station's folder or CSV gives yields, a Pareto of failures, and Cpk. "
        "The exit status is 0 if the page was written, whatever the verdict.",
    .example = "epdlab report results/first -o first.html",
    .options = report_options,
    .groups = {&cli_file_options},
    .run = report,
};
