/* Fits a film to trials by Levenberg-Marquardt.
 *
 * Each unknown is the logarithm of a parameter over its default, in units of the key's `spread`,
 * and is also a residual that pulls it towards the default. So the problem always has a solution,
 * and an unknown whose uncertainty stays near 1 is one that the data say nothing about. Those are
 * put back to their defaults, the least certain first, and the rest are fitted again. */
#include <cminpack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "film/trials.h"

#define MAX_KEYS 64
#define FOLDS 10
#define ALL_TRIALS FOLDS /* as a fold: nothing is left out */
#define LEAST_READINGS 10
#define LEAST_FOLDS 5 /* that have readings */

/* No model is closer to real ink than this, in L*, however quiet the meter. */
#define LEAST_NOISE 0.1

/* An error beyond this many L*, and twice the noise, counts less than its square. */
#define OUTLIER 1.0

/* A parameter is determined if its uncertainty is within both: as a share of its spread, and of
 * its value. So is one that is this many times its uncertainty away from the default. */
#define KNOWN_OF_SPREAD 0.5
#define KNOWN_OF_VALUE 0.3
#define SIGNIFICANT 2.0
#define UNTOUCHED 0.95

typedef struct {
    const epd_film_key *key;
    double uncertainty; /* one standard deviation, in the unknown's units */
} unknown;

typedef struct {
    const epd_film_trials *trials;
    size_t fold;           /* whose trials are left out */
    epd_film_model centre; /* where every unknown is 0 */
    unknown unknowns[MAX_KEYS];
    double x[MAX_KEYS];
    size_t count;
    double noise; /* in L* */
    double *l_stars, *residuals, *work, *jacobian;
} fitting;

static bool is_used(const fitting *fit, const epd_film_refresh *refresh)
{
    return !isnan(refresh->l_star) && refresh->trial % FOLDS != fit->fold;
}

/* White, black and the swing have no default to go back to. */
static bool is_of_sheet(const epd_film_key *key)
{
    return key->offset >= offsetof(epd_film_model, white_pct);
}

static double within_range(const epd_film_key *key, double value)
{
    return fmin(fmax(value, key->min), key->max);
}

static epd_film_model model_at(const fitting *fit, const double *x)
{
    epd_film_model model = fit->centre;

    for (size_t i = 0; i < fit->count; i++) {
        const epd_film_key *key = fit->unknowns[i].key;
        double value = epd_film_model_get(&model, key) * exp(x[i] * key->spread);

        epd_film_model_put(&model, key, within_range(key, value));
    }
    return model;
}

/* Fills in a residual for each refresh, and returns their root mean square. */
static double misfit(const fitting *fit, const epd_film_model *model, double *residuals)
{
    double scale = fmax(OUTLIER, 2 * fit->noise), sum = 0, used = 0;

    epd_film_trials_play(fit->trials, model, fit->l_stars);
    for (size_t i = 0; i < fit->trials->refresh_count; i++) {
        const epd_film_refresh *refresh = &fit->trials->refreshes[i];
        double error = is_used(fit, refresh) ? fit->l_stars[i] - refresh->l_star : 0;

        residuals[i] = error * sqrt(2 / (1 + hypot(1, error / scale)));
        sum += residuals[i] * residuals[i];
        used += is_used(fit, refresh);
    }
    return sqrt(sum / fmax(used, 1));
}

/* cminpack's step for a derivative is a share of the unknown, so it gets them far from 0. */
#define BIAS 10.0

static int evaluate(void *user, int m, int n, const double *biased, double *residuals, int flag)
{
    const fitting *fit = user;
    double x[MAX_KEYS] = {0};

    (void)flag;
    for (int i = 0; i < n; i++) {
        x[i] = biased[i] - BIAS;
        residuals[m - n + i] = fit->noise * x[i];
    }
    epd_film_model model = model_at(fit, x);

    misfit(fit, &model, residuals);
    return 0;
}

/* Moves the unknowns to the nearest best fit, and gives each its uncertainty. */
static void solve(fitting *fit)
{
    int n = (int)fit->count, m = n + (int)fit->trials->refresh_count, evaluations, order[MAX_KEYS];
    double biased[MAX_KEYS], scales[MAX_KEYS], work[4][MAX_KEYS];

    for (int i = 0; i < n; i++) {
        biased[i] = fit->x[i] + BIAS;
        scales[i] = 1;
    }
    /* Whichever way it ends, the unknowns are the best that it found, and the error on readings
     * left out says how good that is. The first step is at most about one spread long. */
    lmdif(evaluate, fit, m, n, biased, fit->residuals, 1e-4, 1e-6, 0, 30 * (n + 1), 1e-10, scales,
          2, 0.1 / sqrt(n), 0, &evaluations, fit->jacobian, m, order, work[0], work[1], work[2],
          work[3], fit->work);
    covar(n, fit->jacobian, m, order, 1e-12, work[0]);
    for (int i = 0; i < n; i++) {
        fit->x[i] = biased[i] - BIAS;
        fit->unknowns[i].uncertainty = fit->noise * sqrt(fit->jacobian[i * m + i]);
    }
}

/* From what the fit leaves, allowing for the freedom that it had. */
static void estimate_noise(fitting *fit)
{
    epd_film_model model = model_at(fit, fit->x);
    double used = 0, freedom = 0;

    for (size_t i = 0; i < fit->trials->refresh_count; i++)
        used += is_used(fit, &fit->trials->refreshes[i]);
    for (size_t i = 0; i < fit->count; i++)
        freedom += 1 - fit->unknowns[i].uncertainty * fit->unknowns[i].uncertainty;
    fit->noise = fmax(misfit(fit, &model, fit->residuals) * sqrt(used / fmax(used - freedom, 1)),
                      LEAST_NOISE);
}

static double reflectance_of(double l_star)
{
    return l_star <= 8 ? l_star / 9.033 : 100 * pow((l_star + 16) / 116, 3);
}

/* The default ink, between the readings' extremes, with the swing that suits them best. */
static void choose_centre(fitting *fit)
{
    double darkest = 100, lightest = 0, best = INFINITY;

    for (size_t i = 0; i < fit->trials->refresh_count; i++) {
        if (is_used(fit, &fit->trials->refreshes[i])) {
            darkest = fmin(darkest, fit->trials->refreshes[i].l_star);
            lightest = fmax(lightest, fit->trials->refreshes[i].l_star);
        }
    }
    epd_film_model model = epd_film_model_default();

    model.white_pct = fmin(fmax(reflectance_of(lightest), 1), 100);
    model.black_pct = fmax(reflectance_of(darkest), 0.1);
    for (int step = 0; step <= 30; step++) {
        model.swing_ms = 5 * pow(10, step / 10.0);
        double error = misfit(fit, &model, fit->residuals);

        if (error < best) {
            best = error;
            fit->centre = model;
        }
    }
}

/* Above 1 if the data do not determine it. */
static double doubt_of(const fitting *fit, size_t i)
{
    const unknown *one = &fit->unknowns[i];

    if (is_of_sheet(one->key) || fabs(fit->x[i]) > SIGNIFICANT * one->uncertainty)
        return 0;
    return one->uncertainty / fmin(KNOWN_OF_SPREAD, KNOWN_OF_VALUE / one->key->spread);
}

/* Drops the most doubtful unknown, and all that the data do not touch. False if none is left. */
static bool drop_doubtful(fitting *fit)
{
    size_t worst = 0, kept = 0;

    for (size_t i = 1; i < fit->count; i++)
        if (doubt_of(fit, i) > 1 &&
            (doubt_of(fit, worst) <= 1 ||
             fit->unknowns[i].uncertainty > fit->unknowns[worst].uncertainty))
            worst = i;
    if (doubt_of(fit, worst) <= 1)
        return false;
    for (size_t i = 0; i < fit->count; i++) {
        if (i == worst || (doubt_of(fit, i) > 1 && fit->unknowns[i].uncertainty > UNTOUCHED))
            continue;
        fit->unknowns[kept] = fit->unknowns[i];
        fit->x[kept++] = fit->x[i];
    }
    fit->count = kept;
    return true;
}

static epd_film_model fit_without(fitting *fit, size_t fold)
{
    fit->fold = fold;
    fit->noise = OUTLIER;
    fit->count = 0;
    memset(fit->x, 0, sizeof fit->x);
    choose_centre(fit);
    for (size_t i = 0; i < epd_film_key_count; i++)
        if (epd_film_keys[i].spread > 0)
            fit->unknowns[fit->count++].key = &epd_film_keys[i];
    for (int round = 0; round < 2; round++) {
        solve(fit);
        estimate_noise(fit);
    }
    do
        solve(fit);
    while (drop_doubtful(fit));
    return model_at(fit, fit->x);
}

static double four_digits(double value)
{
    double scale = value > 0 ? pow(10, 3 - floor(log10(value))) : 1;

    return round(value * scale) / scale;
}

/* Rounds what was determined, and marks the rest. Returns the uncertainties, in per cent. */
static json_t *conclude(const fitting *fit, epd_film_model *model)
{
    json_t *uncertainties = json_object();

    model->undetermined = UINT64_MAX;
    for (const unknown *one = fit->unknowns; one < fit->unknowns + fit->count; one++) {
        double share = one->uncertainty * one->key->spread;

        epd_film_model_put(
            model, one->key,
            within_range(one->key, four_digits(epd_film_model_get(model, one->key))));
        if (is_of_sheet(one->key) && !(share <= KNOWN_OF_VALUE))
            continue;
        model->undetermined &= ~(UINT64_C(1) << (one->key - epd_film_keys));
        json_object_set_new(uncertainties, one->key->name, epd_json_number(100 * share, 1));
    }
    return uncertainties;
}

static double rms_against(const epd_film_trials *trials, const double *l_stars)
{
    double sum = 0, count = 0;

    for (size_t i = 0; i < trials->refresh_count; i++) {
        if (!isnan(trials->refreshes[i].l_star)) {
            sum += pow(l_stars[i] - trials->refreshes[i].l_star, 2);
            count++;
        }
    }
    return round(1000 * sqrt(sum / count)) / 1000;
}

/* Each fold is fitted from the start, so nothing of the readings that it predicts is in it. */
static json_t *fit_and_check(fitting *fit, double *left_out)
{
    const epd_film_trials *trials = fit->trials;

    for (size_t fold = 0; fold < FOLDS; fold++) {
        epd_film_model partial = fit_without(fit, fold);

        epd_film_trials_play(trials, &partial, fit->l_stars);
        for (size_t i = 0; i < trials->refresh_count; i++)
            if (trials->refreshes[i].trial % FOLDS == fold)
                left_out[i] = fit->l_stars[i];
    }
    epd_film_model model = fit_without(fit, ALL_TRIALS);
    json_t *uncertainties = conclude(fit, &model);

    model.rms_l_star = rms_against(trials, left_out);
    epd_film_trials_play(trials, &model, fit->l_stars);
    return json_pack("{s:o, s:f, s:f, s:o, s:o}", "film", epd_film_model_json(&model), "rms_l_star",
                     model.rms_l_star, "fitted_rms_l_star", rms_against(trials, fit->l_stars),
                     "uncertainty_pct", uncertainties, "left_out",
                     epd_film_trials_json(trials, left_out));
}

static epd_status check_size(const epd_film_trials *trials, epd_error *err)
{
    size_t readings = 0, folds = 0, in_fold[FOLDS] = {0};

    for (size_t i = 0; i < trials->refresh_count; i++) {
        if (!isnan(trials->refreshes[i].l_star)) {
            readings++;
            folds += in_fold[trials->refreshes[i].trial % FOLDS]++ == 0;
        }
    }
    if (readings < LEAST_READINGS || folds < LEAST_FOLDS)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "a fit needs %d readings from %d trials, and has %zu from %zu: measure more "
            "pulses",
            LEAST_READINGS, LEAST_FOLDS, readings, trials->count);
    return EPD_OK;
}

static json_t *fit_trials(const epd_film_trials *trials, epd_error *err)
{
    size_t rows = trials->refresh_count + epd_film_key_count;
    double *memory = epd_alloc((4 + epd_film_key_count) * rows, sizeof *memory, err);

    if (!memory)
        return NULL;

    fitting fit = {.trials = trials,
                   .l_stars = memory + rows,
                   .residuals = memory + 2 * rows,
                   .work = memory + 3 * rows,
                   .jacobian = memory + 4 * rows};
    json_t *result = fit_and_check(&fit, memory);

    free(memory);
    if (!result)
        epd_fail_memory(err);
    return result;
}

json_t *epd_film_fit(const json_t *trials, epd_error *err)
{
    epd_film_trials parsed;
    json_t *result = NULL;

    if (epd_film_trials_read(&parsed, trials, err) == EPD_OK && check_size(&parsed, err) == EPD_OK)
        result = fit_trials(&parsed, err);
    epd_film_trials_free(&parsed);
    return result;
}
