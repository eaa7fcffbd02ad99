/* The virtual SSD1681 at its pins, against its datasheet 0.13 and times from real panels. */
#include "solomon_pins.h"

#define PLANE 5000

static pins open_chip(void **state, bool red, const char *const *settings)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1681, 200, 200, red), settings);

    SEND(p, 0x44, 0x00, 0x18);
    SEND(p, 0x45, 0x00, 0x00, 0xC7, 0x00);
    SEND(p, 0x18, 0x80);
    return p;
}

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_check_opcodes(state, pins_glass(EPD_CHIP_SSD1681, 8, 16, false), 0x100,
                       BYTES(0x01, 0x03, 0x04, 0x08, 0x09, 0x0A, 0x0C, 0x10, 0x11, 0x12, 0x14, 0x15,
                             0x18, 0x1A, 0x1B, 0x1C, 0x20, 0x21, 0x22, 0x24, 0x26, 0x27, 0x28, 0x29,
                             0x2A, 0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x30, 0x31, 0x32, 0x34, 0x35, 0x36,
                             0x37, 0x38, 0x39, 0x3C, 0x3F, 0x41, 0x44, 0x45, 0x46, 0x47, 0x4E, 0x4F,
                             0x7F));
}

static void it_measures_temperature_and_vcom(void **state)
{
    pins p = open_chip(state, false, SETTINGS("temperature=-25", "vcom=-1.9"));

    EXPECT(p, 0x2F, 0x01);
    EXPECT(p, 0x1B, 0x7F, 0xF0);
    pins_run(p, 0xE0);
    EXPECT(p, 0x1B, 0xE7, 0x00);
    assert_near(pins_do(p, 0x28), 10000, 1);
    EXPECT(p, 0x2D, 0x00, 0x4C);
    pins_close(p, 0);
}

static void the_reset_window_is_22_bytes_wide(void **state)
{
    pins p = open_chip(state, false, NULL);

    pins_reset(p);
    SEND(p, 0x4E, 0x15);
    SEND(p, 0x24, 0x11, 0x22);
    SEND(p, 0x4E, 0x00);
    EXPECT(p, 0x27, 0x00, 0x22);
    pins_close(p, 0);
}

static void the_whole_ram_shows_three_colours(void **state)
{
    pins p = open_chip(state, true, NULL);

    pins_fill(p, 0x24, 0xFF, PLANE - 1);
    SEND(p, 0x24, 0x5E);
    pins_fill(p, 0x26, 0x00, PLANE - 1);
    SEND(p, 0x26, 0x30);
    pins_run(p, 0xF7);
    assert_pixels(p, 192, 199, "kwrrwwwk");
    assert_pixels(p, 192, 198, "wwwwwwww");
    pins_close(p, 0);
}

static void the_otp_has_full_partial_and_hidden_fast_waveforms(void **state)
{
    pins p = open_chip(state, false, NULL);

    pins_fill(p, 0x24, 0x0F, PLANE);
    pins_fill(p, 0x26, 0x0F, PLANE);
    double full_ms = pins_run(p, 0xF7);
    pins_fill(p, 0x24, 0x33, PLANE);
    double partial_ms = pins_run(p, 0xFF);
    assert_pixels(p, 0, 0, "kkwwkkww");
    pins_fill(p, 0x24, 0x55, PLANE);
    SEND(p, 0x1A, 100);
    double fast_ms = pins_run(p, 0xD7);
    assert_pixels(p, 0, 0, "kwkwkwkw");
    assert_true(partial_ms < fast_ms && fast_ms < 0.75 * full_ms);
    pins_close(p, 0);
}

/* Fastwave measured 201 ms for 25 frames at code 5, and 40.25 ms more with the end option 0x22.
 * GxEPD2_4G measured 5517 ms for 262 frames at code 2, with the analog block going on and off. */
static void busy_times_match_real_panels(void **state)
{
    pins p = open_chip(state, false, NULL);

    pins_write(p, 0x32, (const uint8_t[153]){[60] = 131, [66] = 1, [144] = 0x20}, 153);
    assert_near(pins_run(p, 0xC7), 5517, 25);
    pins_run(p, 0xC0);
    pins_write(p, 0x32, (const uint8_t[153]){[140] = 2, [141] = 3, [142] = 4, [149] = 0x05}, 153);
    SEND(p, 0x3F, 0x07);
    assert_near(pins_run(p, 0x0C), 201, 1);
    SEND(p, 0x3F, 0x22);
    assert_near(pins_run(p, 0x0C), 241.25, 1);
    pins_close(p, 0);
}

static void reading_waveforms_is_an_unknown(void **state)
{
    epd_error err;
    pins p = open_chip(state, false, NULL);

    pins_fill(p, 0x32, 0x5A, 153);
    EXPECT(p, 0x33, 0xFF); /* nothing drives SDA */
    assert_int_equal(epd_sim_set(p.sim, "unlisted_lut_read", "present", &err), EPD_OK);
    EXPECT(p, 0x33, 0x5A);

    pins_run(p, 0x80);
    pins_fill(p, 0x24, 0x11, PLANE);
    assert_int_equal(epd_sim_set(p.sim, "otp_load", "unreadable", &err), EPD_OK);
    pins_do(p, 0x31);
    EXPECT(p, 0x27, 0x00, 0x11);
    assert_int_equal(epd_sim_set(p.sim, "otp_load", "ram", &err), EPD_OK);
    pins_do(p, 0x31);
    SEND(p, 0x4E, 3);
    SEND(p, 0x4F, 6, 0); /* byte 153 of the first setting */
    EXPECT(p, 0x27, 0x00, 0x22);
    pins_close(p, 0);
}

static void a_burn_of_the_waveforms_is_a_stated_assumption(void **state)
{
    pins p = open_chip(state, false, SETTINGS("otp=blank"));

    pins_vpp(p, true);
    pins_run(p, 0x80);
    SEND(p, 0x2C, 0x3C);
    pins_do(p, 0x2A);
    pins_do(p, 0x30);
    assert_int_equal(pins_remarks(p, "do not fit"), 1);
    pins_reset(p);
    EXPECT(p, 0x2D, 0x00, 0x3C);
    pins_close(p, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_BUSES(it_has_the_listed_commands_and_no_others),
        ON_BOTH_BUSES(it_measures_temperature_and_vcom),
        ON_BOTH_BUSES(the_whole_ram_shows_three_colours),
        cmocka_unit_test(the_reset_window_is_22_bytes_wide),
        cmocka_unit_test(the_otp_has_full_partial_and_hidden_fast_waveforms),
        cmocka_unit_test(busy_times_match_real_panels),
        cmocka_unit_test(reading_waveforms_is_an_unknown),
        cmocka_unit_test(a_burn_of_the_waveforms_is_a_stated_assumption),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
