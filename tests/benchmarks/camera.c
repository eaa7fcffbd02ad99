/* The camera's accuracy on seeded virtual rigs, and its speed. docs/camera.md has the method.
 *
 *     benchmark_camera [FIRST_SEED [COUNT [SETTINGS]]]
 *
 * SETTINGS are more for the virtual bench, in one argument; the speed is then left out.
 *
 * Work on the camera with seeds below 1000; the default ones are held out. Exit status 1 is a miss.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/common.h"
#include "support/camera_trial.h"

#define MAX_DIFFERENCE 0.5
#define MAX_ABSOLUTE 1.0
#define MAX_READ_MS 50.0
#define TIMINGS 9

static const char *const panels[] = {
    "GDEW0102I4FC", "GDEH0213D30LT", "GDEW0213Z16",          "GDEY029T94", "GDEH0154D67",
    "GDEW0102I4FC", "SW0213E-SV01",  "WAA0213A2BNA6NXXX000", "GDEY042T81", "GDEM133T91"};

static double cpu_ms(void)
{
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static bool run_rigs(long first, long count, const char *more)
{
    camera_trial squares = {0}, worst = {0};
    long measured = 0, good = 0;

    printf("seed  panel                 place_px  difference  unscaled  absolute  worst  greys\n");
    for (long seed = first; seed < first + count; seed++) {
        const char *panel = panels[(size_t)seed % EPD_COUNT(panels)];
        char settings[400];
        camera_bench rig;
        camera_trial trial;
        epd_error err;

        epd_format(settings, sizeof settings, "seed=%ld camera_shading=30 camera_drift=2 %s", seed,
                   more);
        printf("%-5ld %-21s ", seed, panel);
        if (camera_bench_open(&rig, panel, settings, NULL, NULL, &err) == EPD_OK &&
            camera_trial_run(&rig, &trial, &err) == EPD_OK) {
            printf("%8.2f %11.2f %9.2f %9.2f %6.2f %6d\n", trial.place_px, trial.difference,
                   trial.unscaled, trial.absolute, trial.worst_absolute, trial.greys);
            measured++;
            good += trial.difference <= MAX_DIFFERENCE && trial.absolute <= MAX_ABSOLUTE;
            squares.difference += trial.difference * trial.difference;
            squares.unscaled += trial.unscaled * trial.unscaled;
            squares.absolute += trial.absolute * trial.absolute;
            worst.place_px = fmax(worst.place_px, trial.place_px);
            worst.difference = fmax(worst.difference, trial.difference);
            worst.worst_absolute = fmax(worst.worst_absolute, trial.worst_absolute);
        } else {
            printf("%s\n", err.message);
        }
        fflush(stdout);
        epd_bench_close(rig.bench, &err);
    }
    double difference = sqrt(squares.difference / (double)measured);
    double absolute = sqrt(squares.absolute / (double)measured);
    printf("simulated: %ld of %ld rigs measured, %ld within both limits; corners within %.2f px\n"
           "differences: %.2f L* rms, worst rig %.2f; against the unscaled truth %.2f\n"
           "calibrated: %.2f L* rms, worst patch %.2f\n",
           measured, count, good, worst.place_px, difference, worst.difference,
           sqrt(squares.unscaled / (double)measured), absolute, worst.worst_absolute);
    return measured == count && difference <= MAX_DIFFERENCE && absolute <= MAX_ABSOLUTE;
}

/* The regions cover nearly all of a large panel, which fills most of the frame's height. */
static epd_status time_regions(camera_bench *rig, double *ms, epd_error *err)
{
    EPD_TRY(camera_bench_open(rig, "GDEM133T91",
                              "camera_size=1920x1080 camera_rotation=0 camera_tilt=5", NULL, NULL,
                              err));
    epd_photo *photo = epd_camera_take(rig->camera, 1, err);
    epd_status status = photo ? EPD_OK : err->status;
    double start = cpu_ms();

    for (unsigned i = 0; i < TIMINGS * CAMERA_TRIAL_REGIONS && status == EPD_OK; i++) {
        epd_window region = camera_trial_region(rig->profile, i % CAMERA_TRIAL_REGIONS);
        epd_reading reading;
        status = epd_photo_read(photo, &region, &reading, err);
    }
    *ms = (cpu_ms() - start) / TIMINGS;
    epd_photo_free(photo);
    return status;
}

int main(int argc, char **argv)
{
    long count = argc > 2 ? strtol(argv[2], NULL, 10) : 50;
    bool is_met = count == 0 || run_rigs(argc > 1 ? strtol(argv[1], NULL, 10) : 5000, count,
                                         argc > 3 ? argv[3] : "");
    camera_bench rig;
    epd_error err;
    double ms = NAN;

    if (argc > 3)
        return !is_met;
    if (time_regions(&rig, &ms, &err) == EPD_OK)
        printf("64 regions from a 1080p frame: %.1f ms of CPU time\n", ms);
    else
        printf("%s\n", err.message);
    epd_bench_close(rig.bench, &err);
    return is_met && ms < MAX_READ_MS ? 0 : 1;
}
