/* The test card. It has no symmetry, and its frame shows whether an edge is cut off. */
#include "base/common.h"
#include "image/picture.h"

typedef struct {
    int x, y;
    unsigned width, height;
} area;

static void fill(epd_image *image, area a, epd_ink ink)
{
    epd_image_fill(image, a.x, a.y, a.width, a.height, ink);
}

static void fill_framed(epd_image *image, area a, epd_ink ink)
{
    fill(image, a, EPD_INK_BLACK);
    if (a.width > 2 && a.height > 2)
        fill(image, (area){a.x + 1, a.y + 1, a.width - 2, a.height - 2}, ink);
}

/* One of `count` equal parts, side by side. */
static area part_of(area a, unsigned index, unsigned count)
{
    unsigned from = a.width * index / count, to = a.width * (index + 1) / count;
    return (area){a.x + (int)from, a.y, to - from, a.height};
}

/* Its right angle marks the first pixel. */
static void draw_corner(epd_image *image, unsigned side)
{
    for (unsigned y = 0; y < side; y++)
        epd_image_fill(image, 0, (int)y, side - y, 1, EPD_INK_BLACK);
}

static void draw_inks(epd_image *image, area a, const epd_image_target *target)
{
    unsigned count = 2U + 2U * target->grey + target->red, drawn = 0;
    for (epd_ink ink = EPD_INK_BLACK; drawn < count; ink++)
        if (target->grey || ink == EPD_INK_BLACK || ink >= EPD_INK_WHITE)
            fill_framed(image, part_of(a, drawn++, count), ink);
}

/* Upright lines, then level ones, 1 and 2 pixels wide. */
static void draw_lines(epd_image *image, area a)
{
    for (unsigned index = 0; index < 4; index++) {
        area part = part_of(a, index, 4);
        unsigned thickness = 1 + index % 2;
        for (unsigned y = 0; y < part.height; y++)
            for (unsigned x = 0; x + 2 < part.width; x++)
                if ((index < 2 ? x : y) / thickness % 2 == 0)
                    epd_image_set(image, part.x + (int)x + 1, part.y + (int)y, EPD_INK_BLACK);
    }
}

epd_status epd_pattern_draw_card(epd_image *image, const epd_image_target *target, epd_error *err)
{
    unsigned width = target->width, height = target->height;
    unsigned unit = EPD_MAX(EPD_MIN(width, height) / 16, 1);
    area band = {(int)unit, (int)(height * 5 / 8), width - EPD_MIN(2 * unit, width), height / 8};
    fill_framed(image, (area){0, 0, width, height}, EPD_INK_WHITE);
    draw_corner(image, 4 * unit);
    draw_inks(image, band, target);
    band.y += (int)(height * 3 / 16);
    draw_lines(image, band);

    char size[32];
    epd_format(size, sizeof(size), "%ux%u", width, height);
    EPD_TRY(
        epd_image_text(image, 5 * (int)unit, (int)unit / 2, "TOP", 4.0 * unit, EPD_INK_BLACK, err));
    return epd_image_text(image, (int)unit, (int)(height * 3 / 8), size, 2.75 * unit, EPD_INK_BLACK,
                          err);
}
