/* Cairo, loaded when something is drawn. Linking it would load some twenty libraries at every
 * start, which takes longer than most commands do. */
#ifndef EPD_BASE_DRAW_CAIRO_H
#define EPD_BASE_DRAW_CAIRO_H

#include <cairo.h>

#include "epdlab/error.h"

/* clang-format off */
#define EPD_CAIRO_FUNCTIONS(X) \
    X(close_path) X(create) X(destroy) X(fill) X(font_extents) X(font_options_create) \
    X(font_options_destroy) X(font_options_set_antialias) X(font_options_set_hint_metrics) \
    X(font_options_set_hint_style) X(image_surface_create) X(image_surface_get_data) \
    X(image_surface_get_stride) X(line_to) X(move_to) X(new_path) X(paint) X(scale) \
    X(select_font_face) X(set_dash) X(set_font_options) X(set_font_size) X(set_line_join) \
    X(set_line_width) X(set_source_rgb) X(show_text) X(status) X(status_to_string) X(stroke) \
    X(surface_destroy) X(surface_flush) X(surface_write_to_png_stream) X(text_extents)
/* clang-format on */

/* Each function under its own name less "cairo_", and with its own type. */
typedef struct {
    cairo_t *cr; /* the caller's context, so that one argument carries both */
#define EPD_CAIRO_MEMBER(name) __typeof__(cairo_##name) *(name);
    EPD_CAIRO_FUNCTIONS(EPD_CAIRO_MEMBER)
#undef EPD_CAIRO_MEMBER
} epd_cairo;

/* There is nothing to free: cairo keeps its font caches, and so stays, until the process ends. */
epd_status epd_cairo_load(epd_cairo *cairo, epd_error *err);

#endif
