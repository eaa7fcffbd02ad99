#include "support/defect_trial.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/script.h"
#include "sim/bench.h"
#include "sim/camera/truth.h"
#include "support/camera_trial.h"

#define MAX_REFRESHES 3
#define MAX_BLOTCH_L_STAR 2.5
#define MAX_CLUSTER_PIXELS 3

static double number_of(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static double distance(const json_t *listed, const sim_area *area)
{
    return hypot(
        number_of(listed, "x") + number_of(listed, "width") / 2 - area->x - area->width / 2.0,
        number_of(listed, "y") + number_of(listed, "height") / 2 - area->y - area->height / 2.0);
}

/* A line must be in its very row or column. */
static bool matches(const json_t *listed, const sim_defect *defect)
{
    const char *kind = defect->kind == SIM_FAULT_DEAD_LINE     ? "line"
                       : defect->kind == SIM_FAULT_DEAD_PIXELS ? "cluster"
                                                               : "blotch";
    double reach = defect->kind == SIM_FAULT_DEAD_LINE     ? 0
                   : defect->kind == SIM_FAULT_DEAD_PIXELS ? 1
                                                           : defect->diameter / 4;

    return !strcmp(text_of(listed, "kind"), kind) &&
           !strcmp(text_of(listed, "on"), defect->is_white ? "black" : "white") &&
           distance(listed, &defect->area) <= reach;
}

static double size_error(const json_t *listed, const sim_defect *defect)
{
    if (defect->kind == SIM_FAULT_BLOTCH)
        return number_of(listed, "l_star") - defect->l_star;
    if (defect->kind == SIM_FAULT_DEAD_PIXELS)
        return number_of(listed, "pixels") - defect->area.width * defect->area.height;
    return number_of(listed, "lines") - 1;
}

static bool is_over_limit(const json_t *listed)
{
    return number_of(listed, "lines") > 0 || number_of(listed, "pixels") > MAX_CLUSTER_PIXELS ||
           number_of(listed, "l_star") > MAX_BLOTCH_L_STAR;
}

static void compare(const json_t *list, const sim_defects *truth, defect_trial *trial)
{
    bool is_found[EPD_COUNT(truth->list)] = {0};

    trial->true_count = (int)truth->count;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *listed = json_array_get(list, i);
        size_t k = 0;

        if (!is_over_limit(listed))
            continue;
        while (k < truth->count && (is_found[k] || !matches(listed, &truth->list[k])))
            k++;
        if (k == truth->count) {
            trial->false_count++;
            continue;
        }
        is_found[k] = true;
        trial->found++;
        trial->place_px = fmax(trial->place_px, distance(listed, &truth->list[k].area));
        trial->size_error = size_error(listed, &truth->list[k]);
    }
}

/* A refresh at 0 V, by which one controller learns the old picture, does not drive the ink. */
static void count_refresh(void *user, const epd_film_drive *drive)
{
    bool drives = false;

    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        for (size_t i = 0; i < drive->step_count[row]; i++)
            drives |= drive->steps[row][i].volts != 0;
    }
    ((defect_trial *)user)->all_refreshes += drives;
}

/* The script prints only when the step `defects` has ended. */
static void note_verdict(void *user, const char *text, size_t length)
{
    defect_trial *trial = user;

    (void)text, (void)length;
    trial->refreshes = trial->all_refreshes;
}

epd_status defect_trial_run(const epd_bench_options *options, const char *settings,
                            const char *folder, defect_trial *trial, epd_error *err)
{
    json_t *result = NULL;
    camera_bench rig;
    epd_error ignored;
    epd_status status = camera_bench_open_with(&rig, *options, settings, NULL, err);

    *trial = (defect_trial){0};
    if (status == EPD_OK) {
        epd_bench_sim(rig.bench, err)->module.listener =
            (sim_listener){.drive = count_refresh, .user = trial};
        status = epd_script_run(rig.bench, TEST_SOURCE_DIR "/tests/support/defect_trial.lua",
                                &(epd_script_options){.out = folder}, &result,
                                &(epd_console){.user = trial, .print = note_verdict}, err);
    }
    if (status == EPD_OK) {
        const sim_defects truth = sim_true_defects(epd_bench_sim(rig.bench, err));
        const json_t *values = json_object_get(result, "values");

        epd_format(trial->outcome, sizeof trial->outcome, "%s", text_of(result, "outcome"));
        epd_format(trial->reason, sizeof trial->reason, "%s", text_of(result, "reason"));
        trial->blotch_l_star = number_of(values, "blotch_l_star");
        trial->cluster_pixels = number_of(values, "cluster_pixels");
        compare(json_object_get(result, "defects"), &truth, trial);
    }
    json_decref(result);
    epd_bench_close(rig.bench, &ignored);
    return status;
}

bool defect_trial_is_right(const defect_trial *trial)
{
    return !strcmp(trial->outcome, trial->true_count ? "FAIL" : "PASS") &&
           trial->found == trial->true_count && trial->false_count == 0 && trial->refreshes > 0 &&
           trial->refreshes <= MAX_REFRESHES;
}
