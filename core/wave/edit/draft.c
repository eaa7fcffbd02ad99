#include "wave/edit/draft.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "wave/model/timeline.h"

epd_draft_group epd_draft_blank(uint8_t rate)
{
    return (epd_draft_group){.times = 1, .pair_times = {1, 1}, .rate = rate};
}

static epd_draft_group widen(const epd_group *group, uint8_t rate)
{
    epd_draft_group wide = {
        group->times, {group->pair_times[0], group->pair_times[1]}, .rate = rate};

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        wide.frames[phase] = group->frames[phase];
        wide.levels[phase] = group->levels[phase];
    }
    return wide;
}

void epd_draft_read(epd_draft *draft, const epd_wave *wave)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_group *groups = wave->rows[slot].groups;
        epd_draft_row *row = &draft->rows[slot];

        row->count = epd_wave_live_groups(wave, slot);
        while (row->count > 0 && !epd_group_frames(&groups[row->count - 1]))
            row->count--;
        for (size_t g = 0; g < row->count; g++)
            row->groups[g] = widen(&groups[g], wave->group_rates[g]);
    }
}

epd_draft_group epd_draft_stairs(const long frames[EPD_SLOTS], unsigned slot, uint8_t rate)
{
    epd_draft_group group = epd_draft_blank(rate);
    long done = 0;

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        long next = LONG_MAX;

        for (size_t other = 0; other < EPD_SOURCE_SLOTS; other++)
            if (labs(frames[other]) > done)
                next = EPD_MIN(next, labs(frames[other]));
        if (next == LONG_MAX)
            break;
        group.frames[phase] = (unsigned)(next - done);
        if (labs(frames[slot]) > done)
            group.levels[phase] = frames[slot] > 0 ? EPD_LEVEL_HIGH : EPD_LEVEL_LOW;
        done = next;
    }
    return group;
}

void epd_draft_insert(epd_draft_row *row, size_t at, const epd_draft_group *group)
{
    memmove(&row->groups[at + 1], &row->groups[at], (row->count++ - at) * sizeof(*group));
    row->groups[at] = *group;
}

unsigned long epd_draft_plays(const epd_draft_group *group, size_t phase)
{
    return (unsigned long)group->times * group->pair_times[phase / 2];
}

unsigned long epd_draft_frames(const epd_draft_row *row)
{
    unsigned long frames = 0;

    for (size_t g = 0; g < row->count; g++)
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            frames += row->groups[g].frames[phase] * epd_draft_plays(&row->groups[g], phase);
    return frames;
}

static bool same_timing(const epd_draft_row *a, const epd_draft_row *b)
{
    if (a->count != b->count)
        return false;
    for (size_t g = 0; g < a->count; g++)
        if (a->groups[g].times != b->groups[g].times ||
            memcmp(a->groups[g].frames, b->groups[g].frames, sizeof(a->groups[g].frames)) != 0)
            return false;
    return true;
}

unsigned epd_draft_timed_alike(const epd_draft *draft, unsigned slot)
{
    unsigned slots = 0;

    for (unsigned other = 0; other < EPD_SLOTS; other++)
        slots |= (unsigned)same_timing(&draft->rows[slot], &draft->rows[other]) << other;
    return slots;
}
