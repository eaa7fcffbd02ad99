/* The chart as SVG and as PNG. */
#include "epdlab/wave_plot.h"

#include <math.h>
#include <sha2.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/wave_info.h"
#include "wave/view/plot_chart.h"

#define PNG_SCALE 2
#define MAX_TITLE_BYTES 160 /* which fits the chart's even if each byte becomes three */

static epd_status set_title(epd_chart *chart, const char *title, epd_error *err)
{
    if (strlen(title) > MAX_TITLE_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the plot's title is too long: keep it within %d bytes",
                        MAX_TITLE_BYTES);
    json_t *text = epd_json_string(title[0] ? title : "waveform");
    if (!text)
        return epd_fail_memory(err);
    epd_format(chart->title, sizeof(chart->title), "%s", json_string_value(text));
    json_decref(text);
    for (char *at = chart->title; *at; at++) {
        /* XML has no control codes, U+FFFE or U+FFFF. */
        if ((uint8_t)*at < ' ')
            *at = ' ';
        if (strncmp(at, "\xEF\xBF", 2) == 0 && (uint8_t)at[2] > 0xBD)
            at[2] = '\xBD';
    }
    return EPD_OK;
}

static epd_status lay_out(epd_chart *chart, const epd_wave *wave, const epd_plot_options *options,
                          epd_error *err)
{
    const epd_drive *drive = &chart->drive;
    double peak = 0;

    EPD_TRY(set_title(chart, options->title ? options->title : wave->name, err));
    chart->drive = epd_drive_of(wave, options->gates);
    chart->info = epd_wave_info_json(wave, options->gates);
    for (size_t i = 0; i < drive->row_count; i++) {
        epd_trace_row(&chart->traces[i], drive, drive->rows[i].slot);
        peak = fmax(peak, chart->traces[i].peak_charge);
    }
    double step = epd_ticks_round_up(peak / 10);
    chart->full_charge = step * fmax(ceil(peak / step - 1e-9), 1);
    chart->full_volts = fmax(epd_drive_full_rail_v(drive), 1);
    if (epd_drive_uses(drive, 'r'))
        chart->full_volts = fmax(chart->full_volts, epd_drive_symbol_volts(drive, 'r'));
    chart->time_ticks = epd_ticks_choose(0, drive->length, drive->length < 1e7 ? 12 : 7, 1);
    return chart->info ? EPD_OK : epd_fail_memory(err);
}

static cairo_status_t collect(void *buffer, const unsigned char *bytes, unsigned count)
{
    epd_buffer_add(buffer, bytes, count);
    return ((epd_buffer *)buffer)->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

static cairo_status_t draw_on(epd_cairo *cairo, cairo_surface_t *surface, const epd_chart *chart,
                              double scale)
{
    cairo->cr = cairo->create(surface);

    cairo->scale(cairo->cr, scale, scale);
    epd_chart_draw(chart, cairo);
    cairo_status_t status = cairo->status(cairo->cr);
    cairo->destroy(cairo->cr);
    return status;
}

static cairo_status_t render_png(epd_cairo *cairo, const epd_chart *chart, epd_buffer *out)
{
    cairo_surface_t *surface = cairo->image_surface_create(
        CAIRO_FORMAT_RGB24, EPD_CHART_WIDTH * PNG_SCALE, (int)epd_chart_height(chart) * PNG_SCALE);
    cairo_status_t status = draw_on(cairo, surface, chart, PNG_SCALE);

    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo->surface_write_to_png_stream(surface, collect, out);
    cairo->surface_destroy(surface);
    return status;
}

/* Cairo counts surfaces through the whole process, which would make equal plots differ. */
static void drop_surface_id(char *svg)
{
    char *id = strstr(svg, " id=\"surface");
    const char *end = id ? strchr(id, '>') : NULL;

    if (end)
        memmove(id, end, strlen(end) + 1);
}

/* Cairo's ids are alike in every drawing, so each gets a prefix from the drawing's hash. */
static void add_with_own_ids(epd_buffer *out, const char *svg)
{
    static const char *const before_id[] = {" id=\"", "href=\"#", "url(#"};
    char hash[SHA256_DIGEST_STRING_LENGTH];

    SHA256Data((const uint8_t *)svg, strlen(svg), hash);
    for (const char *at = svg; *at; at++) {
        for (size_t i = 0; i < EPD_COUNT(before_id); i++) {
            size_t length = strlen(before_id[i]);

            if (*at == before_id[i][0] && strncmp(at, before_id[i], length) == 0) {
                epd_buffer_add(out, svg, (size_t)(at - svg) + length);
                epd_buffer_printf(out, "w%.10s-", hash);
                svg = at + length;
            }
        }
    }
    epd_buffer_add_text(out, svg);
}

/* The drawn text is outlines, so this is what search and screen readers have. */
static void add_description(epd_buffer *out, const epd_chart *chart)
{
    epd_buffer_add_text(out, "\n<title>");
    for (const char *at = chart->title; *at; at++) {
        if (strchr("<>&\"", *at))
            epd_buffer_printf(out, "&#%d;", *at);
        else
            epd_buffer_add(out, at, 1);
    }
    epd_buffer_printf(out, "</title>\n<desc>Volts against time (%s). Net charge in frames:",
                      epd_drive_unit(&chart->drive));
    for (size_t i = 0; i < chart->drive.row_count; i++) {
        const epd_meaning *row = &chart->drive.rows[i];
        char net[EPD_NUMBER_SIZE];

        epd_buffer_printf(out, "%s %s %s", i ? "," : "", row->name,
                          epd_label_signed(net, epd_drive_net(&chart->drive, row->slot).frames));
    }
    epd_buffer_add_text(out, ".</desc>");
}

static cairo_status_t render_svg(epd_cairo *cairo, const epd_chart *chart, epd_buffer *out)
{
    epd_buffer drawn = {0};
    cairo_surface_t *surface = cairo->svg_surface_create_for_stream(
        collect, &drawn, EPD_CHART_WIDTH, epd_chart_height(chart));

    cairo->svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PX);
    cairo_status_t status = draw_on(cairo, surface, chart, 1);
    cairo->surface_finish(surface);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo->surface_status(surface);
    cairo->surface_destroy(surface);

    char *root = drawn.bytes ? strstr((char *)drawn.bytes, "<svg") : NULL;
    char *root_end = root ? strchr(root, '>') : NULL;
    if (root_end) {
        drop_surface_id(root_end);
        epd_buffer_add(out, root, (size_t)(root_end + 1 - root));
        add_description(out, chart);
        add_with_own_ids(out, root_end + 1);
    }
    epd_buffer_free(&drawn);
    return root_end || status != CAIRO_STATUS_SUCCESS ? status : CAIRO_STATUS_WRITE_ERROR;
}

static epd_status render(const epd_wave *wave, const epd_plot_options *options, bool png,
                         epd_buffer *out, epd_error *err)
{
    epd_cairo cairo;

    EPD_TRY(epd_cairo_load(&cairo, err));
    epd_chart *chart = epd_alloc(1, sizeof(*chart), err);
    if (!chart)
        return err->status;
    epd_status status = lay_out(chart, wave, options ? options : &(epd_plot_options){0}, err);
    if (status == EPD_OK) {
        cairo_status_t drawn =
            png ? render_png(&cairo, chart, out) : render_svg(&cairo, chart, out);

        if (drawn == CAIRO_STATUS_SUCCESS)
            status = epd_buffer_check(out, err);
        else
            status = EPD_FAIL(err, EPD_ERR_SYSTEM,
                              "cannot draw the plot: %s: check that a font is installed",
                              cairo.status_to_string(drawn));
    }
    json_decref(chart->info);
    free(chart);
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
