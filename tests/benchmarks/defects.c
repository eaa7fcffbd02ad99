/* The station's plan `incoming` on seeded virtual panels, each with a film and a rig of its own.
 * docs/defects.md has the method.
 *
 *     benchmark_defects FOLDER [FIRST_SEED [COUNT [SETTINGS [PANEL]]]]
 *
 * FOLDER gets the pictures. SETTINGS are more for the virtual bench, in one argument.
 *
 * Work on the search with seeds below 1000; the default ones are held out. Exit status 1 is a miss.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/script.h"
#include "support/defect_trial.h"

/* Their number has no factor in common with that of the kinds, so each gets every kind. */
static const char *const panels[] = {
    "GDEW0102I4FC", "GDEH0213D30LT", "GDEW0213Z16", "GDEY029T94",           "GDEH0154D67",
    "GDEW0102I4FC", "SW0213E-SV01",  "GDEY042T81",  "WAA0213A2BNA6NXXX000", "GDEH0154Z90",
    "GDEW029T5",    "GDEW042Z15",    "GDEY075T7"};

typedef struct {
    const char *name, *settings;
    int count, right;
    double place_px, size_error;
} kind;

static void count_trial(kind *of, const defect_trial *trial)
{
    of->count++;
    of->right += defect_trial_is_right(trial);
    of->place_px = fmax(of->place_px, trial->place_px);
    if (fabs(trial->size_error) > fabs(of->size_error))
        of->size_error = trial->size_error;
}

/* Writes FOLDER/true.film. */
static epd_status draw_film(const char *panel, long seed, const char *folder, epd_error *err)
{
    epd_bench *bench = epd_bench_new(&(epd_bench_options){.panel = panel, .sim = true}, NULL, err);
    char argument[32];
    const epd_script_options options = {(const char *[]){argument}, 1, folder, EPD_FILE_REPLACE};
    epd_error ignored;

    if (!bench)
        return err->status;
    epd_format(argument, sizeof argument, "seed=%ld", seed);
    epd_status status = epd_script_run(bench, TEST_SOURCE_DIR "/tests/benchmarks/film_draw.lua",
                                       &options, NULL, NULL, err);
    epd_bench_close(bench, &ignored);
    return status;
}

int main(int argc, char **argv)
{
    kind kinds[] = {
        {"good", ""},
        {"good, dusty", "camera_dust=6"},
        {"dead line", "fault=dead-line"},
        {"2 x 2 pixels", "fault=dead-pixels cluster_px=2"},
        {"faintest blotch", "fault=blotch blotch_px=12 blotch_l_star=4"},
        {"good, shaded", "camera_shading=30 camera_tilt=25 camera_drift=2"},
        {"line, shaded", "fault=dead-line camera_shading=30 camera_tilt=25"},
        {"any cluster", "fault=dead-pixels"},
        {"any blotch", "fault=blotch"},
        {"broad blotch", "fault=blotch blotch_px=30 blotch_l_star=4"},
    };
    long first = argc > 2 ? strtol(argv[2], NULL, 10) : 5000;
    long count = argc > 3 ? strtol(argv[3], NULL, 10) : 200;
    int right = 0, rejects = 0, escapes = 0, unjudged = 0, refreshes = 0, all_refreshes = 0;
    double good_l_star = 0;

    if (argc < 2 || first < 0) {
        puts("usage: benchmark_defects FOLDER [FIRST_SEED [COUNT [SETTINGS [PANEL]]]]");
        return 2;
    }
    printf("seed  panel                 kind             outcome  place_px  size_error\n");
    for (long seed = first; seed < first + count; seed++) {
        const char *panel = argc > 5 ? argv[5] : panels[(size_t)seed % EPD_COUNT(panels)];
        kind *of = &kinds[(size_t)seed % EPD_COUNT(kinds)];
        char settings[400], film[EPD_PATH_SIZE];
        const epd_bench_options options = {.panel = panel, .sim_film = film};
        defect_trial trial;
        epd_error err;

        epd_format(settings, sizeof settings, "seed=%ld %s %s", seed, of->settings,
                   argc > 4 ? argv[4] : "");
        epd_format(film, sizeof film, "%s/true.film", argv[1]);
        if (draw_film(panel, seed, argv[1], &err) != EPD_OK ||
            defect_trial_run(&options, settings, argv[1], &trial, &err) != EPD_OK) {
            printf("%ld: %s\n", seed, err.message);
            return 2;
        }
        bool is_right = defect_trial_is_right(&trial);
        printf("%-5ld %-21s %-16s %-7s %9.1f %11.2f  %s%s\n", seed, panel, of->name, trial.outcome,
               trial.place_px, trial.size_error, is_right ? "" : "MISS ",
               is_right ? "" : trial.reason);
        fflush(stdout);
        count_trial(of, &trial);
        right += is_right;
        rejects += !trial.true_count && !strcmp(trial.outcome, "FAIL");
        escapes += trial.true_count && !strcmp(trial.outcome, "PASS");
        unjudged += !strcmp(trial.outcome, "ERROR");
        refreshes = EPD_MAX(refreshes, trial.refreshes);
        all_refreshes = EPD_MAX(all_refreshes, trial.all_refreshes);
        good_l_star = fmax(good_l_star, trial.true_count ? 0 : trial.blotch_l_star);
    }
    for (const kind *of = kinds; of < kinds + EPD_COUNT(kinds); of++)
        printf("%-16s %d of %d right; at worst %.1f px out of place, and %+.2f in size\n", of->name,
               of->right, of->count, of->place_px, of->size_error);
    printf("simulated: %d of %ld right; %d false rejects, %d faulty passed, %d unjudged\n"
           "refreshes: %d to the verdict on defects, %d in the whole plan\n"
           "the worst blotch on a good panel: %.2f L*\n",
           right, count, rejects, escapes, unjudged, refreshes, all_refreshes, good_l_star);
    return right != count;
}
