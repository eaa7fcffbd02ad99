/* Partial windows and the VCOM override, judged by the virtual panel's ink. */
#include "epdlab/diagnostics.h"
#include "support/rig.h"

static epd_error err;

static epd_status show_part(test_rig *rig, epd_ink ink, const char *name, epd_window window,
                            epd_refresh *refresh)
{
    epd_wave *wave = name ? epd_profile_load_wave(rig->profile, name, NULL, NULL, &err) : NULL;
    epd_image *image = epd_image_new(rig->profile->width, rig->profile->height, ink, &err);
    epd_status status = epd_panel_show(
        rig->panel, image, &(epd_show_options){.waveform = wave, .window = window}, refresh, &err);

    epd_image_free(image);
    epd_wave_free(wave);
    return status;
}

static void assert_ink(test_rig *rig, const epd_image *expected)
{
    const char *path = test_path("expected.png");

    assert_ok(epd_image_save(expected, path, EPD_FILE_REPLACE, &err), err);
    rig_assert_picture(rig, path, false);
    rig_assert_no_violation(rig);
}

static void test_only_the_rectangle_changes(void **state)
{
    static const char *const waveforms[] = {"fast", "full", NULL};

    (void)state;
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        unsigned width = rig->profile->width, height = rig->profile->height;
        const epd_window windows[] = {
            {3, 5, 27, 30}, {width - 13, height - 1, 13, 1}, {41, 9, 1, 70}};
        epd_image_target target = {width, height};
        epd_image *expected = epd_image_load("checker", &target, NULL, NULL, &err);

        rig_show(rig, "checker", "full");
        for (size_t i = 0; i < 3; i++) {
            const epd_window *w = &windows[i];
            epd_ink ink = i == 1 ? EPD_INK_WHITE : EPD_INK_BLACK;

            assert_ok(show_part(rig, ink, waveforms[i], *w, NULL), err);
            epd_image_fill(expected, (int)w->x, (int)w->y, w->width, w->height, ink);
            assert_ink(rig, expected);
        }
        rig_show(rig, "border", "fast");
        rig_assert_picture(rig, "border", false);
        epd_image_free(expected);
        rig_free(rig);
    }
}

/* The panel is opened again, so only resting pixels can keep a picture that it does not know. */
static void test_unknown_pixels_rest_or_are_refused(void **state)
{
    const epd_window window = {11, 20, 30, 17};

    (void)state;
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        epd_chip_id chip = rig->profile->chip;
        epd_image_target target = {rig->profile->width, rig->profile->height};
        epd_image *expected = epd_image_load("checker", &target, NULL, NULL, &err);
        epd_refresh refresh;

        rig_show(rig, "checker", "full");
        assert_ok(epd_panel_close(rig->panel, &err), err);
        rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
        /* The UC8151's red waveform has no row to spare. */
        assert_ok(show_part(rig, EPD_INK_BLACK, chip == EPD_CHIP_UC8151 ? "fast" : "full", window,
                            &refresh),
                  err);
        assert_false(refresh.redrew_outside);
        epd_image_fill(expected, 11, 20, 30, 17, EPD_INK_BLACK);
        assert_ink(rig, expected);

        assert_int_equal(show_part(rig, EPD_INK_WHITE, NULL, window, NULL),
                         chip == EPD_CHIP_UC8175 ? EPD_OK : EPD_ERR_INPUT);
        assert_ok(show_part(rig, EPD_INK_WHITE, "fast", window, NULL), err);
        epd_image_fill(expected, 11, 20, 30, 17, EPD_INK_WHITE);
        assert_ink(rig, expected);
        epd_image_free(expected);
        rig_free(rig);
    }
}

static void test_a_window_follows_mirrored_glass(void **state)
{
    const char *path = test_write("mirrored.panel", "return { format = 1, name = 'GDEW0213Z16', "
                                                    "chip = 'uc8151', width = 100, height = 296, "
                                                    "mirror_x = true, mirror_y = true }");
    test_rig *rig = rig_new(path, "");
    epd_image *expected = epd_image_new(100, 296, EPD_INK_WHITE, &err);

    (void)state;
    rig_show(rig, "white", NULL);
    assert_ok(show_part(rig, EPD_INK_BLACK, NULL, (epd_window){1, 3, 10, 50}, NULL), err);
    epd_image_fill(expected, 1, 3, 10, 50, EPD_INK_BLACK);
    assert_ink(rig, expected);
    epd_image_free(expected);
    rig_free(rig);
}

static void test_a_module_may_start_at_source_8(void **state)
{
    test_rig *rig = rig_new(
        test_write("s8.panel", "return { format = 1, name = 'S8', chip = 'ssd1680', width = 122, "
                               "height = 250, first_source = 8, default_first_source = 8 }"),
        "");

    (void)state;
    rig_show(rig, "checker", NULL);
    rig_assert_picture(rig, "checker", false);
    rig_free(rig);
}

static double white_at(test_rig *rig, double volts, const char *waveform)
{
    double xyz[3];

    assert_ok(epd_panel_set_vcom(rig->panel, volts, false, NULL, &err), err);
    assert_ok(epd_panel_reset(rig->panel, &err), err);
    rig_show(rig, "white", waveform);
    epd_sim_read_meter(rig->sim, xyz);
    return xyz[1];
}

/* A pixel's field is its voltage minus VCOM, so too negative a VCOM darkens white. */
static void test_a_vcom_override_reaches_the_glass(void **state)
{
    (void)state;
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "vcom=-0.5 noise=0");

        assert_true(white_at(rig, -0.5, "full") > 1.03 * white_at(rig, -3, "full"));
        if (epd_chip_family(rig->profile->chip) == EPD_FAMILY_SOLOMON)
            assert_true(white_at(rig, -0.5, NULL) > 1.03 * white_at(rig, -3, NULL));
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_only_the_rectangle_changes),
        cmocka_unit_test(test_unknown_pixels_rest_or_are_refused),
        cmocka_unit_test(test_a_window_follows_mirrored_glass),
        cmocka_unit_test(test_a_module_may_start_at_source_8),
        cmocka_unit_test(test_a_vcom_override_reaches_the_glass),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
