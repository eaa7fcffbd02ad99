#include <stdlib.h>
#include <string.h>

#include "base/draw/cairo.h"
#include "epdlab/image.h"

static void choose_font(const epd_cairo *cairo, double size)
{
    cairo_font_options_t *options = cairo->font_options_create();
    cairo->font_options_set_antialias(options, CAIRO_ANTIALIAS_NONE);
    cairo->font_options_set_hint_style(options, CAIRO_HINT_STYLE_FULL);
    cairo->set_font_options(cairo->cr, options);
    cairo->font_options_destroy(options);
    cairo->select_font_face(cairo->cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                            CAIRO_FONT_WEIGHT_BOLD);
    cairo->set_font_size(cairo->cr, size);
}

static void show_lines(const epd_cairo *cairo, double x, double y, char *lines)
{
    cairo_font_extents_t font;
    cairo->font_extents(cairo->cr, &font);
    for (unsigned number = 0; lines; number++) {
        char *line = strsep(&lines, "\n");
        line[strcspn(line, "\r")] = '\0';
        cairo->move_to(cairo->cr, x, y + font.ascent + number * font.height);
        cairo->show_text(cairo->cr, line);
    }
}

static void stamp(const epd_cairo *cairo, epd_image *image, cairo_surface_t *mask, epd_ink ink)
{
    cairo->surface_flush(mask);
    const uint8_t *row = cairo->image_surface_get_data(mask);
    for (int y = 0; y < (int)epd_image_height(image); y++) {
        for (int x = 0; x < (int)epd_image_width(image); x++)
            if (row[x] >= 128)
                epd_image_set(image, x, y, ink);
        row += cairo->image_surface_get_stride(mask);
    }
}

static epd_status draw_text(epd_cairo *cairo, epd_image *image, int x, int y, const char *text,
                            double size, epd_ink ink, epd_error *err)
{
    char *lines = strdup(text);
    if (!lines)
        return epd_fail_memory(err);
    cairo_surface_t *mask = cairo->image_surface_create(
        CAIRO_FORMAT_A8, (int)epd_image_width(image), (int)epd_image_height(image));
    cairo->cr = cairo->create(mask);
    choose_font(cairo, size);
    show_lines(cairo, x, y, lines);
    cairo_status_t status = cairo->status(cairo->cr);
    if (status == CAIRO_STATUS_SUCCESS)
        stamp(cairo, image, mask, ink);
    cairo->destroy(cairo->cr);
    cairo->surface_destroy(mask);
    free(lines);

    if (status == CAIRO_STATUS_INVALID_STRING)
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot draw text that is not UTF-8: convert it first");
    if (status != CAIRO_STATUS_SUCCESS)
        return EPD_FAIL(err, EPD_ERR_SYSTEM,
                        "cannot draw text: %s: check that a font, such as fonts-dejavu-core, is "
                        "installed",
                        cairo->status_to_string(status));
    return EPD_OK;
}

epd_status epd_image_text(epd_image *image, int x, int y, const char *text, double size,
                          epd_ink ink, epd_error *err)
{
    if (!(size >= 1 && size <= EPD_IMAGE_MAX_SIDE))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot draw text: give a size from 1 to %d pixels",
                        EPD_IMAGE_MAX_SIDE);
    epd_cairo cairo;
    EPD_TRY(epd_cairo_load(&cairo, err));
    return draw_text(&cairo, image, x, y, text, size, ink, err);
}
