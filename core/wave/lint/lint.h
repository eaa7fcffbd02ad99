/* The lint rules, and one run of them. */
#ifndef EPD_WAVE_LINT_H
#define EPD_WAVE_LINT_H

#include "base/buffer.h"
#include "base/common.h"
#include "base/data/data.h"
#include "epdlab/text.h"
#include "epdlab/wave_lint.h"
#include "wave/model/codec.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

typedef enum {
    EPD_LINT_DC_BALANCE,
    EPD_LINT_RED_BALANCE,
    EPD_LINT_EMPTY,
    EPD_LINT_LAST_FRAME,
    EPD_LINT_DEAD_GROUPS,
    EPD_LINT_UNEQUAL_ROWS,
    EPD_LINT_TABLE_LENGTH,
    EPD_LINT_CODE_OFF_TABLE,
    EPD_LINT_CODE_TOO_WIDE,
    EPD_LINT_UNDEFINED_LEVEL,
    EPD_LINT_WRONG_CHIP,
    EPD_LINT_NO_RED,
    EPD_LINT_RAIL,
    EPD_LINT_VCOM,
    EPD_LINT_UPDATE_TIME,
    EPD_LINT_TIMEOUT,
    EPD_LINT_COLD_TIMEOUT,
    EPD_LINT_TEMPERATURE_OUTSIDE,
    EPD_LINT_TEMPERATURE_GAP,
    EPD_LINT_TEMPERATURE_OVERLAP,
    EPD_LINT_UNUSED_WAIVER,
    EPD_LINT_RULES,
} epd_lint_rule;

/* What a rule needs before it can find anything. */
typedef enum {
    EPD_LINT_NEEDS_WAVE,
    EPD_LINT_NEEDS_PANEL,
    EPD_LINT_NEEDS_SET,
} epd_lint_need;

typedef struct {
    const char *name;
    epd_severity worst;
    epd_lint_need needs;
    const char *summary;
} epd_lint_rule_info;

const epd_lint_rule_info *epd_lint_describe(epd_lint_rule rule);

/* NULL unless the waveform waives the rule. */
const char *epd_lint_waiver_reason(const epd_wave *wave, epd_lint_rule rule);

/* The .lut keys `waivers` and `temperature_c`. The writer returns false for lack of memory. */
void epd_lint_read_keys(const epd_fields *top, epd_wave *wave);
bool epd_lint_write_keys(const epd_wave *wave, json_t *top);

#define EPD_LINT_IDENTITY_SIZE 32

/* A digest of all that decides whether the waveform has an error. */
void epd_lint_identity(const epd_wave *wave, uint8_t identity[EPD_LINT_IDENTITY_SIZE]);

/* The phases that a finding is about: for each row, bit EPD_MAX_PHASES x group + phase. */
typedef struct {
    uint64_t phases[EPD_SLOTS];
} epd_lint_marks;

/* One run. The first failure to add a finding sticks in `status`. */
typedef struct {
    const epd_wave *const *given; /* whose waivers count */
    size_t given_count;
    const epd_wave *wave; /* as the panel would run it */
    epd_meaning rows[EPD_SLOTS];
    size_t row_count;
    epd_wave_lint_options options;
    bool fired[EPD_LINT_RULES];
    epd_findings *findings;
    epd_lint_marks marks; /* of the next finding */
    epd_buffer *marked;   /* gets those of each finding; may be NULL */
    epd_status status;
    epd_error *err;
} epd_lint;

/* `place` may be NULL. */
void epd_lint_report(epd_lint *lint, epd_lint_rule rule, epd_severity severity, const char *place,
                     const char *format, ...) EPD_PRINTF(5, 6);

/* Adds a phase to those that the next finding is about. */
void epd_lint_mark(epd_lint *lint, unsigned slot, size_t group, size_t phase);

void epd_lint_check_balance(epd_lint *lint);
void epd_lint_check_rows(epd_lint *lint);

/* A number as text that lives to the end of the block. */
#define EPD_LINT_NUMBER(value, decimals)                                                           \
    epd_number_format((char[EPD_NUMBER_SIZE]){0}, (value), (decimals))

/* The temperature at which specifications give their figures. */
#define EPD_LINT_ROOM_C 25

/* How long epdlab itself waits for a refresh from OTP. `profile` may be NULL. */
double epd_lint_default_timeout_ms(const epd_profile *profile);

/* As epd_wave_lint(), and adds an epd_lint_marks to `marked` for each finding. */
epd_status epd_wave_lint_marked(const epd_wave *wave, const epd_wave_lint_options *options,
                                epd_findings *findings, epd_buffer *marked, epd_error *err);

/* With the profile's set-up in every register that the waveform leaves unwritten. The profile may
 * be NULL, or that of another controller, and then changes nothing. */
epd_wave epd_wave_as_run(const epd_wave *wave, const epd_profile *profile);

/* The gaps and overlaps of epd_wave_lint_set(), alone. */
epd_status epd_wave_lint_coverage(const epd_wave *const *waves, size_t count,
                                  const epd_wave_lint_options *options, epd_findings *findings,
                                  epd_error *err);

#endif
