#include "base/draw/draw.h"

#include <math.h>

#include "base/common.h"

#define SLACK 1e-9
#define MAX_DECIMALS 12

/* The least of 1, 2 and 5 times a power of ten that is no less than `value`; 1 unless positive. */
static double round_step(double value)
{
    if (!(value > 0) || isinf(value))
        return 1;
    double power = pow(10, floor(log10(value))), leading = value / power - SLACK;

    return power * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

epd_ticks epd_ticks_choose(double min, double max, unsigned intervals, double least_step)
{
    if (!isfinite(max - min) || max < min)
        return (epd_ticks){.step = 1};
    double step = round_step(fmax((max - min) / EPD_MAX(intervals, 1U), least_step));
    double first = ceil(min / step - SLACK), last = floor(max / step + SLACK);

    return (epd_ticks){
        .first = first * step, .step = step, .count = (size_t)fmax(last - first + 1, 0)};
}

double epd_ticks_value(const epd_ticks *ticks, size_t index)
{
    /* Adding zero turns -0 into 0. */
    return (round(ticks->first / ticks->step) + (double)index) * ticks->step + 0.0;
}

static int decimals_for(double value, int digits)
{
    double decimals = digits - 1 - floor(log10(fabs(value)) + SLACK);

    return (int)fmin(fmax(decimals, 0), MAX_DECIMALS);
}

const char *epd_ticks_label(char text[EPD_NUMBER_SIZE], const epd_ticks *ticks, size_t index)
{
    return epd_number_format(text, epd_ticks_value(ticks, index), decimals_for(ticks->step, 1));
}

const char *epd_label_number(char text[EPD_NUMBER_SIZE], double value)
{
    if (!isnan(value))
        return epd_number_format(text, value, decimals_for(value, 4));
    epd_format(text, EPD_NUMBER_SIZE, "unknown");
    return text;
}

const char *epd_label_signed(char text[EPD_NUMBER_SIZE], double value)
{
    char number[EPD_NUMBER_SIZE];

    epd_format(text, EPD_NUMBER_SIZE, "%s%s", value > 0 ? "+" : "",
               epd_label_number(number, value));
    return text;
}
