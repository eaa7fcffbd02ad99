#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "wave/model/codec.h"

static const char *const kind_names[] = {"unknown", "absolute", "differential"};
static const char *const colours_names[] = {"unknown", "bw", "bwr", "grey"};

static size_t find_name(const char *const *names, size_t count, const char *name)
{
    for (size_t i = 1; i < count; i++)
        if (strcasecmp(names[i], name) == 0)
            return i;
    return 0;
}

epd_status epd_kind_parse(const char *name, epd_kind *kind, epd_error *err)
{
    size_t found = find_name(kind_names, EPD_COUNT(kind_names), name);

    if (!found)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "\"%s\" is not a kind of waveform: use absolute or differential", name);
    *kind = (epd_kind)found;
    return EPD_OK;
}

const char *epd_kind_name(epd_kind kind)
{
    return kind_names[(size_t)kind < EPD_COUNT(kind_names) ? kind : 0];
}

epd_status epd_colours_parse(const char *name, epd_colours *colours, epd_error *err)
{
    size_t found = find_name(colours_names, EPD_COUNT(colours_names),
                             strcasecmp(name, "gray") == 0 ? "grey" : name);

    if (!found)
        return EPD_FAIL(err, EPD_ERR_INPUT, "\"%s\" is not a set of colours: use bw, bwr or grey",
                        name);
    *colours = (epd_colours)found;
    return EPD_OK;
}

const char *epd_colours_name(epd_colours colours)
{
    return colours_names[(size_t)colours < EPD_COUNT(colours_names) ? colours : 0];
}

static epd_group blank_group(const epd_codec *codec)
{
    uint16_t pair_times = epd_codec_min_pair_times(codec);

    return (epd_group){codec->min_times, {pair_times, pair_times}};
}

size_t epd_wave_group_limit(const epd_wave *wave, unsigned slot)
{
    const epd_codec *codec = wave->codec;
    bool fewer = codec->groups_without_red && wave->colours && wave->colours != EPD_COLOURS_BWR;

    return fewer ? EPD_MIN(codec->groups[slot], codec->groups_without_red) : codec->groups[slot];
}

void epd_row_clear(epd_row *row, const epd_codec *codec)
{
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        row->groups[g] = blank_group(codec);
}

size_t epd_row_used_groups(const epd_row *row, const epd_codec *codec)
{
    epd_group blank = blank_group(codec);
    size_t count = EPD_MAX_GROUPS;

    while (count > 0 && memcmp(&row->groups[count - 1], &blank, sizeof(blank)) == 0)
        count--;
    return count;
}

void epd_wave_init(epd_wave *wave, const epd_codec *codec)
{
    *wave = (epd_wave){.codec = codec, .grey_codes = {0, 1, 2, 3}};
    wave->red_code = epd_codec_usual_red_code(codec);
    wave->min_c = -INFINITY;
    wave->max_c = INFINITY;
    for (size_t slot = 0; slot < EPD_COUNT(wave->rows); slot++)
        epd_row_clear(&wave->rows[slot], codec);
    for (size_t setting = 0; setting < EPD_SETTINGS; setting++)
        wave->codes[setting] = codec->scales[setting].reset;
    memset(wave->group_rates, wave->codes[EPD_SETTING_FRAME_RATE], EPD_MAX_GROUPS);
}

void epd_wave_begin(epd_wave *wave, const epd_codec *codec, epd_kind kind, epd_colours colours)
{
    epd_wave_init(wave, epd_codec_for_colours(codec, colours));
    wave->kind = kind;
    wave->colours = colours;
    if (codec->tail_option)
        epd_wave_state(wave, EPD_SETTING_END_OPTION, codec->tail_option);
}

void epd_wave_state(epd_wave *wave, epd_setting setting, uint8_t code)
{
    wave->codes[setting] = code;
    wave->stated[setting] = true;
    if (setting == EPD_SETTING_FRAME_RATE)
        memset(wave->group_rates, code, EPD_MAX_GROUPS);
}

double epd_wave_setting(const epd_wave *wave, epd_setting setting)
{
    const epd_scale *scale = &wave->codec->scales[setting];

    return scale->value ? scale->value(wave->codes[setting]) : NAN;
}

epd_status epd_wave_check_mode(const epd_wave *wave, epd_error *err)
{
    const epd_codec *codec = wave->codec;
    const char *colours = epd_colours_name(wave->colours);

    if (codec->variant.other && !codec->groups[3] &&
        (wave->colours == EPD_COLOURS_GREY || wave->kind == EPD_KIND_DIFFERENTIAL))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the %s layout has no rows for a grey or a differential waveform: use the "
                        "%s layout",
                        codec->variant.name, codec->variant.other->variant.name);
    if ((wave->colours == EPD_COLOURS_BWR && !codec->red) ||
        (wave->colours == EPD_COLOURS_GREY && !codec->groups[3]))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s has no rows for a %s waveform: use bw",
                        epd_chip_name(codec->chip), colours);
    if (wave->kind == EPD_KIND_DIFFERENTIAL && wave->colours != EPD_COLOURS_BW)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "a %s waveform takes both planes for its target, so it cannot be "
                        "differential: make it absolute, or bw",
                        colours);
    return EPD_OK;
}

epd_status epd_wave_check_chip(epd_chip_id chip, const epd_wave_options *options, epd_error *err)
{
    if (options->chip && options->chip != chip)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the waveform is for the %s, not the %s: drop --chip",
                        epd_chip_name(chip), epd_chip_name(options->chip));
    if (options->panel_chip && options->panel_chip != chip)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the waveform is for the %s, but the panel's controller is the %s: use a "
                        "waveform made for that one, or convert this with `lut export --to`",
                        epd_chip_name(chip), epd_chip_name(options->panel_chip));
    return EPD_OK;
}

epd_wave *epd_wave_copy(const epd_wave *wave, epd_error *err)
{
    epd_wave *copy = epd_alloc(1, sizeof(*copy), err);

    if (copy)
        *copy = *wave;
    return copy;
}

void epd_wave_free(epd_wave *wave)
{
    free(wave);
}

epd_chip_id epd_wave_chip(const epd_wave *wave)
{
    return wave->codec->chip;
}

epd_kind epd_wave_kind(const epd_wave *wave)
{
    return wave->kind;
}

epd_colours epd_wave_colours(const epd_wave *wave)
{
    return wave->colours;
}

const char *epd_wave_name(const epd_wave *wave)
{
    return wave->name;
}

bool epd_wave_is_untried(const epd_wave *wave)
{
    return wave->untried;
}

unsigned epd_wave_grey_code(const epd_wave *wave, unsigned level)
{
    return wave->grey_codes[EPD_MIN(level, EPD_SOURCE_SLOTS - 1U)];
}

unsigned epd_wave_red_code(const epd_wave *wave)
{
    return wave->red_code;
}
