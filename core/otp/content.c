#include "otp/content.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "wave/import.h"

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

static epd_status name_range(const epd_otp_bank *bank, epd_otp_range *range, epd_error *err)
{
    epd_buffer name = {0};
    size_t number = 0;

    for (size_t i = 0; i < bank->range_count; i++)
        number += bank->ranges[i].differential == range->differential;
    epd_buffer_printf(&name, "%s_%02zu_%.7gc_to_%.7gc",
                      range->differential ? "differential" : "full", number, range->min_c,
                      range->max_c);
    epd_format(range->name, sizeof range->name, "%s", epd_buffer_text(&name));

    epd_status status = epd_buffer_check(&name, err);
    epd_buffer_free(&name);
    return status;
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
    EPD_TRY(name_range(into, added, err));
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

epd_status epd_otp_content_judge(epd_otp_content *content, const epd_wave *wave, epd_severity worst,
                                 const char *place, epd_error *err)
{
    if (epd_wave_frames(wave) == 0)
        return epd_otp_content_report(content, worst, "empty-record", place,
                                      "a range picks a waveform with no frames", err);
    if (epd_chip_family(content->layout->chip) != EPD_FAMILY_ULTRACHIP)
        return EPD_OK;
    if (isnan(epd_wave_setting(wave, EPD_SETTING_FRAME_RATE)))
        EPD_TRY(epd_otp_content_report(content, worst, "unlisted-frame-rate", place,
                                       "the frame rate's code is not in the datasheet", err));
    if (wave->codes[EPD_SETTING_SOURCE_HIGH] == wave->codes[EPD_SETTING_SOURCE_LOW])
        return EPD_OK;
    return epd_otp_content_report(content, EPD_SEVERITY_WARNING, "unequal-rails", place,
                                  "VDH and VDL differ, as in no known factory waveform", err);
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
