/* How far the chart's edges reach into its cells, by blur or by a camera's sharpening. */
#include <math.h>

#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/camera/fit.h"

#define STEPS 24 /* from the middle of one cell to that of the next */
#define MAX_EDGES 128
#define MAX_BLUR_PX 1.5
#define MAX_HALO 0.025 /* of the step */

/* The edge at a cell's left or top, from 0 in the black cell to 1 in the white. */
static void read_edge(const epd_rig *rig, const epd_shot *shot, int column, int row, bool is_level,
                      double shares[STEPS])
{
    double way = epd_chart_is_black(column, row) ? -1 : 1, rgb[3];

    for (int i = 0; i < STEPS; i++) {
        shares[i] = 0;
        for (int k = 0; k < 3; k++) {
            double across = way * ((i + 0.5) / STEPS - 0.5), along = 0.4 + 0.1 * k;
            epd_point at = epd_chart_place(&rig->chart, column + (is_level ? along : across),
                                           row + (is_level ? across : along));
            epd_shot_light(shot, epd_view_project(&rig->view, at.x, at.y), rgb);
            shares[i] += rgb[EPD_GREEN];
        }
    }
    double first = (shares[0] + shares[1]) / 2, last = (shares[STEPS - 2] + shares[STEPS - 1]) / 2;
    for (int i = 0; i < STEPS; i++)
        shares[i] = last != first ? (shares[i] - first) / (last - first) : 0.5;
}

/* The standard deviation of the spread, in cells. p (1 - p) does not depend on where the step is,
 * and its area is that deviation over the root of pi. */
static double spread_of(const double shares[STEPS])
{
    double area = 0;

    for (int i = 0; i < STEPS; i++)
        area += shares[i] * (1 - shares[i]) / STEPS;
    return fmax(area * sqrt(M_PI), 0);
}

/* How far, in cells, the usual edge is lighter than white. */
static double halo_of(double shares[STEPS][MAX_EDGES], size_t count)
{
    for (int i = STEPS - 1; i >= STEPS / 2; i--) {
        if (epd_quantile(shares[i], count, 0.5) > 1 + MAX_HALO)
            return (i + 2.0) / STEPS - 0.5;
    }
    return 0;
}

epd_status epd_rig_measure_blur(epd_rig *rig, const epd_shot *shot, epd_error *err)
{
    const epd_chart *chart = &rig->chart;
    double spreads[EPD_CHART_MAX_CELLS], shares[STEPS][MAX_EDGES], edge[STEPS];
    double spread = 0, halo = 0;

    for (int is_level = 0; is_level < 2; is_level++) {
        size_t count = 0;

        for (int row = 1; row < chart->rows; row++) {
            for (int column = 1; column < chart->columns; column++) {
                read_edge(rig, shot, column, row, is_level, edge);
                for (int i = 0; i < STEPS; i++)
                    shares[i][count % MAX_EDGES] = edge[i];
                spreads[count++] = spread_of(edge);
            }
        }
        spread = fmax(spread, epd_quantile(spreads, count, 0.5));
        halo = fmax(halo, halo_of(shares, EPD_MIN(count, MAX_EDGES)));
    }
    /* Regions keep three times the blur from an edge, which must also clear the halo. */
    rig->blur_px = chart->side * fmax(spread, halo / 3);

    /* A camera with few pixels cannot be as sharp as the panel, and need not be for regions. */
    double limit = fmin(MAX_BLUR_PX * fmax(1, 1.3 / epd_view_scale(&rig->view)), chart->side / 7.5);
    if (rig->blur_px <= limit)
        return EPD_OK;
    if (halo / 3 > spread)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "blur: the camera's sharpening reaches %.1f panel pixels from an edge: "
                        "turn it off, or move the camera closer",
                        chart->side * halo);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "blur: edges spread by %.1f panel pixels, and %.1f is the most: focus, or "
                    "move the camera closer",
                    rig->blur_px, limit);
}
