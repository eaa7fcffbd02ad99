/* Each rule, with a waveform that trips it and a near neighbour that does not. */
#include "wave/support.h"

#include "epdlab/profile_file.h"
#include "epdlab/wave_export.h"
#include "wave/lint/lint.h"

#define NONE (-1)
#define NOTE EPD_SEVERITY_NOTE
#define WARNING EPD_SEVERITY_WARNING
#define ERROR EPD_SEVERITY_ERROR

#define SSD1680 "chip = 'ssd1680', "
#define UC8151 "chip = 'uc8151', "
#define GROUP(frames, levels) "groups = { { frames = { " frames " }, " levels " } }, "
#define BOTH "black = '-+0', white = '+-0'"
#define CLEAN GROUP("10, 10, 1", BOTH)
#define SECONDS(count) GROUP("24, 24, 2", "times = " #count ", " BOTH)
#define CHANGES(to_white, to_black)                                                                \
    GROUP("50, 50, 1", "black_to_white = '" to_white "', white_to_black = '" to_black "'")
#define RED(levels) "source_red_v = 5, " GROUP("50, 150, 1", "red = '" levels "'")
#define WAIVE(rule) "waivers = { { rule = '" rule "', reason = 'measured' } }, "
#define RANGE(min, max) "temperature_c = { min = " #min ", max = " #max " }, "
#define RAW(entry) "raw = { { register = 0x22, " entry " } }, "
#define Z16 "GDEW0213Z16"

typedef struct {
    const char *rule;
    int severity;
    const char *fires, *passes; /* the keys of a .lut file */
    const char *panel;
    double timeout_ms;
} rule_case;

static const rule_case cases[] = {
    {"dc-balance", NOTE, SSD1680 GROUP("10, 11, 1", BOTH), SSD1680 CLEAN},
    {"dc-balance", WARNING, SSD1680 GROUP("10, 20, 1", BOTH), SSD1680 CLEAN},
    {"dc-balance", ERROR, SSD1680 GROUP("10, 68, 1", BOTH), SSD1680 CLEAN},
    {"dc-balance", ERROR, SSD1680 CHANGES("--0", "000"), SSD1680 CHANGES("--0", "++0")},
    /* 25 frames at 25 Hz carry the charge of 50 at 50 Hz. */
    {"dc-balance", ERROR, SSD1680 "frame_hz = 25, " GROUP("10, 35, 1", BOTH), SSD1680 CLEAN},
    /* Volts count, not frames: 15 frames at -10 V pay for 10 at 15 V. */
    {"dc-balance", WARNING, SSD1680 "source_low_v = -10, " GROUP("30, 30, 1", "black = '-+0'"),
     SSD1680 "source_low_v = -10, " GROUP("15, 10, 1", "black = '-+0'")},
    /* So does time: 20 frames at 100 Hz pay for 10 at 50 Hz. */
    {"dc-balance", WARNING,
     SSD1680 "groups = { { frames = { 20 }, frame_hz = 100, black = '-' }, "
             "{ frames = { 20 }, black = '+' } }",
     SSD1680 "groups = { { frames = { 20 }, frame_hz = 100, black = '-' }, "
             "{ frames = { 10 }, black = '+' } }"},
    /* And VCOM: a source that follows it puts nothing across the film. */
    {"dc-balance", ERROR, SSD1680 GROUP("60, 1", "vcom = '+0'"),
     SSD1680 GROUP("60, 1", "vcom = '+0', black = '+0', white = '+0'")},
    {"red-balance", WARNING, SSD1680 RED("+r0"), SSD1680 RED("-r0")},
    {"empty", ERROR, SSD1680 GROUP("10", "black = '0'"), SSD1680 CLEAN},
    {"last-frame-driven", WARNING, SSD1680 GROUP("10, 10, 0", BOTH), SSD1680 CLEAN},
    {"last-frame-driven", NOTE, UC8151 GROUP("10, 10, 0", BOTH), UC8151 CLEAN},
    {"dead-groups", WARNING, UC8151 "groups = { {}, { frames = { 5, 5, 1 }, " BOTH " } }",
     SSD1680 "groups = { {}, { frames = { 5, 5, 1 }, " BOTH " } }"},
    {"unequal-rows", WARNING,
     UC8151 "rows = { black = { { frames = { 5, 5 }, levels = '-+' } }, "
            "vcom = { { frames = { 9 }, levels = '0' } } }",
     UC8151 CLEAN},
    {"table-length", NOTE, UC8151 CLEAN RAW("length = 6"), UC8151 CLEAN},
    {"table-length", WARNING, UC8151 CLEAN RAW("length = 35"), UC8151 CLEAN RAW("length = 42")},
    {"table-length", ERROR, UC8151 CLEAN RAW("length = 60, byte = 43, bits = 5"), UC8151 CLEAN},
    {"code-off-table", WARNING, SSD1680 CLEAN "frame_hz = { code = 7 }",
     SSD1680 CLEAN "frame_hz = { code = 5 }"},
    {"code-too-wide", WARNING, "chip = 'ssd1675', " CLEAN "line_us = { code = 0x2E }",
     "chip = 'ssd1675', " CLEAN "line_us = { code = 0x0E }"},
    {"undefined-level", WARNING, SSD1680 GROUP("10, 10, 1", BOTH ", vcom = '?00'"),
     UC8151 GROUP("10, 10, 1", BOTH ", vcom = 'z00'")},
    {"wrong-chip", ERROR, "chip = 'uc8151d', " CLEAN, UC8151 CLEAN, Z16},
    {"no-red", ERROR, "chip = 'ssd1675', " RED("-r0"), "chip = 'ssd1675', " CLEAN, "GDEH0213"},
    {"rail-above-panel", WARNING, UC8151 CLEAN "source_red_v = 6",
     UC8151 CLEAN "source_red_v = 4.2", Z16},
    {"vcom-off-panel", WARNING, UC8151 CLEAN "vcom_v = -2", UC8151 CLEAN "vcom_v = -0.8", Z16},
    {"update-time", WARNING, UC8151 SECONDS(16), UC8151 SECONDS(16) RANGE(0, 10), Z16},
    {"timeout", WARNING, SSD1680 SECONDS(31), SSD1680 SECONDS(29)},
    {"timeout", ERROR, SSD1680 SECONDS(11), SSD1680 SECONDS(9), NULL, 10000},
    {"cold-timeout", WARNING, SSD1680 SECONDS(6), SSD1680 SECONDS(4), NULL, 10000},
    {"cold-timeout", ERROR, SSD1680 SECONDS(11) RANGE(0, 10), SSD1680 SECONDS(9) RANGE(0, 10), NULL,
     10000},
    {"temperature-outside", WARNING, UC8151 CLEAN RANGE(45, 60), UC8151 CLEAN RANGE(35, 60), Z16},
    {"dc-balance", NOTE, SSD1680 GROUP("10, 90, 1", BOTH) WAIVE("DC-balance"), SSD1680 CLEAN},
    {"unused-waiver", NOTE, SSD1680 CLEAN WAIVE("empty"), SSD1680 CLEAN WAIVE("no-red")},
};

static const char *write_keys(const char *keys)
{
    char text[2048];

    epd_format(text, sizeof(text), "return { format = 1, %s }", keys);
    return test_write("case.lut", text);
}

static epd_wave *make(const char *keys)
{
    return load(write_keys(keys), (epd_wave_options){0});
}

/* The rule's worst finding in one waveform, or with `count` in a set. */
static int worst(const rule_case *test, const epd_wave *const *waves, size_t count)
{
    epd_error err;
    epd_profile *profile = test->panel ? epd_profile_load(test->panel, &err) : NULL;
    epd_wave_lint_options options = {.profile = profile, .timeout_ms = test->timeout_ms};
    epd_findings *findings = epd_findings_new(&err);
    const epd_finding *finding;
    int severity = NONE;

    assert_ok(count ? epd_wave_lint_coverage(waves, count, &options, findings, &err)
                    : epd_wave_lint(waves[0], &options, findings, &err),
              err);
    for (size_t i = 0; (finding = epd_findings_at(findings, i)); i++)
        if (strcmp(finding->rule, test->rule) == 0)
            severity = EPD_MAX(severity, (int)finding->severity);
    epd_findings_free(findings);
    epd_profile_free(profile);
    return severity;
}

/* By way of a saved file, so that waivers and ranges must survive one. */
static void expect(const rule_case *test, const char *keys, int severity)
{
    epd_wave *wave = through_lut(make(keys));
    int got = worst(test, (const epd_wave *[]){wave}, 0);

    if (got != severity)
        test_fail("%s gives severity %d, not %d, for %s", test->rule, got, severity, keys);
    epd_wave_free(wave);
}

static void each_rule_fires_and_passes(void **state)
{
    (void)state;
    for (int rule = 0; rule < EPD_LINT_RULES; rule++) {
        const epd_lint_rule_info *info = epd_lint_describe((epd_lint_rule)rule);
        int seen = NONE;

        for (const rule_case *test = cases; test < cases + EPD_COUNT(cases); test++) {
            if (strcmp(test->rule, info->name) != 0)
                continue;
            expect(test, test->fires, test->severity);
            expect(test, test->passes, NONE);
            seen = EPD_MAX(seen, test->severity);
        }
        if (info->needs != EPD_LINT_NEEDS_SET)
            assert_int_equal(seen, info->worst);
    }
}

static void sets_cover_the_panel(void **state)
{
    static const struct {
        const char *panel, *first, *second;
        int gap, overlap;
    } sets[] = {
        {Z16, RANGE(20, 40), RANGE(0, 20), NONE, NONE},
        {Z16, "temperature_c = { max = 20 }", "temperature_c = { min = 20 }", NONE, NONE},
        {Z16, RANGE(0, 15), RANGE(20, 40), ERROR, NONE},
        {Z16, RANGE(0, 19), RANGE(20, 40), ERROR, NONE},
        {Z16, RANGE(5, 20), RANGE(20, 40), ERROR, NONE},
        {Z16, RANGE(0, 20), RANGE(20, 35), ERROR, NONE},
        {Z16, RANGE(0, 40), RANGE(50, 60), WARNING, NONE},
        {Z16, RANGE(0, 40), RANGE(10, 20), NONE, WARNING},
        {Z16, RANGE(0, 40), "", NOTE, NONE},
        {Z16, "", "", NONE, NONE},
        {Z16, RANGE(0, 15), RANGE(20, 40) WAIVE("temperature-gap"), NOTE, NONE},
        {NULL, RANGE(5, 20), RANGE(20, 35), NONE, NONE},
        {NULL, RANGE(5, 10), RANGE(20, 35), ERROR, NONE},
    };

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(sets); i++) {
        rule_case gap = {"temperature-gap", .panel = sets[i].panel};
        rule_case overlap = {"temperature-overlap", .panel = sets[i].panel};
        epd_wave *waves[2];

        for (size_t k = 0; k < 2; k++) {
            char keys[512];

            epd_format(keys, sizeof(keys), UC8151 CLEAN "%s", k ? sets[i].second : sets[i].first);
            waves[k] = through_lut(make(keys));
        }
        if (worst(&gap, (const epd_wave *const *)waves, 2) != sets[i].gap ||
            worst(&overlap, (const epd_wave *const *)waves, 2) != sets[i].overlap)
            test_fail("misjudged %s and %s", sets[i].first, sets[i].second);
        epd_wave_free(waves[0]);
        epd_wave_free(waves[1]);
    }
}

/* M5GFX reverted a table that netted 58 to 72 frames on every row, because images stuck. */
static void sixty_frames_are_an_error_everywhere(void **state)
{
    const rule_case balance = {"dc-balance"};

    (void)state;
    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        const epd_codec *codec = epd_codec_of((epd_chip_id)chip);
        epd_wave wave;

        epd_wave_init(&wave, codec);
        for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++)
            wave.rows[slot].groups[0] = (epd_group){2, {1, 1}, {30}, {EPD_LEVEL_HIGH}};
        for (unsigned code = 0; code <= UINT8_MAX; code++) {
            if (codec->scales[EPD_SETTING_FRAME_RATE].value)
                epd_wave_state(&wave, EPD_SETTING_FRAME_RATE, (uint8_t)code);
            epd_wave_state(&wave, EPD_SETTING_SOURCE_HIGH, (uint8_t)(code * 7));
            wave.kind = code % 3 ? EPD_KIND_ABSOLUTE : EPD_KIND_DIFFERENTIAL;
            wave.colours = code % 3 == 1 && codec->red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;
            assert_int_equal(worst(&balance, (const epd_wave *[]){&wave}, 0), ERROR);
        }
    }
}

static void conversion_keeps_the_keys(void **state)
{
    epd_wave *wave = make(UC8151 CLEAN RANGE(5, 20) WAIVE("empty"));
    epd_error err;
    epd_wave *converted = epd_wave_convert(wave, EPD_CHIP_UC8175, NULL, NULL, NULL, &err);
    double min_c, max_c;

    (void)state;
    assert_made(converted, err);
    assert_true(epd_wave_temperature_range(converted, &min_c, &max_c));
    assert_near(min_c, 5, 0);
    assert_near(max_c, 20, 0);
    assert_string_equal(epd_lint_waiver_reason(converted, EPD_LINT_EMPTY), "measured");
    epd_wave_free(converted);
    epd_wave_free(wave);
}

static void bad_keys_are_refused(void **state)
{
    static const char *const bad[][2] = {
        {UC8151 CLEAN WAIVE("dc-balnce"), "did you mean \"dc-balance\""},
        {UC8151 CLEAN "waivers = { { rule = 'empty' } }", "reason"},
        {UC8151 CLEAN "waivers = { { rule = 'empty', reason = ' ' } }", "has no reason"},
        {UC8151 CLEAN "waivers = { 'empty' }", "waivers[1]"},
        {UC8151 CLEAN RANGE(20, 10), "temperature_c.max"},
    };
    epd_error err;

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(bad); i++) {
        assert_null(epd_wave_load(write_keys(bad[i][0]), NULL, NULL, &err));
        assert_fails(err.status, err, EPD_ERR_INPUT, bad[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_fires_and_passes),
        cmocka_unit_test(sets_cover_the_panel),
        cmocka_unit_test(sixty_frames_are_an_error_everywhere),
        cmocka_unit_test(conversion_keeps_the_keys),
        cmocka_unit_test(bad_keys_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
