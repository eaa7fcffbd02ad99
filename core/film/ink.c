#include "film/ink.h"

#include <math.h>
#include <string.h>

#include "base/common.h"

#define NOMINAL_V 15.0    /* at which a swing takes swing_ms */
#define RED_NOMINAL_V 4.0 /* at which red's time constant is red_s */

const epd_film_parameters epd_film_defaults = {
    .threshold_v = 3.0,
    .darkening_ratio = 0.85,
    .white_tail = 0.15,
    .black_tail = 0.22,
    .start_ms = 7.0,
    .stiffen_ms = 100.0,
    .slowing_below_0_c = 1.26,
    .slowing_0_to_10_c = 2.0,
    .slowing_10_to_25_c = 1.34,
    .slowing_above_25_c = 1.29,
    /* 1 s at 15 V leaves 2.2 V + 0.8 V, and 1 V a second later. */
    .fast_gain = 0.162,
    .fast_s = 0.425,
    /* With more, the greys of shipping waveforms run together. */
    .fast_felt = 0.25,
    .slow_gain = 6.4,
    .slow_s = 120.0,
    .remnant_limit_v = 4.0,
    .stuck_per_update = 0.025,
    .stuck_limit = 0.06,
    .edge_ratio = 3.2,
    .freed_after_swings = 1.0,
    .freed_in_swings = 0.8,
    .vcom_loss_per_v = 0.04,
    .vcom_creep_per_v = 0.002,
    .drift = 0.052,
    .drift_s = 12 * 3600.0,
    .red_from_v = 2.0,
    .red_best_v = 5.5,
    .red_until_v = 9.0,
    .red_s = 0.8,
    .red_hidden_dose = 0.03,
    .red_removed_in_swings = 0.8,
    .red_shaken_in_swings = 20.0,
};

void epd_ink_describe(epd_ink_member members[EPD_INK_MEMBERS])
{
    const epd_ink_member all[EPD_INK_MEMBERS] = {
        {offsetof(epd_ink, position), 0, 1, 0.001},
        {offsetof(epd_ink, red), 0, 1, 0.002},
        {offsetof(epd_ink, stuck_black), 0, EPD_INK_MOST_STUCK, 0.002},
        {offsetof(epd_ink, stuck_white), 0, EPD_INK_MOST_STUCK, 0.002},
        {offsetof(epd_ink, fast_v), -EPD_INK_MOST_REMNANT_V, EPD_INK_MOST_REMNANT_V, 0.2},
        {offsetof(epd_ink, slow_v), -EPD_INK_MOST_REMNANT_V, EPD_INK_MOST_REMNANT_V, 0.05},
        {offsetof(epd_ink, settled), 0, 1, 0.04},
    };
    memcpy(members, all, sizeof all);
}

double epd_ink_get(const epd_ink *ink, const epd_ink_member *member)
{
    double value;
    memcpy(&value, (const char *)ink + member->offset, sizeof(value));
    return value;
}

static double clamp(double value, double low, double high)
{
    return value > low ? EPD_MIN(value, high) : low;
}

double epd_film_slowness(const epd_film_parameters *parameters, double temperature_c)
{
    double celsius = clamp(temperature_c, -100, 150);
    return pow(parameters->slowing_below_0_c, fmax(-celsius, 0) / 10) *
           pow(parameters->slowing_0_to_10_c, clamp(10 - celsius, 0, 10) / 10) *
           pow(parameters->slowing_10_to_25_c, clamp(25 - celsius, 0, 15) / 10) *
           pow(parameters->slowing_above_25_c, fmin(25 - celsius, 0) / 10);
}

static double swings_to_settle(double tail)
{
    return 1 - tail + tail * log(tail / 0.01);
}

double epd_film_settling_ms(const epd_film_parameters *parameters, double swing_ms)
{
    double to_black = parameters->darkening_ratio * swings_to_settle(parameters->black_tail);
    return parameters->start_ms +
           swing_ms * fmax(swings_to_settle(parameters->white_tail), to_black);
}

/* In swings for each swing_ms; positive towards black. */
static double speed_at(const epd_film_parameters *model, double volts, bool has_red)
{
    double threshold = has_red && volts > 0 ? model->red_best_v : model->threshold_v;
    double speed = fmax(fabs(volts) - threshold, 0) / (NOMINAL_V - threshold);
    return volts > 0 ? speed / model->darkening_ratio : -speed;
}

/* Returns how much of the time counts as drive at full speed. */
static double loosen(const epd_film_parameters *model, double ms, bool moves,
                     epd_ink_travel *travel)
{
    if (!moves) {
        travel->loose *= exp(-ms / model->stiffen_ms);
        return 0;
    }
    double gained = (1 - travel->loose) * (model->start_ms > 0 ? -expm1(-ms / model->start_ms) : 1);
    travel->loose += gained;
    return fmax(ms - gained * model->start_ms, 0);
}

/* 1 at red's nominal voltage. */
static double red_speed_at(const epd_film_parameters *model, double volts)
{
    double rising =
        (fmin(volts, model->red_best_v) - model->red_from_v) / (RED_NOMINAL_V - model->red_from_v);
    double falling = (model->red_until_v - volts) / (model->red_until_v - model->red_best_v);
    return fmax(rising, 0) * clamp(falling, 0, 1);
}

/* Red pigment is heavy: short pulses between the red ones hardly move it. */
static double red_removal(const epd_film_parameters *model, double pulse)
{
    double ratio = pulse / model->red_removed_in_swings;
    return ratio * ratio * ratio * ratio + fabs(pulse) / model->red_shaken_in_swings;
}

static double freeing(const epd_film_parameters *model, double total)
{
    return fmax(total - model->freed_after_swings, 0) / model->freed_in_swings;
}

static void add_travel(epd_ink_effect *effect, epd_ink_travel *travel)
{
    const epd_film_parameters *model = effect->model;
    epd_ink_travel before = *travel;
    if (before.pulse * effect->swings <= 0)
        before.pulse = 0;
    travel->total = before.total + fabs(effect->swings);
    travel->pulse = before.pulse + effect->swings;
    effect->first_move = before.total == 0 && travel->total > 0;
    effect->stuck_kept = exp(freeing(model, before.total) - freeing(model, travel->total));
    effect->red_kept = exp(red_removal(model, before.pulse) - red_removal(model, travel->pulse));
}

/* Returns the part of the dose that shows. */
static double add_red_dose(const epd_film_parameters *model, double dose, epd_ink_travel *travel)
{
    double hidden = fmax(model->red_hidden_dose - travel->red_dose, 0);
    travel->red_dose = dose > 0 ? travel->red_dose + dose : 0;
    return fmax(dose - hidden, 0);
}

epd_ink_effect epd_ink_effect_of(const epd_film_step *step, const epd_ink_conditions *conditions,
                                 epd_ink_travel *travel)
{
    const epd_film_sheet *sheet = conditions->sheet;
    const epd_film_parameters *model = &conditions->parameters;
    double error_v = step->floating ? 0 : conditions->vcom_error_v;
    double volts = step->floating ? 0 : step->volts + error_v;
    double ink_s = step->seconds / conditions->slowness;
    double swing_times = ink_s * 1000 / sheet->swing_ms;
    double fast_times = step->seconds / model->fast_s;
    double speed = speed_at(model, volts, sheet->red);
    epd_ink_effect effect = {
        .model = model,
        .swings = speed * loosen(model, ink_s * 1000, speed != 0, travel) / sheet->swing_ms,
        .creep = model->vcom_creep_per_v * error_v * swing_times,
        .stop_loss = model->vcom_loss_per_v * fmax(volts > 0 ? -error_v : error_v, 0),
        .red_dose =
            sheet->red
                ? add_red_dose(model, red_speed_at(model, volts) * ink_s / model->red_s, travel)
                : 0,
        .unsettled_kept = exp(-ink_s / model->drift_s),
        .fast_aim_v = model->fast_gain * volts,
        .fast_kept = exp(-fast_times),
        .fast_mean_kept = fast_times > 0 ? -expm1(-fast_times) / fast_times : 1,
        .slow_aim_v = model->slow_gain * volts,
        .slow_kept = exp(-step->seconds / model->slow_s),
    };
    add_travel(&effect, travel);
    return effect;
}

static double remnant_after(const epd_film_parameters *model, double volts, double aim_v,
                            double kept)
{
    return clamp(aim_v + (volts - aim_v) * kept, -model->remnant_limit_v, model->remnant_limit_v);
}

/* Returns the remnant voltage that the pigment felt, on average. */
static double charge(epd_ink *ink, const epd_ink_effect *effect)
{
    const epd_film_parameters *model = effect->model;
    double fast_mean_v =
        remnant_after(model, ink->fast_v, effect->fast_aim_v, effect->fast_mean_kept);
    double slow_before_v = ink->slow_v;
    ink->fast_v = remnant_after(model, ink->fast_v, effect->fast_aim_v, effect->fast_kept);
    ink->slow_v = remnant_after(model, ink->slow_v, effect->slow_aim_v, effect->slow_kept);
    return model->fast_felt * fast_mean_v + (slow_before_v + ink->slow_v) / 2;
}

/* How much of the `gap` to an end stop a drive of `swings` closes. */
static double approach(double tail, double gap, double swings)
{
    if (gap <= 0)
        return 0;
    double linear = EPD_MAX(gap - tail, 0);
    if (swings <= linear)
        return swings;
    return gap - (gap - linear) * exp((linear - swings) / tail);
}

static void shift(const epd_film_parameters *model, epd_ink *ink, double swings, double stop_loss)
{
    if (swings > 0)
        ink->position -=
            approach(model->black_tail, ink->position - ink->stuck_white - stop_loss, swings);
    else
        ink->position +=
            approach(model->white_tail, 1 - ink->stuck_black - stop_loss - ink->position, -swings);
    ink->position = clamp(ink->position, 0, 1);
}

static void stick(const epd_film_parameters *model, bool at_edge, double *stuck, double share)
{
    double limit = fmin(model->stuck_limit * (at_edge ? model->edge_ratio : 1), EPD_INK_MOST_STUCK);
    double part = fmin(model->stuck_per_update * share / model->stuck_limit, 1);
    *stuck = fmin(*stuck + fmax(limit - *stuck, 0) * part, EPD_INK_MOST_STUCK);
}

static void drive(epd_ink *ink, const epd_ink_effect *effect, bool at_edge, double remnant_v)
{
    const epd_film_parameters *model = effect->model;
    if (effect->first_move) {
        stick(model, at_edge, &ink->stuck_white, ink->position);
        stick(model, at_edge, &ink->stuck_black, 1 - ink->position);
    }
    ink->stuck_white *= effect->stuck_kept;
    ink->stuck_black *= effect->stuck_kept;
    ink->red *= effect->red_kept;
    ink->settled = 0;
    double opposing_v = effect->swings > 0 ? remnant_v : -remnant_v;
    shift(model, ink, effect->swings * (1 - opposing_v / (NOMINAL_V - model->threshold_v)),
          effect->stop_loss);
}

static void drift(const epd_film_parameters *model, epd_ink *ink, double unsettled_kept)
{
    double settled = 1 - (1 - ink->settled) * unsettled_kept;
    double kept = (1 - model->drift * settled) / (1 - model->drift * ink->settled);
    ink->position = clamp(0.5 + (ink->position - 0.5) * kept, 0, 1);
    ink->red = EPD_MIN(ink->red * kept, 1);
    ink->settled = settled;
}

void epd_ink_apply(epd_ink *ink, const epd_ink_effect *effect, bool at_edge)
{
    const epd_film_parameters *model = effect->model;
    double remnant_v = charge(ink, effect);
    double position_before = ink->position;
    if (effect->swings != 0) {
        drive(ink, effect, at_edge, remnant_v);
    } else {
        if (effect->creep != 0)
            shift(model, ink, effect->creep, 0);
        drift(model, ink, effect->unsettled_kept);
    }
    /* Black pigment at the surface is in red's way. */
    if (effect->red_dose > 0)
        ink->red =
            1 - (1 - ink->red) * exp(-effect->red_dose * (position_before + ink->position) / 2);
}
