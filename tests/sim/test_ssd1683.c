/* The virtual SSD1683 at its pins, against its datasheet 1.0 and times from real panels. */
#include "solomon_pins.h"

#define PLANE 15000
#define LUT 227
#define BLACK 0x40 /* the level of a phase */
#define WHITE 0x80

static pins open_chip(void **state, bool red, const char *const *settings)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1683, 8, 16, red), settings);

    SEND(p, 0x18, 0x80);
    return p;
}

/* The first eight pixels. */
static void put(pins p, uint8_t opcode, uint8_t byte)
{
    SEND(p, 0x4E, 0);
    SEND(p, opcode, byte);
}

static void put_group(uint8_t *at, uint8_t phase)
{
    memcpy(at, (const uint8_t[]){1, phase, 0, 0, 0, 1, 0}, 7);
}

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_check_opcodes(state, pins_glass(EPD_CHIP_SSD1683, 8, 16, false), 0x80,
                       BYTES(0x01, 0x03, 0x04, 0x08, 0x09, 0x0A, 0x0C, 0x10, 0x11, 0x12, 0x14, 0x15,
                             0x16, 0x17, 0x18, 0x1A, 0x1B, 0x1C, 0x20, 0x21, 0x22, 0x24, 0x26, 0x27,
                             0x28, 0x29, 0x2A, 0x2C, 0x2D, 0x2E, 0x2F, 0x30, 0x31, 0x32, 0x34, 0x35,
                             0x36, 0x37, 0x38, 0x39, 0x3C, 0x3F, 0x41, 0x44, 0x45, 0x46, 0x47, 0x4E,
                             0x4F, 0x7F));
}

static void opcodes_for_a_second_chip_change_nothing(void **state)
{
    pins p = open_chip(state, false, NULL);

    put(p, 0x24, 0x11);
    put(p, 0xA4, 0x22);
    EXPECT(p, 0x27, 0x00, 0x11);
    assert_int_equal(pins_remarks(p, "second chip"), 1);
    pins_close(p, 0);
}

static void a_temperature_is_one_byte(void **state)
{
    pins p = open_chip(state, false, SETTINGS("temperature=-25", "over_read=ones", "vcom=-1.9"));

    EXPECT(p, 0x1B, 0x7F, 0xFF);
    SEND(p, 0x1A, 0x19, 0x80);
    EXPECT(p, 0x1B, 0x19, 0xFF);
    pins_run(p, 0xE0);
    EXPECT(p, 0x1B, 0xE7);
    pins_do(p, 0x28);
    EXPECT(p, 0x2D, 0x00, 0x4C);
    SEND(p, 0x15, 0x03);
    pins_wait(p);
    assert_int_equal(pins_remarks(p, "VCI level 3"), 1);
    pins_close(p, 0);
}

static void the_whole_ram_shows_three_colours(void **state)
{
    pins p = pins_open(state, pins_glass(EPD_CHIP_SSD1683, 400, 300, true), NULL);

    pins_fill(p, 0x24, 0xFF, PLANE - 1);
    SEND(p, 0x24, 0x5E);
    pins_fill(p, 0x26, 0x00, PLANE - 1);
    SEND(p, 0x26, 0x30);
    SEND(p, 0x18, 0x80);
    pins_run(p, 0xF7);
    assert_pixels(p, 392, 299, "kwrrwwwk");
    pins_close(p, 0);
}

/* Figures 6-6 and 6-7, and tables 6-4 and 6-5: one table at a time drives white glass to black. */
static void the_display_mode_chooses_the_layout(void **state)
{
    static const struct {
        uint8_t stages, at;
        const char *pixels;
    } cases[] = {{0xC7, 56, "wwkkwwww"},  {0xC7, 112, "wkwwwwww"}, {0xC7, 217, "kwwwkkkk"},
                 {0xCF, 42, "wwwkwwww"},  {0xCF, 84, "wwkwwwww"},  {0xCF, 126, "wkwwwwww"},
                 {0xCF, 203, "kwwwkkkk"}, {0xCF, 217, "wwwwwwww"}};

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        uint8_t lut[LUT] = {[224] = 2};
        pins p = open_chip(state, false, NULL);
        put_group(lut + cases[i].at, BLACK | 20);
        pins_write(p, 0x32, lut, LUT);
        put(p, 0x24, 0x50);
        put(p, 0x26, 0x30);
        pins_run(p, cases[i].stages);
        assert_pixels(p, 0, 0, cases[i].pixels);
        pins_close(p, 0);
    }
}

static void vcom_has_its_own_timing_and_can_float(void **state)
{
    uint8_t lut[LUT] = {[224] = 2};
    pins p = open_chip(state, false, NULL);

    put(p, 0x24, 0x0F);
    put(p, 0x26, 0x00);
    put_group(lut, 0xC0 | 40);
    put_group(lut + 168, BLACK | 20);
    pins_write(p, 0x32, lut, LUT);
    pins_run(p, 0xC7);
    assert_pixels(p, 0, 0, "wwwwwwww");

    /* VCOM goes low only in the second half, where the white table follows it. */
    put_group(lut, 20);
    put_group(lut + 7, WHITE | 20);
    put_group(lut + 112, 10);
    put_group(lut + 119, WHITE | 30);
    put_group(lut + 168, 0);
    pins_write(p, 0x32, lut, LUT);
    pins_run(p, 0xC7);
    assert_pixels(p, 0, 0, "kkkkwwww");
    pins_close(p, 0);
}

/* Fastwave measured 154 ms for 19 frames at code 5, and 17 ms more with the end option 0x22.
 * GxEPD2_4G measured 5403 ms for 260 frames at code 2, with the analog block going on and off. */
static void the_longest_table_sets_busy(void **state)
{
    uint8_t lut[LUT] = {[224] = 5};
    pins p = open_chip(state, false, NULL);

    memcpy(lut + 42, (const uint8_t[]){1, 2, 3, 1, 1, 3, 2}, 7); /* 3 x 5 + 2 x 2 */
    memcpy(lut + 84, (const uint8_t[]){0, 60, 0, 0, 0, 1, 1}, 7);
    memcpy(lut + 126, (const uint8_t[]){2, 60, 0, 4, 0, 0, 1}, 7);
    pins_write(p, 0x32, lut, LUT);
    pins_run(p, 0xC0);
    assert_near(pins_run(p, 0x0C), 154, 1);
    SEND(p, 0x3F, 0x22);
    assert_near(pins_run(p, 0x0F) - 32, 171, 1);

    memcpy(lut, (const uint8_t[]){5, 52, 0, 0, 0, 1, 1}, 7);
    lut[224] = 2;
    pins_write(p, 0x32, lut, LUT);
    SEND(p, 0x3F, 0x07);
    assert_near(pins_run(p, 0xCF), 5403, 25);
    pins_close(p, 0);
}

static void the_otp_has_full_partial_and_hidden_fast_waveforms(void **state)
{
    pins p = open_chip(state, false, NULL);

    put(p, 0x24, 0x0F);
    put(p, 0x26, 0x0F);
    SEND(p, 0x21, 0x40, 0x00);
    double full_ms = pins_run(p, 0xF7);
    assert_pixels(p, 0, 0, "kkkkwwww");
    put(p, 0x24, 0x33);
    SEND(p, 0x21, 0x00, 0x00);
    assert_true(pins_run(p, 0xFF) < full_ms / 3);
    assert_pixels(p, 0, 0, "kkwwkkww");
    SEND(p, 0x21, 0x40, 0x00);
    for (uint8_t celsius = 90; celsius <= 110; celsius += 10) {
        put(p, 0x24, celsius == 100 ? 0xAA : 0x55);
        SEND(p, 0x1A, celsius);
        assert_true(pins_run(p, 0xD7) < 0.75 * full_ms);
        assert_pixels(p, 0, 0, celsius == 100 ? "wkwkwkwk" : "kwkwkwkw");
    }
    pins_close(p, 0);
}

static void burn_automatically(pins p, uint8_t area)
{
    SEND(p, 0x17, area);
    pins_wait(p);
    assert_false(epd_sim_high_voltage(p.sim));
}

/* The map of figure 6-8, and the search of table 6-9. */
static void command_17_burns_with_the_internal_vpp_alone(void **state)
{
    uint8_t image[5640] = {
        [4 * 233 + 232] = 0x44, [23 * 233 + 232] = 0x48, [5600] = 20, 25, [5638] = 0xF6, 5};
    pins p = open_chip(state, false, SETTINGS("otp=blank"));

    SEND(p, 0x38, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
    burn_automatically(p, 0x36);
    EXPECT(p, 0x2E, 0, 0);
    SEND(p, 0x39, 0x03);
    burn_automatically(p, 0x36);
    EXPECT(p, 0x2E, 1, 2);
    pins_write(p, 0x24, image, sizeof image);
    SEND(p, 0x4E, 0);
    SEND(p, 0x4F, 0, 0);
    burn_automatically(p, 0x30);

    pins_reset(p);
    SEND(p, 0x1A, 25);
    pins_run(p, 0x91);
    EXPECT(p, 0x2D, 0x00, 0x44);
    SEND(p, 0x1A, 0xF7);
    pins_run(p, 0x91);
    EXPECT(p, 0x2D, 0x00, 0x48);
    pins_close(p, 1);
}

static void a_password_hides_the_waveforms(void **state)
{
    pins p = open_chip(state, false, NULL);

    pins_vpp(p, true);
    pins_run(p, 0x80);
    SEND(p, 0x16, 0xA5);
    assert_true(pins_wait(p) > 0);
    put(p, 0x24, 0xEE);
    pins_do(p, 0x31);
    SEND(p, 0x4E, 0);
    EXPECT(p, 0x27, 0x00, 0xEE);
    pins_close(p, 0);
}

/* 0x29B1 is the check value of CRC-16/CCITT-FALSE. */
static void the_crc_covers_the_window_or_a_count(void **state)
{
    pins p = open_chip(state, false, NULL);

    pins_write(p, 0x24, (const uint8_t *)"123456789", 9);
    SEND(p, 0x41, 0x10, 9, 0);
    pins_do(p, 0x34);
    EXPECT(p, 0x35, 0x29, 0xB1);
    SEND(p, 0x44, 10, 12);
    SEND(p, 0x45, 0, 0, 2, 0);
    SEND(p, 0x4E, 10);
    pins_write(p, 0x26, (const uint8_t *)"123456789", 9);
    SEND(p, 0x41, 0x01, 0, 0);
    pins_do(p, 0x34);
    EXPECT(p, 0x35, 0x29, 0xB1);
    pins_close(p, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_BUSES(it_has_the_listed_commands_and_no_others),
        ON_BOTH_BUSES(a_temperature_is_one_byte),
        ON_BOTH_BUSES(the_whole_ram_shows_three_colours),
        cmocka_unit_test(opcodes_for_a_second_chip_change_nothing),
        cmocka_unit_test(the_display_mode_chooses_the_layout),
        cmocka_unit_test(vcom_has_its_own_timing_and_can_float),
        cmocka_unit_test(the_longest_table_sets_busy),
        cmocka_unit_test(the_otp_has_full_partial_and_hidden_fast_waveforms),
        cmocka_unit_test(command_17_burns_with_the_internal_vpp_alone),
        cmocka_unit_test(a_password_hides_the_waveforms),
        cmocka_unit_test(the_crc_covers_the_window_or_a_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
