/* One row of the chart. The origin is at its zero line. */
#include <math.h>

#include "base/common.h"
#include "wave/view/plot_chart.h"

#define HALF (EPD_LANE_HEIGHT / 2.0)
#define REACH (HALF - 8) /* of a full-scale value */
#define LEAST_PULSE_WIDTH 1.0
#define HATCH_PITCH 6

static const char symbols[] = EPD_TRACE_SYMBOLS;

double epd_chart_x(const epd_chart *chart, double time)
{
    double share = chart->drive.length > 0 ? time / chart->drive.length : 0;

    return EPD_CHART_LEFT + share * (EPD_CHART_RIGHT - EPD_CHART_LEFT);
}

const char *epd_chart_charge_unit(const epd_chart *chart)
{
    return chart->drive.timed ? "V\u00B7s" : "V\u00B7frames";
}

static double volts_y(const epd_chart *chart, char symbol)
{
    return -epd_drive_symbol_volts(&chart->drive, symbol) / chart->full_volts * REACH;
}

static uint32_t level_colour(char symbol)
{
    switch (symbol) {
    case '+':
        return 0xAEB7C2;
    case '-':
        return 0xA5D0F5;
    case 'r':
        return 0xF08C8C;
    case 'z':
        return 0x3EBD93;
    default:
        return 0xC86BD6;
    }
}

void epd_chart_fill_level(const epd_chart *chart, const epd_cairo *cairo, char symbol)
{
    double left, top, right, bottom;

    if (!isnan(volts_y(chart, symbol))) {
        epd_pen_colour(cairo, level_colour(symbol));
        cairo->fill(cairo->cr);
        return;
    }
    cairo->path_extents(cairo->cr, &left, &top, &right, &bottom);
    epd_pen_colour(cairo, level_colour(symbol));
    cairo->set_line_width(cairo->cr, 1);
    cairo->stroke_preserve(cairo->cr);
    cairo->save(cairo->cr);
    cairo->clip(cairo->cr);
    for (int x = (int)(left - (bottom - top)); x < right; x += HATCH_PITCH)
        epd_pen_line(cairo, x, bottom, x + bottom - top, top);
    cairo->stroke(cairo->cr);
    cairo->restore(cairo->cr);
}

static void draw_level(const epd_chart *chart, const epd_cairo *cairo, const epd_trace *trace,
                       size_t level, bool vcom)
{
    char symbol = symbols[level];
    double from = 0, to = volts_y(chart, symbol);

    if (isnan(to)) {
        from = symbol == '+' || symbol == 'r' ? 0 : REACH;
        to = symbol == '-' ? 0 : -REACH;
    }
    for (size_t i = 0; i < trace->count; i++) {
        if (!(trace->pieces[i].levels >> level & 1))
            continue;
        double left = epd_chart_x(chart, trace->pieces[i].start);

        while (i + 1 < trace->count && trace->pieces[i + 1].levels >> level & 1)
            i++;
        double width = epd_chart_x(chart, trace->pieces[i].end) - left;
        cairo->rectangle(cairo->cr, left, from, fmax(width, LEAST_PULSE_WIDTH), to - from);
    }
    /* The colours say where the film is driven, and VCOM is on its other side. */
    if (vcom && (symbol == '+' || symbol == '-'))
        symbol = symbol == '+' ? '-' : '+';
    if (cairo->has_current_point(cairo->cr))
        epd_chart_fill_level(chart, cairo, symbol);
}

/* Leaves out merged levels, whose colours it would hide. */
static void draw_outline(const epd_chart *chart, const epd_cairo *cairo, const epd_trace *trace)
{
    for (const epd_piece *piece = trace->pieces; piece < trace->pieces + trace->count; piece++) {
        double y = NAN;

        for (size_t level = 0; symbols[level]; level++)
            if (piece->levels == 1U << level)
                y = volts_y(chart, symbols[level]);
        if (isnan(y)) {
            cairo->new_sub_path(cairo->cr);
            continue;
        }
        cairo->line_to(cairo->cr, epd_chart_x(chart, piece->start), y);
        cairo->line_to(cairo->cr, epd_chart_x(chart, piece->end), y);
    }
    epd_pen_stroke(cairo, EPD_CHART_INK, trace->count > 50 ? 0.5 : 1);
}

static void draw_charge(const epd_chart *chart, const epd_cairo *cairo, const epd_trace *trace)
{
    double scale = -REACH / chart->full_charge;
    size_t known = 0;

    while (known < trace->count && !isnan(trace->pieces[known].charge))
        known++;
    for (const epd_piece *piece = trace->pieces; piece < trace->pieces + known; piece++) {
        double left = epd_chart_x(chart, piece->start);

        if (piece->merged)
            cairo->rectangle(cairo->cr, left, piece->least_charge * scale,
                             epd_chart_x(chart, piece->end) - left,
                             (piece->most_charge - piece->least_charge) * scale);
    }
    epd_pen_colour(cairo, EPD_CHART_CHARGE);
    cairo->fill(cairo->cr);
    cairo->move_to(cairo->cr, EPD_CHART_LEFT, 0);
    for (const epd_piece *piece = trace->pieces; piece < trace->pieces + known; piece++)
        cairo->line_to(cairo->cr, epd_chart_x(chart, piece->end), piece->charge * scale);
    epd_pen_stroke(cairo, EPD_CHART_CHARGE, 1.8);
}

static void draw_groups(const epd_chart *chart, const epd_cairo *cairo, unsigned slot)
{
    static const epd_font font = {8, EPD_CHART_FAINT};
    double time = 0;

    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        double length = epd_drive_group_time(&chart->drive, slot, g);
        double left = epd_chart_x(chart, time), right = epd_chart_x(chart, time + length);

        if (length <= 0)
            continue;
        time += length;
        if (right - left > 14)
            epd_pen_text(cairo, &font, left + 3, HALF - 4, "%zu", g + 1);
        cairo->set_dash(cairo->cr, (const double[]){3, 2}, 2, 0);
        epd_pen_line(cairo, right, -HALF, right, HALF);
        epd_pen_stroke(cairo, EPD_CHART_FAINT, 0.7);
        cairo->set_dash(cairo->cr, NULL, 0, 0);
    }
}

static void draw_scales(const epd_chart *chart, const epd_cairo *cairo)
{
    static const epd_font volts_font = {10, EPD_CHART_FAINT, 1};
    static const epd_font charge_font = {10, EPD_CHART_CHARGE, .max_width = 72};
    char text[EPD_NUMBER_SIZE];

    cairo->rectangle(cairo->cr, EPD_CHART_LEFT, -HALF, EPD_CHART_RIGHT - EPD_CHART_LEFT, 2 * HALF);
    epd_pen_colour(cairo, 0xF7F9FB);
    cairo->fill(cairo->cr);
    for (size_t i = 0; i < chart->time_ticks.count; i++) {
        double x = epd_chart_x(chart, epd_ticks_value(&chart->time_ticks, i));
        epd_pen_line(cairo, x, -HALF, x, HALF);
    }
    epd_pen_stroke(cairo, EPD_CHART_GRID, 0.5);
    for (const char *symbol = "0+-r"; *symbol; symbol++) {
        double y = volts_y(chart, *symbol);
        bool red = *symbol == 'r';

        if (isnan(y) || (red && !epd_drive_uses(&chart->drive, 'r')))
            continue;
        epd_pen_line(cairo, EPD_CHART_LEFT - 3, y, EPD_CHART_RIGHT, y);
        epd_pen_stroke(cairo, EPD_CHART_GRID, 0.8);
        if (!red || (fabs(y) > 9 && fabs(y - volts_y(chart, '+')) > 9))
            epd_pen_text(cairo, &volts_font, EPD_CHART_LEFT - 7, y, "%s V",
                         epd_label_signed(text, epd_drive_symbol_volts(&chart->drive, *symbol)));
    }
    for (int side = -1; side <= 1; side++)
        epd_pen_text(cairo, &charge_font, EPD_CHART_RIGHT + 7, -side * REACH, "%s %s",
                     epd_label_signed(text, side * chart->full_charge),
                     side ? "" : epd_chart_charge_unit(chart));
}

static void draw_heading(const epd_chart *chart, const epd_cairo *cairo, const epd_meaning *row)
{
    static const epd_font name_font = {12, EPD_CHART_INK, .bold = true};
    static const epd_font detail_font = {11, EPD_CHART_FAINT}, net_font = {11, EPD_CHART_INK, 1};
    epd_net_charge net = epd_drive_net(&chart->drive, row->slot);
    char charge[EPD_NUMBER_SIZE], frames[EPD_NUMBER_SIZE];
    double y = -HALF - 10;
    double width = epd_pen_text(cairo, &name_font, EPD_CHART_LEFT, y, "%s", row->name);

    epd_pen_text(cairo, &detail_font, EPD_CHART_LEFT + width + 10, y, "%lu frames%s",
                 epd_wave_row_totals(chart->drive.wave, row->slot, 0).frames,
                 row->slot == EPD_SLOT_VCOM ? ", from its DC level; raising it drives to white"
                                            : "");
    epd_label_signed(charge, net.volt_seconds);
    epd_label_signed(frames, net.frames);
    if (isnan(net.frames))
        epd_pen_text(cairo, &net_font, EPD_CHART_RIGHT, y, "net charge unknown");
    else if (isnan(net.volt_seconds))
        epd_pen_text(cairo, &net_font, EPD_CHART_RIGHT, y, "net %s frames", frames);
    else
        epd_pen_text(cairo, &net_font, EPD_CHART_RIGHT, y, "net %s V\u00B7s (%s frames)", charge,
                     frames);
}

void epd_chart_draw_lane(const epd_chart *chart, const epd_cairo *cairo, size_t index, double top)
{
    const epd_trace *trace = &chart->traces[index];

    cairo->save(cairo->cr);
    cairo->translate(cairo->cr, 0, top + EPD_LANE_HEADING + HALF);
    draw_heading(chart, cairo, &chart->drive.rows[index]);
    draw_scales(chart, cairo);
    for (size_t level = 1; symbols[level]; level++)
        draw_level(chart, cairo, trace, level, chart->drive.rows[index].slot == EPD_SLOT_VCOM);
    draw_groups(chart, cairo, chart->drive.rows[index].slot);
    draw_outline(chart, cairo, trace);
    draw_charge(chart, cairo, trace);
    cairo->restore(cairo->cr);
}
