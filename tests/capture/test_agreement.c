/* The checker and the virtual bench judge the same bytes alike. They share no code. */
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "bus/bus.h"
#include "capture/check/check.h"
#include "capture/record/tap.h"
#include "chip/driver.h"
#include "support/bench.h"

/* The steps are separated by semicolons: "reset", "wait" for BUSY, "look" at it for a moment, or a
 * command and its bytes in hex, where "00*3" repeats one and a "?" reads one. */
static void play_step(epd_bus *bus, char *step)
{
    static uint8_t bytes[8192];
    size_t count = 0;
    epd_error err;

    if (strstr(step, "reset")) {
        assert_ok(epd_bus_reset_panel(bus, &err), err);
        return;
    }
    if (strstr(step, "wait")) {
        assert_ok(epd_busy_wait(bus, "a step", 30000, &err), err);
        return;
    }
    /* The tap sees BUSY only when it is sampled. */
    if (strstr(step, "look")) {
        assert_int_not_equal(epd_busy_wait(bus, "a step", 2, &err), EPD_OK);
        return;
    }
    for (char *at = step; at += strspn(at, " "), *at && *at != '?';) {
        uint8_t byte = (uint8_t)strtoul(at, &at, 16);
        size_t times = *at == '*' ? strtoul(at + 1, &at, 10) : 1;

        memset(bytes + count, byte, times);
        count += times;
    }
    if (strchr(step, '?'))
        assert_ok(epd_spi_read(bus, bytes[0], bytes + 1, 1, &err), err);
    else
        assert_ok(epd_spi_write(bus, bytes[0], bytes + 1, count - 1, &err), err);
}

/* `rule` is the one error that the steps make, or NULL if they do no harm. */
static void both_find(const char *rule, epd_chip_id chip, const char *steps)
{
    char setting[32], text[1024], *rest;
    epd_error err;

    epd_format(setting, sizeof setting, "chip=%s", epd_chip_name(chip));
    epd_format(text, sizeof text, "reset; wait; %s", steps);

    epd_sim *sim = bench_try((epd_sim_config){0}, setting, &err);
    epd_findings *findings = epd_findings_new(&err);
    epd_checker *checker =
        epd_checker_new(&(epd_checker_options){epd_controller_of(chip)}, findings, &err);
    const epd_tap_options options = {epd_wiring_default(), .sink = {epd_checker_take, checker}};
    epd_tap *tap = epd_tap_open(epd_sim_link(sim), &options, &err);
    epd_bus *bus = epd_bus_open(epd_tap_link(tap), &options.wiring, NULL, &err);

    assert_made(bus, err);
    bus->dialect = (epd_dialect){.chip = epd_chip_name(chip),
                                 .busy_high = epd_controller_of(chip)->family->driver->busy_high,
                                 .write_hz = 1e6,
                                 .read_hz = 1e6};
    for (char *step = strtok_r(text, ";", &rest); step; step = strtok_r(NULL, ";", &rest))
        play_step(bus, step);
    assert_ok(epd_bus_finish(bus, &err), err);
    epd_bus_close(bus);
    assert_ok(epd_tap_close(tap, &err), err);
    assert_ok(epd_checker_finish(checker, &err), err);

    const epd_finding *finding;
    for (size_t i = 0; (finding = epd_findings_at(findings, i)); i++)
        if (finding->severity == EPD_SEVERITY_ERROR)
            assert_string_equal(finding->rule, rule ? rule : "no error");
    assert_int_equal(epd_findings_count(findings, EPD_SEVERITY_ERROR), rule != NULL);
    if ((epd_sim_violations(sim) > 0) != (rule != NULL))
        fail_msg("the bench has %lu violations in: %s", epd_sim_violations(sim), steps);
    epd_checker_free(checker);
    epd_findings_free(findings);
    epd_sim_free(sim);
}

#define UC8175 "61 08 02; 10 FF FF; 13 00 00;"
#define UC8175_TABLES "23 80 0A 00 00 00 01 00*36; 24 40 0A 00 00 00 01 00*36;"
#define UC8151 "00 1F; 61 08 00 02; 10 FF FF; 13 00 00;"
#define UC_SHOW "04; wait; 12; wait; 02; wait"
#define SSD1680 "12; wait; 18 80; 44 00 00; 45 00 00 01 00; 24 00 00; 26 FF FF;"
#define SSD1680_TABLE "32 00*12 80 00*11 40 00*35 0A 00*83 22*6 00*3;"

static void an_unused_table_is_harmless(void **state)
{
    both_find(NULL, EPD_CHIP_UC8175, "00 5F;" UC8175_TABLES UC8175 UC_SHOW);
    both_find(NULL, EPD_CHIP_SSD1680, SSD1680 SSD1680_TABLE "22 F7; 20; wait");
}

static void a_status_read_during_busy_is_harmless(void **state)
{
    both_find(NULL, EPD_CHIP_UC8151D, UC8151 "04; wait; 12; 71 ?; look; 71 ?; wait; 02; wait");
    both_find(NULL, EPD_CHIP_UC8175, "00 5F;" UC8175 "04; wait; 12; 71; look; 71; wait; 02; wait");
    both_find(NULL, EPD_CHIP_SSD1680, SSD1680 "22 F7; 20; 2F ?; look; 2F ?; wait");
}

static void the_ssd1608s_parameters_are_harmless_on_an_ssd1673(void **state)
{
    both_find(NULL, EPD_CHIP_SSD1673,
              "01 F9 00 00; 0C D7 D6 9D; 2C A8; 3A 1A; 3B 08; 11 03; 32 66 99 00*14 0A 0A 00*12;"
              "44 00 0F; 45 00 00 F9 00; 4E 00; 4F 05 00; 24 FF*16; 22 C4; 20; FF; wait; 20; look; "
              "FF; wait;"
              "22 C3; 20; wait");
}

static void a_table_outlasts_a_reset_but_not_a_soft_reset_or_a_sleep(void **state)
{
    both_find(NULL, EPD_CHIP_SSD1680, SSD1680 SSD1680_TABLE "reset; wait; 22 C7; 20; wait");
    both_find("no-lut", EPD_CHIP_SSD1680, SSD1680 SSD1680_TABLE "12; wait; 22 C7; 20; wait");
    both_find("no-lut", EPD_CHIP_SSD1680, SSD1680 SSD1680_TABLE "10 01; reset; 22 C7; 20; wait");
}

static void harm_is_an_error_and_a_violation(void **state)
{
    both_find("refresh-without-power", EPD_CHIP_UC8151, UC8151 "12; wait");
    both_find("command-while-busy", EPD_CHIP_UC8151, UC8151 "04; look; 50 97; wait; 02; wait");
    both_find("command-while-busy", EPD_CHIP_SSD1680, SSD1680 "22 F7; 20; look; 24 FF FF; wait");
    both_find("parameter-missing", EPD_CHIP_UC8151, UC8151 "61 68 D4;" UC_SHOW);
    both_find("parameter-missing", EPD_CHIP_SSD1680, SSD1680 "32 00*60 0A 00*9; 22 C7; 20; wait");
    both_find("window-beyond-panel", EPD_CHIP_SSD1680, SSD1680 "44 00 18; 24 FF*50");
}

static void the_checker_has_room_for_every_controllers_ram(void **state)
{
    const epd_controller *each;
    epd_shadow shadow;
    epd_error err;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        assert_ok(epd_shadow_init(&shadow, each, NULL, &err), err);
        assert_in_range(each->sources, 1, shadow.ram.columns * 8);
        assert_in_range(each->gates, 1, shadow.ram.rows);
        epd_shadow_free(&shadow);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unused_table_is_harmless),
        cmocka_unit_test(a_status_read_during_busy_is_harmless),
        cmocka_unit_test(the_ssd1608s_parameters_are_harmless_on_an_ssd1673),
        cmocka_unit_test(a_table_outlasts_a_reset_but_not_a_soft_reset_or_a_sleep),
        cmocka_unit_test(harm_is_an_error_and_a_violation),
        cmocka_unit_test(the_checker_has_room_for_every_controllers_ram),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
