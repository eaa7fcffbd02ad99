/* Counting a draft's charge, and cancelling it. */
#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "wave/edit.h"
#include "wave/rows.h"
#include "wave/timeline.h"

#define BLACK_TO_WHITE 1
#define MAX_COMPENSATION_FRAMES 1e9 /* beyond any chip's table, and within an unsigned */

/* As a share of the high rail; NAN if that is not documented. */
static double level_weight(const epd_wave *wave, unsigned slot, unsigned level)
{
    char symbols[EPD_LEVELS + 1];
    char symbol = epd_level_symbols(wave->codec, slot, symbols)[level];

    if (symbol == '0' || symbol == 'z')
        return 0;
    if (symbol == '+')
        return 1;
    if (symbol == '-' && !wave->codec->scales[EPD_SETTING_SOURCE_LOW].value)
        return -1;
    return epd_wave_level_volts(wave, slot, (epd_level)level) /
           epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
}

static double nominal_weight(const epd_wave *wave, unsigned slot, unsigned level)
{
    double weight = level_weight(wave, slot, level);

    if (!isnan(weight))
        return weight;
    return level == EPD_LEVEL_LOW ? -1 : 0;
}

static double frame_weight(const epd_wave *wave, uint8_t rate)
{
    const epd_scale *scale = &wave->codec->scales[EPD_SETTING_FRAME_RATE];

    if (wave->codec->clock != EPD_CLOCK_PER_GROUP || rate == wave->group_rates[0])
        return 1;
    return scale->value(wave->group_rates[0]) / scale->value(rate);
}

/* The slot of the sum that a row counts towards; -1 if no pixel can select the row. */
static int sum_of(const epd_wave *wave, const epd_meaning *rows, size_t place)
{
    if (rows[place].slot == EPD_SLOT_VCOM || rows[place].omitted == EPD_OMITTED_EMPTY)
        return -1;
    return wave->kind == EPD_KIND_DIFFERENTIAL && place < 2 ? BLACK_TO_WHITE
                                                            : (int)rows[place].slot;
}

void epd_ledger_add(epd_ledger *ledger, const epd_wave *wave, unsigned slot,
                    const epd_draft_group *group, size_t phase, double frames)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    double length = frame_weight(wave, group->rate);
    double charge = frames * (double)epd_draft_plays(group, phase) * (isnan(length) ? 1 : length) *
                    nominal_weight(wave, slot, group->levels[phase]);

    for (size_t i = 0; i < count; i++) {
        int sum = sum_of(wave, rows, i);

        if (sum >= 0 && (slot == rows[i].slot || slot == EPD_SLOT_VCOM))
            ledger->sums[sum] += slot == EPD_SLOT_VCOM ? -charge : charge;
    }
}

epd_ledger epd_ledger_of(const epd_wave *wave, const epd_draft *draft)
{
    epd_ledger ledger = {0};

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_draft_row *row = &draft->rows[slot];

        for (const epd_draft_group *group = row->groups; group < row->groups + row->count; group++)
            for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
                epd_ledger_add(&ledger, wave, slot, group, phase, group->frames[phase]);
    }
    return ledger;
}

const char *epd_ledger_doubt(const epd_wave *wave, const epd_draft *draft)
{
    if (isnan(level_weight(wave, 0, EPD_LEVEL_LOW)))
        return "the datasheet gives no voltage for a source rail's code";
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        for (size_t i = 0; i < draft->rows[slot].count * EPD_MAX_PHASES; i++) {
            const epd_draft_group *group = &draft->rows[slot].groups[i / EPD_MAX_PHASES];

            if (!group->frames[i % EPD_MAX_PHASES])
                continue;
            if (isnan(level_weight(wave, slot, group->levels[i % EPD_MAX_PHASES])))
                return "the datasheet gives no voltage for a level that it uses";
            if (isnan(frame_weight(wave, group->rate)))
                return "the datasheet gives no rate for a group's frame-rate code";
        }
    }
    return NULL;
}

/* Positive towards black. Half a frame stays, or a second rebalancing would undo the first. */
static long frames_against(const epd_wave *wave, double excess)
{
    double frames = excess > 0 ? excess / nominal_weight(wave, 0, EPD_LEVEL_LOW) : -excess;

    if (fabs(excess) <= EPD_HALF_FRAME || fabs(frames) <= EPD_HALF_FRAME)
        return 0;
    return lround(copysign(fmin(fabs(frames), MAX_COMPENSATION_FRAMES), frames));
}

unsigned long epd_edit_compensate(const epd_wave *wave, epd_draft *draft, const epd_ledger *excess,
                                  const epd_console *console)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    long frames[EPD_SLOTS] = {0}, longest = 0;

    for (size_t i = 0; i < count; i++) {
        int sum = sum_of(wave, rows, i);
        long needed = sum < 0 ? 0 : frames_against(wave, excess->sums[sum]);

        /* Of two changing rows, the one whose pixels already stand at that end does not show it. */
        if (!needed || (wave->kind == EPD_KIND_DIFFERENTIAL && i == (needed > 0 ? 1U : 0U)))
            continue;
        frames[rows[i].slot] = needed;
        longest = EPD_MAX(longest, labs(needed));
        epd_console_notice(console, "to balance, %s first gets %ld frame%s towards %s",
                           rows[i].name, labs(needed), labs(needed) == 1 ? "" : "s",
                           needed > 0 ? "black" : "white");
    }
    for (unsigned slot = 0; slot < EPD_SLOTS && longest; slot++) {
        epd_draft_group group = epd_draft_stairs(frames, slot, wave->group_rates[0]);

        if (draft->rows[slot].count || frames[slot])
            epd_draft_insert(&draft->rows[slot], 0, &group);
    }
    return (unsigned long)longest;
}

epd_wave *epd_wave_rebalance(const epd_wave *wave, const epd_console *console, epd_error *err)
{
    epd_wave edited = *wave;
    epd_draft draft;
    epd_error refusal;

    epd_draft_read(&draft, wave);
    const char *doubt = epd_ledger_doubt(wave, &draft);

    if (doubt) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot rebalance, because %s: change that first", doubt);
        return NULL;
    }
    epd_ledger ledger = epd_ledger_of(wave, &draft);

    if (!epd_edit_compensate(wave, &draft, &ledger, console)) {
        epd_console_notice(console, "it is already balanced as %s, to half a frame",
                           epd_kind_name(wave->kind));
    } else if (epd_edit_write(&draft, true, &edited, console, &refusal) != EPD_OK) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot rebalance: %s; drop a group first",
                      refusal.message);
        return NULL;
    }
    return epd_edit_finish(wave, &edited, err);
}
