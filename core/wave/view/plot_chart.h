/* The chart's layout, which its page and its lanes share. Lengths are in CSS pixels. */
#ifndef EPD_WAVE_PLOT_CHART_H
#define EPD_WAVE_PLOT_CHART_H

#include "base/draw/draw.h"
#include "wave/view/plot_pen.h"
#include "wave/view/plot_trace.h"

enum {
    EPD_CHART_WIDTH = 1000,
    EPD_CHART_MARGIN = 20,
    EPD_CHART_LEFT = 72,
    EPD_CHART_RIGHT = 916,
    EPD_LANE_HEADING = 26,
    EPD_LANE_HEIGHT = 96,
};

enum {
    EPD_CHART_INK = 0x1F2933,
    EPD_CHART_FAINT = 0x616E7C,
    EPD_CHART_GRID = 0xD5DAE0,
    EPD_CHART_CHARGE = 0xCC5A00,
};

typedef struct {
    epd_drive drive;
    struct json_t *info;
    char title[512];                /* printable UTF-8 */
    epd_trace traces[EPD_SLOTS];    /* in the order of the drive's rows */
    double full_volts, full_charge; /* every lane has the same scales */
    epd_ticks time_ticks;
} epd_chart;

double epd_chart_height(const epd_chart *chart);
void epd_chart_draw(const epd_chart *chart, const epd_cairo *cairo);

double epd_chart_x(const epd_chart *chart, double time);
const char *epd_chart_charge_unit(const epd_chart *chart);

/* Draws one row with its heading, from `top` down. */
void epd_chart_draw_lane(const epd_chart *chart, const epd_cairo *cairo, size_t index, double top);

/* Fills the current path as a level is shown, hatched if its voltage is unknown. */
void epd_chart_fill_level(const epd_chart *chart, const epd_cairo *cairo, char symbol);

#endif
