#include "measure/camera/fit.h"

#include <math.h>
#include <stdlib.h>

void epd_equations_add(epd_equations *equations, const double *terms, double value, double weight)
{
    for (size_t row = 0; row < equations->count; row++) {
        if (terms[row] == 0)
            continue;
        for (size_t column = 0; column <= row; column++)
            equations->matrix[row][column] += weight * terms[row] * terms[column];
        equations->right[row] += weight * terms[row] * value;
    }
}

/* By Cholesky's method, in the lower triangle. */
bool epd_equations_solve(epd_equations *equations, double *unknowns)
{
    double(*lower)[EPD_FIT_MAX_TERMS] = equations->matrix;
    size_t count = equations->count;

    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column <= row; column++) {
            double sum = lower[row][column];
            for (size_t k = 0; k < column; k++)
                sum -= lower[row][k] * lower[column][k];
            if (column == row && !(sum > 1e-13 * lower[row][row]))
                return false;
            lower[row][column] = column == row ? sqrt(sum) : sum / lower[column][column];
        }
        unknowns[row] = equations->right[row];
        for (size_t k = 0; k < row; k++)
            unknowns[row] -= lower[row][k] * unknowns[k];
        unknowns[row] /= lower[row][row];
    }
    for (size_t row = count; row-- > 0;) {
        for (size_t k = row + 1; k < count; k++)
            unknowns[row] -= lower[k][row] * unknowns[k];
        unknowns[row] /= lower[row][row];
    }
    return true;
}

static int compare(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;

    return (a > b) - (a < b);
}

double epd_quantile(double *values, size_t count, double share)
{
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, compare);
    return values[(size_t)(share * (double)(count - 1) + 0.5)];
}

double epd_middle_mean(double *values, size_t count)
{
    size_t skipped = 2 * count / 5;
    double sum = 0;

    qsort(values, count, sizeof *values, compare);
    for (size_t i = skipped; i < count - skipped; i++)
        sum += values[i];
    return sum / (double)(count - 2 * skipped);
}

double epd_robust_weight(double error, double limit)
{
    double rest = 1 - (error / limit) * (error / limit);

    return rest > 0 ? rest * rest : 0;
}
