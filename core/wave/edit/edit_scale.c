/* Scaling time. Phases go to the nearest frame; then some are rounded the other way where that
 * restores the balance, and what is still left over is cancelled in front. */
#include <math.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "wave/edit/edit.h"

#define EPSILON 1e-6
#define MAX_CHOICES (EPD_SLOTS * EPD_MAX_GROUPS * EPD_MAX_PHASES)

/* A phase that could be rounded the other way, in all the rows that share its timing. */
typedef struct {
    unsigned slots; /* a bit for each */
    size_t group, phase;
    int step;
    double distance; /* in frames, from the exact length, that the step adds */
    epd_ledger effect;
} choice;

typedef struct {
    choice choices[MAX_CHOICES + 1]; /* the first changes nothing */
    size_t count, rounded;
    epd_ledger allowed;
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
            epd_ledger_add(&other.effect, wave, slot, group, other.phase, other.step);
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

static double cost(const rounding *plan, const epd_ledger *now, const choice *a, const choice *b)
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
    epd_ledger now = epd_ledger_of(wave, draft);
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
    rounding plan = {.count = 1, .allowed = epd_ledger_of(wave, draft)};
    const char *doubt = epd_ledger_doubt(wave, &plan.allowed);
    char ratio[EPD_NUMBER_SIZE];

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++) {
        double was = fabs(plan.allowed.sums[i].frames);

        plan.allowed.sums[i].frames = was <= EPD_HALF_FRAME ? 0 : was * factor + 0.5;
    }
    scale_rows(wave, &before, factor, draft, &plan);
    while (improve(wave, draft, &plan))
        continue;
    even_ends(&before, draft);
    epd_ledger excess = epd_ledger_of(wave, draft);

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        excess.sums[i].frames = beyond(excess.sums[i].frames, plan.allowed.sums[i].frames);
    bool added = epd_edit_compensate(wave, draft, &excess, console) > 0;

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

    if (epd_edit_write(&draft, moved, &edited, console, &refusal) != EPD_OK) {
        epd_error_set(err, refusal.status,
                      "cannot scale time: %s; drop a group first, or set frame_hz instead",
                      refusal.message);
        return NULL;
    }
    return epd_edit_finish(wave, &edited, err);
}
