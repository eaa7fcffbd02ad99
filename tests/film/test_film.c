/* The film against the figures in docs/film.md. */
#include "film/ink.h"
#include "support/film_rig.h"
#include "support/test.h"

#define FAST_S 0.166 /* the direct update whose ghost x4prosim measured */
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

static int set_up(void **state)
{
    film_rig_init(*state = malloc(sizeof(film_rig)), false);
    return 0;
}

static int tear_down(void **state)
{
    epd_film_free(((film_rig *)*state)->film);
    free(*state);
    return 0;
}

static double darkening(film_rig *rig, double volts, double seconds)
{
    film_rig_clear(rig, true);
    double before = film_rig_position(rig);
    film_rig_pulse(rig, volts, seconds);
    return before - film_rig_position(rig);
}

static void response_is_linear_above_3_v(void **state)
{
    film_rig *rig = *state;
    assert_near(film_rig_l_star(rig), 65.75, 0.01); /* 35% */
    double step = darkening(rig, 15, 0.045) - darkening(rig, 15, 0.03);
    assert_near(darkening(rig, 15, 0.09) - darkening(rig, 15, 0.075), step, 0.003);
    assert_near(darkening(rig, 5, 6 * 0.045) - darkening(rig, 5, 6 * 0.03), step, 0.006);
    assert_near(darkening(rig, 3, 5), 0, 0.001);
    assert_near(darkening(rig, 15, 1), 1, 0.002);
    film_rig_run(rig, &(epd_film_step){1, -15, .floating = true}, 1);
    assert_near(film_rig_position(rig), 0, 0.002);
}

/* EPD_Painter2's panel: a swing of about 80 ms, whose first two pulses of 6 ms, one each 20 ms,
 * move 1% and 6% of it. */
static void rested_ink_starts_slowly(void **state)
{
    film_rig *rig = *state;
    const epd_film_step pulses[] = {{0.006, 15}, {0.014, 0}, {0.006, 15}};
    rig->sheet.swing_ms = 90;
    assert_near(darkening(rig, 15, 0.006), 0.013, 0.02);
    film_rig_clear(rig, true);
    film_rig_run(rig, pulses, EPD_COUNT(pulses));
    double apart = 1 - film_rig_position(rig);
    assert_near(apart, 0.063, 0.02);
    assert_true(apart < darkening(rig, 15, 0.012));
}

/* EPD_Painter's trains of 15 ms passes: one whitening pass after a short darkening undoes 13 to 30%
 * of the range. */
static void the_two_directions_differ(void **state)
{
    film_rig *rig = *state;
    rig->sheet.swing_ms = 90;
    film_rig_clear(rig, false);
    film_rig_pulse(rig, -15, 0.06);
    double whitened = film_rig_position(rig);
    assert_true(darkening(rig, 15, 0.06) > whitened + 0.05);
    double dark = darkening(rig, 15, 0.06);
    film_rig_clear(rig, true);
    film_rig_run(rig, (epd_film_step[]){{0.06, 15}, {0.015, -15}}, 2);
    assert_near(dark - (1 - film_rig_position(rig)), 0.215, 0.085);
}

/* Vendors' waveforms: 131 frames at 0 C against 46 at 23 C and 38 at 24 C; 25 at 16 C against 15 at
 * 35 C. The same ink state takes that much longer. */
static void cold_slows_the_ink_as_vendors_allow_for(void **state)
{
    film_rig *rig = *state;
    const epd_film_parameters *ink = &epd_film_defaults;
    assert_near(epd_film_slowness(ink, 25), 1, 1e-12);
    assert_true(epd_film_slowness(ink, 0) / epd_film_slowness(ink, 23) > 131.0 / 46);
    assert_true(epd_film_slowness(ink, 0) / epd_film_slowness(ink, 24) < 131.0 / 38);
    assert_near(epd_film_slowness(ink, 16) / epd_film_slowness(ink, 35), 25.0 / 15, 0.05);
    double warm = darkening(rig, 15, 0.05);
    rig->temperature_c = 0;
    assert_near(darkening(rig, 15, 0.05 * epd_film_slowness(ink, 0)), warm, 0.015);
}

static double remnant_v(const film_rig *rig)
{
    epd_film_stop(rig->film);
    return rig->film->inks[0].fast_v + rig->film->inks[0].slow_v;
}

static void remnant_voltage_builds_decays_and_slows_the_ink(void **state)
{
    film_rig *rig = *state;
    film_rig_pulse(rig, 15, 1);
    assert_near(remnant_v(rig), 3, 0.1);
    film_rig_wait(rig, 1);
    assert_near(remnant_v(rig), 1, 0.1);
    film_rig_wait(rig, 600);
    assert_near(remnant_v(rig), 0, 0.02);

    film_rig_pulse(rig, 15, 5);
    film_rig_pulse(rig, -15, 0.5);
    film_rig_wait(rig, 3);
    film_rig_pulse(rig, 15, 0.075);
    assert_true(film_rig_position(rig) > 0.58);
}

static double ghost_after_black(film_rig *rig)
{
    film_rig_pulse(rig, -15, FAST_S);
    double ghost = 1 - film_rig_position(rig);
    film_rig_wait(rig, 1);
    film_rig_pulse(rig, 15, FAST_S);
    film_rig_wait(rig, 1);
    return ghost;
}

static void a_ghost_grows_until_a_full_refresh(void **state)
{
    film_rig *rig = *state;
    film_rig_clear(rig, false);
    double first = ghost_after_black(rig), ghost = first;
    assert_true(ghost > 0.02 && ghost < 0.06);
    for (int i = 0; i < 3; i++) {
        double next = ghost_after_black(rig);
        assert_true(i == 0 || next > ghost); /* the first came from a deeper black */
        ghost = next;
    }
    assert_true(ghost > first && ghost < 0.09);
    film_rig_clear(rig, true);
    assert_near(film_rig_position(rig), 1, 0.002);
}

static double swing_at(film_rig *rig, double vcom_error_v)
{
    rig->vcom_v = rig->sheet.vcom_v + vcom_error_v;
    film_rig_clear(rig, false);
    double black = film_rig_position(rig);
    film_rig_clear(rig, true);
    return film_rig_position(rig) - black;
}

static void the_swing_peaks_at_the_right_vcom(void **state)
{
    film_rig *rig = *state;
    for (int tenths = 0; tenths < 10; tenths++)
        for (int sign = -1; sign <= 1; sign += 2)
            assert_true(swing_at(rig, sign * 0.1 * tenths) >
                        swing_at(rig, sign * 0.1 * (tenths + 1)) + 0.002);
    assert_true(swing_at(rig, 1) > 0.9);
}

static void a_low_vcom_darkens_held_pixels_only_while_they_are_scanned(void **state)
{
    film_rig *rig = *state;
    rig->vcom_v -= 1;
    film_rig_run(rig, &(epd_film_step){2, .floating = true}, 1);
    film_rig_wait(rig, 10);
    assert_near(film_rig_position(rig), 1, 0.001);
    film_rig_pulse(rig, 0, 2);
    assert_true(film_rig_position(rig) < 0.99 && film_rig_position(rig) > 0.95);
}

static void ink_drifts_about_one_l_star_a_day_and_then_stays(void **state)
{
    film_rig *rig = *state;
    for (int white = 0; white < 2; white++) {
        film_rig_clear(rig, white);
        double before = film_rig_l_star(rig);
        film_rig_wait(rig, 86400);
        assert_near(film_rig_l_star(rig) - before, white ? -1 : 1, 0.1);
        film_rig_wait(rig, 365 * 86400);
        assert_near(film_rig_l_star(rig), before, 3);
    }
}

static void red_rises_at_a_few_volts_on_white_red_glass(void **state)
{
    film_rig *rig = *state;
    darkening(rig, 4, 3);
    assert_near(film_rig_a_star(rig), 0, 0.01);

    rig->sheet.red = true;
    for (int white = 0; white < 2; white++) {
        darkening(rig, 4, 3);
        assert_near(film_rig_a_star(rig), 40, 2);
        assert_near(film_rig_l_star(rig), 27, 2);
        film_rig_pulse(rig, white ? -15 : 15, 0.6);
        assert_near(film_rig_a_star(rig), 0, 0.1);
        assert_near(film_rig_position(rig), white, 0.02);
    }
    darkening(rig, 4, 0.3);
    assert_true(film_rig_a_star(rig) < 20);
    film_rig_clear(rig, false);
    film_rig_pulse(rig, 4, 3);
    assert_near(film_rig_a_star(rig), 0, 1);
}

static void a_drive_can_be_watched_and_stopped(void **state)
{
    film_rig *rig = *state;
    double early = darkening(rig, 15, 0.03), late = darkening(rig, 15, 0.06);
    film_rig_clear(rig, true);
    film_rig_start(rig, &(epd_film_step){1, 15}, 1);
    film_rig_wait(rig, 0.03);
    assert_near(film_rig_position(rig), 1 - early, 0.005);
    film_rig_wait(rig, 0.03);
    epd_film_stop(rig->film);
    film_rig_wait(rig, 2);
    assert_near(film_rig_position(rig), 1 - late, 0.005);
}

static void looking_changes_nothing(void **state)
{
    film_rig *watched = *state, alone;
    film_rig_init(&alone, watched->sheet.red = true);
    uint64_t seed = 1;
    for (int round = 0; round < 50; round++) {
        epd_film_step steps[12];
        for (size_t i = 0; i < EPD_COUNT(steps); i++)
            steps[i] =
                (epd_film_step){test_random(&seed) % 100 / 1000.0, test_random(&seed) % 31 - 15.0};
        watched->temperature_c = alone.temperature_c = test_random(&seed) % 40;
        film_rig_start(watched, steps, EPD_COUNT(steps));
        film_rig_start(&alone, steps, EPD_COUNT(steps));
        for (int i = 0; i < 100; i++) {
            film_rig_wait(watched, 0.007);
            assert_near(film_rig_position(watched), 0.5, 0.5001);
        }
        film_rig_wait(&alone, 0.7);
        assert_near(film_rig_l_star(watched), film_rig_l_star(&alone), 1e-9);
    }
    epd_film_free(alone.film);
}

/* Row 0 drives to black and row 1 to white. */
static void show(film_rig *rig, const uint8_t *rows, double seconds)
{
    const epd_film_step black = {seconds, 15}, white = {seconds, -15};
    assert_true(
        epd_film_start(rig->film, &(epd_film_drive){{&black, &white}, {1, 1}, rig->vcom_v, rows}));
    film_rig_wait(rig, seconds);
}

/* The share of a swing that a pixel of the second line is below white. */
static double ghost_at(const film_rig *rig, unsigned x)
{
    double xyz[3];
    epd_film_xyz(rig->film, x, 1, 1, 1, xyz);
    return (cbrt(35) - cbrt(xyz[1])) / (cbrt(35) - cbrt(3));
}

/* x4prosim read 8.6% on thin text that a direct update had erased. Here a bar of five columns is
 * erased, with the rest held or with every pixel driven. */
static void an_erased_shape_leaves_its_outline(void **state)
{
    film_rig *rig = *state;
    uint8_t rows[FILM_RIG_PIXELS];
    for (int all_driven = 0; all_driven < 2; all_driven++) {
        film_rig_clear(rig, true);
        for (size_t i = 0; i < sizeof(rows); i++)
            rows[i] = i % FILM_RIG_WIDTH < 5 ? 0 : EPD_FILM_NOT_DRIVEN;
        show(rig, rows, 1);
        film_rig_wait(rig, 600);
        for (size_t i = 0; i < sizeof(rows); i++)
            rows[i] = all_driven || !rows[i] ? 1 : EPD_FILM_NOT_DRIVEN;
        show(rig, rows, FAST_S);
        assert_near(ghost_at(rig, 4), 0.086, 0.015);
        assert_true(ghost_at(rig, 3) > 0.01 && ghost_at(rig, 3) < 0.6 * ghost_at(rig, 4));
        assert_near(ghost_at(rig, 0), ghost_at(rig, 3), 1e-9); /* the glass's rim is no edge */
        assert_near(ghost_at(rig, 6), 0, 0.002);
    }
    film_rig_clear(rig, true);
    assert_near(ghost_at(rig, 4), 0, 0.002);
}

/* As a controller's rows for "was black" and "was white" often do. */
static void rows_that_drive_alike_make_no_edge(void **state)
{
    film_rig *rig = *state;
    const epd_film_step whole = {0.2, 15}, halves[] = {{0.1, 15}, {0.1, 15}};
    uint8_t rows[FILM_RIG_PIXELS];
    for (size_t i = 0; i < sizeof(rows); i++)
        rows[i] = i % FILM_RIG_WIDTH < 5;
    assert_true(
        epd_film_start(rig->film, &(epd_film_drive){{&whole, halves}, {1, 2}, rig->vcom_v, rows}));
    film_rig_wait(rig, 1);
    assert_near(ghost_at(rig, 4), ghost_at(rig, 0), 1e-9);
}

static void mirrors_apply_to_picture_and_meter(void **state)
{
    film_rig *rig = *state;
    uint8_t rows[FILM_RIG_PIXELS], rgb[3 * FILM_RIG_PIXELS];
    memset(rows, EPD_FILM_NOT_DRIVEN, sizeof(rows));
    rows[1] = 0;
    show(rig, rows, 1);
    for (unsigned i = 0; i < 4; i++) {
        rig->sheet.mirror_x = i & 1;
        rig->sheet.mirror_y = i & 2;
        unsigned x = i & 1 ? FILM_RIG_WIDTH - 2 : 1, y = i & 2 ? FILM_RIG_HEIGHT - 1 : 0;
        double xyz[3];
        epd_film_xyz(rig->film, x, y, 1, 1, xyz);
        assert_near(xyz[1], 3, 0.01);
        float all[3 * FILM_RIG_PIXELS];
        epd_film_xyz_picture(rig->film, all);
        for (unsigned channel = 0; channel < 3; channel++)
            assert_near(all[3 * (y * FILM_RIG_WIDTH + x) + channel], xyz[channel], 1e-5);
        epd_film_picture(rig->film, rgb);
        /* 3/35 is 83 in sRGB. */
        for (unsigned byte = 0; byte < sizeof(rgb); byte++)
            assert_int_equal(rgb[byte], byte / 3 == y * FILM_RIG_WIDTH + x ? 83 : 255);
    }
}

static void scramble(film_rig *rig)
{
    uint64_t seed = 2;
    uint8_t rows[FILM_RIG_PIXELS];
    for (int round = 1; round < 9; round++) {
        for (size_t i = 0; i < sizeof(rows); i++)
            rows[i] = (uint8_t)(test_random(&seed) % 5);
        show(rig, rows, 0.011 * round);
    }
}

static void classes_merge_when_their_histories_fade(void **state)
{
    film_rig *rig = *state;
    scramble(rig);
    assert_true(rig->film->class_count > FILM_RIG_PIXELS / 2);
    film_rig_clear(rig, true);
    film_rig_clear(rig, true);
    assert_int_equal(rig->film->class_count, 1);
}

static void saved_ink_carries_on_and_damage_is_survived(void **state)
{
    film_rig *rig = *state, other;
    epd_buffer saved = {0};
    epd_error err;
    scramble(rig);
    epd_film_save(rig->film, &saved);
    film_rig_init(&other, false);
    for (size_t size = 0; size < saved.size; size++)
        assert_int_equal(epd_film_restore(other.film, saved.bytes, size, &err), EPD_ERR_INPUT);
    assert_near(film_rig_position(&other), 1, 1e-9);
    for (size_t at = 0; at < saved.size; at++) {
        saved.bytes[at] ^= 0xC1;
        (void)epd_film_restore(other.film, saved.bytes, saved.size, &err);
        saved.bytes[at] ^= 0xC1;
        film_rig_pulse(&other, 15, 0.01);
        assert_near(film_rig_position(&other), 0.5, 0.5001);
    }
    assert_ok(epd_film_restore(other.film, saved.bytes, saved.size, &err), err);
    assert_near(ghost_after_black(&other), ghost_after_black(rig), 1e-9);
    other.sheet.width--;
    assert_fails(epd_film_restore(other.film, saved.bytes, saved.size, &err), err, EPD_ERR_INPUT,
                 "8x4");
    epd_film_free(other.film);
    epd_buffer_free(&saved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(response_is_linear_above_3_v),
        RIG_TEST(rested_ink_starts_slowly),
        RIG_TEST(the_two_directions_differ),
        RIG_TEST(cold_slows_the_ink_as_vendors_allow_for),
        RIG_TEST(remnant_voltage_builds_decays_and_slows_the_ink),
        RIG_TEST(a_ghost_grows_until_a_full_refresh),
        RIG_TEST(the_swing_peaks_at_the_right_vcom),
        RIG_TEST(a_low_vcom_darkens_held_pixels_only_while_they_are_scanned),
        RIG_TEST(ink_drifts_about_one_l_star_a_day_and_then_stays),
        RIG_TEST(red_rises_at_a_few_volts_on_white_red_glass),
        RIG_TEST(a_drive_can_be_watched_and_stopped),
        RIG_TEST(looking_changes_nothing),
        RIG_TEST(an_erased_shape_leaves_its_outline),
        RIG_TEST(rows_that_drive_alike_make_no_edge),
        RIG_TEST(mirrors_apply_to_picture_and_meter),
        RIG_TEST(classes_merge_when_their_histories_fade),
        RIG_TEST(saved_ink_carries_on_and_damage_is_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
