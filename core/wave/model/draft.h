/* Rows while they are being made or edited, free of a chip's limits. */
#ifndef EPD_WAVE_DRAFT_H
#define EPD_WAVE_DRAFT_H

#include "wave/model/codec.h"

#define EPD_DRAFT_MAX_GROUPS (EPD_MAX_GROUPS + 2)

typedef struct {
    unsigned times, pair_times[2];
    unsigned frames[EPD_MAX_PHASES];
    uint8_t levels[EPD_MAX_PHASES];
    uint8_t rate;
} epd_draft_group;

typedef struct {
    epd_draft_group groups[EPD_DRAFT_MAX_GROUPS];
    size_t count;
} epd_draft_row;

typedef struct {
    epd_draft_row rows[EPD_SLOTS];
} epd_draft;

/* The groups that the chip plays. */
void epd_draft_read(epd_draft *draft, const epd_wave *wave);

/* A group that plays once and takes no time yet. */
epd_draft_group epd_draft_blank(uint8_t rate);

/* Phases in which each source row is driven for its own number of frames, and then rests. Rows
 * for which that is positive go towards black, and the others towards white. */
epd_draft_group epd_draft_stairs(const long frames[EPD_SLOTS], unsigned slot, uint8_t rate);

void epd_draft_insert(epd_draft_row *row, size_t at, const epd_draft_group *group);
unsigned long epd_draft_plays(const epd_draft_group *group, size_t phase);
unsigned long epd_draft_frames(const epd_draft_row *row);

/* A bit for each slot whose row has the timing of this one. */
unsigned epd_draft_timed_alike(const epd_draft *draft, unsigned slot);

/* Replaces the waveform's rows. Groups stay as they are where they fit, and else are split and,
 * if need be, joined, which sets `regrouped`. That may be NULL. Rows of one timing keep one,
 * unless the chip lets them part and only that makes room. */
epd_status epd_draft_write(const epd_draft *draft, epd_wave *wave, bool *regrouped, epd_error *err);

#endif
