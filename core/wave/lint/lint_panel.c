/* The rules that hold a waveform against a panel's profile, and against the clock. */
#include <math.h>

#include "wave/lint/lint.h"
#include "wave/model/registers.h"
#include "wave/model/setting.h"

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

void epd_lint_apply_setup(epd_wave *wave, const epd_profile *profile)
{
    for (size_t i = profile->setup_count; i-- > 0;) {
        const epd_setup_command *command = &profile->setup[i];
        const epd_layout *layout = epd_codec_layout(wave->codec, command->opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS && !writes(wave, layout))
            epd_wave_take_register(wave, layout, command->bytes, command->count);
    }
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
    epd_lint_apply_setup(&setup, profile);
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

void epd_lint_panel(epd_lint *lint)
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

/* Only a time-out that the user gave is known to be the product's. */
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

void epd_lint_time(epd_lint *lint)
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
