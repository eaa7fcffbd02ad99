/* What public drivers rely on in an UltraChip controller, and its datasheets do not settle. */
#include "profile_glass.h"
#include "ultrachip_rig.h"

static void the_uc8175_keeps_its_own_old_plane(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", 0);
    uc_start(&r, 0x6F);
    UC_SEND(&r, 0x50, 0xF2);
    UC_SEND(&r, 0x23, 0x80, 40, 0, 0, 0, 1);
    UC_SEND(&r, 0x24, 0x40, 40, 0, 0, 0, 1);
    uc_planes(&r, 0xFF, 0x00);
    uc_timed(&r, 0x12);
    uc_assert_line(&r, 0, "kkkkkkkk");
    uc_fill(&r, 0x13, 0xF0, UC_PLANE);
    uc_timed(&r, 0x12);
    uc_assert_line(&r, 0, "wwwwkkkk");
    uc_close(&r);
}

static void the_otp_gives_the_resolution(void **state)
{
    static const struct {
        const char *chip, *keys;
        bool blank;
        unsigned width, height;
    } cases[] = {
        {"uc8151d", "width = 128, height = 296", false, 128, 296},
        {"uc8151", "width = 104, height = 212", false, 104, 212},
        {"uc8151d", "width = 128, height = 296, default_width = 96, default_height = 260", false,
         96, 260},
        {"uc8175", "width = 80, height = 128, default_width = 72, default_height = 100", false, 72,
         100},
        {"uc8151d", "width = 128, height = 296", true, 96, 230},
    };

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char keys[128];
        snprintf(keys, sizeof keys, "chip = '%s', %s", cases[i].chip, cases[i].keys);
        uc_rig r = {.glass = profile_glass(keys), .around = {.temperature_c = 25, .vci_v = 3.3}};
        unsigned dark = 0;

        uc_attach(&r, cases[i].chip, cases[i].blank);
        uc_timed(&r, 0x04);
        UC_SEND(&r, 0x00, 0x3F);
        UC_SEND(&r, 0x24, 0x40, 60, 0, 0, 0, 1);
        uc_fill(&r, 0x10, 0x00, 128 / 8 * 296);
        uc_fill(&r, 0x13, 0x00, 128 / 8 * 296);
        uc_timed(&r, 0x12);
        for (unsigned y = 0; y < r.glass.film.height; y++)
            for (unsigned x = 0; x < r.glass.film.width; x++)
                dark += uc_reflectance(&r, x, y) < 10;
        assert_int_equal(dark, cases[i].width * cases[i].height);
        assert_true(uc_reflectance(&r, cases[i].width - 1, cases[i].height - 1) < 10);
        uc_close(&r);
    }
}

static void a_spare_table_and_a_poll_do_no_harm(void **state)
{
    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_rig r;
        uc_open(&r, uc_chips[i], 0);
        uc_start(&r, 0x1F);
        UC_SEND(&r, 0x23, 0x80, 40, 0, 0, 0, 1);
        uc_planes(&r, 0xFF, 0x0F);
        UC_SEND(&r, 0x12);
        UC_SEND(&r, 0x71);
        uc_wait(&r);
        uc_assert_line(&r, 0, "kkkkwwww");
        uc_close(&r);
    }
}

/* As in Waveshare's driver for its 4.2 inch panel. */
static void a_refresh_may_be_asked_for_twice(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    uc_start(&r, 0x1F);
    uc_planes(&r, 0xFF, 0x0F);
    UC_SEND(&r, 0x12);
    uc_pause(&r, 10);
    assert_near(uc_timed(&r, 0x12), 1990, 1);
    uc_assert_line(&r, 0, "kkkkwwww");
    uc_expect(&r, SIM_UNDOCUMENTED, "0x12 was lost");
    uc_close(&r);
}

static void a_setting_lost_in_a_power_off_matters_at_a_refresh(void **state)
{
    for (int resets = 0; resets < 2; resets++) {
        uc_rig r;
        uc_open(&r, "uc8151", 0);
        uc_start(&r, 0x1F);
        UC_SEND(&r, 0x02);
        UC_SEND(&r, 0x50, 0x17);
        UC_SEND(&r, 0x07, 0xA5);
        uc_wait(&r);
        uc_expect(&r, SIM_UNDOCUMENTED, "0x07 was lost");
        assert_int_equal(r.record.violations, 0);
        if (resets)
            uc_reset(&r);
        uc_start(&r, 0x1F);
        uc_timed(&r, 0x12);
        if (!resets)
            uc_expect(&r, SIM_VIOLATION, "lost during POF");
        uc_close(&r);
    }
}

static void missing_parameters_matter_if_they_place_the_picture(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    UC_SEND(&r, 0x82);
    UC_SEND(&r, 0x61, 104, 212);
    assert_int_equal(r.record.violations, 0);
    UC_SEND(&r, 0x71);
    uc_expect(&r, SIM_VIOLATION, "TRES (0x61) got 2 of its 3");
    uc_close(&r);
}

/* bb_epaper writes the planes first, while the resolution is still 80 x 160. */
static void a_plane_is_judged_by_the_resolution_at_the_refresh(void **state)
{
    for (size_t missing = 0; missing < 2; missing++) {
        uc_rig r;
        uc_open(&r, "uc8175", 0);
        uc_fill(&r, 0x13, 0x0F, 1280 - missing);
        UC_SEND(&r, 0x00, 0x5F);
        uc_timed(&r, 0x04);
        uc_timed(&r, 0x12);
        uc_assert_line(&r, 0, "kkkkwwww");
        assert_int_equal(r.record.violations, missing);
        if (missing)
            uc_expect(&r, SIM_VIOLATION, "too few bytes");
        uc_close(&r);
    }
}

static void a_sleeping_controller_misses_nothing_in_a_second_sleep(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    for (int i = 0; i < 2; i++) {
        uc_timed(&r, 0x02);
        UC_SEND(&r, 0x07, 0xA5);
        uc_wait(&r);
    }
    uc_expect(&r, SIM_UNDOCUMENTED, "0x02 was lost: it came in deep sleep");
    uc_close(&r);
}

/* GxEPD sleeps after a full refresh, and then writes only the new plane. */
static void the_old_plane_may_outlive_deep_sleep(void **state)
{
    for (uint8_t kept = 0; kept < 2; kept++) {
        uc_rig r;
        unsigned dark = 0;

        uc_open(&r, "uc8151", 0);
        r.around.answers.places[SIM_SLEEP_RAM] = kept;
        uc_start(&r, 0x1F);
        uc_planes(&r, 0xFF, 0xFF);
        uc_timed(&r, 0x02);
        UC_SEND(&r, 0x07, 0xA5);
        uc_reset(&r);
        uc_start(&r, 0x3F);
        UC_SEND(&r, 0x23, 0x40, 50, 0, 0, 0, 1);
        uc_fill(&r, 0x13, 0x00, UC_PLANE);
        uc_timed(&r, 0x12);
        for (unsigned x = 0; x < UC_WIDTH; x++)
            dark += uc_reflectance(&r, x, 0) < 10;
        assert_int_equal(dark == UC_WIDTH, kept);
        uc_close(&r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_uc8175_keeps_its_own_old_plane),
        cmocka_unit_test(the_otp_gives_the_resolution),
        cmocka_unit_test(a_spare_table_and_a_poll_do_no_harm),
        cmocka_unit_test(a_refresh_may_be_asked_for_twice),
        cmocka_unit_test(a_setting_lost_in_a_power_off_matters_at_a_refresh),
        cmocka_unit_test(missing_parameters_matter_if_they_place_the_picture),
        cmocka_unit_test(a_plane_is_judged_by_the_resolution_at_the_refresh),
        cmocka_unit_test(a_sleeping_controller_misses_nothing_in_a_second_sleep),
        cmocka_unit_test(the_old_plane_may_outlive_deep_sleep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
