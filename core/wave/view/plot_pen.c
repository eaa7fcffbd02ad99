#include "wave/view/plot_pen.h"

#include "base/text/text.h"

#define DIGIT_HEIGHT 0.72

void epd_pen_colour(const epd_cairo *cairo, uint32_t colour)
{
    cairo->set_source_rgb(cairo->cr, (colour >> 16) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                          (colour & 0xFF) / 255.0);
}

void epd_pen_stroke(const epd_cairo *cairo, uint32_t colour, double width)
{
    epd_pen_colour(cairo, colour);
    cairo->set_line_width(cairo->cr, width);
    cairo->stroke(cairo->cr);
}

void epd_pen_line(const epd_cairo *cairo, double x0, double y0, double x1, double y1)
{
    cairo->move_to(cairo->cr, x0, y0);
    cairo->line_to(cairo->cr, x1, y1);
}

double epd_pen_text(const epd_cairo *cairo, const epd_font *font, double x, double y,
                    const char *format, ...)
{
    cairo_text_extents_t extents;
    va_list arguments;
    char text[1024];

    va_start(arguments, format);
    epd_locale_vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    cairo->select_font_face(cairo->cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                            font->bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo->set_font_size(cairo->cr, font->size);
    cairo->text_extents(cairo->cr, text, &extents);
    if (font->max_width > 0 && extents.x_advance > font->max_width) {
        cairo->set_font_size(cairo->cr, font->size * font->max_width / extents.x_advance);
        cairo->text_extents(cairo->cr, text, &extents);
    }
    epd_pen_colour(cairo, font->colour);
    cairo->move_to(cairo->cr, x - font->align * extents.x_advance,
                   y + font->size * DIGIT_HEIGHT / 2);
    cairo->show_text(cairo->cr, text);
    cairo->new_path(cairo->cr);
    return extents.x_advance;
}
