/* The physics of one pixel. docs/virtual-bench.md gives the figures and where they come from. */
#ifndef EPD_SIM_FILM_INK_H
#define EPD_SIM_FILM_INK_H

#include "sim/film.h"

/* All that a pixel remembers. */
typedef struct {
    double position;                 /* from 0, black, to 1, white */
    double red;                      /* the share of the surface that red pigment covers */
    double stuck_black, stuck_white; /* pigment left behind, which shortens the swing */
    double fast_v, slow_v;           /* the two parts of the remnant voltage */
    double settled;                  /* how much of the drift at rest is over */
} sim_ink;

/* The members of sim_ink, for code that treats them alike. */
typedef struct {
    size_t offset;
    double min, max;
    double grain; /* a difference this small cannot be seen, now or later */
} sim_ink_member;

#define SIM_INK_MEMBERS 7
extern const sim_ink_member sim_ink_members[SIM_INK_MEMBERS];

double sim_ink_get(const sim_ink *ink, const sim_ink_member *member);

/* How far a row's drive has come in one refresh, in swings. Starts as {0}. */
typedef struct {
    double total;
    double pulse;    /* of the unbroken pulse that is under way; positive towards black */
    double red_dose; /* likewise, in red's time constants */
} sim_travel;

typedef struct {
    const sim_glass *glass;
    double slowness;
    double vcom_error_v; /* the field that it puts on every pixel; positive towards black */
} sim_conditions;

/* The part of a step's result that is the same for every pixel of a row. */
typedef struct {
    double swings;    /* positive towards black */
    double creep;     /* likewise, but below the threshold */
    double stop_loss; /* of the swing, to a VCOM error that opposes the drive */
    bool first_move;
    double stuck_kept, red_kept, red_dose, unsettled_kept;
    double fast_aim_v, fast_kept, fast_mean_kept;
    double slow_aim_v, slow_kept;
} sim_effect;

/* Adds the step to `travel`. Rest is a floating step. */
sim_effect sim_effect_of(const sim_step *step, const sim_conditions *conditions,
                         sim_travel *travel);

void sim_ink_apply(sim_ink *ink, const sim_effect *effect);

#endif
