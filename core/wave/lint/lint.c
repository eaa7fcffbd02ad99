/* Runs the rules, and applies the waivers. */
#include "wave/lint/lint.h"

#include <sha2.h>
#include <stdarg.h>
#include <stdio.h>

static const char *waiver_of(const epd_lint *lint, epd_lint_rule rule)
{
    const char *reason = NULL;

    for (size_t i = 0; i < lint->given_count && !reason; i++)
        reason = epd_lint_waiver_reason(lint->given[i], rule);
    return reason;
}

void epd_lint_report(epd_lint *lint, epd_lint_rule rule, epd_severity severity, const char *place,
                     const char *format, ...)
{
    const char *label = lint->options.label;
    const char *reason = waiver_of(lint, rule);
    char message[640], waived[1280], where[EPD_PATH_SIZE];
    epd_finding finding = {epd_lint_describe(rule)->name, severity, message, label ? label : place};
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    if (label && place) {
        epd_format(where, sizeof(where), "%s: %s", label, place);
        finding.place = where;
    }
    if (reason) {
        epd_format(waived, sizeof(waived), "waived %s (%s): %s", epd_severity_name(severity),
                   reason, message);
        finding.severity = EPD_SEVERITY_NOTE;
        finding.message = waived;
    }
    lint->fired[rule] = true;
    if (lint->status == EPD_OK)
        lint->status = epd_findings_add(lint->findings, &finding, lint->err);
}

/* A rule that this run could not check may still need its waiver in another. */
static void check_waivers(epd_lint *lint)
{
    for (size_t i = 0; i < lint->wave->waiver_count; i++) {
        epd_lint_rule rule = (epd_lint_rule)lint->wave->waivers[i].rule;
        const epd_lint_rule_info *info = epd_lint_describe(rule);
        bool checked = info->needs == EPD_LINT_NEEDS_WAVE ||
                       (info->needs == EPD_LINT_NEEDS_PANEL && lint->options.profile);

        if (checked && !lint->fired[rule])
            epd_lint_report(lint, EPD_LINT_UNUSED_WAIVER, EPD_SEVERITY_NOTE, "waivers",
                            "%s finds nothing: remove its waiver", info->name);
    }
}

epd_status epd_wave_lint(const epd_wave *wave, const epd_wave_lint_options *options,
                         epd_findings *findings, epd_error *err)
{
    epd_wave as_run = *wave;
    epd_lint lint = {
        .given = &wave, .given_count = 1, .wave = &as_run, .findings = findings, .err = err};

    if (options)
        lint.options = *options;
    const epd_profile *profile = lint.options.profile;

    if (profile && !lint.options.gates)
        lint.options.gates = profile->height;
    if (profile && profile->chip == epd_wave_chip(wave))
        epd_lint_apply_setup(&as_run, profile);
    lint.row_count = epd_wave_meanings(wave, lint.rows);
    if (profile)
        epd_lint_panel(&lint);
    epd_lint_balance(&lint);
    epd_lint_rows(&lint);
    epd_lint_registers(&lint);
    epd_lint_time(&lint);
    check_waivers(&lint);
    return lint.status;
}

void epd_lint_identity(const epd_wave *wave, uint8_t identity[EPD_LINT_IDENTITY_SIZE])
{
    const uint8_t mode[] = {(uint8_t)wave->kind, (uint8_t)wave->colours, wave->red_code};
    char hash[65];
    SHA2_CTX context;

    epd_wave_sha256(wave, hash);
    SHA256Init(&context);
    SHA256Update(&context, (const uint8_t *)hash, sizeof(hash));
    SHA256Update(&context, mode, sizeof(mode));
    SHA256Update(&context, (const uint8_t *)wave->raw, sizeof(wave->raw));
    for (size_t i = 0; i < wave->waiver_count; i++)
        SHA256Update(&context, &wave->waivers[i].rule, 1);
    SHA256Final(identity, &context);
}
