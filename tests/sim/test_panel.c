/* The virtual panel through its public header, as firmware on a host drives it. Opcodes, answers
 * and limits are the datasheets'. */
#include <jansson.h>

#include "epdlab/sim_panel.h"
#include "support/test.h"

#define MS INT64_C(1000000)
#define SEND(panel, ...)                                                                           \
    send_bytes(panel, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static epd_sim *open_bench(const char *chip, bool three_wire, const char *state_path)
{
    epd_error err;
    epd_sim *sim = epd_sim_new(&(epd_sim_config){.settings = &chip,
                                                 .setting_count = 1,
                                                 .state_path = state_path,
                                                 .three_wire = three_wire},
                               &err);

    assert_made(sim, err);
    return sim;
}

static void pass(epd_sim_panel *panel, int64_t ns)
{
    epd_sim_panel_wait_until(panel, epd_sim_panel_now_ns(panel) + ns);
}

static void send_bytes(epd_sim_panel *panel, const uint8_t *bytes, size_t count)
{
    epd_sim_panel_write(panel, false, bytes, 1);
    epd_sim_panel_write(panel, true, bytes + 1, count - 1);
}

/* Gives the time in ms. */
static double wait_for_level(epd_sim_panel *panel, bool level)
{
    int64_t start = epd_sim_panel_now_ns(panel);

    while (epd_sim_panel_busy_pin(panel) != level) {
        assert_true(epd_sim_panel_busy_holds_until(panel) < INT64_MAX);
        epd_sim_panel_wait_until(panel, epd_sim_panel_busy_holds_until(panel));
    }
    return (double)(epd_sim_panel_now_ns(panel) - start) / MS;
}

static void reset(epd_sim_panel *panel, int64_t low_ns)
{
    epd_sim_panel_drive(panel, EPD_SIM_PIN_RESET, EPD_SIM_LOW);
    pass(panel, low_ns);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_RESET, EPD_SIM_HIGH);
    pass(panel, 10 * MS);
}

static void assert_remarked(epd_sim *sim, const char *part)
{
    json_t *remarks = epd_sim_remarks_json(sim);
    char *text = json_dumps(remarks, 0);

    assert_contains(text, part);
    free(text);
    json_decref(remarks);
}

/* The first 64 columns of the 122 x 250 glass are black, and the rest white. */
static void assert_half_black(epd_sim_panel *panel)
{
    static uint8_t rgb[250][122][3];
    unsigned width, height;
    epd_error err;

    epd_sim_panel_size(panel, &width, &height);
    assert_int_equal(width, 122);
    assert_int_equal(height, 250);
    assert_int_equal(epd_sim_panel_picture(panel, rgb[0][0], sizeof rgb - 1, &err), EPD_ERR_INPUT);
    assert_contains(err.message, "give it 91500");
    assert_ok(epd_sim_panel_picture(panel, (uint8_t *)rgb, sizeof rgb, &err), err);
    for (unsigned y = 0; y < height; y++)
        for (unsigned x = 0; x < width; x++)
            assert_true(x < 64 ? rgb[y][x][1] < 100 : rgb[y][x][1] > 240);
}

static void a_picture_is_shown_measured_and_kept(void **state)
{
    for (int three_wire = 0; three_wire < 2; three_wire++) {
        const char *name = three_wire ? "3.state" : "4.state";
        epd_sim *sim = open_bench("chip=ssd1680", three_wire, test_path(name));
        epd_sim_panel *panel = epd_sim_panel_of(sim);
        uint8_t row[22];
        double xyz[3];
        epd_error err;

        reset(panel, MS);
        SEND(panel, 0x18, 0x80);
        memset(row, 0xFF, sizeof row);
        memset(row, 0x00, 8);
        SEND(panel, 0x24);
        for (int y = 0; y < 250; y++)
            epd_sim_panel_write(panel, true, row, sizeof row);
        SEND(panel, 0x22, 0xF7);
        SEND(panel, 0x20);
        pass(panel, 500 * MS);
        assert_true(epd_sim_high_voltage(sim));
        assert_true(wait_for_level(panel, false) > 1000);
        assert_false(epd_sim_high_voltage(sim));
        assert_half_black(panel);
        assert_int_equal(epd_sim_violations(sim), 0);

        pass(panel, 3000 * MS);
        int64_t before = epd_sim_panel_now_ns(panel);
        epd_sim_read_meter(sim, xyz);
        assert_int_equal(epd_sim_panel_now_ns(panel) - before, 500 * MS);
        assert_true(xyz[1] > 5 && xyz[1] < 25);

        assert_ok(epd_sim_save(sim, &err), err);
        epd_sim_free(sim);
        sim = open_bench("chip=ssd1680", three_wire, test_path(name));
        assert_half_black(epd_sim_panel_of(sim));
        epd_sim_free(sim);
    }
}

static void each_kind_of_controller_answers(void **state)
{
    static const struct {
        const char *chip;
        uint8_t opcode, count, last;
        bool on_sda, idle_level;
    } cases[] = {{"chip=ssd1675", 0x2F, 1, 0x21, true, false},
                 {"chip=ssd1680", 0x1B, 2, 0xF0, true, false},
                 {"chip=ssd1673", 0x2F, 1, 0x01, false, false},
                 {"chip=uc8175", 0x70, 3, 0x0E, true, true}};

    for (size_t i = 0; i < 2 * sizeof cases / sizeof *cases; i++) {
        epd_sim *sim = open_bench(cases[i / 2].chip, i % 2, NULL);
        epd_sim_panel *panel = epd_sim_panel_of(sim);
        uint8_t answer[3];

        reset(panel, MS);
        assert_int_equal(epd_sim_panel_busy_pin(panel), cases[i / 2].idle_level);
        assert_int_equal(epd_sim_panel_answers_on_sda(panel), cases[i / 2].on_sda);
        SEND(panel, cases[i / 2].opcode);
        epd_sim_panel_read(panel, answer, cases[i / 2].count);
        assert_int_equal(answer[cases[i / 2].count - 1], cases[i / 2].last);
        json_t *remarks = epd_sim_remarks_json(sim);
        assert_int_equal(json_array_size(remarks), 0);
        json_decref(remarks);
        epd_sim_free(sim);
    }
}

static void a_host_can_move_each_pin_itself(void **state)
{
    epd_sim *sim = open_bench("chip=ssd1675", false, NULL);
    epd_sim_panel *panel = epd_sim_panel_of(sim);
    unsigned status = 0;

    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, EPD_SIM_LOW);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_CS, EPD_SIM_LOW);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_DC, EPD_SIM_LOW);
    epd_sim_panel_transfer(panel, (const uint8_t[]){0x2F}, NULL, 1);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_DC, EPD_SIM_HIGH);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SDA, EPD_SIM_UNDRIVEN);
    for (int bit = 0; bit < 8; bit++) {
        pass(panel, 1000);
        epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, EPD_SIM_HIGH);
        status = status << 1 | epd_sim_panel_answer_pin(panel);
        pass(panel, 1000);
        epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, EPD_SIM_LOW);
    }
    assert_int_equal(status, 0x21);
    assert_int_equal(epd_sim_violations(sim), 0);

    epd_sim_panel_drive(panel, EPD_SIM_PIN_VPP, EPD_SIM_HIGH);
    pass(panel, 30 * MS);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_VPP, (epd_sim_level)7);
    assert_true(epd_sim_vpp_on(sim));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_VPP, EPD_SIM_UNDRIVEN);
    assert_false(epd_sim_vpp_on(sim));
    assert_near(epd_sim_history_of(sim).vpp_ms, 30, 0);
    epd_sim_free(sim);
}

/* The datasheet's table 12-4 allows 4 MHz. Waveshare's examples use 10. */
static void a_clock_that_shipping_drivers_use_is_taken_with_a_remark(void **state)
{
    epd_sim *sim = open_bench("chip=ssd1608", false, NULL);
    epd_sim_panel *panel = epd_sim_panel_of(sim);
    epd_error err;

    assert_ok(epd_sim_panel_set_clock(panel, 12e6, &err), err);
    SEND(panel, 0x12);
    assert_false(epd_sim_panel_busy_pin(panel));
    assert_ok(epd_sim_panel_set_clock(panel, 10e6, &err), err);
    SEND(panel, 0x12);
    assert_true(epd_sim_panel_busy_pin(panel));
    assert_remarked(sim, "above the 4000 kHz limit for writes; they were taken");
    assert_int_equal(epd_sim_violations(sim), 2);
    epd_sim_free(sim);
}

static void time_and_mistakes_count(void **state)
{
    epd_sim *sim = open_bench("chip=uc8175", false, NULL);
    epd_sim_panel *panel = epd_sim_panel_of(sim);
    int64_t start = epd_sim_panel_now_ns(panel);
    epd_error err;

    assert_ok(epd_sim_panel_set_clock(panel, 10e6, &err), err);
    SEND(panel, 0x50, 0xD2);
    epd_sim_panel_wait_until(panel, 0);
    assert_int_equal(epd_sim_panel_now_ns(panel) - start, 1600);
    assert_int_equal(epd_sim_violations(sim), 0);

    assert_int_equal(epd_sim_panel_set_clock(panel, 0, &err), EPD_ERR_INPUT);
    assert_int_equal(epd_sim_panel_set_clock(panel, NAN, &err), EPD_ERR_INPUT);
    assert_ok(epd_sim_panel_set_clock(panel, 12e6, &err), err);
    SEND(panel, 0x04);
    assert_true(epd_sim_panel_busy_pin(panel));
    assert_remarked(sim, "above the 10000 kHz limit");
    reset(panel, 50000);
    assert_remarked(sim, "less than 100 us");

    assert_ok(epd_sim_set(sim, "fault", "busy-stuck", &err), err);
    assert_false(epd_sim_panel_busy_pin(panel));
    assert_true(epd_sim_panel_busy_holds_until(panel) == INT64_MAX);
    epd_sim_panel_wait_until(panel, INT64_MAX);
    SEND(panel, 0x04);
    assert_false(epd_sim_high_voltage(sim));
    epd_sim_free(sim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_picture_is_shown_measured_and_kept),
        cmocka_unit_test(each_kind_of_controller_answers),
        cmocka_unit_test(a_host_can_move_each_pin_itself),
        cmocka_unit_test(a_clock_that_shipping_drivers_use_is_taken_with_a_remark),
        cmocka_unit_test(time_and_mistakes_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
