/* Watches what lies round the panel, which no refresh changes: for the lamp, and for movement. */
#include <math.h>

#include "base/common.h"
#include "measure/camera/fit.h"
#include "measure/camera/rig.h"

/* The border electrode, which may change colour with any refresh, lies within this. */
#define BORDER_PX 6
#define PATCH_SAMPLES 8
#define LEAST_PATCHES 12
#define LEAST_AGREEING 0.6
#define MAX_LAMP_CHANGE 0.1
#define REACH 8 /* samples each way across an edge */
#define EDGES_A_SIDE 16
#define LEAST_EDGES 5
#define CLEAR_STEP 0.12 /* of the light on both sides */
#define FAINT_STEP 0.045
#define MAX_SHIFT_PX 0.5
#define MAX_RELIGHT 0.05
#define LEAST_RELIT 5

_Static_assert(4 * EDGES_A_SIDE == EPD_RIG_MAX_EDGES, "a rig holds the edges of four sides");

void epd_shot_prepare(epd_shot *shot, const epd_tone *tone, double exposure)
{
    epd_tone_tabulate(tone, shot->table);
    for (int i = 0; i < EPD_TONE_STEPS; i++)
        shot->table[i] /= (float)exposure;
    shot->lamp = 1;
    shot->stray = 0;
}

bool epd_shot_light(const epd_shot *shot, epd_point at, double rgb[3])
{
    const epd_camera_frame *frame = &shot->frame;
    double x = at.x > 0.5 ? EPD_MIN(at.x - 0.5, frame->width - 1) : 0;
    double y = at.y > 0.5 ? EPD_MIN(at.y - 0.5, frame->height - 1) : 0;
    unsigned left = (unsigned)x, top = (unsigned)y;
    const uint16_t *upper = epd_frame_at(frame, left, top);
    const uint16_t *lower = top + 1 < frame->height ? upper + 3 * (size_t)frame->width : upper;
    size_t right = left + 1 < frame->width ? 3 : 0;
    const float *table = shot->table;
    uint16_t most = 0;

    x -= left;
    y -= top;
    for (size_t i = 0; i < 3; i++) {
        uint16_t a = upper[i], b = upper[i + right], c = lower[i], d = lower[i + right];
        double above = table[a >> EPD_TONE_SHIFT] * (1 - x) + table[b >> EPD_TONE_SHIFT] * x;
        double below = table[c >> EPD_TONE_SHIFT] * (1 - x) + table[d >> EPD_TONE_SHIFT] * x;

        rgb[i] = (above * (1 - y) + below * y - shot->stray) / shot->lamp;
        most = EPD_MAX(most, EPD_MAX(EPD_MAX(a, b), EPD_MAX(c, d)));
    }
    return most < EPD_CLIPPED_VALUE;
}

/* The lamp */

static double patch_pitch(const epd_camera_frame *frame)
{
    return fmax(1, EPD_MIN(frame->width, frame->height) / 720.0);
}

double epd_patch_code(const epd_camera_frame *frame, epd_point at, bool *is_plain)
{
    const int half = PATCH_SAMPLES / 2;
    double pitch = patch_pitch(frame), quarters[4] = {0};

    for (int j = 0; j < PATCH_SAMPLES; j++) {
        for (int i = 0; i < PATCH_SAMPLES; i++) {
            epd_point place = {at.x + (i - half + 0.5) * pitch, at.y + (j - half + 0.5) * pitch};
            quarters[j / half * 2 + i / half] +=
                epd_frame_code(frame, place, EPD_GREEN) / half / half;
        }
    }
    double mean = (quarters[0] + quarters[1] + quarters[2] + quarters[3]) / 4;
    if (is_plain)
        *is_plain = epd_quantile(quarters, 4, 1) - epd_quantile(quarters, 4, 0) < 3 + 0.02 * mean;
    return mean;
}

static double patch_light(const epd_shot *shot, epd_point at)
{
    double code = epd_patch_code(&shot->frame, at, NULL);

    return code < EPD_CLIPPED_CODE - 6 ? shot->table[lround(code / 255 * (EPD_TONE_STEPS - 1))]
                                       : (double)NAN;
}

void epd_watch_choose_patches(epd_rig *rig, const epd_camera_frame *frame)
{
    const epd_view *view = &rig->view;
    epd_reference *reference = &rig->reference;
    double spacing = sqrt((double)frame->width * frame->height / EPD_RIG_MAX_PATCHES);
    /* With room for the next panel to lie a little differently. */
    double margin = BORDER_PX + 0.04 * EPD_MIN(view->width, view->height) +
                    PATCH_SAMPLES * patch_pitch(frame) / epd_view_scale(view);
    int columns = (int)(frame->width / spacing), rows = (int)(frame->height / spacing);

    reference->patch_count = 0;
    for (int i = 0; i < EPD_MIN(columns * rows, EPD_RIG_MAX_PATCHES); i++) {
        int column = i % columns, row = i / columns;
        epd_point at = {round((column + 0.5) * frame->width / columns),
                        round((row + 0.5) * frame->height / rows)};
        epd_point on = epd_view_trace(view, at);
        bool is_plain;

        if (on.x > -margin && on.y > -margin && on.x < view->width + margin &&
            on.y < view->height + margin)
            continue;
        double code = epd_patch_code(frame, at, &is_plain);
        if (is_plain && code > 2 && code < 235)
            reference->patches[reference->patch_count++] = (epd_patch){at};
    }
}

void epd_watch_read_patches(epd_rig *rig, const epd_shot *shot)
{
    epd_reference *reference = &rig->reference;
    size_t kept = 0, bright = 0;

    for (size_t i = 0; i < reference->patch_count; i++) {
        epd_patch patch = {reference->patches[i].at, patch_light(shot, reference->patches[i].at)};
        if (!isnan(patch.light))
            reference->patches[kept++] = patch;
        bright += patch.light > 0.08 * rig->white;
    }
    reference->patch_count = bright >= LEAST_PATCHES ? kept : 0;
}

static double patch_noise(const epd_rig *rig, double light)
{
    return 0.004 * light + 0.004 * sqrt(light * rig->white) + 0.0003 * rig->white;
}

/* Gives the share of the patches that agree with what it finds. */
static double follow_lamp(const epd_rig *rig, epd_shot *shot)
{
    const epd_patch *patches = rig->reference.patches;
    double now[EPD_RIG_MAX_PATCHES], ratios[EPD_RIG_MAX_PATCHES];
    size_t count = rig->reference.patch_count, bright = 0, agreeing = 0;

    if (count == 0)
        return 1;
    for (size_t i = 0; i < count; i++) {
        now[i] = patch_light(shot, patches[i].at);
        if (patches[i].light > 0.08 * rig->white)
            ratios[bright++] = isnan(now[i]) ? 2 : now[i] / patches[i].light;
    }
    double found[2] = {bright ? epd_quantile(ratios, bright, 0.5) : 1, 0};
    for (int pass = 0; pass < 6; pass++) {
        epd_equations equations = {.count = 2};

        agreeing = 0;
        for (size_t i = 0; i < count; i++) {
            double noise = patch_noise(rig, patches[i].light);
            double error = now[i] - found[0] * patches[i].light - found[1];
            double weight =
                epd_robust_weight(error, 5 * noise + 0.15 * rig->white / (1 << 2 * pass));

            agreeing += weight > 0;
            if (weight > 0)
                epd_equations_add(&equations, (double[]){patches[i].light, 1}, now[i],
                                  weight / (noise * noise));
        }
        /* Surroundings of one brightness cannot tell stray light from the lamp's. */
        epd_equations_add(&equations, (double[]){0, 1}, 0, pow(0.002 * rig->white, -2));
        if (!epd_equations_solve(&equations, found))
            return 0;
    }
    if (!(found[0] > 0))
        return 0;
    shot->lamp = found[0];
    shot->stray = found[1];
    return (double)agreeing / (double)count;
}

bool epd_watch_lamp_holds(const epd_rig *rig, epd_shot *shot)
{
    return follow_lamp(rig, shot) >= LEAST_AGREEING && fabs(shot->lamp - 1) <= MAX_LAMP_CHANGE;
}

/* Edges */

bool epd_edge_measure(epd_edge *edge, const epd_view *view, const epd_shot *shot, double reach_px)
{
    double profile[2 * REACH + 1] = {0}, pitch = reach_px / REACH, rgb[3];
    double travel = 0, energy = 0, moment = 0;
    bool is_seen = true;

    for (int i = -REACH; i <= REACH; i++) {
        for (int along = -4; along <= 4; along++) {
            epd_point at = epd_view_project(view, edge->at.x + (edge->is_level ? along : i) * pitch,
                                            edge->at.y + (edge->is_level ? i : along) * pitch);
            is_seen &= epd_view_sees(view, at);
            epd_shot_light(shot, at, rgb);
            profile[i + REACH] += rgb[EPD_GREEN] / 9;
        }
    }
    edge->before = profile[0];
    edge->after = profile[EPD_COUNT(profile) - 1];
    /* A camera's sharpening overshoots on both sides of a step. */
    for (size_t i = 0; i < EPD_COUNT(profile); i++)
        profile[i] = fmin(fmax(profile[i], fmin(edge->before, edge->after)),
                          fmax(edge->before, edge->after));
    for (int i = 0; i < 2 * REACH; i++) {
        double slope = profile[i + 1] - profile[i];
        travel += fabs(slope);
        energy += slope * slope;
        moment += slope * slope * (i + 0.5 - REACH);
    }
    edge->offset_px = pitch * moment / energy;
    /* The standard deviation of a Gaussian with this area and energy. */
    edge->blur_px = pitch * pow(epd_edge_step(edge), 2) / (2 * sqrt(M_PI) * energy);
    return is_seen && fabs(epd_edge_step(edge)) > 0.6 * travel;
}

static double reach_of(const epd_rig *rig)
{
    return fmax(fmax(2.5, 3 * rig->blur_px), REACH * 0.75 / epd_view_scale(&rig->view));
}

static bool is_clear(const epd_rig *rig, const epd_shot *shot, epd_edge *edge, double least_step)
{
    return epd_edge_measure(edge, &rig->view, shot, reach_of(rig)) &&
           fabs(epd_edge_step(edge)) > least_step * (rig->white / 5 + edge->before + edge->after);
}

/* The first clear step that lies `least_px` or more outwards from this place on the outline. */
static bool find_edge(const epd_rig *rig, const epd_shot *shot, epd_edge *edge, int outwards,
                      double least_px, double least_step)
{
    double reach = reach_of(rig), *across = edge->is_level ? &edge->at.y : &edge->at.x;
    double start = *across + outwards * fmax(least_px, reach + 3 * rig->blur_px);
    int tries = (int)((0.25 * EPD_MIN(rig->view.width, rig->view.height) + 40) / reach * 2);

    for (int i = 0; i < tries; i++) {
        *across = start + outwards * i * reach / 2;
        if (!is_clear(rig, shot, edge, least_step))
            continue;
        *across += edge->offset_px;
        if (outwards * (*across - start) > 0 && is_clear(rig, shot, edge, least_step) &&
            fabs(edge->offset_px) < reach / 4 && edge->blur_px < reach / 3)
            return true;
    }
    return false;
}

static void choose_edges(epd_rig *rig, const epd_shot *shot, double least_step)
{
    const epd_view *view = &rig->view;

    rig->edge_count = 0;
    for (int i = 0; i < EPD_RIG_MAX_EDGES; i++) {
        int side = i / EDGES_A_SIDE, is_far = side % 2;
        double along = (i % EDGES_A_SIDE + 0.5) / EDGES_A_SIDE;
        epd_edge edge = {.is_level = side >= 2};

        edge.at = edge.is_level ? (epd_point){along * view->width, is_far ? view->height : 0}
                                : (epd_point){is_far ? view->width : 0, along * view->height};
        /* The nearest edges are surely the panel's, and those further out surely stay visible. */
        if (find_edge(rig, shot, &edge, is_far ? 1 : -1, i % 2 ? BORDER_PX : 0, least_step))
            rig->edges[rig->edge_count++] = edge;
    }
}

/* Faint edges are noisier, so they serve only where the ground is nearly the bezel's shade. */
void epd_watch_choose_edges(epd_rig *rig, const epd_shot *shot)
{
    choose_edges(rig, shot, CLEAR_STEP);
    if (!epd_watch_sees_movement(rig))
        choose_edges(rig, shot, FAINT_STEP);
}

bool epd_watch_sees_movement(const epd_rig *rig)
{
    size_t counts[2] = {0};

    for (size_t i = 0; i < rig->edge_count; i++)
        counts[rig->edges[i].is_level]++;
    return EPD_MIN(counts[0], counts[1]) >= LEAST_EDGES;
}

typedef enum {
    EDGE_STILL,
    EDGE_MOVED,
    EDGE_BLURRED,
    EDGE_RELIT, /* still, but in another light than the rest of the frame */
    EDGE_HIDDEN
} edge_change;

static edge_change change_of(const epd_rig *rig, const epd_shot *shot, const epd_edge *was)
{
    double across = was->is_level ? was->at.y : was->at.x, step = epd_edge_step(was);
    double out_px =
        across < 0 ? -across : across - (was->is_level ? rig->view.height : rig->view.width);
    epd_edge now = *was;

    epd_edge_measure(&now, &rig->view, shot, reach_of(rig));
    double share = epd_edge_step(&now) / step;
    double outside = across < 0 ? now.before - was->before : now.after - was->after;

    /* A change on the inner side alone may be the border's. */
    if (out_px < BORDER_PX + reach_of(rig) && fabs(share - 1) > 0.25 &&
        fabs(outside) < 0.1 * fabs(step) + 0.01 * rig->white)
        return EDGE_HIDDEN;
    if (share > 0.3 && now.blur_px > 1.4 * was->blur_px + 0.25)
        return EDGE_BLURRED;
    if (!(share > 0.5 && fabs(now.offset_px - was->offset_px) <
                             fmax(MAX_SHIFT_PX, 0.75 / epd_view_scale(&rig->view))))
        return EDGE_MOVED;

    /* The inner side lies nearer to what is measured, but may be the border. */
    bool is_before = (across < 0) == (out_px < BORDER_PX + reach_of(rig));
    double light = is_before ? was->before : was->after;
    return fabs((is_before ? now.before : now.after) - light) >
                   MAX_RELIGHT * (light + rig->white / 2)
               ? EDGE_RELIT
               : EDGE_STILL;
}

static epd_status check_edges(const epd_rig *rig, const epd_shot *shot, bool is_level,
                              size_t *relit, epd_error *err)
{
    size_t counts[EDGE_HIDDEN + 1] = {0};

    for (size_t i = 0; i < rig->edge_count; i++) {
        if (rig->edges[i].is_level == is_level)
            counts[change_of(rig, shot, &rig->edges[i])]++;
    }
    size_t moved = counts[EDGE_MOVED], blurred = counts[EDGE_BLURRED];
    *relit += counts[EDGE_RELIT];
    if (moved + blurred < 4 || 2 * (moved + blurred) < counts[EDGE_STILL] + counts[EDGE_RELIT])
        return EPD_OK;
    if (blurred > moved)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "blur: the picture is less sharp than at the set-up: fix the focus, stop "
                        "what shakes the camera, and start again");
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "moved: the panel is not where the camera found it: fasten both, and start "
                    "again");
}

epd_status epd_watch_check_size(const epd_rig *rig, const epd_camera_frame *frame, epd_error *err)
{
    if (frame->width == rig->view.frame_width && frame->height == rig->view.frame_height)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE, "moved: the frame is no longer %u x %u: start again",
                    rig->view.frame_width, rig->view.frame_height);
}

epd_status epd_watch_check(const epd_rig *rig, epd_shot *shot, epd_error *err)
{
    EPD_TRY(epd_watch_check_size(rig, &shot->frame, err));

    double agreeing = follow_lamp(rig, shot);
    size_t relit = 0;
    if (agreeing >= LEAST_AGREEING && fabs(shot->lamp - 1) > MAX_LAMP_CHANGE)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "exposure: the whole frame is %.0f%% %s than at the set-up: lock the "
                        "camera's exposure, let the lamp warm up, and start again",
                        100 * fabs(shot->lamp - 1), shot->lamp > 1 ? "brighter" : "darker");
    if (agreeing >= LEAST_AGREEING || fabs(shot->lamp - 1) < MAX_LAMP_CHANGE) {
        EPD_TRY(check_edges(rig, shot, false, &relit, err));
        EPD_TRY(check_edges(rig, shot, true, &relit, err));
    }
    if (agreeing < LEAST_AGREEING)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "exposure: the light round the panel is not as at the set-up: keep hands, "
                        "shadows and daylight out, use a steady lamp, and start again");
    if (relit >= LEAST_RELIT)
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "exposure: part of the panel's rim is lit differently than at the set-up: "
            "keep shadows and reflections off it, turn off the camera's HDR, and start again");
    return EPD_OK;
}
