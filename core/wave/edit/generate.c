/* Reads a family's parameters, and makes its waveform. */
#include "epdlab/wave_generate.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/text.h"
#include "wave/edit/generate.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

#define DEFAULT_RED_V 4
#define DEFAULT_GATES 250 /* of the common 2.13 inch panel */

/* Default times are this much longer on a chip that cannot make 15 V. */
#define LOW_RAIL_SLOWNESS 1.5

/* A time that whole frames miss by less is not worth a notice. */
#define CLOSE_RATIO 0.01

#define ADD_TEXT(text, ...)                                                                        \
    epd_format((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static const epd_wave_family *find_family(const char *name, epd_error *err)
{
    static const char *const aliases[][2] = {
        {"gray", "grey"}, {"grey4", "grey"}, {"gray4", "grey"}, {"bwr", "red"}};

    for (size_t i = 0; i < EPD_COUNT(aliases); i++)
        if (strcasecmp(name, aliases[i][0]) == 0)
            name = aliases[i][1];
    for (size_t i = 0; i < EPD_WAVE_FAMILIES; i++)
        if (strcasecmp(name, epd_wave_families[i].name) == 0)
            return &epd_wave_families[i];
    epd_error_set(err, EPD_ERR_INPUT,
                  "\"%.80s\" is not a family of waveforms: use full, fast, differential, grey, red "
                  "or pulse",
                  name);
    return NULL;
}

static double default_volts(const epd_codec *codec)
{
    if (!codec)
        return EPD_DEFAULT_VOLTS;
    return codec->scales[EPD_SETTING_SOURCE_HIGH].value(
        epd_setting_nearest(codec, EPD_SETTING_SOURCE_HIGH, EPD_DEFAULT_VOLTS));
}

static double default_ms(const epd_codec *codec, const epd_parameter *parameter)
{
    bool slow = default_volts(codec) < EPD_DEFAULT_VOLTS - 1 && parameter->id != EPD_PARAMETER_RED;

    return parameter->fallback * (slow ? LOW_RAIL_SLOWNESS : 1);
}

static bool is_switch(const epd_parameter *parameter)
{
    return parameter->id == EPD_PARAMETER_BALANCED || parameter->id == EPD_PARAMETER_OVERLAP;
}

static void allow_keys(const epd_fields *fields, const epd_wave_family *family)
{
    char keys[256] = "chip gates name volts frame_hz vcom_v";

    if (family->colours == EPD_COLOURS_BWR)
        ADD_TEXT(keys, " red_v");
    for (const epd_parameter *const *at = family->parameters; *at; at++)
        ADD_TEXT(keys, " %s %s", (*at)->key, (*at)->ms_key ? (*at)->ms_key : "");
    epd_fields_allow(fields, keys);
}

static epd_status start_wave(epd_design *design, const epd_wave_family *family,
                             epd_generate_target *target, epd_error *err)
{
    const char *chip_name = epd_fields_string(design->fields, "chip", NULL);
    epd_chip_id chip = target->chip;

    EPD_TRY(epd_fields_status(design->fields));
    if (chip_name)
        EPD_TRY(epd_chip_parse(chip_name, &chip, err));
    if (!epd_codec_of(chip))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "a waveform is made for one controller: name the chip, or pass --panel");
    /* A waveform for another chip is not for that panel. */
    if (target->chip && chip != target->chip && chip != epd_chip_other_revision(target->chip))
        *target = (epd_generate_target){chip};
    epd_wave_begin(&design->wave, epd_codec_of(chip), family->kind, family->colours);
    design->wave.untried = true;
    if (epd_wave_check_mode(&design->wave, err) != EPD_OK)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s cannot show %s: use full, fast or differential",
                        epd_chip_name(chip),
                        family->colours == EPD_COLOURS_BWR ? "red" : "four greys");
    if (family->colours == EPD_COLOURS_BWR && target->lacks_red)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the panel has no red: use full, or name only the chip");
    return EPD_OK;
}

static void read_rate(epd_design *design, unsigned gates, const epd_console *console)
{
    const epd_fields *fields = design->fields;
    epd_wave *wave = &design->wave;
    bool counts_lines = wave->codec->clock == EPD_CLOCK_LINES;
    long lines = (long)epd_fields_integer(
        fields, "gates", 1, counts_lines ? wave->codec->max_gates : EPD_WAVE_MAX_GATES, gates);
    double frame_hz = epd_fields_number(fields, "frame_hz", 1, 1e6, EPD_DEFAULT_FRAME_HZ);
    epd_error refusal;

    if (counts_lines && lines > (long)wave->codec->max_gates)
        epd_fields_fail(fields, "gates", "must be at most %u on this chip", wave->codec->max_gates);
    if (epd_fields_status(fields) != EPD_OK)
        return;
    if (counts_lines)
        wave->gates = lines ? (unsigned)lines : DEFAULT_GATES;
    if (counts_lines && !lines)
        epd_console_notice(console,
                           "assuming %d gates, from which the %s makes its frame rate: "
                           "give gates, or pass --panel",
                           DEFAULT_GATES, epd_chip_name(wave->codec->chip));
    if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK)
        epd_lut_fail_key(fields, "frame_hz", &refusal);
}

static void read_voltages(epd_design *design)
{
    epd_wave *wave = &design->wave;
    double red_v = epd_fields_number(design->fields, "red_v", 0, 1000, DEFAULT_RED_V);
    epd_error refusal;
    uint8_t code = 0;

    epd_generate_rails(design->fields, wave, &(epd_error){0});
    if (epd_lut_read_code(design->fields, wave->codec, EPD_SETTING_VCOM, &code))
        epd_wave_state(wave, EPD_SETTING_VCOM, code);
    if (wave->colours != EPD_COLOURS_BWR)
        return;
    if (epd_setting_encode(wave->codec, EPD_SETTING_SOURCE_RED, red_v, &code, &refusal) != EPD_OK)
        epd_lut_fail_key(design->fields, "red_v", &refusal);
    epd_wave_state(wave, EPD_SETTING_SOURCE_RED, code);
}

static long read_knob(const epd_design *design, const epd_parameter *parameter)
{
    const epd_fields *fields = design->fields;
    double frame_ms = epd_wave_frame_ms(&design->wave, 0, 0);

    if (is_switch(parameter))
        return epd_fields_boolean(fields, parameter->key, parameter->fallback);
    if (!parameter->ms_key)
        return (long)epd_fields_integer(fields, parameter->key, parameter->min, parameter->max,
                                        parameter->fallback);
    if (epd_fields_get(fields, parameter->key) && epd_fields_get(fields, parameter->ms_key))
        epd_fields_fail(fields, parameter->key, "and %s are one time: give only one",
                        parameter->ms_key);
    double ms =
        epd_fields_number(fields, parameter->ms_key, 1, floor(frame_ms * EPD_MAX_DRIVE_FRAMES),
                          default_ms(design->wave.codec, parameter));

    return (long)epd_fields_integer(fields, parameter->key, 1, EPD_MAX_DRIVE_FRAMES,
                                    EPD_MAX(lround(ms / frame_ms), 1));
}

static void report_rounding(const epd_design *design, const epd_parameter *parameter,
                            const epd_console *console)
{
    const json_t *ms = epd_fields_get(design->fields, parameter->ms_key);
    const json_t *asked = ms ? ms : epd_fields_get(design->fields, parameter->key);
    long frames = design->values[parameter->id];
    double made_ms = (double)frames * epd_wave_frame_ms(&design->wave, 0, 0);
    double wanted = json_number_value(asked);
    char wanted_text[EPD_NUMBER_SIZE], made_text[EPD_NUMBER_SIZE];

    if (asked && fabs((ms ? made_ms : (double)frames) - wanted) > (ms ? CLOSE_RATIO * wanted : 0))
        epd_console_notice(
            console, "%s=%s is rounded to %ld frame%s, %s ms%s",
            ms ? parameter->ms_key : parameter->key, epd_number_format(wanted_text, wanted, 3),
            frames, frames == 1 ? "" : "s", epd_number_format(made_text, made_ms, 1),
            parameter->id == EPD_PARAMETER_RED ? ", so that whole frames balance it" : "");
}

static void note_number(epd_wave *wave, const char *key, double value)
{
    char text[EPD_NUMBER_SIZE];

    ADD_TEXT(wave->notes, " %s=%s", key, epd_number_format(text, value, 2));
}

/* As the command that makes the same waveform again. */
static void write_notes(epd_design *design, const epd_wave_family *family)
{
    const epd_fields *fields = design->fields;
    epd_wave *wave = &design->wave;

    ADD_TEXT(wave->notes, "epdlab lut new %s --chip %s", family->name,
             epd_chip_name(wave->codec->chip));
    for (const epd_parameter *const *at = family->parameters; *at; at++) {
        long value = design->values[(*at)->id];

        if (!is_switch(*at))
            note_number(wave, (*at)->key, (double)value);
        else if (value || (*at)->fallback)
            ADD_TEXT(wave->notes, " %s=%s", (*at)->key, value ? "true" : "false");
    }
    note_number(wave, "volts", epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH));
    if (wave->colours == EPD_COLOURS_BWR)
        note_number(wave, "red_v", epd_wave_setting(wave, EPD_SETTING_SOURCE_RED));
    if (wave->stated[EPD_SETTING_VCOM])
        note_number(wave, "vcom_v", epd_wave_setting(wave, EPD_SETTING_VCOM));
    note_number(wave, "frame_hz",
                epd_fields_number(fields, "frame_hz", 1, 1e6, EPD_DEFAULT_FRAME_HZ));
    if (wave->gates)
        note_number(wave, "gates", wave->gates);
}

static epd_status design_wave(epd_design *design, const epd_wave_family *family,
                              epd_generate_target target, const epd_console *console,
                              epd_error *err)
{
    epd_wave *wave = &design->wave;
    epd_error refusal;

    allow_keys(design->fields, family);
    EPD_TRY(start_wave(design, family, &target, err));
    epd_format(wave->name, sizeof(wave->name), "%s %s", epd_chip_name(wave->codec->chip),
               family->name);
    epd_fields_copy(design->fields, "name", wave->name, sizeof(wave->name));
    read_voltages(design);
    read_rate(design, target.gates, console);
    EPD_TRY(epd_fields_status(design->fields));
    for (const epd_parameter *const *at = family->parameters; *at; at++)
        design->values[(*at)->id] = read_knob(design, *at);
    EPD_TRY(epd_fields_status(design->fields));
    family->draw(design);
    EPD_TRY(epd_fields_status(design->fields));
    if (epd_draft_write(&design->draft, wave, NULL, &refusal) != EPD_OK)
        return EPD_FAIL(err, refusal.status,
                        "this %s waveform is too long: %s; shorten its times, "
                        "or lower frame_hz",
                        family->name, refusal.message);
    for (const epd_parameter *const *at = family->parameters; *at; at++) {
        if ((*at)->ms_key)
            report_rounding(design, *at, console);
        if ((*at)->id == EPD_PARAMETER_BALANCED && !design->values[EPD_PARAMETER_BALANCED])
            EPD_TRY(epd_generate_one_sided(wave, err));
    }
    write_notes(design, family);
    return EPD_OK;
}

epd_generate_target epd_profile_generate_target(const epd_profile *profile)
{
    if (!profile)
        return (epd_generate_target){0};
    return (epd_generate_target){profile->chip, profile->height, !profile->red};
}

epd_wave *epd_wave_generate(const char *family, const epd_generate_target *target,
                            const json_t *parameters, const epd_console *console, epd_error *err)
{
    const epd_wave_family *found = find_family(family, err);

    if (!found)
        return NULL;
    epd_fields fields = epd_fields_of(parameters, found->name, err);
    epd_design design = {.fields = &fields};

    if (design_wave(&design, found, target ? *target : (epd_generate_target){0}, console, err) !=
        EPD_OK)
        return NULL;
    return epd_wave_copy(&design.wave, err);
}

static json_t *parameter_json(const epd_codec *codec, const epd_parameter *parameter)
{
    if (parameter->ms_key)
        return json_pack("{s:s, s:s, s:o, s:s}", "key", parameter->ms_key, "frames_key",
                         parameter->key, "default",
                         epd_json_number(default_ms(codec, parameter), 0), "help", parameter->help);
    return json_pack("{s:s, s:o, s:s}", "key", parameter->key, "default",
                     is_switch(parameter) ? json_boolean(parameter->fallback)
                                          : json_integer(parameter->fallback),
                     "help", parameter->help);
}

static json_t *family_json(const epd_codec *codec, const epd_wave_family *family)
{
    json_t *list = json_array();
    int failed = 0;

    for (const epd_parameter *const *at = family->parameters; *at; at++)
        failed |= json_array_append_new(list, parameter_json(codec, *at));
    if (family->colours == EPD_COLOURS_BWR)
        failed |=
            json_array_append_new(list, json_pack("{s:s, s:i, s:s}", "key", "red_v", "default",
                                                  DEFAULT_RED_V, "help", "the red rail"));
    if (failed) {
        json_decref(list);
        return NULL;
    }
    return json_pack("{s:s, s:s, s:o}", "name", family->name, "summary", family->summary,
                     "parameters", list);
}

json_t *epd_wave_families_json(epd_chip_id chip)
{
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_WAVE_FAMILIES; i++) {
        if (json_array_append_new(list, family_json(epd_codec_of(chip), &epd_wave_families[i]))) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}
