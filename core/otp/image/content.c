#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "otp/image/content.h"
#include "wave/import/import.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

epd_otp_content *epd_otp_content_new(const epd_otp_layout *layout, epd_otp_origin origin,
                                     epd_colours colours, epd_error *err)
{
    epd_otp_content *content = epd_alloc(1, sizeof *content, err);

    if (!content)
        return NULL;
    *content = (epd_otp_content){
        .layout = layout,
        .origin = origin,
        .colours = colours,
        .findings = epd_findings_new(err),
        .temperature_c = (double)NAN,
    };
    if (content->findings)
        return content;
    free(content);
    return NULL;
}

void epd_otp_content_free(epd_otp_content *content)
{
    if (!content)
        return;
    for (size_t bank = 0; bank < EPD_OTP_MAX_BANKS; bank++) {
        for (size_t i = 0; i < content->banks[bank].range_count; i++)
            epd_wave_free(content->banks[bank].ranges[i].waveform);
        free(content->banks[bank].ranges);
    }
    epd_findings_free(content->findings);
    free(content);
}

static void name_range(const epd_otp_bank *bank, epd_otp_range *range)
{
    size_t number = 0;

    for (size_t i = 0; i < bank->range_count; i++)
        number += bank->ranges[i].differential == range->differential;
    epd_format(range->name, sizeof range->name, "%s_%02zu_%.7gc_to_%.7gc",
               range->differential ? "differential" : "full", number, range->min_c, range->max_c);
}

static epd_status describe_waveform(const epd_otp_content *content, const epd_otp_range *range,
                                    epd_error *err)
{
    epd_wave *wave = range->waveform;

    epd_format(wave->name, sizeof wave->name, "%s", range->name);
    /* A range that reaches the end of the temperature register is open there. */
    wave->min_c = range->min_c > INT8_MIN ? range->min_c : -(double)INFINITY;
    wave->max_c = range->max_c < INT8_MAX ? range->max_c : (double)INFINITY;
    if (!wave->kind)
        wave->kind = range->differential ? EPD_KIND_DIFFERENTIAL : EPD_KIND_ABSOLUTE;
    if (!wave->colours && !range->differential)
        wave->colours = content->colours;
    epd_wave_infer(wave);
    return epd_wave_check_mode(wave, err);
}

epd_status epd_otp_content_add(epd_otp_content *content, size_t bank, const epd_otp_range *range,
                               epd_error *err)
{
    epd_otp_bank *into = &content->banks[bank];
    epd_otp_range *ranges = realloc(into->ranges, (into->range_count + 1) * sizeof *ranges);

    if (!ranges)
        return epd_fail_memory(err);
    into->ranges = ranges;

    epd_otp_range *added = &ranges[into->range_count];
    *added = *range;
    name_range(into, added);
    added->waveform = range->waveform ? epd_wave_copy(range->waveform, err) : NULL;
    if (range->waveform && !added->waveform)
        return err->status;
    into->range_count++;
    return added->waveform ? describe_waveform(content, added, err) : EPD_OK;
}

void epd_otp_content_remove(epd_otp_content *content, size_t index)
{
    epd_otp_bank *bank = &content->banks[content->active];

    epd_wave_free(bank->ranges[index].waveform);
    bank->range_count--;
    memmove(bank->ranges + index, bank->ranges + index + 1,
            (bank->range_count - index) * sizeof *bank->ranges);
}

void epd_otp_content_take_options(epd_otp_content *content, const epd_otp_field *options,
                                  const epd_otp_field *user_id)
{
    content->options = *options;
    if (options->size)
        content->banks[0].version =
            epd_otp_field_of(options->bytes, content->layout->options.version);
    if (user_id->size)
        content->banks[0].user_id = *user_id;
}

bool epd_otp_content_vcom(const epd_otp_content *content, uint8_t *code)
{
    *code = content->options.bytes[content->layout->options.vcom.at];
    return content->options.size && *code != content->layout->blank;
}

epd_status epd_otp_content_report(epd_otp_content *content, epd_severity severity, const char *rule,
                                  const char *place, const char *message, epd_error *err)
{
    return epd_findings_add(content->findings, &(epd_finding){rule, severity, message, place}, err);
}

epd_status epd_otp_content_check_wave(epd_otp_content *content, const epd_wave *wave,
                                      epd_severity worst, const char *place, epd_error *err)
{
    const epd_otp_operations *family = epd_controller_of(content->layout->chip)->family->otp;

    if (epd_wave_frames(wave) == 0)
        return epd_otp_content_report(content, worst, "empty-record", place,
                                      "a range picks a waveform with no frames", err);
    return family->check_record ? family->check_record(content, wave, worst, place, err) : EPD_OK;
}

const epd_findings *epd_otp_content_findings(const epd_otp_content *content)
{
    return content->findings;
}

bool epd_otp_content_is_blank(const epd_otp_content *content)
{
    for (size_t i = 1; i < EPD_OTP_MAX_BANKS; i++) {
        if (content->banks[i].state > EPD_BANK_BLANK)
            return false;
    }
    return content->banks[0].state == EPD_BANK_BLANK;
}

const epd_otp_range *epd_otp_content_range(const epd_otp_content *content, size_t index)
{
    const epd_otp_bank *bank = &content->banks[content->active];

    return index < bank->range_count ? &bank->ranges[index] : NULL;
}

const epd_otp_range *epd_otp_content_find(const epd_otp_content *content, double celsius,
                                          bool differential)
{
    bool boundaries = content->layout->range_rule == EPD_RANGES_BOUNDARIES;
    double steps = boundaries ? 1 : 16, seen = round(celsius * steps) / steps;
    const epd_otp_range *range, *found = NULL;

    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++) {
        bool above = seen > range->min_c || (boundaries && range->record == 0);

        if (range->differential == differential && above && seen <= range->max_c)
            found = range;
    }
    return found;
}

/* As "CA FE 00"; null if there are none. */
static json_t *hex_json(const uint8_t *bytes, size_t count)
{
    char text[3 * EPD_OTP_FIELD_BYTES] = "";

    for (size_t i = 0; i < count; i++)
        epd_format_item(text, sizeof text, " ", "%02X", bytes[i]);
    return count ? json_string(text) : json_null();
}

json_t *epd_otp_field_json(const epd_otp_field *field)
{
    return hex_json(field->bytes, field->size);
}

static json_t *index_json(int index)
{
    return index < 0 ? json_null() : json_integer(index);
}

static json_t *rail_json(const epd_wave *wave, epd_setting rail)
{
    return wave && wave->stated[rail] ? epd_json_number(epd_wave_setting(wave, rail), 2)
                                      : json_null();
}

/* A record's tables can differ in length, and no source says which one ends the refresh. The VCOM
 * table is the one that all rows share, so it gives the record's length. */
static json_t *frames_json(const epd_wave *wave)
{
    if (!wave)
        return json_null();

    unsigned long frames = epd_wave_row_totals(wave, EPD_SLOT_VCOM, 0).frames;
    return json_integer((json_int_t)(frames ? frames : epd_wave_frames(wave)));
}

static json_t *range_json(const epd_otp_range *range)
{
    const epd_wave *wave = range->waveform;
    double busy_ms = (double)NAN, vcom_v = (double)NAN;
    char hash[65];

    if (wave) {
        epd_wave_sha256(wave, hash);
        busy_ms = epd_wave_busy_ms(wave, 0, NULL);
        if (wave->stated[EPD_SETTING_VCOM])
            vcom_v = epd_vcom_decode(epd_wave_chip(wave), wave->codes[EPD_SETTING_VCOM]);
    }
    return json_pack(
        "{ss sf sf sb so so so so so so so so so ss? so*}", "name", range->name, "min_c",
        range->min_c, "max_c", range->max_c, "differential", range->differential, "record",
        index_json(range->record), "frames", frames_json(wave), "longest_frames",
        index_json(wave ? (int)epd_wave_frames(wave) : -1), "busy_ms", epd_json_number(busy_ms, 1),
        "vcom_v", epd_json_number(vcom_v, 3), "source_high_v",
        rail_json(wave, EPD_SETTING_SOURCE_HIGH), "source_low_v",
        rail_json(wave, EPD_SETTING_SOURCE_LOW), "source_red_v",
        rail_json(wave, EPD_SETTING_SOURCE_RED), "gate_v", rail_json(wave, EPD_SETTING_GATE),
        "sha256", wave ? hash : NULL, "hidden", epd_otp_hidden_json(range));
}

static json_t *ranges_json(const epd_otp_bank *bank)
{
    json_t *list = json_array();

    for (size_t i = 0; i < bank->range_count; i++)
        list = epd_json_append(list, range_json(&bank->ranges[i]));
    return list;
}

static json_t *defaults_json(const epd_otp_layout *layout, const epd_otp_field *defaults)
{
    const uint8_t *bytes = defaults->bytes;
    json_t *list = json_array();

    for (const epd_otp_default *each = layout->default_registers; defaults->size && each->size;
         each++) {
        list = epd_json_append(list, json_pack("{si so}", "opcode", each->opcode, "bytes",
                                               hex_json(bytes, each->size)));
        bytes += each->size;
    }
    return list;
}

static json_t *banks_json(const epd_otp_content *content)
{
    static const char *const states[] = {"unknown", "blank", "valid", "invalid"};
    json_t *list = json_array();

    for (size_t i = 0; i < content->layout->banks; i++) {
        const epd_otp_bank *bank = &content->banks[i];

        list = epd_json_append(list, json_pack("{ss so}", "state", states[bank->state], "version",
                                               epd_otp_field_json(&bank->version)));
    }
    return list;
}

json_t *epd_otp_content_json(const epd_otp_content *content)
{
    const epd_otp_layout *layout = content->layout;
    const epd_otp_bank *bank = &content->banks[content->active];
    const epd_otp_span display = layout->options.display;
    uint8_t vcom;
    double vcom_v =
        epd_otp_content_vcom(content, &vcom) ? epd_vcom_decode(layout->chip, vcom) : (double)NAN;

    return json_pack(
        "{ss ss s{ss ss?} sb sb so so so so so so so so so ss? so}", "chip",
        epd_chip_name(layout->chip), "origin", epd_otp_origin_name(content->origin), "layout",
        "evidence", epd_evidence_name(layout->evidence), "unknown", layout->unknown, "blank",
        epd_otp_content_is_blank(content), "plausible",
        epd_findings_count(content->findings, EPD_SEVERITY_ERROR) == 0, "banks",
        banks_json(content), "bank",
        index_json(bank->state == EPD_BANK_VALID ? (int)content->active : -1), "ranges",
        ranges_json(bank), "version", epd_otp_field_json(&bank->version), "user_id",
        epd_otp_field_json(&bank->user_id), "defaults", defaults_json(layout, &bank->defaults),
        "display_options",
        hex_json(content->options.bytes + display.at, content->options.size ? display.size : 0),
        "vcom_v", epd_json_number(vcom_v, 3), "temperature_c",
        epd_json_number(content->temperature_c, 4), "temperature_source",
        epd_temperature_source_name(content->temperature_source), "findings",
        epd_findings_json(content->findings));
}
