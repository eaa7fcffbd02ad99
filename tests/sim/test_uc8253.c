/* The virtual UC8253 at its pins, against its datasheet A0.6, whose page numbers these are. */
#include "ultrachip_pins.h"

#define OPEN(...) pins_open((pins_config){EPD_CHIP_UC8253, __VA_ARGS__})
#define RECORD_AT_25_C 0x5A0

static uint8_t otp[1 + 8192];

static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_knows_only(EPD_CHIP_UC8253,
                    BYTES(0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x10, 0x11, 0x12, 0x13,
                          0x17, 0x20, 0x21, 0x22, 0x23, 0x24, 0x2A, 0x30, 0x40, 0x41, 0x42, 0x43,
                          0x44, 0x50, 0x51, 0x60, 0x61, 0x65, 0x70, 0x71, 0x72, 0x80, 0x81, 0x82,
                          0x90, 0x91, 0x92, 0xA0, 0xA1, 0xA2, 0xE0, 0xE3, 0xE4, 0xE5));
}

/* Pages 33 and 37. */
static void the_last_pixel_is_reached_on_either_bus(void **state)
{
    for (int three_wire = 0; three_wire < 2; three_wire++) {
        pins p = OPEN(240, 480, .red = true, .three_wire = three_wire);
        EXPECT(&p, 0x70, 0xFF, 0x09, 0x01, 0x01, 0x01);
        EXPECT(&p, 0x71, 0x13);
        assert_near(pins_timed(&p, 0x04), 45.5, 1); /* GxEPD2 */
        SEND(&p, 0x91);
        SEND(&p, 0x90, 0xE0, 0xEF, 0x01, 0xDE, 0x01, 0xDF, 0x01);
        SEND(&p, 0x10, 0xFF, 0xFF, 0xFF, 0xFE);
        SEND(&p, 0x13, 0x00, 0x00, 0x00, 0x02);
        assert_near(pins_timed(&p, 0x12), 15000, 40);
        pins_shows(&p, 237, 479, "wrk");
        pins_close(&p);
    }
}

static pins with_register_tables(uint8_t setting)
{
    pins p = OPEN(.red = !(setting & 0x10));

    SEND(&p, 0x00, setting, 0x0D);
    SEND(&p, 0x82, 0x0B);
    pins_timed(&p, 0x04);
    return p;
}

/* Pages 22, 26 and 44. */
static void groups_repeat_in_pairs(void **state)
{
    pins p = with_register_tables(0x3F);

    pins_only_table(&p, BYTES(2, 0x41, 0x42, 0x44, 0x46, 3, 5));
    assert_near(pins_refresh(&p, 0xFF, 0x0F), (2 * (3 * 3 + 5 * 10) + 2) * 20, 0.1);
    pins_shows(&p, 3, 0, "kw");
    SEND(&p, 0x30, 0x1A);
    assert_near(pins_timed(&p, 0x12), 120 / 0.150, 0.1);

    SEND(&p, 0x30, 0x13);
    pins_only_table(&p, BYTES(2, 1, 2, 4, 6, 3, 0, 1, 10, 0, 0, 0, 1, 1));
    assert_near(pins_timed(&p, 0x12), (18 + 10 + 2) * 10, 0.1);
    pins_set(&p, "zero_repeat", "ends");
    assert_near(pins_timed(&p, 0x12), (9 + 2) * 10, 0.1);
    pins_close(&p);
}

/* Pages 22 and 25. */
static void three_colours_play_eight_groups_or_those_for_no_red(void **state)
{
    pins p = with_register_tables(0x2F);

    pins_only_table(&p, NULL, 0);
    pins_fill(&p, 0x23, 1, 56);
    assert_near(pins_refresh(&p, 0xFF, 0x00), (8 * 4 + 2) * 20, 0.1);
    SEND(&p, 0x2A, 0x00, 0x00, 0x00, 0xF8, 0x02);
    assert_near(pins_refresh(&p, 0xFF, 0x00), (5 * 4 + 2) * 20, 0.1);
    assert_near(pins_refresh(&p, 0xFF, 0x01), (8 * 4 + 2) * 20, 0.1);
    SEND(&p, 0x00, 0x3F, 0x0D);
    assert_near(pins_timed(&p, 0x12), (6 * 4 + 2) * 20, 0.1);
    pins_close(&p);
}

/* Pages 15 and 35. */
static void vcom_has_steps_of_a_tenth_and_can_float(void **state)
{
    pins p = with_register_tables(0x3F);

    SEND(&p, 0x80, 0x11);
    pins_wait(&p);
    EXPECT(&p, 0x81, 0x0B);
    SEND(&p, 0x00, 0x3F, 0x1D);
    pins_only_table(&p, BYTES(1, 0x60, 0, 0, 0, 1, 1));
    pins_refresh(&p, 0xFF, 0x00);
    pins_shows(&p, 0, 0, "w");
    pins_close(&p);
}

/* The times are GxEPD2's. */
static void impossible_temperatures_hide_fast_and_partial_waveforms(void **state)
{
    pins p = OPEN(.red = false);

    pins_timed(&p, 0x04);
    SEND(&p, 0xE0, 0x02);
    SEND(&p, 0xE5, 0x5A);
    assert_near(pins_refresh(&p, 0xFF, 0x3F), 1005, 150);
    pins_shows(&p, 0, 0, "kkww");
    SEND(&p, 0xE5, 0x6E);
    assert_near(pins_refresh(&p, 0x3F, 0x5F), 343, 30);
    pins_shows(&p, 0, 0, "kwkw");
    SEND(&p, 0xE5, 0x79);
    pins_refresh(&p, 0x00, 0x00);
    pins_shows(&p, 0, 0, "kwkw");
    pins_close(&p);
}

static void show_new_image(pins *p, uint8_t byte)
{
    pins_fill(p, 0x13, byte, PLANE);
    pins_timed(p, 0x12);
}

/* Page 29, and what Waveshare's driver needs. */
static void the_old_image_is_played_each_way(void **state)
{
    for (size_t i = 0; i < 2; i++) {
        pins p = OPEN(.settings = {i ? "one_plane=ignores-old" : "one_plane=alternates"});
        SEND(&p, 0x50, 0xB7);
        pins_timed(&p, 0x04);
        pins_refresh(&p, 0xFF, 0x3F);
        show_new_image(&p, 0x5F);
        pins_shows(&p, 0, 0, i ? "kwkw" : "kkww");
        pins_close(&p);

        p = OPEN(.settings = {i ? "old_image=replaced" : "old_image=kept"});
        pins_timed(&p, 0x04);
        SEND(&p, 0xE0, 0x02);
        SEND(&p, 0xE5, 0x6E);
        pins_refresh(&p, 0xFF, 0x3F);
        show_new_image(&p, 0x5F);
        pins_shows(&p, 0, 0, i ? "kwkw" : "kkkw");
        pins_close(&p);
    }
}

/* As Waveshare's driver, after its example has cleared DDX1. */
static void tables_change_places_if_the_host_sends_no_old_image(void **state)
{
    static const uint8_t to_white[42] = {1, 0x80 | 20, 0, 0, 0, 1, 1};
    static const uint8_t to_black[42] = {1, 0x40 | 20, 0, 0, 0, 1, 1};
    static const uint8_t images[] = {0xFF, 0x3F, 0x5F, 0xAF};
    static const char *const inks[] = {"wwww", "kkww", "kwkw", "wkwk"};
    pins p = with_register_tables(0xFF);

    SEND(&p, 0x50, 0x17);
    pins_write(&p, 0x21, to_white, sizeof to_white);
    pins_write(&p, 0x24, to_black, sizeof to_black);
    for (unsigned i = 0; i < 4; i++) {
        pins_write(&p, (uint8_t)(0x22 + i % 2), to_white, sizeof to_white);
        pins_write(&p, (uint8_t)(0x23 - i % 2), to_black, sizeof to_black);
        show_new_image(&p, images[i]);
        pins_shows(&p, 0, 0, inks[i]);
    }
    pins_close(&p);
}

static unsigned crc_of(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0xFFFF;

    for (size_t bit = 0; bit < 8 * size; bit++)
        crc =
            (crc << 1 ^ ((crc >> 15 ^ bytes[bit / 8] >> (7 - bit % 8)) & 1 ? 0x1021 : 0)) & 0xFFFF;
    return crc;
}

/* Pages 33, 47, 51 and 52. */
static void the_factory_otp_has_the_real_layout(void **state)
{
    pins p = OPEN(240, 416);

    pins_read(&p, 0xA2, otp, sizeof otp);
    const uint8_t *cells = otp + 1;
    assert_memory_equal(cells, ((uint8_t[]){0xA5, 0xA5, 0x1F}), 3);
    assert_memory_equal(cells + 0x00A, ((uint8_t[]){0xF0, 0x01, 0xA0}), 3);
    assert_memory_equal(cells + RECORD_AT_25_C, ((uint8_t[]){0x13, 0x10, 0x3F, 0x3F, 0, 0x0B}), 6);
    assert_int_equal(cells[RECORD_AT_25_C + 219], 0xFF);
    unsigned crc = crc_of(cells, 0x1FF0);
    EXPECT(&p, 0x72, (uint8_t)(crc >> 8), (uint8_t)crc);
    EXPECT(&p, 0x72, (uint8_t)(crc >> 8), (uint8_t)crc);
    pins_close(&p);
}

/* Pages 38, 47 and 59. */
static void the_second_bank_burns_at_8_25_v(void **state)
{
    pins p = OPEN(.settings = {"vpp=7.75"});

    memset(otp, 0xFF, sizeof otp);
    otp[0] = 0x00;
    otp[0x1000] = 0xA5;
    otp[0x1017] = 0x42;
    SEND(&p, 0xA0);
    pins_burn(&p, otp, 8192);
    pins_violated(&p, "VPP was 7.75 V, not 8.25 V");
    EXPECT(&p, 0xA2, 0x00, 0xA5);
    pins_set(&p, "vpp", "8.25");
    pins_burn(&p, otp, 8192);
    EXPECT(&p, 0x70, 0xFF, 0x09, 0x42, 0xFF, 0xFF);
    otp[0x1FFF] = 0;
    pins_burn(&p, otp, 8192);
    pins_violated(&p, "the chip's maker");
    pins_close(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_has_the_listed_commands_and_no_others),
        cmocka_unit_test(the_last_pixel_is_reached_on_either_bus),
        cmocka_unit_test(groups_repeat_in_pairs),
        cmocka_unit_test(three_colours_play_eight_groups_or_those_for_no_red),
        cmocka_unit_test(vcom_has_steps_of_a_tenth_and_can_float),
        cmocka_unit_test(impossible_temperatures_hide_fast_and_partial_waveforms),
        cmocka_unit_test(the_old_image_is_played_each_way),
        cmocka_unit_test(tables_change_places_if_the_host_sends_no_old_image),
        cmocka_unit_test(the_factory_otp_has_the_real_layout),
        cmocka_unit_test(the_second_bank_burns_at_8_25_v),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
