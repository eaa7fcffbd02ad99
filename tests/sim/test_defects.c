/* The faults that only a picture shows. */
#include "epdlab/meter.h"
#include "image/picture.h"
#include "support/lens.h"

#define WIDTH 104
#define HEIGHT 212

static double l_star_at(epd_sim *sim, unsigned x, unsigned y)
{
    double xyz[3];

    sim_true_xyz(sim, x, y, 1, 1, xyz);
    return epd_l_star_from_reflectance(xyz[1]);
}

static void seeds_give_every_direction_colour_and_size(void **state)
{
    const epd_film_sheet sheet = {.width = WIDTH, .height = HEIGHT};
    sim_settings settings = sim_settings_default();
    unsigned lines = 0, sides = 0;

    assert_int_equal(sim_defects_draw(&settings, &sheet).count, 0);
    settings.faults = SIM_FAULT_DEAD_LINE | SIM_FAULT_DEAD_PIXELS | SIM_FAULT_BLOTCH;
    for (int seed = 0; seed < 500; seed++) {
        settings.seed = seed;
        sim_defects all = sim_defects_draw(&settings, &sheet);
        const sim_defect *blotch = &all.list[0], *cluster = &all.list[1], *line = &all.list[2];

        for (size_t i = 0; i < 3; i++) {
            sim_area area = all.list[i].area;
            assert_true(area.x + area.width <= WIDTH && area.y + area.height <= HEIGHT);
        }
        assert_int_equal(line->area.width * line->area.height,
                         line->area.width == 1 ? HEIGHT : WIDTH);
        assert_true(blotch->diameter >= 12 && blotch->diameter <= 30);
        lines |= 1U << (2 * (line->area.width == 1) + line->is_white);
        sides |= 1U << cluster->area.width;
    }
    assert_int_equal(lines, 15);
    assert_int_equal(sides, 0x3C);
}

/* The saved picture, the camera's truth and the meter's must all show the same pixels stuck. */
static void assert_stuck(const char *settings, size_t count)
{
    test_rig *rig = rig_new("GDEW0213Z16", settings);
    sim_defect defect = sim_true_defects(rig->sim).list[0];
    static float xyz[WIDTH * HEIGHT * 3];
    epd_picture picture;
    epd_error err;

    for (int shows = 0; shows < 2; shows++) {
        bool is_white = shows != defect.is_white;
        size_t wrong = 0;

        rig_show(rig, is_white ? "white" : "black", NULL);
        sim_true_picture(rig->sim, xyz);
        assert_ok(epd_sim_save_picture(rig->sim, test_path("ink.png"), &err), err);
        assert_ok(epd_picture_read(&picture, test_path("ink.png"), &err), err);
        for (unsigned i = 0; i < WIDTH * HEIGHT; i++) {
            assert_int_equal(picture.bytes[3 * i + 1] > 160, xyz[3 * i + 1] > 15);
            wrong += (xyz[3 * i + 1] > 15) != is_white;
        }
        assert_int_equal(wrong, !shows  ? 0
                                : count ? count
                                        : defect.area.width * defect.area.height);
        assert_int_equal(l_star_at(rig->sim, defect.area.x, defect.area.y) > 45, defect.is_white);
        epd_picture_free(&picture);
    }
    bench_set(rig->sim, "fault", "none");
    rig_assert_picture(rig, defect.is_white ? "black" : "white", false);
    rig_free(rig);
}

static void dead_pixels_keep_their_colour(void **state)
{
    assert_stuck("fault=dead-line seed=1", 0);
    assert_stuck("fault=dead-line seed=2", 0);
    assert_stuck("fault=dead-pixels cluster_px=1", 1);
    assert_stuck("fault=dead-pixels cluster_px=7 seed=2", 49);
}

static void a_blotch_has_its_depth_and_its_width_at_half_depth(void **state)
{
    test_rig *rig = rig_new("GDEW0213Z16", "fault=blotch blotch_px=22 blotch_l_star=6");
    sim_defect blotch = sim_true_defects(rig->sim).list[0];
    unsigned x = blotch.area.x + blotch.area.width / 2, y = blotch.area.y + blotch.area.height / 2;
    double sign = blotch.is_white ? 1 : -1;

    rig_show(rig, blotch.is_white ? "black" : "white", NULL);
    double sound = l_star_at(rig->sim, blotch.area.x, blotch.area.y);
    assert_near(l_star_at(rig->sim, x, y) - sound, 6 * sign, 0.3);
    assert_near(l_star_at(rig->sim, x + 11, y) - sound, 3 * sign, 0.2);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeds_give_every_direction_colour_and_size),
        cmocka_unit_test(dead_pixels_keep_their_colour),
        cmocka_unit_test(a_blotch_has_its_depth_and_its_width_at_half_depth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
