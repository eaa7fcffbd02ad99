/* From a frame's codes to light: the tone curve, and the shading across the panel. */
#ifndef EPD_MEASURE_CAMERA_LIGHT_H
#define EPD_MEASURE_CAMERA_LIGHT_H

#include "measure/camera/view.h"

#define EPD_GREEN 1

/* Codes here run from 0 to 255, with fractions. */
#define EPD_CLIPPED_CODE 252.0
#define EPD_CLIPPED_VALUE ((uint16_t)(EPD_CLIPPED_CODE * 257))

/* Between the four nearest pixels. Beyond the frame it is the edge's. */
double epd_frame_code(const epd_camera_frame *frame, epd_point at, int channel);

#define EPD_TONE_KNOTS 25
#define EPD_TONE_SHIFT 4
#define EPD_TONE_STEPS ((EPD_FRAME_FULL_SCALE >> EPD_TONE_SHIFT) + 1)

/* The logarithm of the light over what sRGB would give, at codes that lie closer in the dark. All
 * zero is sRGB. */
typedef struct {
    double knots[EPD_TONE_KNOTS];
} epd_tone;

double epd_tone_light(const epd_tone *tone, double code);

/* For speed: the light for a frame's value, shifted right by EPD_TONE_SHIFT. */
void epd_tone_tabulate(const epd_tone *tone, float table[EPD_TONE_STEPS]);

/* Fits the curve to `count` surfaces, each of which has `steps` codes: the first surface's, then
 * the second's. A surface's light is in proportion to `amounts`. Codes that are NAN, clipped or
 * nearly black are left out. Gives the rms error as a share of the light, or NAN. */
double epd_tone_fit(epd_tone *tone, const double *codes, size_t count, const double *amounts,
                    size_t steps);

#define EPD_SHADING_TERMS 15

/* The logarithm of red, green and blue light as polynomials over the frame, so that it stays true
 * when the next panel lies a little differently. They are too smooth to hide a spot or a line. */
typedef struct {
    double axes[6]; /* from the frame to about -1 to 1 across the panel */
    double terms[3][EPD_SHADING_TERMS];
} epd_shading;

typedef struct {
    epd_point at; /* in the frame */
    double rgb[3];
} epd_light_sample;

/* Of degree 2 or 4. Outliers are left out. False if the samples do not determine it. */
bool epd_shading_fit(epd_shading *shading, const epd_view *view, const epd_light_sample *samples,
                     size_t count, int degree);
void epd_shading_at(const epd_shading *shading, epd_point at, double rgb[3]);

#endif
