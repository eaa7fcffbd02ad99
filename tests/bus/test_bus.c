#include "bus/mpsse/adapter.h"
#include "bus/mpsse/engine.h"
#include "support/bench.h"
#include "support/rig.h"

/* The UC8151's datasheet: (frames + 2) frames at 1.625 MHz / (180 x 316) x M / N, here 7 / 2. */
static const char *write_lut(unsigned frames, unsigned repeats, double *busy_ms)
{
    char text[512] = "30: 3A\n";

    for (unsigned opcode = 0x20; opcode <= 0x24; opcode++)
        epd_format(text + strlen(text), 64, "%02X: 40 %02X 00 00 00 %02X\n", opcode, frames,
                   repeats);
    *busy_ms = (frames * repeats + 2) * 1000 / (1.625e6 / (180 * 316) * 7 / 2);
    return test_write("timed.hex", text);
}

static void vpp_is_driven_off_before_anything_else(void **state)
{
    epd_wiring wiring = epd_wiring_default();
    test_rig *rig = rig_new_bus("GDEW0213Z16", "", &wiring);

    assert_memory_equal(rig->written.bytes, "\x80\x48\xDB", 3);
    rig_free(rig);

    wiring.vpp_active_low = true;
    rig = rig_new_bus("GDEW0213Z16", "", &wiring);
    assert_memory_equal(rig->written.bytes, "\x80\xC8\xDB", 3);
    rig_free(rig);
}

static void the_clock_never_exceeds_the_limit(void **state)
{
    /* AN_108: 30 MHz / (divisor + 1). */
    static const double cases[][2] = {{30e6, 0}, {20e6, 1}, {10e6, 2}, {6.6e6, 4},
                                      {4e6, 7},  {2e6, 14}, {1e5, 299}};
    epd_mpsse engine = {.divisor = 77};

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_buffer_clear(&engine.batch);
        epd_mpsse_set_clock(&engine, cases[i][0]);
        assert_int_equal(engine.batch.bytes[0], 0x86);
        assert_near(engine.batch.bytes[1] + 256 * engine.batch.bytes[2], cases[i][1], 0);
    }
    epd_buffer_free(&engine.batch);
}

static void busy_is_timed_through_stalls_and_short_reads(void **state)
{
    static const char *const hosts[] = {"", "stall_ms=20", "stall_ms=20 stall_pct=100",
                                        "stall_ms=20 short_reads=1 seed=7", "adapter=ft4232h"};
    static const unsigned lengths[][2] = {{1, 1}, {17, 1}, {123, 1}, {250, 6}};
    double expected;

    for (size_t i = 0; i < EPD_COUNT(hosts); i++) {
        test_rig *rig = rig_new("GDEW0213Z16", hosts[i]);
        for (size_t j = 0; j < EPD_COUNT(lengths); j++) {
            const char *lut = write_lut(lengths[j][0], lengths[j][1], &expected);
            epd_refresh refresh = rig_show(rig, "white", lut);
            assert_false(refresh.stalled);
            assert_near(refresh.busy_ms, expected, 1 + 0.002 * expected);
            assert_true(refresh.host_ms > expected - 1);
        }
        assert_null(strstr(rig->console.notices, "clock"));
        rig_free(rig);
    }
}

static void a_long_stall_is_flagged_and_never_short(void **state)
{
    double expected;
    const char *lut = write_lut(100, 1, &expected);
    int flagged = 0;

    for (long at = 1; at < 60; at++) {
        test_rig *rig = rig_new("GDEW0213Z16", "");
        char path[EPD_PATH_SIZE];

        epd_format(path, sizeof path, "%s", lut);
        rig->stall_at = rig->transfers + at;
        rig->stall_ms = 300;
        epd_refresh refresh = rig_show(rig, "white", path);
        assert_true(refresh.busy_ms > expected - 1 - 0.002 * expected);
        assert_true(refresh.stalled || refresh.busy_ms < expected + 1 + 0.002 * expected);
        assert_int_equal(refresh.stalled, strstr(rig->console.notices, "stalled") != NULL);
        flagged += refresh.stalled;
        rig_free(rig);
    }
    assert_true(flagged > 20);
}

static void an_engine_that_runs_slow_or_fast_is_noticed(void **state)
{
    static const double errors[] = {0.015, -0.015};
    double expected;

    for (size_t i = 0; i < EPD_COUNT(errors); i++) {
        test_rig *rig = rig_new("GDEW0213Z16", "");

        rig->clock_error = errors[i];
        assert_false(rig_show(rig, "white", write_lut(250, 6, &expected)).stalled);
        assert_contains(rig->console.notices, errors[i] > 0 ? "runs slow" : "runs fast");
        rig_free(rig);
    }
}

static void a_frame_takes_one_write_and_few_extra_bytes(void **state)
{
    test_rig *rig = rig_new("WAA0213", "");

    /* Initialisation, waveform and both planes go with power-on; then refresh and power-off. */
    assert_int_equal(rig_show(rig, "checker", "full").usb.commands.writes, 3);

    /* Two planes of 4,000 bytes, and a table of 153. */
    epd_refresh refresh = rig_show(rig, "white", "full");
    assert_in_range(refresh.usb.commands.bytes_out, 8153, 8153 * 105 / 100);
    rig_free(rig);
}

static void other_pins_and_three_wires_work(void **state)
{
    const epd_wiring wirings[] = {
        {.cs = 8, .dc = 3, .busy = 14, .reset = 9, .vpp = EPD_PIN_NONE, .max_clock_hz = 2e4},
        {.cs = 3, .dc = EPD_PIN_NONE, .busy = 7, .reset = 4, .vpp = 6, .three_wire = true},
    };
    epd_error err;
    double celsius;

    for (size_t i = 0; i < EPD_COUNT(wirings); i++) {
        for (const char *const *name = rig_panels; *name; name++) {
            test_rig *rig = rig_new_bus(*name, "temperature=17", &wirings[i]);
            rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
            assert_made(rig->panel, err);
            assert_false(rig_show(rig, "checker", NULL).stalled);
            rig_assert_picture(rig, "checker", rig->profile->red);
            if (rig->profile->chip != EPD_CHIP_SSD1673) {
                assert_ok(epd_panel_read_temperature(rig->panel, &celsius, &err), err);
                assert_near(celsius, 17, 0);
            }
            rig_assert_no_violation(rig);
            rig_free(rig);
        }
    }
}

static void impossible_wiring_is_refused(void **state)
{
    epd_wiring wiring = epd_wiring_default();
    epd_error err;

    wiring.busy = 6;
    assert_fails(epd_wiring_check(&wiring, &err), err, EPD_ERR_INPUT,
                 "busy and reset are both on D6");
    wiring.busy = 2;
    assert_fails(epd_wiring_check(&wiring, &err), err, EPD_ERR_INPUT, "busy cannot be on pin D2");
    wiring = (epd_wiring){.cs = 3, .dc = 7, .busy = 5, .reset = 6, .vpp = 4};
    assert_fails(epd_wiring_check(&wiring, &err), err, EPD_ERR_INPUT, "plugged in");

    epd_sim *sim = bench_new((epd_sim_config){0}, "chip=uc8151 adapter=ft4232h");
    wiring.vpp = 8;
    assert_null(epd_bus_open(epd_sim_link(sim), &wiring, NULL, &err));
    assert_contains(err.message, "no pins C0 to C7");
    epd_sim_free(sim);
}

static void devices_are_named_in_both_spellings(void **state)
{
    static const struct {
        const char *text;
        epd_device_spec spec;
    } cases[] = {
        {"ftdi:///1", {-1, -1, -1, -1, -1, "", 0}},
        {"ftdi://ftdi:2232h:FT1ABC/2", {0x403, 0x6010, -1, -1, -1, "FT1ABC", 1}},
        {"ftdi://0x403:0x6014:1:1a/1", {0x403, 0x6014, 1, 26, -1, "", 0}},
        {"ftdi://:ft4232h:2/1", {-1, 0x6011, -1, -1, 1, "", 0}},
        {"d:001/026/b", {-1, -1, 1, 26, -1, "", 1}},
        {"i:0403:6014", {0x403, 0x6014, -1, -1, 0, "", 0}},
        {"i:0x0403:0x6014:2", {0x403, 0x6014, -1, -1, 2, "", 0}},
        {"s:0x0403:0x6010:FT1ABC/B", {0x403, 0x6010, -1, -1, -1, "FT1ABC", 1}},
        {"FT1ABC", {-1, -1, -1, -1, -1, "FT1ABC", 0}},
    };
    static const char *const bad[] = {"",        "/dev/ttyUSB0",   "ftdi:///?", "ftdi:///3", "d:1",
                                      "i:0x403", "s:0x403:0x6014", "x:1:2",     "i:zz:1"};
    epd_device_spec spec;
    epd_error err;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        assert_ok(epd_device_spec_parse(cases[i].text, &spec, &err), err);
        assert_memory_equal(&spec, &cases[i].spec, sizeof spec);
    }
    for (size_t i = 0; i < EPD_COUNT(bad); i++)
        assert_fails(epd_device_spec_parse(bad[i], &spec, &err), err, EPD_ERR_INPUT, bad[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vpp_is_driven_off_before_anything_else),
        cmocka_unit_test(the_clock_never_exceeds_the_limit),
        cmocka_unit_test(busy_is_timed_through_stalls_and_short_reads),
        cmocka_unit_test(a_long_stall_is_flagged_and_never_short),
        cmocka_unit_test(an_engine_that_runs_slow_or_fast_is_noticed),
        cmocka_unit_test(a_frame_takes_one_write_and_few_extra_bytes),
        cmocka_unit_test(other_pins_and_three_wires_work),
        cmocka_unit_test(impossible_wiring_is_refused),
        cmocka_unit_test(devices_are_named_in_both_spellings),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
