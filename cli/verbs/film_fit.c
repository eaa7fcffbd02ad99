#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli.h"

#define WORD_SIZE (EPD_PATH_SIZE + 16)
#define MAX_RUNS 64

typedef struct {
    char words[MAX_RUNS + 2][WORD_SIZE];
    const char *arguments[MAX_RUNS + 2];
} fit_words;

static epd_status film_fit(cli_call *call, epd_error *err)
{
    const char *output = cli_value(call, "output");
    const char *ending = output ? strrchr(output, '.') : NULL;

    if (!ending || strcasecmp(ending, ".film") != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "say where the film goes: -o FILE.film");
    fit_words *made = calloc(1, sizeof *made);
    if (!made)
        return epd_fail_memory(err);

    const epd_script_options options = {.arguments = made->arguments,
                                        .argument_count = call->argument_count + 2,
                                        .mode = cli_file_mode(call)};
    char *plot = made->words[1] + strlen("plot=");

    snprintf(made->words[0], WORD_SIZE, "output=%s", output);
    snprintf(made->words[1], WORD_SIZE, "plot=%.*s-fit.html", (int)(ending - output), output);
    for (size_t i = 0; i < call->argument_count; i++)
        snprintf(made->words[i + 2], WORD_SIZE, "run%zu=%s", i + 1, call->arguments[i]);
    for (size_t i = 0; i < options.argument_count; i++)
        made->arguments[i] = made->words[i];

    epd_status status = epd_file_check_writable(output, options.mode, err);
    if (status == EPD_OK)
        status = epd_file_check_writable(plot, options.mode, err);
    /* A bench opens nothing until it is asked to, and this script never asks. */
    if (status == EPD_OK)
        status = cli_run_verb_script(call, "film_fit", &options, err);
    free(made);
    return status;
}

static const cli_option options[] = {
    {"output", "FILE", "the film to write, ending in .film; NAME-fit.html gets the plots", 'o',
     .since = 2},
    {0},
};

const cli_verb cli_verb_film_fit = {
    .name = "film fit",
    .arguments = "CSV|DIR... -o FILE.film",
    .min_arguments = 1,
    .max_arguments = MAX_RUNS,
    .summary = "Fit the virtual bench's film to a panel's logs",
    .description =
        "Fits the film model to the logs of 'run response' and 'run temperature' on one panel, for "
        "--sim-film. It gives the error on readings that were left out of the fit, and names the "
        "parameters that the logs did not determine, which keep their defaults. If the model "
        "misses by more than 3 L* rms, the exit status is 1 and only the plots are written.",
    .example = "epdlab film fit results/pulses -o mine.film",
    .options = options,
    .groups = {&cli_file_options},
    .run = film_fit,
};
