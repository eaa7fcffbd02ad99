/* A single pulse, to measure how far the film moves in a given time. */
#include <math.h>

#include "base/common.h"
#include "epdlab/wave_lint.h"
#include "wave/edit/generate.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

static void set_rail(const epd_fields *options, epd_wave *wave, epd_setting rail, double sign,
                     epd_error *refusal)
{
    const epd_codec *codec = wave->codec;
    double volts = epd_fields_number(options, "volts", 0, 1000, NAN);

    if (!codec->scales[rail].value)
        return;
    uint8_t code = epd_setting_nearest(codec, rail, sign * EPD_DEFAULT_VOLTS);

    if (!isnan(volts) && epd_setting_encode(codec, rail, sign * volts, &code, refusal) != EPD_OK)
        epd_lut_fail_key(options, "volts", refusal);
    epd_wave_state(wave, rail, code);
}

void epd_generate_rails(const epd_fields *options, epd_wave *wave, epd_error *refusal)
{
    set_rail(options, wave, EPD_SETTING_SOURCE_HIGH, 1, refusal);
    set_rail(options, wave, EPD_SETTING_SOURCE_LOW, -1, refusal);
}

epd_status epd_generate_one_sided(epd_wave *wave, epd_error *err)
{
    return epd_wave_waive(wave, "dc-balance", "a measuring pulse, one-sided on purpose", err);
}

static void set_rate(const epd_fields *options, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;
    bool counts_lines = codec->clock == EPD_CLOCK_LINES;
    long gates = (long)epd_fields_integer(options, "gates", 0,
                                          counts_lines ? codec->max_gates : EPD_WAVE_MAX_GATES, 0);
    double frame_hz = epd_fields_number(options, "frame_hz", 1, 1e6, EPD_DEFAULT_FRAME_HZ);
    bool needed = epd_fields_get(options, "frame_hz") || epd_fields_get(options, "ms");
    epd_error refusal;

    if (counts_lines)
        wave->gates = (unsigned)gates;
    /* Where the default rate is out of reach, the chip's reset value stays. */
    if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK && needed)
        epd_lut_fail_key(options, "frame_hz", &refusal);
}

static unsigned read_frames(const epd_fields *options, const epd_wave *wave)
{
    double frame_ms = epd_wave_frame_ms(wave, 0, 0);

    if (!epd_fields_get(options, "frames") == !epd_fields_get(options, "ms"))
        epd_fields_fail(options, "frames", "or ms must give the length, and only one of them");
    if (!epd_fields_get(options, "ms") || epd_fields_status(options) != EPD_OK)
        return (unsigned)epd_fields_integer(options, "frames", 1, EPD_MAX_DRIVE_FRAMES, 1);
    double ms =
        epd_fields_number(options, "ms", frame_ms / 2, frame_ms * EPD_MAX_DRIVE_FRAMES, frame_ms);

    return (unsigned)lround(ms / frame_ms);
}

epd_wave *epd_generate_pulse(epd_chip_id chip, const json_t *options, epd_error *refusal,
                             epd_error *err)
{
    const epd_codec *codec = epd_codec_of(chip);
    epd_fields fields = epd_fields_of(options, "pulse", err);
    epd_wave wave;

    if (!codec) {
        epd_error_set(err, EPD_ERR_INPUT, "a pulse is made for one controller: name the chip");
        return NULL;
    }
    epd_wave_begin(&wave, codec, EPD_KIND_ABSOLUTE, EPD_COLOURS_BW);
    epd_fields_allow(&fields, "frames ms volts frame_hz gates");
    epd_generate_rails(&fields, &wave, refusal);
    set_rate(&fields, &wave);
    unsigned frames = read_frames(&fields, &wave);

    if (epd_fields_status(&fields) != EPD_OK)
        return NULL;
    const long targets[EPD_SLOTS] = {(long)frames, -(long)frames, (long)frames, -(long)frames};
    epd_draft draft = {0};

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_draft_group group = epd_draft_stairs(targets, slot, wave.group_rates[0]);

        epd_draft_insert(&draft.rows[slot], 0, &group);
    }
    if (epd_draft_write(&draft, &wave, NULL, err) != EPD_OK)
        return NULL;
    epd_format(wave.name, sizeof(wave.name), "%u-frame pulse", frames);
    if (epd_generate_one_sided(&wave, err) != EPD_OK)
        return NULL;
    return epd_wave_copy(&wave, err);
}

epd_wave *epd_wave_pulse(epd_chip_id chip, const json_t *options, epd_error *err)
{
    return epd_generate_pulse(chip, options, &(epd_error){0}, err);
}
