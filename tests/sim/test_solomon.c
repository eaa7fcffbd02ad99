/* The virtual Solomon controllers against their datasheets: RAM, displays and power. */
#include "sim/solomon/model.h"
#include "solomon_rig.h"

static double refresh(rig *r, uint8_t stages)
{
    rig_set_temperature(r, r->around.temperature_c);
    return rig_run(r, stages);
}

static void codes_mean_what_the_tables_say(void **state)
{
    const sim_ssd_model *old = (const sim_ssd_model *)twin_named("ssd1673"),
                        *a = (const sim_ssd_model *)twin_named("ssd1675"),
                        *late = (const sim_ssd_model *)twin_named("ssd1680");

    assert_near(sim_ssd_vsh_v(late, 0x8E).value, 2.4, 1e-9);
    assert_near(sim_ssd_vsh_v(late, 0xA8).value, 5, 1e-9);
    assert_near(sim_ssd_vsh_v(late, 0x4B).value, 17, 1e-9);
    assert_false(sim_ssd_vsh_v(late, 0x50).listed);
    assert_true(sim_ssd_vsh_v(a, 0x50).listed);
    assert_near(sim_ssd_vsl_v(late, 0x0A).value, -5, 1e-9);
    assert_near(sim_ssd_vsl_v(a, 0x28).value, -12.5, 1e-9);
    assert_near(sim_ssd_vsl_v(old, 0x19).value, -15, 1e-9);
    assert_near(sim_ssd_vcom_v(old, 0x5A).value, -1.7, 1e-9);
    assert_near(sim_ssd_vcom_v(a, 0x0B).value, -0.3, 1e-9);
    assert_near(sim_ssd_vcom_v(late, 0x44).value, -1.7, 1e-9);
    assert_false(sim_ssd_vcom_v(old, 0xA8).listed);
}

static void factory_waveforms_work_at_every_temperature(void **state)
{
    static const double temperatures[] = {-25, -14.9, -4.9, 0.1, 15.1, 22.1, 25, 40.1, 70};

    for (size_t i = 0; i < EPD_COUNT(rig_chips) * EPD_COUNT(temperatures); i++) {
        rig r;
        rig_open(&r, rig_chips[i % 4], 0);
        r.around.temperature_c = temperatures[i / 4];
        rig_fill_all(&r, 0x24, 0x30);
        refresh(&r, 0xD7);
        assert_inks(&r, 0, "kkww");
        rig_fill_all(&r, 0x24, 0x50);
        refresh(&r, 0xD7);
        assert_inks(&r, 249, "kwkw");
        rig_close(&r);
    }
}

static void factory_waveforms_reach_red_and_leave_it(void **state)
{
    static const double temperatures[] = {-25, 0.1, 25, 70};

    for (size_t i = 0; i < 3 * EPD_COUNT(temperatures); i++) {
        rig r;
        rig_open(&r, rig_chips[1 + i % 3], RIG_RED);
        r.around.temperature_c = temperatures[i / 3];
        rig_fill_all(&r, 0x24, 0x55);
        rig_fill_all(&r, 0x26, 0x33);
        refresh(&r, 0xD7);
        assert_inks(&r, 0, "kwrrkwrr");
        rig_fill_all(&r, 0x26, 0xC0);
        refresh(&r, 0xDF); /* mode 2 */
        assert_inks(&r, 0, "rrkwkwkw");
        rig_close(&r);
    }
}

static void stages_run_one_at_a_time(void **state)
{
    static const double on_ms[] = {73, 91, 90, 95}, off_ms[] = {136, 173, 230, 140};

    for (size_t i = 0; i < 7; i++) {
        size_t chip = i < 4 ? i : i - 3;
        rig r;
        rig_open(&r, rig_chips[chip], i < 4 ? 0 : RIG_RED);
        rig_fill_all(&r, 0x24, 0x00);
        refresh(&r, 0x91);
        assert_near(rig_run(&r, 0xC0), on_ms[chip], 0.5);
        assert_true(r.chip->ops->high_voltage(r.chip));
        assert_near(rig_run(&r, 0x04), r.glass.factory_update_ms, 0.05 * r.glass.factory_update_ms);
        assert_near(rig_run(&r, 0x03), off_ms[chip], 0.5);
        assert_false(r.chip->ops->high_voltage(r.chip));
        rig_close(&r);
    }
}

static void a_display_needs_clock_analog_and_lut(void **state)
{
    rig r;

    rig_open(&r, "ssd1680", 0);
    rig_fill_all(&r, 0x24, 0x00);
    rig_run(&r, 0xC7);
    rig_remarked(&r, SIM_VIOLATION, "no LUT");
    refresh(&r, 0x91);
    assert_near(rig_run(&r, 0x04), 0, 0);
    rig_remarked(&r, SIM_VIOLATION, "needs the clock");
    assert_true(rig_run(&r, 0x85) > 900);
    rig_remarked(&r, SIM_VIOLATION, "needs the analog");
    r.around.no_high_voltage = true;
    rig_run(&r, 0xC7);
    assert_inks(&r, 0, "wwww");
    rig_close(&r);
}

static void busy_and_sleep_ignore_commands(void **state)
{
    rig r;

    rig_open(&r, "ssd1680", 0);
    SEND(&r, 0x12);
    SEND(&r, 0x1A, 0x19, 0x00);
    rig_remarked(&r, SIM_VIOLATION, "BUSY");
    EXPECT(&r, 0x2F, 0x05);
    rig_wait(&r);
    EXPECT(&r, 0x1B, 0x7F, 0xF0);
    SEND(&r, 0x44, 0x00);
    SEND(&r, 0x24, 0x12, 0x34);
    rig_remarked(&r, SIM_VIOLATION, "1 of its 2");

    SEND(&r, 0x10, 0x01);
    SEND(&r, 0x12);
    rig_pass(&r, 1000000000);
    assert_true(rig_busy(&r));
    rig_remarked(&r, SIM_VIOLATION, "deep sleep");
    rig_reset(&r);
    EXPECT(&r, 0x27, 0, 0x12, 0x34);

    uint8_t lost[3];
    SEND(&r, 0x10, 0x03);
    rig_reset(&r);
    rig_read(&r, 0x27, lost, 3);
    assert_memory_not_equal(lost + 1, "\x12\x34", 2);
    rig_close(&r);
}

static void reset_stops_a_display(void **state)
{
    rig r;

    rig_open(&r, "ssd1675", 0);
    rig_fill_all(&r, 0x24, 0x00);
    refresh(&r, 0xD0);
    SEND(&r, 0x22, 0x04);
    SEND(&r, 0x20);
    rig_pass(&r, 100000000); /* still in the drive away from black */
    rig_reset(&r);
    assert_false(r.chip->ops->high_voltage(r.chip));
    rig_pass(&r, 2000000000);
    assert_inks(&r, 0, "ww");
    rig_close(&r);
}

static void the_counter_follows_the_entry_mode(void **state)
{
    /* Bytes 1 to 4 into a window of 2 by 2; a falling X also reverses the pixels. */
    static const uint8_t expected[8][4] = {
        {0x20, 0xC0, 0x40, 0x80}, {3, 4, 1, 2}, {0x40, 0x80, 0x20, 0xC0}, {1, 2, 3, 4},
        {0x20, 0x40, 0xC0, 0x80}, {2, 4, 1, 3}, {0xC0, 0x80, 0x20, 0x40}, {1, 3, 2, 4},
    };
    rig r;

    rig_open(&r, "ssd1675", 0);
    for (uint8_t mode = 0; mode < 8; mode++) {
        uint8_t x = mode & 1 ? 4 : 5, y = mode & 2 ? 6 : 7;
        SEND(&r, 0x11, mode);
        SEND(&r, 0x44, x, x ^ 1);
        SEND(&r, 0x45, y, 1, y ^ 1, 1);
        SEND(&r, 0x4E, x);
        SEND(&r, 0x4F, y, 1);
        SEND(&r, 0x26, 9, 2, 3, 4, 1);

        SEND(&r, 0x11, 3);
        SEND(&r, 0x44, 4, 5);
        SEND(&r, 0x45, 6, 1, 7, 1);
        SEND(&r, 0x4E, 4);
        SEND(&r, 0x4F, 6, 1);
        SEND(&r, 0x41, 1);
        const uint8_t *want = expected[mode];
        EXPECT(&r, 0x27, 0, want[0], want[1], want[2], want[3]);
    }
    SEND(&r, 0x4E, 0x14);
    SEND(&r, 0x24, 0);
    rig_remarked(&r, SIM_VIOLATION, "outside the RAM");
    rig_close(&r);
}

static void patterns_fill_the_ram_and_change_its_crc(void **state)
{
    uint8_t before[2], after[2];
    rig r;

    rig_open(&r, "ssd1680", 0);
    SEND(&r, 0x47, 0x81);
    assert_true(rig_wait(&r) > 0);
    SEND(&r, 0x46, 0x00);
    rig_wait(&r);
    EXPECT(&r, 0x27, 0, 0xFF, 0xFF, 0, 0, 0xFF);
    SEND(&r, 0x4F, 8, 0);
    EXPECT(&r, 0x27, 0, 0, 0xFF, 0xFF);
    SEND(&r, 0x41, 1);
    rig_home(&r);
    EXPECT(&r, 0x27, 0, 0, 0xFF, 0);

    rig_do(&r, 0x34);
    rig_read(&r, 0x35, before, 2);
    SEND(&r, 0x26, 0xFE);
    rig_do(&r, 0x34);
    rig_read(&r, 0x35, after, 2);
    assert_memory_not_equal(before, after, 2);
    rig_remarked(&r, SIM_UNDOCUMENTED, "CRC");
    rig_close(&r);
}

/* RAM row 0 is black; the IL3895's tables say which gate shows it, or another row. */
static void gates_follow_the_scan_order(void **state)
{
    static const struct {
        uint8_t last, order, start, black_rows;
        int black, white;
    } cases[] = {
        {249, 0, 0, 1, 0, 1},         {249, 4, 0, 1, 1, 0},           {249, 1, 0, 1, 249, 0},
        {249, 2, 0, 126, 1, 3},       {249, 6, 0, 125, 249, 0},       {0x7C, 0, 0, 250, 124, 125},
        {0x7C, 0, 0x46, 250, 70, 69}, {0x7C, 0, 0x46, 250, 194, 195},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        rig r;
        rig_open(&r, "ssd1673", 0);
        rig_fill(&r, 0x24, 0x00, cases[i].black_rows, 0xFF);
        SEND(&r, 0x01, cases[i].last, cases[i].order);
        SEND(&r, 0x0F, cases[i].start);
        refresh(&r, 0xD7);
        refresh(&r, 0xD7);
        assert_true(rig_ink(&r, 0, (unsigned)cases[i].black) != 'w');
        assert_inks(&r, cases[i].white, "w");
        rig_close(&r);
    }
}

static void ram_options_bypass_invert_and_shift(void **state)
{
    static const struct {
        const char *chip;
        uint8_t options[2];
        const char *inks;
    } cases[] = {
        {"ssd1680", {0x08}, "wwkkwwww"},
        {"ssd1680", {0x04}, "kkkkkkkk"},
        {"ssd1680", {0x00, 0x80}, "wwwwwwwwkkwwk"},
        {"ssd1673", {0x04}, "wwkkwwww"},
        {"ssd1673", {0x40}, "kkkk"},
        {"ssd1673", {0x50}, "wwww"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        rig r;
        rig_open(&r, cases[i].chip, 0);
        rig_fill_all(&r, 0x24, 0x30);
        rig_write(&r, 0x21, cases[i].options, r.ssd1673 ? 1 : 2);
        refresh(&r, 0xD7);
        assert_inks(&r, 5, cases[i].inks);
        rig_close(&r);
    }
}

static void mode_2_is_differential_and_can_ping_pong(void **state)
{
    for (size_t i = 1; i < 4; i++) {
        uint8_t read[11], options[10];
        size_t size = i == 1 ? 7 : 10;
        rig r;
        rig_open(&r, rig_chips[i], 0);
        rig_read(&r, 0x2D, read, size + 1);
        memcpy(options, read + 1, size);
        options[0] = read[0];
        options[i == 1 ? 4 : 5] |= 0x40;
        rig_write(&r, 0x37, options, size);

        rig_fill_all(&r, 0x26, 0xC0);
        rig_fill_all(&r, 0x24, 0x80);
        assert_true(refresh(&r, 0xDF) < 700);
        assert_inks(&r, 0, "wkww"); /* the last two are taken to be black already */
        rig_home(&r);
        EXPECT(&r, 0x27, 0, 0xC0);
        rig_fill_all(&r, 0x24, 0x40);
        rig_run(&r, 0xCF);
        assert_inks(&r, 0, "k");
        assert_true(rig_reflectance(&r, 1) > 0.8 * r.glass.film.white_pct); /* less a ghost */
        rig_close(&r);
    }
}

static void the_ssd1673_remembers_the_last_picture(void **state)
{
    /* Only HL is driven, for (7 + 1) x 2 frames of 256 x 78 us; the 30th byte is spare. */
    static const uint8_t lut[30] = {[0] = 0x10, [16] = 0xE2};
    rig r;

    rig_open(&r, "ssd1673", 0);
    rig_fill_all(&r, 0x24, 0xFF);
    refresh(&r, 0xD4);
    rig_write(&r, 0x32, lut, sizeof lut);
    rig_fill_all(&r, 0x24, 0x50);
    assert_near(rig_run(&r, 0x04), 16 * 19.968 + 11, 0.01);
    assert_inks(&r, 0, "kwkw");
    SEND(&r, 0x21, 0x02);
    rig_run(&r, 0x08);
    assert_inks(&r, 0, "kkkk");
    rig_close(&r);
}

static void ssd1680_groups_repeat_at_their_own_rates(void **state)
{
    uint8_t lut[153] = {[60] = 1, 2, 1, 3, 4, 2, 1, [137] = 5, [144] = 0x20, [149] = 0x04};
    rig r;

    rig_open(&r, "ssd1680", 0);
    rig_run(&r, 0xC0);
    rig_write(&r, 0x32, lut, sizeof lut);
    assert_near(rig_run(&r, 0x0C), (3 * 2 + 7 * 3) * 2 * 20 + 5 * 10 + 6, 0.01);

    memset(lut + 60, 0xFF, 84);
    memset(lut + 144, 0x22, 6);
    rig_write(&r, 0x32, lut, sizeof lut);
    SEND(&r, 0x20);
    assert_near((double)(r.chip->ops->next_change(r.chip) - r.now) / 1e6,
                12.0 * 4 * 255 * 256 * 256 * 20, 10);
    rig_close(&r);
}

static void the_lut_reads_back_with_its_trailer(void **state)
{
    static const size_t sizes[] = {70, 100, 153};

    for (size_t i = 0; i < 3; i++) {
        uint8_t pattern[153], got[159];
        rig r;
        rig_open(&r, rig_chips[i + 1], 0);
        memset(pattern, 0xA5, sizeof pattern);
        rig_write(&r, 0x32, pattern, sizeof pattern);
        SEND(&r, 0x03, 0x15);
        rig_read(&r, 0x33, got, sizeof got);
        assert_memory_equal(got, pattern, sizes[i]);
        assert_memory_equal(got + sizes[i] + (i == 2), "\x15\x41\xA8\x32", 4);
        rig_close(&r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(codes_mean_what_the_tables_say),
        cmocka_unit_test(factory_waveforms_work_at_every_temperature),
        cmocka_unit_test(factory_waveforms_reach_red_and_leave_it),
        cmocka_unit_test(stages_run_one_at_a_time),
        cmocka_unit_test(a_display_needs_clock_analog_and_lut),
        cmocka_unit_test(busy_and_sleep_ignore_commands),
        cmocka_unit_test(reset_stops_a_display),
        cmocka_unit_test(the_counter_follows_the_entry_mode),
        cmocka_unit_test(patterns_fill_the_ram_and_change_its_crc),
        cmocka_unit_test(gates_follow_the_scan_order),
        cmocka_unit_test(ram_options_bypass_invert_and_shift),
        cmocka_unit_test(mode_2_is_differential_and_can_ping_pong),
        cmocka_unit_test(the_ssd1673_remembers_the_last_picture),
        cmocka_unit_test(ssd1680_groups_repeat_at_their_own_rates),
        cmocka_unit_test(the_lut_reads_back_with_its_trailer),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
