/* Any row of any chip as volts against time. */
#ifndef EPD_WAVE_TIMELINE_H
#define EPD_WAVE_TIMELINE_H

#include "wave/model/model.h"

/* One phase, played once. What is not documented is NAN. */
typedef struct {
    epd_level level;
    double volts; /* on the VCOM row, from its DC level; NAN also while the output floats */
    unsigned frames;
    double ms;
    size_t group;
} epd_span;

/* Start with {wave, slot, gates}; gates 0 means the waveform's own count. */
typedef struct {
    const epd_wave *wave;
    unsigned slot;
    unsigned gates;
    size_t group, phase;
    unsigned pass, pair_pass;
} epd_timeline;

/* False after the last span. Repeats are unrolled, so a row can have three million of them. */
bool epd_timeline_next(epd_timeline *timeline, epd_span *span);

/* A whole row, without unrolling it. */
typedef struct {
    unsigned long frames;
    unsigned long level_frames[EPD_LEVELS];
    double ms;
} epd_row_totals;

epd_row_totals epd_wave_row_totals(const epd_wave *wave, unsigned slot, unsigned gates);

/* The number of groups that the chip plays before something ends the row. */
size_t epd_wave_live_groups(const epd_wave *wave, unsigned slot);

/* Up to the last group that has frames, whether it plays or not. With EPD_SLOTS, of any row. */
size_t epd_wave_written_groups(const epd_wave *wave, unsigned slot);

unsigned long epd_phase_frames(const epd_group *group, size_t phase);
unsigned long epd_group_frames(const epd_group *group);
unsigned epd_wave_tail_frames(const epd_wave *wave);
bool epd_wave_states_rate(const epd_wave *wave);
double epd_wave_frame_ms(const epd_wave *wave, size_t group, unsigned gates);
double epd_wave_level_volts(const epd_wave *wave, unsigned slot, epd_level level);

#endif
