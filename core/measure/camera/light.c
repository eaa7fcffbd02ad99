#include "measure/camera/light.h"

#include <math.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/fit.h"

#define DARKEST_CODE 4
#define BRIGHTEST_CODE 248
#define MAX_STEPS 32
/* The cost of a bend in the curve, against a mean squared error of 1. */
#define STIFFNESS 2e-5

double epd_frame_code(const epd_camera_frame *frame, epd_point at, int channel)
{
    double x = at.x > 0.5 ? EPD_MIN(at.x - 0.5, frame->width - 1) : 0;
    double y = at.y > 0.5 ? EPD_MIN(at.y - 0.5, frame->height - 1) : 0;
    unsigned left = (unsigned)x, top = (unsigned)y;
    const uint16_t *upper = epd_frame_at(frame, left, top) + channel;
    const uint16_t *lower = top + 1 < frame->height ? upper + 3 * (size_t)frame->width : upper;
    size_t right = left + 1 < frame->width ? 3 : 0;

    x -= left;
    y -= top;
    return ((upper[0] * (1 - x) + upper[right] * x) * (1 - y) +
            (lower[0] * (1 - x) + lower[right] * x) * y) /
           257;
}

/* The tone curve */

static double srgb_light(double code)
{
    double share = code / 255;

    return share <= 0.04045 ? share / 12.92 : pow((share + 0.055) / 1.055, 2.4);
}

static double knot_code(size_t knot)
{
    double share = (double)knot / (EPD_TONE_KNOTS - 1);

    return DARKEST_CODE + (255 - DARKEST_CODE) * share * sqrt(share);
}

/* The knot below the code, and how far it is towards the next, in the code's logarithm. */
static size_t locate(double code, double *beyond)
{
    code = fmax(code, DARKEST_CODE);
    double share = pow((code - DARKEST_CODE) / (255 - DARKEST_CODE), 2.0 / 3);
    size_t knot = EPD_MIN((size_t)(share * (EPD_TONE_KNOTS - 1)), EPD_TONE_KNOTS - 2);

    *beyond = log(code / knot_code(knot)) / log(knot_code(knot + 1) / knot_code(knot));
    return knot;
}

double epd_tone_light(const epd_tone *tone, double code)
{
    double beyond;
    size_t knot = locate(code, &beyond);

    return srgb_light(code) *
           exp(tone->knots[knot] * (1 - beyond) + tone->knots[knot + 1] * beyond);
}

void epd_tone_tabulate(const epd_tone *tone, float table[EPD_TONE_STEPS])
{
    for (int i = 0; i < EPD_TONE_STEPS; i++)
        table[i] = (float)epd_tone_light(tone, i * 255.0 / (EPD_TONE_STEPS - 1));
}

/* A dark code says little: half a step of it is much light. */
static double weight_of(double code)
{
    return code >= DARKEST_CODE && code <= BRIGHTEST_CODE ? code * code / (code * code + 3600) : 0;
}

/* A surface's own brightness is unknown, so each equation is taken less their mean. Returns the
 * sum of the weights, and adds the squared errors under `tone`. */
static double add_surface(epd_equations *equations, const epd_tone *tone, const double *codes,
                          const double *amounts, size_t steps, double *squares)
{
    double terms[MAX_STEPS][EPD_TONE_KNOTS + 1] = {0}, mean[EPD_TONE_KNOTS + 1] = {0};
    double total = 0, beyond;
    size_t used = 0;

    for (size_t i = 0; i < steps; i++) {
        double weight = weight_of(codes[i]);
        if (weight == 0)
            continue;
        size_t knot = locate(codes[i], &beyond);
        terms[i][knot] = 1 - beyond;
        terms[i][knot + 1] = beyond;
        terms[i][EPD_TONE_KNOTS] = log(amounts[i] / srgb_light(codes[i]));
        for (size_t k = 0; k <= EPD_TONE_KNOTS; k++)
            mean[k] += weight * terms[i][k];
        total += weight;
        used++;
    }
    for (size_t i = 0; i < steps && used > 1; i++) {
        double weight = weight_of(codes[i]), error = 0;
        for (size_t k = 0; k <= EPD_TONE_KNOTS; k++) {
            terms[i][k] -= mean[k] / total;
            error += terms[i][k] * (k < EPD_TONE_KNOTS ? tone->knots[k] : -1);
        }
        epd_equations_add(equations, terms[i], terms[i][EPD_TONE_KNOTS], weight);
        *squares += weight * error * error;
    }
    return used > 1 ? total : 0;
}

/* Where there are no codes, the curve goes on as a power of sRGB's. */
static void add_stiffness(epd_equations *equations, double weight)
{
    double at[EPD_TONE_KNOTS], anchor[EPD_TONE_KNOTS] = {[EPD_TONE_KNOTS - 3] = 1};

    for (size_t knot = 0; knot < EPD_TONE_KNOTS; knot++)
        at[knot] = log(srgb_light(knot_code(knot)));
    for (size_t knot = 1; knot + 1 < EPD_TONE_KNOTS; knot++) {
        double terms[EPD_TONE_KNOTS] = {0};
        terms[knot - 1] = 1 / (at[knot] - at[knot - 1]);
        terms[knot + 1] = 1 / (at[knot + 1] - at[knot]);
        terms[knot] = -terms[knot - 1] - terms[knot + 1];
        epd_equations_add(equations, terms, 0, STIFFNESS * weight);
    }
    epd_equations_add(equations, anchor, 0, weight);
}

double epd_tone_fit(epd_tone *tone, const double *codes, size_t count, const double *amounts,
                    size_t steps)
{
    double squares = 0, total = 0;

    /* The second pass only finds the errors of the first. */
    for (int pass = 0; pass < 2 && steps <= MAX_STEPS; pass++) {
        epd_equations equations = {.count = EPD_TONE_KNOTS};

        squares = total = 0;
        for (size_t i = 0; i < count; i++)
            total += add_surface(&equations, tone, &codes[i * steps], amounts, steps, &squares);
        add_stiffness(&equations, total);
        if (!epd_equations_solve(&equations, tone->knots))
            return NAN;
    }
    for (size_t knot = 1; knot < EPD_TONE_KNOTS; knot++) {
        if (!(epd_tone_light(tone, knot_code(knot)) > epd_tone_light(tone, knot_code(knot - 1))))
            return NAN;
    }
    return sqrt(squares / total);
}

/* Shading */

static void powers_at(const epd_shading *shading, epd_point at, double terms[EPD_SHADING_TERMS])
{
    const double *axes = shading->axes;
    double u = axes[0] * at.x + axes[1] * at.y + axes[2];
    double v = axes[3] * at.x + axes[4] * at.y + axes[5];

    terms[0] = 1;
    for (size_t degree = 1, first = 1; degree <= 4; first += ++degree) {
        for (size_t i = 0; i < degree; i++)
            terms[first + i] = terms[first - degree + i] * u;
        terms[first + degree] = terms[first - 1] * v;
    }
}

static double sum_of_products(const double *a, const double *b)
{
    double sum = 0;

    for (size_t i = 0; i < EPD_SHADING_TERMS; i++)
        sum += a[i] * b[i];
    return sum;
}

void epd_shading_at(const epd_shading *shading, epd_point at, double rgb[3])
{
    double terms[EPD_SHADING_TERMS];

    powers_at(shading, at, terms);
    for (int channel = 0; channel < 3; channel++)
        rgb[channel] = exp(sum_of_products(terms, shading->terms[channel]));
}

static void choose_axes(epd_shading *shading, const epd_view *view)
{
    epd_point middle = epd_view_centre(view);
    epd_point right = epd_view_project(view, view->width, view->height / 2.0);
    epd_point below = epd_view_project(view, view->width / 2.0, view->height);
    double a = right.x - middle.x, b = below.x - middle.x;
    double c = right.y - middle.y, d = below.y - middle.y, area = a * d - b * c;
    const double axes[6] = {d / area,  -b / area, (b * middle.y - d * middle.x) / area,
                            -c / area, a / area,  (c * middle.x - a * middle.y) / area};

    memcpy(shading->axes, axes, sizeof axes);
}

static double error_of(const epd_shading *shading, const epd_light_sample *sample)
{
    double rgb[3];

    epd_shading_at(shading, sample->at, rgb);
    return fabs(log(fmax(sample->rgb[EPD_GREEN], 1e-12) / rgb[EPD_GREEN]));
}

static bool fit_once(epd_shading *shading, const epd_light_sample *samples, size_t count,
                     size_t term_count, double limit)
{
    const epd_shading last = *shading;
    double terms[EPD_SHADING_TERMS];

    for (int channel = 0; channel < 3; channel++) {
        epd_equations equations = {.count = term_count};

        for (size_t i = 0; i < count; i++) {
            /* An outlier keeps a little weight, so that a corner is never left free. */
            double weight = epd_robust_weight(error_of(&last, &samples[i]), limit) + 1e-3;
            powers_at(shading, samples[i].at, terms);
            epd_equations_add(&equations, terms, log(fmax(samples[i].rgb[channel], 1e-12)), weight);
        }
        if (!epd_equations_solve(&equations, shading->terms[channel]))
            return false;
    }
    return true;
}

bool epd_shading_fit(epd_shading *shading, const epd_view *view, const epd_light_sample *samples,
                     size_t count, int degree)
{
    double limit = INFINITY, errors[256];

    *shading = (epd_shading){0};
    choose_axes(shading, view);
    /* Outliers are found at the low degree first, which cannot bend to follow them. */
    for (int pass = 0; pass < 3 + degree; pass++) {
        size_t used = 0;

        if (!fit_once(shading, samples, count, pass < 3 || degree == 2 ? 6 : EPD_SHADING_TERMS,
                      limit))
            return false;
        for (size_t i = 0; i < count; i += count / EPD_COUNT(errors) + 1)
            errors[used++] = error_of(shading, &samples[i]);
        limit = 7 * epd_quantile(errors, used, 0.5) + 0.02;
    }
    return true;
}
