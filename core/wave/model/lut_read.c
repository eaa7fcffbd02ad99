/* From a .lut table to the model: everything but the rows. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "wave/lint/lint.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"
#include "wave/model/setting.h"

#define MAX_RAW_ENTRIES ((size_t)EPD_WAVE_MAX_REGISTERS * (EPD_REGISTER_MAX_BYTES + 1))
#define MAX_GROUP_RATE_CODE 0x0F
#define MAX_MAGNITUDE 1e6

void epd_lut_blame(const epd_fields *fields, const char *key, const epd_error *refusal)
{
    epd_fields_fail(fields, key, "is refused: %s", refusal->message);
}

static void allow_keys(const epd_fields *top)
{
    char keys[512] = "format chip name notes untried kind colours grey_codes red_code gates groups "
                     "rows raw temperature_c waivers";

    if (epd_fields_get(top, "ranges"))
        epd_fields_fail(top, "ranges",
                        "makes this an OTP recipe, and not a waveform: `epdlab otp decode` lists "
                        "its waveforms");
    for (int setting = 0; setting < EPD_SETTINGS; setting++)
        epd_format(keys + strlen(keys), sizeof(keys) - strlen(keys), " %s",
                   epd_setting_describe((epd_setting)setting)->key);
    epd_fields_allow(top, keys);
}

static const epd_codec *read_chip(const epd_import *import, const epd_fields *top)
{
    const epd_wave_options *options = &import->options;
    const char *name = epd_fields_string(top, "chip", NULL);
    epd_chip_id chip = options->chip ? options->chip : options->panel_chip;
    epd_error refusal;

    if (!name && !epd_codec_of(chip))
        epd_fields_fail(top, "chip", "is missing: add it, or pass --chip");
    else if ((name && epd_chip_parse(name, &chip, &refusal) != EPD_OK) ||
             epd_wave_check_chip(chip, options, &refusal) != EPD_OK)
        epd_lut_blame(top, "chip", &refusal);
    return epd_fields_status(top) == EPD_OK ? epd_codec_of(chip) : NULL;
}

static void infer_mode(const epd_fields *top, epd_wave *wave)
{
    if (!wave->colours && epd_lut_names_row(top, "red"))
        wave->colours = EPD_COLOURS_BWR;
    if (!wave->colours)
        wave->colours = epd_lut_names_row(top, "dark_grey") || epd_lut_names_row(top, "light_grey")
                            ? EPD_COLOURS_GREY
                            : EPD_COLOURS_BW;
    if (!wave->kind)
        wave->kind =
            epd_lut_names_row(top, "black_to_white") || epd_lut_names_row(top, "white_to_black")
                ? EPD_KIND_DIFFERENTIAL
                : EPD_KIND_ABSOLUTE;
}

static void read_mode(const epd_import *import, const epd_fields *top, epd_wave *wave)
{
    const epd_wave_options *options = &import->options;
    const char *kind = epd_fields_string(top, "kind", NULL);
    const char *colours = epd_fields_string(top, "colours", NULL);
    epd_error refusal;

    wave->kind = options->kind;
    wave->colours = options->colours;
    if (kind && epd_kind_parse(kind, &wave->kind, &refusal) != EPD_OK)
        epd_lut_blame(top, "kind", &refusal);
    if (colours && epd_colours_parse(colours, &wave->colours, &refusal) != EPD_OK)
        epd_lut_blame(top, "colours", &refusal);
    bool open = !wave->kind || !wave->colours;

    infer_mode(top, wave);
    if (epd_wave_check_mode(wave, &refusal) != EPD_OK)
        epd_lut_blame(top, "colours", &refusal);
    if (epd_fields_status(top) != EPD_OK)
        return;
    if ((options->kind && options->kind != wave->kind) ||
        (options->colours && options->colours != wave->colours))
        epd_import_notice(import, "it says that it is %s and %s, which overrides the options",
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
    else if (open)
        epd_import_notice(import, "inferring that it is %s and %s, from the names of its rows",
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
}

static void read_pixel_codes(const epd_fields *top, epd_wave *wave)
{
    epd_fields list = epd_fields_child(top, "grey_codes");
    size_t count = epd_fields_length(&list, EPD_SOURCE_SLOTS);
    unsigned seen = 0;

    wave->red_code = (uint8_t)epd_fields_integer(top, "red_code", 2, 3, wave->red_code);
    if (epd_fields_get(top, "red_code") &&
        (wave->colours != EPD_COLOURS_BWR || !wave->codec->shared_timing))
        epd_fields_fail(top, "red_code", "is for bwr waveforms on %s chips: remove it",
                        epd_family_with_rows(false)->title);
    if (!list.value)
        return;
    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);

        wave->grey_codes[i] = (uint8_t)epd_fields_integer(&item, NULL, 0, 3, 0);
        seen |= 1U << wave->grey_codes[i];
    }
    if (wave->colours != EPD_COLOURS_GREY)
        epd_fields_fail(top, "grey_codes", "is for grey waveforms: remove it");
    if (seen != 0x0F)
        epd_fields_fail(top, "grey_codes", "must hold 0, 1, 2 and 3, in any order");
}

bool epd_lut_read_code(const epd_fields *fields, const epd_codec *codec, epd_setting setting,
                       uint8_t *code)
{
    const char *key = epd_setting_describe(setting)->key;
    epd_fields value = epd_fields_child(fields, key);
    bool nibble = setting == EPD_SETTING_FRAME_RATE && codec->clock == EPD_CLOCK_PER_GROUP;
    epd_error refusal;

    if (!value.value)
        return false;
    if (!codec->scales[setting].value) {
        epd_fields_fail(fields, key, "is no setting of the %s: remove it",
                        epd_chip_name(codec->chip));
    } else if (json_is_object(value.value)) {
        epd_fields_allow(&value, "code");
        epd_fields_require(&value, "code");
        *code = (uint8_t)epd_fields_integer(&value, "code", 0,
                                            nibble ? MAX_GROUP_RATE_CODE : UINT8_MAX, 0);
    } else {
        double wanted = epd_fields_number(fields, key, -MAX_MAGNITUDE, MAX_MAGNITUDE, 0);

        if (epd_setting_encode(codec, setting, wanted, code, &refusal) != EPD_OK)
            epd_lut_blame(fields, key, &refusal);
    }
    return epd_fields_status(fields) == EPD_OK;
}

static void read_rate_as_lines(const epd_fields *top, epd_wave *wave)
{
    double frame_hz = epd_fields_number(top, "frame_hz", 1, MAX_MAGNITUDE, NAN);
    epd_error refusal;

    if (isnan(frame_hz))
        return;
    if (epd_fields_get(top, "line_us") || epd_fields_get(top, "dummy_lines"))
        epd_fields_fail(top, "frame_hz", "sets line_us and dummy_lines: give it or them, not both");
    else if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK)
        epd_lut_blame(top, "frame_hz", &refusal);
}

static void read_settings(const epd_fields *top, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    if (codec->max_gates)
        wave->gates = (unsigned)epd_fields_integer(top, "gates", 1, codec->max_gates, 0);
    else if (epd_fields_get(top, "gates"))
        epd_fields_fail(top, "gates", "does not affect the %s's timing: remove it",
                        epd_chip_name(codec->chip));
    for (int i = 0; i < EPD_SETTINGS; i++) {
        epd_setting setting = (epd_setting)i;
        uint8_t code = 0;

        if (setting == EPD_SETTING_FRAME_RATE && codec->clock == EPD_CLOCK_LINES)
            read_rate_as_lines(top, wave);
        else if (epd_lut_read_code(top, codec, setting, &code))
            epd_wave_state(wave, setting, code);
    }
}

static void read_raw_entry(const epd_fields *entry, epd_wave *wave)
{
    uint8_t mask[EPD_REGISTER_MAX_BYTES];

    epd_fields_allow(entry, "register length byte bits");
    epd_fields_require(entry, epd_fields_get(entry, "length") ? "register" : "register byte bits");
    long opcode = epd_fields_integer(entry, "register", 0, UINT8_MAX, 0);
    const epd_layout *layout = epd_codec_layout(wave->codec, (unsigned)opcode);

    if (!layout) {
        epd_fields_fail(entry, "register", "is no part of a waveform on the %s: remove it",
                        epd_chip_name(wave->codec->chip));
        return;
    }
    epd_raw *raw = &wave->raw[layout - wave->codec->registers];
    long at = epd_fields_integer(entry, "byte", 0, EPD_REGISTER_MAX_BYTES - 1, 0);
    uint8_t bits = (uint8_t)epd_fields_integer(entry, "bits", 0, UINT8_MAX, 0);

    if (epd_fields_get(entry, "length")) {
        raw->odd_length = true;
        raw->length = (uint8_t)epd_fields_integer(entry, "length", 0, EPD_REGISTER_MAX_BYTES, 0);
    }
    epd_layout_mask(wave->codec, layout, mask);
    if (bits & mask[at])
        epd_fields_fail(entry, "bits",
                        "overlap what the rows and settings say: edit those instead");
    raw->bits[at] |= bits;
}

static void read_raw(const epd_fields *top, epd_wave *wave)
{
    epd_fields list = epd_fields_child(top, "raw");
    size_t count = epd_fields_length(&list, MAX_RAW_ENTRIES);

    for (size_t i = 0; i < count; i++) {
        epd_fields entry = epd_fields_item(&list, i);

        read_raw_entry(&entry, wave);
    }
}

epd_status epd_lut_read(const epd_import *import, const epd_fields *top, epd_wave *wave)
{
    /* A script's table lives no longer than the program, so it need not say its format. */
    if (import->path || epd_fields_get(top, "format"))
        epd_fields_format(top, EPD_LUT_FORMAT);
    allow_keys(top);
    const epd_codec *codec = read_chip(import, top);

    if (!codec)
        return epd_fields_status(top);
    epd_wave_init(wave, codec);
    epd_fields_copy(top, "name", wave->name, sizeof(wave->name));
    epd_fields_copy(top, "notes", wave->notes, sizeof(wave->notes));
    wave->untried = epd_fields_boolean(top, "untried", false);
    read_mode(import, top, wave);
    read_pixel_codes(top, wave);
    read_settings(top, wave);
    epd_lint_read_keys(top, wave);
    EPD_TRY(epd_fields_status(top));
    epd_lut_read_rows(top, wave);
    read_raw(top, wave);
    return epd_fields_status(top);
}

epd_wave *epd_wave_from_json(const json_t *table, const epd_wave_options *options, epd_error *err)
{
    epd_import import = epd_import_start(NULL, options, NULL, err);
    epd_fields top = epd_fields_of(table, "waveform", err);
    epd_wave wave;

    return epd_lut_read(&import, &top, &wave) == EPD_OK ? epd_wave_copy(&wave, err) : NULL;
}
