/* Text and simple shapes on cairo. Colours are 0xRRGGBB. */
#ifndef EPD_WAVE_PLOT_PEN_H
#define EPD_WAVE_PLOT_PEN_H

#include "base/draw/cairo.h"
#include "epdlab/api.h"

typedef struct {
    double size;
    uint32_t colour;
    double align; /* 0 starts at x, 0.5 centres on it, 1 ends at it */
    bool bold;
    double max_width; /* longer text is set smaller; 0 for no limit */
} epd_font;

void epd_pen_colour(const epd_cairo *cairo, uint32_t colour);

/* Strokes the current path. */
void epd_pen_stroke(const epd_cairo *cairo, uint32_t colour, double width);
void epd_pen_line(const epd_cairo *cairo, double x0, double y0, double x1, double y1);

/* `y` is the middle of a digit. Returns the text's width. */
double epd_pen_text(const epd_cairo *cairo, const epd_font *font, double x, double y,
                    const char *format, ...) EPD_PRINTF(5, 6);

#endif
