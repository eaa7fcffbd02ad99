#include "support/camera_trial.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/calibration.h"
#include "epdlab/wave_generate.h"
#include "sim/camera/truth.h"

/* Long enough for the lamp to drift. */
#define PAUSE_S 400

epd_status camera_bench_open(camera_bench *rig, const char *panel, const char *settings,
                             const char *calibration, const epd_console *console, epd_error *err)
{
    return camera_bench_open_with(rig,
                                  (epd_bench_options){.panel = panel, .calibration = calibration},
                                  settings, console, err);
}

epd_status camera_bench_open_with(camera_bench *rig, epd_bench_options options,
                                  const char *settings, const epd_console *console, epd_error *err)
{
    char *rest = NULL;

    options.meter = "camera";
    options.sim = true;
    options.sim_settings = rig->settings;
    epd_format(rig->text, sizeof rig->text, "%s", settings);
    for (char *word = strtok_r(rig->text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        rig->settings[options.sim_setting_count++] = word;
    rig->bench = epd_bench_new(&options, console, err);
    rig->meter = rig->bench ? epd_bench_meter(rig->bench, err) : NULL;
    if (!rig->meter)
        return err->status;
    rig->camera = epd_meter_camera(rig->meter);
    rig->profile = epd_bench_profile(rig->bench, err);
    return EPD_OK;
}

epd_window camera_trial_region(const epd_profile *profile, unsigned patch)
{
    unsigned width = profile->width / 8, height = profile->height / 8;

    return (epd_window){patch % 8 * width + 3, patch / 8 * height + 3, width - 6, height - 6};
}

static epd_status show_patches(camera_bench *rig, const epd_wave *wave, unsigned bit,
                               epd_error *err)
{
    const epd_profile *profile = rig->profile;
    epd_image *image = epd_image_new(profile->width, profile->height, EPD_INK_WHITE, err);
    epd_panel *panel = image ? epd_bench_panel(rig->bench, err) : NULL;

    for (unsigned patch = 0; panel && patch < CAMERA_TRIAL_REGIONS; patch++) {
        epd_window at = camera_trial_region(profile, patch);
        if ((patch * 37 + patch / 8 * 11) >> bit & 1)
            epd_image_fill(image, (int)at.x - 3, (int)at.y - 3, at.width + 6, at.height + 6,
                           EPD_INK_BLACK);
    }
    epd_status status =
        panel ? epd_panel_show(panel, image, &(epd_show_options){.waveform = wave}, NULL, err)
              : err->status;
    epd_image_free(image);
    return status;
}

/* Black and white, and then two short pulses that each take some patches part of the way back. */
static epd_status show_greys(camera_bench *rig, epd_error *err)
{
    const epd_generate_target target = epd_profile_generate_target(rig->profile);
    epd_status status = show_patches(rig, NULL, 0, err);

    for (unsigned bit = 1; bit <= 2 && status == EPD_OK; bit++) {
        json_t *parameters = json_pack("{si}", "frames", 4 - (int)bit);
        epd_wave *pulse = epd_wave_generate("pulse", &target, parameters, NULL, err);

        status = pulse ? show_patches(rig, pulse, bit, err) : err->status;
        epd_wave_free(pulse);
        json_decref(parameters);
    }
    return status;
}

static epd_status read_patches(camera_bench *rig, double *read_pct, double *true_pct,
                               epd_error *err)
{
    EPD_TRY(epd_bench_sleep(rig->bench, PAUSE_S, err));

    epd_photo *photo = epd_camera_take(rig->camera, 1, err);
    epd_status status = photo ? EPD_OK : err->status;
    for (unsigned patch = 0; patch < CAMERA_TRIAL_REGIONS && status == EPD_OK; patch++) {
        epd_window at = camera_trial_region(rig->profile, patch);
        epd_reading reading;
        double xyz[3];

        status = epd_photo_read(photo, &at, &reading, err);
        sim_true_xyz(epd_bench_sim(rig->bench, err), at.x, at.y, at.width, at.height, xyz);
        read_pct[patch] = reading.reflectance_pct;
        true_pct[patch] = xyz[1];
    }
    epd_photo_free(photo);
    return status;
}

static double error_of(double read_pct, double true_pct)
{
    return epd_l_star_from_reflectance(read_pct) - epd_l_star_from_reflectance(true_pct);
}

/* Over every pair of patches. */
static double difference_error(const double *read_pct, const double *true_pct, double scale)
{
    double squares = 0, pairs = CAMERA_TRIAL_REGIONS * (CAMERA_TRIAL_REGIONS - 1) / 2.0;

    for (size_t a = 0; a < CAMERA_TRIAL_REGIONS; a++) {
        for (size_t b = 0; b < a; b++)
            squares += pow(error_of(read_pct[a], true_pct[a] * scale) -
                               error_of(read_pct[b], true_pct[b] * scale),
                           2);
    }
    return sqrt(squares / pairs);
}

static double place_error(const epd_sim *sim, const json_t *corners)
{
    sim_rig truth = sim_true_rig(sim);
    double worst = 0, at[4];

    for (size_t i = 0; i < 4; i++) {
        for (size_t k = 0; k < 4; k++)
            at[k] = json_number_value(json_array_get(json_array_get(corners, i), k));
        sim_point seen = sim_rig_to_frame(&truth, (sim_point){at[0], at[1]});
        worst = fmax(worst, hypot(seen.x - at[2], seen.y - at[3]) / truth.scale);
    }
    return worst;
}

/* The true reflectance of the chart's white, which is the lightest of the panel just then. */
static double true_white(camera_bench *rig, epd_sim *sim)
{
    double white = 0, xyz[3];

    for (unsigned x = 0; x + 4 <= rig->profile->width; x += 2) {
        for (unsigned y = 3; y < 9; y += 2) {
            sim_true_xyz(sim, x, y, 2, 2, xyz);
            white = fmax(white, xyz[1]);
        }
    }
    return white;
}

epd_status camera_trial_run(camera_bench *rig, camera_trial *trial, epd_error *err)
{
    double read_pct[CAMERA_TRIAL_REGIONS], true_pct[CAMERA_TRIAL_REGIONS], squares = 0;
    epd_sim *sim = epd_bench_sim(rig->bench, err);

    *trial = (camera_trial){0};
    EPD_TRY(epd_camera_set_up(rig->camera, NULL, err));
    json_t *info = epd_camera_json(rig->camera, err);
    double scale =
        json_number_value(json_object_get(info, "assumed_white_pct")) / true_white(rig, sim);
    trial->place_px = place_error(sim, json_object_get(info, "corners"));
    json_decref(info);

    EPD_TRY(show_greys(rig, err));
    EPD_TRY(read_patches(rig, read_pct, true_pct, err));
    for (size_t i = 0; i < CAMERA_TRIAL_REGIONS; i++)
        trial->greys += true_pct[i] * scale > 6 && true_pct[i] * scale < 28;
    trial->difference = difference_error(read_pct, true_pct, scale);
    trial->unscaled = difference_error(read_pct, true_pct, 1);

    EPD_TRY(epd_meter_calibrate(rig->meter, NULL, err));
    EPD_TRY(read_patches(rig, read_pct, true_pct, err));
    for (size_t i = 0; i < CAMERA_TRIAL_REGIONS; i++) {
        double error = error_of(read_pct[i], true_pct[i]);
        squares += error * error;
        trial->worst_absolute = fmax(trial->worst_absolute, fabs(error));
    }
    trial->absolute = sqrt(squares / CAMERA_TRIAL_REGIONS);
    return EPD_OK;
}
