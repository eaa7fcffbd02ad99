#include "measure/camera/view.h"

#include <math.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/fit.h"

#define DISTORTION 8 /* its place among the terms */
#define MANY_POINTS 20
#define STEPS 8
#define MAX_SAMPLED_ERRORS 1024
#define MAX_GIVEN_ERROR_PX 2.0 /* of the panel */

static double half_diagonal(unsigned width, unsigned height)
{
    return sqrt((double)width * width + (double)height * height) / 2;
}

static epd_point centred(unsigned width, unsigned height, double x, double y)
{
    double unit = half_diagonal(width, height);

    return (epd_point){(x - width / 2.0) / unit, (y - height / 2.0) / unit};
}

static double depth(const epd_view *view, epd_point at)
{
    return view->terms[6] * at.x + view->terms[7] * at.y + 1;
}

static epd_point in_perspective(const epd_view *view, epd_point at)
{
    const double *h = view->terms;
    double w = depth(view, at);

    return (epd_point){(h[0] * at.x + h[1] * at.y + h[2]) / w,
                       (h[3] * at.x + h[4] * at.y + h[5]) / w};
}

epd_point epd_view_project(const epd_view *view, double x, double y)
{
    epd_point p = in_perspective(view, centred(view->width, view->height, x, y));
    double unit = half_diagonal(view->frame_width, view->frame_height) *
                  (1 + view->terms[DISTORTION] * (p.x * p.x + p.y * p.y));

    return (epd_point){view->frame_width / 2.0 + p.x * unit, view->frame_height / 2.0 + p.y * unit};
}

epd_point epd_view_centre(const epd_view *view)
{
    return epd_view_project(view, view->width / 2.0, view->height / 2.0);
}

epd_point epd_view_corner(const epd_view *view, const epd_window *region, unsigned corner)
{
    return epd_view_project(view, region->x + (corner == 1 || corner == 2 ? region->width : 0),
                            region->y + (corner >= 2 ? region->height : 0));
}

bool epd_view_sees_all(const epd_view *view, const epd_window *region)
{
    bool sees = true;

    for (unsigned corner = 0; corner < 4; corner++)
        sees &= epd_view_sees(view, epd_view_corner(view, region, corner));
    return sees;
}

bool epd_view_sees(const epd_view *view, epd_point in_frame)
{
    return in_frame.x >= 0 && in_frame.y >= 0 && in_frame.x <= view->frame_width &&
           in_frame.y <= view->frame_height;
}

epd_point epd_view_trace(const epd_view *view, epd_point in_frame)
{
    const double *h = view->terms;
    epd_point seen = centred(view->frame_width, view->frame_height, in_frame.x, in_frame.y);
    epd_point p = seen;

    for (int step = 0; step < STEPS; step++) {
        double stretch = 1 + h[DISTORTION] * (p.x * p.x + p.y * p.y);
        p = (epd_point){seen.x / stretch, seen.y / stretch};
    }
    double a = h[0] - h[6] * p.x, b = h[1] - h[7] * p.x, c = h[3] - h[6] * p.y;
    double d = h[4] - h[7] * p.y, u = p.x - h[2], v = p.y - h[5];
    epd_point at = {(u * d - b * v) / (a * d - b * c), (a * v - c * u) / (a * d - b * c)};
    double unit = depth(view, at) > 0 ? half_diagonal(view->width, view->height) : (double)NAN;

    return (epd_point){view->width / 2.0 + at.x * unit, view->height / 2.0 + at.y * unit};
}

double epd_view_scale(const epd_view *view)
{
    epd_point middle = epd_view_centre(view);
    epd_point right = epd_view_project(view, view->width / 2.0 + 1, view->height / 2.0);
    epd_point below = epd_view_project(view, view->width / 2.0, view->height / 2.0 + 1);

    return sqrt(fabs((right.x - middle.x) * (below.y - middle.y) -
                     (right.y - middle.y) * (below.x - middle.x)));
}

static double error_of(const epd_view *view, const epd_camera_point *point)
{
    epd_point at = epd_view_project(view, point->x, point->y);

    return hypot(at.x - point->frame_x, at.y - point->frame_y);
}

static double median_error(const epd_view *view, const epd_camera_point *points, size_t count)
{
    double errors[MAX_SAMPLED_ERRORS];
    size_t used = 0;

    for (size_t i = 0; i < count; i += count / MAX_SAMPLED_ERRORS + 1)
        errors[used++] = error_of(view, &points[i]);
    return epd_quantile(errors, used, 0.5);
}

/* With the depth multiplied out, the equations are linear. The distortion's term uses the last
 * step's places, so repeating this converges on all nine. */
static bool improve(epd_view *view, const epd_camera_point *points, size_t count, double limit)
{
    bool is_first = isinf(limit);
    epd_equations equations = {.count = is_first ? DISTORTION : DISTORTION + 1};
    double terms[DISTORTION + 1] = {0};

    for (size_t i = 0; i < count; i++) {
        const epd_camera_point *point = &points[i];
        epd_point a = centred(view->width, view->height, point->x, point->y);
        epd_point b =
            centred(view->frame_width, view->frame_height, point->frame_x, point->frame_y);
        epd_point p = in_perspective(view, a);
        double weight = is_first ? 1 : epd_robust_weight(error_of(view, point), limit);
        double bend = (p.x * p.x + p.y * p.y) * depth(view, a);

        epd_equations_add(&equations,
                          (double[]){a.x, a.y, 1, 0, 0, 0, -a.x * b.x, -a.y * b.x, bend * p.x}, b.x,
                          weight);
        epd_equations_add(&equations,
                          (double[]){0, 0, 0, a.x, a.y, 1, -a.x * b.y, -a.y * b.y, bend * p.y}, b.y,
                          weight);
    }
    /* A panel that is small in the frame does not determine the distortion, which then stays 0. */
    equations.matrix[DISTORTION][DISTORTION] += 1e-6;
    if (!epd_equations_solve(&equations, terms))
        return false;
    memcpy(view->terms, terms, sizeof terms);
    return true;
}

double epd_view_fit(epd_view *view, const epd_camera_point *points, size_t count)
{
    if (!improve(view, points, count, INFINITY))
        return NAN;
    for (int step = 0; step < STEPS && count >= MANY_POINTS; step++) {
        if (!improve(view, points, count, 6 * median_error(view, points, count) + 0.5))
            return NAN;
    }
    for (unsigned corner = 0; corner < 4; corner++) {
        if (!(depth(view, centred(view->width, view->height, corner % 2 ? view->width : 0,
                                  corner / 2 ? view->height : 0)) > 0.1))
            return NAN;
    }
    return epd_view_scale(view) > 0.01 ? median_error(view, points, count) : (double)NAN;
}

epd_status epd_view_from_points(epd_view *view, const epd_camera_point *points, size_t count,
                                epd_error *err)
{
    if (count < 4 || count > EPD_CAMERA_MAX_POINTS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%zu points cannot place the panel: give 4 to %d",
                        count, EPD_CAMERA_MAX_POINTS);
    if (isnan(epd_view_fit(view, points, count)))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "no view of a flat panel has these points: check that none are swapped, "
                        "and that no three lie on a line");
    for (size_t i = 0; i < count; i++) {
        double error_px = error_of(view, &points[i]) / epd_view_scale(view);
        if (error_px > MAX_GIVEN_ERROR_PX)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "the points disagree, by %.1f panel pixels at point %zu: check them",
                            error_px, i + 1);
    }
    return EPD_OK;
}
