/* Inside the film: the ink of one pixel, and the classes of pixels. */
#ifndef EPD_FILM_INK_H
#define EPD_FILM_INK_H

#include "film/film.h"

/* All that a pixel remembers. */
typedef struct {
    double position;                 /* from 0, black, to 1, white */
    double red;                      /* the share of the surface that red pigment covers */
    double stuck_black, stuck_white; /* pigment left behind, which shortens the swing */
    double fast_v, slow_v;           /* the two parts of the remnant voltage */
    double settled;                  /* how much of the drift at rest is over */
} epd_ink;

/* The members of epd_ink, for code that treats them alike. */
typedef struct {
    size_t offset;
    double min, max;
    double grain; /* a difference this small cannot be seen, now or later */
} epd_ink_member;

/* For any film, so that the saved ink of one opens with another. */
#define EPD_INK_MOST_STUCK 0.4
#define EPD_INK_MOST_REMNANT_V 8.0

#define EPD_INK_MEMBERS 7
void epd_ink_describe(epd_ink_member members[EPD_INK_MEMBERS]);

double epd_ink_get(const epd_ink *ink, const epd_ink_member *member);

/* How far a row's drive has come in one refresh, in swings. Starts as {0}. */
typedef struct {
    double total;
    double pulse;    /* of the unbroken pulse that is under way; positive towards black */
    double red_dose; /* likewise, in red's time constants */
    double loose;    /* the share of its full speed that the ink has reached */
} epd_ink_travel;

typedef struct {
    const epd_film_sheet *sheet;
    epd_film_parameters parameters;
    double slowness;
    double vcom_error_v; /* the field that it puts on every pixel; positive towards black */
} epd_ink_conditions;

/* The part of a step's result that is the same for every pixel of a row. */
typedef struct {
    const epd_film_parameters *model;
    double swings;    /* positive towards black */
    double creep;     /* likewise, but below the threshold */
    double stop_loss; /* of the swing, to a VCOM error that opposes the drive */
    bool first_move;
    double stuck_kept, red_kept, red_dose, unsettled_kept;
    double fast_aim_v, fast_kept, fast_mean_kept;
    double slow_aim_v, slow_kept;
} epd_ink_effect;

/* Adds the step to `travel`. Rest is a floating step. */
epd_ink_effect epd_ink_effect_of(const epd_film_step *step, const epd_ink_conditions *conditions,
                                 epd_ink_travel *travel);

void epd_ink_apply(epd_ink *ink, const epd_ink_effect *effect, bool at_edge);

void epd_ink_lab(const epd_film_sheet *sheet, const epd_ink *ink, double lab[3]);

/* Pixels with one history form a class and share one epd_ink, so a refresh costs
 * classes times steps, not pixels times frames. */

/* One for each row of a drive, and a last one for the pixels that it leaves alone. */
#define EPD_FILM_TRACKS (EPD_FILM_ROWS + 1)

/* The classes that follow one row. They move a whole step at a time, and a look in between works
 * on a copy: that is why looking, however often, changes nothing. */
typedef struct {
    size_t first_class, end_class;
    size_t first_edge; /* the classes from here on lie at an edge in this refresh */
    epd_film_step *step,
        *end_step;    /* what is left; `seconds` of the first shrinks if it is split */
    double reached_s; /* the time of the classes' ink, from the film's `origin` */
    epd_ink_travel travel;
} epd_ink_track;

struct epd_film {
    epd_ink_conditions conditions;
    epd_ink_member members[EPD_INK_MEMBERS];
    double temperature_c;
    int64_t origin, now;
    epd_film_step *steps;
    epd_ink_track tracks[EPD_FILM_TRACKS];
    size_t pixel_count, class_count;
    uint32_t *classes; /* of each pixel, in the order of epd_film_drive's pixel_rows */
    epd_ink *inks;     /* of each class */
    uint8_t *marks;    /* a byte for each pixel, for the length of one call */
    uint32_t *scratch; /* a word for each class, for the length of one call */
};

/* Takes over `inks`, and leaves every class at rest from the present time. */
void epd_film_adopt(epd_film *film, epd_ink *inks, size_t count);

/* Calls `visit` with the present ink of each class, in order. */
typedef void epd_ink_visitor(const epd_film *film, size_t index, const epd_ink *ink, void *user);
void epd_film_visit(const epd_film *film, epd_ink_visitor *visit, void *user);

#endif
