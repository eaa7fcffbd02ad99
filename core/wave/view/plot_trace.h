/* A row's levels and running charge, in no more pieces than a chart can show. */
#ifndef EPD_WAVE_PLOT_TRACE_H
#define EPD_WAVE_PLOT_TRACE_H

#include "wave/view/info_drive.h"

/* Runs shorter than this share of the whole are merged with short neighbours. */
#define EPD_TRACE_RESOLUTION 400
#define EPD_TRACE_SYMBOLS "0+-rz?"

/* Charge is in volt-seconds, or in volt-frames if the drive is not timed. It is NAN from the first
 * unknown voltage on. */
typedef struct {
    double start, end;
    unsigned levels; /* a bit for each of EPD_TRACE_SYMBOLS that occurs */
    bool merged;
    double charge, least_charge, most_charge; /* at the end, and on the way */
} epd_piece;

typedef struct {
    epd_piece pieces[2 * EPD_TRACE_RESOLUTION + 2];
    size_t count;
    double peak_charge; /* of either sign */
} epd_trace;

void epd_trace_row(epd_trace *trace, const epd_drive *drive, unsigned slot);

#endif
