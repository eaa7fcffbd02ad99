/* Puts a draft into a waveform. Its groups keep their places for as long as they can, since people
 * and raw bits know them by number. */
#include <stdlib.h>

#include "base/common.h"
#include "wave/edit/draft.h"
#include "wave/model/pack.h"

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
        plays |= group->frames[phase] && group->times;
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
    size_t room = epd_packer_room(out->wave->codec, slots), count = 0;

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
                        "there is no room in the %s's %u groups of %u phases of up to %u frames",
                        epd_chip_name(codec->chip), codec->groups[0], codec->phases,
                        codec->max_frames);
    return EPD_OK;
}
