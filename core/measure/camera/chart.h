/* The one picture that the camera needs: a checkerboard, with six dots that tell its way up. */
#ifndef EPD_MEASURE_CAMERA_CHART_H
#define EPD_MEASURE_CAMERA_CHART_H

#include "measure/camera/view.h"

#define EPD_CHART_DOTS 6
#define EPD_CHART_MAX_CELLS 1024

/* The outermost cells reach to the panel's edge. */
typedef struct {
    int columns, rows;
    int side, left, top; /* of a cell, and of the first, in panel pixels */
} epd_chart;

epd_status epd_chart_plan(epd_chart *chart, unsigned width, unsigned height, epd_error *err);
epd_image *epd_chart_draw(const epd_chart *chart, unsigned width, unsigned height, epd_error *err);

static inline bool epd_chart_is_black(int column, int row)
{
    return (column + row) % 2 != 0;
}

void epd_chart_dot(const epd_chart *chart, int dot, int *column, int *row);
bool epd_chart_has_dot(const epd_chart *chart, int column, int row);

/* The panel's pixel at so many cells from the first one's corner. */
static inline epd_point epd_chart_place(const epd_chart *chart, double column, double row)
{
    return (epd_point){chart->left + column * chart->side, chart->top + row * chart->side};
}

/* Searches the frame, and fits a view that has its sizes. `error_px` is the median error of the
 * chart's corners, in panel pixels. */
epd_status epd_chart_find(const epd_chart *chart, const epd_camera_frame *frame, epd_view *view,
                          double *error_px, epd_error *err);

/* Improves a view that is right to a quarter of a cell. Gives that error, or NAN if the frame does
 * not have the chart there. */
double epd_chart_refine(const epd_chart *chart, const epd_camera_frame *frame, epd_view *view);

#endif
