/* The virtual UC8176 at its pins, against its datasheet A0.1, whose page numbers these are. */
#include "ultrachip_pins.h"

#define OPEN(...) pins_open((pins_config){EPD_CHIP_UC8176, __VA_ARGS__})

static uint8_t otp[1 + 4096];

/* Pages 8 to 10, and the tables of page 33. */
static void it_has_the_listed_commands_and_no_others(void **state)
{
    pins_knows_only(EPD_CHIP_UC8176,
                    BYTES(0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x10, 0x11, 0x12, 0x13,
                          0x20, 0x21, 0x22, 0x23, 0x24, 0x30, 0x40, 0x41, 0x42, 0x43, 0x50, 0x51,
                          0x60, 0x61, 0x65, 0x70, 0x71, 0x80, 0x81, 0x82, 0x90, 0x91, 0x92, 0xA0,
                          0xA1, 0xA2, 0xE0, 0xE3, 0xE5));
}

/* Pages 22, 23 and 25: nine bits, high byte first. */
static void the_last_pixel_is_reached_on_either_bus(void **state)
{
    for (int three_wire = 0; three_wire < 2; three_wire++) {
        pins p = OPEN(400, 300, .red = true, .three_wire = three_wire);
        SEND(&p, 0x50, 0x17);
        pins_timed(&p, 0x04);
        SEND(&p, 0x91);
        SEND(&p, 0x90, 0x01, 0x80, 0x01, 0x8F, 0x01, 0x2A, 0x01, 0x2B, 0x01);
        SEND(&p, 0x10, 0xFF, 0xFF, 0xFF, 0xFE);
        SEND(&p, 0x13, 0x00, 0x00, 0x00, 0x02);
        assert_near(pins_timed(&p, 0x12), 15000, 20);
        pins_shows(&p, 397, 299, "wrk");
        SEND(&p, 0x92);
        SEND(&p, 0x61, 0x00, 0x08, 0x00, 0x01);
        SEND(&p, 0x65, 0x01, 0x08, 0x01, 0x02);
        SEND(&p, 0x10, 0x7F);
        SEND(&p, 0x13, 0x00);
        pins_timed(&p, 0x12);
        pins_shows(&p, 263, 258, "wkw");
        pins_close(&p);
    }
}

/* Waveshare's drivers for red glass send no CDI. */
static void a_red_module_takes_0_for_red_after_a_reset(void **state)
{
    pins p = OPEN(.red = true);

    pins_timed(&p, 0x04);
    pins_refresh(&p, 0xBF, 0xDF);
    pins_shows(&p, 0, 0, "wkrw");
    pins_close(&p);
}

/* The times are GxEPD2's, for 152 frames at 100 Hz. */
static void it_takes_the_measured_times(void **state)
{
    pins p = OPEN(.red = false);

    SEND(&p, 0x00, 0x3F);
    SEND(&p, 0x30, 0x3A);
    assert_near(pins_timed(&p, 0x04), 37, 1);
    pins_only_table(&p, BYTES(0x40, 38, 0, 38, 0, 2));
    assert_near(pins_refresh(&p, 0xFF, 0x0F), 1545.7, 15);
    pins_shows(&p, 3, 0, "kw");
    assert_near(pins_timed(&p, 0x02), 19.3, 1);
    pins_close(&p);
}

/* Pages 18, 23 and 25. */
static void it_senses_temperature_and_vcom(void **state)
{
    pins p = OPEN(.settings = {"temperature=-7", "vcom=-2"});

    EXPECT(&p, 0x40, 0xF9, 0x00);
    EXPECT(&p, 0x70, 0x01);
    pins_timed(&p, 0x04);
    SEND(&p, 0x80, 0x11);
    assert_near(pins_wait(&p), 5000, 1);
    EXPECT(&p, 0x81, 0x26);
    pins_close(&p);
}

/* Pages 29 and 35. */
static void the_factory_otp_has_the_real_layout(void **state)
{
    pins p = OPEN(400, 300);

    pins_read(&p, 0xA2, otp, sizeof otp);
    const uint8_t *cells = otp + 1;
    assert_int_equal(cells[0], 0xA5);
    assert_memory_equal(cells + 0x020, ((uint8_t[]){0xA5, 0x1F}), 2);
    assert_memory_equal(cells + 0x029, ((uint8_t[]){0x01, 0x90, 0x01, 0x2C}), 4);
    assert_int_equal(cells[0x0F0], 0xA5);
    assert_memory_equal(cells + 0x700, ((uint8_t[]){0x3A, 0x00, 0x2B, 0x2B, 0x00, 0x16}), 6);
    pins_close(&p);
}

/* Pages 26 and 27. */
static void a_burn_is_repeated_from_apg(void **state)
{
    pins p = OPEN(.settings = {"otp=blank", "vpp=7"});

    SEND(&p, 0xA0, 0x00);
    pins_violated(&p, "check code");
    SEND(&p, 0xA0, 0xA5);
    pins_burn(&p, BYTES(0xA5, 0x42));
    pins_violated(&p, "VPP was 7.00 V");
    EXPECT(&p, 0xA2, 0x00, 0xFF, 0xFF);
    pins_set(&p, "vpp", "7.5");
    epd_sim_panel_drive(p.panel, EPD_SIM_PIN_VPP, EPD_SIM_HIGH);
    pins_pause(&p, 10);
    pins_timed(&p, 0xA1);
    epd_sim_panel_drive(p.panel, EPD_SIM_PIN_VPP, EPD_SIM_LOW);
    EXPECT(&p, 0xA2, 0x00, 0xA5, 0x42, 0xFF);
    EXPECT(&p, 0x70, 0x42);

    memset(otp, 0xFF, sizeof otp);
    otp[0x0FF] = 0;
    pins_burn(&p, otp, 4096);
    pins_violated(&p, "the chip's maker");
    pins_close(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_has_the_listed_commands_and_no_others),
        cmocka_unit_test(the_last_pixel_is_reached_on_either_bus),
        cmocka_unit_test(a_red_module_takes_0_for_red_after_a_reset),
        cmocka_unit_test(it_takes_the_measured_times),
        cmocka_unit_test(it_senses_temperature_and_vcom),
        cmocka_unit_test(the_factory_otp_has_the_real_layout),
        cmocka_unit_test(a_burn_is_repeated_from_apg),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
