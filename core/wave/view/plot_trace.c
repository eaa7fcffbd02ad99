#include "wave/view/plot_trace.h"

#include <math.h>
#include <string.h>

#include "base/common.h"

static double counted_volts(const epd_run *run)
{
    return run->symbol == 'z' ? 0 : run->volts;
}

static epd_piece *piece_for(epd_trace *trace, double start, double end, double shortest,
                            double charge)
{
    if (trace->count) {
        epd_piece *last = &trace->pieces[trace->count - 1];

        if ((last->end - last->start < shortest && end - start < shortest) ||
            trace->count == EPD_COUNT(trace->pieces)) {
            last->merged = true;
            return last;
        }
    }
    trace->pieces[trace->count] =
        (epd_piece){.start = start, .least_charge = charge, .most_charge = charge};
    return &trace->pieces[trace->count++];
}

void epd_trace_row(epd_trace *trace, const epd_drive *drive, unsigned slot)
{
    static const char symbols[] = EPD_TRACE_SYMBOLS;
    epd_run row = epd_run_first(drive, slot), vcom = {.end = INFINITY};
    double time = 0, charge = 0, shortest = drive->length / EPD_TRACE_RESOLUTION;

    if (slot != EPD_SLOT_VCOM)
        vcom = epd_run_first(drive, EPD_SLOT_VCOM);
    trace->count = 0;
    trace->peak_charge = 0;
    while (time < drive->length) {
        double end = EPD_MIN(EPD_MIN(row.end, vcom.end), drive->length);
        epd_piece *piece = piece_for(trace, time, end, shortest, charge);

        charge +=
            (counted_volts(&row) - counted_volts(&vcom)) * (end - time) * (drive->timed ? 1e-3 : 1);
        piece->end = time = end;
        piece->levels |= 1U << (strchr(symbols, row.symbol) - symbols);
        piece->charge = charge;
        piece->least_charge = EPD_MIN(piece->least_charge, charge);
        piece->most_charge = EPD_MAX(piece->most_charge, charge);
        if (fabs(charge) > trace->peak_charge)
            trace->peak_charge = fabs(charge);
        if (row.end <= time)
            epd_run_next(&row);
        if (vcom.end <= time)
            epd_run_next(&vcom);
    }
}
