/* The frame rates that the target could run at, from the one that distorts the steps least. */
#ifndef EPD_WAVE_CONVERT_CLOCK_H
#define EPD_WAVE_CONVERT_CLOCK_H

#include "wave/edit/convert.h"

#define EPD_MAX_CLOCKS (16 * 128)

/* Of the whole length: a clock that moves more time than this makes another waveform. */
#define EPD_MAX_TIME_ERROR 0.2

typedef struct {
    uint8_t code, dummy_lines; /* the code of the frame rate, or of the line time */
    bool mixed;                /* each of the source's groups takes the rate that suits it */
    double frame_ms, cost;
} epd_clock_choice;

typedef struct {
    epd_conversion *conversion;
    epd_clock_choice clocks[EPD_MAX_CLOCKS];
    size_t count;
    epd_steps steps; /* as the last clock rounded them */
    double worst_wanted_ms, worst_ms;
    unsigned trimmed_frames;
} epd_timer;

void epd_timer_list_clocks(epd_timer *work);

/* Gives each step its length in the clock's frames. Returns the cost of the distortion. */
double epd_timer_round(epd_timer *work, const epd_clock_choice *clock);

#endif
