#include "support/film_rig.h"

#include "support/test.h"

void film_rig_init(film_rig *rig, bool red)
{
    epd_error err;
    *rig = (film_rig){
        .sheet = {.width = FILM_RIG_WIDTH,
                  .height = FILM_RIG_HEIGHT,
                  .red = red,
                  .white_pct = 35,
                  .black_pct = 3,
                  .swing_ms = 150,
                  .vcom_v = -1.5},
        .temperature_c = 25,
        .vcom_v = -1.5,
    };
    rig->film = epd_film_new(&rig->sheet, &epd_film_defaults, &err);
    assert_made(rig->film, err);
}

void film_rig_wait(film_rig *rig, double seconds)
{
    rig->now += llround(seconds * 1e9);
    epd_film_advance(rig->film, rig->now, rig->temperature_c);
}

double film_rig_start(film_rig *rig, const epd_film_step *steps, size_t count)
{
    static const uint8_t rows[FILM_RIG_PIXELS];
    epd_film_drive drive = {{steps}, {count}, rig->vcom_v, rows};
    assert_true(epd_film_start(rig->film, &drive));
    double seconds = 0;
    for (size_t i = 0; i < count; i++)
        seconds += steps[i].seconds;
    return seconds;
}

void film_rig_run(film_rig *rig, const epd_film_step *steps, size_t count)
{
    film_rig_wait(rig, film_rig_start(rig, steps, count));
}

void film_rig_pulse(film_rig *rig, double volts, double seconds)
{
    film_rig_run(rig, &(epd_film_step){seconds, volts}, 1);
}

void film_rig_clear(film_rig *rig, bool white)
{
    double last_v = white ? -15 : 15;
    const epd_film_step steps[] = {{0.5, -last_v}, {0.5, last_v}, {0.5, -last_v}, {0.5, last_v}};
    film_rig_run(rig, steps, EPD_COUNT(steps));
    film_rig_wait(rig, 600);
}

static double l_star_of(double reflectance_pct)
{
    return 116 * cbrt(reflectance_pct / 100) - 16;
}

double film_rig_l_star(const film_rig *rig)
{
    double xyz[3];
    epd_film_xyz(rig->film, 0, 0, FILM_RIG_WIDTH, FILM_RIG_HEIGHT, xyz);
    return l_star_of(xyz[1]);
}

double film_rig_a_star(const film_rig *rig)
{
    double xyz[3];
    epd_film_xyz(rig->film, 0, 0, FILM_RIG_WIDTH, FILM_RIG_HEIGHT, xyz);
    return 500 * (cbrt(xyz[0] / 96.422) - cbrt(xyz[1] / 100));
}

double film_rig_position(const film_rig *rig)
{
    double black = l_star_of(rig->sheet.black_pct);
    return (film_rig_l_star(rig) - black) / (l_star_of(rig->sheet.white_pct) - black);
}
