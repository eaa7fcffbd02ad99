#include "wave/lint/coverage.h"

#include <math.h>

#include "epdlab/wave_lint.h"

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
