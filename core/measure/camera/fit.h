/* Small linear least squares, and order statistics. */
#ifndef EPD_MEASURE_CAMERA_FIT_H
#define EPD_MEASURE_CAMERA_FIT_H

#include <stdbool.h>
#include <stddef.h>

#define EPD_FIT_MAX_TERMS 32

/* Normal equations. Set `count`, and leave the rest zero. */
typedef struct {
    size_t count;
    double matrix[EPD_FIT_MAX_TERMS][EPD_FIT_MAX_TERMS], right[EPD_FIT_MAX_TERMS];
} epd_equations;

/* Asks that the sum of terms times unknowns be `value`. */
void epd_equations_add(epd_equations *equations, const double *terms, double value, double weight);

/* False if they do not determine the unknowns. It uses the equations up. */
bool epd_equations_solve(epd_equations *equations, double *unknowns);

/* Sorts the values, and gives the one at this share of the way up; NAN if there are none. */
double epd_quantile(double *values, size_t count, double share);

/* Sorts them likewise, and gives the mean of the middle fifth. */
double epd_middle_mean(double *values, size_t count);

/* Tukey's weight: 1 for no error, falling to 0 at `limit`. */
double epd_robust_weight(double error, double limit);

#endif
