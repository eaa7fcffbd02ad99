/* One pixel, stepped by hand: for predictions and for the fit. */
#include "film/pixel.h"

#include <math.h>
#include <stdlib.h>

#include "base/common.h"

void epd_film_pixel_init(epd_film_pixel *pixel, const epd_film_model *model,
                         const epd_film_pixel_options *options)
{
    epd_film_model filled = epd_film_model_filled(model);

    *pixel = (epd_film_pixel){
        .sheet = {.red = options->red,
                  .white_pct = filled.white_pct,
                  .black_pct = filled.black_pct,
                  .swing_ms = filled.swing_ms},
        .conditions = {.sheet = &pixel->sheet,
                       .parameters = model->ink,
                       .slowness = epd_film_slowness(&model->ink, options->temperature_c)},
        .ink.position = options->from_white,
    };
}

epd_film_pixel *epd_film_pixel_new(const epd_film_model *model,
                                   const epd_film_pixel_options *options, epd_error *err)
{
    epd_film_pixel *pixel = epd_alloc(1, sizeof *pixel, err);

    if (pixel)
        epd_film_pixel_init(pixel, model, options);
    return pixel;
}

void epd_film_pixel_free(epd_film_pixel *pixel)
{
    free(pixel);
}

void epd_film_pixel_begin_refresh(epd_film_pixel *pixel)
{
    pixel->travel = (epd_ink_travel){0};
}

void epd_film_pixel_step(epd_film_pixel *pixel, const epd_film_step *step)
{
    if (!isfinite(step->seconds) || step->seconds <= 0 ||
        !(step->floating || isfinite(step->volts)))
        return;

    epd_ink_effect effect = epd_ink_effect_of(step, &pixel->conditions, &pixel->travel);

    epd_ink_apply(&pixel->ink, &effect, false);
}

void epd_film_pixel_lab(const epd_film_pixel *pixel, double lab[3])
{
    epd_ink_lab(&pixel->sheet, &pixel->ink, lab);
}
