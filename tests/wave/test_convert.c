/* Conversions, judged by what the film would see: volts against milliseconds. */
#include "support.h"

#include <jansson.h>

#include "epdlab/wave_export.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

#define GATES 250
#define AT_15_V "source_high_v = 15, source_low_v = -15, "
#define SHAKE                                                                                      \
    "groups = { { frames = { 20 }, black = '-', white = '+' },"                                    \
    "{ frames = { 10, 10 }, times = 3, black = '+-', white = '-+' },"                              \
    "{ frames = { 20, 2 }, black = '+0', white = '-0' } }"

/* The same in phases of at most 15 frames, and without repeats. */
#define SHAKE_CYCLE "{ frames = { 10, 10 }, black = '+-', white = '-+' },"
#define BRIEF_SHAKE                                                                                \
    "groups = { { frames = { 10, 10 }, black = '--', white = '++' }," SHAKE_CYCLE SHAKE_CYCLE      \
        SHAKE_CYCLE "{ frames = { 10, 10 }, black = '++', white = '--' }, { frames = { 2 } } }"

static epd_wave *make(const char *chip, const char *body)
{
    char text[2048];

    epd_format(text, sizeof(text), "return { format = 1, chip = '%s', %s }", chip, body);
    return load(test_write("source.lut", text), (epd_wave_options){0});
}

static double volts_at(const epd_wave *wave, unsigned slot, double ms)
{
    epd_timeline timeline = {wave, slot, GATES};
    epd_span span;

    while (epd_timeline_next(&timeline, &span)) {
        ms -= span.ms;
        if (ms < 0)
            return span.volts;
    }
    return 0;
}

static unsigned slot_of(const epd_wave *wave, const char *name)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);

    for (size_t i = 0; i < count; i++)
        if (strcmp(rows[i].name, name) == 0)
            return rows[i].slot;
    test_fail("no row is called %s", name);
}

static double film_volts(const epd_wave *wave, const char *row, double ms)
{
    return volts_at(wave, slot_of(wave, row), ms) - volts_at(wave, EPD_SLOT_VCOM, ms);
}

static double net(const epd_wave *wave, const char *row)
{
    return row_volt_ms(wave, slot_of(wave, row), GATES);
}

/* In the middle of every 10 ms. */
static void assert_same_drive(const epd_wave *got, const epd_wave *wanted, const char *row)
{
    double end_ms = epd_wave_busy_ms(wanted, GATES, NULL) + 100;

    for (int ms = 5; ms < end_ms; ms += 10)
        assert_near(film_volts(got, row, ms), film_volts(wanted, row, ms), 0.001);
}

static epd_wave *convert(const epd_wave *wave, epd_chip_id chip, bool trade, test_console *console)
{
    epd_error err;
    epd_wave *result = epd_wave_convert(wave, chip, &(epd_convert_options){GATES, trade}, NULL,
                                        test_console_init(console), &err);

    assert_made(result, err);
    /* Only what the registers hold counts. */
    return through_lut(result);
}

static bool ends_at_11_v(int chip)
{
    return chip == EPD_CHIP_UC8151 || chip == EPD_CHIP_UC8175 || chip == EPD_CHIP_UC8176;
}

static void every_pair_keeps_volts_and_time(void **state)
{
    test_console console;

    (void)state;
    for (int from = EPD_CHIP_UNKNOWN + 1; from < EPD_CHIP_END; from++) {
        for (int to = EPD_CHIP_UNKNOWN + 1; to < EPD_CHIP_END; to++) {
            bool weak = ends_at_11_v(from) || ends_at_11_v(to);
            bool fixed = from == EPD_CHIP_SSD1673 || to == EPD_CHIP_SSD1673;
            bool lines = epd_codec_of((epd_chip_id)from)->clock == EPD_CLOCK_LINES;
            bool brief = from == EPD_CHIP_SSD1608;
            char body[512];

            epd_format(body, sizeof(body), "%s %s frame_hz = 50, %s",
                       from == EPD_CHIP_SSD1673 ? "source_high_v = 15,"
                       : brief ? (weak ? "source_high_v = 11," : "source_high_v = 15,")
                       : weak  ? "source_high_v = 11, source_low_v = -11,"
                               : AT_15_V,
                       lines ? "gates = 250," : "", brief ? BRIEF_SHAKE : SHAKE);
            epd_wave *source = make(epd_chip_name((epd_chip_id)from), body);
            epd_wave *result = convert(source, (epd_chip_id)to, weak && fixed, &console);
            double ms = epd_wave_row_totals(source, 0, GATES).ms;
            double volts = film_volts(source, "white", 1);

            assert_int_equal(epd_wave_chip(result), to);
            assert_near(net(result, "black"), 0, 0.001);
            assert_near(net(result, "white"), 0, 0.001);
            assert_near(epd_wave_row_totals(result, 0, GATES).ms * film_volts(result, "white", 1),
                        ms * volts, 0.02 * ms * volts);
            for (int tenth = 1; tenth < 20 && !(weak && fixed); tenth += 2)
                assert_near(film_volts(result, "black", tenth * 100),
                            film_volts(source, "black", tenth * 100), 0.001);
            epd_wave_free(result);
            epd_wave_free(source);
        }
    }
}

static void check_exact(const char *chip, const char *body, epd_chip_id to, const char *notice)
{
    epd_wave *source = make(chip, body);
    test_console console;
    epd_wave *result = convert(source, to, false, &console);
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(source, rows);

    for (size_t i = 0; i < count; i++)
        if (rows[i].omitted == EPD_OMITTED_RESTS && rows[i].slot != EPD_SLOT_VCOM)
            assert_same_drive(result, source, rows[i].name);
    assert_contains(console.notices, notice);
    assert_null(strstr(console.notices, "rounding"));
    epd_wave_free(result);
    epd_wave_free(source);
}

static void rows_are_merged_split_folded_and_mapped(void **state)
{
    (void)state;
    check_exact("uc8151d",
                AT_15_V "frame_hz = 100, rows = {"
                        "black_to_white = { { frames = { 7, 21 }, levels = '+-' } },"
                        "white_to_black = { { frames = { 3, 4 }, times = 2, levels = '+0' } } }",
                EPD_CHIP_SSD1680, "closing frames");
    check_exact("ssd1680",
                AT_15_V "groups = { { frames = { 250, 250 }, frame_hz = 25, black = '-+' },"
                        "{ frames = { 1, 1, 3 }, pair_times = { 9, 1 }, frame_hz = 100, "
                        "white = '+-0' } }",
                EPD_CHIP_UC8151D, "100 Hz");
    check_exact("uc8151",
                "frame_hz = 50, groups = { { frames = { 5, 5 }, black = '0+', white = '+0', "
                "vcom = '+0' } }",
                EPD_CHIP_UC8175, "folding the vcom row");
    check_exact("ssd1680",
                AT_15_V "source_red_v = 4, groups = { { frames = { 5, 9, 60 }, black = '-+0', "
                        "white = '+-0', red = '-0r' } }",
                EPD_CHIP_UC8151D, "");
    check_exact("uc8175",
                "frame_hz = 50, groups = { { frames = { 9 }, black_to_white = '-', "
                "white_to_black = '+' } }",
                EPD_CHIP_UC8151, "reset value of 10 V");
}

/* Four pulses of 30 ms against 70 and 50 ms: frames of about 25 ms make that 4 against 5. */
static void rounding_keeps_the_balance(void **state)
{
    epd_wave *source =
        make("uc8151d", AT_15_V "frame_hz = 100, groups = {"
                                "{ frames = { 3, 5 }, times = 4, black = '+0', white = '-0' },"
                                "{ frames = { 7, 5, 5 }, black = '-0-', white = '+0+' } }");
    test_console console;
    epd_wave *result = convert(source, EPD_CHIP_SSD1673, false, &console);

    (void)state;
    assert_near(net(result, "black"), 0, 0.001);
    assert_near(net(result, "white"), 0, 0.001);
    assert_contains(console.notices, "rounding phases");
    assert_contains(console.notices, "restore each row's net drive");
    epd_wave_free(result);
    epd_wave_free(source);
}

static void a_trade_leaves_red_alone(void **state)
{
    epd_wave *source =
        make("ssd1680", AT_15_V "source_red_v = 4, groups = { { frames = { 11, 44 }, "
                                "black = '-+', white = '+-', red = '-r' } }");
    test_console console;
    epd_wave *result = convert(source, EPD_CHIP_UC8151, true, &console);

    (void)state;
    assert_near(film_volts(result, "red", 290), -11, 0.001);
    assert_near(film_volts(result, "red", 1170), 4, 0.001);
    assert_near(film_volts(result, "red", 1190), 0, 0.001);
    assert_near(net(result, "red"), 4 * 880 - 15 * 220, 0.01);
    assert_near(net(result, "black"), 15 * 660, 0.01);
    epd_wave_free(result);
    epd_wave_free(source);
}

static void refuse(const char *chip, const char *body, epd_chip_id to, const char *reason)
{
    epd_wave *source = make(chip, body);
    epd_error err;

    assert_null(epd_wave_convert(source, to, &(epd_convert_options){GATES}, NULL, NULL, &err));
    assert_fails(err.status, err, EPD_ERR_FAILED, reason);
    epd_wave_free(source);
}

static void what_cannot_fit_is_refused(void **state)
{
    (void)state;
    refuse("ssd1680", SHAKE, EPD_CHIP_UC8151, "--trade-voltage");
    refuse("ssd1680", "source_high_v = 15, source_low_v = -9, " SHAKE, EPD_CHIP_SSD1673, "equal");
    refuse("ssd1680", "frame_hz = { code = 9 }, " SHAKE, EPD_CHIP_SSD1675, "times are unknown");
    refuse("uc8151d", "vcom_v = -0.1, frame_hz = 200, groups = { { frames = { 1 }, black = '+' } }",
           EPD_CHIP_SSD1680, "none of its frame rates");
    refuse("ssd1680", "groups = { { frames = { 9 }, red = 'r' } }", EPD_CHIP_SSD1673, "for red");
    refuse("ssd1680", "groups = { { frames = { 9 }, black = 'r' } }", EPD_CHIP_SSD1673, "lacks");
    refuse("ssd1680", "groups = { { frames = { 9 }, black = '+', vcom = '-' } }", EPD_CHIP_SSD1673,
           "+30 V");
    refuse("uc8175", "groups = { { frames = { 9 }, black = 'z' } }", EPD_CHIP_UC8151, "floats");
    refuse("ssd1680", "groups = { { frames = { 9, 8, 7, 6 }, times = 3, black = '+-+-' } }",
           EPD_CHIP_SSD1673, "needs 6");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_keeps_volts_and_time),
        cmocka_unit_test(rows_are_merged_split_folded_and_mapped),
        cmocka_unit_test(rounding_keeps_the_balance),
        cmocka_unit_test(a_trade_leaves_red_alone),
        cmocka_unit_test(what_cannot_fit_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
