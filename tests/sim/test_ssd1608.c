/* The virtual SSD1608 at its pins, against its datasheet 1.1 and times from real panels. */
#include "solomon_pins.h"

static pins open_chip(void **state, const char *const *settings)
{
    return pins_open(state, pins_glass(EPD_CHIP_SSD1608, 8, 200, false), settings);
}

/* The first eight pixels. */
static void put(pins p, uint8_t byte)
{
    SEND(p, 0x4E, 0);
    SEND(p, 0x24, byte);
}

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_check_opcodes(state, pins_glass(EPD_CHIP_SSD1608, 8, 16, false), 0x100,
                       BYTES(0x01, 0x03, 0x04, 0x07, 0x0B, 0x0C, 0x0F, 0x10, 0x11, 0x12, 0x1A, 0x1B,
                             0x1C, 0x1D, 0x20, 0x21, 0x22, 0x24, 0x25, 0x28, 0x29, 0x2A, 0x2C, 0x2D,
                             0x30, 0x32, 0x33, 0x36, 0x37, 0x3A, 0x3B, 0x3C, 0x44, 0x45, 0x4E, 0x4F,
                             0xFF));
}

static void it_never_answers(void **state)
{
    static const uint8_t reads[] = {0x1B, 0x25, 0x2D, 0x33, 0x2F};
    pins p = open_chip(state, SETTINGS("undefined_read=zeros"));

    for (size_t i = 0; i < sizeof reads; i++) {
        uint8_t back;
        pins_read(p, reads[i], &back, 1);
        assert_int_equal(back, 0xFF);
    }
    assert_int_equal(pins_remarks(p, "parallel bus"), 4);
    epd_sim_free(p.sim);
}

static void the_otp_draws_the_whole_ram_when_cold_and_warm(void **state)
{
    static const int celsius[] = {0, 25, 40};

    for (size_t i = 0; i < EPD_COUNT(celsius); i++) {
        char setting[32];
        epd_format(setting, sizeof setting, "temperature=%d", celsius[i]);
        pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1608, 240, 320, false), SETTINGS(setting));
        pins_fill(p, 0x24, 0xFF, 30 * 320 - 1);
        SEND(p, 0x24, 0x5E);
        SEND(p, 0x1A, (uint8_t)celsius[i], 0);
        pins_run(p, 0xD7);
        assert_pixels(p, 232, 319, "kwkwwwwk");
        pins_close(p, 0);
    }
}

/* Figure 6-11: the last phase drives the pixels that change, and no others. */
static void the_two_rams_change_places(void **state)
{
    pins p = open_chip(state, NULL);

    put(p, 0x0F);
    SEND(p, 0x1A, 25, 0);
    pins_run(p, 0xD4);
    pins_write(p, 0x32, (const uint8_t[30]){[19] = 0x18, [29] = 0xF0}, 30);
    put(p, 0x33);
    pins_run(p, 0x04);
    assert_pixels(p, 0, 0, "kkwwkkww");
    pins_run(p, 0x04);
    assert_pixels(p, 0, 0, "kkkkwwww");

    put(p, 0x00);
    SEND(p, 0x21, 0x80); /* the old picture counts as black */
    pins_run(p, 0x04);
    assert_pixels(p, 0, 0, "kkkkwwww");
    put(p, 0x03);
    SEND(p, 0x21, 0x90); /* and now as white */
    pins_run(p, 0x04);
    assert_pixels(p, 0, 0, "kkkkkkww");
    pins_close(p, 0);
}

/* GxEPD2's times for 76 and 20 frames, with 26 dummy lines. */
static void busy_times_match_real_panels(void **state)
{
    static const uint8_t long_lut[30] = {[20] = 0xFF, 0xFF, 0x1F}, short_lut[30] = {[20] = 0xF5};
    pins p = open_chip(state, NULL);

    SEND(p, 0x3A, 0x1A);
    assert_near(pins_run(p, 0xC0), 73, 1);
    pins_write(p, 0x32, long_lut, 30);
    SEND(p, 0x01, 0xC7, 0x00, 0x00);
    assert_near(pins_run(p, 0xC4), 1113.273, 11);
    SEND(p, 0x01, 0x27, 0x01, 0x00);
    assert_near(pins_run(p, 0xC4), 1575.016, 16);
    pins_write(p, 0x32, short_lut, 30);
    assert_near(pins_run(p, 0x04), 412.493, 4);
    pins_close(p, 0);
}

static void command_1d_reads_the_external_sensor(void **state)
{
    pins p = open_chip(state, SETTINGS("temperature=0", "external_sensor=1"));

    SEND(p, 0x1A, 0, 0);
    double cold_ms = pins_run(p, 0xD4) - 73;
    SEND(p, 0x1A, 40, 0);
    assert_true(pins_run(p, 0xD4) < cold_ms / 2);
    assert_true(pins_do(p, 0x1D) > 0);
    assert_near(pins_run(p, 0xD4), cold_ms, 1);
    pins_close(p, 0);
}

/* Table 11-1. */
static void deep_sleep_loses_the_ram(void **state)
{
    pins p = open_chip(state, NULL);

    pins_fill(p, 0x24, 0xFF, 30 * 320);
    SEND(p, 0x10, 0x01);
    pins_pulse_reset(p);
    SEND(p, 0x1A, 25, 0);
    pins_run(p, 0xD7);
    assert_string_not_equal(pins_pixels(p, 0, 0, (char[9]){0}), "wwwwwwww");
    epd_sim_free(p.sim);
}

static void the_reset_pin_clears_the_registers(void **state)
{
    pins p = open_chip(state, NULL);

    pins_fill(p, 0x32, 0x11, 30);
    pins_pulse_reset(p);
    pins_run(p, 0xC0);
    pins_do(p, 0x28);
    assert_int_equal(pins_remarks(p, "needs a LUT"), 1);
    pins_fill(p, 0x32, 0x11, 30);
    assert_near(pins_do(p, 0x28), 10000, 1);
    pins_close(p, 1);
}

/* Section 9.3, into the spare bank. Only the time of a display can show the result. */
static void a_burned_image_is_searched_by_temperature(void **state)
{
    static const uint8_t image[242] = {[20] = 0x05, [192 + 20] = 0x0A, [239] = 0x40, 0x01, 0x19};
    pins p = open_chip(state, NULL);

    pins_vpp(p, true);
    pins_pulse_reset(p);
    SEND(p, 0x37, 0x30);
    pins_run(p, 0x80);
    pins_do(p, 0x36);
    pins_write(p, 0x24, image, sizeof image);
    SEND(p, 0x4E, 0);
    SEND(p, 0x4F, 0, 0);
    pins_do(p, 0x30);
    pins_vpp(p, false);

    pins_pulse_reset(p);
    pins_run(p, 0xC0);
    SEND(p, 0x1A, 20, 0);
    assert_near(pins_run(p, 0x14), 5 * 20, 6);
    SEND(p, 0x1A, 25, 0);
    assert_near(pins_run(p, 0x14), 10 * 20, 11);
    pins_close(p, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_BUSES(it_has_the_listed_commands_and_no_others),
        ON_BOTH_BUSES(it_never_answers),
        ON_BOTH_BUSES(the_two_rams_change_places),
        cmocka_unit_test(the_otp_draws_the_whole_ram_when_cold_and_warm),
        cmocka_unit_test(busy_times_match_real_panels),
        cmocka_unit_test(command_1d_reads_the_external_sensor),
        cmocka_unit_test(deep_sleep_loses_the_ram),
        cmocka_unit_test(the_reset_pin_clears_the_registers),
        cmocka_unit_test(a_burned_image_is_searched_by_temperature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
