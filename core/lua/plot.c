/* epdlab/wave_plot.h. The reports' chart code draws the waveform, in a Lua state of its own. Cairo
 * measures the text, and paints the same shapes for a PNG. */
#include "epdlab/wave_plot.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/draw/cairo.h"
#include "base/text/text.h"
#include "lua/bind.h"
#include "wave/view/drive.h"

#define PNG_SCALE 2

typedef struct {
    json_t *data;
    bool is_png;
    char library[EPD_PATH_SIZE];
    epd_cairo cairo;
    cairo_surface_t *surface;
    epd_buffer *out;
} plot_job;

static void end_surface(const plot_job *job)
{
    job->cairo.destroy(job->cairo.cr);
    job->cairo.surface_destroy(job->surface);
}

static void start_surface(plot_job *job, int width, int height)
{
    epd_cairo *cairo = &job->cairo;
    cairo_font_options_t *options = cairo->font_options_create();

    job->surface =
        cairo->image_surface_create(CAIRO_FORMAT_RGB24, width * PNG_SCALE, height * PNG_SCALE);
    cairo->cr = cairo->create(job->surface);
    cairo->scale(cairo->cr, PNG_SCALE, PNG_SCALE);
    cairo->set_line_join(cairo->cr, CAIRO_LINE_JOIN_ROUND);
    /* Unhinted, so that SVG and PNG are laid out alike. */
    cairo->font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo->font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo->font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo->set_font_options(cairo->cr, options);
    cairo->font_options_destroy(options);
}

/* These two give an attribute of the shape on top of the stack, or else "" or 0. */
static const char *text_of(lua_State *L, const char *key)
{
    const char *text = lua_getfield(L, -1, key) == LUA_TSTRING ? lua_tostring(L, -1) : "";

    lua_pop(L, 1);
    return text;
}

static double number_of(lua_State *L, const char *key)
{
    lua_getfield(L, -1, key);
    double number = lua_tonumber(L, -1);

    lua_pop(L, 1);
    return number;
}

/* False unless the shape has that colour, as #rrggbb. */
static bool choose_colour(lua_State *L, const epd_cairo *cairo, const char *key)
{
    const char *text = text_of(L, key);

    if (text[0] != '#')
        return false;
    unsigned long rgb = strtoul(text + 1, NULL, 16);
    cairo->set_source_rgb(cairo->cr, (double)(rgb >> 16) / 255, (double)(rgb >> 8 & 0xFF) / 255,
                          (double)(rgb & 0xFF) / 255);
    return true;
}

/* Chooses the shape's font, and returns the width of the text in it. */
static double choose_font(lua_State *L, const epd_cairo *cairo, const char *text)
{
    cairo_text_extents_t extents;

    cairo->select_font_face(cairo->cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                            text_of(L, "font-weight")[0] ? CAIRO_FONT_WEIGHT_BOLD
                                                         : CAIRO_FONT_WEIGHT_NORMAL);
    cairo->set_font_size(cairo->cr, number_of(L, "font-size"));
    cairo->text_extents(cairo->cr, text, &extents);
    return extents.x_advance;
}

static int measure(lua_State *L)
{
    lua_pushnumber(L, choose_font(L, lua_touserdata(L, lua_upvalueindex(1)), lua_tostring(L, 1)));
    return 1;
}

static void paint_text(lua_State *L, const epd_cairo *cairo, const char *text)
{
    const char *anchor = text_of(L, "text-anchor");
    double width = choose_font(L, cairo, text);
    double shift = strcmp(anchor, "end") == 0 ? width : anchor[0] ? width / 2 : 0;

    choose_colour(L, cairo, "fill");
    cairo->move_to(cairo->cr, number_of(L, "x") - shift, number_of(L, "y"));
    cairo->show_text(cairo->cr, text);
}

/* The path has only the commands "Mx y", "Lx y" and "Z". */
static void paint_path(lua_State *L, const epd_cairo *cairo, const char *path)
{
    for (const char *at = path; (at = strpbrk(at, "MLZ")); at++) {
        char *rest;
        double x = strtod(at + 1, &rest), y = strtod(rest, NULL);

        if (*at == 'Z')
            cairo->close_path(cairo->cr);
        else
            (*at == 'M' ? cairo->move_to : cairo->line_to)(cairo->cr, x, y);
    }
    if (choose_colour(L, cairo, "fill"))
        cairo->fill(cairo->cr);
    if (choose_colour(L, cairo, "stroke")) {
        char *gap;
        double dash = strtod(text_of(L, "stroke-dasharray"), &gap);

        cairo->set_dash(cairo->cr, (const double[]){dash, strtod(gap, NULL)}, dash > 0 ? 2 : 0, 0);
        cairo->set_line_width(cairo->cr, number_of(L, "stroke-width"));
        cairo->stroke(cairo->cr);
    }
}

static cairo_status_t collect(void *buffer, const unsigned char *bytes, unsigned count)
{
    epd_buffer_add(buffer, bytes, count);
    return CAIRO_STATUS_SUCCESS;
}

/* The list of shapes is on top of the stack. */
static void paint(lua_State *L, plot_job *job)
{
    int width = (int)number_of(L, "width"), height = (int)number_of(L, "height");

    end_surface(job);
    start_surface(job, width, height);
    job->cairo.set_source_rgb(job->cairo.cr, 1, 1, 1);
    job->cairo.paint(job->cairo.cr);
    for (lua_Integer i = 1; lua_rawgeti(L, -1, i) == LUA_TTABLE; i++) {
        lua_rawgeti(L, -1, 1);
        const char *text = lua_tostring(L, -1);

        lua_insert(L, -2);
        job->cairo.new_path(job->cairo.cr);
        if (text)
            paint_text(L, &job->cairo, text);
        else
            paint_path(L, &job->cairo, text_of(L, "d"));
        lua_pop(L, 2);
    }
}

static int draw(lua_State *L)
{
    plot_job *job = lua_touserdata(L, 1);

    luaL_openlibs(L);
    lua_getglobal(L, "package");
    lua_pushfstring(L, "%s/?.lua", job->library);
    lua_setfield(L, -2, "path");
    lua_pushliteral(L, "");
    lua_setfield(L, -2, "cpath");
    lua_getglobal(L, "require");
    lua_pushliteral(L, "epdlab.report.waveform");
    lua_call(L, 1, 1);
    lua_getfield(L, -1, job->is_png ? "shapes" : "svg");
    epd_lua_copy_json(L, job->data);
    lua_pushlightuserdata(L, &job->cairo);
    lua_pushcclosure(L, measure, 1);
    lua_call(L, 2, 1);
    if (job->is_png)
        paint(L, job);
    else
        epd_buffer_add_text(job->out, luaL_checkstring(L, -1));
    return 0;
}

static epd_status run_job(lua_State *L, plot_job *job, epd_error *err)
{
    locale_t previous = epd_locale_enter_c();

    lua_pushcfunction(L, draw);
    lua_pushlightuserdata(L, job);
    int outcome = lua_pcall(L, 1, 0, 0);
    epd_locale_leave_c(previous);
    if (outcome == LUA_ERRMEM)
        return epd_fail_memory(err);
    if (outcome != LUA_OK)
        return EPD_FAIL(err, EPD_ERR_SYSTEM,
                        "cannot draw the plot with the scripts in %s: install epdlab again (%.*s)",
                        job->library, (int)strcspn(lua_tostring(L, -1), "\n"), lua_tostring(L, -1));

    cairo_status_t status = job->cairo.status(job->cairo.cr);
    if (status == CAIRO_STATUS_SUCCESS && job->is_png)
        status = job->cairo.surface_write_to_png_stream(job->surface, collect, job->out);
    if (status != CAIRO_STATUS_SUCCESS)
        return EPD_FAIL(err, EPD_ERR_SYSTEM,
                        "cannot draw the plot: %s: check that a font is installed",
                        job->cairo.status_to_string(status));
    return epd_buffer_check(job->out, err);
}

static epd_status render(const epd_wave *wave, const epd_plot_options *options, bool is_png,
                         epd_buffer *out, epd_error *err)
{
    plot_job job = {.is_png = is_png, .out = out};

    EPD_TRY(epd_cairo_load(&job.cairo, err));
    EPD_TRY(epd_path_shipped(job.library, "scripts/lib", err));
    job.data = options ? epd_wave_plot_json(wave, options->title, options->gates, err)
                       : epd_wave_plot_json(wave, NULL, 0, err);
    if (!job.data)
        return err->status;

    lua_State *L = luaL_newstate();
    start_surface(&job, 1, 1); /* to measure text on, until the height is known */
    epd_status status = L ? run_job(L, &job, err) : epd_fail_memory(err);
    end_surface(&job);
    if (L)
        lua_close(L);
    json_decref(job.data);
    return status;
}

char *epd_wave_plot_svg(const epd_wave *wave, const epd_plot_options *options, epd_error *err)
{
    epd_buffer svg = {0};

    if (render(wave, options, false, &svg, err) == EPD_OK)
        return epd_buffer_take(&svg, err);
    epd_buffer_free(&svg);
    return NULL;
}

epd_status epd_wave_plot(const epd_wave *wave, const char *path, const epd_plot_options *options,
                         epd_file_mode mode, epd_error *err)
{
    const char *ending = strrchr(path, '.');
    bool png = ending && strcasecmp(ending, ".png") == 0;
    epd_buffer picture = {0};

    if (!png && !(ending && strcasecmp(ending, ".svg") == 0))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot plot to %s: end the name with .svg or .png",
                        path);
    epd_status status = render(wave, options, png, &picture, err);
    if (status == EPD_OK)
        status = epd_file_write(path, picture.bytes, picture.size, mode, err);
    epd_buffer_free(&picture);
    return status;
}
