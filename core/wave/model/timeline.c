#include "wave/model/timeline.h"

#include <math.h>

#include "base/common.h"
#include "wave/model/codec.h"

unsigned long epd_phase_frames(const epd_group *group, size_t phase)
{
    return (unsigned long)group->frames[phase] * group->pair_times[phase / 2] * group->times;
}

unsigned long epd_group_frames(const epd_group *group)
{
    unsigned long frames = 0;

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
        frames += epd_phase_frames(group, phase);
    return frames;
}

static bool ends_row(const epd_codec *codec, const epd_group *group)
{
    return (codec->gap_ends_row && epd_group_frames(group) == 0) ||
           (codec->all_floating_ends_row && epd_levels_pack(group) == 0xFF);
}

size_t epd_wave_live_groups(const epd_wave *wave, unsigned slot)
{
    size_t count = 0;

    while (count < epd_wave_group_limit(wave, slot) &&
           !ends_row(wave->codec, &wave->rows[slot].groups[count]))
        count++;
    return count;
}

size_t epd_wave_written_groups(const epd_wave *wave, unsigned slot)
{
    size_t count = 0;

    for (unsigned each = 0; each < EPD_SLOTS; each++)
        for (size_t g = count; (slot == each || slot == EPD_SLOTS) && g < EPD_MAX_GROUPS; g++)
            for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
                if (wave->rows[each].groups[g].frames[phase])
                    count = g + 1;
    return count;
}

bool epd_wave_drives_border(const epd_wave *wave)
{
    return epd_wave_live_groups(wave, EPD_SLOT_BORDER) > 0;
}

double epd_wave_frame_ms(const epd_wave *wave, size_t group, unsigned gates)
{
    if (wave->codec->clock != EPD_CLOCK_LINES)
        return 1000 / wave->codec->scales[EPD_SETTING_FRAME_RATE].value(wave->group_rates[group]);
    if (!gates)
        gates = wave->gates;
    if (!gates)
        return NAN;
    return (gates + epd_wave_setting(wave, EPD_SETTING_DUMMY_LINES)) *
           epd_wave_setting(wave, EPD_SETTING_LINE_TIME) / 1000;
}

static char level_symbol(const epd_wave *wave, unsigned slot, epd_level level)
{
    char symbols[EPD_LEVELS + 1];

    return epd_level_symbols(wave->codec, slot, symbols)[level];
}

double epd_wave_level_volts(const epd_wave *wave, unsigned slot, epd_level level)
{
    switch (level_symbol(wave, slot, level)) {
    case '0':
        return 0;
    case '+':
        return epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
    case '-':
        if (!wave->codec->scales[EPD_SETTING_SOURCE_LOW].value)
            return -epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
        return epd_wave_setting(wave, EPD_SETTING_SOURCE_LOW);
    case 'r':
        return epd_wave_setting(wave, EPD_SETTING_SOURCE_RED);
    default:
        return NAN;
    }
}

static void advance(epd_timeline *timeline, const epd_group *group)
{
    if (++timeline->phase % 2)
        return;
    if (++timeline->pair_pass < group->pair_times[timeline->phase / 2 - 1]) {
        timeline->phase -= 2;
        return;
    }
    timeline->pair_pass = 0;
    if (timeline->phase < EPD_MAX_PHASES)
        return;
    timeline->phase = 0;
    if (++timeline->pass < group->times)
        return;
    timeline->pass = 0;
    timeline->group++;
}

bool epd_timeline_next(epd_timeline *timeline, epd_span *span)
{
    const epd_wave *wave = timeline->wave;
    size_t live = epd_wave_live_groups(wave, timeline->slot);

    while (timeline->group < live) {
        const epd_group *group = &wave->rows[timeline->slot].groups[timeline->group];

        span->level = (epd_level)group->levels[timeline->phase];
        span->frames =
            epd_phase_frames(group, timeline->phase) ? group->frames[timeline->phase] : 0;
        span->group = timeline->group;
        advance(timeline, group);
        if (span->frames) {
            span->volts = epd_wave_level_volts(wave, timeline->slot, span->level);
            span->ms = span->frames * epd_wave_frame_ms(wave, span->group, timeline->gates);
            return true;
        }
    }
    return false;
}

epd_row_totals epd_wave_row_totals(const epd_wave *wave, unsigned slot, unsigned gates)
{
    epd_row_totals totals = {0};
    size_t live = epd_wave_live_groups(wave, slot);

    for (size_t g = 0; g < live; g++) {
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            const epd_group *group = &wave->rows[slot].groups[g];
            unsigned long frames = epd_phase_frames(group, phase);
            epd_level level = (epd_level)group->levels[phase];
            double ms = (double)frames * epd_wave_frame_ms(wave, g, gates);

            if (!frames)
                continue;
            totals.frames += frames;
            totals.level_frames[level] += frames;
            totals.ms += ms;
        }
    }
    return totals;
}

static epd_row_totals longest_row(const epd_wave *wave, unsigned gates)
{
    epd_row_totals longest = {0};

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_row_totals totals = epd_wave_row_totals(wave, slot, gates);

        if (totals.frames > longest.frames)
            longest = totals;
    }
    return longest;
}

unsigned long epd_wave_frames(const epd_wave *wave)
{
    return longest_row(wave, 0).frames;
}

static const char *why_no_rate(const epd_wave *wave)
{
    if (wave->codec->clock != EPD_CLOCK_LINES)
        return "the datasheet gives no rate for the waveform's frame-rate code";
    if (isnan(epd_wave_frame_ms(wave, 0, 1)))
        return "the datasheet gives no time for the waveform's line timing (0x3A and 0x3B)";
    return "the frame time depends on the panel's gate count: pass --gates or --panel";
}

static bool has_tail(const epd_wave *wave)
{
    uint8_t option = wave->codec->tail_option;

    return !option ||
           (wave->stated[EPD_SETTING_END_OPTION] && wave->codes[EPD_SETTING_END_OPTION] == option);
}

unsigned epd_wave_tail_frames(const epd_wave *wave)
{
    return has_tail(wave) ? wave->codec->tail_frames : 0;
}

bool epd_wave_states_rate(const epd_wave *wave)
{
    if (wave->codec->clock == EPD_CLOCK_LINES)
        return wave->stated[EPD_SETTING_LINE_TIME] && wave->stated[EPD_SETTING_DUMMY_LINES];
    return epd_codec_has_rate_in_table(wave->codec) || wave->stated[EPD_SETTING_FRAME_RATE];
}

double epd_wave_busy_ms(const epd_wave *wave, unsigned gates, const char **why_unknown)
{
    const epd_codec *codec = wave->codec;
    bool unknown = false;
    const char *why = codec->timing_doubt ? codec->timing_doubt(wave, &unknown) : NULL;
    double ms = longest_row(wave, gates).ms + (has_tail(wave) ? codec->tail_ms : 0);

    if (epd_wave_tail_frames(wave))
        ms += epd_wave_tail_frames(wave) * epd_wave_frame_ms(wave, 0, gates);
    ms += codec->extra_busy_ms;
    if (isnan(ms))
        why = why_no_rate(wave);
    else if (!epd_wave_states_rate(wave))
        why = "the waveform states no frame rate, so the chip's reset value is assumed";
    if (why_unknown)
        *why_unknown = why;
    return unknown ? NAN : ms;
}

bool epd_wave_is_partial(const epd_wave *wave)
{
    unsigned long resting = epd_wave_row_totals(wave, 0, 0).level_frames[EPD_LEVEL_REST] +
                            epd_wave_row_totals(wave, 3, 0).level_frames[EPD_LEVEL_REST];
    unsigned long all =
        epd_wave_row_totals(wave, 0, 0).frames + epd_wave_row_totals(wave, 3, 0).frames;

    return wave->kind == EPD_KIND_DIFFERENTIAL && 2 * resting >= all;
}
