#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli.h"
#include "verb_table.h"

#define KEY_SIZE (EPD_PATH_SIZE + 16)

typedef struct {
    char folder[KEY_SIZE], output[KEY_SIZE], family[KEY_SIZE], from[KEY_SIZE];
} tune_words;

/* Results go under --out, so the script needs the whole path of -o. */
static epd_status place_results(const cli_call *call, tune_words *words, epd_error *err)
{
    const char *output = cli_value(call, "output");
    const char *ending = output ? strrchr(output, '.') : NULL;
    char here[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    if (!ending || (strcasecmp(ending, ".lut") != 0 && strcasecmp(ending, ".otp") != 0))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "say where the result goes: -o FILE.lut, or -o FILE.otp for a recipe");
    if (!getcwd(here, sizeof here))
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "the current folder is gone: change to another");
    EPD_TRY(epd_path_join(path, here, output, err));
    /* The script judges a file that exists, which --resume may have left. */
    EPD_TRY(epd_file_check_writable(output, EPD_FILE_REPLACE, err));
    snprintf(words->output, sizeof words->output, "output=%s", path);
    snprintf(words->folder, sizeof words->folder, "%.*s-tune", (int)(ending - output), output);
    return EPD_OK;
}

static bool is_file(const char *from)
{
    return from && strcasecmp(from, "factory") != 0;
}

static epd_status check_from(const cli_call *call, epd_error *err)
{
    static const char *const reading[] = {"array", "define", "kind", "colours", "layout"};
    const char *from = cli_value(call, "from");

    if (from && !*from)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--from is empty: give a file, or factory");
    for (size_t i = 0; i < sizeof reading / sizeof *reading; i++)
        if (cli_flag(call, reading[i]) && !is_file(from))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "--%s says how to read a file: give --from FILE, or leave it out",
                            reading[i]);
    return EPD_OK;
}

static epd_status lut_tune(cli_call *call, epd_error *err)
{
    const char *out = cli_value(call, "out"), *from = cli_value(call, "from");
    tune_words words = {0};

    if (cli_flag(call, "resume") && cli_file_mode(call) == EPD_FILE_REPLACE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--resume continues a run and --force starts it again: keep one");
    EPD_TRY(place_results(call, &words, err));
    epd_wave_options wave_options;
    EPD_TRY(cli_wave_options(call, &wave_options, err));
    EPD_TRY(check_from(call, err));
    const char **arguments = (const char **)calloc(call->argument_count + 3, sizeof *arguments);
    if (!arguments)
        return epd_fail_memory(err);

    epd_script_options options = {.arguments = arguments,
                                  .argument_count = call->argument_count,
                                  .out = out ? out : words.folder,
                                  .mode = cli_file_mode(call),
                                  .waveform = is_file(from) ? from : NULL,
                                  .wave_options = wave_options,
                                  .resume = cli_flag(call, "resume")};
    for (size_t i = 0; i < call->argument_count; i++) {
        arguments[i] = call->arguments[i];
        if (!words.family[0] && !strchr(arguments[i], '=')) {
            snprintf(words.family, sizeof words.family, "family=%s", arguments[i]);
            arguments[i] = words.family;
        }
    }
    arguments[options.argument_count++] = words.output;
    if (from) {
        snprintf(words.from, sizeof words.from, "from=%s", from);
        arguments[options.argument_count++] = words.from;
    }
    if (options.mode == EPD_FILE_REPLACE)
        arguments[options.argument_count++] = "replace=true";
    epd_status status = cli_run_verb_script(call, "tune", &options, err);
    free((void *)arguments);
    return status;
}

static void print_keys(void)
{
    static const char *const keys[][2] = {
        {"white=PCT", "the least white reflectance; the sheet's, or 30"},
        {"contrast=RATIO", "the least contrast; the sheet's, or 8"},
        {"ghosting=L", "the most ghosting in L*; the sheet's, or 1, or 2 for differential"},
        {"grey=L", "how far a grey may be from even spacing, in L* (3)"},
        {"red=A", "the least a* of red; the sheet's, or 30"},
        {"update_ms=MS", "the longest update; the sheet's, if it has one"},
        {"tolerance=0.3", "with --from: how much worse than the original, in L*"},
        {"budget=40", "the most candidates, at each temperature"},
        {"temperatures=C,C...", "tune at each, in the chamber, for a recipe"},
        {"max_drive_ms=4000", "the longest drive to try"},
        {"readings=64", "the most readings to average near a limit"},
        {"settle_s=1", "the wait between a refresh and its reading"},
        {"rest_s=300", "the rest before a camera's search, and before a result is confirmed"},
        {"round_trips=2", "of a differential trial"},
        {"volts, frame_hz, vcom_v", "as for lut new; so are shake_cycles, red_v and red_cycles"},
    };

    cli_print("\nKeys:\n");
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        cli_help_entry(keys[i][0], keys[i][1]);
}

static const cli_option options[] = {
    {"output", "FILE", "the .lut file to write, or with temperatures= the .otp recipe", 'o'},
    {"from", "FILE|factory", "shorten this waveform, or the one in the panel's OTP", .since = 2},
    {"array", "NAME", "with --from: a table in source code; repeatable", .since = 2},
    {"define", "NAME[=VALUE]", "with --from: a constant that source code does not set", .since = 2},
    {"kind", "absolute|differential", "with --from: whether the old pixel picks a row", .since = 2},
    {"colours", "bw|bwr|grey", "with --from: what the waveform shows", .since = 2},
    {"layout", "black-white|three-colour", "with --from: the table's layout", .since = 2},
    {"out", "DIR", "the folder for the log of trials (NAME-tune, beside -o)"},
    {"resume", NULL, "after an interruption, keep the temperatures that were finished"},
    {0},
};

const cli_verb cli_verb_lut_tune = {
    .name = "lut tune",
    .arguments = "[full|fast|differential|grey|red] [KEY=VALUE...]",
    .max_arguments = CLI_UNLIMITED,
    .summary = "Find the shortest waveform that meets the targets, with the meter",
    .description =
        "Drives the panel with candidates of one family, full by default, and reads the "
        "meter. A camera sees every transition in one refresh. "
        "With --from the candidates are shorter forms of that waveform, and must be as good "
        "as it is. The winner is measured afresh before it is written. If no waveform "
        "meets the targets, the exit status is 1 and only the log is written.",
    .example = "epdlab lut tune --sim --panel GDEH0213D30LT -o full.lut\n"
               "epdlab lut tune differential ghosting=1.5 --sim --panel GDEW0102I4FC -o quick.lut\n"
               "epdlab lut tune --from factory --sim --panel GDEW0102I4FC -o shorter.lut\n"
               "epdlab lut tune temperatures=0,10,25 --sim --panel GDEW0213Z16 -o tuned.otp",
    .options = options,
    .groups = {&cli_bench_options, &cli_file_options},
    .print_more_help = print_keys,
    .run = lut_tune,
};
