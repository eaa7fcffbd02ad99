#include "measure/camera/chart.h"

#include <math.h>

#include "base/common.h"
#include "measure/camera/fit.h"
#include "measure/camera/light.h"

#define FINEST_PITCH 1.4 /* of the samples round a corner, in frame pixels */
#define LEAST_SIDE 32
#define REACH 5     /* samples each way from a corner */
#define WINDOW 0.25 /* of a cell: it stays clear of the dots */

epd_status epd_chart_plan(epd_chart *chart, unsigned width, unsigned height, epd_error *err)
{
    int shorter = (int)EPD_MIN(width, height), side = shorter / (shorter < 100 ? 8 : 10);

    if (shorter < LEAST_SIDE ||
        (int64_t)((int)width / side) * ((int)height / side) > EPD_CHART_MAX_CELLS)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the camera's chart does not fit %u x %u pixels: use another meter", width,
                        height);
    *chart = (epd_chart){(int)width / side, (int)height / side, side, (int)width % side / 2,
                         (int)height % side / 2};
    return EPD_OK;
}

/* No two share a row or a column, so a dead line spoils one at most. However they are turned,
 * mirrored or shifted along the checkerboard, at most three fall on dots again. */
void epd_chart_dot(const epd_chart *chart, int dot, int *column, int *row)
{
    static const int rows[EPD_CHART_DOTS] = {2, 4, 1, 5, 0, 3};

    *column = (chart->columns - EPD_CHART_DOTS) / 2 + dot;
    *row = (chart->rows - EPD_CHART_DOTS) / 2 + rows[dot];
}

bool epd_chart_has_dot(const epd_chart *chart, int column, int row)
{
    for (int dot = 0, x, y; dot < EPD_CHART_DOTS; dot++) {
        epd_chart_dot(chart, dot, &x, &y);
        if (x == column && y == row)
            return true;
    }
    return false;
}

epd_image *epd_chart_draw(const epd_chart *chart, unsigned width, unsigned height, epd_error *err)
{
    epd_image *image = epd_image_new(width, height, EPD_INK_WHITE, err);
    int side = chart->side, inset = (3 * side + 5) / 10;

    for (int y = 0; image && y < (int)height; y++) {
        int row = EPD_MIN((y - chart->top) / side, chart->rows - 1);
        int down = y - chart->top - row * side;

        for (int x = 0; x < (int)width; x++) {
            int column = EPD_MIN((x - chart->left) / side, chart->columns - 1);
            int across = x - chart->left - column * side;
            bool in_dot = EPD_MIN(across, down) >= inset && EPD_MAX(across, down) < side - inset &&
                          epd_chart_has_dot(chart, column, row);

            if (epd_chart_is_black(column, row) != in_dot)
                epd_image_set(image, x, y, EPD_INK_BLACK);
        }
    }
    return image;
}

static double code_at(const epd_camera_frame *frame, const epd_view *view, double x, double y)
{
    return epd_frame_code(frame, epd_view_project(view, x, y), EPD_GREEN);
}

/* A corner looks the same after half a turn, whatever the blur and the tone curve. This moves `at`
 * one step towards the place where that holds. Gives how far it was from holding, as a share of
 * the corner's contrast. */
static double centre_corner(const epd_camera_frame *frame, const epd_view *view, double pitch,
                            int sign, epd_point *at)
{
    double patch[2 * REACH + 1][2 * REACH + 1], shift[2], contrast = 0, unlike = 0;
    epd_equations equations = {.count = 2};
    const int last = 2 * REACH;

    for (int j = 0; j <= last; j++) {
        for (int i = 0; i <= last; i++)
            patch[j][i] =
                code_at(frame, view, at->x + (i - REACH) * pitch, at->y + (j - REACH) * pitch);
    }
    for (int j = 1; j < last; j++) {
        for (int i = 1; i < last; i++) {
            int u = last - i, v = last - j, quadrant = (i - REACH) * (j - REACH);
            double slopes[2] = {
                (patch[j][i + 1] - patch[j][i - 1] - patch[v][u + 1] + patch[v][u - 1]) / 2,
                (patch[j + 1][i] - patch[j - 1][i] - patch[v + 1][u] + patch[v - 1][u]) / 2};

            epd_equations_add(&equations, slopes, patch[v][u] - patch[j][i], 1);
            contrast += sign * ((quadrant > 0) - (quadrant < 0)) * patch[j][i];
            unlike += fabs(patch[v][u] - patch[j][i]);
        }
    }
    if (!(contrast > 0) || !epd_equations_solve(&equations, shift))
        return INFINITY;
    at->x += pitch * fmax(-2, fmin(2, shift[0]));
    at->y += pitch * fmax(-2, fmin(2, shift[1]));
    return unlike / contrast;
}

/* Samples that lie further apart than the frame's pixels step over a sharp edge, so the window
 * closes in for as long as the corner stays clear. */
static bool locate_corner(const epd_camera_frame *frame, const epd_view *view, double pitch,
                          int sign, epd_point *at)
{
    double unlike = INFINITY, scale = epd_view_scale(view);

    for (int step = 0; step < 4; step++)
        unlike = centre_corner(frame, view, pitch, sign, at);
    while (unlike < 1 && pitch * scale > FINEST_PITCH) {
        epd_point closer = *at;
        double now = 0;

        pitch /= 2;
        for (int step = 0; step < 3; step++)
            now = centre_corner(frame, view, pitch, sign, &closer);
        if (!(now < 0.3))
            break;
        *at = closer;
    }
    return unlike < 1;
}

static size_t locate_corners(const epd_chart *chart, const epd_camera_frame *frame,
                             const epd_view *view, epd_camera_point *points, size_t *in_view)
{
    double pitch = WINDOW * chart->side / (REACH - 1);
    size_t count = 0;

    *in_view = 0;
    for (int row = 1; row < chart->rows; row++) {
        for (int column = 1; column < chart->columns; column++) {
            epd_point corner = epd_chart_place(chart, column, row), at = corner;

            if (!epd_view_sees(view, epd_view_project(view, at.x, at.y)))
                continue;
            ++*in_view;
            if (!locate_corner(frame, view, pitch, epd_chart_is_black(column, row) ? -1 : 1, &at))
                continue;
            at = epd_view_project(view, at.x, at.y);
            points[count++] = (epd_camera_point){corner.x, corner.y, at.x, at.y};
        }
    }
    return count;
}

double epd_chart_refine(const epd_chart *chart, const epd_camera_frame *frame, epd_view *view)
{
    epd_camera_point points[EPD_CHART_MAX_CELLS];
    double error = NAN;
    size_t in_view;

    for (int pass = 0; pass < 3; pass++) {
        size_t count = locate_corners(chart, frame, view, points, &in_view);
        error = count >= 4 && 2 * count > in_view ? epd_view_fit(view, points, count) : (double)NAN;
        if (isnan(error))
            return NAN;
    }
    return error / epd_view_scale(view);
}
