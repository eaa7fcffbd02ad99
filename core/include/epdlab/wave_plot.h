/* A waveform as a chart: volts and running charge against time, for each row and VCOM.
 * It is drawn by the chart code of the reports, which is installed in share/epdlab. */
#ifndef EPDLAB_WAVE_PLOT_H
#define EPDLAB_WAVE_PLOT_H

#include "epdlab/wave.h"

EPD_BEGIN_DECLS

/* Zero is the default, and so is a NULL pointer to the options. */
typedef struct {
    unsigned gates;    /* the panel's; by default the waveform's own */
    const char *title; /* by default the waveform's name */
} epd_plot_options;

/* One <svg> element, for a file or an HTML page: different plots share no ids. The caller frees
 * it. */
char *epd_wave_plot_svg(const epd_wave *wave, const epd_plot_options *options, epd_error *err);

/* Writes SVG or PNG, as the path ends. */
epd_status epd_wave_plot(const epd_wave *wave, const char *path, const epd_plot_options *options,
                         epd_file_mode mode, epd_error *err);

EPD_END_DECLS
#endif
