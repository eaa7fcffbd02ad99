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

EPD_END_DECLS
#endif
