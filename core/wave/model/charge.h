/* Net charge and DC balance, as info, lint and the edits all count them.
 *
 * The film sees a source row minus the VCOM row. The unit is one frame at the high rail, positive
 * towards black; where groups differ in rate, a frame of the first group that plays. That is the
 * frame with which an edit makes up a difference. */
#ifndef EPD_WAVE_CHARGE_H
#define EPD_WAVE_CHARGE_H

#include "wave/model/draft.h"
#include "wave/model/rows.h"

/* Whole frames can come no closer than this to any charge. */
#define EPD_HALF_FRAME (0.5 + 1e-6)

typedef struct {
    double frames;
    bool uses_red;
    bool nominal_level; /* a level's share of the high rail is not documented */
    bool nominal_rate;  /* nor is the length of a group's frames, which then count as equal */
} epd_charge;

/* What a pixel of that source row is left with; for the VCOM row, its own sum. */
epd_charge epd_charge_of_row(const epd_wave *wave, unsigned slot);

/* The frame-rate code of the unit. */
uint8_t epd_charge_rate(const epd_wave *wave);

/* The high rail; nominal where it is not documented. */
double epd_charge_rail_v(const epd_wave *wave);

/* At that rail. NAN where the frame time is not documented. */
double epd_charge_volt_seconds(const epd_wave *wave, unsigned gates, epd_charge charge);

/* The whole frames that cancel a charge, positive towards black. 0 is what "balanced" means. */
long epd_charge_frames_against(const epd_wave *wave, double frames);

/* The sums that DC balance wants to be zero: one for each source row, by slot, except that the
 * two changing rows of a differential waveform count together, as black to white. */
typedef struct {
    epd_charge sums[EPD_SOURCE_SLOTS];
} epd_balance;

/* The sum that a row counts towards; -1 if no pixel can select the row. */
int epd_balance_sum_of(const epd_wave *wave, const epd_meaning *rows, size_t place);

/* Adds `frames` more of one phase. */
void epd_balance_add(epd_balance *balance, const epd_wave *wave, unsigned slot,
                     const epd_draft_group *group, size_t phase, double frames);

/* Of a draft that is to replace the waveform's rows, or with NULL of those rows. */
epd_balance epd_balance_of(const epd_wave *wave, const epd_draft *draft);

/* Why the balance is only nominal, or NULL. */
const char *epd_balance_doubt(const epd_wave *wave, const epd_balance *balance);

#endif
