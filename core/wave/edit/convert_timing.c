/* Takes the best clock at which the steps, with their net drive restored, fit the target. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "wave/edit/convert_clock.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

#define MAX_TRIES 24
#define SAME_MS 0.005

static double step_volts(const epd_wave *wave, const epd_step *step, unsigned slot)
{
    double volts = epd_wave_level_volts(wave, slot, (epd_level)step->levels[slot]);

    return isnan(volts) ? 0 : volts;
}

/* What each row drives beyond what the source did. */
static void find_excess(const epd_timer *work, double volt_ms[EPD_SLOTS])
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        volt_ms[slot] = -work->conversion->volt_ms[slot];
        for (const epd_step *step = work->steps.at; step < work->steps.at + work->steps.count;
             step++)
            volt_ms[slot] +=
                step_volts(&work->conversion->to, step, slot) * step->frames * step->frame_ms;
    }
}

/* Cancels the excess ahead of the first step, where it has the least effect on the picture. */
static bool trim(epd_timer *work)
{
    const epd_wave *to = &work->conversion->to;
    epd_steps *steps = &work->steps;
    epd_step lead = {.rate = steps->at[0].rate, .frame_ms = steps->at[0].frame_ms};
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

static void note_rounding(const epd_timer *work, const epd_clock_choice *clock)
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

static void set_clock(epd_wave *wave, const epd_clock_choice *clock)
{
    if (wave->codec->clock == EPD_CLOCK_LINES) {
        epd_wave_state(wave, EPD_SETTING_LINE_TIME, clock->code);
        epd_wave_state(wave, EPD_SETTING_DUMMY_LINES, clock->dummy_lines);
    } else {
        epd_wave_state(wave, EPD_SETTING_FRAME_RATE, clock->code);
    }
}

/* Fills the target's rows if the steps fit, and returns 0. Else the groups that they need. */
static size_t pack(epd_packer *packer, const epd_steps *steps, epd_wave *wave)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows), most = 0;
    unsigned slots = 0;

    epd_packer_clear(packer);
    for (const epd_step *step = steps->at; step < steps->at + steps->count; step++)
        (void)epd_packer_add(packer, step->levels, step->rate, step->frames);
    for (size_t i = 0; i < count; i++) {
        epd_row_clear(&wave->rows[rows[i].slot], wave->codec);
        slots |= (unsigned)(rows[i].omitted != EPD_OMITTED_EMPTY) << rows[i].slot;
    }
    size_t together = epd_packer_write(packer, wave, slots, 0);

    if (together <= epd_packer_room(wave->codec, slots))
        return 0;
    if (wave->codec->shared_timing)
        return together;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        size_t own = slots >> slot & 1 ? epd_packer_write(packer, wave, 1U << slot, 0) : 0;

        if (own > wave->codec->groups[slot])
            most = EPD_MAX(most, own);
    }
    return most;
}

static epd_status try_clocks(epd_timer *work, epd_packer *packer)
{
    epd_conversion *conversion = work->conversion;
    const epd_codec *codec = conversion->to.codec;
    size_t fewest = SIZE_MAX;
    char count[32] = "far more";

    if (!work->count)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "none of its frame rates keeps the phases within %.0f%% of their times: "
                        "lengthen the short ones",
                        100 * EPD_MAX_TIME_ERROR);
    for (size_t i = 0; i < EPD_MIN(work->count, MAX_TRIES); i++) {
        set_clock(&conversion->to, &work->clocks[i]);
        (void)epd_timer_round(work, &work->clocks[i]);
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
                    "it holds %u groups of %u phases, and the waveform needs %s: drop a group, or "
                    "choose another chip",
                    codec->groups[0], codec->phases, count);
}

epd_status epd_convert_timing(epd_conversion *conversion)
{
    epd_timer *work = epd_alloc(1, sizeof(*work), conversion->err);
    epd_packer *packer = work ? epd_packer_new(conversion->to.codec, conversion->err) : NULL;

    if (!packer) {
        free(work);
        return conversion->err->status;
    }
    work->conversion = conversion;
    epd_timer_list_clocks(work);
    epd_status status = try_clocks(work, packer);

    free(packer);
    free(work);
    return status;
}
