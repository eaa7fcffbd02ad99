/* PNG files, and the ticks and labels of an axis. */
#ifndef EPD_BASE_DRAW_DRAW_H
#define EPD_BASE_DRAW_DRAW_H

#include "epdlab/file.h"
#include "epdlab/text.h"

/* `rgb` has three bytes a pixel, by rows from the top left. */
epd_status epd_png_write(const char *path, const uint8_t *rgb, unsigned width, unsigned height,
                         epd_file_mode mode, epd_error *err);

/* The same file's bytes, which the caller frees. */
uint8_t *epd_png_encode(const uint8_t *rgb, unsigned width, unsigned height, size_t *size,
                        epd_error *err);

/* Where the ticks of an axis stand, and numbers short enough to label a chart. */

typedef struct {
    double first, step;
    size_t count;
} epd_ticks;

/* Multiples of a step from `min` to `max`, with at most `intervals` between them. The step is 1, 2
 * or 5 times a power of ten, and no less than `least_step`, which may be 0. A range that is
 * reversed or not finite has none. */
epd_ticks epd_ticks_choose(double min, double max, unsigned intervals, double least_step);
double epd_ticks_value(const epd_ticks *ticks, size_t index);

/* These return `text`. The last two give four significant digits, all of the whole part, and
 * "unknown" for NAN. */
const char *epd_ticks_label(char text[EPD_NUMBER_SIZE], const epd_ticks *ticks, size_t index);
const char *epd_label_number(char text[EPD_NUMBER_SIZE], double value);
const char *epd_label_signed(char text[EPD_NUMBER_SIZE], double value);

#endif
