/* The rules about a set of waveforms that share out the temperatures. */
#include <math.h>

#include "wave/lint/coverage.h"
#include "wave/lint/lint.h"

static bool has_range(const epd_wave *wave)
{
    return isfinite(wave->min_c) || isfinite(wave->max_c);
}

static const char *bound_text(char text[EPD_NUMBER_SIZE], double celsius)
{
    return isinf(celsius) ? "any" : epd_number_format(text, celsius, 4);
}

/* Files may be alternatives for one range, which a recipe's ranges cannot be: so only a warning. */
static void report(void *user, const epd_coverage_fault *fault)
{
    epd_lint *lint = user;
    const epd_wave *wave = lint->given[fault->wave];
    char from[EPD_NUMBER_SIZE], to[EPD_NUMBER_SIZE];

    if (fault->kind == EPD_COVERAGE_OVERLAP)
        epd_lint_report(lint, EPD_LINT_TEMPERATURE_OVERLAP, EPD_SEVERITY_WARNING, NULL,
                        "waveforms %zu (%s) and %zu (%s) both cover %s to %s C: end one where the "
                        "other starts",
                        fault->other + 1, lint->given[fault->other]->name, fault->wave + 1,
                        wave->name, bound_text(from, fault->from_c), bound_text(to, fault->to_c));
    else
        epd_lint_report(lint, EPD_LINT_TEMPERATURE_GAP,
                        fault->operating ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, NULL,
                        "no %swaveform covers %s to %s C: add one, or widen a neighbour's "
                        "temperature_c",
                        wave->kind == EPD_KIND_DIFFERENTIAL ? "differential " : "",
                        bound_text(from, fault->from_c), bound_text(to, fault->to_c));
}

epd_status epd_wave_lint_coverage(const epd_wave *const *waves, size_t count,
                                  const epd_wave_lint_options *options, epd_findings *findings,
                                  epd_error *err)
{
    epd_lint lint = {.given = waves, .given_count = count, .findings = findings, .err = err};
    size_t ranged = 0;

    if (options)
        lint.options = *options;
    epd_coverage_check(&(epd_coverage){waves, count, lint.options.profile, true, report, &lint});
    for (size_t i = 0; i < count; i++)
        ranged += has_range(waves[i]);
    /* Where none has a range, each serves every temperature. */
    for (size_t i = 0; i < count && ranged; i++)
        if (!has_range(waves[i]))
            epd_lint_report(&lint, EPD_LINT_TEMPERATURE_GAP, EPD_SEVERITY_NOTE, NULL,
                            "waveform %zu (%s) states no temperature_c, so it is not counted",
                            i + 1, waves[i]->name);
    return lint.status;
}
