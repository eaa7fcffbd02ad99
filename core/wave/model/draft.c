#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "wave/model/draft.h"
#include "wave/model/pack.h"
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
            a->groups[g].pair_times[0] != b->groups[g].pair_times[0] ||
            a->groups[g].pair_times[1] != b->groups[g].pair_times[1] ||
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

/* Puts a draft into a waveform. Its groups keep their places for as long as they can, since people
 * and raw bits know them by number. */

typedef struct {
    const epd_draft *draft;
    epd_wave *wave;
    epd_packer *packer; /* NULL while every group is tried as it is */
    bool join;          /* pack neighbours together, and not each group by itself */
} writer;

static bool stays_as_it_is(const writer *out, const epd_draft_group *group)
{
    const epd_codec *codec = out->wave->codec;
    bool plays = false, repeats_pairs = false;

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        if (group->frames[phase] > (phase < codec->phases ? codec->max_frames : 0U))
            return false;
        plays |= group->frames[phase] && epd_draft_plays(group, phase);
        repeats_pairs |= group->frames[phase] && group->pair_times[phase / 2] > 1;
    }
    /* The packer would not find a pair's repeats again. */
    return group->times <= codec->max_times && (plays || !codec->gap_ends_row) &&
           (!out->join || repeats_pairs);
}

static void copy_group(writer *out, unsigned slots, size_t from, size_t to)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_draft_group *wide = &out->draft->rows[slot].groups[from];
        epd_group *group = &out->wave->rows[slot].groups[to];

        if (!(slots >> slot & 1))
            continue;
        group->times = (uint16_t)wide->times;
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            group->frames[phase] = (uint8_t)wide->frames[phase];
            group->levels[phase] = wide->levels[phase];
            group->pair_times[phase / 2] = (uint16_t)wide->pair_times[phase / 2];
        }
        out->wave->group_rates[to] = wide->rate;
    }
}

static bool add_phase(writer *out, unsigned slots, const epd_draft_row *timing, size_t g,
                      size_t phase)
{
    uint8_t levels[EPD_SLOTS] = {0};

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        if (slots >> slot & 1)
            levels[slot] = out->draft->rows[slot].groups[g].levels[phase];
    return epd_packer_add(out->packer, levels, timing->groups[g].rate,
                          timing->groups[g].frames[phase]);
}

static void unroll(writer *out, unsigned slots, const epd_draft_row *timing, size_t g)
{
    const epd_draft_group *group = &timing->groups[g];

    for (unsigned pass = 0; pass < group->times; pass++)
        for (size_t pair = 0; pair < 2; pair++)
            for (size_t i = 0; i < (size_t)2 * group->pair_times[pair]; i++)
                if (!add_phase(out, slots, timing, g, 2 * pair + i % 2))
                    return;
}

/* Of rows that all have the timing of `timing`. */
static bool write_rows(writer *out, unsigned slots, const epd_draft_row *timing)
{
    size_t room = epd_packer_room(out->wave, slots), count = 0;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        if (slots >> slot & 1)
            epd_row_clear(&out->wave->rows[slot], out->wave->codec);
    for (size_t g = 0; g < timing->count && count <= room;) {
        if (stays_as_it_is(out, &timing->groups[g])) {
            if (count == room)
                return false;
            copy_group(out, slots, g++, count++);
            continue;
        }
        if (!out->packer)
            return false;
        epd_packer_clear(out->packer);
        do
            unroll(out, slots, timing, g++);
        while (out->join && g < timing->count && !stays_as_it_is(out, &timing->groups[g]));
        count = epd_packer_write(out->packer, out->wave, slots, count);
    }
    return count <= room;
}

/* With `apart`, rows that shared their timing need not keep it. */
static bool write_all(writer out, bool apart)
{
    unsigned left = 0;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        left |= (unsigned)(out.wave->codec->groups[slot] > 0) << slot;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        unsigned slots = left & (apart ? 1U << slot : epd_draft_timed_alike(out.draft, slot));

        if (left >> slot & 1 && !write_rows(&out, slots, &out.draft->rows[slot]))
            return false;
        left &= ~slots;
    }
    return true;
}

epd_status epd_draft_write(const epd_draft *draft, epd_wave *wave, bool *regrouped, epd_error *err)
{
    const epd_codec *codec = wave->codec;
    bool as_it_is = write_all((writer){draft, wave}, true);

    if (regrouped)
        *regrouped = !as_it_is;
    if (as_it_is)
        return EPD_OK;
    epd_packer *packer = epd_packer_new(codec, err);

    if (!packer)
        return err->status;
    writer splitting = {draft, wave, packer}, joining = {draft, wave, packer, true};
    bool written = write_all(splitting, false) || write_all(joining, false) ||
                   (!codec->shared_timing && write_all(joining, true));

    free(packer);
    if (!written)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "there is no room in the %s's %zu groups of %u phases of up to %u frames",
                        epd_chip_name(codec->chip), epd_wave_group_limit(wave, 0), codec->phases,
                        codec->max_frames);
    return EPD_OK;
}
