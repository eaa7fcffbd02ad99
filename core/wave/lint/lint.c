/* Checks one waveform against the rules, and applies its waivers. */
#include "wave/lint/lint.h"

#include <math.h>
#include <sha2.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "wave/model/registers.h"
#include "wave/model/setting.h"

/* The rules about bytes: the lengths of registers, and the codes in them. */

static void check_code(epd_lint *lint, epd_setting setting, unsigned code, const char *place)
{
    const epd_codec *codec = lint->wave->codec;
    const char *key = epd_setting_describe(setting)->key;
    unsigned bits = codec->field_bits[setting];

    if (bits && code >> bits)
        epd_lint_report(lint, EPD_LINT_CODE_TOO_WIDE, EPD_SEVERITY_WARNING, place,
                        "code 0x%02X does not fit the %u bits of its field, so the %s probably "
                        "takes 0x%02X: write what you mean",
                        code, bits, epd_chip_name(codec->chip), code & ((1U << bits) - 1));
    else if (!epd_setting_has_values(codec, setting))
        epd_lint_report(lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_NOTE, place,
                        "the %s's datasheet explains none of its codes, so 0x%02X is not checked",
                        epd_chip_name(codec->chip), code);
    else if (isnan(codec->scales[setting].value(code)))
        epd_lint_report(lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_WARNING, place,
                        "the %s's datasheet does not list code 0x%02X: give %s as a number, or "
                        "measure what the code does",
                        epd_chip_name(codec->chip), code, key);
}

static void check_group_rates(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    bool seen[UINT8_MAX + 1] = {false};

    for (size_t g = 0; g < wave->codec->groups[0]; g++) {
        char place[48];

        if (!epd_group_frames(&wave->rows[0].groups[g]) || seen[wave->group_rates[g]])
            continue;
        seen[wave->group_rates[g]] = true;
        epd_format(place, sizeof(place), "frame_hz of group %zu", g + 1);
        check_code(lint, EPD_SETTING_FRAME_RATE, wave->group_rates[g], place);
    }
}

static void check_codes(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];
    bool per_group = wave->codec->clock == EPD_CLOCK_PER_GROUP;

    for (int i = 0; i < EPD_SETTINGS; i++) {
        epd_setting setting = (epd_setting)i;

        if (setting == EPD_SETTING_FRAME_RATE && per_group)
            check_group_rates(lint);
        else if (wave->stated[i] && wave->codec->scales[i].value)
            check_code(lint, setting, wave->codes[i], epd_setting_describe(setting)->key);
    }
}

static bool has_surplus(const epd_layout *layout, const epd_raw *raw)
{
    for (size_t i = layout->size; i < EPD_REGISTER_MAX_BYTES; i++)
        if (raw->bits[i])
            return true;
    return false;
}

static bool is_in_use(const epd_lint *lint, const epd_layout *layout)
{
    for (size_t i = 0; layout->role == EPD_ROLE_TABLE && i < lint->row_count; i++)
        if (lint->rows[i].slot == layout->slot)
            return lint->rows[i].omitted != EPD_OMITTED_EMPTY;
    return layout->role != EPD_ROLE_GATES;
}

static void check_length(epd_lint *lint, const epd_layout *layout, const epd_raw *raw)
{
    const epd_codec *codec = lint->wave->codec;
    bool table = layout->role == EPD_ROLE_TABLE;
    bool whole_groups =
        codec->group_bytes && (raw->length / codec->group_bytes >= codec->groups[layout->slot] ||
                               raw->length % codec->group_bytes == 0);
    epd_severity severity = EPD_SEVERITY_NOTE;
    const char *effect = "a driver must pad it, or the rest keeps what it held";
    char place[32];

    if (raw->length == layout->size ||
        (table && codec->groups_without_red &&
         raw->length == epd_wave_group_limit(lint->wave, layout->slot) * codec->group_bytes))
        return;
    if (has_surplus(layout, raw)) {
        severity = table ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING;
        effect = "the rest is lost, so check which controller it was written for";
    } else if (raw->length > layout->size) {
        effect = "the rest are zeros, which can go";
    } else if (table && (!raw->length || !whole_groups)) {
        severity = EPD_SEVERITY_WARNING;
        effect = raw->length ? "it stops inside a group, so check for a missing byte"
                             : "the table is missing, so its row is empty";
    }
    epd_format(place, sizeof(place), "register 0x%02X", layout->opcode);
    epd_lint_report(lint, EPD_LINT_TABLE_LENGTH, severity, place,
                    "has %u bytes, and the %s takes %u: %s", raw->length,
                    epd_chip_name(codec->chip), layout->size, effect);
}

static void check_registers(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];
    double vcom_v = epd_wave_setting(wave, EPD_SETTING_VCOM);
    double high_v = epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
    double red_v = epd_wave_setting(wave, EPD_SETTING_SOURCE_RED);

    check_codes(lint);
    if (wave->codec->red_within_high && red_v > high_v + 0.01)
        epd_lint_report(
            lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_WARNING, "source_red_v",
            "is %s V, and the %s's datasheet allows no more than source_high_v, %s V: lower it",
            EPD_LINT_NUMBER(red_v, 2), epd_chip_name(wave->codec->chip),
            EPD_LINT_NUMBER(high_v, 2));
    if (wave->codec->doubtful_vcom_v && vcom_v < wave->codec->doubtful_vcom_v - 0.01)
        epd_lint_report(lint, EPD_LINT_VCOM, EPD_SEVERITY_WARNING, "vcom_v",
                        "%s V is more than panels need: the %s's steps are larger than other "
                        "controllers', so check that its code is not from one of those",
                        EPD_LINT_NUMBER(vcom_v, 2), epd_chip_name(wave->codec->chip));
    for (size_t i = 0; i < wave->codec->register_count; i++)
        if (wave->raw[i].odd_length && is_in_use(lint, &wave->codec->registers[i]))
            check_length(lint, &wave->codec->registers[i], &wave->raw[i]);
}

/* The rules that hold a waveform against a panel's profile, and against the clock. */

/* Half a step of the finest rail. */
#define RAIL_MARGIN_V 0.05

/* Panels of one type differ by a few tenths of a volt. */
#define VCOM_MARGIN_V 0.5

/* Factory waveforms take up to three times as long at 0 C as at 40 C, so about twice as long as at
 * room temperature. */
#define COLD_C 0
#define COLD_SLOWDOWN 2

#define LEAST_OTP_TIMEOUT_MS 30000
/* Over the specified update time, which is that of a warm panel. */
#define OTP_TIMEOUT_MARGIN 5

double epd_lint_default_timeout_ms(const epd_profile *profile)
{
    double update_ms = profile ? fmax(profile->update_ms.typical, profile->update_ms.max) : 0;

    return fmax(LEAST_OTP_TIMEOUT_MS, OTP_TIMEOUT_MARGIN * update_ms);
}

static bool writes(const epd_wave *wave, const epd_layout *layout)
{
    for (size_t i = 0; i < layout->size; i++)
        if (wave->stated[layout->settings[i]])
            return true;
    return false;
}

/* Gives the waveform the profile's set-up values, in every register that it leaves unwritten. */
static void apply_setup(epd_wave *wave, const epd_profile *profile)
{
    for (size_t i = profile->setup_count; i-- > 0;) {
        const epd_setup_command *command = &profile->setup[i];
        const epd_layout *layout = epd_codec_layout(wave->codec, command->opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS && !writes(wave, layout))
            epd_wave_take_register(wave, layout, command->bytes, command->count);
    }
}

epd_wave epd_wave_as_run(const epd_wave *wave, const epd_profile *profile)
{
    epd_wave as_run = *wave;

    if (profile && profile->chip == epd_wave_chip(wave))
        apply_setup(&as_run, profile);
    return as_run;
}

static void check_chip(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    epd_chip_id chip = epd_wave_chip(lint->wave);
    bool revision = chip == epd_chip_other_revision(profile->chip);

    epd_lint_report(lint, EPD_LINT_WRONG_CHIP, EPD_SEVERITY_ERROR, NULL,
                    "it is for the %s, and the %s has the %s: convert it with `lut export --to "
                    "%s`%s",
                    epd_chip_name(chip), profile->name, epd_chip_name(profile->chip),
                    epd_chip_name(profile->chip),
                    revision ? ", or pass --chip if this panel has that revision" : "");
}

static void check_rails(epd_lint *lint)
{
    static const epd_setting rails[] = {EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                        EPD_SETTING_SOURCE_RED, EPD_SETTING_GATE,
                                        EPD_SETTING_GATE_LOW};
    const epd_profile *profile = lint->options.profile;
    epd_wave setup;

    epd_wave_init(&setup, lint->wave->codec);
    apply_setup(&setup, profile);
    for (size_t i = 0; i < EPD_COUNT(rails); i++) {
        double volts = epd_wave_setting(lint->wave, rails[i]);
        double limit = epd_wave_setting(&setup, rails[i]);

        if (setup.stated[rails[i]] && fabs(volts) > fabs(limit) + RAIL_MARGIN_V)
            epd_lint_report(
                lint, EPD_LINT_RAIL, EPD_SEVERITY_WARNING, epd_setting_describe(rails[i])->key,
                "is %s V, and the %s's profile sets %s V: check that the glass takes it",
                EPD_LINT_NUMBER(volts, 2), profile->name, EPD_LINT_NUMBER(limit, 2));
    }
}

static void check_vcom(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    double volts = epd_wave_setting(lint->wave, EPD_SETTING_VCOM);

    if (lint->given[0]->stated[EPD_SETTING_VCOM] && fabs(volts - profile->vcom_v) > VCOM_MARGIN_V)
        epd_lint_report(lint, EPD_LINT_VCOM, EPD_SEVERITY_WARNING, "vcom_v",
                        "is %s V, and the %s's is %s V; the difference is DC on every pixel: "
                        "remove it, or measure with `vcom sense`",
                        EPD_LINT_NUMBER(volts, 2), profile->name,
                        EPD_LINT_NUMBER(profile->vcom_v, 2));
}

static void check_panel(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;

    if (epd_wave_chip(wave) != profile->chip) {
        check_chip(lint);
    } else {
        check_rails(lint);
        check_vcom(lint);
    }
    if (wave->colours == EPD_COLOURS_BWR && !profile->red)
        epd_lint_report(lint, EPD_LINT_NO_RED, EPD_SEVERITY_ERROR, NULL,
                        "it drives red, and the %s has none: use a bw waveform", profile->name);
    if (wave->min_c > profile->temperature_c.max || wave->max_c < profile->temperature_c.min)
        epd_lint_report(lint, EPD_LINT_TEMPERATURE_OUTSIDE, EPD_SEVERITY_WARNING, "temperature_c",
                        "the %s is not specified for any of these temperatures: check the range",
                        profile->name);
}

/* The product's time-out is known only if the user gave one. */
static void check_timeout(epd_lint *lint, double busy_ms)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;
    bool given = lint->options.timeout_ms > 0;
    double timeout_ms = given ? lint->options.timeout_ms : epd_lint_default_timeout_ms(profile);
    bool for_all = isinf(wave->min_c) && isinf(wave->max_c);
    bool gets_cold = !profile || !(profile->temperature_c.min > COLD_C);
    const char *busy_s = EPD_LINT_NUMBER(busy_ms / 1000, 2);
    const char *timeout_s = EPD_LINT_NUMBER(timeout_ms / 1000, 2);

    if (busy_ms > timeout_ms)
        epd_lint_report(lint,
                        wave->max_c < EPD_LINT_ROOM_C ? EPD_LINT_COLD_TIMEOUT : EPD_LINT_TIMEOUT,
                        given ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, and the time-out is %s s: shorten it, or wait longer",
                        busy_s, timeout_s);
    else if (for_all && gets_cold && COLD_SLOWDOWN * busy_ms > timeout_ms)
        epd_lint_report(lint, EPD_LINT_COLD_TIMEOUT, EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, so one for %d C would take about %s s, and the time-out "
                        "is %s s: wait longer, or state its temperature_c",
                        busy_s, COLD_C, EPD_LINT_NUMBER(COLD_SLOWDOWN * busy_ms / 1000, 2),
                        timeout_s);
}

static void check_time(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;
    const char *why = NULL;
    double busy_ms = epd_wave_busy_ms(wave, lint->options.gates, &why);
    bool for_room = wave->min_c <= EPD_LINT_ROOM_C && wave->max_c >= EPD_LINT_ROOM_C;

    if (isnan(busy_ms) && lint->options.timeout_ms > 0)
        epd_lint_report(lint, EPD_LINT_TIMEOUT, EPD_SEVERITY_NOTE, NULL,
                        "the time-out was not checked, because %s", why);
    check_timeout(lint, busy_ms);
    if (profile && for_room && busy_ms > profile->update_ms.max)
        epd_lint_report(lint, EPD_LINT_UPDATE_TIME, EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, and the %s is specified for %s s at most: shorten it",
                        EPD_LINT_NUMBER(busy_ms / 1000, 2), profile->name,
                        EPD_LINT_NUMBER(profile->update_ms.max / 1000, 2));
}

static const char *waiver_of(const epd_lint *lint, epd_lint_rule rule)
{
    const char *reason = NULL;

    for (size_t i = 0; i < lint->given_count && !reason; i++)
        reason = epd_lint_waiver_reason(lint->given[i], rule);
    return reason;
}

void epd_lint_mark(epd_lint *lint, unsigned slot, size_t group, size_t phase)
{
    lint->marks.phases[slot] |= UINT64_C(1) << (EPD_MAX_PHASES * group + phase);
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
    if (lint->marked)
        epd_buffer_add(lint->marked, &lint->marks, sizeof(lint->marks));
    lint->marks = (epd_lint_marks){0};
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

epd_status epd_wave_lint_marked(const epd_wave *wave, const epd_wave_lint_options *options,
                                epd_findings *findings, epd_buffer *marked, epd_error *err)
{
    epd_wave as_run = epd_wave_as_run(wave, options ? options->profile : NULL);
    epd_lint lint = {.given = &wave,
                     .given_count = 1,
                     .wave = &as_run,
                     .findings = findings,
                     .marked = marked,
                     .err = err};

    if (options)
        lint.options = *options;
    const epd_profile *profile = lint.options.profile;

    if (profile && !lint.options.gates)
        lint.options.gates = profile->height;
    lint.row_count = epd_wave_meanings(wave, lint.rows);
    if (profile)
        check_panel(&lint);
    epd_lint_check_balance(&lint);
    epd_lint_check_rows(&lint);
    check_registers(&lint);
    check_time(&lint);
    check_waivers(&lint);
    return lint.status;
}

epd_status epd_wave_lint(const epd_wave *wave, const epd_wave_lint_options *options,
                         epd_findings *findings, epd_error *err)
{
    return epd_wave_lint_marked(wave, options, findings, NULL, err);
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
