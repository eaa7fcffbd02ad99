/* Finds the waveforms that a maker keeps at temperatures that no panel reaches. Nothing in an OTP
 * says what they are for, so their labels are inferred. */
#include <math.h>
#include <string.h>

#include "base/json.h"
#include "otp/image/content.h"
#include "wave/import/import.h"
#include "wave/model/timeline.h"

/* Panels for a wide range work up to 70 C; public drivers force 90 C and more. */
#define HOTTEST_PANEL_C 70
#define ROOM_C 25

/* Makers also fill spare ranges with a copy of an ordinary waveform. */
static bool repeats_ordinary(const epd_otp_content *content, const epd_otp_range *range)
{
    const epd_otp_range *other;
    char hash[EPD_HASH_SIZE], other_hash[EPD_HASH_SIZE];

    epd_wave_sha256(range->waveform, hash);
    for (size_t i = 0; (other = epd_otp_content_range(content, i)); i++) {
        if (other->min_c >= HOTTEST_PANEL_C || !other->waveform)
            continue;
        epd_wave_sha256(other->waveform, other_hash);
        if (strcmp(hash, other_hash) == 0)
            return true;
    }
    return false;
}

/* The hottest whole degree that picks it, as makers' drivers use. False if there is none. */
static bool find_temperature(const epd_otp_content *content, epd_otp_range *range)
{
    for (int celsius = INT8_MAX; celsius > HOTTEST_PANEL_C; celsius--) {
        if (epd_otp_content_find(content, celsius, range->differential) == range) {
            range->hidden_at_c = celsius;
            return true;
        }
    }
    return false;
}

/* By its rows alone: a red panel can hide a waveform without red. */
static epd_wave inferred(const epd_otp_content *content, const epd_otp_range *range)
{
    epd_wave wave = *range->waveform;

    /* Where display modes pick the records, the mode is the kind. */
    if (content->layout->range_rule == EPD_RANGES_BOUNDARIES)
        wave.kind = EPD_KIND_UNKNOWN;
    wave.colours = EPD_COLOURS_UNKNOWN;
    epd_wave_infer(&wave);
    return wave;
}

static bool is_shorter(const epd_wave *wave, const epd_wave *other)
{
    double ms = epd_wave_busy_ms(wave, 0, NULL), other_ms = epd_wave_busy_ms(other, 0, NULL);

    return isnan(ms + other_ms) ? epd_wave_frames(wave) < epd_wave_frames(other) : ms < other_ms;
}

/* It is fast if the same OTP has a longer full refresh, at room temperature or hidden too. */
static bool is_fast(const epd_otp_content *content, const epd_wave *wave)
{
    const epd_otp_range *room = epd_otp_content_find(content, ROOM_C, false), *other;

    if (room && room->waveform && is_shorter(wave, room->waveform))
        return true;
    for (size_t i = 0; (other = epd_otp_content_range(content, i)); i++) {
        if (other->hidden && other->waveform && other->waveform->kind == EPD_KIND_ABSOLUTE &&
            other->waveform->colours == wave->colours && is_shorter(wave, other->waveform))
            return true;
    }
    return false;
}

void epd_otp_content_label(epd_otp_content *content)
{
    const epd_otp_bank *bank = &content->banks[content->active];

    for (size_t i = 0; i < bank->range_count; i++) {
        epd_otp_range *range = &bank->ranges[i];

        if (!range->waveform)
            continue;
        epd_wave wave = inferred(content, range);
        /* Some makers do the reverse: the ordinary ranges are partial, and the full one is hidden.
         */
        if (range->waveform->colours == EPD_COLOURS_BW && wave.codec->groups[3] &&
            epd_wave_is_partial(&wave))
            range->waveform->kind = EPD_KIND_DIFFERENTIAL;
        if (range->min_c < HOTTEST_PANEL_C || repeats_ordinary(content, range) ||
            !find_temperature(content, range))
            continue;
        bool red = wave.colours == EPD_COLOURS_BWR;
        bool was_red = range->waveform->colours == EPD_COLOURS_BWR;
        /* A record's form, or a panel without red, outweighs what the rows suggest. */
        if (wave.codec->groups_without_red ? red == was_red
                                           : !red || content->colours != EPD_COLOURS_BW)
            *range->waveform = wave;
        range->hidden = "full";
    }
    for (size_t i = 0; i < bank->range_count; i++) {
        epd_otp_range *range = &bank->ranges[i];

        if (!range->hidden || !range->waveform)
            continue;
        if (range->waveform->colours == EPD_COLOURS_GREY)
            range->hidden = "grey";
        else if (range->differential || epd_wave_is_partial(range->waveform))
            range->hidden = "partial";
        else if (is_fast(content, range->waveform))
            range->hidden = "fast";
    }
}

json_t *epd_otp_hidden_json(const epd_otp_range *range)
{
    if (!range->hidden)
        return NULL;

    const epd_wave *wave = range->waveform;
    const uint8_t *codes = wave->grey_codes;
    return json_pack("{ss sb si ss ss so*}", "label", range->hidden, "inferred", true,
                     "temperature_c", range->hidden_at_c, "kind", epd_kind_name(wave->kind),
                     "colours", epd_colours_name(wave->colours), "grey_codes",
                     wave->colours == EPD_COLOURS_GREY
                         ? json_pack("[iiii]", codes[0], codes[1], codes[2], codes[3])
                         : NULL);
}
