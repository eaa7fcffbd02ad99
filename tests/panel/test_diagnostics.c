/* Diagnostics on every controller, in both bus modes. */
#include "epdlab/bench.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"
#include "support/test.h"

typedef struct {
    const char *panel;
    epd_chip_id chip;
    /* From the datasheets' command tables. */
    bool sensor, external, offset, panel_break, supply, ram;
    double vcom_step_v;
} controller;

static const controller controllers[] = {
    {"GDEW0213Z16", EPD_CHIP_UC8151, true, true, true, false, true, false, 0.05},
    {"GDEW0213Z16", EPD_CHIP_UC8151D, true, true, true, true, true, false, 0.05},
    {"GDEW0102I4FC", EPD_CHIP_UC8175, true, false, true, true, true, true, 0.05},
    {"SW0213E", EPD_CHIP_SSD1673, false, false, false, true, false, false, 0},
    {"GDEH0213", EPD_CHIP_SSD1675, true, true, false, false, true, true, 0.1},
    {"GDEH0213", EPD_CHIP_SSD1675B, true, true, false, false, true, true, 0.1},
    {"WAA0213", EPD_CHIP_SSD1680, true, true, false, false, true, true, 0.1},
};

static epd_error err;
static epd_sim *sim;
static test_console console;

static void set(const char *key, const char *value)
{
    assert_ok(epd_sim_set(sim, key, value, &err), err);
}

static void on_each(void (*test)(const controller *, epd_panel *), int least_wires)
{
    for (size_t i = 0; i < sizeof controllers / sizeof controllers[0]; i++) {
        for (int wires = least_wires; wires <= 4; wires++) {
            const controller *each = &controllers[i];
            const epd_bench_options options = {
                .panel = each->panel, .chip = each->chip, .spi = wires, .sim = true};
            epd_bench *bench = epd_bench_new(&options, test_console_init(&console), &err);
            assert_made(bench, err);
            epd_panel *panel = epd_bench_panel(bench, &err);
            assert_made(panel, err);
            sim = epd_bench_sim(bench, &err);
            print_message("%s, %d wires\n", epd_chip_name(each->chip), wires);
            test(each, panel);
            assert_false(epd_sim_high_voltage(sim));
            assert_int_equal(epd_sim_violations(sim), 0);
            assert_ok(epd_bench_close(bench, &err), err);
        }
    }
}

static void assert_found(epd_panel *panel, epd_check_id id, bool detectable)
{
    epd_health health;

    assert_int_equal(epd_panel_check(panel, &health, &err), detectable ? EPD_ERR_FAILED : EPD_OK);
    assert_int_equal(health.checks[id].verdict,
                     detectable ? EPD_VERDICT_FAIL : EPD_VERDICT_UNSUPPORTED);
    assert_false(epd_sim_high_voltage(sim));
    set("fault", "none");
}

static void healthy(const controller *chip, epd_panel *panel)
{
    const bool has[EPD_CHECK_END] = {
        true, true, chip->panel_break, chip->chip != EPD_CHIP_SSD1673, chip->supply, chip->ram};
    epd_health health;

    assert_ok(epd_panel_check(panel, &health, &err), err);
    for (size_t i = 0; i < EPD_CHECK_END; i++)
        assert_int_equal(health.checks[i].verdict,
                         has[i] ? EPD_VERDICT_PASS : EPD_VERDICT_UNSUPPORTED);
}

static void faulty(const controller *chip, epd_panel *panel)
{
    epd_health health;
    epd_vcom vcom;

    set("fault", "broken");
    assert_found(panel, EPD_CHECK_PANEL_BREAK, chip->panel_break);
    set("fault", "no-hv");
    assert_int_not_equal(epd_panel_sense_vcom(panel, NULL, &vcom, &err), EPD_OK);
    assert_found(panel, EPD_CHECK_HV_READY, chip->chip != EPD_CHIP_SSD1673);
    set("fault", "sda-open");
    assert_fails(epd_panel_check(panel, &health, &err), err, EPD_ERR_DEVICE, "wiring");
    assert_int_not_equal(health.checks[EPD_CHECK_PANEL_BREAK].verdict, EPD_VERDICT_PASS);
    assert_int_not_equal(epd_panel_sense_vcom(panel, NULL, &vcom, &err), EPD_OK);
    assert_true(isnan(vcom.volts));
}

static void temperatures(const controller *chip, epd_panel *panel)
{
    epd_temperature got;
    double celsius;

    set("temperature", "-12");
    assert_ok(epd_panel_force_temperature(panel, -5, &err), err);
    assert_ok(epd_panel_working_temperature(panel, &got, &err), err);
    assert_near(got.celsius, -5, 0);
    assert_int_equal(got.source, EPD_TEMPERATURE_FORCED);
    assert_int_equal(got.read_back, chip->sensor && !chip->offset);
    if (!chip->sensor) {
        assert_fails(epd_panel_read_temperature(panel, &celsius, &err), err, EPD_ERR_UNSUPPORTED,
                     "this controller has no");
        return;
    }
    assert_ok(epd_panel_read_temperature(panel, &celsius, &err), err);
    assert_near(celsius, -12, 0);

    assert_int_equal(epd_panel_set_sensor(panel, false, -8, &err),
                     chip->offset ? EPD_OK : EPD_ERR_UNSUPPORTED);
    assert_ok(epd_panel_read_temperature(panel, &celsius, &err), err);
    assert_near(celsius, chip->offset ? -20 : -12, 0);

    assert_int_equal(epd_panel_set_sensor(panel, true, 0, &err),
                     chip->external ? EPD_OK : EPD_ERR_UNSUPPORTED);
    if (!chip->external)
        return;
    assert_fails(epd_panel_read_temperature(panel, &celsius, &err), err, EPD_ERR_DEVICE,
                 "no external");
    set("external_sensor", "1");
    set("temperature", "-12.5");
    assert_ok(epd_panel_read_temperature(panel, &celsius, &err), err);
    assert_near(celsius, -12.5, 0);
}

static void vcoms(const controller *chip, epd_panel *panel)
{
    epd_vcom sensed, written;

    set("vcom", "-1.35");
    epd_status status = epd_panel_sense_vcom(panel, &(epd_sense_options){3}, &sensed, &err);
    if (chip->chip == EPD_CHIP_SSD1673) {
        assert_fails(status, err, EPD_ERR_UNSUPPORTED, "cannot be read back");
        assert_true(isnan(sensed.volts));
        assert_ok(epd_panel_sense_into_register(panel, NULL, 1, &err), err);
        return;
    }
    assert_ok(status, err);
    assert_near(sensed.volts, -1.35, chip->vcom_step_v);
    assert_int_equal(strstr(console.notices, "sense_vcom") != NULL, chip->offset);
    assert_ok(epd_panel_set_vcom(panel, sensed.volts, true, &written, &err), err);
    assert_int_equal(written.code, sensed.code);
    assert_int_equal(written.read_back, !chip->offset);
    if (chip->chip == EPD_CHIP_SSD1680) {
        /* Its table has 0x34 for -1.3 V and 0x38 for -1.4 V. */
        assert_ok(epd_panel_set_vcom(panel, -1.35, true, &written, &err), err);
        assert_int_equal(written.code, 0x36);
        assert_int_equal(written.evidence, EPD_EVIDENCE_ASSUMED);
    }
}

static void test_a_healthy_bench_passes(void **state)
{
    (void)state;
    on_each(healthy, 3);
}

static void test_faults_are_found(void **state)
{
    (void)state;
    on_each(faulty, 4);
}

static void test_temperatures(void **state)
{
    (void)state;
    on_each(temperatures, 3);
}

static void test_vcom_is_sensed_and_set(void **state)
{
    (void)state;
    on_each(vcoms, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_healthy_bench_passes),
        cmocka_unit_test(test_faults_are_found),
        cmocka_unit_test(test_temperatures),
        cmocka_unit_test(test_vcom_is_sensed_and_set),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
