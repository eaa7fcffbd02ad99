/* A film's parameters: their file, and what they predict for one pixel. docs/film.md has the model.
 * Every figure from here is simulated. */
#ifndef EPDLAB_FILM_H
#define EPDLAB_FILM_H

#include "epdlab/file.h"

EPD_BEGIN_DECLS

typedef struct epd_film_model epd_film_model;

/* Reads a .film file. What it leaves out has its default; a NULL path gives the default film. */
epd_film_model *epd_film_model_load(const char *path, epd_error *err);

/* Likewise from an object with the file's keys, where `format` is optional. */
epd_film_model *epd_film_model_from_json(const struct json_t *table, epd_error *err);
void epd_film_model_free(epd_film_model *model);

/* With the file's keys. white_pct, black_pct and swing_ms are absent if they are left to the
 * panel's profile. */
struct json_t *epd_film_model_json(const epd_film_model *model);
epd_status epd_film_model_save(const epd_film_model *model, const char *path, epd_file_mode mode,
                               epd_error *err);

/* A stretch of time at one voltage. */
typedef struct {
    double seconds;
    double volts;  /* source minus the AC part of VCOM; positive drives towards black */
    bool floating; /* not driven at all, as between refreshes */
} epd_film_step;

/* One pixel in a flat area, at the right VCOM. */
typedef struct epd_film_pixel epd_film_pixel;

typedef struct {
    bool red;        /* the glass has red pigment */
    bool from_white; /* it starts fully white, or else fully black, and at rest */
    double temperature_c;
} epd_film_pixel_options;

/* Copies the model. What that leaves to a profile is here 35% white, 2.8% black and 150 ms;
 * epd_sim_film() gives a model with a panel's own figures. */
epd_film_pixel *epd_film_pixel_new(const epd_film_model *model,
                                   const epd_film_pixel_options *options, epd_error *err);
void epd_film_pixel_free(epd_film_pixel *pixel);

/* Call it before the steps of each refresh but the first. */
void epd_film_pixel_begin_refresh(epd_film_pixel *pixel);

/* Ignores a step that is not finite, or has no length. */
void epd_film_pixel_step(epd_film_pixel *pixel, const epd_film_step *step);

/* L*, a* and b* under D50. */
void epd_film_pixel_lab(const epd_film_pixel *pixel, double lab[3]);

/* A list of trials says what was done to pixels, and what was read:
 *
 *     [{"from": "black", "temperature_c": 25, "red": false,
 *       "refreshes": [{"steps": [{"ms": 40, "volts": -15}], "rest_s": 1, "l_star": 31.2}]}]
 *
 * `from` and `refreshes` are needed, and the other values here, but for `steps` and `l_star`, are
 * the defaults. `from` may be an L*. A step without volts floats. The reading is taken after the
 * rest. */
#define EPD_FILM_MAX_STEPS 20000 /* in all, where each rest is one */

/* For each trial, a list of the L* after each refresh. */
struct json_t *epd_film_predict(const epd_film_model *model, const struct json_t *trials,
                                epd_error *err);

/* The film that best gives the trials' readings, as an object of
 *
 *     film               as epd_film_model_json() has it
 *     left_out           as epd_film_predict() has it, each from a fit without a tenth of the
 * trials rms_l_star         of those against the readings fitted_rms_l_star  of `film` against them
 *     uncertainty_pct    one standard deviation, for each parameter that the readings determine
 *
 * It does not judge the fit: after a bad one, `film` may have its black above its white. */
struct json_t *epd_film_fit(const struct json_t *trials, epd_error *err);

EPD_END_DECLS
#endif
