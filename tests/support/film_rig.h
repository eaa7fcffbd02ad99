/* A film with a clock, for tests that drive it without a controller. */
#ifndef TESTS_SUPPORT_FILM_RIG_H
#define TESTS_SUPPORT_FILM_RIG_H

#include "film/film.h"

#define FILM_RIG_WIDTH 8
#define FILM_RIG_HEIGHT 4
#define FILM_RIG_PIXELS (FILM_RIG_WIDTH * FILM_RIG_HEIGHT)

typedef struct {
    epd_film_sheet sheet;
    epd_film *film;
    int64_t now;
    double temperature_c, vcom_v;
} film_rig;

/* 35% white, 3% black, a swing of 150 ms, 25 C, and the right VCOM. Free `film` afterwards. */
void film_rig_init(film_rig *rig, bool red);

void film_rig_wait(film_rig *rig, double seconds);

/* These drive every pixel alike. The first returns at once, with the drive's length in seconds. */
double film_rig_start(film_rig *rig, const epd_film_step *steps, size_t count);
void film_rig_run(film_rig *rig, const epd_film_step *steps, size_t count);
void film_rig_pulse(film_rig *rig, double volts, double seconds);

/* A long, balanced refresh, and ten minutes of rest. */
void film_rig_clear(film_rig *rig, bool white);

double film_rig_l_star(const film_rig *rig);
double film_rig_a_star(const film_rig *rig);

/* L* as a share of the way from black to white. */
double film_rig_position(const film_rig *rig);

#endif
