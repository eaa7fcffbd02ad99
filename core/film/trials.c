#include "film/trials.h"

#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "base/json.h"
#include "film/pixel.h"

#define USUAL_REST_S 1

static void read_steps(epd_film_trials *trials, const epd_fields *refresh)
{
    epd_fields list = epd_fields_child(refresh, "steps");
    size_t count = epd_fields_length(&list, SIZE_MAX);

    if (count >= EPD_FILM_MAX_STEPS - trials->step_count)
        epd_fields_fail(refresh, "steps", "makes more than %d steps in all: give fewer trials",
                        EPD_FILM_MAX_STEPS);
    for (size_t i = 0; i < count && epd_fields_status(refresh) == EPD_OK; i++) {
        epd_fields step = epd_fields_item(&list, i);

        epd_fields_allow(&step, "ms volts");
        epd_fields_require(&step, "ms");
        double ms = epd_fields_number(&step, "ms", 0, 1e7, 0);
        double volts = epd_fields_number(&step, "volts", -100, 100, NAN);

        trials->steps[trials->step_count++] = (epd_film_step){ms / 1000, volts, isnan(volts)};
    }
    double rest_s = epd_fields_number(refresh, "rest_s", 0, 1e9, USUAL_REST_S);

    if (epd_fields_status(refresh) == EPD_OK)
        trials->steps[trials->step_count++] = (epd_film_step){rest_s, .floating = true};
}

static void read_trial(epd_film_trials *trials, const epd_fields *trial)
{
    epd_fields_allow(trial, "from temperature_c red refreshes");
    epd_fields_require(trial, "from refreshes");
    epd_film_origin *start = &trials->starts[trials->count];

    start->options.red = epd_fields_boolean(trial, "red", false);
    start->options.temperature_c = epd_fields_number(trial, "temperature_c", -100, 150, 25);
    start->l_star = NAN;
    if (json_is_number(epd_fields_get(trial, "from")))
        start->l_star = epd_fields_number(trial, "from", -50, 200, NAN);
    else
        start->options.from_white = epd_fields_choice(trial, "from", "black white", 0) == 1;

    epd_fields list = epd_fields_child(trial, "refreshes");
    size_t count = epd_fields_length(&list, SIZE_MAX);

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);
        epd_film_refresh refresh = {trials->count, trials->step_count};

        epd_fields_allow(&item, "steps rest_s l_star");
        refresh.l_star = epd_fields_number(&item, "l_star", -50, 200, NAN);
        read_steps(trials, &item);
        if (epd_fields_status(trial) != EPD_OK)
            return;
        refresh.end_step = trials->step_count;
        trials->refreshes[trials->refresh_count++] = refresh;
    }
    trials->count++;
}

epd_status epd_film_trials_read(epd_film_trials *trials, const json_t *list, epd_error *err)
{
    epd_fields top = epd_fields_of(list, "trials", err);
    size_t count = epd_fields_length(&top, EPD_FILM_MAX_STEPS);

    *trials = (epd_film_trials){0};
    EPD_TRY(epd_fields_status(&top));
    /* Each refresh has a step at least, so there are no more of them than steps. */
    trials->starts = epd_alloc(count + 1, sizeof *trials->starts, err);
    trials->refreshes = epd_alloc(EPD_FILM_MAX_STEPS, sizeof *trials->refreshes, err);
    trials->steps = epd_alloc(EPD_FILM_MAX_STEPS, sizeof *trials->steps, err);
    if (!trials->starts || !trials->refreshes || !trials->steps)
        return err->status;
    for (size_t i = 0; i < count && epd_fields_status(&top) == EPD_OK; i++) {
        epd_fields trial = epd_fields_item(&top, i);

        read_trial(trials, &trial);
    }
    return epd_fields_status(&top);
}

void epd_film_trials_free(epd_film_trials *trials)
{
    free(trials->starts);
    free(trials->refreshes);
    free(trials->steps);
}

static void begin(epd_film_pixel *pixel, const epd_film_model *model, const epd_film_origin *start)
{
    double black[3], white[3];

    epd_film_pixel_init(pixel, model, &start->options);
    if (isnan(start->l_star))
        return;
    epd_ink_lab(&pixel->sheet, &(epd_ink){.position = 0}, black);
    epd_ink_lab(&pixel->sheet, &(epd_ink){.position = 1}, white);
    pixel->ink.position =
        fmin(fmax((start->l_star - black[0]) / fmax(white[0] - black[0], 1), 0), 1);
}

void epd_film_trials_play(const epd_film_trials *trials, const epd_film_model *model,
                          double *l_stars)
{
    epd_film_pixel pixel;

    for (size_t i = 0; i < trials->refresh_count; i++) {
        const epd_film_refresh *refresh = &trials->refreshes[i];
        double lab[3];

        if (i == 0 || refresh->trial != refresh[-1].trial)
            begin(&pixel, model, &trials->starts[refresh->trial]);
        epd_film_pixel_begin_refresh(&pixel);
        for (size_t step = refresh->first_step; step < refresh->end_step; step++)
            epd_film_pixel_step(&pixel, &trials->steps[step]);
        epd_film_pixel_lab(&pixel, lab);
        l_stars[i] = lab[0];
    }
}

json_t *epd_film_trials_json(const epd_film_trials *trials, const double *values)
{
    json_t *all = json_array();

    for (size_t trial = 0, i = 0; trial < trials->count; trial++) {
        json_t *list = json_array();

        for (; i < trials->refresh_count && trials->refreshes[i].trial == trial; i++)
            list = epd_json_append(list, epd_json_number(values[i], 3));
        all = epd_json_append(all, list);
    }
    return all;
}

json_t *epd_film_predict(const epd_film_model *model, const json_t *trials, epd_error *err)
{
    epd_film_trials parsed;
    double *l_stars = NULL;
    json_t *result = NULL;

    if (epd_film_trials_read(&parsed, trials, err) == EPD_OK)
        l_stars = epd_alloc(parsed.refresh_count + 1, sizeof *l_stars, err);
    if (l_stars) {
        epd_film_trials_play(&parsed, model, l_stars);
        result = epd_film_trials_json(&parsed, l_stars);
        if (!result)
            epd_fail_memory(err);
    }
    free(l_stars);
    epd_film_trials_free(&parsed);
    return result;
}
