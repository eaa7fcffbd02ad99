/* The last stage of a conversion: the frame rate, and the steps in frames of it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "wave/edit/conversion.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

#define MAX_CLOCKS (16 * 128)

/* A clock is refused if rounding to its frames moves more than this share of the total time. */
#define MAX_TIME_ERROR 0.2

typedef struct {
    uint8_t code, dummy_lines; /* the code of the frame rate, or of the line time */
    bool mixed;                /* each of the source's groups takes the rate that suits it */
    double frame_ms, cost;
} clock_choice;

typedef struct {
    epd_conversion *conversion;
    clock_choice clocks[MAX_CLOCKS];
    size_t count;
    epd_conversion_steps steps; /* as the last clock rounded them */
    double worst_wanted_ms, worst_ms;
    unsigned trimmed_frames;
} clock_search;

#define RATE_CODES 0x40
#define LINE_CODES 0x10
#define DUMMY_CODES 0x80

/* The fastest that any of the datasheets gives. */
#define MIN_FRAME_MS 4.99

/* Penalties for a clock, in the unit of rounding error: a share of the total time. The first
 * two are for each factor of e in the frame time and in the line time. The last is for using
 * several frame rates. A larger value makes that choice rarer. */
#define RATE_COST 0.01
#define SHORT_LINE_COST 0.004
#define MIXED_COST 0.002

static unsigned nearest_frames(double ms, double frame_ms)
{
    return (unsigned)fmax(1, round(ms / frame_ms + 1e-9));
}

/* How far rounding moves some steps. */
typedef struct {
    double moved_ms, total_ms, shares;
    size_t count;
} distortion;

static void add_distortion(distortion *sum, double wanted_ms, double frame_ms)
{
    double moved_ms = fabs(nearest_frames(wanted_ms, frame_ms) * frame_ms - wanted_ms);

    sum->moved_ms += moved_ms;
    sum->total_ms += wanted_ms;
    sum->shares += moved_ms / wanted_ms;
    sum->count++;
}

/* Each step's own share counts too, or long phases would hide what happens to short ones. */
static double distortion_cost(distortion sum)
{
    return sum.count ? (sum.moved_ms / sum.total_ms + sum.shares / (double)sum.count) / 2 : 0;
}

/* Over the steps of one of the source's groups, or with SIZE_MAX of all. */
static distortion distortion_at(const epd_conversion_steps *steps, size_t group, double frame_ms)
{
    distortion sum = {0};

    for (size_t i = 0; i < steps->count; i++)
        if (group == SIZE_MAX || steps->at[i].group == group)
            add_distortion(&sum, steps->at[i].wanted_ms, frame_ms);
    return sum;
}

static double clock_cost(const epd_conversion *conversion, size_t group, double frame_ms)
{
    const epd_conversion_steps *steps = &conversion->steps;
    size_t first = steps->count ? steps->at[0].group : 0;
    double source_ms = epd_wave_frame_ms(&conversion->from, group == SIZE_MAX ? first : group, 0);

    return distortion_cost(distortion_at(steps, group, frame_ms)) +
           (isnan(source_ms) ? 0 : RATE_COST * fabs(log(frame_ms / source_ms)));
}

static void add_clock(clock_search *work, clock_choice clock)
{
    if (!(clock.frame_ms >= MIN_FRAME_MS))
        return;
    distortion sum = distortion_at(&work->conversion->steps, SIZE_MAX, clock.frame_ms);

    if (sum.moved_ms > MAX_TIME_ERROR * sum.total_ms)
        return;
    clock.cost += clock_cost(work->conversion, SIZE_MAX, clock.frame_ms);
    work->clocks[work->count++] = clock;
}

static void list_line_clocks(clock_search *work)
{
    const epd_wave *to = &work->conversion->to;

    for (uint8_t line = 0; line < LINE_CODES; line++) {
        double line_us = to->codec->scales[EPD_SETTING_LINE_TIME].value(line);

        for (uint8_t dummy = 0; dummy < DUMMY_CODES && !isnan(line_us); dummy++)
            add_clock(work, (clock_choice){line, dummy, false, line_us * (to->gates + dummy) / 1000,
                                           -SHORT_LINE_COST * log(line_us)});
    }
}

static void list_rate_clocks(clock_search *work)
{
    epd_wave trial = work->conversion->to;
    const epd_codec *codec = trial.codec;

    for (uint8_t code = 0; code < RATE_CODES; code++) {
        bool unknown = false;

        epd_wave_state(&trial, EPD_SETTING_FRAME_RATE, code);
        if (codec->doubts_every_rate || !codec->timing_doubt ||
            !codec->timing_doubt(&trial, &unknown))
            add_clock(work, (clock_choice){code, .frame_ms = epd_wave_frame_ms(&trial, 0, 0)});
    }
}

static const clock_choice *clock_for_group(const clock_search *work, size_t group)
{
    const clock_choice *best = NULL;
    double least = INFINITY;

    for (const clock_choice *clock = work->clocks; clock < work->clocks + work->count; clock++) {
        double cost = clock_cost(work->conversion, group, clock->frame_ms);

        if (!clock->mixed && cost < least) {
            least = cost;
            best = clock;
        }
    }
    return best;
}

/* Gives each step its length in the clock's frames. Returns the cost of the distortion. */
static double round_steps(clock_search *work, const clock_choice *clock)
{
    const clock_choice *by_group[EPD_MAX_GROUPS];
    distortion sum = {0};

    for (size_t group = 0; group < EPD_MAX_GROUPS; group++)
        by_group[group] = clock->mixed ? clock_for_group(work, group) : clock;
    work->steps.count = work->conversion->steps.count;
    work->worst_ms = work->worst_wanted_ms = 0;
    for (size_t i = 0; i < work->steps.count; i++) {
        epd_conversion_step *step = &work->steps.at[i];

        *step = work->conversion->steps.at[i];
        const clock_choice *own = by_group[step->group] ? by_group[step->group] : clock;

        step->rate = own->code;
        step->frame_ms = own->frame_ms;
        step->frames = nearest_frames(step->wanted_ms, step->frame_ms);
        double ms = step->frames * step->frame_ms;

        add_distortion(&sum, step->wanted_ms, step->frame_ms);
        if (fabs(ms - step->wanted_ms) > fabs(work->worst_ms - work->worst_wanted_ms)) {
            work->worst_ms = ms;
            work->worst_wanted_ms = step->wanted_ms;
        }
    }
    return distortion_cost(sum);
}

static int by_cost(const void *a, const void *b)
{
    const clock_choice *first = a, *second = b;

    if (fabs(first->cost - second->cost) > 1e-12)
        return first->cost < second->cost ? -1 : 1;
    return first->code - second->code;
}

static void list_clocks(clock_search *work)
{
    epd_frame_clock kind = work->conversion->to.codec->clock;

    if (kind == EPD_CLOCK_LINES)
        list_line_clocks(work);
    else
        list_rate_clocks(work);
    qsort(work->clocks, work->count, sizeof(*work->clocks), by_cost);
    if (kind != EPD_CLOCK_PER_GROUP || !work->count)
        return;
    clock_choice mixed = work->clocks[0];

    mixed.cost += MIXED_COST - round_steps(work, &mixed);
    mixed.mixed = true;
    mixed.cost += round_steps(work, &mixed);
    work->clocks[work->count++] = mixed;
    qsort(work->clocks, work->count, sizeof(*work->clocks), by_cost);
}

/* Takes the best clock at which the steps, with their net drive restored, fit the target. */

#define MAX_TRIES 24
#define SAME_MS 0.005

static double step_volts(const epd_wave *wave, const epd_conversion_step *step, unsigned slot)
{
    double volts = epd_wave_level_volts(wave, slot, (epd_level)step->levels[slot]);

    return isnan(volts) ? 0 : volts;
}

/* What each row drives beyond what the source did. */
static void find_excess(const clock_search *work, double volt_ms[EPD_SLOTS])
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        volt_ms[slot] = -work->conversion->volt_ms[slot];
        for (const epd_conversion_step *step = work->steps.at;
             step < work->steps.at + work->steps.count; step++)
            volt_ms[slot] +=
                step_volts(&work->conversion->to, step, slot) * step->frames * step->frame_ms;
    }
}

/* Cancels the excess ahead of the first step, where it has the least effect on the picture. */
static bool trim(clock_search *work)
{
    const epd_wave *to = &work->conversion->to;
    epd_conversion_steps *steps = &work->steps;
    epd_conversion_step lead = {.rate = steps->at[0].rate, .frame_ms = steps->at[0].frame_ms};
    unsigned owed[EPD_SLOTS], most = 0;
    double excess[EPD_SLOTS];

    find_excess(work, excess);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        lead.levels[slot] = excess[slot] > 0 ? EPD_LEVEL_LOW : EPD_LEVEL_HIGH;
        double frames = fabs(excess[slot] / step_volts(to, &lead, slot)) / lead.frame_ms;

        owed[slot] = steps->count ? (unsigned)round(frames - 1e-6) : 0;
        most = EPD_MAX(most, owed[slot]);
    }
    work->trimmed_frames = most;
    while (most > 0) {
        if (steps->count == EPD_MAX_STEPS)
            return false;
        lead.frames = most;
        for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
            if (owed[slot])
                lead.frames = EPD_MIN(lead.frames, owed[slot]);
            else
                lead.levels[slot] = EPD_LEVEL_REST;
        }
        memmove(steps->at + 1, steps->at, steps->count++ * sizeof(lead));
        steps->at[0] = lead;
        most -= lead.frames;
        for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
            owed[slot] -= EPD_MIN(owed[slot], lead.frames);
    }
    return true;
}

static void note_rounding(const clock_search *work, const clock_choice *clock)
{
    epd_conversion *conversion = work->conversion;
    char first[EPD_NUMBER_SIZE], second[EPD_NUMBER_SIZE];
    double excess[EPD_SLOTS], worst = 0;
    const char *doubt = NULL;

    epd_number_format(first, 1000 / clock->frame_ms, 1);
    if (clock->mixed)
        epd_conversion_note(conversion, "frame_hz", "giving each group its own frame rate");
    else if (!(fabs(clock->frame_ms - epd_wave_frame_ms(&conversion->from, 0, 0)) < SAME_MS))
        epd_conversion_note(conversion, "frame_hz", "the frame rate becomes %s Hz", first);
    (void)epd_wave_busy_ms(&conversion->to, 0, &doubt);
    if (doubt && conversion->to.codec->clock == EPD_CLOCK_PER_GROUP)
        epd_conversion_note(conversion, "frame_hz", "%s", doubt);
    if (fabs(work->worst_ms - work->worst_wanted_ms) > SAME_MS)
        epd_conversion_note(conversion, "frames",
                            "rounding phases to whole frames; the worst goes from %s ms to %s ms",
                            epd_number_format(first, work->worst_wanted_ms, 2),
                            epd_number_format(second, work->worst_ms, 2));
    if (work->trimmed_frames)
        epd_conversion_note(conversion, "balance",
                            "adding %u frame%s at the start to restore each row's net drive",
                            work->trimmed_frames, work->trimmed_frames == 1 ? "" : "s");
    find_excess(work, excess);
    for (size_t slot = 0; slot < EPD_SLOTS; slot++)
        worst = fmax(worst, fabs(excess[slot]));
    if (worst >= 1)
        epd_conversion_note(conversion, "balance",
                            "a row's net drive moves by up to %.0f V ms, within half a frame",
                            worst);
}

static void set_clock(epd_wave *wave, const clock_choice *clock)
{
    if (wave->codec->clock == EPD_CLOCK_LINES) {
        epd_wave_state(wave, EPD_SETTING_LINE_TIME, clock->code);
        epd_wave_state(wave, EPD_SETTING_DUMMY_LINES, clock->dummy_lines);
    } else {
        epd_wave_state(wave, EPD_SETTING_FRAME_RATE, clock->code);
    }
}

/* Fills the target's rows if the steps fit, and returns 0. Else the groups that they need. */
static size_t pack(epd_packer *packer, const epd_conversion_steps *steps, epd_wave *wave)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows), most = 0;
    unsigned slots = 0;

    epd_packer_clear(packer);
    for (const epd_conversion_step *step = steps->at; step < steps->at + steps->count; step++)
        (void)epd_packer_add(packer, step->levels, step->rate, step->frames);
    for (size_t i = 0; i < count; i++) {
        epd_row_clear(&wave->rows[rows[i].slot], wave->codec);
        slots |= (unsigned)(rows[i].omitted != EPD_OMITTED_EMPTY) << rows[i].slot;
    }
    size_t together = epd_packer_write(packer, wave, slots, 0);

    if (together <= epd_packer_room(wave, slots))
        return 0;
    if (wave->codec->shared_timing)
        return together;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        size_t own = slots >> slot & 1 ? epd_packer_write(packer, wave, 1U << slot, 0) : 0;

        if (own > epd_wave_group_limit(wave, slot))
            most = EPD_MAX(most, own);
    }
    return most;
}

static epd_status try_clocks(clock_search *work, epd_packer *packer)
{
    epd_conversion *conversion = work->conversion;
    const epd_codec *codec = conversion->to.codec;
    size_t fewest = SIZE_MAX;
    char count[32] = "far more";

    if (!work->count)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "none of its frame rates keeps the phases within %.0f%% of their times: "
                        "lengthen the short ones",
                        100 * MAX_TIME_ERROR);
    for (size_t i = 0; i < EPD_MIN(work->count, MAX_TRIES); i++) {
        set_clock(&conversion->to, &work->clocks[i]);
        (void)round_steps(work, &work->clocks[i]);
        size_t needed = trim(work) ? pack(packer, &work->steps, &conversion->to) : SIZE_MAX;

        if (!needed) {
            note_rounding(work, &work->clocks[i]);
            return EPD_OK;
        }
        fewest = EPD_MIN(fewest, needed);
    }
    if (fewest != SIZE_MAX)
        epd_format(count, sizeof(count), "%zu", fewest);
    return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                    "it holds %zu groups of %u phases, and the waveform needs %s: drop a group, or "
                    "choose another chip",
                    epd_wave_group_limit(&conversion->to, 0), codec->phases, count);
}

epd_status epd_convert_timing(epd_conversion *conversion)
{
    clock_search *work = epd_alloc(1, sizeof(*work), conversion->err);
    epd_packer *packer = work ? epd_packer_new(conversion->to.codec, conversion->err) : NULL;

    if (!packer) {
        free(work);
        return conversion->err->status;
    }
    work->conversion = conversion;
    list_clocks(work);
    epd_status status = try_clocks(work, packer);

    free(packer);
    free(work);
    return status;
}
