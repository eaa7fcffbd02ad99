/* From a spec such as command:set-oven to a chamber. */
#include <stdlib.h>

#include "base/common.h"
#include "bench/parts.h"
#include "epdlab/text.h"
#include "measure/process/process.h"

/* Generous, as some programs return only when the chamber has arrived. */
#define COMMAND_TIMEOUT_S 7200
#define MAX_LAG_S 1e6

typedef struct {
    const epd_console *console;
    epd_command_line program;
} command_hook;

static epd_status set_by_prompt(void *bench, double celsius, epd_error *err)
{
    const epd_console *console = epd_bench_console(bench);
    char question[96], answer[16];

    epd_format(question, sizeof question, "Set the chamber to %g C, then press Enter", celsius);
    bool is_answered = epd_console_ask(console, question, answer, sizeof answer);
    EPD_TRY(epd_console_check(console, err));
    if (is_answered)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the chamber must be set to %g C, and nobody can answer: run this in a "
                    "terminal, or pass --chamber command:PROGRAM or --chamber lua:FILE",
                    celsius);
}

static epd_status set_by_command(void *user, double celsius, epd_error *err)
{
    const command_hook *hook = user;
    char number[EPD_NUMBER_SIZE];
    epd_buffer output = {0};
    epd_status status = epd_command_line_run(&hook->program, epd_number_format(number, celsius, 3),
                                             COMMAND_TIMEOUT_S, hook->console, &output, err);

    epd_buffer_free(&output);
    return status == EPD_OK ? EPD_OK : epd_error_prefix(err, "setting the chamber to %s C", number);
}

static epd_chamber *open_command(epd_bench *bench, const char *spec, const char *line,
                                 epd_error *err)
{
    command_hook *hook = epd_alloc(1, sizeof *hook, err);

    if (!hook || epd_command_line_parse(&hook->program, line, err) != EPD_OK) {
        free(hook);
        return NULL;
    }
    hook->console = epd_bench_console(bench);
    return epd_chamber_from_callback(bench, spec, set_by_command, free, hook, err);
}

static epd_chamber *open_virtual(epd_bench *bench, const char *spec, const char *lag,
                                 epd_error *err)
{
    double lag_s = 0;

    if (!epd_bench_is_simulated(bench) ||
        (*lag && (!epd_number_parse(lag, &lag_s) || lag_s < 0 || lag_s > MAX_LAG_S))) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "chamber '%.80s' cannot be used: pass --sim, and sim or sim:SECONDS", spec);
        return NULL;
    }
    epd_chamber *chamber = epd_chamber_from_callback(bench, spec, NULL, NULL, NULL, err);
    if (chamber)
        epd_chamber_set_lag(chamber, lag_s);
    return chamber;
}

epd_chamber *epd_bench_open_chamber(epd_bench *bench, epd_error *err)
{
    const char *spec = epd_bench_choices(bench)->chamber, *argument;

    if (!spec)
        spec = epd_bench_is_simulated(bench) ? "sim" : "prompt";
    if ((argument = epd_spec_argument(spec, "prompt")) && !*argument)
        return epd_chamber_from_callback(bench, "prompt", set_by_prompt, NULL, bench, err);
    if ((argument = epd_spec_argument(spec, "command")))
        return open_command(bench, spec, argument, err);
    if ((argument = epd_spec_argument(spec, "sim")))
        return open_virtual(bench, spec, argument, err);
    if ((argument = epd_spec_argument(spec, "lua"))) {
        const epd_bench_loader *loader = epd_bench_need_loader(bench, err);
        return loader ? loader->open_chamber(bench, argument, err) : NULL;
    }
    epd_error_set(err, EPD_ERR_INPUT,
                  "unknown chamber '%.80s': use prompt, command:PROGRAM, lua:FILE or sim", spec);
    return NULL;
}
