/* Each effect of the virtual camera, measured in its frames. */
#include "support/lens.h"

static const sim_point middle = {52, 106};

static double green(const test_lens *lens)
{
    return lens_level(lens, middle, 20, 1);
}

static test_lens photograph(const char *settings)
{
    test_lens lens = lens_new(settings);

    lens_open(&lens, "");
    lens_grab(&lens);
    return lens;
}

static void change(test_lens *lens, const char *key, const char *value)
{
    bench_set(lens->sim, key, value);
    lens_grab(lens);
}

static void every_rig_keeps_the_glass_in_view(void **state)
{
    sim_settings settings = sim_settings_default();
    unsigned quadrants = 0, mirrors = 0, tones = 0;

    for (int seed = 0; seed < 500; seed++) {
        sim_rig rig;

        settings.seed = seed;
        sim_rig_draw(&rig, &settings, seed % 2 ? 122 : 400, seed % 2 ? 250 : 300);
        for (unsigned corner = 0; corner < 4; corner++) {
            sim_point on = {corner % 2 * rig.glass_width, corner > 1 ? rig.glass_height : 0};
            sim_point in = sim_rig_to_frame(&rig, on), back = sim_rig_to_panel(&rig, in);

            assert_true(in.x > 0 && in.x < rig.is.width && in.y > 0 && in.y < rig.is.height);
            assert_near(hypot(back.x - on.x, back.y - on.y), 0, 1e-6);
        }
        assert_true(rig.is.tilt <= 25 && rig.is.shading <= 30 && rig.is.drift <= 2);
        assert_true(rig.scale > 1.5);
        quadrants |= 1U << (int)(rig.is.rotation / 90);
        mirrors |= 1U << (int)rig.is.mirror;
        tones |= 1U << rig.is.tone;
    }
    assert_int_equal(quadrants, 15);
    assert_int_equal(mirrors, 3);
    assert_int_equal(__builtin_popcount(tones), 5);
}

static sim_point step_in_frame(const sim_settings *settings, double x, double y)
{
    sim_rig rig;

    sim_rig_draw(&rig, settings, 100, 200);
    sim_point from = sim_rig_to_frame(&rig, (sim_point){50, 100});
    sim_point to = sim_rig_to_frame(&rig, (sim_point){50 + x / 100, 100 + y / 100});
    return (sim_point){(to.x - from.x) * 100 / rig.scale, (to.y - from.y) * 100 / rig.scale};
}

static void rotation_is_clockwise_and_tilt_foreshortens(void **state)
{
    sim_settings settings = sim_settings_default();

    settings.camera.tilt = settings.camera.distortion = settings.camera.mirror = 0;
    settings.camera.rotation = 90;
    assert_near(step_in_frame(&settings, 1, 0).y, 1, 1e-6);
    assert_near(step_in_frame(&settings, 0, 1).x, -1, 1e-6);
    settings.camera.mirror = 1;
    assert_near(step_in_frame(&settings, 1, 0).y, -1, 1e-6);

    /* The axes are 1 and cos 60, and the scale is their geometric mean. */
    settings.camera.tilt = 60;
    sim_point a = step_in_frame(&settings, 1, 0), b = step_in_frame(&settings, 0, 1);
    assert_near(a.x * a.x + a.y * a.y + b.x * b.x + b.y * b.y, 1.25 / 0.5, 1e-3);
}

static void each_pixel_appears_where_the_truth_says(void **state)
{
    test_lens lens = lens_new(
        PLAIN_LENS "camera_size=960x960 camera_tilt=25 camera_distortion=5 camera_blur=0.5");
    static float xyz[104 * 212 * 3];

    rig_show(lens.rig, "card", NULL);
    lens_open(&lens, "");
    for (int seed = 0; seed < 3; seed++) {
        change(&lens, "seed", (const char *[]){"1", "2", "3"}[seed]);
        sim_rig rig = sim_true_rig(lens.sim);
        double half_white = 0.68 / 2 * lens.source->exposure_ms / rig.white_ms;

        sim_true_picture(lens.sim, xyz);
        for (unsigned y = 0; y < 212; y++)
            for (unsigned x = 0; x < 104; x++) {
                sim_point p = sim_rig_to_frame(&rig, (sim_point){x + 0.5, y + 0.5});
                double level = epd_frame_at(&lens.frame, (unsigned)p.x, (unsigned)p.y)[1] / 65535.0;
                assert_int_equal(level > half_white, xyz[3 * (y * 104 + x) + 1] > 17.5);
            }
    }
    lens_free(&lens);
}

static void light_is_in_proportion_to_reflectance(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS "white_pct=35");
    sim_rig rig = sim_true_rig(lens.sim);

    lens_open(&lens, "");
    lens_expose(&lens, rig.white_ms / 2);
    lens_grab(&lens);
    double per_pct = green(&lens) / 35;
    assert_near(green(&lens), 0.34, 0.005);
    for (const sim_tile *tile = rig.tiles; tile < rig.tiles + SIM_RIG_TILES; tile++)
        assert_near(lens_level(&lens, tile->centre, tile->side / 2, 1) / per_pct,
                    tile->reflectance_pct, 0.4);
    change(&lens, "target", "white-tile");
    assert_near(green(&lens) / per_pct, 90, 0.6);
    change(&lens, "lamp", "2");
    assert_near(green(&lens), 1, 0);
    change(&lens, "tile_pct", "18");
    assert_near(green(&lens) / per_pct, 36, 0.4);
    change(&lens, "target", "dark");
    assert_near(green(&lens), 0, 0.002);
    change(&lens, "camera_stray", "20");
    assert_true(green(&lens) > 0.01);
    lens_free(&lens);
}

static void red_ink_is_red(void **state)
{
    test_lens lens = photograph(PLAIN_LENS);

    rig_show(lens.rig, "red", NULL);
    lens_grab(&lens);
    assert_true(lens_level(&lens, middle, 20, 0) > 5 * green(&lens));
    lens_free(&lens);
}

/* An 18% card, by IEC 61966-2-1 and ITU-R BT.709. */
static void tone_curves_are_the_standards(void **state)
{
    test_lens lens = photograph(PLAIN_LENS "target=white-tile tile_pct=9.265");

    assert_near(green(&lens), 0.18, 0.003);
    change(&lens, "camera_tone", "srgb");
    assert_near(green(&lens), 0.461, 0.003);
    change(&lens, "camera_tone", "rec709");
    assert_near(green(&lens), 0.409, 0.003);
    lens_free(&lens);

    sim_rig rig = {.gamma = 1.7, .bend = 0.6};
    for (rig.is.tone = SIM_TONE_SRGB; rig.is.tone <= SIM_TONE_LINEAR; rig.is.tone++) {
        assert_near(sim_rig_tone(&rig, 0), 0, 1e-9);
        assert_near(sim_rig_tone(&rig, 1), 1, 1e-9);
        for (int i = 0; i < 100; i++)
            assert_true(sim_rig_tone(&rig, (i + 1) / 100.0) > sim_rig_tone(&rig, i / 100.0));
    }
}

/* The dimmest part of the glass over the brightest. */
static double evenness(const test_lens *lens)
{
    double least = 1, most = 0;

    for (int y = 4; y <= 208; y += 12)
        for (int x = 4; x <= 100; x += 12) {
            double level = lens_level(lens, (sim_point){x, y}, 4, 1);
            least = fmin(least, level);
            most = fmax(most, level);
        }
    return least / most;
}

static void shading_and_glare_are_uneven(void **state)
{
    test_lens lens = photograph(PLAIN_LENS "white_pct=35");

    assert_near(evenness(&lens), 1, 0.02);
    change(&lens, "camera_shading", "30");
    assert_near(evenness(&lens), 0.7, 0.02);
    bench_set(lens.sim, "camera_shading", "0");
    change(&lens, "camera_glare", "10");
    assert_near(evenness(&lens), 35.0 / 45, 0.025);
    bench_set(lens.sim, "camera_glare", "0");
    change(&lens, "camera_dust", "500");
    assert_true(evenness(&lens) < 0.95);
    lens_free(&lens);
}

static void flicker_cancels_over_whole_periods(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS "camera_flicker=50 camera_mains=50 lamp=3");

    lens_open(&lens, "");
    lens_expose(&lens, 5);
    lens_grab(&lens);
    assert_true(evenness(&lens) < 0.7);
    lens_expose(&lens, 10);
    lens_grab(&lens);
    assert_true(evenness(&lens) > 0.96);
    change(&lens, "camera_mains", "60");
    assert_true(evenness(&lens) < 0.92);
    lens_free(&lens);
}

static void the_lamp_drifts_within_its_setting(void **state)
{
    test_lens lens = photograph(PLAIN_LENS "camera_size=128x128");
    double steady = green(&lens), least = 1, most = 1;

    bench_set(lens.sim, "camera_drift", "2");
    for (int i = 0; i < 40; i++) {
        bench_sleep_ms(lens.sim, 17000);
        lens_grab(&lens);
        least = fmin(least, green(&lens) / steady);
        most = fmax(most, green(&lens) / steady);
    }
    assert_near(least, 0.983, 0.006);
    assert_near(most, 1.017, 0.006);
    lens_free(&lens);
}

static void noise_is_in_counts_and_follows_the_seed(void **state)
{
    const char *settings =
        PLAIN_LENS "camera_tone=srgb camera_noise=4 target=white-tile tile_pct=9.265";
    test_lens lens = photograph(settings), twin = photograph(settings);
    sim_rig rig = sim_true_rig(lens.sim);
    sim_point centre = sim_rig_to_frame(&rig, middle);
    double sum = 0;

    assert_memory_equal(lens.frame.rgb, twin.frame.rgb, (size_t)320 * 240 * 6);
    lens_grab(&twin);
    for (unsigned i = 0; i < 1600; i++) {
        unsigned x = (unsigned)centre.x - 20 + i % 40, y = (unsigned)centre.y - 20 + i / 40;
        sum += pow(
            (epd_frame_at(&lens.frame, x, y)[1] - epd_frame_at(&twin.frame, x, y)[1]) / 257.0, 2);
    }
    assert_near(sqrt(sum / 1600 / 2), 4, 0.4);
    lens_free(&lens);
    lens_free(&twin);
}

/* 68.3% of a step lies within one standard deviation of its edge. */
static void blur_is_a_gaussian_in_frame_pixels(void **state)
{
    test_lens lens =
        lens_new(PLAIN_LENS "camera_size=640x480 camera_tilt=0 camera_blur=4 fault=dead-pixels "
                            "cluster_px=40 black_pct=3.5 white_pct=35 seed=2");
    sim_defect patch = sim_true_defects(lens.sim).list[0];
    double sigma = 4 / sim_true_rig(lens.sim).scale;
    bool is_left = patch.area.x < 32;
    sim_point edge = {patch.area.x + (is_left ? 40 : 0), patch.area.y + 20};

    rig_show(lens.rig, patch.is_white ? "black" : "white", NULL);
    lens_open(&lens, "");
    lens_grab(&lens);
    double levels[4];
    for (int i = 0; i < 4; i++)
        levels[i] = lens_level(
            &lens, (sim_point){edge.x + sigma * (double[]){-4, -1, 1, 4}[i], edge.y}, 1, 1);
    assert_near((levels[2] - levels[1]) / (levels[3] - levels[0]), 0.683, 0.04);
    lens_free(&lens);
}

static void a_panel_that_moves_leaves_the_tiles_behind(void **state)
{
    test_lens lens =
        photograph(PLAIN_LENS "camera_tilt=0 camera_distortion=0 camera_fill=60 lamp=0.5");
    sim_rig before = sim_true_rig(lens.sim);
    double white_tile = lens_level(&lens, before.tiles[5].centre, 8, 1);

    change(&lens, "camera_shift", "7");
    sim_rig after = sim_true_rig(lens.sim);
    sim_point a = sim_rig_to_frame(&before, middle), b = sim_rig_to_frame(&after, middle);
    assert_near(hypot(a.x - b.x, a.y - b.y), 7 * before.scale, 1e-6);
    a = sim_rig_to_frame(&before, before.tiles[5].centre);
    b = sim_rig_to_frame(&after, after.tiles[5].centre);
    assert_near(hypot(a.x - b.x, a.y - b.y), 0, 1e-6);
    assert_near(lens_level(&lens, after.tiles[5].centre, 12, 1), white_tile, 0.01);
    lens_free(&lens);
}

static void an_exposure_that_only_seems_locked_hides_the_lamp(void **state)
{
    test_lens lens = photograph(PLAIN_LENS "camera_fault=auto-exposure");
    double before = green(&lens);

    assert_true(lens.source->is_locked);
    change(&lens, "lamp", "2");
    assert_near(green(&lens), before, 0.005);
    lens_free(&lens);
}

static void bad_settings_are_refused(void **state)
{
    const char *const sizes[] = {"",          "1280",     "1280x",   "641x480",
                                 "640x480x3", "-640x480", "8192x64", "2x2"};
    sim_settings settings = sim_settings_default();
    epd_error err;

    for (size_t i = 0; i < EPD_COUNT(sizes); i++)
        assert_fails(sim_settings_set(&settings, "camera_size", sizes[i], false, &err), err,
                     EPD_ERR_INPUT, "like 1280x720");
    assert_ok(sim_settings_parse(&settings, "Camera_Size = 800X600", &err), err);
    assert_int_equal(settings.camera.height, 600);
    assert_fails(sim_settings_set(&settings, "camera_size", "640x480", true, &err), err,
                 EPD_ERR_INPUT, "during a run");
}

static void extreme_rigs_still_give_frames(void **state)
{
    const char *const extremes[][2] = {{"camera_tilt", "70"},
                                       {"camera_fill", "5"},
                                       {"camera_distortion", "20"},
                                       {"camera_shading", "90"},
                                       {"camera_shift", "-1000"},
                                       {"camera_fill", "200"},
                                       {"camera_distortion", "-10"},
                                       {"camera_blur", "30"},
                                       {"camera_noise", "50"},
                                       {"lamp", "1000"},
                                       {"camera_fault", "auto-exposure"},
                                       {"lamp", "0"}};
    test_lens lens = photograph("camera_size=64x64 camera_blur=0");

    for (size_t i = 0; i < EPD_COUNT(extremes); i++)
        change(&lens, extremes[i][0], extremes[i][1]);
    assert_int_equal(lens.frame.width, 64);
    lens_free(&lens);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rig_keeps_the_glass_in_view),
        cmocka_unit_test(rotation_is_clockwise_and_tilt_foreshortens),
        cmocka_unit_test(each_pixel_appears_where_the_truth_says),
        cmocka_unit_test(light_is_in_proportion_to_reflectance),
        cmocka_unit_test(red_ink_is_red),
        cmocka_unit_test(tone_curves_are_the_standards),
        cmocka_unit_test(shading_and_glare_are_uneven),
        cmocka_unit_test(flicker_cancels_over_whole_periods),
        cmocka_unit_test(the_lamp_drifts_within_its_setting),
        cmocka_unit_test(noise_is_in_counts_and_follows_the_seed),
        cmocka_unit_test(blur_is_a_gaussian_in_frame_pixels),
        cmocka_unit_test(a_panel_that_moves_leaves_the_tiles_behind),
        cmocka_unit_test(an_exposure_that_only_seems_locked_hides_the_lamp),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(extreme_rigs_still_give_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
