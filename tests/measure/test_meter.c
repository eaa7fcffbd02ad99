#include "support/test.h"

#include <jansson.h>

#include "epdlab/calibration.h"
#include "epdlab/meter.h"

static epd_error err;

/* Y to L* by CIE 15:2004: mid grey, and the knee at Y/Yn = 216/24389 with a point below it. */
static void lightness_matches_the_cie(void **state)
{
    static const double pairs[][2] = {
        {100, 100}, {18.4187, 50}, {56.6813, 80}, {0.885645, 8}, {0.5, 4.5165}, {0, 0},
    };

    for (size_t i = 0; i < EPD_COUNT(pairs); i++) {
        assert_near(epd_l_star_from_reflectance(pairs[i][0]), pairs[i][1], 1e-3);
        assert_near(epd_reflectance_from_l_star(pairs[i][1]), pairs[i][0], 1e-3);
    }
    assert_near(epd_contrast_ratio(35, 3.5), 10, 1e-12);
    assert_true(isnan(epd_contrast_ratio(35, 0)) && isnan(epd_contrast_ratio(35, NAN)));
}

/* The D50 white and colorants of the ICC's sRGB profile, and their Lab values; blue's is the
 * worked example in CSS Color 4. */
static void lab_matches_published_colours(void **state)
{
    static const double colours[][6] = {
        {96.42, 100, 82.49, 100, 0, 0},
        {43.607, 22.249, 1.392, 54.29, 80.81, 69.89},
        {38.515, 71.687, 9.708, 87.82, -79.28, 80.99},
        {14.307, 6.061, 71.410, 29.57, 68.30, -112.03},
    };

    for (size_t i = 0; i < EPD_COUNT(colours); i++) {
        epd_reading reading = epd_reading_from_xyz(colours[i]);
        assert_near(reading.l_star, colours[i][3], 0.05);
        assert_near(reading.a_star, colours[i][4], 0.05);
        assert_near(reading.b_star, colours[i][5], 0.05);
    }
}

static void no_meter_measures_nothing_and_says_so_once(void **state)
{
    test_console console;
    epd_reading reading;
    epd_meter *meter = epd_meter_open("none", test_console_init(&console), &err);

    assert_made(meter, err);
    assert_false(epd_meter_is_present(meter));
    assert_ok(epd_meter_read(meter, &reading, &err), err);
    assert_contains(console.notices, "optical columns stay empty");
    console.notices[0] = '\0';
    assert_ok(epd_meter_read(meter, &reading, &err), err);
    assert_string_equal(console.notices, "");
    assert_true(isnan(reading.reflectance_pct) && isnan(reading.l_star) && isnan(reading.b_star));
    epd_meter_close(meter);
}

static epd_status give_y(void *user, double xyz[3], epd_error *unused)
{
    xyz[1] = *(const double *)user;
    return EPD_OK;
}

static void a_callback_may_leave_out_colour_but_not_y(void **state)
{
    double y = 18.4187;
    epd_reading reading;
    epd_meter *meter = epd_meter_from_callback("mine", give_y, &y, &err);

    assert_made(meter, err);
    assert_true(epd_meter_is_present(meter));
    assert_ok(epd_meter_calibrate(meter, NULL, &err), err);
    assert_ok(epd_meter_read(meter, &reading, &err), err);
    json_t *json = epd_reading_json(&reading);
    assert_near(json_number_value(json_object_get(json, "l_star")), 50, 0);
    assert_true(json_is_null(json_object_get(json, "a_star")));
    json_decref(json);
    y = NAN;
    assert_fails(epd_meter_read(meter, &reading, &err), err, EPD_ERR_DEVICE, "meter mine");
    epd_meter_close(meter);
}

static void an_unknown_kind_names_the_right_ones(void **state)
{
    assert_null(epd_meter_open("spotred:1", NULL, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, "did you mean spotread?");
    assert_null(epd_meter_open("telescope", NULL, &err));
    assert_contains(err.message, "none, spotread");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lightness_matches_the_cie),
        cmocka_unit_test(lab_matches_published_colours),
        cmocka_unit_test(no_meter_measures_nothing_and_says_so_once),
        cmocka_unit_test(a_callback_may_leave_out_colour_but_not_y),
        cmocka_unit_test(an_unknown_kind_names_the_right_ones),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
