#include "wave/edit/convert_clock.h"

#include <math.h>
#include <stdlib.h>

#include "wave/model/timeline.h"

#define RATE_CODES 0x40
#define LINE_CODES 0x10
#define DUMMY_CODES 0x80

/* The fastest that any of the datasheets gives. */
#define MIN_FRAME_MS 4.99

/* As a share of time moved, the cost of a frame or a line that is e times off. And
 * that of mixing frame rates. */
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
static distortion distortion_at(const epd_steps *steps, size_t group, double frame_ms)
{
    distortion sum = {0};

    for (size_t i = 0; i < steps->count; i++)
        if (group == SIZE_MAX || steps->at[i].group == group)
            add_distortion(&sum, steps->at[i].wanted_ms, frame_ms);
    return sum;
}

static double clock_cost(const epd_conversion *conversion, size_t group, double frame_ms)
{
    const epd_steps *steps = &conversion->steps;
    size_t first = steps->count ? steps->at[0].group : 0;
    double source_ms = epd_wave_frame_ms(&conversion->from, group == SIZE_MAX ? first : group, 0);

    return distortion_cost(distortion_at(steps, group, frame_ms)) +
           (isnan(source_ms) ? 0 : RATE_COST * fabs(log(frame_ms / source_ms)));
}

static void add_clock(epd_timer *work, epd_clock_choice clock)
{
    if (!(clock.frame_ms >= MIN_FRAME_MS))
        return;
    distortion sum = distortion_at(&work->conversion->steps, SIZE_MAX, clock.frame_ms);

    if (sum.moved_ms > EPD_MAX_TIME_ERROR * sum.total_ms)
        return;
    clock.cost += clock_cost(work->conversion, SIZE_MAX, clock.frame_ms);
    work->clocks[work->count++] = clock;
}

static void list_line_clocks(epd_timer *work)
{
    const epd_wave *to = &work->conversion->to;

    for (uint8_t line = 0; line < LINE_CODES; line++) {
        double line_us = to->codec->scales[EPD_SETTING_LINE_TIME].value(line);

        for (uint8_t dummy = 0; dummy < DUMMY_CODES && !isnan(line_us); dummy++)
            add_clock(work,
                      (epd_clock_choice){line, dummy, false, line_us * (to->gates + dummy) / 1000,
                                         -SHORT_LINE_COST * log(line_us)});
    }
}

static void list_rate_clocks(epd_timer *work)
{
    epd_wave trial = work->conversion->to;
    const epd_codec *codec = trial.codec;

    for (uint8_t code = 0; code < RATE_CODES; code++) {
        bool unknown = false;

        epd_wave_state(&trial, EPD_SETTING_FRAME_RATE, code);
        if (codec->doubts_every_rate || !codec->timing_doubt ||
            !codec->timing_doubt(&trial, &unknown))
            add_clock(work, (epd_clock_choice){code, .frame_ms = epd_wave_frame_ms(&trial, 0, 0)});
    }
}

static const epd_clock_choice *clock_for_group(const epd_timer *work, size_t group)
{
    const epd_clock_choice *best = NULL;
    double least = INFINITY;

    for (const epd_clock_choice *clock = work->clocks; clock < work->clocks + work->count;
         clock++) {
        double cost = clock_cost(work->conversion, group, clock->frame_ms);

        if (!clock->mixed && cost < least) {
            least = cost;
            best = clock;
        }
    }
    return best;
}

double epd_timer_round(epd_timer *work, const epd_clock_choice *clock)
{
    const epd_clock_choice *by_group[EPD_MAX_GROUPS];
    distortion sum = {0};

    for (size_t group = 0; group < EPD_MAX_GROUPS; group++)
        by_group[group] = clock->mixed ? clock_for_group(work, group) : clock;
    work->steps.count = work->conversion->steps.count;
    work->worst_ms = work->worst_wanted_ms = 0;
    for (size_t i = 0; i < work->steps.count; i++) {
        epd_step *step = &work->steps.at[i];

        *step = work->conversion->steps.at[i];
        const epd_clock_choice *own = by_group[step->group] ? by_group[step->group] : clock;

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
    const epd_clock_choice *first = a, *second = b;

    if (fabs(first->cost - second->cost) > 1e-12)
        return first->cost < second->cost ? -1 : 1;
    return first->code - second->code;
}

void epd_timer_list_clocks(epd_timer *work)
{
    epd_frame_clock kind = work->conversion->to.codec->clock;

    if (kind == EPD_CLOCK_LINES)
        list_line_clocks(work);
    else
        list_rate_clocks(work);
    qsort(work->clocks, work->count, sizeof(*work->clocks), by_cost);
    if (kind != EPD_CLOCK_PER_GROUP || !work->count)
        return;
    epd_clock_choice mixed = work->clocks[0];

    mixed.cost += MIXED_COST - epd_timer_round(work, &mixed);
    mixed.mixed = true;
    mixed.cost += epd_timer_round(work, &mixed);
    work->clocks[work->count++] = mixed;
    qsort(work->clocks, work->count, sizeof(*work->clocks), by_cost);
}
