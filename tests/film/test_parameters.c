/* Each of the film's parameters reaches the ink. */
#include "base/common.h"
#include "film/film.h"
#include "support/test.h"

#define PARAMETERS (sizeof(epd_film_parameters) / sizeof(double))

/* Three updates of a red pixel beside a held one, with a wrong VCOM and from cold to hot, and an
 * hour of rest. Gives the saved ink. */
static epd_buffer ink_after_updates(const epd_film_parameters *parameters)
{
    static const epd_film_sheet sheet = {
        .width = 2, .height = 1, .red = true, .white_pct = 35, .black_pct = 3, .swing_ms = 150};
    static const epd_film_step steps[] = {{0.4, 15}, {0.25, -15}, {0.3, 4}, {0.1, 7},
                                          {0.5, 0},  {0.02, -15}, {6, 15}};
    epd_film_drive drive = {{steps}, {EPD_COUNT(steps)}, -0.5, (const uint8_t[]){0, 1}};
    epd_buffer saved = {0};
    epd_error err;
    epd_film *film = epd_film_new(&sheet, parameters, &err);

    assert_made(film, err);
    for (int64_t update = 1; update <= 3; update++) {
        /* Only the last has the long step, which takes the remnant voltage to its limit. */
        drive.step_count[0] = EPD_COUNT(steps) - (update < 3);
        assert_true(epd_film_start(film, &drive));
        epd_film_advance(film, update * 8000000000, update == 2 ? 35 : -10);
        epd_film_save(film, &saved);
    }
    epd_film_advance(film, INT64_C(3600000000000), 20);
    epd_film_save(film, &saved);
    epd_film_free(film);
    return saved;
}

static void each_parameter_changes_the_ink(void **state)
{
    epd_buffer usual = ink_after_updates(&epd_film_defaults);

    assert_int_equal(PARAMETERS, 32);
    for (size_t i = 0; i < PARAMETERS; i++) {
        union {
            epd_film_parameters named;
            double all[PARAMETERS];
        } changed = {epd_film_defaults};
        changed.all[i] *= 0.8;
        epd_buffer ink = ink_after_updates(&changed.named);
        if (memcmp(ink.bytes, usual.bytes, usual.size) == 0)
            test_fail("parameter %zu changes nothing", i);
        epd_buffer_free(&ink);
    }
    epd_buffer_free(&usual);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_parameter_changes_the_ink)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
