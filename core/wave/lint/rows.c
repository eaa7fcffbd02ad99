/* The rules about what the rows play. */
#include <math.h>
#include <string.h>

#include "wave/lint/lint.h"
#include "wave/model/setting.h"

#define NAMES_SIZE 160

/* The end option that holds the sources at their last level until power-off. */
#define END_OPTION_HOLD 0x07

typedef bool row_test(const epd_wave *wave, unsigned slot);

static void add_name(char names[NAMES_SIZE], const char *name)
{
    size_t used = strlen(names);

    epd_format(names + used, NAMES_SIZE - used, "%s%s", used ? ", " : "", name);
}

/* Names the rows in use that pass the test. False if there are none. */
static bool find_rows(const epd_lint *lint, row_test *test, char names[NAMES_SIZE])
{
    *names = '\0';
    for (size_t i = 0; i < lint->row_count; i++)
        if (lint->rows[i].omitted != EPD_OMITTED_EMPTY && test(lint->wave, lint->rows[i].slot))
            add_name(names, lint->rows[i].name);
    return *names;
}

static char symbol_of(const epd_wave *wave, unsigned slot, unsigned level)
{
    char symbols[EPD_LEVELS + 1];

    return epd_level_symbols(wave->codec, slot, symbols)[level];
}

static bool plays_any(const epd_wave *wave, unsigned slot, const char *symbols)
{
    epd_row_totals totals = epd_wave_row_totals(wave, slot, 0);

    for (unsigned level = 0; level < EPD_LEVELS; level++)
        if (totals.level_frames[level] && strchr(symbols, symbol_of(wave, slot, level)))
            return true;
    return false;
}

static bool drives(const epd_wave *wave, unsigned slot)
{
    return plays_any(wave, slot, "+-r?");
}

static bool plays_undefined(const epd_wave *wave, unsigned slot)
{
    return plays_any(wave, slot, "?");
}

/* The last phase of a row that plays, as a bit of epd_lint_marks, if it drives; else 0. */
static uint64_t driven_end(const epd_wave *wave, unsigned slot)
{
    for (size_t g = epd_wave_live_groups(wave, slot); g-- > 0;) {
        const epd_group *group = &wave->rows[slot].groups[g];

        for (size_t phase = EPD_MAX_PHASES; phase-- > 0;)
            if (epd_phase_frames(group, phase))
                return (uint64_t)(strchr("+-r", symbol_of(wave, slot, group->levels[phase])) !=
                                  NULL)
                       << (EPD_MAX_PHASES * g + phase);
    }
    return 0;
}

static bool ends_driven(const epd_wave *wave, unsigned slot)
{
    return driven_end(wave, slot) != 0;
}

static void mark_undefined(epd_lint *lint, unsigned slot)
{
    for (size_t g = 0; g < epd_wave_live_groups(lint->wave, slot); g++) {
        const epd_group *group = &lint->wave->rows[slot].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            if (epd_phase_frames(group, phase) &&
                symbol_of(lint->wave, slot, group->levels[phase]) == '?')
                epd_lint_mark(lint, slot, g, phase);
    }
}

static void check_last_frame(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    bool held = wave->codes[EPD_SETTING_END_OPTION] == END_OPTION_HOLD;
    char names[NAMES_SIZE];

    if (!find_rows(lint, ends_driven, names))
        return;
    for (const epd_meaning *row = lint->rows; row < lint->rows + lint->row_count; row++)
        if (row->omitted != EPD_OMITTED_EMPTY)
            lint->marks.phases[row->slot] = driven_end(wave, row->slot);
    if (epd_wave_tail_frames(wave))
        epd_lint_report(lint, EPD_LINT_LAST_FRAME, EPD_SEVERITY_NOTE, names,
                        "the last frame is driven, so only the chip's closing frames discharge the "
                        "pixels: end on a frame at 0");
    else
        epd_lint_report(lint, EPD_LINT_LAST_FRAME, EPD_SEVERITY_WARNING, names,
                        "the last frame is driven, so the pixels stay charged%s: end on a frame "
                        "at 0",
                        held ? ", and end_option holds the sources there" : "");
}

static void check_dead_groups(epd_lint *lint, const epd_meaning *row)
{
    const epd_wave *wave = lint->wave;
    size_t live = epd_wave_live_groups(wave, row->slot);
    unsigned long lost = 0;

    for (size_t g = live; g < wave->codec->groups[row->slot]; g++) {
        const epd_group *group = &wave->rows[row->slot].groups[g];

        if (wave->codec->all_floating_ends_row && epd_levels_pack(group) == UINT8_MAX)
            continue;
        lost += epd_group_frames(group);
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            if (epd_phase_frames(group, phase))
                epd_lint_mark(lint, row->slot, g, phase);
    }
    if (lost && live == epd_wave_group_limit(wave, row->slot))
        epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                        "only %zu groups play without red, so the %lu frames after them never do: "
                        "remove them",
                        live, lost);
    else if (lost)
        epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                        "group %zu ends the row, so the %lu frames after it never play: remove "
                        "that group, or them",
                        live + 1, lost);
}

/* A count of 0 means once on some controllers, so it is an easy mistake where it skips. */
static void check_skipped_phases(epd_lint *lint, const epd_meaning *row)
{
    const epd_wave *wave = lint->wave;

    for (size_t g = 0; g < epd_wave_live_groups(wave, row->slot); g++) {
        const epd_group *group = &wave->rows[row->slot].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            if (!group->frames[phase] || !group->levels[phase] || epd_phase_frames(group, phase))
                continue;
            epd_lint_mark(lint, row->slot, g, phase);
            epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                            "a drive in group %zu never plays, since its %s is 0: make that 1, or "
                            "remove the drive",
                            g + 1, group->times ? "pair_times" : "times");
            return;
        }
    }
}

/* Only a VCOM table that is as long as any other is known to time the refresh. */
static void check_lengths(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    unsigned long longest = epd_wave_frames(wave);
    bool known = epd_wave_row_totals(wave, EPD_SLOT_VCOM, 0).frames == longest;
    char shorter[NAMES_SIZE] = "";

    for (size_t i = 0; i < lint->row_count; i++) {
        unsigned long frames = epd_wave_row_totals(wave, lint->rows[i].slot, 0).frames;
        char entry[NAMES_SIZE];

        epd_format(entry, sizeof(entry), "%s has %lu", lint->rows[i].name, frames);
        if (frames != longest && lint->rows[i].omitted != EPD_OMITTED_EMPTY)
            add_name(shorter, entry);
    }
    if (*shorter && wave->codec->short_rows_rest)
        epd_lint_report(lint, EPD_LINT_UNEQUAL_ROWS, EPD_SEVERITY_NOTE, NULL,
                        "the longest row has %lu frames, but %s; a finished row stays at 0 V",
                        longest, shorter);
    else if (*shorter)
        epd_lint_report(
            lint, EPD_LINT_UNEQUAL_ROWS, known ? EPD_SEVERITY_NOTE : EPD_SEVERITY_WARNING, NULL,
            "the longest row has %lu frames, but %s; %s is not documented: pad them "
            "with frames at 0",
            longest, shorter, known ? "what a finished row outputs" : "which row ends the refresh");
}

void epd_lint_check_rows(epd_lint *lint)
{
    char names[NAMES_SIZE];

    if (!find_rows(lint, drives, names))
        epd_lint_report(lint, EPD_LINT_EMPTY, EPD_SEVERITY_ERROR, NULL,
                        "no row drives for a single frame, so the picture cannot change: check "
                        "the frame counts and repeats, and that this is the right table");
    for (size_t i = 0; i < lint->row_count; i++)
        if (lint->rows[i].omitted != EPD_OMITTED_EMPTY)
            mark_undefined(lint, lint->rows[i].slot);
    if (find_rows(lint, plays_undefined, names))
        epd_lint_report(lint, EPD_LINT_UNDEFINED_LEVEL, EPD_SEVERITY_WARNING, names,
                        "level code 3 (?) is not defined here on the %s: use 0, + or -",
                        epd_chip_name(epd_wave_chip(lint->wave)));
    check_last_frame(lint);
    for (size_t i = 0; i < lint->row_count; i++) {
        if (lint->rows[i].omitted == EPD_OMITTED_EMPTY)
            continue;
        check_dead_groups(lint, &lint->rows[i]);
        check_skipped_phases(lint, &lint->rows[i]);
    }
    check_lengths(lint);
}
