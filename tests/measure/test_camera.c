/* The camera against the virtual bench's truth. tests/benchmarks/camera.c has many more rigs. */
#include <jansson.h>

#include "epdlab/calibration.h"
#include "sim/camera/truth.h"
#include "support/camera_trial.h"
#include "support/test.h"

#define SMALL "GDEW0102I4FC"

static void open_bench(camera_bench *rig, const char *panel, const char *settings)
{
    epd_error err;

    assert_ok(camera_bench_open(rig, panel, settings, NULL, NULL, &err), err);
}

static void close_bench(camera_bench *rig)
{
    epd_error err;

    assert_ok(epd_bench_close(rig->bench, &err), err);
}

static void rigs_are_measured_within_the_limits(void **state)
{
    static const char *const rigs[][2] = {
        {SMALL, "seed=1 camera_rotation=180 camera_mirror=1 camera_tilt=25 camera_tone=s-curve"},
        {SMALL, "seed=2 camera_rotation=45 camera_mirror=0 camera_flicker=30 camera_mains=60"},
        {"GDEW0213Z16", "seed=3 camera_size=640x480 camera_format=mjpeg camera_tone=knee"},
        {"GDEH0154D67", "seed=24 camera_size=800x600"}, /* cells of many frame pixels */
    };

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(rigs); i++) {
        char settings[256];
        camera_bench rig;
        camera_trial trial;
        epd_error err;

        epd_format(settings, sizeof settings, "%s camera_shading=30 camera_drift=2", rigs[i][1]);
        open_bench(&rig, rigs[i][0], settings);
        assert_ok(camera_trial_run(&rig, &trial, &err), err);
        assert_true(trial.greys >= 16);
        assert_near(trial.place_px, 0, 0.2);
        assert_near(trial.difference, 0, 0.5);
        assert_near(trial.worst_absolute, 0, 1);
        close_bench(&rig);
    }
}

static void a_rig_that_cannot_measure_is_named(void **state)
{
    static const char *const faults[][2] = {
        {"camera_glare=1.5", "glare:"},
        {"camera_glare=200", "glare:"},
        {"lamp=1000", "clipping:"},
        {"camera_blur=8", "blur:"},
        {"camera_fault=auto-exposure", "exposure:"},
        {"camera_fault=no-manual", "exposure:"},
        {"lamp=20 camera_flicker=30", "exposure:"},
        {"camera_fill=130", "not found:"},
    };

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(faults); i++) {
        camera_bench rig;
        epd_error err;

        open_bench(&rig, SMALL, faults[i][0]);
        assert_fails(epd_camera_set_up(rig.camera, NULL, &err), err, EPD_ERR_DEVICE, faults[i][1]);
        close_bench(&rig);
    }
}

/* Each of these lightens black cells of the chart. */
static void a_faulty_panel_is_not_taken_for_glare(void **state)
{
    static const char *const panels[][2] = {
        {SMALL, "seed=105 fault=dead-line"},
        {SMALL, "seed=1 fault=blotch blotch_px=58 blotch_l_star=6"},
        {SMALL, "seed=4 fault=blotch blotch_px=58 blotch_l_star=6"},
        {"GDEH0213D30LT", "seed=111 fault=blotch"}};

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        camera_bench rig;
        epd_error err;

        open_bench(&rig, panels[i][0], panels[i][1]);
        assert_ok(epd_camera_set_up(rig.camera, NULL, &err), err);
        close_bench(&rig);
    }
}

/* The chart's black against its white, which only the right tone curve gives. */
static void known_tiles_give_the_tone_curve(void **state)
{
    const epd_window white = {33, 7, 4, 4}, black = {43, 7, 4, 4};
    epd_camera_tile tiles[SIM_RIG_TILES];
    epd_reading read[2];
    double truth[2][3];
    camera_bench rig;
    epd_error err;

    (void)state;
    open_bench(&rig, SMALL, "camera_tone=rec709 camera_shading=0 camera_stray=0");
    epd_sim *sim = epd_bench_sim(rig.bench, &err);
    sim_rig scene = sim_true_rig(sim);
    for (size_t i = 0; i < SIM_RIG_TILES; i++) {
        sim_point at = sim_rig_to_frame(&scene, scene.tiles[i].centre);
        tiles[i] = (epd_camera_tile){{(unsigned)at.x - 5, (unsigned)at.y - 5, 10, 10},
                                     scene.tiles[i].reflectance_pct};
    }
    const epd_camera_options options = {.tiles = tiles, .tile_count = SIM_RIG_TILES};
    assert_ok(epd_camera_set_up(rig.camera, &options, &err), err);

    epd_photo *photo = epd_camera_take(rig.camera, 4, &err);
    assert_made(photo, err);
    for (size_t i = 0; i < 2; i++) {
        const epd_window *at = i ? &white : &black;
        assert_ok(epd_photo_read(photo, at, &read[i], &err), err);
        sim_true_xyz(sim, at->x, at->y, at->width, at->height, truth[i]);
    }
    assert_near(read[0].l_star - read[1].l_star,
                epd_l_star_from_reflectance(truth[0][1]) - epd_l_star_from_reflectance(truth[1][1]),
                1);
    epd_photo_free(photo);

    tiles[2].reflectance_pct *= 4;
    assert_fails(epd_camera_set_up(rig.camera, &options, &err), err, EPD_ERR_INPUT,
                 "no tone curve");
    close_bench(&rig);
}

static double blotch_depth(camera_bench *rig, epd_window *blotch, double *truth)
{
    const epd_window corner = {2, 2, 6, 6};
    epd_reading on, off;
    double xyz[2][3];
    epd_error err;
    epd_photo *photo = epd_camera_take(rig->camera, 1, &err);

    assert_made(photo, err);
    assert_ok(epd_photo_read(photo, blotch, &on, &err), err);
    assert_ok(epd_photo_read(photo, &corner, &off, &err), err);
    sim_true_xyz(epd_bench_sim(rig->bench, &err), blotch->x, blotch->y, 6, 6, xyz[0]);
    sim_true_xyz(epd_bench_sim(rig->bench, &err), 2, 2, 6, 6, xyz[1]);
    *truth = epd_l_star_from_reflectance(xyz[0][1]) - epd_l_star_from_reflectance(xyz[1][1]);
    epd_photo_free(photo);
    return on.l_star - off.l_star;
}

static void a_card_shows_the_unevenness_that_the_chart_hides(void **state)
{
    epd_window middle = {37, 61, 6, 6};
    camera_bench rig;
    epd_error err;
    double truth;

    (void)state;
    open_bench(&rig, SMALL, "seed=5 fault=blotch blotch_px=120 blotch_l_star=8");
    assert_ok(epd_meter_calibrate(rig.meter, NULL, &err), err);
    double hidden = blotch_depth(&rig, &middle, &truth);
    assert_true(fabs(hidden - truth) > 2);
    assert_ok(epd_camera_use_card(rig.camera, &err), err);
    assert_near(blotch_depth(&rig, &middle, &truth), truth, 0.5);
    close_bench(&rig);
}

static void the_chart_never_replaces_a_picture_that_is_to_be_read(void **state)
{
    camera_bench rig;
    epd_reading reading;
    epd_error err;
    epd_image *black = epd_image_new(80, 128, EPD_INK_BLACK, &err);

    (void)state;
    open_bench(&rig, SMALL, "");
    assert_ok(epd_panel_show(epd_bench_panel(rig.bench, &err), black, NULL, NULL, &err), err);
    assert_fails(epd_meter_read(rig.meter, &reading, &err), err, EPD_ERR_INPUT, "set it up before");
    assert_true(isnan(reading.l_star));
    epd_image_free(black);
    close_bench(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rigs_are_measured_within_the_limits),
        cmocka_unit_test(a_rig_that_cannot_measure_is_named),
        cmocka_unit_test(a_faulty_panel_is_not_taken_for_glare),
        cmocka_unit_test(known_tiles_give_the_tone_curve),
        cmocka_unit_test(a_card_shows_the_unevenness_that_the_chart_hides),
        cmocka_unit_test(the_chart_never_replaces_a_picture_that_is_to_be_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
