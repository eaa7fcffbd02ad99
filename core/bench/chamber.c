/* A temperature chamber: setting it, and waiting until the panel has followed. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "bench/parts.h"
#include "epdlab/text.h"
#include "measure/process/process.h"
#include "panel/panel.h"

#define POLL_S 10.0
#define LONGEST_S 1e6
/* Generous, as some programs return only when the chamber has arrived. */
#define COMMAND_TIMEOUT_S 7200
#define MAX_LAG_S 1e6

struct epd_chamber {
    epd_bench *bench;
    epd_chamber_set_fn set;
    void (*release)(void *user);
    void *user;
    double lag_s; /* the time constant with which the virtual panel follows */
    bool has_told;
    char name[];
};

typedef struct {
    epd_chamber *chamber;
    epd_panel *panel;
    epd_soak_options options;
    double set_c, from_c, start_s;
} soak;

epd_soak_options epd_soak_options_default(void)
{
    return (epd_soak_options){
        .tolerance_c = 3, .steady_c = 1, .steady_s = 300, .timeout_s = 7200, .soak_s = 1800};
}

epd_chamber *epd_chamber_from_callback(epd_bench *bench, const char *name, epd_chamber_set_fn set,
                                       void (*release)(void *user), void *user, epd_error *err)
{
    size_t name_size = strlen(name) + 1;
    epd_chamber *chamber = epd_alloc(1, sizeof *chamber + name_size, err);

    if (!chamber) {
        if (release)
            release(user);
        return NULL;
    }
    *chamber = (epd_chamber){.bench = bench, .set = set, .release = release, .user = user};
    memcpy(chamber->name, name, name_size);
    return chamber;
}

void epd_chamber_close(epd_chamber *chamber)
{
    if (chamber && chamber->release)
        chamber->release(chamber->user);
    free(chamber);
}

const char *epd_chamber_name(const epd_chamber *chamber)
{
    return chamber->name;
}

static double soaked_s(const soak *run)
{
    return epd_bench_elapsed_s(run->chamber->bench) - run->start_s;
}

static epd_status move_virtual_panel(const soak *run, epd_error *err)
{
    double lag_s = run->chamber->lag_s;
    double left_c = lag_s > 0 ? (run->from_c - run->set_c) * exp(-soaked_s(run) / lag_s) : 0;
    epd_sim *sim = epd_bench_sim(run->chamber->bench, err);
    char number[EPD_NUMBER_SIZE];

    if (!sim)
        return err->status;
    return epd_sim_set(sim, "temperature", epd_number_format(number, run->set_c + left_c, 4), err);
}

static epd_status wait_for(const soak *run, double seconds, epd_error *err)
{
    EPD_TRY(epd_bench_sleep(run->chamber->bench, seconds, err));
    return run->chamber->lag_s > 0 ? move_virtual_panel(run, err) : EPD_OK;
}

static void show_progress(const soak *run, double now_c, double done_s, double total_s)
{
    const epd_console *console = epd_bench_console(run->chamber->bench);
    char label[96];

    if (isnan(now_c))
        epd_format(label, sizeof label, "soaking at %g C", run->set_c);
    else
        epd_format(label, sizeof label, "soaking at %g C: the panel is at %g C", run->set_c, now_c);
    if (console && console->progress)
        console->progress(console->user, label, (size_t)fmin(done_s, total_s), (size_t)total_s);
}

static epd_status soak_blind(const soak *run, epd_error *err)
{
    double total_s = run->options.soak_s;

    if (!run->chamber->has_told)
        epd_console_notice(epd_bench_console(run->chamber->bench),
                           "the %s has no temperature sensor: each soak is a fixed %g s, the "
                           "panel's temperature is not measured, and it is told the set point",
                           epd_chip_name(epd_panel_profile(run->panel)->chip), total_s);
    run->chamber->has_told = true;
    for (long poll = 0; (double)poll * POLL_S < total_s; poll++) {
        double done_s = (double)poll * POLL_S;

        show_progress(run, (double)NAN, done_s, total_s);
        EPD_TRY(wait_for(run, fmin(POLL_S, total_s - done_s), err));
    }
    return epd_panel_force_temperature(run->panel, run->set_c, err);
}

static epd_status soak_until_steady(const soak *run, double *measured_c, epd_error *err)
{
    const epd_soak_options *options = &run->options;
    double since_s = 0, low_c = INFINITY, high_c = -INFINITY, now_c;
    bool was_near = false;

    for (;;) {
        EPD_TRY(epd_panel_read_temperature(run->panel, &now_c, err));
        EPD_TRY(epd_panel_power_off(run->panel, NULL, err));

        double now_s = soaked_s(run);
        bool is_near = fabs(now_c - run->set_c) <= options->tolerance_c;
        low_c = fmin(low_c, now_c);
        high_c = fmax(high_c, now_c);
        if (!is_near || !was_near || high_c - low_c > options->steady_c) {
            since_s = now_s;
            low_c = high_c = now_c;
        }
        was_near = is_near;
        if (is_near && now_s - since_s >= options->steady_s) {
            *measured_c = now_c;
            return EPD_OK;
        }
        if (now_s >= options->timeout_s)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "the panel did not settle within %g C of %g C in %g s, and is at %g C: "
                            "check the chamber and its door, or raise timeout_s or tolerance_c",
                            options->tolerance_c, run->set_c, options->timeout_s, now_c);
        show_progress(run, now_c, now_s - since_s, options->steady_s);
        EPD_TRY(wait_for(run, fmin(POLL_S, fmax(options->steady_s / 4, 0.25)), err));
    }
}

static epd_status check_request(const soak *run, epd_error *err)
{
    const epd_soak_options *options = &run->options;
    const double values[] = {options->tolerance_c, options->steady_c, options->steady_s,
                             options->timeout_s, options->soak_s};

    if (!(run->set_c >= EPD_CHAMBER_MIN_C && run->set_c <= EPD_CHAMBER_MAX_C))
        return EPD_FAIL(err, EPD_ERR_INPUT, "a chamber cannot be set to %g C: use %d to %d",
                        run->set_c, EPD_CHAMBER_MIN_C, EPD_CHAMBER_MAX_C);
    for (size_t i = 0; i < EPD_COUNT(values); i++) {
        if (!(values[i] >= 0 && values[i] <= LONGEST_S))
            return EPD_FAIL(err, EPD_ERR_INPUT, "a soak's option cannot be %g: use 0 to %.0f",
                            values[i], LONGEST_S);
    }
    if (options->steady_s > options->timeout_s)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the panel cannot be steady for %g s within %g s: lower steady_s, or raise "
                        "timeout_s",
                        options->steady_s, options->timeout_s);
    return EPD_OK;
}

static epd_status set_chamber(soak *run, epd_error *err)
{
    epd_chamber *chamber = run->chamber;

    EPD_TRY(epd_panel_power_off(run->panel, NULL, err));
    if (epd_bench_is_simulated(chamber->bench)) {
        run->from_c = epd_sim_temperature_c(epd_bench_sim(chamber->bench, err));
        run->start_s = epd_bench_elapsed_s(chamber->bench);
        EPD_TRY(move_virtual_panel(run, err));
    }
    if (chamber->set)
        EPD_TRY(chamber->set(chamber->user, run->set_c, err));
    run->start_s = epd_bench_elapsed_s(chamber->bench);
    return epd_panel_power_off(run->panel, NULL, err); /* a hook may have used the panel */
}

epd_status epd_chamber_go_to(epd_chamber *chamber, double celsius, const epd_soak_options *options,
                             double *measured_c, epd_error *err)
{
    soak run = {.chamber = chamber,
                .options = options ? *options : epd_soak_options_default(),
                .set_c = celsius};

    *measured_c = (double)NAN;
    EPD_TRY(check_request(&run, err));
    run.panel = epd_bench_panel(chamber->bench, err);
    if (!run.panel)
        return err->status;

    bool has_sensor = epd_chip_has(&run.panel->chip, EPD_OP_INTERNAL_SENSOR);
    if (has_sensor && !isnan(run.panel->chip.forced_temperature_c))
        epd_console_notice(epd_bench_console(chamber->bench),
                           "the controller is still told %g C, whatever the chamber does: leave "
                           "--temperature out to let it follow its sensor",
                           run.panel->chip.forced_temperature_c);
    EPD_TRY(set_chamber(&run, err));
    epd_status status =
        has_sensor ? soak_until_steady(&run, measured_c, err) : soak_blind(&run, err);
    double total_s = has_sensor ? run.options.steady_s : run.options.soak_s;
    show_progress(&run, *measured_c, total_s, total_s);
    return status;
}

/* From a spec such as command:set-oven to a chamber */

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
        chamber->lag_s = lag_s;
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
