#include "bus/bus.h"
#include "support/bench.h"
#include "support/rig.h"

static void every_waveform_draws_its_picture(void **state)
{
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        bool red = rig->profile->red;

        rig_show(rig, "card", NULL);
        rig_assert_picture(rig, "card", red);
        rig_show(rig, "transitions-before", "full");
        rig_assert_picture(rig, "transitions-before", red);
        rig_show(rig, "transitions", "fast");
        rig_assert_picture(rig, "transitions", false);
        rig_show(rig, "checker", "fast");
        rig_assert_picture(rig, "checker", false);
        rig_show(rig, "card", "full");
        rig_assert_picture(rig, "card", red);
        rig_show(rig, "white", NULL);
        rig_assert_picture(rig, "white", red);
        assert_false(epd_sim_high_voltage(rig->sim));
        rig_assert_no_violation(rig);
        rig_free(rig);
    }
}

static void a_later_frame_costs_little_beyond_its_planes(void **state)
{
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        size_t plane = (size_t)(rig->profile->width + 7) / 8 * rig->profile->height;
        size_t planes = rig->profile->chip == EPD_CHIP_SSD1673 ? plane : 2 * plane;

        rig_show(rig, "white", NULL);
        assert_in_range(rig_show(rig, "card", NULL).usb.commands.bytes_out, planes,
                        planes * 106 / 100);
        rig_assert_picture(rig, "card", rig->profile->red);
        rig_free(rig);
    }
}

/* An entry mode that runs backwards; a data polarity that inverts. */
static void modes_are_set_again_after_any_other_command(void **state)
{
    static const struct {
        const char *panel;
        uint8_t opcode, value;
    } cases[] = {{"GDEH0213", 0x11, 0x00}, {"GDEW0102", 0x50, 0x47}};
    epd_error err;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        test_rig *rig = rig_new(cases[i].panel, "");

        rig_show(rig, "white", NULL);
        assert_ok(EPD_SPI_WRITE(rig->bus, &err, cases[i].opcode, cases[i].value), err);
        rig_show(rig, "card", NULL);
        rig_assert_picture(rig, "card", false);
        rig_free(rig);
    }
}

static void a_differential_refresh_of_an_unknown_picture_says_so(void **state)
{
    epd_error err;

    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");

        rig_show(rig, "transitions-before", NULL);
        assert_ok(epd_panel_close(rig->panel, &err), err);
        rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
        assert_made(rig->panel, err);
        rig_show(rig, "transitions", "fast");
        rig_assert_picture(rig, "transitions", false);
        assert_contains(rig->console.notices, "drives every pixel");
        rig_free(rig);
    }
}

/* GxEPD2 measured 37.0 and 20.8 ms on this glass, and 95 and 140 ms on an SSD1680. */
static void power_is_timed_apart_from_the_refresh(void **state)
{
    test_rig *rig = rig_new("GDEW0213Z16", "");
    epd_refresh refresh = rig_show(rig, "white", NULL);

    assert_near(refresh.power_on_ms, 37, 2);
    assert_true(refresh.power_off_ms > 18 && refresh.power_off_ms < 42);
    assert_near(refresh.busy_ms, 12000, 1200);
    rig_free(rig);

    rig = rig_new("WAA0213", "");
    refresh = rig_show(rig, "white", NULL);
    assert_near(refresh.power_on_ms, 95, 2);
    assert_near(refresh.power_off_ms, 140, 2);
    assert_near(refresh.busy_ms, 14000, 1400);
    rig_free(rig);
}

static void power_stays_on_only_when_asked(void **state)
{
    test_rig *rig = rig_new("GDEH0213", "");
    epd_show_options options = {.differential = true, .keep_power = true};
    epd_refresh refresh;
    epd_error err;
    epd_image *image = epd_image_new(104, 212, EPD_INK_BLACK, &err);

    assert_ok(epd_panel_show(rig->panel, image, &options, &refresh, &err), err);
    assert_true(epd_sim_high_voltage(rig->sim));
    assert_true(isnan(refresh.power_off_ms));
    rig_assert_picture(rig, "black", false);
    assert_true(isnan(rig_show(rig, "white", NULL).power_on_ms));
    assert_false(epd_sim_high_voltage(rig->sim));

    assert_ok(epd_panel_sleep(rig->panel, &err), err);
    assert_ok(epd_panel_power_on(rig->panel, NULL, &err), err);
    assert_true(epd_sim_high_voltage(rig->sim));
    rig_assert_no_violation(rig);
    epd_image_free(image);
    rig_free(rig);
}

static void any_glitch_or_interrupt_leaves_the_high_voltage_off(void **state)
{
    epd_error err;

    for (const char *const *name = rig_panels; *name; name++) {
        for (int interrupt = 0; interrupt <= 1; interrupt++) {
            test_rig *rig = rig_new(*name, "");
            epd_status status;
            long at = 0;

            do {
                at++;
                rig->fail_at = interrupt ? 0 : rig->transfers + at;
                rig->console.interrupt_after = interrupt ? at : -1;
                status = rig_try_show(rig, "black", "fast", NULL, &err);
                assert_false(epd_sim_high_voltage(rig->sim));
                assert_true(status == EPD_OK ||
                            status == (interrupt ? EPD_ERR_INTERRUPTED : EPD_ERR_DEVICE));
            } while (status != EPD_OK);
            assert_true(at > 5);
            rig->fail_at = 0;
            rig_assert_picture(rig, "black", false);
            rig_free(rig);
        }
    }
}

static void an_interrupted_refresh_ends_with_a_frame_at_rest(void **state)
{
    /* 0x32 or 0x23 as a command, in the engine's bytes. */
    static const uint8_t write_lut[2][3] = {{0x13, 7, 0x23}, {0x13, 7, 0x32}};
    epd_error err;

    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        bool is_solomon = epd_chip_family(rig->profile->chip) == EPD_FAMILY_SOLOMON;

        rig_show(rig, "white", NULL);
        epd_buffer_clear(&rig->written);
        rig->console.interrupt_after = 8;
        assert_int_equal(rig_try_show(rig, "black", NULL, NULL, &err), EPD_ERR_INTERRUPTED);
        assert_non_null(memmem(rig->written.bytes, rig->written.size, write_lut[is_solomon], 3));
        assert_false(epd_sim_high_voltage(rig->sim));
        rig_free(rig);
    }
}

static void an_unplugged_adapter_warns_of_high_voltage(void **state)
{
    test_rig *rig = rig_new("GDEW0213Z16", "");
    epd_error err;

    assert_ok(epd_panel_power_on(rig->panel, NULL, &err), err);
    bench_set(rig->sim, "unplug_at", "1");
    assert_fails(rig_try_show(rig, "white", NULL, NULL, &err), err, EPD_ERR_DEVICE,
                 "high voltage may be on");
    bench_set(rig->sim, "unplug_at", "0");
    rig_free(rig);
}

static void the_other_family_gets_no_command(void **state)
{
    static const char *const cases[][2] = {{"GDEW0213Z16", "chip=ssd1680"},
                                           {"GDEH0213", "chip=uc8151"}};
    epd_error err;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        test_rig *rig = rig_new_bus(cases[i][0], cases[i][1], NULL);

        assert_null(epd_panel_open(rig->bus, rig->profile, &err));
        assert_int_equal(err.status, EPD_ERR_DEVICE);
        assert_contains(err.message, "BUSY");
        /* The engine's opcodes for writing bytes and bits. */
        assert_null(memchr(rig->written.bytes, 0x13, rig->written.size));
        assert_null(memchr(rig->written.bytes, 0x11, rig->written.size));
        rig_free(rig);
    }
}

static void busy_faults_name_the_wire(void **state)
{
    test_rig *rig = rig_new("GDEW0213Z16", "fault=busy-open");
    epd_error err;

    assert_fails(rig_try_show(rig, "white", NULL, NULL, &err), err, EPD_ERR_DEVICE,
                 "BUSY never went low after power on (0x04): check the wires to D5");
    rig_free(rig);

    rig = rig_new("WAA0213", "");
    bench_set(rig->sim, "fault", "busy-stuck");
    assert_fails(rig_try_show(rig, "white", "fast", NULL, &err), err, EPD_ERR_DEVICE,
                 "BUSY stayed high");
    rig_free(rig);
}

static void temperature_is_read_or_refused_and_never_made_up(void **state)
{
    epd_error err;
    double celsius;

    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "temperature=-12");
        epd_status status = epd_panel_read_temperature(rig->panel, &celsius, &err);

        if (rig->profile->chip == EPD_CHIP_SSD1673) {
            assert_fails(status, err, EPD_ERR_UNSUPPORTED, "this controller has no");
        } else {
            assert_ok(status, err);
            assert_near(celsius, -12, 0);
            bench_set(rig->sim, "fault", "sda-open");
            assert_fails(epd_panel_read_temperature(rig->panel, &celsius, &err), err,
                         EPD_ERR_DEVICE, "wiring");
        }
        assert_true(isnan(celsius));
        rig_free(rig);
    }
}

static void a_forced_temperature_picks_the_otp_waveform(void **state)
{
    epd_error err;

    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        double warm_ms = rig_show(rig, "white", NULL).busy_ms;

        assert_ok(epd_panel_force_temperature(rig->panel, 0, &err), err);
        assert_true(rig_show(rig, "white", NULL).busy_ms > 1.2 * warm_ms);
        assert_ok(epd_panel_force_temperature(rig->panel, NAN, &err), err);
        assert_near(rig_show(rig, "white", NULL).busy_ms, warm_ms, 2);
        rig_free(rig);
    }
}

static void the_interval_is_mentioned_once_or_kept(void **state)
{
    test_rig *rig = rig_new("GDEW0102", "");

    rig_show(rig, "white", "fast");
    assert_null(strstr(rig->console.notices, "180 s"));
    rig_show(rig, "black", "fast");
    rig_show(rig, "white", "fast");
    assert_contains(rig->console.notices, "180 s");
    assert_null(strstr(strstr(rig->console.notices, "180 s") + 1, "180 s"));

    double before_ms = bench_now_ms(rig->sim);
    epd_panel_keep_interval(rig->panel, true);
    rig_show(rig, "black", "fast");
    assert_near(bench_now_ms(rig->sim) - before_ms, 181000, 1000);
    rig_free(rig);
}

static void what_cannot_be_shown_is_refused(void **state)
{
    test_rig *rig = rig_new("SW0213", "");
    epd_error err;
    epd_image *image = epd_image_new(250, 122, EPD_INK_WHITE, &err);

    assert_fails(epd_panel_show(rig->panel, image, NULL, NULL, &err), err, EPD_ERR_INPUT,
                 "250x122 and the SW0213E-SV01 is 122x250");
    epd_image_free(image);
    image = epd_image_new(122, 250, EPD_INK_WHITE, &err);
    assert_fails(epd_panel_load(rig->panel, image, &(epd_show_options){.differential = true}, &err),
                 err, EPD_ERR_UNSUPPORTED, "--lut fast");
    epd_image_set(image, 1, 1, EPD_INK_RED);
    assert_fails(epd_panel_load(rig->panel, image, NULL, &err), err, EPD_ERR_INPUT, "has red");
    epd_image_set(image, 1, 1, EPD_INK_DARK_GREY);
    assert_fails(epd_panel_load(rig->panel, image, NULL, &err), err, EPD_ERR_INPUT, "has greys");
    assert_fails(epd_panel_refresh(rig->panel, NULL, &err), err, EPD_ERR_INPUT, "load a picture");
    epd_image_free(image);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_waveform_draws_its_picture),
        cmocka_unit_test(a_later_frame_costs_little_beyond_its_planes),
        cmocka_unit_test(modes_are_set_again_after_any_other_command),
        cmocka_unit_test(a_differential_refresh_of_an_unknown_picture_says_so),
        cmocka_unit_test(power_is_timed_apart_from_the_refresh),
        cmocka_unit_test(power_stays_on_only_when_asked),
        cmocka_unit_test(any_glitch_or_interrupt_leaves_the_high_voltage_off),
        cmocka_unit_test(an_interrupted_refresh_ends_with_a_frame_at_rest),
        cmocka_unit_test(an_unplugged_adapter_warns_of_high_voltage),
        cmocka_unit_test(the_other_family_gets_no_command),
        cmocka_unit_test(busy_faults_name_the_wire),
        cmocka_unit_test(temperature_is_read_or_refused_and_never_made_up),
        cmocka_unit_test(a_forced_temperature_picks_the_otp_waveform),
        cmocka_unit_test(the_interval_is_mentioned_once_or_kept),
        cmocka_unit_test(what_cannot_be_shown_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
