/* The camera as a meter: checked pictures of the panel, their scale, and the tiles. */
#include "measure/meter/meter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/camera/fit.h"
#include "measure/camera/photo.h"

#define USUAL_WHITE_PCT 35
#define GRID 20       /* boxes each way, in which a picture is checked */
#define MAX_WHITE 1.4 /* times the chart's */
#define MAX_SPOT_L_STAR 3.0
#define CARD_GRID 12
#define UNSTEADY_FRAMES 8

double epd_camera_assumed_white(const epd_camera *camera)
{
    const epd_profile *profile = camera->bench.profile;
    const double known[] = {profile->white_reflectance_pct.typical,
                            epd_reflectance_from_l_star(profile->white_l_star.typical)};

    return known[0] > 0 ? known[0] : known[1] > 0 ? known[1] : USUAL_WHITE_PCT;
}

static epd_window whole_of(const epd_view *view)
{
    return (epd_window){0, 0, view->width, view->height};
}

static epd_window middle_of(const epd_view *view)
{
    unsigned side = EPD_MIN(view->width, view->height) / 4;

    return (epd_window){(view->width - side) / 2, (view->height - side) / 2, side, side};
}

/* A small square in one of so many cells each way. */
static epd_window box_of(const epd_window *region, unsigned cells, unsigned place, unsigned side)
{
    return (epd_window){
        region->x + (region->width - side) * (2 * (place % cells) + 1) / (2 * cells),
        region->y + (region->height - side) * (2 * (place / cells) + 1) / (2 * cells), side, side};
}

static epd_status need_rig(epd_camera *camera, epd_error *err)
{
    const epd_profile *profile = camera->bench.profile;
    bool holds = camera->is_ready;

    if (camera->postponed.status != EPD_OK) {
        *err = camera->postponed;
        return err->status;
    }
    if (!holds)
        EPD_TRY(epd_camera_holds(camera, &holds, err));
    if (holds)
        return EPD_OK;
    if (camera->bench.glass(camera->bench.user).has_refreshed)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the camera has not found the panel, and its chart would replace the "
                        "picture: set it up before showing that");
    EPD_TRY(epd_camera_set_up(camera, NULL, err));
    epd_console_notice(camera->bench.console,
                       "the camera had to show its chart first, so it reads a panel that was then "
                       "cleared to white");
    epd_image *white = epd_image_new(profile->width, profile->height, EPD_INK_WHITE, err);
    epd_status status = white ? epd_camera_show(camera, white, NULL, err) : err->status;
    epd_image_free(white);
    return status;
}

/* Pictures of the panel */

static epd_status check_brightness(const epd_photo *photo, double white, epd_error *err)
{
    const epd_window all = whole_of(&photo->view);
    unsigned bright = 0;
    epd_window at = {0};
    double xyz[3];

    for (unsigned i = 0; i < GRID * GRID; i++) {
        epd_window box = box_of(&all, GRID, i, 4);
        if (epd_photo_mean(photo, &box, xyz) > 0.5 || xyz[1] > MAX_WHITE * white) {
            bright++;
            at = box;
        }
    }
    if (bright > GRID * GRID / 3)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "clipping: the panel is much brighter than the chart's white: check the "
                        "lamp, or set the camera up with the whitest waveform");
    return bright ? epd_camera_fail_glare((epd_point){at.x, at.y}, err) : EPD_OK;
}

static epd_status set_scale(epd_camera *camera, epd_photo *photo, epd_error *err)
{
    const epd_rig *rig = camera->rig;
    const epd_calibration *tiles = NULL;

    EPD_TRY(epd_meter_calibration_in_force(camera->meter, &tiles, err));
    photo->is_relative = !tiles;
    for (int i = 0; i < 3; i++) {
        photo->dark[i] = tiles ? tiles->dark[i] : 0;
        photo->gain[i] = tiles ? tiles->tile[i] / (tiles->white[i] - tiles->dark[i])
                               : epd_camera_assumed_white(camera) / rig->white;
    }
    photo->white_pct = photo->gain[1] * (rig->white - photo->dark[1]);
    return EPD_OK;
}

static bool shows_one_ink(const epd_camera *camera)
{
    const epd_image *shown = camera->bench.glass(camera->bench.user).shown;

    if (!shown)
        return false;
    const uint8_t *inks = epd_image_pixels(shown);
    size_t count = (size_t)epd_image_width(shown) * epd_image_height(shown);
    return memcmp(inks, inks + 1, count - 1) == 0;
}

/* A rig from an earlier run may be of another panel, whose blotch looks like glare. Only the chart
 * tells them apart, so the next run must show it. */
static epd_status check_glare(epd_camera *camera, const epd_shot *shot, const epd_image *shown,
                              epd_error *err)
{
    size_t cell_count = camera->rig->cell_count;
    epd_error why;

    if (epd_rig_check_glare(camera->rig, shot, shown, err) == EPD_OK)
        return EPD_OK;
    camera->rig->cell_count = 0;
    (void)epd_camera_save_rig(camera, &why);
    camera->rig->cell_count = cell_count;
    if (camera->rig->is_loaded)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "glare: part of the panel is lighter than at the last run's set-up: shade "
                        "it from lamps and windows, or if it is another panel, start again");
    return err->status;
}

static epd_status fill_photo(epd_camera *camera, unsigned frames, epd_photo *photo, epd_error *err)
{
    const epd_glass_state glass = camera->bench.glass(camera->bench.user);
    const epd_rig *rig = camera->rig;

    EPD_TRY(epd_camera_grab(camera, rig->reference.exposure_ms, frames, &photo->shot.frame, err));
    EPD_TRY(epd_watch_check(rig, &photo->shot, err));
    EPD_TRY(check_brightness(photo, rig->white, err));
    if (glass.is_clean)
        EPD_TRY(check_glare(camera, &photo->shot, glass.shown, err));
    camera->lamp = photo->shot.lamp;
    return set_scale(camera, photo, err);
}

epd_photo *epd_camera_take(epd_camera *camera, unsigned frames, epd_error *err)
{
    if (frames < 1 || frames > EPD_CAMERA_MAX_FRAMES) {
        epd_error_set(err, EPD_ERR_INPUT, "a photo cannot have %u frames: use 1 to %d", frames,
                      EPD_CAMERA_MAX_FRAMES);
        return NULL;
    }
    epd_photo *photo = need_rig(camera, err) == EPD_OK ? epd_photo_new(camera->rig, err) : NULL;
    if (!photo || fill_photo(camera, frames, photo, err) == EPD_OK)
        return photo;
    epd_photo_free(photo);
    return NULL;
}

static double median_l_star(const epd_photo *photo, const epd_window *region)
{
    double values[CARD_GRID * CARD_GRID], xyz[3];

    for (unsigned i = 0; i < EPD_COUNT(values); i++) {
        epd_window box = box_of(region, CARD_GRID, i, 2);
        epd_photo_mean(photo, &box, xyz);
        values[i] = xyz[1];
    }
    return epd_l_star_from_reflectance(epd_quantile(values, EPD_COUNT(values), 0.5));
}

/* Glare that has come since the set-up, and is too weak to outshine white. */
static epd_status check_spot(const epd_photo *photo, epd_error *err)
{
    const epd_window middle = middle_of(&photo->view);
    const epd_window all = whole_of(&photo->view);
    double excess = median_l_star(photo, &middle) - median_l_star(photo, &all);

    if (excess > MAX_SPOT_L_STAR)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "glare: the middle of a plain picture is %.0f L* lighter than the rest: "
                        "move the lamp, or look for a blotch on the panel",
                        excess);
    return EPD_OK;
}

static epd_status read_panel(void *state, double xyz[3], epd_error *err)
{
    epd_photo *photo = epd_camera_take(state, 1, err);
    epd_reading reading;

    if (!photo)
        return err->status;
    epd_window middle = middle_of(&photo->view);
    epd_status status = epd_photo_read(photo, &middle, &reading, err);
    if (status == EPD_OK && shows_one_ink(state))
        status = check_spot(photo, err);
    memcpy(xyz, reading.xyz, sizeof reading.xyz);
    epd_photo_free(photo);
    return status;
}

/* Tiles and cards */

/* A card may cover what the lamp is followed by. The lamp is then taken to be as it last was, which
 * is safe only with a camera whose exposure is known to be locked. */
static epd_status follow_lamp_beside(const epd_camera *camera, epd_shot *shot, epd_error *err)
{
    EPD_TRY(epd_watch_check_size(camera->rig, &shot->frame, err));
    if (epd_watch_lamp_holds(camera->rig, shot))
        return EPD_OK;
    if (!camera->source->is_locked)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "exposure: the surroundings look different with the tile or card: lock the "
                        "camera's exposure, and cover only the panel");
    shot->lamp = camera->lamp;
    shot->stray = 0;
    return EPD_OK;
}

/* A tile can be much brighter than the panel. It is exposed to come out like the panel's white,
 * where the tone curve is known best, unless that would let flicker in. */
static epd_status expose_target(epd_camera *camera, epd_photo *photo, const epd_window *region,
                                epd_error *err)
{
    const epd_reference *reference = &camera->rig->reference;
    double ms = reference->exposure_ms, period_ms = reference->period_ms, xyz[3];

    for (int step = 0; step < 8; step++) {
        EPD_TRY(epd_camera_grab(camera, ms, ms < 0.99 * period_ms ? UNSTEADY_FRAMES : 1,
                                &photo->shot.frame, err));
        double share = ms > 0 ? camera->source->exposure_ms / reference->exposure_ms : 1;
        epd_shot_prepare(&photo->shot, &reference->tone, share);
        EPD_TRY(follow_lamp_beside(camera, &photo->shot, err));

        bool is_clipped = epd_photo_mean(photo, region, xyz) > 0.001;
        double next_ms = ms * (is_clipped ? 0.4 : camera->rig->white / fmax(xyz[1] * share, 1e-9));
        if (!is_clipped || ms > 1.5 * period_ms)
            next_ms = fmax(next_ms, period_ms);
        next_ms = ms > 0 ? epd_camera_steady_exposure(camera, period_ms, next_ms) : 0;
        if (!is_clipped && next_ms >= 0.75 * ms)
            return EPD_OK;
        if (next_ms >= ms)
            break;
        ms = next_ms;
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "clipping: the tile or card is too bright for the camera: use a grey one");
}

static epd_status read_target(void *state, double xyz[3], epd_error *err)
{
    epd_camera *camera = state;
    epd_photo *photo = epd_photo_new(camera->rig, err);

    if (!photo)
        return err->status;
    epd_window middle = middle_of(&photo->view);
    epd_status status = expose_target(camera, photo, &middle, err);
    if (status == EPD_OK)
        epd_photo_mean(photo, &middle, xyz);
    epd_photo_free(photo);
    return status;
}

static void sample_card(const epd_photo *photo, unsigned place, epd_light_sample *sample)
{
    const epd_window all = whole_of(&photo->view), box = box_of(&all, CARD_GRID, place, 6);
    double rgb[3];

    *sample = (epd_light_sample){epd_view_project(&photo->view, box.x + 3, box.y + 3)};
    for (unsigned j = 0; j < 12; j++) {
        for (unsigned i = 0; i < 12; i++) {
            epd_shot_light(
                &photo->shot,
                epd_view_project(&photo->view, box.x + (i + 0.5) / 2, box.y + (j + 0.5) / 2), rgb);
            for (int k = 0; k < 3; k++)
                sample->rgb[k] += rgb[k] / 144;
        }
    }
}

static epd_status fit_card(epd_camera *camera, epd_photo *photo, epd_error *err)
{
    const epd_view *view = &photo->view;
    epd_light_sample samples[CARD_GRID * CARD_GRID];
    epd_shading card;
    unsigned uneven = 0;
    double rgb[3];

    EPD_TRY(expose_target(camera, photo, &(epd_window){0, 0, view->width, view->height}, err));
    for (unsigned i = 0; i < EPD_COUNT(samples); i++)
        sample_card(photo, i, &samples[i]);
    bool fits = epd_shading_fit(&card, view, samples, EPD_COUNT(samples), 4);
    for (unsigned i = 0; fits && i < EPD_COUNT(samples); i++) {
        epd_shading_at(&card, samples[i].at, rgb);
        uneven += fabs(samples[i].rgb[EPD_GREEN] / rgb[EPD_GREEN] - 1) > 0.05 ||
                  rgb[EPD_GREEN] < 0.2 * camera->rig->white;
    }
    if (!fits || uneven > EPD_COUNT(samples) / 30)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the card is not plain and light: lay a clean, matt one flat over the "
                        "whole panel");
    camera->rig->reference.card = card;
    camera->rig->reference.has_card = true;
    return epd_camera_save_rig(camera, err);
}

/* Two tiles fix the ends of the scale, and say nothing of what lies between. */
static epd_status prepare(void *state, epd_error *err)
{
    epd_camera *camera = state;

    EPD_TRY(epd_camera_set_up(camera, NULL, err));
    if (camera->rig->reference.tone_source == EPD_TONE_ASSUMED)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the camera's tone curve is only assumed, so it cannot be calibrated: lay "
                        "a grey scale in view, and give it to camera:set_up as `tiles`");
    return EPD_OK;
}

epd_status epd_camera_use_card(epd_camera *camera, epd_error *err)
{
    EPD_TRY(epd_camera_set_up(camera, NULL, err));
    EPD_TRY(epd_meter_aim_at_card(camera->meter, err));

    epd_photo *photo = epd_photo_new(camera->rig, err);
    epd_status status = photo ? fit_card(camera, photo, err) : err->status;
    epd_photo_free(photo);
    return epd_meter_return_to_panel(camera->meter, status, err);
}

static epd_status note_calibration(void *state, const epd_calibration *made, epd_error *err)
{
    epd_camera *camera = state;

    camera->rig->reference.tile_light = made->white[1];
    return epd_camera_save_rig(camera, err);
}

static bool fits_calibration(const void *state, const epd_calibration *calibration)
{
    const epd_rig *rig = ((const epd_camera *)state)->rig;

    return rig && fabs(rig->reference.tile_light / calibration->white[1] - 1) < 1e-9;
}

static void close_camera(void *state)
{
    epd_camera *camera = state;

    epd_source_close(camera->source);
    free(camera->rig);
    free(camera);
}

static const epd_imager_ops imager = {read_panel, prepare, note_calibration, fits_calibration};
static const epd_meter_ops ops = {
    .read = read_target, .close = close_camera, .is_relative = true, .imager = &imager};

epd_meter *epd_meter_open_camera(const char *name, epd_source *source,
                                 const epd_camera_bench *bench, epd_error *err)
{
    epd_camera *camera = epd_alloc(1, sizeof *camera, err);

    if (!camera) {
        epd_source_close(source);
        return NULL;
    }
    camera->bench = *bench;
    camera->source = source;

    epd_meter *meter = epd_meter_new(name, &ops, camera, err);
    if (meter)
        camera->meter = meter;
    return meter;
}

epd_camera *epd_meter_camera(epd_meter *meter)
{
    return meter ? epd_meter_state(meter, &ops) : NULL;
}
