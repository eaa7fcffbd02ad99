/* Checks waveforms for the mistakes that people make. docs/waveforms.md explains each rule. */
#ifndef EPDLAB_WAVE_LINT_H
#define EPDLAB_WAVE_LINT_H

#include "epdlab/finding.h"
#include "epdlab/profile.h"
#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* Zero is unspecified, and a NULL pointer specifies nothing. */
typedef struct {
    const epd_profile *profile; /* gives the controller, the gates and the limits */
    unsigned gates;             /* instead of the profile's, or else the waveform's */
    double timeout_ms;          /* how long the product's driver waits for BUSY */
    const char *label;          /* such as the file's name; leads each finding's place */
} epd_wave_lint_options;

/* Adds what is wrong with the waveform to `findings`, and fails only for lack of memory. A finding
 * that the waveform waives is added as a note, with the reason. */
epd_status epd_wave_lint(const epd_wave *wave, const epd_wave_lint_options *options,
                         epd_findings *findings, epd_error *err);

/* Likewise for each of a set that shares out a panel's temperatures, and then for the gaps and
 * overlaps among their ranges, where a waiver in any of them counts. `labels` lead the places of
 * each one's findings; with NULL, their names do. */
epd_status epd_wave_lint_set(const epd_wave *const *waves, const char *const *labels, size_t count,
                             const epd_wave_lint_options *options, epd_findings *findings,
                             epd_error *err);

/* Every rule, as an array of objects with `rule`, `severity` (its worst) and `summary`. */
struct json_t *epd_wave_lint_rules_json(void);

/* Accepts what a rule finds in this waveform. Replaces an earlier waiver of the same rule. */
epd_status epd_wave_waive(epd_wave *wave, const char *rule, const char *reason, epd_error *err);

/* The temperatures that the waveform is for; an open end is infinite. False if both are. */
bool epd_wave_temperature_range(const epd_wave *wave, double *min_c, double *max_c);

EPD_END_DECLS
#endif
