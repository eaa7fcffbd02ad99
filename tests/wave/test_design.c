/* Generated and edited waveforms. Charge is checked through the timeline, and by lint. */
#include "wave/agreement.h"

#include <jansson.h>

#include "epdlab/wave_edit.h"
#include "epdlab/wave_generate.h"
#include "epdlab/wave_lint.h"
#include "wave/model/codec.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

static const char *const families[] = {"full", "fast", "differential", "grey", "red", "pulse"};

static int between(uint64_t *seed, int low, int high)
{
    return low + (int)(test_random(seed) % (unsigned)(high - low + 1));
}

/* The worst net charge for the waveform's kind, in frames at the high rail. */
static double imbalance(const epd_wave *wave)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    double vcom = row_volt_ms(wave, EPD_SLOT_VCOM, 0), worst = 0, net = 0;

    for (size_t i = 0; i < count && rows[i].slot != EPD_SLOT_VCOM; i++) {
        net += row_volt_ms(wave, rows[i].slot, 0) - vcom;
        if (i == 0 && wave->kind == EPD_KIND_DIFFERENTIAL)
            continue;
        assert_false(isnan(net));
        if (rows[i].omitted != EPD_OMITTED_EMPTY)
            worst = fmax(worst, fabs(net));
        net = 0;
    }
    return worst / epd_wave_frame_ms(wave, 0, 0) / epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
}

static void assert_lints_clean(const epd_wave *wave)
{
    epd_error err;
    epd_findings *findings = epd_findings_new(&err);

    assert_made(findings, err);
    assert_ok(epd_wave_lint(wave, &(epd_wave_lint_options){.timeout_ms = 1e9}, findings, &err),
              err);
    json_t *list = epd_findings_json(findings);

    for (size_t i = 0; i < json_array_size(list); i++)
        if (strcmp(json_string_value(json_object_get(json_array_get(list, i), "severity")),
                   "note") != 0)
            test_fail("%s: %s", wave->notes, json_dumps(list, 0));
    json_decref(list);
    epd_findings_free(findings);
}

static json_t *random_parameters(const char *family, uint64_t *seed)
{
    int drive = between(seed, 3, between(seed, 0, 3) ? 40 : 400),
        dark = between(seed, 2, drive - 1);
    int cycles = between(seed, 1, 5);

    if (strcmp(family, "full") == 0)
        return json_pack("{sisisi}", "drive_frames", drive, "shake_frames", dark, "shake_cycles",
                         cycles - 1);
    if (strcmp(family, "grey") == 0)
        return json_pack("{sisisisisb}", "drive_frames", drive, "dark_grey_frames", dark,
                         "light_grey_frames", between(seed, 1, dark - 1), "shake_cycles", cycles,
                         "overlap", drive % 2);
    if (strcmp(family, "red") == 0)
        return json_pack("{sisisisf}", "drive_frames", drive, "red_frames", between(seed, 1, 300),
                         "red_cycles", cycles, "red_v", 0.2 * between(seed, 13, 35));
    return json_pack("{sisi}", strcmp(family, "pulse") ? "drive_frames" : "frames", drive,
                     "rest_frames", cycles);
}

/* NULL where the chip refuses, which must be for one of the documented reasons. */
static epd_wave *random_wave(epd_chip_id chip, const char *family, uint64_t *seed)
{
    json_t *parameters = random_parameters(family, seed);
    epd_error err;
    epd_wave *wave =
        epd_wave_generate(family, &(epd_generate_target){chip, 250}, parameters, NULL, &err);

    json_decref(parameters);
    if (!wave && !strstr(err.message, "cannot show"))
        assert_contains(err.message, "too long");
    return wave;
}

static void generated_waveforms_balance_and_scale(void **state)
{
    uint64_t seed = 1;
    int made = 0, scaled_count = 0;
    epd_error err;

    for (int round = 0; round < 840; round++) {
        epd_wave *wave =
            random_wave((epd_chip_id)(EPD_CHIP_UC8151 + round % 7), families[round % 6], &seed);
        double factor = between(&seed, 20, 400) / 100.0;

        if (!wave)
            continue;
        made++;
        assert_near(imbalance(wave), 0, 1e-6);
        assert_true(epd_wave_is_untried(wave));
        assert_lints_clean(wave);
        epd_wave *scaled = epd_wave_scale_time(wave, factor, NULL, &err);

        if (scaled) {
            double exact = factor * (double)epd_wave_frames(wave);

            scaled_count++;
            assert_near(imbalance(scaled), 0, wave->colours == EPD_COLOURS_BWR ? 0.501 : 1e-6);
            assert_near((double)epd_wave_frames(scaled), exact, 12 + 0.1 * exact);
            assert_lints_clean(scaled);
        } else {
            assert_contains(err.message, "no room");
        }
        epd_wave_free(scaled);
        epd_wave_free(wave);
    }
    assert_true(made > 700 && scaled_count > 650);
}

/* Three groups of anything, with a timing for each row where the chip allows it. */
static epd_wave random_table(const epd_codec *codec, uint64_t *seed)
{
    epd_wave wave;

    epd_wave_init(&wave, codec);
    wave.kind = between(seed, 0, 1) ? EPD_KIND_ABSOLUTE : EPD_KIND_DIFFERENTIAL;
    wave.colours = EPD_COLOURS_BW;
    wave.gates = codec->max_gates ? 250 : 0;
    if (codec->chip == EPD_CHIP_SSD1673)
        epd_wave_state(&wave, EPD_SETTING_LINE_TIME, 0x0B);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        for (size_t g = 0; g < 3 && codec->groups[slot]; g++) {
            epd_group *group = &wave.rows[slot].groups[g];
            bool own = slot == 0 || !codec->shared_timing;

            *group = wave.rows[0].groups[g];
            if (own)
                group->times = (uint16_t)between(seed, 1, 3);
            for (size_t phase = 0; phase < codec->phases; phase++) {
                if (own)
                    group->frames[phase] = (uint8_t)between(seed, 1, 12);
                group->levels[phase] = (uint8_t)between(seed, 0, 2);
            }
        }
    }
    return wave;
}

/* The drive that makes the picture is still the end of every row. */
static void assert_ends_with(const epd_wave *longer, const epd_wave *wave)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        unsigned long added =
            epd_wave_row_totals(longer, slot, 0).frames - epd_wave_row_totals(wave, slot, 0).frames;
        epd_timeline a = {longer, slot}, b = {wave, slot};
        epd_span got = {0}, wanted = {0};

        for (unsigned long frame = 0; got.frames || epd_timeline_next(&a, &got);
             frame++, got.frames--) {
            if (frame < added)
                continue;
            assert_true(wanted.frames || epd_timeline_next(&b, &wanted));
            assert_int_equal(got.level, wanted.level);
            wanted.frames--;
        }
    }
}

static void any_table_rebalances_and_stays_balanced(void **state)
{
    uint64_t seed = 2;
    int balanced_count = 0, scaled_count = 0;
    epd_error err;

    for (int round = 0; round < 350; round++) {
        epd_wave wave =
            random_table(epd_codec_of((epd_chip_id)(EPD_CHIP_UC8151 + round % 7)), &seed);
        epd_wave *balanced = epd_wave_rebalance(&wave, NULL, &err);

        if (!balanced) {
            assert_int_equal(wave.codec->chip, EPD_CHIP_SSD1673);
            assert_contains(err.message, "no room");
            continue;
        }
        balanced_count++;
        assert_near(imbalance(balanced), 0, 1e-6);
        assert_near((double)(epd_wave_frames(balanced) - epd_wave_frames(&wave)), imbalance(&wave),
                    1e-6);
        assert_ends_with(balanced, &wave);
        epd_wave *scaled =
            epd_wave_scale_time(balanced, between(&seed, 10, 300) / 100.0, NULL, &err);

        if (scaled) {
            scaled_count++;
            assert_near(imbalance(scaled), 0, 1e-6);
        } else {
            assert_contains(err.message, "no room");
        }
        epd_wave_free(scaled);
        epd_wave_free(balanced);
    }
    assert_true(balanced_count > 320 && scaled_count > 300);
}

/* Unequal rails, the third level, and on the SSD1680 a rate for each group, some undocumented. */
static void unsettle(epd_wave *wave, uint64_t *seed)
{
    const epd_codec *codec = wave->codec;

    for (epd_setting rail = EPD_SETTING_SOURCE_HIGH; rail <= EPD_SETTING_SOURCE_RED; rail++) {
        for (int tries = 0; codec->scales[rail].value && tries < 32; tries++) {
            epd_wave_state(wave, rail, (uint8_t)between(seed, 0, 255));
            if (!isnan(epd_wave_setting(wave, rail)))
                break;
        }
    }
    if (codec->chip == EPD_CHIP_SSD1673)
        epd_wave_state(wave, EPD_SETTING_SOURCE_HIGH, (uint8_t)between(seed, 0x18, 0x19));
    for (size_t g = 0; g < 3 && codec->clock == EPD_CLOCK_PER_GROUP; g++)
        wave->group_rates[g] = (uint8_t)between(seed, 1, between(seed, 0, 3) ? 5 : 7);
    wave->rows[between(seed, 0, 1)].groups[1].levels[between(seed, 0, codec->phases - 1)] =
        (uint8_t)between(seed, 1, 3);
    if (codec->red && wave->kind == EPD_KIND_ABSOLUTE && between(seed, 0, 1))
        wave->colours = EPD_COLOURS_BWR;
}

static void info_lint_and_rebalancing_agree(void **state)
{
    uint64_t seed = 3;
    int outcomes[3] = {0};

    for (int round = 0; round < 420; round++) {
        epd_wave wave =
            random_table(epd_codec_of((epd_chip_id)(EPD_CHIP_UC8151 + round % 7)), &seed);

        unsettle(&wave, &seed);
        outcomes[assert_balance_agrees(&wave)]++;
    }
    assert_true(outcomes[REBALANCED] > 320 && outcomes[CANNOT_REBALANCE] > 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(generated_waveforms_balance_and_scale),
        cmocka_unit_test(any_table_rebalances_and_stays_balanced),
        cmocka_unit_test(info_lint_and_rebalancing_agree),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
