#ifndef EPD_WAVE_DIFF_H
#define EPD_WAVE_DIFF_H

#include "base/json.h"
#include "wave/view/info_drive.h"

/* Times closer than this, in milliseconds or frames, differ only by rounding. */
#define EPD_DIFF_TIME_SLACK 1e-4

typedef struct {
    epd_drive a, b;   /* in one unit, to compare timelines */
    epd_drive own[2]; /* each in the best unit that it has */
    json_t *differences, *rails, *notes;
    bool out_of_memory;
} epd_diff;

/* Takes over `item`. */
void epd_diff_add(epd_diff *diff, json_t *list, json_t *item);

/* Whether a setting is the same physically, or failing a known value, by chip and code. */
bool epd_diff_same_setting(const epd_diff *diff, epd_setting setting);

void epd_diff_rows(epd_diff *diff);

#endif
