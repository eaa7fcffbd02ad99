/* What surrounds the lanes: the title, the key, the time axis and the notes. */
#include <math.h>

#include "base/common.h"
#include "base/json.h"
#include "wave/view/plot_chart.h"

#define HEADER 92
#define LANE_PITCH (EPD_LANE_HEADING + EPD_LANE_HEIGHT)
#define AXIS 52
#define NOTE_PITCH 15
#define TEXT_WIDTH (EPD_CHART_WIDTH - EPD_CHART_LEFT - EPD_CHART_MARGIN)
#define KEY_Y 78
#define SWATCH 18
#define DOT "  \u00B7  "

static const epd_font small = {11, EPD_CHART_FAINT, .max_width = TEXT_WIDTH};

static double lane_top(size_t index)
{
    return HEADER + (double)index * LANE_PITCH;
}

static const json_t *assumptions(const epd_chart *chart)
{
    return json_object_get(chart->info, "assumptions");
}

double epd_chart_height(const epd_chart *chart)
{
    size_t notes = json_array_size(assumptions(chart)) + !chart->drive.timed;

    return lane_top(chart->drive.row_count) + AXIS + (double)notes * NOTE_PITCH + 4;
}

static void draw_title(const epd_chart *chart, const epd_cairo *cairo)
{
    static const epd_font large = {18, EPD_CHART_INK, .bold = true, .max_width = TEXT_WIDTH};
    static const epd_font medium = {12, EPD_CHART_INK, .max_width = TEXT_WIDTH};
    const epd_wave *wave = chart->drive.wave;
    char timing[128] = "", vcom[64] = "", first[EPD_NUMBER_SIZE], second[EPD_NUMBER_SIZE];

    if (chart->drive.timed)
        epd_format(timing, sizeof(timing), " at %s Hz" DOT "predicted BUSY %s ms",
                   epd_label_number(first, epd_drive_frame_hz(&chart->drive)),
                   epd_label_number(second, epd_wave_busy_ms(wave, chart->drive.gates, NULL)));
    if (wave->stated[EPD_SETTING_VCOM] && !isnan(epd_wave_setting(wave, EPD_SETTING_VCOM)))
        epd_format(vcom, sizeof(vcom), DOT "VCOM %s V",
                   epd_label_signed(first, epd_wave_setting(wave, EPD_SETTING_VCOM)));
    epd_pen_text(cairo, &large, EPD_CHART_LEFT, 28, "%s", chart->title);
    epd_pen_text(cairo, &medium, EPD_CHART_LEFT, 53,
                 "%s" DOT "%s, %s" DOT "%lu frames%s%s" DOT "hash %.8s%s",
                 epd_chip_name(epd_wave_chip(wave)), epd_kind_name(wave->kind),
                 epd_colours_name(wave->colours), epd_wave_frames(wave), timing, vcom,
                 json_string_value(json_object_get(chart->info, "sha256")),
                 wave->untried ? DOT "untried on a real panel" : "");
}

/* Returns where the next entry starts. */
static double label_key(const epd_cairo *cairo, double x, const char *text)
{
    return x + SWATCH + 22 + epd_pen_text(cairo, &small, x + SWATCH + 5, KEY_Y, "%s", text);
}

static void draw_key(const epd_chart *chart, const epd_cairo *cairo)
{
    static const struct {
        char symbol;
        bool rail;
        const char *name;
    } levels[] = {{'+', true, "to black"},
                  {'-', true, "to white"},
                  {'r', true, "red rail"},
                  {'z', false, "floating"},
                  {'?', false, "undefined"}};
    double x = EPD_CHART_LEFT;

    for (size_t i = 0; i < EPD_COUNT(levels); i++) {
        double volts = epd_drive_symbol_volts(&chart->drive, levels[i].symbol);
        char text[64], number[EPD_NUMBER_SIZE];

        if (!epd_drive_uses(&chart->drive, levels[i].symbol))
            continue;
        cairo->rectangle(cairo->cr, x, KEY_Y - 6, SWATCH, 12);
        epd_chart_fill_level(chart, cairo, levels[i].symbol);
        epd_format(text, sizeof(text), "%s, %s V", levels[i].name, epd_label_signed(number, volts));
        x = label_key(cairo, x, levels[i].rail ? text : levels[i].name);
    }
    epd_pen_line(cairo, x, KEY_Y, x + SWATCH, KEY_Y);
    epd_pen_stroke(cairo, EPD_CHART_CHARGE, 1.8);
    x = label_key(cairo, x, "running charge, source \u2212 VCOM") - SWATCH / 2.0;
    cairo->set_dash(cairo->cr, (const double[]){3, 2}, 2, 0);
    epd_pen_line(cairo, x + SWATCH - 2, KEY_Y - 7, x + SWATCH - 2, KEY_Y + 7);
    epd_pen_stroke(cairo, EPD_CHART_FAINT, 0.7);
    cairo->set_dash(cairo->cr, NULL, 0, 0);
    label_key(cairo, x, "group");
}

static void draw_time_axis(const epd_chart *chart, const epd_cairo *cairo, double y)
{
    static const epd_font font = {11, EPD_CHART_INK, 0.5};
    char text[EPD_NUMBER_SIZE];

    epd_pen_line(cairo, EPD_CHART_LEFT, y + 3, EPD_CHART_RIGHT, y + 3);
    epd_pen_stroke(cairo, EPD_CHART_INK, 1);
    for (size_t i = 0; i < chart->time_ticks.count; i++) {
        double x = epd_chart_x(chart, epd_ticks_value(&chart->time_ticks, i));

        epd_pen_line(cairo, x, y + 3, x, y + 8);
        epd_pen_stroke(cairo, EPD_CHART_INK, 1);
        epd_pen_text(cairo, &font, x, y + 18, "%s", epd_ticks_label(text, &chart->time_ticks, i));
    }
    epd_pen_text(cairo, &font, (EPD_CHART_LEFT + EPD_CHART_RIGHT) / 2.0, y + 36, "time (%s)",
                 epd_drive_unit(&chart->drive));
}

static void draw_notes(const epd_chart *chart, const epd_cairo *cairo, double y)
{
    size_t count = json_array_size(assumptions(chart));

    for (size_t i = 0; i < count + !chart->drive.timed; i++) {
        const json_t *note = i < count ? json_array_get(assumptions(chart), i)
                                       : json_object_get(chart->info, "busy_ms_reason");

        epd_pen_text(cairo, &small, EPD_CHART_LEFT, y + (double)i * NOTE_PITCH, "Note: %s.",
                     json_string_value(note));
    }
}

void epd_chart_draw(const epd_chart *chart, const epd_cairo *cairo)
{
    cairo_font_options_t *options = cairo->font_options_create();
    double bottom = lane_top(chart->drive.row_count);

    /* Unhinted, so that SVG and PNG are laid out alike. */
    cairo->font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo->font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo->font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo->set_font_options(cairo->cr, options);
    cairo->font_options_destroy(options);
    cairo->set_line_join(cairo->cr, CAIRO_LINE_JOIN_ROUND);
    epd_pen_colour(cairo, 0xFFFFFF);
    cairo->paint(cairo->cr);
    draw_title(chart, cairo);
    draw_key(chart, cairo);
    for (size_t i = 0; i < chart->drive.row_count; i++)
        epd_chart_draw_lane(chart, cairo, i, lane_top(i));
    draw_time_axis(chart, cairo, bottom);
    draw_notes(chart, cairo, bottom + AXIS + 2);
}
