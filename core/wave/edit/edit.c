/* The edits: setting values, dropping a group, balancing, and scaling time. */
#include "wave/edit/edit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "wave/model/charge.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

void epd_edit_clear_table_bits(epd_wave *wave, const epd_console *console)
{
    static const uint8_t zeros[EPD_REGISTER_MAX_BYTES];

    for (size_t i = 0; i < wave->codec->register_count; i++) {
        const epd_layout *layout = &wave->codec->registers[i];

        if (layout->role != EPD_ROLE_TABLE || memcmp(wave->raw[i].bits, zeros, layout->size) == 0)
            continue;
        memset(wave->raw[i].bits, 0, layout->size);
        epd_console_notice(console, "groups have moved, so the raw bits of 0x%02X are cleared",
                           layout->opcode);
    }
}

static bool has_dead_groups(const epd_wave *wave)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t g = epd_wave_live_groups(wave, slot); g < wave->codec->groups[slot]; g++)
            if (epd_group_frames(&wave->rows[slot].groups[g]))
                return true;
    return false;
}

/* Writes the draft into `edited`. `moved` says that its groups are not in their old places. */
static epd_status edit_write(const epd_draft *draft, bool moved, epd_wave *edited,
                             const epd_console *console, epd_error *err)
{
    bool dead = has_dead_groups(edited), regrouped = false;

    EPD_TRY(epd_draft_write(draft, edited, &regrouped, err));
    if (dead)
        epd_console_notice(console,
                           "groups after the end of a row, which never play, are left out");
    if (regrouped)
        epd_console_notice(
            console, "groups were split or joined to fit the %s, so their numbers have changed",
            epd_chip_name(edited->codec->chip));
    if (moved || regrouped)
        epd_edit_clear_table_bits(edited, console);
    return EPD_OK;
}

epd_wave *epd_edit_finish(const epd_wave *original, epd_wave *edited, epd_error *err)
{
    static const char mark[] = " (since edited)";
    size_t length = strlen(edited->notes);
    char before[65], after[65];

    epd_wave_sha256(original, before);
    epd_wave_sha256(edited, after);
    if (strcmp(before, after) == 0)
        return epd_wave_copy(edited, err);
    edited->untried = true;
    /* Notes may give parameters or results that no longer hold. */
    if (length && length + sizeof(mark) <= sizeof(edited->notes) &&
        strcmp(edited->notes, original->notes) == 0 && !strstr(edited->notes, mark))
        memcpy(edited->notes + length, mark, sizeof(mark));
    return epd_wave_copy(edited, err);
}

static double imbalance(const epd_wave *wave)
{
    epd_balance balance = epd_balance_of(wave, NULL);
    double worst = 0;

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        worst = fmax(worst, fabs(balance.sums[i].frames));
    return worst;
}

static void report_imbalance(const epd_wave *original, const epd_wave *edited,
                             const epd_console *console)
{
    double frames = imbalance(edited);
    char text[EPD_NUMBER_SIZE];

    if (frames > imbalance(original) + EPD_HALF_FRAME)
        epd_console_notice(console,
                           "that puts it out of DC balance by %s frames until it is rebalanced",
                           epd_number_format(text, frames, 1));
}

static void set_line_rate(const epd_fields *values, unsigned gates, epd_wave *wave)
{
    double frame_hz = epd_fields_number(values, "frame_hz", 1, 1e6, NAN);
    epd_error refusal;

    if (isnan(frame_hz))
        return;
    if (gates && gates <= wave->codec->max_gates && !epd_fields_get(values, "gates"))
        wave->gates = gates;
    if (epd_fields_get(values, "line_us") || epd_fields_get(values, "dummy_lines"))
        epd_fields_fail(values, "frame_hz", "sets line_us and dummy_lines: give it or them");
    else if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK)
        epd_lut_fail_key(values, "frame_hz", &refusal);
}

static void set_settings(const epd_fields *values, unsigned gates, epd_wave *wave)
{
    char keys[256] = "name notes kind gates";

    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++)
        epd_format(keys + strlen(keys), sizeof(keys) - strlen(keys), " %s",
                   epd_setting_describe(setting)->key);
    epd_fields_allow(values, keys);
    if (epd_fields_get(values, "gates") && !wave->codec->max_gates)
        epd_fields_fail(values, "gates", "has no part in this chip's timing: leave it out");
    wave->gates =
        (unsigned)epd_fields_integer(values, "gates", 1, wave->codec->max_gates, wave->gates);
    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++) {
        uint8_t code = 0;

        if (setting == EPD_SETTING_FRAME_RATE && wave->codec->clock == EPD_CLOCK_LINES)
            set_line_rate(values, gates, wave);
        else if (epd_lut_read_code(values, wave->codec, setting, &code))
            epd_wave_state(wave, setting, code);
    }
}

/* A register is written whole, so stating one value in it states the others too. */
static void report_resets(const epd_wave *original, const epd_wave *edited,
                          const epd_layout *layout, const epd_console *console)
{
    bool was_written = false, is_written = false;
    char text[EPD_NUMBER_SIZE];

    for (size_t i = 0; i < layout->size; i++) {
        was_written |= original->stated[layout->settings[i]];
        is_written |= edited->stated[layout->settings[i]];
    }
    for (size_t i = 0; i < layout->size && is_written && !was_written; i++) {
        const epd_setting_info *info = epd_setting_describe(layout->settings[i]);
        double value = epd_wave_setting(edited, layout->settings[i]);

        if (!edited->stated[layout->settings[i]] && info->unit && !isnan(value))
            epd_console_notice(
                console, "%s is in the same register, and gets the chip's reset value of %s %s",
                info->key, epd_number_format(text, value, info->decimals), info->unit);
    }
}

epd_wave *epd_wave_set(const epd_wave *wave, const json_t *values, unsigned gates,
                       const epd_console *console, epd_error *err)
{
    epd_fields fields = epd_fields_of(values, "set", err);
    epd_wave edited = *wave;
    epd_error refusal;

    set_settings(&fields, gates, &edited);
    epd_fields_copy(&fields, "name", edited.name, sizeof(edited.name));
    epd_fields_copy(&fields, "notes", edited.notes, sizeof(edited.notes));
    const char *kind = epd_fields_string(&fields, "kind", NULL);

    if (kind && (epd_kind_parse(kind, &edited.kind, &refusal) != EPD_OK ||
                 epd_wave_check_mode(&edited, &refusal) != EPD_OK))
        epd_lut_fail_key(&fields, "kind", &refusal);
    if (epd_fields_status(&fields) != EPD_OK)
        return NULL;
    for (size_t i = 0; i < wave->codec->register_count; i++)
        if (wave->codec->registers[i].role == EPD_ROLE_SETTINGS)
            report_resets(wave, &edited, &wave->codec->registers[i], console);
    report_imbalance(wave, &edited, console);
    return epd_edit_finish(wave, &edited, err);
}

epd_wave *epd_wave_drop_group(const epd_wave *wave, unsigned number, const epd_console *console,
                              epd_error *err)
{
    epd_wave edited = *wave;
    epd_draft draft;
    size_t most = 0;

    epd_draft_read(&draft, wave);
    for (epd_draft_row *row = draft.rows; row < draft.rows + EPD_SLOTS; row++) {
        most = EPD_MAX(most, row->count);
        size_t kept = 0;

        for (size_t g = 0; g < row->count; g++)
            if (g + 1 != number)
                row->groups[kept++] = row->groups[g];
        row->count = kept;
    }
    if (number < 1 || number > most) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "cannot drop group %u: the waveform plays %zu, counted from 1", number, most);
        return NULL;
    }
    if (edit_write(&draft, true, &edited, console, err) != EPD_OK)
        return NULL;
    if (!epd_wave_frames(&edited)) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot drop group %u: nothing would be left", number);
        return NULL;
    }
    report_imbalance(wave, &edited, console);
    return epd_edit_finish(wave, &edited, err);
}

/* Cancelling a draft's net charge. */

/* Puts a group in front that cancels the `excess`, and returns its frames: 0 if none is needed. */
static unsigned long edit_compensate(const epd_wave *wave, epd_draft *draft,
                                     const epd_balance *excess, const epd_console *console)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    long frames[EPD_SLOTS] = {0}, longest = 0;

    for (size_t i = 0; i < count; i++) {
        int sum = epd_balance_sum_of(wave, rows, i);
        long needed = sum < 0 ? 0 : epd_charge_frames_against(wave, excess->sums[sum].frames);

        /* Of the two changing rows, use the one whose pixels are already at that end: the extra
         * drive does not show there. */
        if (!needed || (wave->kind == EPD_KIND_DIFFERENTIAL && i == (needed > 0 ? 1U : 0U)))
            continue;
        frames[rows[i].slot] = needed;
        longest = EPD_MAX(longest, labs(needed));
        epd_console_notice(console, "to balance, %s first gets %ld frame%s towards %s",
                           rows[i].name, labs(needed), labs(needed) == 1 ? "" : "s",
                           needed > 0 ? "black" : "white");
    }
    for (unsigned slot = 0; slot < EPD_SLOTS && longest; slot++) {
        epd_draft_group group = epd_draft_stairs(frames, slot, epd_charge_rate(wave));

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
    epd_balance balance = epd_balance_of(wave, &draft);
    const char *doubt = epd_balance_doubt(wave, &balance);

    if (doubt) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot rebalance, because %s: change that first", doubt);
        return NULL;
    }
    if (!edit_compensate(wave, &draft, &balance, console)) {
        epd_console_notice(console, "it is already balanced as %s, to half a frame",
                           epd_kind_name(wave->kind));
    } else if (edit_write(&draft, true, &edited, console, &refusal) != EPD_OK) {
        epd_error_set(err, refusal.status, "cannot rebalance: %s; drop a group first",
                      refusal.message);
        return NULL;
    }
    return epd_edit_finish(wave, &edited, err);
}

/* Scaling time. Phases go to the nearest frame; then some are rounded the other way where that
 * restores the balance, and what is still left over is cancelled in front. */

#define EPSILON 1e-6
#define MAX_CHOICES (EPD_SLOTS * EPD_MAX_GROUPS * EPD_MAX_PHASES)

/* A phase that could be rounded the other way, in all the rows that share its timing. */
typedef struct {
    unsigned slots; /* a bit for each */
    size_t group, phase;
    int step;
    double distance; /* in frames, from the exact length, that the step adds */
    epd_balance effect;
} choice;

typedef struct {
    choice choices[MAX_CHOICES + 1]; /* the first changes nothing */
    size_t count, rounded;
    epd_balance allowed;
} rounding;

static void scale_phase(const epd_wave *wave, epd_draft *draft, choice other, double exact,
                        rounding *plan)
{
    double nearest = fmax(round(exact), 1);

    other.step = exact > nearest ? 1 : -1;
    other.distance = 1 - 2 * fabs(exact - nearest);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_draft_group *group = &draft->rows[slot].groups[other.group];

        if (other.slots >> slot & 1) {
            group->frames[other.phase] = (unsigned)nearest;
            epd_balance_add(&other.effect, wave, slot, group, other.phase, other.step);
        }
    }
    if (fabs(exact - nearest) < EPSILON)
        return;
    plan->rounded++;
    if (nearest + other.step >= 1)
        plan->choices[plan->count++] = other;
}

static void scale_rows(const epd_wave *wave, const epd_draft *before, double factor,
                       epd_draft *draft, rounding *plan)
{
    unsigned done = 0;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_draft_row *row = &before->rows[slot];
        unsigned slots = epd_draft_timed_alike(before, slot);

        if (done >> slot & 1)
            continue;
        done |= slots;
        for (size_t g = 0; g < row->count; g++)
            for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
                if (row->groups[g].frames[phase])
                    scale_phase(wave, draft, (choice){slots, g, phase},
                                factor * row->groups[g].frames[phase], plan);
    }
}

static double beyond(double sum, double allowed)
{
    return copysign(fmax(fabs(sum) - allowed, 0), sum);
}

static double cost(const rounding *plan, const epd_balance *now, const choice *a, const choice *b)
{
    double total = 0;

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        total +=
            fabs(beyond(now->sums[i].frames + a->effect.sums[i].frames + b->effect.sums[i].frames,
                        plan->allowed.sums[i].frames));
    /* Of equally balanced choices, the nearest in time. */
    return total + 1e-3 * (a->distance + b->distance);
}

static void take(choice *taken, epd_draft *draft)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        unsigned *frames = &draft->rows[slot].groups[taken->group].frames[taken->phase];

        if (taken->slots >> slot & 1)
            *frames = (unsigned)((int)*frames + taken->step);
    }
    *taken = (choice){0};
}

/* Takes the one or two choices that help the most. False if none does. */
static bool improve(const epd_wave *wave, epd_draft *draft, rounding *plan)
{
    epd_balance now = epd_balance_of(wave, draft);
    choice *choices = plan->choices;
    double least = cost(plan, &now, choices, choices);
    size_t first = 0, second = 0;

    for (size_t a = 1; a < plan->count; a++) {
        for (size_t b = 0; b < a; b++) {
            double found = cost(plan, &now, &choices[a], &choices[b]);

            if (found < least - EPSILON) {
                least = found;
                first = a;
                second = b;
            }
        }
    }
    take(&choices[first], draft);
    take(&choices[second], draft);
    return first != 0;
}

static unsigned long longest_row(const epd_draft *draft)
{
    unsigned long longest = 0;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        longest = EPD_MAX(longest, epd_draft_frames(&draft->rows[slot]));
    return longest;
}

/* Rows that keep their own time and ended together must still do so. */
static void even_ends(const epd_draft *before, epd_draft *draft)
{
    unsigned long old_end = longest_row(before), end = longest_row(draft);

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_draft_row *row = &draft->rows[slot];
        unsigned long missing = end - epd_draft_frames(row);

        if (!missing || epd_draft_frames(&before->rows[slot]) != old_end)
            continue;
        epd_draft_group rest = epd_draft_blank(row->groups[0].rate);

        rest.frames[0] = (unsigned)missing;
        epd_draft_insert(row, row->count, &rest);
    }
}

/* Returns whether a group had to be put in front. */
static bool scale_draft(const epd_wave *wave, double factor, epd_draft *draft,
                        const epd_console *console)
{
    const epd_draft before = *draft;
    rounding plan = {.count = 1, .allowed = epd_balance_of(wave, draft)};
    const char *doubt = epd_balance_doubt(wave, &plan.allowed);
    char ratio[EPD_NUMBER_SIZE];

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++) {
        double was = fabs(plan.allowed.sums[i].frames);

        plan.allowed.sums[i].frames = was <= EPD_HALF_FRAME ? 0 : was * factor + 0.5;
    }
    scale_rows(wave, &before, factor, draft, &plan);
    while (improve(wave, draft, &plan))
        continue;
    even_ends(&before, draft);
    epd_balance excess = epd_balance_of(wave, draft);

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        excess.sums[i].frames = beyond(excess.sums[i].frames, plan.allowed.sums[i].frames);
    bool added = edit_compensate(wave, draft, &excess, console) > 0;

    if (doubt)
        epd_console_notice(console, "the balance is kept for nominal values only: %s", doubt);
    if (plan.rounded || added)
        epd_console_notice(
            console, "%zu phase%s rounded to whole frames: %lu frames became %lu, a factor of %s",
            plan.rounded, plan.rounded == 1 ? " was" : "s were", longest_row(&before),
            longest_row(draft),
            epd_number_format(ratio, (double)longest_row(draft) / (double)longest_row(&before), 3));
    return added;
}

epd_wave *epd_wave_scale_time(const epd_wave *wave, double factor, const epd_console *console,
                              epd_error *err)
{
    epd_wave edited = *wave;
    epd_draft draft = {0};
    epd_error refusal;

    if (!(factor >= EPD_SCALE_TIME_MIN && factor <= EPD_SCALE_TIME_MAX)) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "cannot scale time by that: give a factor from 0.01 to 100");
        return NULL;
    }
    if (factor == 1)
        return epd_wave_copy(wave, err);
    epd_draft_read(&draft, wave);
    bool moved = scale_draft(wave, factor, &draft, console);

    if (edit_write(&draft, moved, &edited, console, &refusal) != EPD_OK) {
        epd_error_set(err, refusal.status,
                      "cannot scale time: %s; drop a group first, or set frame_hz instead",
                      refusal.message);
        return NULL;
    }
    return epd_edit_finish(wave, &edited, err);
}
