/* The transitions that a camera reads from one photo, against the virtual film's truth. */
#include <jansson.h>

#include "epdlab/calibration.h"
#include "epdlab/script.h"
#include "sim/camera/truth.h"
#include "support/camera_trial.h"
#include "support/test.h"

typedef struct {
    double stayed, changed, edge; /* L* */
} tile_truth;

static double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static bool same(const json_t *a, const char *a_key, const json_t *b, const char *b_key)
{
    return json_equal(json_object_get(a, a_key), json_object_get(b, b_key));
}

static unsigned part_of(const json_t *tile, const char *region, size_t part)
{
    return (unsigned)json_integer_value(json_array_get(json_object_get(tile, region), part));
}

/* Two pixels side by side, half way down the tile, at this share of its width. */
static double true_l_star(epd_sim *sim, const json_t *tile, double across)
{
    double xyz[3];

    sim_true_xyz(sim, part_of(tile, "area", 0) + (unsigned)(across * part_of(tile, "area", 2)) - 1,
                 part_of(tile, "area", 1) + part_of(tile, "area", 3) / 2, 2, 1, xyz);
    return epd_l_star_from_reflectance(xyz[1]);
}

static tile_truth truth_of(epd_sim *sim, const json_t *tiles, const json_t *row)
{
    for (size_t i = 0; i < json_array_size(tiles); i++) {
        const json_t *tile = json_array_get(tiles, i);
        double changed = part_of(tile, "changed", 0) == part_of(tile, "area", 0) ? 0.25 : 0.75;

        if (same(tile, "to", row, "to") &&
            (same(tile, "from", row, "from") || same(row, "from", row, "to")))
            return (tile_truth){true_l_star(sim, tile, 1 - changed),
                                true_l_star(sim, tile, changed), true_l_star(sim, tile, 0.5)};
    }
    test_fail("no tile shows a transition");
}

static double read_after_itself(const json_t *rows, const json_t *row)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *other = json_array_get(rows, i);

        if (same(other, "from", row, "to") && same(other, "to", row, "to"))
            return number_of(other, "l_star");
    }
    test_fail("a colour was not read after itself");
}

/* Gives the largest true ghosts: inside a shape as `changed`, and on its edge. */
static tile_truth check_rig(const char *panel, const char *waveform, const char *settings,
                            size_t colours)
{
    tile_truth most = {0}, error = {0};
    json_t *result = NULL;
    camera_bench rig;
    epd_error err;

    assert_ok(camera_bench_open(&rig, panel, settings, NULL, NULL, &err), err);
    assert_ok(epd_camera_set_up(rig.camera, NULL, &err), err);
    assert_ok(epd_meter_calibrate(rig.meter, NULL, &err), err);
    assert_ok(epd_script_run(rig.bench, TEST_SOURCE_DIR "/tests/support/patch_trial.lua",
                             &(epd_script_options){.waveform = waveform}, &result, NULL, &err),
              err);

    const json_t *rows = json_object_get(result, "rows");
    assert_int_equal(json_array_size(rows), colours * colours);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        tile_truth is =
            truth_of(epd_bench_sim(rig.bench, &err), json_object_get(result, "tiles"), row);
        double l_star = number_of(row, "l_star"), ghost = is.changed - is.stayed;
        double edge = is.edge - (is.stayed + is.changed) / 2;

        if (same(row, "from", row, "to")) {
            error.stayed = fmax(error.stayed, fabs(l_star - is.stayed));
            continue;
        }
        error.changed = fmax(error.changed, fabs(l_star - read_after_itself(rows, row) - ghost));
        error.edge = fmax(error.edge, fabs(number_of(row, "edge_l_star") - edge));
        most.changed = fmax(most.changed, fabs(ghost));
        most.edge = fmax(most.edge, fabs(edge));
    }
    print_message("%s: ghost %.2f, edge %.2f; errors: colour %.2f, ghost %.2f, edge %.2f\n", panel,
                  most.changed, most.edge, error.stayed, error.changed, error.edge);
    assert_near(error.stayed, 0, 1);
    assert_near(error.changed, 0, 0.2);
    assert_near(error.edge, 0, 0.3);
    json_decref(result);
    assert_ok(epd_bench_close(rig.bench, &err), err);
    return most;
}

static void ghosts_inside_and_on_edges_are_told_apart(void **state)
{
    (void)state;
    for (int seed = 5000; seed < 5010; seed++) {
        char settings[64];

        epd_format(settings, sizeof settings, "seed=%d swing_ms=260", seed);
        tile_truth most = check_rig("GDEW0102I4FC", "fast", settings, 2);
        assert_true(most.changed > 1 && most.edge > 0.6);
    }
}

static void red_glass_has_nine_transitions(void **state)
{
    (void)state;
    check_rig("GDEW0213Z16", NULL, "seed=5010 camera_size=640x480", 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ghosts_inside_and_on_edges_are_told_apart),
        cmocka_unit_test(red_glass_has_nine_transitions),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
