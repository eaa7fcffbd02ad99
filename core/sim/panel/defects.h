/* Faults of the glass that only a picture shows. The seed places them. */
#ifndef EPD_SIM_PANEL_DEFECTS_H
#define EPD_SIM_PANEL_DEFECTS_H

#include "film/film.h"
#include "sim/settings.h"

/* In pixels of the panel as it is seen. */
typedef struct {
    unsigned x, y, width, height;
} sim_area;

typedef struct {
    sim_fault kind;
    sim_area area; /* every pixel that it changes; a blotch is at its centre */
    bool is_white; /* stuck white, or a pale blotch: it shows on black. Or else the reverse */
    double diameter, l_star; /* of a blotch: its width at half its depth, and that depth */
} sim_defect;

typedef struct {
    sim_defect list[3];
    size_t count;
    const epd_film_sheet *sheet;
} sim_defects;

sim_defects sim_defects_draw(const sim_settings *settings, const epd_film_sheet *sheet);

/* Each corrects what the film gives: the mean XYZ of an area, XYZ for each pixel, or its picture.
 */
void sim_defects_mark_mean(const sim_defects *defects, const epd_film *film, sim_area area,
                           double xyz[3]);
void sim_defects_mark_xyz(const sim_defects *defects, float *xyz);
void sim_defects_mark_picture(const sim_defects *defects, uint8_t *rgb);

#endif
