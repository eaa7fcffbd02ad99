/* From the virtual UltraChip controllers' RAM and tables to the ink. */
#include "ultrachip_rig.h"

#include "sim/ultrachip/ultrachip.h"

enum {
    TO_BLACK = 0x40,
    TO_WHITE = 0x80
};

/* One pulse of a second at the reset frame rate. */
static void load_pulse(uc_rig *r, uint8_t opcode, uint8_t levels)
{
    UC_SEND(r, opcode, levels, 50, 0, 0, 0, 1);
}

static void the_factory_waveforms_reach_every_colour(void **state)
{
    static const double temperatures_c[] = {-25, -10, 0, 10, 19, 25, 35, 50};
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS + 2; i++) {
        bool red = i >= UC_CHIPS;
        for (size_t t = 0; t < EPD_COUNT(temperatures_c); t++) {
            uc_open(&r, uc_chips[i % UC_CHIPS], red ? UC_RED : 0);
            r.around.temperature_c = temperatures_c[t];
            uc_start(&r, red ? 0x0F : 0x1F);
            uc_planes(&r, 0xE0, red ? 0x03 : 0xE0);
            double stretch = uc_timed(&r, 0x12) / r.glass.factory_update_ms;
            assert_near(stretch / sim_factory_stretch(temperatures_c[t]), 1,
                        temperatures_c[t] == 25 ? 0.005 : 0.21);
            uc_assert_line(&r, 0, red ? "wwwkkkrr" : "wwwkkkkk");
            uc_planes(&r, red ? 0x92 : 0xE0, red ? 0x24 : 0x92);
            uc_timed(&r, 0x12);
            uc_assert_line(&r, 3, red ? "wkrwkrwk" : "wkkwkkwk");
            assert_near(uc_reflectance(&r, 3, 0), 35, 0.7);
            assert_near(uc_reflectance(&r, 1, 0), 3, 0.2);
            uc_close(&r);
        }
    }
}

static void assert_balanced(sim_uc *chip)
{
    for (unsigned table = 1; table < UC_TABLES; table++) {
        size_t count;
        double volt_frames = 0;
        epd_film_step *steps = sim_uc_lut_steps(chip, table, sim_uc_lut_frames(chip), 1, &count);
        while (count--)
            volt_frames += steps[count].volts * steps[count].seconds;
        free(steps);
        assert_near(volt_frames, 0, 2); /* half a frame at the red level */
    }
}

static void the_factory_waveforms_are_balanced(void **state)
{
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS + 2; i++) {
        uc_open(&r, uc_chips[i % UC_CHIPS], i >= UC_CHIPS ? UC_RED : 0);
        uc_start(&r, i >= UC_CHIPS ? 0x0F : 0x1F);
        UC_SEND(&r, 0xE0, 0x02);
        for (int celsius = -25; celsius <= 50; celsius += 5) {
            UC_SEND(&r, 0xE5, (uint8_t)celsius);
            uc_timed(&r, 0x12);
            assert_balanced((sim_uc *)r.chip);
        }
        uc_close(&r);
    }
}

static void the_built_in_waveform_takes_the_measured_time(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", UC_BLANK);
    uc_start(&r, 0x4F);
    uc_planes(&r, 0xFF, 0x33);
    assert_near(uc_timed(&r, 0x12), 3507, 10); /* GxEPD2_102.h */
    uc_assert_line(&r, 0, "kkwwkkww");
    uc_close(&r);
}

static void ddx_chooses_the_table(void **state)
{
    /* The last digit of the opcode of the table for {DTM2, DTM1} = 00, 01, 10 and 11. */
    static const struct {
        const char *chip;
        uint8_t panel_setting;
        const char *by_ddx[4];
    } cases[] = {
        {"uc8151", 0x3F, {"1234", "4321", "1234", "4321"}},
        {"uc8151", 0x2F, {"3422", "4322", "2234", "2243"}},
        {"uc8151d", 0x3F, {"1234", "4321", "2233", "3322"}},
        {"uc8151d", 0x2F, {"3422", "4322", "2234", "2243"}},
        {"uc8175", 0x2F, {"3344", "4433", "-34-", "-43-"}},
    };
    uc_rig r;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        for (int n = 0; n < 16; n++) {
            int ddx = n / 4, table = 1 + n % 4;
            char expected[5] = "";
            uc_open(&r, cases[i].chip, 0);
            uc_start(&r, cases[i].panel_setting);
            UC_SEND(&r, 0x50, (uint8_t)(ddx << 4));
            load_pulse(&r, (uint8_t)(0x20 + table), TO_BLACK);
            uc_planes(&r, 0x50, 0x30);
            uc_timed(&r, 0x12);
            for (int x = 0; x < 4; x++)
                expected[x] = cases[i].by_ddx[ddx][x] == '0' + table ? 'k' : 'w';
            uc_assert_line(&r, 0, expected);
            uc_close(&r);
        }
    }
}

static void the_new_image_becomes_the_old_one(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    uc_start(&r, 0x3F);
    load_pulse(&r, 0x22, TO_WHITE);
    load_pulse(&r, 0x23, TO_BLACK);
    uc_planes(&r, 0xFF, 0x0F);
    uc_timed(&r, 0x12);
    uc_fill(&r, 0x13, 0x33, UC_PLANE);
    uc_timed(&r, 0x12);
    uc_assert_line(&r, 0, "kkwwkkww");
    uc_close(&r);
}

static void scan_direction_and_start_place_the_image(void **state)
{
    static const struct {
        uint8_t panel_setting;
        unsigned gate;
        const char *line;
    } cases[] = {
        {0x1F, 1, "wwwwwwwwkkwwwwww"},
        {0x1B, 1, "wwwwwwwwwwwwwwkk"},
        {0x17, 2, "wwwwwwwwkkwwwwww"},
    };
    uc_rig r;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        uc_open(&r, "uc8175", 0);
        uc_start(&r, cases[i].panel_setting);
        UC_SEND(&r, 0x61, 8, 2);
        UC_SEND(&r, 0x65, 8, 1);
        UC_SEND(&r, 0x13, 0x3F, 0xFF);
        uc_timed(&r, 0x12);
        for (unsigned gate = 0; gate < UC_HEIGHT; gate++)
            uc_assert_line(&r, gate, gate == cases[i].gate ? cases[i].line : "wwwwwwwwwwwwwwww");
        uc_close(&r);
    }
}

static void psr_gives_the_resolution_until_tres_does(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    r.glass.first_source = 88;
    UC_SEND(&r, 0x00, 0x1F);
    uc_timed(&r, 0x04);
    uc_fill(&r, 0x10, 0xFF, 96 / 8 * 230);
    uc_fill(&r, 0x13, 0x00, 96 / 8 * 230);
    assert_int_equal(uc_ask(&r, 0x11, 1), 0x80);
    uc_assert_line(&r, 0, "kkkkkkkkwwwwwwww");
    uc_close(&r);
}

static void a_partial_window_bounds_the_write_and_the_drive(void **state)
{
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        uc_start(&r, 0x1F);
        uc_planes(&r, 0xFF, 0x00);
        UC_SEND(&r, 0x91);
        if (r.uc8175)
            UC_SEND(&r, 0x90, 8, 15, 1, 2, 1);
        else
            UC_SEND(&r, 0x90, 8, 15, 0, 1, 0, 2, 1);
        UC_SEND(&r, 0x13, 0x0F, 0xF0);
        uc_timed(&r, 0x12);
        uc_assert_line(&r, 0, "wwwwwwwwwwwwwwww");
        uc_assert_line(&r, 1, "wwwwwwwwkkkkwwww");
        uc_assert_line(&r, 2, "wwwwwwwwwwwwkkkk");
        UC_SEND(&r, 0x92);
        uc_timed(&r, 0x12);
        uc_assert_line(&r, 1, "kkkkkkkkkkkkwwww");
        uc_close(&r);
    }
}

static void tables_end_by_the_datasheets_rules(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", 0);
    uc_start(&r, 0x2F);
    UC_SEND(&r, 0x23, 0, 1, 2, 0, 255, 3, 0, 9, 9, 9, 9, 0, 0, 5, 0, 0, 0, 1);
    assert_near(uc_timed(&r, 0x12), (258 * 3 + 2) * 20, 1e-3);
    UC_SEND(&r, 0x23, 0, 4, 0, 0, 0, 1, 0, 0, 0, 0, 0, 9);
    assert_near(uc_timed(&r, 0x12), (4 + 2) * 20, 1e-3);
    UC_SEND(&r, 0x24, 0, 7, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1);
    assert_near(uc_timed(&r, 0x12), (8 + 2) * 20, 1e-3);
    uc_expect(&r, SIM_UNDOCUMENTED, "differ in length");
    UC_SEND(&r, 0x24, 0, 7, 0, 0, 0, 1, 0xFF);
    assert_near(uc_timed(&r, 0x12), 7 * 20, 1e-3);
    uc_expect(&r, SIM_UNDOCUMENTED, "written short");
    uc_close(&r);

    for (size_t i = 0; i < 2; i++) {
        uc_open(&r, uc_chips[i], 0);
        uc_start(&r, 0x2F);
        uc_fill(&r, 0x21, 2, 70); /* unused with three colours */
        uc_fill(&r, 0x22, 1, 70);
        assert_near(uc_timed(&r, 0x12), ((i ? 10 : 7) * 4 + 2) * 20, 0.1);
        uc_close(&r);
    }
}

static void frame_rates_match_the_datasheets(void **state)
{
    static const struct {
        const char *chip;
        uint8_t code;
        double hz;
    } cases[] = {
        {"uc8151", 0x39, 200}, {"uc8151", 0x3A, 100}, {"uc8151", 0x0F, 4},  {"uc8151d", 0x31, 171},
        {"uc8151d", 0x1A, 43}, {"uc8175", 0x00, 2.5}, {"uc8175", 0x17, 60}, {"uc8175", 0x3F, 100},
    };
    uc_rig r;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        uc_open(&r, cases[i].chip, 0);
        uc_start(&r, 0x3F);
        UC_SEND(&r, 0x30, cases[i].code);
        assert_near(2000 / uc_timed(&r, 0x12), cases[i].hz, r.uc8175 ? 1e-3 : 0.5);
        uc_close(&r);
    }
}

/* The volts across a pixel in the first four frames of table 0x23; NAN for floating. */
static void assert_volts(const uc_rig *r, const double expected[4])
{
    size_t count;
    epd_film_step *steps = sim_uc_lut_steps((const sim_uc *)r->chip, UC_TABLE_WHITE, 4, 1, &count);

    assert_int_equal(count, 4);
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(steps[i].floating, isnan(expected[i]) != 0);
        if (!steps[i].floating)
            assert_near(steps[i].volts, expected[i], 1e-9);
    }
    free(steps);
}

static void levels_follow_each_revisions_voltages(void **state)
{
    static const double volts[UC_CHIPS][4] = {{0, 11, -10, 3}, {0, 15, -14, 3}, {0, 11, -10, NAN}};
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        UC_SEND(&r, 0x01, 0x03, 0x00, 0x3F, 0x26);
        UC_SEND(&r, 0x23, 0x1B, 1, 1, 1, 1, 1);
        assert_volts(&r, volts[i]);
        uc_close(&r);
    }

    uc_open(&r, "uc8151", 0);
    UC_SEND(&r, 0x23, 0x40, 4, 0, 0, 0, 1);
    UC_SEND(&r, 0x20, 0x1B, 1, 1, 1, 1, 1);
    assert_volts(&r, (const double[]){10, 0, 20, NAN});
    UC_SEND(&r, 0x01, 0x03, 0x05, 0x26, 0x26);
    assert_volts(&r, (const double[]){10, -5, 25, NAN});
    UC_SEND(&r, 0x01, 0x03, 0x00, 0x26, 0x26);
    uc_send(&r, (const uint8_t[45]){0x20, 0x1B, 1, 1, 1, 1, 1, [44] = 0x01}, 45);
    assert_volts(&r, (const double[]){10, -6, 26, NAN});
    uc_close(&r);
}

static void the_drive_stops_with_the_high_voltage(void **state)
{
    uc_rig r;

    for (int by_reset = 0; by_reset < 2; by_reset++) {
        uc_open(&r, "uc8175", 0);
        uc_start(&r, 0x2F);
        load_pulse(&r, 0x24, TO_BLACK);
        uc_planes(&r, 0x00, 0x00);
        UC_SEND(&r, 0x12);
        uc_pause(&r, 100);
        if (by_reset)
            uc_reset(&r);
        else
            r.around.no_high_voltage = true;
        uc_pause(&r, 2000);
        uc_assert_line(&r, 0, "?");
        uc_close(&r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_factory_waveforms_reach_every_colour),
        cmocka_unit_test(the_factory_waveforms_are_balanced),
        cmocka_unit_test(the_built_in_waveform_takes_the_measured_time),
        cmocka_unit_test(ddx_chooses_the_table),
        cmocka_unit_test(the_new_image_becomes_the_old_one),
        cmocka_unit_test(scan_direction_and_start_place_the_image),
        cmocka_unit_test(psr_gives_the_resolution_until_tres_does),
        cmocka_unit_test(a_partial_window_bounds_the_write_and_the_drive),
        cmocka_unit_test(tables_end_by_the_datasheets_rules),
        cmocka_unit_test(frame_rates_match_the_datasheets),
        cmocka_unit_test(levels_follow_each_revisions_voltages),
        cmocka_unit_test(the_drive_stops_with_the_high_voltage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
