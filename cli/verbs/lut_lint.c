/* epdlab lut lint: what is wrong with a waveform, or with a set of them. */
#include "epdlab/wave_lint.h"

#include "cli.h"
#include "output.h"
#include "wave_file.h"

#define MAX_FILES 256
#define MAX_TIMEOUT_MS 3600000

typedef struct {
    epd_wave_options reading;
    epd_wave_lint_options limits;
    epd_wave *waves[MAX_FILES];
    epd_findings *findings;
} lint_job;

static epd_status list_rules(cli_call *call, epd_error *err)
{
    json_t *rules = epd_wave_lint_rules_json();

    EPD_TRY(cli_set_result(call, rules, err));
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const json_t *rule = json_array_get(rules, i);

        cli_print("%-20s %-8s %s\n", cli_json_text(rule, "rule"), cli_json_text(rule, "severity"),
                  cli_json_text(rule, "summary"));
    }
    return EPD_OK;
}

/* A table that is not the panel's is read for its own controller, so that it becomes a finding. */
static epd_wave *open_wave(const cli_call *call, const lint_job *job, const char *name,
                           epd_error *err)
{
    const epd_profile *profile = job->limits.profile;
    epd_error alone;

    if (!profile)
        return epd_wave_load(name, &job->reading, call->console, err);
    epd_wave *wave = epd_profile_load_wave(profile, name, &job->reading, call->console, err);

    return wave ? wave : epd_wave_load(name, &job->reading, call->console, &alone);
}

static epd_status lint_files(cli_call *call, lint_job *job, epd_error *err)
{
    size_t count = call->argument_count;

    for (size_t i = 0; i < count; i++) {
        job->waves[i] = open_wave(call, job, call->arguments[i], err);
        if (!job->waves[i])
            return err->status;
    }
    EPD_TRY(count == 1 ? epd_wave_lint(job->waves[0], &job->limits, job->findings, err)
                       : epd_wave_lint_set((const epd_wave *const *)job->waves, call->arguments,
                                           count, &job->limits, job->findings, err));
    EPD_TRY(
        cli_set_result(call, json_pack("{so}", "findings", epd_findings_json(job->findings)), err));
    cli_print_findings(job->findings);
    return cli_judge_findings(job->findings, count > 1 ? "the set" : call->arguments[0], err);
}

static epd_status lint_for_panel(cli_call *call, const cli_wave_file *panel, epd_error *err)
{
    lint_job job = {.limits = {.profile = panel->profile, .gates = panel->gates}};

    EPD_TRY(cli_wave_options(call, &job.reading, err));
    EPD_TRY(cli_number(call, "timeout-ms", 1, MAX_TIMEOUT_MS, &job.limits.timeout_ms, err));
    job.findings = epd_findings_new(err);
    epd_status status = job.findings ? lint_files(call, &job, err) : err->status;

    for (size_t i = 0; i < call->argument_count; i++)
        epd_wave_free(job.waves[i]);
    epd_findings_free(job.findings);
    return status;
}

static epd_status run(cli_call *call, epd_error *err)
{
    if (cli_flag(call, "rules") == (call->argument_count > 0))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "give waveform files to check, or --rules alone to list the rules");
    if (cli_flag(call, "rules"))
        return list_rules(call, err);
    return cli_with_wave_panel(call, lint_for_panel, err);
}

static const cli_option options[] = {
    {"timeout-ms", "MS", "how long your driver waits for BUSY"},
    {"rules", NULL, "list the rules, each with its worst severity"},
    {0},
};

const cli_verb cli_verb_lut_lint = {
    .name = "lut lint",
    .arguments = "FILE...",
    .max_arguments = MAX_FILES,
    .summary = "Check waveforms for DC imbalance and other mistakes",
    .description = "Exits with 1 if a finding is an error. With --panel the limits are that "
                   "panel's. Several files that state their temperature_c are also checked for "
                   "temperatures that none covers. A .lut file can waive a rule, with a reason.",
    .example = "epdlab lut lint fast --panel GDEH0213D30LT\n"
               "epdlab lut lint cold.lut room.lut --panel GDEW0213Z16 --timeout-ms 20000",
    .options = options,
    .groups = {&cli_waveform_options, &cli_wave_panel_options},
    .run = run,
};
