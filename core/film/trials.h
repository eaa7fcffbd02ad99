/* Trials: what was done to one pixel, and what the meter then read. */
#ifndef EPD_FILM_TRIALS_H
#define EPD_FILM_TRIALS_H

#include "film/model.h"

/* A refresh and the rest after it, which is its last step. */
typedef struct {
    size_t trial;
    size_t first_step, end_step;
    double l_star; /* NAN if it was not read */
} epd_film_refresh;

typedef struct {
    epd_film_pixel_options options;
    double l_star; /* or NAN for a full colour */
} epd_film_origin;

typedef struct {
    epd_film_origin *starts;     /* of each trial */
    epd_film_refresh *refreshes; /* of all trials, in order */
    epd_film_step *steps;
    size_t count, refresh_count, step_count;
} epd_film_trials;

/* From the list that epdlab/film.h describes. Free them even if this fails. */
epd_status epd_film_trials_read(epd_film_trials *trials, const struct json_t *list, epd_error *err);
void epd_film_trials_free(epd_film_trials *trials);

/* Gives the model's L* after each refresh. */
void epd_film_trials_play(const epd_film_trials *trials, const epd_film_model *model,
                          double *l_stars);

/* A list for each trial, with a value for each of its refreshes. */
struct json_t *epd_film_trials_json(const epd_film_trials *trials, const double *values);

#endif
