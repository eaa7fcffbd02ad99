#include "epdlab/script.h"

#include "cli.h"

static epd_status run(cli_call *call, epd_error *err)
{
    if (call->argument_count == 0)
        return cli_list_scripts(call, epd_script_list(err), err);

    epd_script_options options = {
        .arguments = call->arguments + 1,
        .argument_count = call->argument_count - 1,
        .out = cli_value(call, "out"),
        .mode = cli_file_mode(call),
        .waveform = cli_value(call, "lut"),
        .resume = cli_flag(call, "resume"),
    };
    EPD_TRY(cli_wave_options(call, &options.wave_options, err));
    epd_bench *bench = cli_bench(call, err);
    if (!bench)
        return err->status;
    if (epd_bench_is_simulated(bench))
        epd_console_notice(call->console, "this is the virtual bench: every figure is simulated");

    json_t *result = NULL;
    epd_status status =
        epd_script_run(bench, call->arguments[0], &options, &result, call->console, err);
    if (result || status == EPD_OK)
        EPD_TRY(cli_set_result(call, result ? result : json_object(), err));
    return status;
}

static const cli_option run_options[] = {
    {"out", "DIR", "the folder for results (the current one)", 'o'},
    {"lut", "FILE|full|fast", "a waveform, for scripts that take one"},
    {"resume", NULL, "continue the run in --out where it was interrupted"},
    {0},
};

const cli_verb cli_verb_run = {
    .name = "run",
    .arguments = "[SCRIPT [KEY=VALUE...]]",
    .max_arguments = CLI_UNLIMITED,
    .summary = "Run a Lua script, or list the shipped ones",
    .description = "Runs a Lua script, given as a file or by the name of a shipped one. Each "
                   "KEY=VALUE goes to the script, and 'epdlab run SCRIPT --help' lists them. With "
                   "no script, lists the shipped ones.",
    .example = "epdlab run characterize --sim --panel GDEW0213Z16 --out results/first",
    .options = run_options,
    .groups = {&cli_bench_options, &cli_waveform_options, &cli_file_options},
    .argument_help = epd_script_help,
    .run = run,
};
