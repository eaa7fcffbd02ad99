#include "sim/panel/defects.h"

#include <string.h>

#include "base/common.h"
#include "sim/chance.h"

/* A blotch fades out between 1 - FADE and 1 + FADE times its radius. */
#define FADE 0.4

static sim_area place(const epd_film_sheet *sheet, unsigned width, unsigned height,
                      uint64_t *chance)
{
    sim_area area = {0, 0, EPD_MIN(width, sheet->width), EPD_MIN(height, sheet->height)};

    area.x = (unsigned)sim_between(chance, 0, sheet->width - area.width + 1);
    area.y = (unsigned)sim_between(chance, 0, sheet->height - area.height + 1);
    return area;
}

static sim_defect draw(sim_fault kind, const sim_settings *settings, const epd_film_sheet *sheet)
{
    uint64_t chance = (uint64_t)settings->seed + ((uint64_t)kind << 32);
    sim_defect defect = {.kind = kind, .is_white = sim_chance(&chance) < 0.5};

    if (kind == SIM_FAULT_DEAD_LINE) {
        bool is_row = sim_chance(&chance) < 0.5;
        defect.area = place(sheet, is_row ? sheet->width : 1, is_row ? 1 : sheet->height, &chance);
    } else if (kind == SIM_FAULT_DEAD_PIXELS) {
        unsigned side = (unsigned)sim_set_or_between(settings->cluster_px, &chance, 2, 6);
        defect.area = place(sheet, side, side, &chance);
    } else {
        defect.diameter = sim_set_or_between(settings->blotch_px, &chance, 12, 30);
        defect.l_star = sim_set_or_between(settings->blotch_l_star, &chance, 4, 10);
        unsigned side = (unsigned)ceil(defect.diameter * (1 + FADE));
        defect.area = place(sheet, side, side, &chance);
    }
    return defect;
}

sim_defects sim_defects_draw(const sim_settings *settings, const epd_film_sheet *sheet)
{
    /* Later ones cover earlier ones. */
    static const sim_fault kinds[] = {SIM_FAULT_BLOTCH, SIM_FAULT_DEAD_PIXELS, SIM_FAULT_DEAD_LINE};
    sim_defects defects = {.sheet = sheet};

    for (size_t i = 0; i < EPD_COUNT(kinds); i++)
        if (settings->faults & kinds[i])
            defects.list[defects.count++] = draw(kinds[i], settings, sheet);
    return defects;
}

static bool holds(sim_area area, unsigned x, unsigned y)
{
    return x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;
}

/* The share of the way to its own colour that a defect takes a pixel, in lightness. */
static double share_at(const sim_defect *defect, const epd_film_sheet *sheet, unsigned x,
                       unsigned y)
{
    const sim_area *area = &defect->area;

    if (!holds(*area, x, y))
        return 0;
    if (defect->kind != SIM_FAULT_BLOTCH)
        return 1;
    double away =
        hypot(x + 0.5 - area->x - area->width / 2.0, y + 0.5 - area->y - area->height / 2.0);
    double faded = fmin(fmax((2 * away / defect->diameter - 1) / FADE, -1), 1);
    double swing = 116 * (cbrt(sheet->white_pct / 100) - cbrt(sheet->black_pct / 100));
    return fmin(defect->l_star / swing, 1) * (1 - sin(faded * M_PI / 2)) / 2;
}

/* `colour` is in any three channels that are linear in light, where a reflectance of 1% is `unit`.
 */
static void mark(const sim_defect *defect, const epd_film_sheet *sheet, unsigned x, unsigned y,
                 const double unit[3], double colour[3])
{
    double share = share_at(defect, sheet, x, y);
    double stuck_pct = defect->is_white ? sheet->white_pct : sheet->black_pct;

    for (int i = 0; i < 3 && share > 0; i++)
        colour[i] = pow((1 - share) * cbrt(colour[i]) + share * cbrt(stuck_pct * unit[i]), 3);
}

static const double d50[3] = {0.96422, 1, 0.82521};

void sim_defects_mark_mean(const sim_defects *defects, const epd_film *film, sim_area area,
                           double xyz[3])
{
    for (unsigned y = area.y; defects->count && y < area.y + area.height; y++)
        for (unsigned x = area.x; x < area.x + area.width; x++) {
            double sound[3], marked[3];
            size_t first = 0;

            while (first < defects->count && !holds(defects->list[first].area, x, y))
                first++;
            if (first == defects->count)
                continue;
            epd_film_xyz(film, x, y, 1, 1, sound);
            memcpy(marked, sound, sizeof marked);
            for (size_t i = first; i < defects->count; i++)
                mark(&defects->list[i], defects->sheet, x, y, d50, marked);
            for (int i = 0; i < 3; i++)
                xyz[i] += (marked[i] - sound[i]) / ((double)area.width * area.height);
        }
}

void sim_defects_mark_xyz(const sim_defects *defects, float *xyz)
{
    for (const sim_defect *d = defects->list; d < defects->list + defects->count; d++)
        for (unsigned y = d->area.y; y < d->area.y + d->area.height; y++)
            for (unsigned x = d->area.x; x < d->area.x + d->area.width; x++) {
                float *pixel = xyz + 3 * ((size_t)y * defects->sheet->width + x);
                double colour[3] = {pixel[0], pixel[1], pixel[2]};

                mark(d, defects->sheet, x, y, d50, colour);
                for (int i = 0; i < 3; i++)
                    pixel[i] = (float)colour[i];
            }
}

static double srgb_light(uint8_t byte)
{
    return byte > 10 ? pow((byte / 255.0 + 0.055) / 1.055, 2.4) : byte / 255.0 / 12.92;
}

static uint8_t srgb_byte(double light)
{
    return (uint8_t)lround(
        255 * (light > 0.0031308 ? 1.055 * pow(light, 1 / 2.4) - 0.055 : 12.92 * light));
}

void sim_defects_mark_picture(const sim_defects *defects, uint8_t *rgb)
{
    double one = 1 / defects->sheet->white_pct;

    for (const sim_defect *d = defects->list; d < defects->list + defects->count; d++)
        for (unsigned y = d->area.y; y < d->area.y + d->area.height; y++)
            for (unsigned x = d->area.x; x < d->area.x + d->area.width; x++) {
                uint8_t *pixel = rgb + 3 * ((size_t)y * defects->sheet->width + x);
                double colour[3] = {srgb_light(pixel[0]), srgb_light(pixel[1]),
                                    srgb_light(pixel[2])};

                mark(d, defects->sheet, x, y, (const double[3]){one, one, one}, colour);
                for (int i = 0; i < 3; i++)
                    pixel[i] = srgb_byte(colour[i]);
            }
}
