/* The film as a meter or an eye sees it. */
#include "film/ink.h"

#include <math.h>
#include <string.h>

#include "base/common.h"

static const double d50[3] = {96.422, 100, 82.521};
static const double red_lab[3] = {27, 40, 25};

/* From XYZ under D50, by Bradford's adaptation. */
static const double to_srgb[3][3] = {
    {3.1338561, -1.6168667, -0.4906146},
    {-0.9787684, 1.9161415, 0.0334540},
    {0.0719453, -0.2289914, 1.4052427},
};

/* CIELAB's curve, and its inverse. */
#define KNEE (6.0 / 29)

static double compress(double ratio)
{
    return ratio > KNEE * KNEE * KNEE ? cbrt(ratio) : ratio / (3 * KNEE * KNEE) + 4.0 / 29;
}

static double expand(double f)
{
    return f > KNEE ? f * f * f : (f - 4.0 / 29) * 3 * KNEE * KNEE;
}

void epd_ink_lab(const epd_film_sheet *sheet, const epd_ink *ink, double lab[3])
{
    double black = compress(sheet->black_pct / 100), white = compress(sheet->white_pct / 100);
    double grey = 116 * (black + (white - black) * ink->position) - 16;
    lab[0] = grey + (red_lab[0] - grey) * ink->red;
    lab[1] = red_lab[1] * ink->red;
    lab[2] = red_lab[2] * ink->red;
}

static void ink_xyz(const epd_film_sheet *sheet, const epd_ink *ink, double xyz[3])
{
    double lab[3];
    epd_ink_lab(sheet, ink, lab);
    double f = (lab[0] + 16) / 116;
    xyz[0] = d50[0] * expand(f + lab[1] / 500);
    xyz[1] = d50[1] * expand(f);
    xyz[2] = d50[2] * expand(f - lab[2] / 200);
}

/* The classes of the picture's row y, in the order of the sources. */
static const uint32_t *row_classes(const epd_film *film, unsigned y)
{
    const epd_film_sheet *sheet = film->conditions.sheet;
    return film->classes + (size_t)(sheet->mirror_y ? sheet->height - 1 - y : y) * sheet->width;
}

/* The scratch words hold how many of each class's pixels count. */
static void add_xyz(const epd_film *film, size_t index, const epd_ink *ink, void *user)
{
    double *sum = user, xyz[3];
    if (!film->scratch[index])
        return;
    ink_xyz(film->conditions.sheet, ink, xyz);
    for (size_t i = 0; i < 3; i++)
        sum[i] += xyz[i] * film->scratch[index];
}

void epd_film_xyz(const epd_film *film, unsigned x, unsigned y, unsigned width, unsigned height,
                  double xyz[3])
{
    const epd_film_sheet *sheet = film->conditions.sheet;
    xyz[0] = xyz[1] = xyz[2] = 0;
    if (x >= sheet->width || y >= sheet->height || !width || !height)
        return;
    width = EPD_MIN(width, sheet->width - x);
    height = EPD_MIN(height, sheet->height - y);
    unsigned first = sheet->mirror_x ? sheet->width - x - width : x;

    memset(film->scratch, 0, film->class_count * sizeof(*film->scratch));
    for (unsigned row = y; row < y + height; row++) {
        const uint32_t *classes = row_classes(film, row) + first;
        for (unsigned i = 0; i < width; i++)
            film->scratch[classes[i]]++;
    }
    epd_film_visit(film, add_xyz, xyz);
    for (size_t i = 0; i < 3; i++)
        xyz[i] /= (double)width * height;
}

static uint8_t srgb_byte(double linear)
{
    double coded = linear > 0.0031308 ? 1.055 * pow(linear, 1 / 2.4) - 0.055 : 12.92 * linear;
    return (uint8_t)lround(255 * fmin(fmax(coded, 0), 1));
}

/* Leaves each class's three bytes in its scratch word. */
static void note_rgb(const epd_film *film, size_t index, const epd_ink *ink, void *user)
{
    (void)user;
    const epd_film_sheet *sheet = film->conditions.sheet;
    double xyz[3];
    uint8_t rgb[3];
    ink_xyz(sheet, ink, xyz);
    for (size_t i = 0; i < 3; i++) {
        const double *weights = to_srgb[i];
        rgb[i] = srgb_byte((weights[0] * xyz[0] + weights[1] * xyz[1] + weights[2] * xyz[2]) /
                           sheet->white_pct);
    }
    memcpy(&film->scratch[index], rgb, sizeof(rgb));
}

void epd_film_picture(const epd_film *film, uint8_t *rgb)
{
    const epd_film_sheet *sheet = film->conditions.sheet;
    epd_film_visit(film, note_rgb, NULL);
    for (unsigned y = 0; y < sheet->height; y++) {
        const uint32_t *classes = row_classes(film, y);
        for (unsigned x = 0; x < sheet->width; x++, rgb += 3)
            memcpy(rgb, &film->scratch[classes[sheet->mirror_x ? sheet->width - 1 - x : x]], 3);
    }
}

/* Leaves one of each class's X, Y and Z in its scratch word. */
static void note_channel(const epd_film *film, size_t index, const epd_ink *ink, void *channel)
{
    double xyz[3];
    ink_xyz(film->conditions.sheet, ink, xyz);
    float value = (float)xyz[*(const size_t *)channel];
    memcpy(&film->scratch[index], &value, sizeof(value));
}

void epd_film_xyz_picture(const epd_film *film, float *xyz)
{
    const epd_film_sheet *sheet = film->conditions.sheet;
    for (size_t channel = 0; channel < 3; channel++) {
        epd_film_visit(film, note_channel, &channel);
        for (unsigned y = 0; y < sheet->height; y++) {
            const uint32_t *classes = row_classes(film, y);
            float *row = xyz + 3 * (size_t)y * sheet->width + channel;
            for (unsigned x = 0; x < sheet->width; x++)
                memcpy(row + 3 * (size_t)x,
                       &film->scratch[classes[sheet->mirror_x ? sheet->width - 1 - x : x]],
                       sizeof(*row));
        }
    }
}
