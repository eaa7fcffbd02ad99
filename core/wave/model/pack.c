#include "wave/model/pack.h"

#include <string.h>

#include "base/common.h"

/* More groups than any chip has. Up to here, the number needed is reported. */
#define MAX_COUNTED_GROUPS 64
#define MAX_PIECES ((size_t)4 * EPD_MAX_STEPS)

/* What one phase can hold. Has no padding, so memcmp() compares two. */
typedef struct {
    uint8_t levels[EPD_SLOTS];
    uint8_t rate, frames;
} piece;

/* The shortest way to cover the pieces before some place, by its last group. */
typedef struct {
    uint8_t groups, phases;
    uint16_t times;
} cover;

typedef struct {
    piece kind;
    unsigned frames;
} step;

struct epd_packer {
    const epd_codec *codec;
    size_t step_count, count;
    bool too_many_steps, overflow;
    step steps[EPD_MAX_STEPS];
    piece pieces[MAX_PIECES];
    cover covers[MAX_PIECES + 1];
};

epd_packer *epd_packer_new(const epd_codec *codec, epd_error *err)
{
    epd_packer *packer = epd_alloc(1, sizeof(*packer), err);

    if (packer)
        packer->codec = codec;
    return packer;
}

void epd_packer_clear(epd_packer *packer)
{
    packer->step_count = 0;
    packer->too_many_steps = false;
}

bool epd_packer_add(epd_packer *packer, const uint8_t levels[EPD_SLOTS], uint8_t rate,
                    unsigned frames)
{
    packer->too_many_steps |= packer->step_count == EPD_MAX_STEPS;
    if (frames && !packer->too_many_steps) {
        step *added = &packer->steps[packer->step_count++];

        *added = (step){{.rate = rate}, frames};
        memcpy(added->kind.levels, levels, EPD_SLOTS);
    }
    return !packer->too_many_steps;
}

size_t epd_packer_room(const epd_wave *wave, unsigned slots)
{
    size_t room = EPD_MAX_GROUPS;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        if (slots >> slot & 1)
            room = EPD_MIN(room, epd_wave_group_limit(wave, slot));
    return room;
}

/* A step too long for one group becomes equal parts where it can, which then repeat. */
static void add_pieces(epd_packer *work, piece next, unsigned frames)
{
    const epd_codec *codec = work->codec;
    unsigned parts = 1;

    while (parts <= codec->max_times &&
           (frames % parts || frames / parts > (unsigned)codec->phases * codec->max_frames))
        parts++;
    if (parts > codec->max_times)
        parts = 1;
    for (unsigned part = 0; part < parts; part++) {
        for (unsigned left = frames / parts; left > 0; left -= next.frames) {
            work->overflow |= work->count == MAX_PIECES;
            if (work->overflow)
                return;
            next.frames = (uint8_t)EPD_MIN(left, codec->max_frames);
            work->pieces[work->count++] = next;
        }
    }
}

static void cut(epd_packer *work, unsigned slots, bool join)
{
    piece open = {0};
    unsigned frames = 0;

    work->count = 0;
    work->overflow = work->too_many_steps;
    for (size_t i = 0; i < work->step_count; i++) {
        piece next = {.rate = work->steps[i].kind.rate};

        for (size_t row = 0; row < EPD_SLOTS; row++)
            if (slots >> row & 1)
                next.levels[row] = work->steps[i].kind.levels[row];
        if (!join || memcmp(&next, &open, sizeof(next)) != 0) {
            add_pieces(work, open, frames);
            frames = 0;
        }
        open = next;
        frames += work->steps[i].frames;
    }
    add_pieces(work, open, frames);
}

/* On some controllers, four floating phases in one group would end the row early. */
static size_t most_phases(const epd_packer *work, size_t start)
{
    size_t most = EPD_MIN(work->codec->phases, work->count - start);

    for (size_t slot = 0; work->codec->all_floating_ends_row && slot < EPD_SLOTS; slot++) {
        size_t floating = 0;

        while (floating < most && work->pieces[start + floating].levels[slot] == EPD_LEVEL_THIRD)
            floating++;
        most -= floating == EPD_MAX_PHASES;
    }
    return most;
}

static void try_groups_from(epd_packer *work, size_t start)
{
    const piece *first = &work->pieces[start];
    uint8_t groups = (uint8_t)(work->covers[start].groups + 1);
    size_t most = most_phases(work, start);

    for (uint8_t phases = 1; phases <= most && first[phases - 1].rate == first->rate; phases++) {
        size_t end = start + phases;

        for (uint16_t times = 1; times <= work->codec->max_times; times++, end += phases) {
            if (end > work->count ||
                memcmp(first, &work->pieces[end - phases], phases * sizeof(*first)) != 0)
                break;
            if (groups <= work->covers[end].groups)
                work->covers[end] = (cover){groups, phases, times};
        }
    }
}

static size_t count_groups(epd_packer *work, unsigned slots, bool join)
{
    cut(work, slots, join);
    if (work->overflow)
        return SIZE_MAX;
    for (size_t i = 0; i <= work->count; i++)
        work->covers[i].groups = i ? UINT8_MAX : 0;
    for (size_t start = 0; start < work->count; start++)
        if (work->covers[start].groups < MAX_COUNTED_GROUPS)
            try_groups_from(work, start);
    return work->covers[work->count].groups == UINT8_MAX ? SIZE_MAX
                                                         : work->covers[work->count].groups;
}

static void fill_row(const epd_packer *work, epd_wave *wave, unsigned slot, size_t first)
{
    for (size_t end = work->count; end > 0;) {
        const cover *last = &work->covers[end];
        size_t g = first + last->groups - 1;
        epd_group *group = &wave->rows[slot].groups[g];

        end -= (size_t)last->phases * last->times;
        *group = (epd_group){last->times, {1, 1}};
        for (size_t phase = 0; phase < last->phases; phase++) {
            group->frames[phase] = work->pieces[end + phase].frames;
            group->levels[phase] = work->pieces[end + phase].levels[slot];
        }
        if (work->codec->clock == EPD_CLOCK_PER_GROUP)
            wave->group_rates[g] = work->pieces[end].rate;
    }
}

/* The steps as they were given come first: joining equal neighbours can hide a repeat. */
size_t epd_packer_write(epd_packer *packer, epd_wave *wave, unsigned slots, size_t first)
{
    size_t room = epd_packer_room(wave, slots) - first;
    size_t needed = count_groups(packer, slots, false);

    if (needed > room) {
        size_t joined = count_groups(packer, slots, true);

        needed = EPD_MIN(needed, joined);
    }
    for (unsigned slot = 0; needed <= room && slot < EPD_SLOTS; slot++)
        if (slots >> slot & 1)
            fill_row(packer, wave, slot, first);
    return needed == SIZE_MAX ? SIZE_MAX : first + needed;
}
