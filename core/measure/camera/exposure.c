/* The exposure, and the tone curve from a series of exposures or from known tiles. */
#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/camera/fit.h"

/* Leaves room for ink that is whiter than the chart's, and for the lamp. */
#define WHITE_CODE 208.0
#define MAX_CELLS 160
#define MAX_SURFACES (MAX_CELLS + 240)
#define MAX_STEPS 7
/* As rms shares of the light. */
#define CLEAN_ERROR 0.003
#define MAX_FLICKER 0.0045 /* in exposures that are too short to cancel it */
#define MAX_ERROR 0.025
#define MAX_TILE_ERROR 0.05

typedef struct {
    epd_point cells[MAX_CELLS][4];
    size_t cell_count, count; /* the other surfaces are patches */
    double codes[MAX_SURFACES * MAX_STEPS];
} surfaces;

static void choose_cells(surfaces *list, const epd_chart *chart, const epd_view *view)
{
    /* An odd stride meets both colours. */
    int count = chart->columns * chart->rows, stride = (count / MAX_CELLS + 1) | 1;

    for (int i = 0; i < count; i += stride) {
        int column = i % chart->columns, row = i / chart->columns;
        bool is_usable = !epd_chart_has_dot(chart, column, row);

        for (int k = 0; k < 4; k++) {
            epd_point at =
                epd_chart_place(chart, column + (k & 1 ? 0.4 : 0.6), row + (k & 2 ? 0.4 : 0.6));
            list->cells[list->cell_count][k] = at = epd_view_project(view, at.x, at.y);
            is_usable &= epd_view_sees(view, at);
        }
        list->cell_count += is_usable;
    }
}

/* Round the four places, which span the middle fifth of the cell. Only the middle codes count: the
 * mean of a cell and a dead line across it would not follow the tone curve. */
static double cell_code(const epd_camera_frame *frame, const epd_point p[4])
{
    enum {
        SIDE = 9,
        COUNT = SIDE * SIDE
    };
    double codes[COUNT];

    for (int i = 0; i < COUNT; i++) {
        int across = i % SIDE, down = i / SIDE;
        double u = 0.3 * across - 0.7, v = 0.3 * down - 0.7;
        epd_point at = {p[0].x + u * (p[1].x - p[0].x) + v * (p[2].x - p[0].x),
                        p[0].y + u * (p[1].y - p[0].y) + v * (p[2].y - p[0].y)};
        codes[i] = epd_frame_code(frame, at, EPD_GREEN);
    }
    return epd_middle_mean(codes, COUNT);
}

/* Of the brightest channel of the brighter white cells. Glare on a few does not count. */
static double white_code(const surfaces *list, const epd_camera_frame *frame)
{
    double codes[MAX_CELLS] = {0};

    for (size_t i = 0; i < list->cell_count; i++) {
        for (int channel = 0; channel < 3; channel++) {
            double sum = 0;
            for (int k = 0; k < 4; k++)
                sum += epd_frame_code(frame, list->cells[i][k], channel) / 4;
            codes[i] = fmax(codes[i], sum);
        }
    }
    return epd_quantile(codes, list->cell_count, 0.92);
}

double epd_camera_steady_exposure(const epd_camera *camera, double period_ms, double exposure_ms)
{
    const epd_source *source = camera->source;

    exposure_ms = fmax(source->min_exposure_ms, fmin(source->max_exposure_ms, exposure_ms));
    return period_ms > 0 && exposure_ms > period_ms * 0.99
               ? floor(exposure_ms / period_ms + 0.02) * period_ms
               : exposure_ms;
}

static epd_status fail_unlocked(epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "exposure: the picture does not follow the exposure time, so the camera still "
                    "sets it or its gain by itself: turn that off, or use another camera");
}

/* The time at which white would have WHITE_CODE, roughly. */
static epd_status find_exposure(epd_camera *camera, const surfaces *list, epd_camera_frame *frame,
                                double *ms, epd_error *err)
{
    for (int step = 0;; step++) {
        double code = white_code(list, frame), now_ms = camera->source->exposure_ms;
        double factor = code > EPD_CLIPPED_CODE - 4 ? 0.4 : pow(WHITE_CODE / fmax(code, 20), 2.2);

        *ms = epd_camera_steady_exposure(camera, 0, now_ms * factor);
        if (fabs(*ms / now_ms - 1) < 0.2 || step == 6)
            return EPD_OK;
        EPD_TRY(epd_camera_grab(camera, *ms, 1, frame, err));
    }
}

typedef struct {
    double period_ms, error;
    epd_tone tone;
} series;

/* From darker than `ms` to where black has become as bright as white was. */
static size_t plan_series(const epd_camera *camera, double period_ms, double ms, double *times)
{
    static const double factors[] = {0.3, 0.65, 1, 1.5, 2.5, 4.5};
    static const double of_the_longest[] = {0.06, 0.12, 0.25, 0.42, 0.67, 1};
    double longest = camera->source->max_exposure_ms;
    size_t count = 0;

    for (size_t i = 0; i < EPD_COUNT(factors); i++) {
        double wanted = 2.5 * ms > longest ? of_the_longest[i] * longest : factors[i] * ms;
        double least = count ? times[count - 1] + period_ms : period_ms;
        double time = epd_camera_steady_exposure(camera, period_ms, fmax(wanted, least));

        if (count == 0 || time > 1.05 * times[count - 1])
            times[count++] = time;
    }
    return count;
}

static epd_status take_series(epd_camera *camera, const epd_rig *rig, surfaces *list, double ms,
                              epd_camera_frame *frame, series *made, epd_error *err)
{
    const epd_reference *reference = &rig->reference;
    double times[MAX_STEPS] = {0}, sums[MAX_STEPS] = {0};
    size_t steps = plan_series(camera, made->period_ms, ms, times);
    size_t patches = list->count - list->cell_count;

    made->error = INFINITY;
    if (steps < 3)
        return EPD_OK;
    for (size_t step = 0; step < steps; step++) {
        EPD_TRY(epd_camera_grab(camera, times[step], 1, frame, err));
        times[step] = camera->source->exposure_ms;
        for (size_t i = 0; i < list->cell_count; i++)
            sums[step] += list->codes[i * steps + step] = cell_code(frame, list->cells[i]);
        for (size_t i = 0; i < patches; i++)
            list->codes[(list->cell_count + i) * steps + step] = epd_patch_code(
                frame, reference->patches[i * reference->patch_count / patches].at, NULL);
    }
    if (!(sums[steps - 1] > sums[0] * pow(times[steps - 1] / times[0], 0.12)))
        return fail_unlocked(err);
    double error = epd_tone_fit(&made->tone, list->codes, list->count, times, steps);
    made->error = isnan(error) ? (double)INFINITY : error;
    return EPD_OK;
}

/* Mains flicker cancels over its period, which is not known. The series that fits best has it. */
static epd_status take_best_series(epd_camera *camera, const epd_rig *rig, surfaces *list,
                                   double ms, epd_camera_frame *frame, series *best, epd_error *err)
{
    static const double periods_ms[] = {10, 25.0 / 3, 0};

    best->error = INFINITY;
    for (size_t i = 0; i < EPD_COUNT(periods_ms) && best->error > CLEAN_ERROR; i++) {
        series made = {periods_ms[i]};

        if (ms * 1.15 < made.period_ms || (made.period_ms == 0 && best->error < 3 * CLEAN_ERROR))
            continue;
        EPD_TRY(take_series(camera, rig, list, ms, frame, &made, err));
        if (made.error < best->error)
            *best = made;
    }
    if (best->error <= (ms * 1.15 < 10 && best->period_ms == 0 ? MAX_FLICKER : MAX_ERROR))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE, "exposure: frames at several exposure times disagree: %s",
                    ms < 10 ? "the lamp may flicker, so dim it until 10 ms do not clip, or run it "
                              "on direct current"
                            : "use a steady lamp, and turn off the camera's automatic gain and "
                              "contrast");
}

static epd_status tile_code(const epd_camera_frame *frame, const epd_window *area, size_t place,
                            double *code, epd_error *err)
{
    if (!area->width || !area->height || area->x > frame->width || area->y > frame->height ||
        area->width > frame->width - area->x || area->height > frame->height - area->y)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "tile %zu is empty or off the frame: keep within %u x %u", place,
                        frame->width, frame->height);
    *code = 0;
    for (unsigned y = area->y; y < area->y + area->height; y++) {
        for (unsigned x = area->x; x < area->x + area->width; x++)
            *code += epd_frame_at(frame, x, y)[EPD_GREEN] / 257.0 / area->width / area->height;
    }
    return EPD_OK;
}

static epd_status tone_from_tiles(const epd_camera_options *options, const epd_camera_frame *frame,
                                  epd_tone *tone, epd_error *err)
{
    double codes[EPD_CAMERA_MAX_TILES], amounts[EPD_CAMERA_MAX_TILES];
    size_t usable = 0;

    for (size_t i = 0; i < EPD_MIN(options->tile_count, EPD_CAMERA_MAX_TILES); i++) {
        EPD_TRY(tile_code(frame, &options->tiles[i].area, i + 1, &codes[usable], err));
        amounts[usable] = options->tiles[i].reflectance_pct;
        usable += codes[usable] > 8 && codes[usable] < EPD_CLIPPED_CODE - 6;
    }
    if (usable < 3)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "only %zu tiles are neither clipped nor black: a tone curve needs 3",
                        usable);
    if (!(epd_tone_fit(tone, codes, 1, amounts, usable) < MAX_TILE_ERROR))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "no tone curve fits the tiles: check their places and their reflectances");
    return EPD_OK;
}

static epd_status expose_by_series(epd_camera *camera, surfaces *list, epd_rig *rig,
                                   epd_camera_frame *frame, epd_error *err)
{
    epd_reference *reference = &rig->reference;
    series best = {0};
    double ms = 0;

    EPD_TRY(find_exposure(camera, list, frame, &ms, err));
    double code = white_code(list, frame), code_ms = camera->source->exposure_ms;
    if (code > EPD_CLIPPED_CODE - 4)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "clipping: white is too bright even at %g ms: dim the lamp, or lower the "
                        "camera's gain",
                        code_ms);
    epd_watch_choose_patches(rig, frame);
    list->count = list->cell_count + EPD_MIN(reference->patch_count, MAX_SURFACES - MAX_CELLS);
    EPD_TRY(take_best_series(camera, rig, list, ms, frame, &best, err));
    reference->tone = best.tone;
    reference->tone_source = EPD_TONE_EXPOSURES;
    reference->period_ms = best.period_ms;

    ms = code_ms * epd_tone_light(&best.tone, WHITE_CODE) / epd_tone_light(&best.tone, code);
    ms = epd_camera_steady_exposure(camera, best.period_ms, fmax(ms * 1.05, best.period_ms));
    EPD_TRY(epd_camera_grab(camera, ms, 2, frame, err));
    reference->exposure_ms = camera->source->exposure_ms;
    return EPD_OK;
}

epd_status epd_camera_expose(epd_camera *camera, const epd_chart *chart,
                             const epd_camera_options *options, epd_rig *rig,
                             epd_camera_frame *frame, epd_error *err)
{
    if (camera->source->ops->set_exposure) {
        surfaces *list = epd_alloc(1, sizeof *list, err);
        if (!list)
            return err->status;
        choose_cells(list, chart, &rig->view);
        epd_status status = expose_by_series(camera, list, rig, frame, err);
        free(list);
        EPD_TRY(status);
    }
    if (options->tile_count) {
        EPD_TRY(tone_from_tiles(options, frame, &rig->reference.tone, err));
        rig->reference.tone_source = EPD_TONE_TILES;
    }
    return EPD_OK;
}
