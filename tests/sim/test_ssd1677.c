/* The virtual SSD1677 at its pins, against its datasheet 1.0 and times from real panels. */
#include "solomon_pins.h"

static pins open_chip(void **state, const char *const *settings)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1677, 8, 16, false), settings);

    SEND(p, 0x18, 0x80);
    return p;
}

/* The first eight pixels. */
static void put(pins p, uint8_t opcode, uint8_t byte)
{
    SEND(p, 0x4E, 0, 0);
    SEND(p, opcode, byte);
}

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_check_opcodes(state, pins_glass(EPD_CHIP_SSD1677, 8, 16, false), 0x80,
                       BYTES(0x01, 0x03, 0x04, 0x08, 0x09, 0x0A, 0x0C, 0x10, 0x11, 0x12, 0x14, 0x15,
                             0x18, 0x1A, 0x1B, 0x1C, 0x20, 0x21, 0x22, 0x24, 0x25, 0x26, 0x27, 0x28,
                             0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x30, 0x31, 0x32, 0x34, 0x35,
                             0x36, 0x37, 0x38, 0x39, 0x3C, 0x41, 0x44, 0x45, 0x46, 0x47, 0x4D, 0x4E,
                             0x4F, 0x7F));
}

static void it_measures_temperature_and_a_deep_vcom(void **state)
{
    pins p = open_chip(state, SETTINGS("temperature=-25", "vcom=-3.9"));

    EXPECT(p, 0x2F, 0x01);
    pins_run(p, 0xE0);
    EXPECT(p, 0x1B, 0xE7, 0x00);
    pins_do(p, 0x28);
    EXPECT(p, 0x2D, 0x00, 0x9C);
    pins_close(p, 0);
}

static void x_counts_pixels_up_to_959(void **state)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1677, 960, 680, true), NULL);

    SEND(p, 0x47, 0xF7);
    pins_wait(p);
    SEND(p, 0x46, 0x77);
    pins_wait(p);
    SEND(p, 0x44, 0xB0, 0x03, 0xBF, 0x03);
    SEND(p, 0x45, 0xA7, 0x02, 0xA7, 0x02);
    SEND(p, 0x4E, 0xB0, 0x03);
    SEND(p, 0x4F, 0xA7, 0x02);
    SEND(p, 0x24, 0xFF, 0x5E);
    SEND(p, 0x26, 0x00, 0x30);
    SEND(p, 0x18, 0x80);
    pins_run(p, 0xF7);
    assert_pixels(p, 948, 679, "wwwwkwrr");
    assert_int_equal(pins_remarks(p, ""), 0);
    pins_close(p, 0);
}

/* As in Waveshare's drivers for 880 x 528, which also set the reserved TB. */
static void each_plane_starts_at_the_set_address_or_the_last_row(void **state)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1677, 8, 16, true), NULL);

    SEND(p, 0x01, 0xAF, 0x02, 0x01);
    SEND(p, 0x11, 0x01);
    SEND(p, 0x44, 0x00, 0x00, 0x07, 0x00);
    SEND(p, 0x45, 0xFF, 0x03, 0x00, 0x00);
    SEND(p, 0x4F, 0xAF, 0x02);
    SEND(p, 0x24, 0x0F, 0xFF);
    SEND(p, 0x26, 0x03, 0x00);
    SEND(p, 0x18, 0x80);
    pins_run(p, 0xF7);
    assert_pixels(p, 0, 0, "kkkkwwrr");
    assert_pixels(p, 0, 1, "wwwwwwww");
    assert_int_equal(pins_remarks(p, "is reserved"), 1);
    assert_int_equal(pins_remarks(p, "not where the last one ended"), 1);
    pins_close(p, 0);
}

static void the_otp_has_full_partial_and_hidden_fast_waveforms(void **state)
{
    pins p = open_chip(state, NULL);

    put(p, 0x24, 0x0F);
    put(p, 0x26, 0x0F);
    double full_ms = pins_run(p, 0xF7);
    put(p, 0x24, 0x33);
    assert_true(pins_run(p, 0xFF) < full_ms / 3);
    assert_pixels(p, 0, 0, "kkwwkkww");
    put(p, 0x24, 0x55);
    SEND(p, 0x1A, 90);
    assert_true(pins_run(p, 0xD7) < 0.75 * full_ms);
    assert_pixels(p, 0, 0, "kwkwkwkw");
    pins_close(p, 0);
}

/* GxEPD2 measured 980.416 ms for 38 frames and 643.732 ms for 28, each just after a power-on. */
static void busy_times_match_real_panels(void **state)
{
    pins p = open_chip(state, NULL);

    SEND(p, 0x0C, 0xAE, 0xC7, 0xC3, 0xC0, 0x40);
    pins_write(p, 0x32, (const uint8_t[105]){[50] = 19, [54] = 1, [100] = 0x22}, 105);
    pins_run(p, 0xC0);
    assert_near(pins_run(p, 0xCF), 980.416, 3);
    pins_write(p, 0x32, (const uint8_t[105]){[98] = 28, [104] = 0x22}, 105);
    pins_run(p, 0xC0);
    assert_near(pins_run(p, 0xCC), 643.732, 3);

    pins_write(p, 0x32, (const uint8_t[105]){[50] = 100, [100] = 0x88}, 105);
    assert_near(pins_run(p, 0x04), 496, 5); /* Fastwave: 4.96 ms a frame */
    assert_int_equal(pins_remarks(p, "FR code"), 0);
    pins_write(p, 0x32, (const uint8_t[105]){[50] = 1, [55] = 1, [100] = 0x8F}, 105);
    pins_run(p, 0x04);
    assert_true(pins_remarks(p, "FR code 0x0F") > 0);
    pins_close(p, 0);
}

static void dithering_takes_four_bits_a_pixel(void **state)
{
    pins p = open_chip(state, NULL);

    SEND(p, 0x25, 0xFF);
    SEND(p, 0x4D, 0x80, 0x00, 0x78, 0x00);
    SEND(p, 0x25, 0xF0, 0x0F, 0xFF, 0x00, 0x88, 0x88, 0x88, 0x88);
    SEND(p, 0x4E, 0, 0);
    EXPECT(p, 0x27, 0x00, 0x9C, 0xAA);
    pins_close(p, 1);
}

static void the_ram_after_sleep_mode_1_is_an_unknown(void **state)
{
    for (int kept = 0; kept < 2; kept++) {
        uint8_t back[2];
        pins p = open_chip(state, kept ? SETTINGS("sleep_ram=kept") : NULL);
        put(p, 0x24, 0xA5);
        SEND(p, 0x10, 0x01);
        pins_reset(p);
        pins_read(p, 0x27, back, 2);
        assert_int_equal(back[1] == 0xA5, kept);
        pins_close(p, 0);
    }
}

static void it_has_no_spare_vcom(void **state)
{
    pins p = open_chip(state, NULL);

    pins_vpp(p, true);
    pins_run(p, 0x80);
    SEND(p, 0x37, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0);
    pins_do(p, 0x36);
    SEND(p, 0x2C, 0x0C);
    pins_do(p, 0x2A);
    pins_reset(p);
    EXPECT(p, 0x2D, 0x80, 0x3C); /* over the factory's 0x30 */
    pins_close(p, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_BUSES(it_has_the_listed_commands_and_no_others),
        ON_BOTH_BUSES(it_measures_temperature_and_a_deep_vcom),
        ON_BOTH_BUSES(the_otp_has_full_partial_and_hidden_fast_waveforms),
        cmocka_unit_test(x_counts_pixels_up_to_959),
        cmocka_unit_test(each_plane_starts_at_the_set_address_or_the_last_row),
        cmocka_unit_test(busy_times_match_real_panels),
        cmocka_unit_test(dithering_takes_four_bits_a_pixel),
        cmocka_unit_test(the_ram_after_sleep_mode_1_is_an_unknown),
        cmocka_unit_test(it_has_no_spare_vcom),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
