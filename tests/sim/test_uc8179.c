/* The virtual UC8179 at its pins, against its datasheet C0.6, whose page numbers these are. */
#include "ultrachip_pins.h"

#define OPEN(...) pins_open((pins_config){EPD_CHIP_UC8179, __VA_ARGS__})
#define RECORD_AT_25_C 0x613
#define DELAY_MS 115

static uint8_t otp[6144];

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_knows_only(EPD_CHIP_UC8179,
                    BYTES(0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x10, 0x11, 0x12, 0x13,
                          0x15, 0x17, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x2A, 0x2B, 0x30, 0x40,
                          0x41, 0x42, 0x43, 0x44, 0x50, 0x51, 0x52, 0x60, 0x61, 0x65, 0x70, 0x71,
                          0x80, 0x81, 0x82, 0x90, 0x91, 0x92, 0xA0, 0xA1, 0xA2, 0xE0, 0xE3, 0xE4,
                          0xE5, 0xE7));
}

/* Pages 32 and 36. */
static void the_last_pixel_is_reached_on_either_bus(void **state)
{
    for (int three_wire = 0; three_wire < 2; three_wire++) {
        pins p = OPEN(800, 600, .red = true, .three_wire = three_wire);
        EXPECT(&p, 0x70, 1, 1, 1, 1, 1, 1, 0x0C);
        EXPECT(&p, 0x71, 0x13);
        assert_near(pins_timed(&p, 0x04), 134, 5); /* GxEPD2 */
        EXPECT(&p, 0x71, 0x15);
        SEND(&p, 0x91);
        SEND(&p, 0x90, 0x03, 0x10, 0x03, 0x1F, 0x02, 0x56, 0x02, 0x57, 0x01);
        SEND(&p, 0x10, 0xFF, 0xFF, 0xFF, 0xFE);
        SEND(&p, 0x13, 0x00, 0x00, 0x00, 0x02);
        assert_near(pins_timed(&p, 0x12), 15000, 20);
        pins_shows(&p, 797, 599, "wrk");
        pins_close(&p);
    }
}

static pins with_register_tables(uint8_t setting)
{
    pins p = OPEN(.red = !(setting & 0x10));

    SEND(&p, 0x00, setting);
    SEND(&p, 0x82, 0x16);
    pins_timed(&p, 0x04);
    return p;
}

/* GxEPD2 measured 1525 and 1584 ms for 70 frames. */
static void busy_outlasts_the_frames(void **state)
{
    pins p = with_register_tables(0x3F);

    pins_only_table(&p, BYTES(0x44, 30, 5, 30, 5, 1));
    pins_set(&p, "refresh_delay", "short");
    assert_near(pins_refresh(&p, 0xFF, 0x00), 1525, 2);
    pins_set(&p, "refresh_delay", "long");
    assert_near(pins_timed(&p, 0x12), 1584, 6);
    assert_near(pins_timed(&p, 0x40), 106, 1);
    assert_near(pins_timed(&p, 0x02), 40, 1);
    pins_close(&p);
}

/* Pages 13, 19 and 23. */
static void three_colours_play_ten_groups_or_those_for_no_red(void **state)
{
    pins p = with_register_tables(0x2F);

    pins_only_table(&p, NULL, 0);
    pins_fill(&p, 0x23, 1, 60);
    assert_near(pins_refresh(&p, 0xFF, 0x00), (10 * 4 + 2) * 20 + DELAY_MS, 0.1);
    SEND(&p, 0x2B, 0x02, 0x80, 0x03);
    assert_near(pins_refresh(&p, 0xFF, 0x00), (3 * 4 + 2) * 20 + DELAY_MS, 0.1);
    SEND(&p, 0x01, 0x03, 0x17, 0x3A, 0x3A, 0x03);
    assert_near(pins_refresh(&p, 0xFF, 0x01), (10 * 4 + 2) * 20 + DELAY_MS, 0.1);
    pins_violated(&p, "external VDHR");
    SEND(&p, 0x00, 0x3F);
    SEND(&p, 0x30, 0x0B);
    assert_near(pins_timed(&p, 0x12), (7 * 4 + 2) * 10 + DELAY_MS, 0.1);
    pins_close(&p);
}

static pins forced_to(uint8_t celsius, bool red)
{
    pins p = OPEN(.red = red);

    pins_timed(&p, 0x04);
    SEND(&p, 0xE0, 0x02);
    SEND(&p, 0xE5, celsius);
    return p;
}

/* Page 27. The time is GxEPD2's. */
static void only_n2ocp_makes_the_new_image_the_old_one(void **state)
{
    for (int copy = 0; copy < 2; copy++) {
        pins p = forced_to(0x6E, false);
        SEND(&p, 0x50, copy ? 0x29 : 0x21, 0x07);
        assert_near(pins_refresh(&p, 0xFF, 0x3F), 435, 40);
        pins_fill(&p, 0x13, 0x5F, PLANE);
        pins_timed(&p, 0x12);
        pins_shows(&p, 0, 0, copy ? "kwkw" : "kkkw");
        pins_close(&p);
    }
}

/* The times are GxEPD2's, and the order of the greys is Waveshare's. */
static void impossible_temperatures_hide_fast_and_grey_waveforms(void **state)
{
    pins p = forced_to(0x5A, false);

    SEND(&p, 0x50, 0x10, 0x07);
    assert_near(pins_refresh(&p, 0x00, 0xC0), 1171, 180);
    pins_shows(&p, 0, 0, "kkww");
    SEND(&p, 0xE5, 0x5F);
    pins_refresh(&p, 0x50, 0x30);
    pins_shows(&p, 0, 0, "wldk");
    pins_close(&p);

    p = forced_to(0x5A, true);
    assert_near(pins_refresh(&p, 0x80, 0x20), 15000 * 16840.0 / 26332, 100);
    pins_shows(&p, 0, 0, "wkr");
    pins_close(&p);
}

/* The real OTP has its full waveform at 127 C. */
static void a_profile_places_the_hidden_waveforms(void **state)
{
    pins p = OPEN(.hidden = {{"full", 127},
                             {"fast", 100},
                             {"partial", 60, .differential = true},
                             {"grey", 70, .grey = true, .grey_codes = {3, 1, 2, 0}}});

    pins_timed(&p, 0x04);
    assert_near(pins_refresh(&p, 0xFF, 0xFF), 2000, 10);
    SEND(&p, 0xE0, 0x02);
    SEND(&p, 0xE5, 60);
    assert_near(pins_timed(&p, 0x12), 435, 40);
    SEND(&p, 0xE5, 100);
    assert_near(pins_timed(&p, 0x12), 1171, 180);
    SEND(&p, 0xE5, 127);
    assert_near(pins_timed(&p, 0x12), 2000, 10);
    SEND(&p, 0xE5, 70);
    pins_refresh(&p, 0x30, 0x50);
    pins_shows(&p, 0, 0, "wdlk");
    pins_close(&p);
}

/* Pages 18 and 34. */
static void vcom_has_seven_bits_and_dual_spi_is_not_wired(void **state)
{
    pins p = OPEN(.settings = {"vcom=-4"});

    pins_timed(&p, 0x04);
    SEND(&p, 0x82, 0x12);
    SEND(&p, 0x80, 0x11);
    pins_wait(&p);
    EXPECT(&p, 0x81, 0x4E);
    pins_set(&p, "vcom_value", "register");
    EXPECT(&p, 0x81, 0x12);
    SEND(&p, 0x15, 0x10);
    SEND(&p, 0x02);
    pins_violated(&p, "DUSPI");
    pins_close(&p);
}

/* Pages 37, 47, 50 and 51. The size and the header are those of a real 648 x 480 module. */
static void the_factory_otp_has_the_real_layout_and_no_dummy_byte(void **state)
{
    pins p = OPEN(648, 480, .first_source = 16);

    pins_read(&p, 0xA2, otp, sizeof otp);
    assert_int_equal(otp[0], 0xA5);
    assert_memory_equal(otp + 0x00C, ((uint8_t[]){0xA5, 0x1F}), 2);
    assert_memory_equal(otp + 0x016, ((uint8_t[]){0x51, 0x01, 0xE0, 0x02, 0x00, 0x00}), 6);
    assert_memory_equal(otp + RECORD_AT_25_C, ((uint8_t[]){0xB7, 0xBF, 0x3F, 0, 0, 0x16}), 6);
    assert_int_equal(otp[RECORD_AT_25_C + 216], 0xFF);
    assert_int_equal(otp[0xBF0], 0xA5);

    pins_timed(&p, 0x04);
    SEND(&p, 0x91);
    SEND(&p, 0x90, 0x02, 0x78, 0x02, 0x87, 0x01, 0xDE, 0x01, 0xDF, 0x01);
    SEND(&p, 0x13, 0xFF, 0xFF, 0xFF, 0xFE);
    pins_timed(&p, 0x12);
    pins_shows(&p, 646, 479, "wk");
    pins_close(&p);
}

/* Page 32 of the GD7965's datasheet. */
static void burn_from_vdhr(pins *p, uint8_t code, uint8_t byte)
{
    pins_reset(p);
    SEND(p, 0xA0);
    SEND(p, 0x10, byte);
    SEND(p, 0x01, 0x07, 0x97, 0x26, 0x26, code);
    pins_timed(p, 0x04);
    pins_timed(p, 0xA1);
    pins_timed(p, 0x02);
}

static void it_burns_with_either_supply(void **state)
{
    pins p = OPEN(.settings = {"otp=blank"});

    SEND(&p, 0xA0);
    pins_burn(&p, BYTES(0xF7));
    EXPECT(&p, 0xA2, 0xF7, 0xFF);
    burn_from_vdhr(&p, 0x1B, 0xA5);
    EXPECT(&p, 0xA2, 0xA5, 0xFF);
    assert_int_equal(epd_sim_violations(p.sim), 0);

    burn_from_vdhr(&p, 0x3F, 0x00);
    pins_violated(&p, "over its absolute maximum");
    pins_set(&p, "vpp_enable", "ignored");
    burn_from_vdhr(&p, 0x1B, 0x00);
    pins_violated(&p, "did not burn");
    EXPECT(&p, 0xA2, 0xA5);
    pins_close(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_has_the_listed_commands_and_no_others),
        cmocka_unit_test(the_last_pixel_is_reached_on_either_bus),
        cmocka_unit_test(busy_outlasts_the_frames),
        cmocka_unit_test(three_colours_play_ten_groups_or_those_for_no_red),
        cmocka_unit_test(only_n2ocp_makes_the_new_image_the_old_one),
        cmocka_unit_test(impossible_temperatures_hide_fast_and_grey_waveforms),
        cmocka_unit_test(a_profile_places_the_hidden_waveforms),
        cmocka_unit_test(vcom_has_seven_bits_and_dual_spi_is_not_wired),
        cmocka_unit_test(the_factory_otp_has_the_real_layout_and_no_dummy_byte),
        cmocka_unit_test(it_burns_with_either_supply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
