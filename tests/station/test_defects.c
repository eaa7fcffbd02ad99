/* The plan `incoming` with a camera, against the virtual bench's truth. tests/benchmarks/defects.c
 * has many more panels. */
#include "support/defect_trial.h"
#include "support/test.h"

#define SMALL "GDEW0102I4FC"

static defect_trial run(const char *panel, const char *settings)
{
    defect_trial trial;
    epd_error err;

    assert_ok(defect_trial_run(&(epd_bench_options){.panel = panel}, settings, test_path("lot"),
                               &trial, &err),
              err);
    return trial;
}

static void the_stated_sizes_are_found_and_good_panels_pass(void **state)
{
    static const char *const panels[][2] = {
        {SMALL, "seed=1 camera_shading=30 camera_tilt=25 camera_dust=6"},
        {SMALL, "seed=2 fault=dead-line camera_format=mjpeg"},
        {SMALL, "seed=3 fault=dead-pixels cluster_px=2"},
        {SMALL, "seed=4 fault=blotch blotch_px=12 blotch_l_star=4"},
        {SMALL, "seed=5 fault=blotch blotch_px=30 blotch_l_star=4"},
        {SMALL, "seed=6 fault=dead-line fault=dead-pixels fault=blotch"},
        {"GDEW0213Z16", "seed=7 fault=dead-line camera_size=800x600"},
    };

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        defect_trial trial = run(panels[i][0], panels[i][1]);

        if (!defect_trial_is_right(&trial))
            test_fail("%s: %s %s", panels[i][1], trial.outcome, trial.reason);
    }
}

static void a_rig_that_could_miss_a_line_passes_no_panel(void **state)
{
    static const char *const rigs[][2] = {
        {"seed=1 camera_size=320x240 camera_fill=55", "resolution:"},
        {"seed=1 camera_size=640x480 camera_blur=3.5", "blur:"},
    };

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(rigs); i++) {
        defect_trial trial = run(SMALL, rigs[i][0]);

        assert_string_equal(trial.outcome, "ERROR");
        assert_contains(trial.reason, rigs[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stated_sizes_are_found_and_good_panels_pass),
        cmocka_unit_test(a_rig_that_could_miss_a_line_passes_no_panel),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
