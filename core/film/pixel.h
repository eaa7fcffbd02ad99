/* One pixel that needs no memory of its own, for the fit. */
#ifndef EPD_FILM_PIXEL_H
#define EPD_FILM_PIXEL_H

#include "film/ink.h"
#include "film/model.h"

/* It points into itself, so it must not move. */
struct epd_film_pixel {
    epd_film_sheet sheet;
    epd_ink_conditions conditions;
    epd_ink ink;
    epd_ink_travel travel;
};

void epd_film_pixel_init(epd_film_pixel *pixel, const epd_film_model *model,
                         const epd_film_pixel_options *options);

#endif
