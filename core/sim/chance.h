/* Seeded chance (SplitMix64). Each user keeps a state of its own, so that host stalls do not
 * change the meter's noise. */
#ifndef EPD_SIM_CHANCE_H
#define EPD_SIM_CHANCE_H

#include <math.h>
#include <stdint.h>

/* Uniform, strictly between 0 and 1. */
static inline double sim_chance(uint64_t *state)
{
    uint64_t mixed = *state += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return ((double)((mixed ^ mixed >> 31) >> 12) + 0.5) * 0x1p-52;
}

static inline double sim_between(uint64_t *state, double low, double high)
{
    return low + (high - low) * sim_chance(state);
}

static inline double sim_gaussian(uint64_t *state)
{
    double radius = sqrt(-2 * log(sim_chance(state)));
    return radius * cos(2 * M_PI * sim_chance(state));
}

/* The setting, or a draw if that is NAN. It always draws, so one setting changes no other. */
static inline double sim_set_or_between(double setting, uint64_t *state, double low, double high)
{
    double drawn = sim_between(state, low, high);
    return isnan(setting) ? drawn : setting;
}

#endif
