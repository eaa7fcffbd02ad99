/* Makes a rig from a picture of the chart. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/camera/fit.h"

#define CELL_SAMPLES 9
#define LEAST_CELLS 24 /* of each colour */
#define LEAST_WHITE_CODE 60
#define LEAST_BLACK_CODE 5
/* As shares of white. */
#define MAX_BLACK 0.6
#define MAX_GLARE 0.012
/* Both are above any ghost of a full refresh: about 4 and 3 L*. */
#define MAX_LATER_GLARE_ON_BLACK 0.04
#define MAX_LATER_GLARE_ON_WHITE 0.12
#define MAX_CONTRAST 30 /* no panel has as much */
#define LIMITED_WHITE_CODE 235

enum {
    WHITE,
    BLACK
};

typedef struct {
    const epd_chart *chart;
    epd_rig *rig;
    epd_shot shot;
    epd_light_sample cells[2][EPD_CHART_MAX_CELLS], spans[EPD_CHART_MAX_CELLS];
    size_t counts[2], clipped;
    epd_point clipped_at;
    epd_shading fields[2];
    double values[EPD_CHART_MAX_CELLS];
} survey;

static epd_status locate_once(const survey *s, const epd_camera_options *options, epd_error *err)
{
    epd_rig *rig = s->rig;

    rig->view.frame_width = s->shot.frame.width;
    rig->view.frame_height = s->shot.frame.height;
    if (!options->point_count)
        return epd_chart_find(s->chart, &s->shot.frame, &rig->view, &rig->error_px, err);
    EPD_TRY(epd_view_from_points(&rig->view, options->points, options->point_count, err));
    rig->error_px = epd_chart_refine(s->chart, &s->shot.frame, &rig->view);
    if (isnan(rig->error_px))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "not found: the chart is not where the points put it: check them, or leave "
                        "them out");
    return EPD_OK;
}

static bool is_mostly_clipped(const epd_camera_frame *frame)
{
    size_t count = (size_t)frame->width * frame->height, clipped = 0;

    for (size_t i = 0; i < count; i++)
        clipped += frame->rgb[3 * i + EPD_GREEN] >= EPD_CLIPPED_VALUE;
    return clipped > count / 3;
}

static epd_status fail_clipped(epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "clipping: white is too bright for the camera: expose less, or dim the lamp");
}

/* The first exposure may be far too long or too short. */
static epd_status locate(epd_camera *camera, survey *s, const epd_camera_options *options,
                         epd_error *err)
{
    static const double factors[] = {1, 0.25, 4, 0.04, 25};
    const epd_source *source = camera->source;
    double first_ms = camera->rig && camera->rig->reference.exposure_ms > 0
                          ? camera->rig->reference.exposure_ms
                          : source->exposure_ms;
    bool is_clipped = true;
    epd_error first = {0};

    for (size_t i = 0; i < (source->ops->set_exposure ? EPD_COUNT(factors) : 1); i++) {
        EPD_TRY(epd_camera_grab(camera, first_ms * factors[i], 1, &s->shot.frame, err));
        epd_status status = locate_once(s, options, err);
        if (status != EPD_ERR_DEVICE)
            return status;
        if (i == 0)
            first = *err;
        is_clipped &= is_mostly_clipped(&s->shot.frame);
    }
    if (is_clipped)
        return fail_clipped(err);
    *err = first;
    return err->status;
}

/* A dead line or dust does not move it. False if it is clipped. */
static bool read_cell(const epd_chart *chart, const epd_view *view, const epd_shot *shot,
                      int column, int row, epd_light_sample *cell)
{
    enum {
        COUNT = CELL_SAMPLES * CELL_SAMPLES
    };
    double lights[3][COUNT], rgb[3];
    int clipped = 0;

    for (int i = 0; i < COUNT; i++) {
        int across = i % CELL_SAMPLES, down = i / CELL_SAMPLES;
        epd_point at = epd_chart_place(chart, column + 0.25 + 0.5 * across / (CELL_SAMPLES - 1),
                                       row + 0.25 + 0.5 * down / (CELL_SAMPLES - 1));
        at = epd_view_project(view, at.x, at.y);
        clipped += !epd_shot_light(shot, at, rgb);
        for (int k = 0; k < 3; k++)
            lights[k][i] = rgb[k];
        if (i == COUNT / 2)
            *cell = (epd_light_sample){at};
    }
    for (int k = 0; k < 3; k++)
        cell->rgb[k] = epd_middle_mean(lights[k], COUNT);
    return clipped < COUNT / 4;
}

static void read_cells(survey *s)
{
    s->counts[WHITE] = s->counts[BLACK] = s->clipped = 0;
    for (int row = 0; row < s->chart->rows; row++) {
        for (int column = 0; column < s->chart->columns; column++) {
            int colour = epd_chart_is_black(column, row) ? BLACK : WHITE;

            if (epd_chart_has_dot(s->chart, column, row))
                continue;
            if (read_cell(s->chart, &s->rig->view, &s->shot, column, row,
                          &s->cells[colour][s->counts[colour]])) {
                s->counts[colour]++;
            } else {
                s->clipped++;
                s->clipped_at = epd_chart_place(s->chart, column + 0.5, row + 0.5);
            }
        }
    }
}

static double green_at(const epd_shading *field, epd_point at)
{
    double rgb[3];

    epd_shading_at(field, at, rgb);
    return rgb[EPD_GREEN];
}

static double median_light(survey *s, int colour)
{
    for (size_t i = 0; i < s->counts[colour]; i++)
        s->values[i] = s->cells[colour][i].rgb[EPD_GREEN];
    return epd_quantile(s->values, s->counts[colour], 0.5);
}

epd_status epd_camera_fail_glare(epd_point at, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "glare: the glass mirrors a light near pixel %.0f,%.0f: light it from the "
                    "side, at 45 degrees, and shade it from windows",
                    at.x, at.y);
}

/* Without exposures or tiles, only the chart can show that a picture is not sRGB. */
static epd_status check_assumed_tone(survey *s, double white, double black, epd_error *err)
{
    const epd_tone *tone = &s->rig->reference.tone;
    size_t flat = 0;

    for (size_t i = 0; i < s->counts[WHITE]; i++)
        flat += fabs(s->cells[WHITE][i].rgb[EPD_GREEN] / epd_tone_light(tone, LIMITED_WHITE_CODE) -
                     1) < 0.004;
    if (flat > s->counts[WHITE] / 2)
        return fail_clipped(err);
    if (white > MAX_CONTRAST * black)
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "exposure: as sRGB, the chart has a contrast of %.0f:1, which no panel has: "
            "give a scanner a gamma of 2.2, or give a grey scale to camera:set_up as `tiles`",
            white / black);
    return EPD_OK;
}

static epd_status check_levels(survey *s, epd_error *err)
{
    const epd_tone *tone = &s->rig->reference.tone;
    double white = median_light(s, WHITE), black = median_light(s, BLACK);

    if (s->clipped > s->counts[WHITE] / 2 || s->counts[BLACK] < LEAST_CELLS)
        return fail_clipped(err);
    if (s->clipped)
        return epd_camera_fail_glare(s->clipped_at, err);
    if (white < epd_tone_light(tone, LEAST_WHITE_CODE) ||
        black < epd_tone_light(tone, LEAST_BLACK_CODE))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "clipping: black is too dark for the camera: add light, expose more, or "
                        "lower the camera's contrast");
    if (black > MAX_BLACK * white)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "glare: black has %.0f%% of white's light: light the panel from the side, "
                        "or draw the chart with a stronger waveform",
                        100 * black / white);
    return s->rig->reference.tone_source == EPD_TONE_ASSUMED
               ? check_assumed_tone(s, white, black, err)
               : EPD_OK;
}

/* How much more light than usual the cells of one colour have round a black cell, as a share of
 * white less black. The black cell itself counts four times, so that both colours reach as far. */
static double excess_near(const survey *s, const epd_shading *span, int colour, double usual,
                          epd_point at)
{
    epd_point middle = epd_view_trace(&s->rig->view, at);
    double sum = 0, count = 0;

    for (size_t i = 0; i < s->counts[colour]; i++) {
        const epd_light_sample *cell = &s->cells[colour][i];
        epd_point place = epd_view_trace(&s->rig->view, cell->at);
        double cells = hypot(place.x - middle.x, place.y - middle.y) / s->chart->side;
        double weight = cells < 0.5 ? 4 : cells < 1.6;

        sum += weight > 0 ? weight * (cell->rgb[EPD_GREEN] / green_at(span, cell->at) - usual) : 0;
        count += weight;
    }
    return count > 0 ? sum / count : 0;
}

/* The rms share by which these white cells differ from the smoothest shading. */
static double roughness(const survey *s, const epd_light_sample *cells)
{
    size_t count = s->counts[WHITE];
    double squares = 0;
    epd_shading field;

    if (!epd_shading_fit(&field, &s->rig->view, cells, count, 2))
        return NAN;
    for (size_t i = 0; i < count; i++)
        squares += pow(cells[i].rgb[EPD_GREEN] / green_at(&field, cells[i].at) - 1, 2);
    return sqrt(squares / (double)count);
}

/* Glare adds the same light to black and to white. A line or a blotch, which is a fault of the
 * panel and for the caller to find, does not. */
static epd_status check_glare(survey *s, epd_error *err)
{
    double usual[2], sums[2] = {0}, most = 0;
    epd_point worst = {0};
    epd_shading span;

    /* At this low degree it cannot follow a blotch. */
    if (!epd_shading_fit(&span, &s->rig->view, s->spans, s->counts[WHITE], 2))
        return EPD_OK;
    for (int colour = WHITE; colour <= BLACK; colour++) {
        const epd_light_sample *cells = s->cells[colour];
        for (size_t i = 0; i < s->counts[colour]; i++)
            s->values[i] = cells[i].rgb[EPD_GREEN] / green_at(&span, cells[i].at);
        usual[colour] = epd_quantile(s->values, s->counts[colour], 0.3);
    }
    for (size_t i = 0; i < s->counts[BLACK]; i++) {
        const epd_light_sample *cell = &s->cells[BLACK][i];
        if (cell->rgb[EPD_GREEN] / green_at(&span, cell->at) - usual[BLACK] < MAX_GLARE)
            continue;
        double excess = excess_near(s, &span, BLACK, usual[BLACK], cell->at);
        sums[BLACK] += excess;
        sums[WHITE] += excess_near(s, &span, WHITE, usual[WHITE], cell->at);
        worst = excess > most ? cell->at : worst;
        most = fmax(most, excess);
    }
    if (most < MAX_GLARE || sums[WHITE] < 0.6 * sums[BLACK] || sums[WHITE] > 2 * sums[BLACK])
        return EPD_OK;
    /* A broad blotch bends `span`, and the other colour then seems to rise too. A pale one leaves
     * white smooth, which glare does not. A dark one changes white far more than black rises. */
    double rough = roughness(s, s->spans);
    if (rough > 1.5 * roughness(s, s->cells[WHITE]) || rough > 2 * most)
        return EPD_OK;
    return epd_camera_fail_glare(epd_view_trace(&s->rig->view, worst), err);
}

static double cell_light(const epd_rig *rig, const epd_shot *shot, int place)
{
    epd_light_sample cell;

    read_cell(&rig->chart, &rig->view, shot, place % rig->chart.columns, place / rig->chart.columns,
              &cell);
    return cell.rgb[EPD_GREEN];
}

static bool fills_cell(const epd_image *shown, epd_ink ink, const epd_chart *chart, int column,
                       int row)
{
    epd_point corner = epd_chart_place(chart, column, row);

    for (int i = 0; i < chart->side * chart->side; i++) {
        if (epd_image_get(shown, (int)corner.x + i % chart->side,
                          (int)corner.y + i / chart->side) != ink)
            return false;
    }
    return true;
}

/* Whatever is wrong with the panel was in the chart too, so a lighter place is new glare. */
static bool has_risen(const epd_rig *rig, const epd_shot *shot, const epd_image *shown,
                      bool is_black, epd_point *worst)
{
    const epd_chart *chart = &rig->chart;
    double rises[EPD_CHART_MAX_CELLS], most = 0;
    size_t count = 0;

    for (int i = 0; i < (int)rig->cell_count; i++) {
        int column = i % chart->columns, row = i / chart->columns;

        if (epd_chart_is_black(column, row) != is_black || epd_chart_has_dot(chart, column, row) ||
            !fills_cell(shown, is_black ? EPD_INK_BLACK : EPD_INK_WHITE, chart, column, row))
            continue;
        double rise =
            (cell_light(rig, shot, i) - rig->cells[i]) / (is_black ? rig->white : rig->cells[i]);
        if (count == 0 || rise > most) {
            most = rise;
            *worst = epd_chart_place(chart, column + 0.5, row + 0.5);
        }
        rises[count++] = rise;
    }
    /* Cold or heat moves every cell alike, and a ghost on white is darker than the rest. */
    double usual = epd_quantile(rises, count, 0.3);
    return is_black ? most - usual > MAX_LATER_GLARE_ON_BLACK
                    : most - fmax(usual, 0) > MAX_LATER_GLARE_ON_WHITE;
}

epd_status epd_rig_check_glare(const epd_rig *rig, const epd_shot *shot, const epd_image *shown,
                               epd_error *err)
{
    epd_point worst = {0};

    if (has_risen(rig, shot, shown, true, &worst) || has_risen(rig, shot, shown, false, &worst))
        return epd_camera_fail_glare(worst, err);
    return EPD_OK;
}

/* White less black has no stray light in it, so it shows the lamp and the lens alone. */
static epd_status fit_shading(survey *s, epd_error *err)
{
    const epd_view *view = &s->rig->view;
    bool fits = true;
    double black[3];

    for (int colour = WHITE; colour <= BLACK; colour++)
        fits &= epd_shading_fit(&s->fields[colour], view, s->cells[colour], s->counts[colour], 4);
    for (size_t i = 0; fits && i < s->counts[WHITE]; i++) {
        s->spans[i] = s->cells[WHITE][i];
        epd_shading_at(&s->fields[BLACK], s->spans[i].at, black);
        for (int k = 0; k < 3; k++)
            s->spans[i].rgb[k] -= black[k];
    }
    if (fits && epd_shading_fit(&s->rig->shading, view, s->spans, s->counts[WHITE], 4))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "not found: too few of the chart's cells can be read: check the focus");
}

/* Nothing is measured where a change would go unseen. */
static epd_status check_watch(const epd_camera *camera, const epd_rig *rig, epd_error *err)
{
    if (!camera->source->is_locked && !epd_watch_sees_lamp(rig))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "exposure: nothing round the panel is plain and grey, so a change of "
                        "exposure would go unseen: lay grey paper there");
    if (!epd_watch_sees_movement(rig))
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "not found: the panel's outline is not clear, so a movement would go unseen: "
            "keep it in view on a ground of another shade, or stick dark tape on two "
            "sides of its bezel that meet");
    return EPD_OK;
}

/* Takes the last rig's reference if the camera and the lamp are as they were. */
static bool keep_reference(const epd_camera *camera, survey *s)
{
    const epd_rig *old = camera->rig;
    const epd_view *view = &s->rig->view;
    double ms = camera->source->ops->set_exposure ? camera->source->exposure_ms : 0;

    if (!old || old->view.width != view->width || old->view.height != view->height ||
        old->view.frame_width != view->frame_width ||
        old->view.frame_height != view->frame_height ||
        fabs(old->reference.exposure_ms - ms) > 0.001 * ms)
        return false;
    epd_point anchor = epd_view_trace(view, old->reference.anchor);
    epd_shot_prepare(&s->shot, &old->reference.tone, 1);
    if (!(hypot(anchor.x - view->width / 2.0, anchor.y - view->height / 2.0) <
          0.1 * EPD_MIN(view->width, view->height)) ||
        !epd_watch_lamp_holds(old, &s->shot))
        return false;
    read_cells(s);
    if (s->clipped == 0)
        s->rig->reference = old->reference;
    return s->clipped == 0;
}

static epd_status work(epd_camera *camera, survey *s, const epd_camera_options *options,
                       epd_error *err)
{
    epd_rig *rig = s->rig;
    epd_reference *reference = &rig->reference;
    double white[3];

    EPD_TRY(locate(camera, s, options, err));
    if (!epd_view_sees_all(&rig->view, &(epd_window){0, 0, rig->view.width, rig->view.height}))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "not found: part of the panel is outside the frame: move the camera back");
    bool is_kept = !options->tile_count && keep_reference(camera, s);
    if (!is_kept) {
        EPD_TRY(epd_camera_expose(camera, s->chart, options, rig, &s->shot.frame, err));
        /* The first frame may have been clipped, or dark and noisy. */
        epd_view view = rig->view;
        double error_px = epd_chart_refine(s->chart, &s->shot.frame, &view);
        if (!isnan(error_px)) {
            rig->view = view;
            rig->error_px = error_px;
        }
        epd_shot_prepare(&s->shot, &reference->tone, 1);
        read_cells(s);
        reference->anchor = epd_view_centre(&rig->view);
    }
    EPD_TRY(check_levels(s, err));
    EPD_TRY(epd_rig_measure_blur(rig, &s->shot, err));
    EPD_TRY(fit_shading(s, err));
    EPD_TRY(check_glare(s, err));
    epd_shading_at(&s->fields[WHITE], reference->anchor, white);
    rig->white = white[EPD_GREEN];
    if (!is_kept) {
        for (int k = 0; k < 3; k++)
            reference->balance[k] = white[EPD_GREEN] / white[k];
        epd_watch_choose_patches(rig, &s->shot.frame);
        epd_watch_read_patches(rig, &s->shot);
    }
    epd_watch_choose_edges(rig, &s->shot);
    EPD_TRY(check_watch(camera, rig, err));
    for (int i = 0; i < s->chart->columns * s->chart->rows; i++)
        rig->cells[rig->cell_count++] = cell_light(rig, &s->shot, i);
    camera->lamp = s->shot.lamp;
    return EPD_OK;
}

epd_status epd_camera_survey(epd_camera *camera, const epd_chart *chart,
                             const epd_camera_options *options, epd_rig *rig, epd_error *err)
{
    survey *s = epd_alloc(1, sizeof *s, err);

    if (!s)
        return err->status;
    s->chart = chart;
    s->rig = rig;
    rig->chart = *chart;
    rig->view = (epd_view){camera->bench.profile->width, camera->bench.profile->height};
    epd_status status = work(camera, s, options, err);
    epd_frame_free(&s->shot.frame);
    free(s);
    return status;
}
