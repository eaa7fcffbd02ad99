/* The bench as a whole: settings, glass, meter, picture and state file. */
#include <stb_image.h>

#include "epdlab/file.h"
#include "sim/bench.h"
#include "support/bench.h"

static const epd_sim_config plain = {0};

static void assert_refused(epd_sim_config config, const char *settings, const char *part)
{
    epd_error err;
    assert_null(bench_try(config, settings, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, part);
}

static void paint_black(epd_sim *sim)
{
    bench_start_black(sim);
    SEND(sim, 0x89);
}

static double reflectance(epd_sim *sim)
{
    double xyz[3];
    epd_sim_read_meter(sim, xyz);
    return xyz[1];
}

static void bad_settings_are_named(void **state)
{
    assert_refused(plain, "", "--panel");
    assert_refused(plain, "chip=ssd1680 temprature=3", "did you mean 'temperature'");
    assert_refused(plain, "chip=ssd1680 zzzzzz=3", "swing_ms");
    assert_refused(plain, "chip=ssd1680 temperature=300", "-50..125");
    assert_refused(plain, "chip=ssd1680 temperature=", "a number");
    assert_refused(plain, "chip=ssd1680 vci=nan", "a number");
    assert_refused(plain, "chip=ssd1680 seed=1.5", "whole");
    assert_refused(plain, "chip=ssd1680 fault=no", "no-hv");
    assert_refused(plain, "chip=ssd1680 realtime", "KEY=VALUE");
    assert_refused(plain, "chip=ssd1680 black_pct=50", "below white_pct");
    assert_refused(plain, "chip=ssd9999", "ssd9999");
    assert_refused((epd_sim_config){.wiring = &(epd_sim_wiring){3, 4, 5, 6, 8}},
                   "chip=ssd1680 adapter=ft4232h", "D3 to D7");
    assert_refused((epd_sim_config){.wiring = &(epd_sim_wiring){3, 4, 5, 5, -1}}, "chip=ssd1680",
                   "busy and reset");
}

static void settings_change_during_a_run(void **state)
{
    epd_sim *sim = bench_new(plain, "CHIP=SSD1680 Noise=0 External_Sensor=YES");
    epd_error err;

    assert_true(sim->module.surroundings.has_external_sensor);
    bench_set(sim, "temperature", " -5 ");
    assert_near(sim->module.surroundings.temperature_c, -5, 0);
    bench_set(sim, "white_pct", "41");
    assert_fails(epd_sim_set(sim, "white_pct", "2", &err), err, EPD_ERR_INPUT, "darker");
    assert_fails(epd_sim_set(sim, "chip", "uc8151", &err), err, EPD_ERR_INPUT, "during a run");
    assert_near(reflectance(sim), 41, 0.01);
    epd_sim_free(sim);
}

static void the_manual_lists_every_setting(void **state)
{
    epd_error err;
    char *manual = epd_file_read_text(TEST_SOURCE_DIR "/docs/virtual-bench.md", 100000, &err);
    size_t count = 0;

    assert_made(manual, err);
    for (const epd_sim_setting *setting; (setting = epd_sim_setting_at(count)); count++) {
        char key[80];
        epd_format(key, sizeof key, "`%s`", setting->key);
        assert_contains(manual, key);
    }
    assert_true(count > 0);
    free(manual);
}

static void the_glass_meets_its_profile(void **state)
{
    const epd_limit none = {NAN, NAN, NAN};
    epd_profile profile = {.width = 122, .height = 250, .vcom_v = NAN};
    profile.white_l_star = profile.black_l_star = none;
    profile.white_reflectance_pct = (epd_limit){34, 43, NAN};
    profile.contrast = (epd_limit){8, NAN, NAN};
    profile.update_ms = (epd_limit){NAN, 600, NAN};

    sim_glass glass = sim_glass_nominal(&profile, sim_twin_of(EPD_CHIP_SSD1673));
    assert_near(glass.film.white_pct, 43, 0);
    assert_near(glass.film.white_pct / glass.film.black_pct, 10, 1e-9);
    assert_near(glass.factory_update_ms, 600, 0);
    assert_true(glass.film.swing_ms < 150 && glass.factory_vcom_v == -1.2);
    assert_int_equal(sim_glass_nominal(&profile, sim_twin_of(EPD_CHIP_UC8175)).film.width, 80);

    /* CIE: L* 70 is 40.7 %, and L* 20 is 2.99 %. */
    profile.white_reflectance_pct = profile.contrast = profile.update_ms = none;
    profile.white_l_star.typical = 70;
    profile.black_l_star.typical = 20;
    glass = sim_glass_nominal(&profile, sim_twin_of(EPD_CHIP_SSD1680));
    assert_near(glass.film.white_pct, 40.75, 0.01);
    assert_near(glass.film.black_pct, 2.99, 0.01);
    assert_near(glass.film.swing_ms, 150, 0);
}

static void the_meter_has_the_noise_that_is_asked(void **state)
{
    epd_sim *sim = bench_new(plain, "chip=uc8175 noise=0.5 seed=9");
    double start = bench_now_ms(sim), first = reflectance(sim), squares = 0;

    assert_true(bench_now_ms(sim) - start > 100);
    for (int i = 0; i < 400; i++)
        squares += pow(116 * (cbrt(reflectance(sim) / 100) - cbrt(0.35)), 2);
    assert_near(sqrt(squares / 400), 0.5, 0.06);
    epd_sim_free(sim);

    sim = bench_new(plain, "chip=uc8175 noise=0.5");
    bench_set(sim, "seed", "9");
    assert_near(reflectance(sim), first, 0);
    epd_sim_free(sim);
}

static void a_refresh_shows_on_the_meter_and_the_picture(void **state)
{
    epd_sim *sim = bench_new(plain, "chip=ssd1680");
    int width, height, channels;
    epd_error err;

    paint_black(sim);
    bench_sleep_ms(sim, 1000);
    assert_true(epd_sim_high_voltage(sim));
    bench_pins(sim);
    assert_false(epd_sim_high_voltage(sim));
    assert_true(35 / reflectance(sim) > 10);
    assert_int_equal(epd_sim_violations(sim), 0);

    assert_ok(epd_sim_save_picture(sim, test_path("ink.png"), &err), err);
    uint8_t *grey = stbi_load(test_path("ink.png"), &width, &height, &channels, 1);
    assert_true(grey && width == 122 && height == 250 && grey[122 * 250 - 1] < 100);
    stbi_image_free(grey);
    assert_int_not_equal(epd_sim_save_picture(sim, test_path("no/ink.png"), &err), EPD_OK);

    bench_set(sim, "fault", "low-contrast");
    assert_true(35 / reflectance(sim) < 5);
    epd_sim_free(sim);
}

static void the_state_file_keeps_otp_and_ink(void **state)
{
    const epd_sim_config config = {.state_path = test_path("kept")};
    epd_sim *sim = bench_new(config, "chip=ssd1680");
    epd_error err;

    assert_true(epd_file_exists(config.state_path));
    paint_black(sim);
    size_t size = sim->module.chip->otp_size;
    uint8_t *otp = malloc(size);
    memcpy(otp, sim->module.chip->otp, size);
    assert_ok(epd_sim_save(sim, &err), err);
    epd_sim_free(sim);

    sim = bench_new(config, "chip=ssd1680 otp=blank");
    assert_memory_equal(sim->module.chip->otp, otp, size);
    assert_true(reflectance(sim) < 4);
    assert_int_equal(bench_pins(sim) & PIN_BUSY, 0);
    assert_int_equal(epd_sim_violations(sim), 0);
    epd_sim_free(sim);
    free(otp);
}

static void assert_state_refused(const void *bytes, size_t size, const char *chip, const char *part)
{
    const epd_sim_config config = {.state_path = test_path("bad")};
    size_t size_after;
    epd_error err;

    assert_ok(epd_file_write(config.state_path, bytes, size, EPD_FILE_REPLACE, &err), err);
    assert_refused(config, chip, part);
    uint8_t *after = epd_file_read(config.state_path, size + 1, &size_after, &err);
    assert_true(after && size_after == size && memcmp(after, bytes, size) == 0);
    free(after);
}

static void other_files_are_refused_and_left_alone(void **state)
{
    const epd_sim_config config = {.state_path = test_path("good")};
    size_t size;
    epd_error err;

    epd_sim_free(bench_new(config, "chip=ssd1680"));
    uint8_t *good = epd_file_read(config.state_path, 1 << 26, &size, &err);
    assert_made(good, err);
    assert_state_refused(good, size, "chip=ssd1675", "ssd1680 122x250 black/white, not ssd1675");
    assert_state_refused(good, size - 1, "chip=ssd1680", "truncated");
    assert_state_refused(good, 35, "chip=ssd1680", "truncated");
    assert_state_refused(good, 0, "chip=ssd1680", "empty");
    assert_state_refused("notes\n", 6, "chip=ssd1680", "some other file");
    good[size / 2] ^= 1;
    assert_state_refused(good, size, "chip=ssd1680", "damaged");
    *strchr((char *)good, '1') = '2';
    assert_state_refused(good, size, "chip=ssd1680", "not in format 1");
    free(good);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_settings_are_named),
        cmocka_unit_test(settings_change_during_a_run),
        cmocka_unit_test(the_manual_lists_every_setting),
        cmocka_unit_test(the_glass_meets_its_profile),
        cmocka_unit_test(the_meter_has_the_noise_that_is_asked),
        cmocka_unit_test(a_refresh_shows_on_the_meter_and_the_picture),
        cmocka_unit_test(the_state_file_keeps_otp_and_ink),
        cmocka_unit_test(other_files_are_refused_and_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
