#include "base/common.h"
#include "wave/lint/lint.h"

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
