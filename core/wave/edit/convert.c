/* Converts a waveform for another controller, and reports what changed. */
#include "wave/edit/conversion.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

static epd_status check_source(epd_conversion *conversion)
{
    const epd_wave *from = &conversion->from;
    const char *why = NULL;
    epd_error refusal;

    if (epd_wave_check_mode(&conversion->to, &refusal) != EPD_OK)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "it has no rows for %s: choose another chip, or a bw waveform",
                        from->colours == EPD_COLOURS_BWR ? "red" : "four greys");
    if (!conversion->to.gates && conversion->to.codec->clock == EPD_CLOCK_LINES)
        return EPD_FAIL(conversion->err, EPD_ERR_INPUT,
                        "its frame rate depends on the panel's lines: pass --gates or --panel");
    if (!from->gates && from->codec->clock == EPD_CLOCK_LINES)
        return EPD_FAIL(conversion->err, EPD_ERR_INPUT,
                        "the %s's frame rate depends on the panel's lines: pass --gates or --panel",
                        epd_chip_name(from->codec->chip));
    if (conversion->to.gates > conversion->to.codec->max_gates)
        return EPD_FAIL(conversion->err, EPD_ERR_INPUT,
                        "it counts at most %u gates, not %u: check --gates",
                        conversion->to.codec->max_gates, conversion->to.gates);
    if (isnan(epd_wave_busy_ms(from, 0, &why)))
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "the times are unknown, because %s: state a documented frame rate", why);
    if (why && !from->codec->doubts_every_rate)
        epd_conversion_note(conversion, "frame_hz", "%s", why);
    else if (why && !from->stated[EPD_SETTING_FRAME_RATE])
        epd_conversion_note(conversion, "frame_hz", "assuming the %s's reset frame rate",
                            epd_chip_name(from->codec->chip));
    return EPD_OK;
}

static const epd_meaning *find_row(const epd_meaning *rows, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(rows[i].name, name) == 0)
            return &rows[i];
    return NULL;
}

static bool is_lost(const epd_wave *wave, const epd_meaning *row)
{
    epd_row_totals totals = epd_wave_row_totals(wave, row->slot, 0);

    if (row->omitted == EPD_OMITTED_COPIES)
        return !epd_row_equal(&wave->rows[row->slot], &wave->rows[row->original]);
    return row->slot != EPD_SLOT_VCOM && totals.frames != totals.level_frames[EPD_LEVEL_REST];
}

static void map_rows(epd_conversion *conversion)
{
    epd_meaning from[EPD_SLOTS], to[EPD_SLOTS];
    size_t from_count = epd_wave_meanings(&conversion->from, from);
    size_t to_count = epd_wave_meanings(&conversion->to, to);

    for (size_t slot = 0; slot < EPD_SLOTS; slot++)
        conversion->source_slots[slot] = -1;
    for (size_t i = 0; i < to_count; i++) {
        const epd_meaning *source = find_row(from, from_count, to[i].name);

        if (source)
            conversion->source_slots[to[i].slot] = (int)source->slot;
        else if (to[i].omitted == EPD_OMITTED_COPIES)
            conversion->source_slots[to[i].slot] = conversion->source_slots[to[i].original];
    }
    for (size_t i = 0; i < from_count; i++)
        if (!find_row(to, to_count, from[i].name) && is_lost(&conversion->from, &from[i]))
            epd_conversion_note(conversion, "rows", "dropping the %s row, which the %s lacks",
                                from[i].name, epd_chip_name(conversion->to.codec->chip));
    if (epd_wave_drives_border(&conversion->from))
        epd_conversion_note(conversion, "rows", "dropping the border row, which the %s lacks",
                            epd_chip_name(conversion->to.codec->chip));
}

static void start_target(epd_conversion *conversion, const epd_codec *codec, unsigned gates)
{
    epd_wave *from = &conversion->from, *to = &conversion->to;

    epd_wave_begin(to, codec, from->kind, from->colours);
    memcpy(to->name, from->name, sizeof(to->name));
    memcpy(to->notes, from->notes, sizeof(to->notes));
    memcpy(to->grey_codes, from->grey_codes, sizeof(to->grey_codes));
    memcpy(to->waivers, from->waivers, sizeof(to->waivers));
    to->waiver_count = from->waiver_count;
    to->untried = true;
    to->min_c = from->min_c;
    to->max_c = from->max_c;
    if (epd_codec_has_two_red_rows(to->codec))
        to->red_code = from->red_code;
    if (codec->clock == EPD_CLOCK_LINES)
        to->gates = gates ? gates : from->gates;
    /* The source's own count is that of the panel that it was timed for. */
    if (!from->gates)
        from->gates = gates;
}

static epd_status convert(epd_conversion *conversion, const epd_codec *codec,
                          const epd_convert_options *options)
{
    if (codec->chip == conversion->from.codec->chip) {
        conversion->to = conversion->from;
        if (!conversion->from.gates)
            conversion->from.gates = options->gates;
        return EPD_OK;
    }
    start_target(conversion, codec, options->gates);
    EPD_TRY(check_source(conversion));
    map_rows(conversion);
    EPD_TRY(epd_convert_settings(conversion, options->trade_voltage));
    EPD_TRY(epd_convert_unroll(conversion));
    return epd_convert_timing(conversion);
}

static json_t *side_json(const epd_wave *wave, unsigned gates)
{
    return json_pack("{sssIso}", "chip", epd_chip_name(wave->codec->chip), "frames",
                     (json_int_t)epd_wave_frames(wave), "busy_ms",
                     epd_json_number(epd_wave_busy_ms(wave, wave->gates ? 0 : gates, NULL), 1));
}

static epd_wave *finish(const epd_conversion *conversion, json_t **report,
                        const epd_console *console)
{
    json_t *whole = json_pack("{sososO}", "from", side_json(&conversion->from, 0), "to",
                              side_json(&conversion->to, conversion->from.gates), "changes",
                              conversion->changes);
    epd_wave *wave = NULL;

    if (whole && !conversion->out_of_memory)
        wave = epd_wave_copy(&conversion->to, conversion->err);
    else
        (void)epd_fail_memory(conversion->err);
    for (size_t i = 0; wave && i < json_array_size(conversion->changes); i++)
        epd_console_notice(
            console, "%s",
            json_string_value(json_object_get(json_array_get(conversion->changes, i), "message")));
    if (wave && report)
        *report = whole;
    else
        json_decref(whole);
    return wave;
}

epd_wave *epd_wave_convert(const epd_wave *wave, epd_chip_id chip,
                           const epd_convert_options *options, json_t **report,
                           const epd_console *console, epd_error *err)
{
    const epd_codec *codec = epd_codec_of(chip);
    epd_wave *result = NULL;

    if (!codec) {
        epd_error_set(err, EPD_ERR_INPUT, "a conversion needs a controller: name the chip");
        return NULL;
    }
    epd_conversion *conversion = epd_alloc(1, sizeof(*conversion), err);

    if (!conversion)
        return NULL;
    conversion->from = *wave;
    conversion->stretch = 1;
    conversion->changes = json_array();
    conversion->err = err;
    if (convert(conversion, codec, options ? options : &(epd_convert_options){0}) == EPD_OK)
        result = finish(conversion, report, console);
    else
        epd_error_prefix(err, "cannot convert to the %s", epd_chip_name(chip));
    json_decref(conversion->changes);
    free(conversion);
    return result;
}
