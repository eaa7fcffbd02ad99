/* The virtual SSD1619A against its datasheet 0.10, whose page numbers these are. */
#include "sim/solomon/model.h"
#include "solomon_rig.h"

#define ROW_BYTES 50
#define SETTING 76
#define RANGES_AT 1900
#define IMAGE 1975

static void start(rig *r)
{
    rig_reset(r);
    SEND(r, 0x74, 0x54);
    SEND(r, 0x7E, 0x3B);
}

static void open_chip(rig *r, unsigned flags)
{
    rig_open(r, "ssd1619a", flags);
    rig_close(r);
    r->glass.film.width = 400;
    r->glass.film.height = 300;
    rig_attach(r, flags & RIG_BLANK);
    start(r);
}

/* Pages 19 to 34, with the two opcodes that only public drivers show. */
static void it_has_the_listed_commands_and_no_others(void **state)
{
    static const uint8_t listed[] = {
        0x01, 0x03, 0x04, 0x0C, 0x0F, 0x10, 0x11, 0x12, 0x14, 0x15, 0x18, 0x1A, 0x1B,
        0x1C, 0x20, 0x21, 0x22, 0x24, 0x26, 0x27, 0x28, 0x29, 0x2A, 0x2C, 0x2D, 0x2E,
        0x2F, 0x30, 0x31, 0x32, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3A, 0x3B, 0x3C,
        0x41, 0x44, 0x45, 0x46, 0x47, 0x4E, 0x4F, 0x74, 0x7E, 0x7F, 0x2B, 0x33};
    rig r;

    open_chip(&r, RIG_BLANK);
    for (int opcode = 0; opcode < 256; opcode++) {
        start(&r);
        r.record.size = 0;
        SEND(&r, (uint8_t)opcode);
        bool unknown = r.record.size && strstr(r.record.remarks[0].message, "no known command");
        if (unknown == (memchr(listed, opcode, sizeof listed) != NULL))
            test_fail("opcode 0x%02X", opcode);
    }
    r.record.size = 0;
    rig_close(&r);
}

static void registers_start_at_their_reset_values(void **state)
{
    uint8_t setting[SETTING];
    rig r;

    open_chip(&r, RIG_BLANK);
    EXPECT(&r, 0x2F, 0x21);
    EXPECT(&r, 0x1B, 0x7F, 0xF0);
    EXPECT(&r, 0x2D, 0, 0, 0, 0, 0, 0, 0, 0);
    rig_read(&r, 0x33, setting, sizeof setting);
    assert_memory_equal(setting + 70, ((uint8_t[]){0x19, 0x41, 0xA8, 0x32, 0x2C, 0x0A}), 6);
    assert_int_equal(r.record.size, 0);
    rig_read(&r, 0x2D, setting, 9);
    rig_remarked(&r, SIM_UNDOCUMENTED, "past the end");

    r.around.temperature_c = -25;
    SEND(&r, 0x18, 0x80);
    rig_run(&r, 0xA0);
    EXPECT(&r, 0x1B, 0xE7, 0x00); /* page 18 */
    rig_close(&r);
}

/* Pages 19, 20 and 28. */
static void voltage_tables_end_where_the_datasheet_says(void **state)
{
    const sim_ssd_model *model = (const sim_ssd_model *)twin_named("ssd1619a");

    for (unsigned code = 0; code < 256; code++) {
        assert_int_equal(sim_ssd_vgh_listed(model, (uint8_t[]){(uint8_t)code, 0}),
                         code >= 0x03 && code <= 0x17);
        assert_int_equal(sim_ssd_vsh_v(model, code).listed,
                         (code >= 0x23 && code <= 0x4B) || (code >= 0x8E && code <= 0xCE));
        assert_int_equal(sim_ssd_vsl_v(model, code).listed,
                         code >= 0x1A && code <= 0x3A && code % 2 == 0);
        assert_int_equal(sim_ssd_vcom_v(model, code).listed,
                         code >= 0x08 && code <= 0x78 && code % 4 == 0);
    }
    assert_near(sim_ssd_vsh_v(model, 0x4B).value, 17, 1e-9);
    assert_near(sim_ssd_vsh_v(model, 0xCE).value, 8.8, 1e-9);
    assert_near(sim_ssd_vsl_v(model, 0x3A).value, -17, 1e-9);
    assert_near(sim_ssd_vcom_v(model, 0x4C).value, -1.9, 1e-9);
}

/* Of the last phase of the last group, which runs twice. */
static double display_ms(rig *r, uint8_t frames)
{
    rig_write(r, 0x32, (const uint8_t[70]){[68] = frames, [69] = 1}, 70);
    return rig_run(r, 0x04);
}

static double frame_hz(rig *r)
{
    return 100e3 / (display_ms(r, 60) - display_ms(r, 10));
}

/* Page 31: one rate for each line width. */
static void frames_run_at_the_listed_rates(void **state)
{
    static const uint8_t rates[][3] = {{15, 0x79, 0x0E},  {25, 0x26, 0x0D},  {30, 0x4E, 0x0C},
                                       {45, 0x1A, 0x0B},  {55, 0x0D, 0x0A},  {60, 0x21, 0x09},
                                       {75, 0x11, 0x08},  {85, 0x1A, 0x07},  {100, 0x21, 0x06},
                                       {125, 0x07, 0x05}, {150, 0x03, 0x04}, {175, 0x00, 0x03},
                                       {200, 0x0C, 0x02}};
    rig r;

    open_chip(&r, RIG_BLANK);
    rig_run(&r, 0xC0);
    assert_near(frame_hz(&r), 50, 0.2);
    for (size_t i = 0; i < EPD_COUNT(rates); i++) {
        SEND(&r, 0x3A, rates[i][1]);
        SEND(&r, 0x3B, rates[i][2]);
        assert_near(frame_hz(&r) / rates[i][0], 1, 0.004);
    }
    rig_close(&r);
}

/* Pages 12 and 40: byte 0 is at S0 and G0, and byte 14999 ends at S399 and G299. */
static void the_whole_ram_reaches_the_glass(void **state)
{
    static uint8_t white[300 * ROW_BYTES], red[300 * ROW_BYTES];
    rig r;

    open_chip(&r, RIG_RED);
    memset(white, 0xFF, sizeof white);
    white[0] = 0x7F;
    white[14999] = 0xFE;
    red[50] = 0x40;
    rig_write(&r, 0x24, white, sizeof white);
    rig_write(&r, 0x26, red, sizeof red);
    SEND(&r, 0x18, 0x80);
    rig_run(&r, 0xB1);
    rig_run(&r, 0xC7);
    assert_inks(&r, 0, "kww");
    assert_inks(&r, 1, "wrw");
    assert_int_equal(rig_ink(&r, 398, 299), 'w');
    assert_int_equal(rig_ink(&r, 399, 299), 'k');

    SEND(&r, 0x01, 0x2B, 0x01, 0x01); /* from G299 to G0 */
    rig_run(&r, 0xC7);
    assert_inks(&r, 299, "kww");
    assert_int_equal(rig_ink(&r, 399, 0), 'k');
    assert_int_equal(r.record.size, 0);
    rig_close(&r);
}

/* Page 33: step 5 is 256 sources, step 6 is all 400, and step 7 is not listed. */
static void patterns_have_steps_up_to_400(void **state)
{
    uint8_t row[1 + ROW_BYTES];
    rig r;

    open_chip(&r, RIG_BLANK);
    for (uint8_t step = 5; step <= 6; step++) {
        SEND(&r, 0x47, 0xE0 | step);
        rig_wait(&r);
        rig_read(&r, 0x27, row, sizeof row);
        assert_int_equal(row[1 + 31], 0xFF);
        assert_int_equal(row[1 + 32], step == 6 ? 0xFF : 0);
    }
    assert_int_equal(r.record.size, 0);
    SEND(&r, 0x47, 0xE7);
    rig_remarked(&r, SIM_UNDOCUMENTED, "unlisted step");
    rig_close(&r);
}

static uint8_t first_byte_at(rig *r, double celsius)
{
    uint8_t byte;

    rig_set_temperature(r, celsius);
    rig_run(r, 0x91);
    rig_read(r, 0x33, &byte, 1);
    return byte;
}

/* The sequence of page 42, the map of page 16 and the search of page 17. */
static void a_burned_image_is_searched_by_temperature(void **state)
{
    static const struct {
        size_t slot;
        uint8_t range[3];
    } slots[] = {{0, {0x00, 0x08, 0x05}},   /* -128 to 5 C */
                 {4, {0x40, 0x01, 0x19}},   /* 20 to 25 C */
                 {24, {0x80, 0xF1, 0x7F}}}; /* 24 C and above */
    uint8_t image[IMAGE] = {0};
    rig r;

    for (size_t i = 0; i < EPD_COUNT(slots); i++) {
        image[SETTING * slots[i].slot] = (uint8_t)(100 + slots[i].slot);
        memcpy(image + RANGES_AT + 3 * slots[i].slot, slots[i].range, 3);
    }
    open_chip(&r, RIG_BLANK);
    r.around.vpp_v = 7.5;
    start(&r);
    rig_run(&r, 0x80);
    SEND(&r, 0x11, 0x03);
    SEND(&r, 0x44, 0x00, 0x31);
    SEND(&r, 0x45, 0x00, 0x00, 0x2B, 0x01);
    rig_home(&r);
    rig_write(&r, 0x24, image, sizeof image);
    rig_home(&r);
    rig_do(&r, 0x30);
    rig_run(&r, 0x01);
    assert_memory_equal(r.chip->otp, image, sizeof image);
    assert_int_equal(r.record.size, 0);

    r.around.vpp_v = 0;
    start(&r);
    assert_int_equal(first_byte_at(&r, 5), 100);
    assert_int_equal(first_byte_at(&r, 23), 104);
    assert_int_equal(first_byte_at(&r, 24.5), 124);
    rig_close(&r);
}

/* The sequence of page 41, with the spare VCOM, a version and a user ID. */
static void vcom_and_the_user_id_are_burned(void **state)
{
    rig r;

    open_chip(&r, RIG_BLANK);
    r.around.vpp_v = 7.5;
    start(&r);
    rig_run(&r, 0x80);
    SEND(&r, 0x37, 0x80, 0, 0, 0, 0, 0x12, 0x34);
    SEND(&r, 0x38, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
    rig_do(&r, 0x36);
    rig_run(&r, 0x40);
    SEND(&r, 0x29, 0x49);
    rig_do(&r, 0x28);
    rig_remarked(&r, SIM_VIOLATION, "VPP must be off");
    r.around.vpp_v = 0;
    assert_near(rig_do(&r, 0x28), 10000, 0);
    rig_run(&r, 0x02);
    r.around.vpp_v = 7.5;
    rig_do(&r, 0x2A);
    rig_run(&r, 0x01);

    r.around.vpp_v = 0;
    start(&r);
    EXPECT(&r, 0x2D, 0x80, 0x3C, 0, 0, 0, 0, 0x12, 0x34); /* -1.5 V */
    EXPECT(&r, 0x2E, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
    rig_close(&r);
}

/* Both burn sequences start with 0x74 and 0x7E. */
static void a_burn_needs_the_block_settings(void **state)
{
    rig r;

    open_chip(&r, RIG_BLANK);
    r.around.vpp_v = 7.5;
    rig_reset(&r);
    rig_run(&r, 0x80);
    SEND(&r, 0x2C, 0x3C);
    rig_do(&r, 0x2A);
    rig_remarked(&r, SIM_VIOLATION, "0x74 = 0x54");
    start(&r);
    EXPECT(&r, 0x2D, 0, 0);
    rig_close(&r);
}

static void ping_pong_is_a_stated_assumption(void **state)
{
    rig r;

    open_chip(&r, 0);
    SEND(&r, 0x18, 0x80);
    rig_run(&r, 0xFF);
    assert_int_equal(r.record.size, 0);
    SEND(&r, 0x37, 0, 0, 0, 0, 0x40, 0, 0);
    rig_run(&r, 0xCF);
    rig_remarked(&r, SIM_UNDOCUMENTED, "has no ping-pong");
    rig_close(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_has_the_listed_commands_and_no_others),
        cmocka_unit_test(registers_start_at_their_reset_values),
        cmocka_unit_test(voltage_tables_end_where_the_datasheet_says),
        cmocka_unit_test(frames_run_at_the_listed_rates),
        cmocka_unit_test(the_whole_ram_reaches_the_glass),
        cmocka_unit_test(patterns_have_steps_up_to_400),
        cmocka_unit_test(a_burned_image_is_searched_by_temperature),
        cmocka_unit_test(vcom_and_the_user_id_are_burned),
        cmocka_unit_test(a_burn_needs_the_block_settings),
        cmocka_unit_test(ping_pong_is_a_stated_assumption),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
