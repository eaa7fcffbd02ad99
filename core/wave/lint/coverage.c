#include "wave/lint/coverage.h"

#include <math.h>

#include "base/common.h"
#include "epdlab/wave_lint.h"
#include "wave/lint/lint.h"

#define NONE SIZE_MAX

static bool comes_before(const epd_coverage *coverage, size_t a, size_t b)
{
    double first = coverage->waves[a]->min_c, second = coverage->waves[b]->min_c;

    return first < second || (first == second && a < b);
}

/* From cold to hot, by where they start. */
static size_t next_after(const epd_coverage *coverage, epd_kind kind, size_t last)
{
    size_t next = NONE;
    double min_c, max_c;

    for (size_t i = 0; i < coverage->count; i++) {
        const epd_wave *wave = coverage->waves[i];

        if (wave->kind != kind ||
            (coverage->ranged_only && !epd_wave_temperature_range(wave, &min_c, &max_c)))
            continue;
        if ((last == NONE || comes_before(coverage, last, i)) &&
            (next == NONE || comes_before(coverage, i, next)))
            next = i;
    }
    return next;
}

static void check_kind(const epd_coverage *coverage, epd_kind kind, double min_c, double max_c)
{
    const epd_wave *const *waves = coverage->waves;
    size_t coldest = next_after(coverage, kind, NONE), hottest = coldest;

    if (coldest == NONE)
        return;
    if (waves[coldest]->min_c > min_c)
        coverage->report(coverage->user,
                         &(epd_coverage_fault){EPD_COVERAGE_COLD_END, min_c, waves[coldest]->min_c,
                                               true, coldest});
    for (size_t i = coldest; (i = next_after(coverage, kind, i)) != NONE;) {
        double covered = waves[hottest]->max_c, start = waves[i]->min_c;
        epd_coverage_fault fault = {
            start > covered ? EPD_COVERAGE_GAP : EPD_COVERAGE_OVERLAP, fmin(covered, start),
            fmin(fmax(covered, start), waves[i]->max_c), .wave = i, .other = hottest};

        fault.operating = !(fault.to_c < min_c || fault.from_c >= max_c);
        if (start != covered)
            coverage->report(coverage->user, &fault);
        if (waves[i]->max_c > covered)
            hottest = i;
    }
    if (waves[hottest]->max_c < max_c)
        coverage->report(coverage->user,
                         &(epd_coverage_fault){EPD_COVERAGE_HOT_END, waves[hottest]->max_c, max_c,
                                               true, hottest});
}

void epd_coverage_check(const epd_coverage *coverage)
{
    const epd_profile *profile = coverage->profile;
    double min_c = profile ? profile->temperature_c.min : NAN;
    double max_c = profile ? profile->temperature_c.max : NAN;

    check_kind(coverage, EPD_KIND_ABSOLUTE, min_c, max_c);
    check_kind(coverage, EPD_KIND_DIFFERENTIAL, min_c, max_c);
}

/* The rules about a set of waveforms that share out the temperatures. */

static bool has_range(const epd_wave *wave)
{
    return isfinite(wave->min_c) || isfinite(wave->max_c);
}

static const char *bound_text(char text[EPD_NUMBER_SIZE], double celsius)
{
    return isinf(celsius) ? "any" : epd_number_format(text, celsius, 4);
}

/* Only a warning: two files may cover the same temperatures. */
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

epd_status epd_wave_lint_set(const epd_wave *const *waves, const char *const *labels, size_t count,
                             const epd_wave_lint_options *options, epd_findings *findings,
                             epd_error *err)
{
    for (size_t i = 0; i < count; i++) {
        epd_wave_lint_options labelled = options ? *options : (epd_wave_lint_options){0};
        const char *name = epd_wave_name(waves[i]);
        char numbered[32];

        epd_format(numbered, sizeof numbered, "waveform %zu", i + 1);
        labelled.label = labels ? labels[i] : name[0] ? name : numbered;
        EPD_TRY(epd_wave_lint(waves[i], &labelled, findings, err));
    }
    return epd_wave_lint_coverage(waves, count, options, findings, err);
}
