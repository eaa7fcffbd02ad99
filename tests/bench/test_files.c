/* Profiles and station files. */
#include "bench/parts.h"
#include "epdlab/bench.h"
#include "support/test.h"

#define MINIMAL "format = 1, name = 'Mine', chip = 'IL3897', width = 152, height = 152"

static void shipped_profiles_have_their_sheets_figures(void **state)
{
    static const struct {
        const char *typed;
        epd_chip_id chip;
        unsigned width, height;
        bool red;
        double coldest, hottest, least_white, interval_s;
    } sheets[] = {
        {"gdew0213z16", EPD_CHIP_UC8151, 104, 212, true, 0, 40, 30, 180},
        {"GDEW01", EPD_CHIP_UC8175, 80, 128, false, 0, 50, 30, 180},
        {"sw", EPD_CHIP_SSD1673, 122, 250, false, 0, 60, 34, 0},
        {"Gdeh", EPD_CHIP_SSD1675, 104, 212, false, -25, 25, 30, 0},
        {"w", EPD_CHIP_SSD1680, 122, 250, true, 0, 40, 30, 0},
    };
    epd_error err;

    for (size_t i = 0; i < EPD_COUNT(sheets); i++) {
        epd_profile *profile = epd_profile_load(sheets[i].typed, &err);
        assert_made(profile, err);
        assert_int_equal(profile->chip, sheets[i].chip);
        assert_int_equal(profile->width, sheets[i].width);
        assert_int_equal(profile->height, sheets[i].height);
        assert_int_equal(profile->red, sheets[i].red);
        assert_near(profile->temperature_c.min, sheets[i].coldest, 0);
        assert_near(profile->temperature_c.max, sheets[i].hottest, 0);
        assert_near(profile->white_reflectance_pct.min, sheets[i].least_white, 0);
        assert_near(profile->update_interval_s, sheets[i].interval_s, 0);
        epd_profile_free(profile);
    }
}

static void assert_bad_profile(const char *name, const char *part)
{
    epd_error err;

    assert_null(epd_profile_load(name, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, part);
}

static void wrong_profiles_say_what_to_write(void **state)
{
    static const char *const cases[][2] = {
        {"{" MINIMAL ",\nvcom = -1 }", "x.panel:2: vcom is not a known key: did you mean vcom_v?"},
        {"{" MINIMAL ", vcom_v = 2 }", "vcom_v is wrong"},
        {"{" MINIMAL ", first_source = 4 }", "multiple of 8"},
        {"{" MINIMAL ", first_source = 16 }", "from 0 to 8"},
        {"{" MINIMAL ", contrast = { min = 8, max = 7 } }", "contrast.max is 7"},
        {"{" MINIMAL ", setup = { { 0x30 } } }", "setup[1] must set a register"},
        {"{ format = 1, name = 'x', chip = 'ssd9', width = 1, height = 1 }", "ssd1680"},
    };

    assert_bad_profile("GDEW", "use one of GDEW");
    assert_bad_profile("GDEW0231Z16", "did you mean GDEW0213Z16?");
    assert_bad_profile("missing.panel", "cannot open missing.panel");
    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        assert_bad_profile(test_write("x.panel", cases[i][0]), cases[i][1]);
}

static void a_new_panel_is_one_file_beside_its_station(void **state)
{
    epd_error err;
    epd_reading reading;

    test_write("mine.panel", "{" MINIMAL "}");
    epd_bench_options options = {
        .sim = true,
        .station = test_write("desk.station", "{ format = 1, panel = 'mine.panel', spi = 3, "
                                              "pins = { dc = 'none', busy = 'c1' } }")};
    epd_bench *bench = epd_bench_new(&options, NULL, &err);
    assert_made(bench, err);
    epd_panel *panel = epd_bench_panel(bench, &err);
    assert_made(panel, err);

    epd_image *image = epd_image_new(152, 152, EPD_INK_BLACK, &err);
    assert_ok(epd_panel_show(panel, image, NULL, NULL, &err), err);
    assert_ok(epd_meter_read(epd_bench_meter(bench, &err), &reading, &err), err);
    assert_true(reading.reflectance_pct < 5);

    double before = epd_bench_elapsed_s(bench);
    assert_ok(epd_bench_sleep(bench, 3600, &err), err);
    assert_near(epd_bench_elapsed_s(bench) - before, 3600, 0.1);
    epd_image_free(image);
    assert_ok(epd_bench_close(bench, &err), err);
}

static void stations_are_checked(void **state)
{
    epd_station station;
    epd_error err;

    assert_ok(epd_station_load(&station, "default", &err), err);
    assert_int_equal(station.wiring.busy, 5);
    assert_fails(
        epd_station_load(&station, test_write("s", "{ format = 1,\npins = { cs = 'D5' } }"), &err),
        err, EPD_ERR_INPUT, ":2: pins are wrong: cs and busy are both on D5");
    assert_fails(
        epd_station_load(&station, test_write("s", "{ format = 1, pins = { cs = 'D9' } }"), &err),
        err, EPD_ERR_INPUT, "pins.cs cannot be \"D9\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shipped_profiles_have_their_sheets_figures),
        cmocka_unit_test(wrong_profiles_say_what_to_write),
        cmocka_unit_test(a_new_panel_is_one_file_beside_its_station),
        cmocka_unit_test(stations_are_checked),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
