/* What public drivers rely on in a Solomon controller, and its datasheets do not settle. */
#include "profile_glass.h"
#include "solomon_rig.h"

#define SSD1680 "chip = 'ssd1680', width = 32, height = 250"

static void open_chip(rig *r, const char *name, const char *keys)
{
    *r = (rig){.name = name,
               .glass = profile_glass(keys),
               .around = {.temperature_c = 25, .vci_v = 3.3, .weak_bit = -1, .burn_cut_at = 1}};
    rig_attach(r, false);
}

static void open_module(rig *r, const char *keys)
{
    open_chip(r, "ssd1680", keys);
}

static void refresh(rig *r, uint8_t stages)
{
    rig_set_temperature(r, 25);
    rig_run(r, stages);
}

static void pulse_reset(rig *r)
{
    r->chip->ops->set_reset_pin(r->chip, false);
    rig_pass(r, 1000000);
    r->chip->ops->set_reset_pin(r->chip, true);
}

static bool is_light(const rig *r)
{
    return rig_reflectance(r, 0) > 0.7 * r->glass.film.white_pct;
}

static void the_reset_pin_keeps_the_registers(void **state)
{
    for (size_t i = 0; i < 4; i++) {
        rig r;
        rig_open(&r, rig_chips[i], 0);
        rig_fill_all(&r, 0x24, 0x00);
        SEND(&r, 0x11, 0x01); /* rows count down */
        SEND(&r, 0x44, 1, 1);
        rig_write(&r, 0x45, r.ssd1673 ? (const uint8_t[]){5, 4} : (const uint8_t[]){5, 0, 4, 0},
                  r.ssd1673 ? 2 : 4);
        SEND(&r, 0x21, 0x08 >> r.ssd1673); /* inverts the picture */
        pulse_reset(&r);
        SEND(&r, 0x4E, 1);
        rig_write(&r, 0x4F, (const uint8_t[]){5, 0}, r.ssd1673 ? 1 : 2);
        SEND(&r, 0x24, 0x11, 0xF0, 0xCC); /* the third wraps onto the first */
        refresh(&r, 0xD7);
        assert_inks(&r, 4, "wwwwwwwwkkkkwwwwww");
        assert_inks(&r, 5, "wwwwwwwwkkwwkkwwww");
        assert_inks(&r, 6, "wwwwwwwwwwwwwwwwww");
        rig_close(&r);
    }
}

static void the_reset_pin_keeps_the_first_source(void **state)
{
    rig r;

    open_module(&r, SSD1680 ", first_source = 8");
    SEND(&r, 0x21, 0x00, 0x80);
    pulse_reset(&r);
    rig_fill_all(&r, 0x24, 0xFF);
    rig_home(&r);
    SEND(&r, 0x24, 0x0F);
    refresh(&r, 0xD7);
    assert_inks(&r, 0, "kkkkwwwww");
    rig_close(&r);
}

static void a_soft_reset_or_a_sleep_clears_the_registers(void **state)
{
    enum {
        SOFT_RESET,
        SLEEP,
        OTHER_ANSWER,
        WAYS
    };

    for (int way = 0; way < WAYS; way++) {
        rig r;
        rig_open(&r, "ssd1680", 0);
        r.around.answers.places[SIM_RESET_PIN] = way == OTHER_ANSWER;
        SEND(&r, 0x21, 0x08);
        if (way == SLEEP)
            SEND(&r, 0x10, 0x01);
        if (way == SOFT_RESET)
            rig_do(&r, 0x12);
        else
            pulse_reset(&r);
        rig_fill_all(&r, 0x24, 0xF0);
        refresh(&r, 0xD7);
        assert_inks(&r, 0, "wwwwkkkk");
        rig_close(&r);
    }
}

static void mode_2_needs_only_the_new_plane_if_the_otp_has_ping_pong(void **state)
{
    static const struct {
        const char *keys;
        bool ends_white;
    } cases[] = {{SSD1680, true},
                 {SSD1680 ", ping_pong = true", true},
                 {SSD1680 ", ping_pong = false", false}};

    for (size_t i = 0; i < 3; i++) {
        rig r;
        open_module(&r, cases[i].keys);
        SEND(&r, 0x18, 0x80);
        rig_fill_all(&r, 0x26, 0xFF);
        rig_fill_all(&r, 0x24, 0xFF);
        rig_run(&r, 0xF7);
        rig_fill_all(&r, 0x24, 0x00);
        rig_run(&r, 0xFF);
        assert_false(is_light(&r));
        rig_fill_all(&r, 0x24, 0xFF);
        rig_run(&r, 0xFF);
        assert_int_equal(is_light(&r), cases[i].ends_white);
        rig_close(&r);
    }
}

/* Mode 2 would not drive a pixel that is alike in both planes. */
static void without_0x22_the_refresh_is_full(void **state)
{
    rig r;

    open_module(&r, SSD1680);
    SEND(&r, 0x18, 0x80);
    rig_fill_all(&r, 0x26, 0x00);
    rig_fill_all(&r, 0x24, 0x00);
    SEND(&r, 0x20);
    rig_wait(&r);
    assert_false(is_light(&r));
    rig_remarked(&r, SIM_UNDOCUMENTED, "0x22 was never written");
    rig_close(&r);
}

static void red_glass_with_ping_pong_has_a_differential_mode_2(void **state)
{
    rig r;

    open_module(&r, SSD1680 ", red = true, ping_pong = true");
    rig_fill_all(&r, 0x26, 0xFF);
    rig_home(&r);
    rig_fill_all(&r, 0x24, 0xFF);
    rig_home(&r);
    SEND(&r, 0x24, 0x0F);
    refresh(&r, 0xDF);
    assert_inks(&r, 0, "kkkkwwwww");
    rig_close(&r);
}

static void the_ssd1681_takes_an_address_during_a_load(void **state)
{
    rig r;

    open_chip(&r, "ssd1681", "chip = 'ssd1681', width = 32, height = 200");
    SEND(&r, 0x47, 0xF7);
    rig_wait(&r);
    SEND(&r, 0x18, 0x80);
    SEND(&r, 0x22, 0xB1);
    SEND(&r, 0x20);
    SEND(&r, 0x4E, 1);
    SEND(&r, 0x4F, 7, 0);
    rig_wait(&r);
    SEND(&r, 0x24, 0x0F);
    rig_run(&r, 0xC7);
    assert_inks(&r, 7, "wwwwwwwwkkkkw");
    rig_close(&r);
}

static void two_controllers_may_listen_during_a_soft_reset(void **state)
{
    static const struct {
        const char *chip;
        bool other_answer, takes;
    } cases[] = {{"ssd1675", false, true},
                 {"ssd1619a", false, true},
                 {"ssd1675", true, false},
                 {"ssd1681", false, false}};

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        rig r;
        char keys[80];
        (void)snprintf(keys, sizeof keys, "chip = '%s', width = 32, height = 200", cases[i].chip);
        open_chip(&r, cases[i].chip, keys);
        r.around.answers.places[SIM_SOFT_RESET] = cases[i].other_answer;
        SEND(&r, 0x12);
        SEND(&r, 0x21, 0x08); /* inverts the picture */
        assert_true(rig_busy(&r));
        rig_wait(&r);
        if (!cases[i].takes)
            rig_remarked(&r, SIM_VIOLATION, "0x21 was ignored");
        SEND(&r, 0x47, 0xF7);
        SEND(&r, 0x21, 0x00); /* any other BUSY is deaf */
        rig_remarked(&r, SIM_VIOLATION, "0x21 was ignored");
        rig_wait(&r);
        refresh(&r, 0xD7);
        assert_inks(&r, 0, cases[i].takes ? "k" : "w");
        rig_close(&r);
    }
}

static void a_load_for_a_mode_with_no_setting_keeps_the_lut(void **state)
{
    /* Twenty frames at 50 Hz, with VSH1 in the first two rows. */
    const uint8_t to_black[153] = {[0] = 0x40, [12] = 0x40, [60] = 20, [144] = 0x22};
    rig r;

    open_module(&r, SSD1680);
    rig_fill_all(&r, 0x24, 0xFF);
    rig_fill_all(&r, 0x26, 0x00);
    refresh(&r, 0xD7);
    assert_true(is_light(&r));
    rig_write(&r, 0x32, to_black, sizeof to_black);
    SEND(&r, 0x37, 0, 0, 0, 0, 0, 0x40, 0, 0, 0, 0);
    refresh(&r, 0xDF);
    assert_inks(&r, 0, "k");
    rig_remarked(&r, SIM_UNDOCUMENTED, "gives mode 2 no setting");
    rig_close(&r);
}

static void a_module_can_start_at_source_8(void **state)
{
    static const struct {
        const char *keys;
        bool selects_all_sources;
        const char *inks;
    } cases[] = {
        {SSD1680 ", first_source = 8", false, "kkwwkkwwww"},
        {SSD1680 ", first_source = 8, default_first_source = 8", false, "kkkkwwwwkk"},
        {SSD1680 ", first_source = 8, default_first_source = 8", true, "kkwwkkwwww"},
    };

    for (size_t i = 0; i < 3; i++) {
        rig r;
        open_module(&r, cases[i].keys);
        if (cases[i].selects_all_sources)
            SEND(&r, 0x21, 0x00, 0x00);
        SEND(&r, 0x24, 0x0F, 0x33, 0xFF);
        refresh(&r, 0xD7);
        assert_inks(&r, 0, cases[i].inks);
        rig_close(&r);
    }
}

/* They descend from drivers for the SSD1608, and send its lengths and its 0x0C and 0xFF. */
static void ssd1673_drivers_break_no_rule(void **state)
{
    const uint8_t lut[30] = {0x99, [16] = 20};
    rig r;

    rig_open(&r, "ssd1673", 0);
    SEND(&r, 0x01, 249, 0, 0);
    SEND(&r, 0x0C, 0xD7, 0xD6, 0x9D);
    rig_write(&r, 0x32, lut, sizeof lut);
    SEND(&r, 0x44, 0, 3);
    SEND(&r, 0x45, 0, 0, 249, 0);
    for (uint8_t row = 0; row < 250; row++) {
        SEND(&r, 0x4E, 0);
        SEND(&r, 0x4F, row, 0);
        SEND(&r, 0x24, 0xCC, 0, 0, 0);
    }
    SEND(&r, 0x22, 0xC4);
    SEND(&r, 0x20);
    SEND(&r, 0xFF);
    rig_wait(&r);
    assert_inks(&r, 249, "wwkkwwkk");
    assert_int_equal(r.record.violations, 0);
    rig_close(&r);
}

static void only_a_command_that_matters_is_missed_during_busy(void **state)
{
    rig r;

    rig_open(&r, "ssd1675", 0);
    rig_set_temperature(&r, 25);
    SEND(&r, 0x22, 0xD6);
    SEND(&r, 0x20);
    SEND(&r, 0x2F);
    SEND(&r, 0x71);
    SEND(&r, 0x7F);
    assert_int_equal(r.record.violations, 0);
    SEND(&r, 0x10, 0x01);
    rig_remarked(&r, SIM_VIOLATION, "BUSY was high");
    rig_wait(&r);

    SEND(&r, 0x22, 0xC3);
    SEND(&r, 0x20);
    SEND(&r, 0x10, 0x01);
    rig_remarked(&r, SIM_UNDOCUMENTED, "0x10 was ignored: sent while BUSY");
    rig_wait(&r);
    SEND(&r, 0x10, 0x01);
    SEND(&r, 0x10, 0x01);
    rig_remarked(&r, SIM_UNDOCUMENTED, "deep sleep");
    pulse_reset(&r);
    rig_close(&r);
}

static void a_short_lut_is_judged_when_it_plays(void **state)
{
    const uint8_t lut[100] = {0x40, [50] = 20};
    rig r;

    rig_open(&r, "ssd1675b", 0);
    rig_write(&r, 0x32, lut, 70);
    refresh(&r, 0xD7);
    rig_write(&r, 0x32, lut, 99);
    refresh(&r, 0xC7);
    assert_int_equal(r.record.violations, 0);
    rig_write(&r, 0x32, lut, 70);
    refresh(&r, 0xC7);
    rig_remarked(&r, SIM_VIOLATION, "70 of its 100");
    rig_close(&r);
}

static void missing_parameters_matter_if_they_place_the_picture(void **state)
{
    rig r;

    rig_open(&r, "ssd1675", 0);
    SEND(&r, 0x18);
    SEND(&r, 0x0C, 0x8B, 0x9C, 0x96);
    SEND(&r, 0x01, 249, 0);
    SEND(&r, 0x45, 0, 249);
    assert_int_equal(r.record.violations, 0);
    SEND(&r, 0x7F);
    rig_remarked(&r, SIM_VIOLATION, "0x45 got 2 of its 4");
    rig_close(&r);
}

static void too_many_gates_still_show_the_picture(void **state)
{
    rig r;

    rig_open(&r, "ssd1675", 0);
    rig_fill(&r, 0x24, 0x0F, 1, 0xFF);
    SEND(&r, 0x01, 0xFA, 0x01, 0x00);
    refresh(&r, 0xD7);
    assert_inks(&r, 0, "kkkkwwww");
    assert_inks(&r, 1, "wwwwwwww");
    rig_remarked(&r, SIM_UNDOCUMENTED, "passes the last gate");
    rig_close(&r);
}

/* Waveshare's driver for its 3.97 inch module has these temperatures and this order of greys. */
static void the_otp_has_the_waveforms_that_the_profile_names(void **state)
{
    rig r;

    open_module(
        &r, SSD1680
        ", hidden_waveforms = { fast = { temperature_c = 106 }, partial = { "
        "temperature_c = 105 }, grey = { temperature_c = 90, grey_codes = { 3, 2, 1, 0 } } }");
    rig_fill_all(&r, 0x26, 0x30);
    rig_fill_all(&r, 0x24, 0x50);
    rig_set_temperature(&r, 25);
    double full_ms = rig_run(&r, 0xD7);
    rig_set_temperature(&r, 90);
    rig_run(&r, 0xD7);
    for (unsigned x = 0; x < 3; x++)
        assert_true(rig_reflectance(&r, x) > 1.5 * rig_reflectance(&r, x + 1));
    rig_set_temperature(&r, 106);
    assert_true(rig_run(&r, 0xD7) < 0.75 * full_ms);
    assert_inks(&r, 0, "kwkw");
    rig_close(&r);
}

/* The drivers for 800 x 480 glass set SM, which gives the even gates the first half of the rows. */
static void a_profile_that_sets_sm_has_split_gates(void **state)
{
    rig r;

    open_module(&r, SSD1680 ", setup = { { 0x01, 0xF9, 0x00, 0x02 } }");
    rig_fill(&r, 0x24, 0x00, 2, 0xFF);
    refresh(&r, 0xD7);
    assert_inks(&r, 1, "w");
    assert_inks(&r, 148, "k");
    SEND(&r, 0x01, 0xF9, 0x00, 0x02);
    refresh(&r, 0xD7);
    assert_inks(&r, 1, "k");
    assert_inks(&r, 148, "w");
    rig_close(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reset_pin_keeps_the_registers),
        cmocka_unit_test(the_reset_pin_keeps_the_first_source),
        cmocka_unit_test(a_soft_reset_or_a_sleep_clears_the_registers),
        cmocka_unit_test(mode_2_needs_only_the_new_plane_if_the_otp_has_ping_pong),
        cmocka_unit_test(without_0x22_the_refresh_is_full),
        cmocka_unit_test(red_glass_with_ping_pong_has_a_differential_mode_2),
        cmocka_unit_test(the_ssd1681_takes_an_address_during_a_load),
        cmocka_unit_test(two_controllers_may_listen_during_a_soft_reset),
        cmocka_unit_test(a_load_for_a_mode_with_no_setting_keeps_the_lut),
        cmocka_unit_test(a_module_can_start_at_source_8),
        cmocka_unit_test(ssd1673_drivers_break_no_rule),
        cmocka_unit_test(only_a_command_that_matters_is_missed_during_busy),
        cmocka_unit_test(a_short_lut_is_judged_when_it_plays),
        cmocka_unit_test(missing_parameters_matter_if_they_place_the_picture),
        cmocka_unit_test(too_many_gates_still_show_the_picture),
        cmocka_unit_test(the_otp_has_the_waveforms_that_the_profile_names),
        cmocka_unit_test(a_profile_that_sets_sm_has_split_gates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
