/* From an image to its content, with a finding wherever the bytes do not fit the layout. */
#include <string.h>

#include "base/common.h"
#include "otp/image/content.h"
#include "otp/image/image.h"

typedef struct {
    const epd_otp_image *image;
    const epd_otp_layout *layout;
    epd_otp_content *content;
    size_t bank, base;
    epd_severity worst; /* a fault in an unused bank is only a warning */
    epd_error *err;
} decoder;

#define PLACE_SIZE 16

static const char *place_of(size_t address, char place[PLACE_SIZE])
{
    epd_format(place, PLACE_SIZE, "0x%03zX", address);
    return place;
}

static epd_status report(const decoder *d, const char *rule, size_t address, const char *message)
{
    char place[PLACE_SIZE];

    return epd_otp_content_report(d->content, d->worst, rule, place_of(address, place), message,
                                  d->err);
}

static epd_status decode_record(const decoder *d, size_t record, double min_c, double max_c)
{
    size_t at = epd_otp_record_address(d->layout, d->bank, record);
    size_t size = epd_otp_record_size(d->layout);
    epd_otp_range range = {min_c, max_c, d->image->mode_2 >> record & 1, (int)record};
    char place[PLACE_SIZE];
    epd_wave wave;

    if (d->image->origin == EPD_OTP_RECOVERED) {
        range.record = -1;
        if (!epd_otp_image_knows(d->image, at, size))
            size -= epd_codec_of(d->layout->chip)->trailer_size;
    }
    if (d->layout->record_stride == 0)
        return epd_otp_content_add(d->content, d->bank, &range, d->err);
    if (!epd_otp_image_knows(d->image, at, size))
        return report(d, "truncated", at, "the image ends before this waveform does");
    if (epd_otp_image_is_blank(d->image, at, size))
        return report(d, "empty-record", at, "a range picks a waveform that is blank");
    epd_otp_record_unpack(d->layout, range.differential, d->image->bytes + at, size, &wave);
    /* A VCOM that is yet to be sensed is blank, and as a code that would be far too low. */
    if (wave.codec->doubtful_vcom_v && wave.codes[EPD_SETTING_VCOM] == d->layout->blank) {
        wave.codes[EPD_SETTING_VCOM] = wave.codec->scales[EPD_SETTING_VCOM].reset;
        wave.stated[EPD_SETTING_VCOM] = false;
    }
    EPD_TRY(epd_otp_content_check_wave(d->content, &wave, d->worst, place_of(at, place), d->err));
    range.waveform = &wave;
    return epd_otp_content_add(d->content, d->bank, &range, d->err);
}

static epd_status decode_boundaries(const decoder *d)
{
    size_t at = d->base + d->layout->ranges.at;
    int below = INT8_MIN;

    for (size_t i = 0; below != EPD_OTP_LAST_BOUNDARY; i++) {
        int code = i < d->layout->ranges.size ? d->image->bytes[at + i] : EPD_OTP_LAST_BOUNDARY;
        int boundary = code <= INT8_MAX ? code : code - 256;

        if (i > 0 && boundary <= below)
            return report(d, "boundaries", at + i,
                          "the temperature boundaries neither rise here nor end with 0x7F");
        EPD_TRY(decode_record(d, i, below, boundary));
        below = boundary;
    }
    return EPD_OK;
}

static epd_status decode_entries(const decoder *d)
{
    const epd_otp_layout *layout = d->layout;

    if (layout->falls_back)
        EPD_TRY(decode_record(d, 0, EPD_OTP_COLDEST / 16.0, EPD_OTP_HOTTEST / 16.0));
    for (size_t i = 0; i < layout->ranges.size / epd_otp_entry_size(layout); i++) {
        size_t at = d->base + layout->ranges.at + i * epd_otp_entry_size(layout);
        double min_c, max_c;

        epd_otp_entry_unpack(layout, d->image->bytes + at, &min_c, &max_c);
        if (min_c > max_c)
            EPD_TRY(report(d, "boundaries", at, "a range ends below its start"));
        else if (min_c < max_c)
            EPD_TRY(decode_record(d, i + layout->falls_back, min_c, max_c));
    }
    if (d->content->banks[d->bank].range_count > 0)
        return EPD_OK;
    return report(d, "boundaries", d->base + layout->ranges.at, "no range picks a waveform");
}

static epd_otp_field field_at(const decoder *d, epd_otp_span span)
{
    if (!epd_otp_image_knows(d->image, d->base + span.at, span.size))
        return (epd_otp_field){0};
    return epd_otp_field_of(d->image->bytes + d->base, span);
}

static epd_status decode_bank(const decoder *d)
{
    const epd_otp_layout *layout = d->layout;
    epd_otp_bank *bank = &d->content->banks[d->bank];
    epd_otp_field defaults = field_at(d, layout->defaults);

    bank->version = field_at(d, layout->version);
    bank->user_id = field_at(d, layout->user_id);
    if (defaults.size && defaults.bytes[0] == EPD_OTP_CHECK_CODE)
        bank->defaults =
            epd_otp_field_of(defaults.bytes, (epd_otp_span){1, (uint16_t)(defaults.size - 1)});
    if (bank->state == EPD_BANK_UNKNOWN && !epd_otp_image_knows(d->image, d->base, 1))
        return epd_otp_content_report(d->content, EPD_SEVERITY_NOTE, "no-ranges", NULL,
                                      "the image leaves the waveforms alone", d->err);
    if (bank->state == EPD_BANK_UNKNOWN)
        return report(d, "truncated", d->base + layout->ranges.at,
                      "the image ends before the temperature ranges do");
    return layout->range_rule == EPD_RANGES_BOUNDARIES ? decode_boundaries(d) : decode_entries(d);
}

static epd_otp_bank_state state_of(const epd_otp_image *image, size_t bank)
{
    const epd_otp_layout *layout = image->layout;
    size_t base = bank * layout->bank_stride;

    if (!epd_otp_image_knows(image, base + layout->ranges.at, layout->ranges.size))
        return EPD_BANK_UNKNOWN;
    if (epd_otp_image_is_blank(image, base, layout->banks > 1 ? layout->bank_stride : layout->size))
        return EPD_BANK_BLANK;
    if (layout->check_code.size && image->bytes[base + layout->check_code.at] != EPD_OTP_CHECK_CODE)
        return EPD_BANK_INVALID;
    return EPD_BANK_VALID;
}

static void choose_bank(const epd_otp_image *image, epd_otp_content *content)
{
    bool chosen = false;

    for (size_t i = 0; i < image->layout->banks; i++) {
        content->banks[i].state = state_of(image, i);
        if (content->banks[i].state == EPD_BANK_VALID &&
            (!chosen || image->layout->bank_rule == EPD_BANK_LAST_VALID)) {
            content->active = i;
            chosen = true;
        }
    }
}

/* Reports if no bank is valid, or if the image cannot show which one is used. */
static epd_status check_active_bank(const decoder *d)
{
    const epd_otp_bank *banks = d->content->banks;
    epd_otp_bank_rule rule = d->layout->bank_rule;

    if (banks[d->bank].state == EPD_BANK_INVALID || banks[d->bank].state == EPD_BANK_BLANK)
        return report(d, "check-code", d->base, "no bank starts with the check code, 0xA5");
    if (rule == EPD_BANK_LAST_VALID && banks[1].state == EPD_BANK_UNKNOWN)
        return epd_otp_content_report(d->content, EPD_SEVERITY_WARNING, "bank-unknown", NULL,
                                      "the image stops short of bank 1, which wins if it is valid",
                                      d->err);
    if (rule == EPD_BANK_BY_OPTION && banks[1].state == EPD_BANK_VALID)
        return epd_otp_content_report(d->content, EPD_SEVERITY_WARNING, "bank-unknown", NULL,
                                      "register 0x37 picks the bank, and is no part of an image",
                                      d->err);
    return EPD_OK;
}

/* The options that a chip gave, or else those that it will give once the extras are burned. */
static void take_options(const epd_otp_image *image, epd_otp_content *content)
{
    const epd_otp_extras *extras = &image->extras;
    const epd_otp_layout *layout = image->layout;
    epd_otp_field options = image->options;

    if (layout->options.size && !options.size &&
        (extras->display.size || extras->vcom == EPD_OTP_VCOM_GIVEN)) {
        options.size = layout->options.size;
        options.bytes[layout->options.vcom.at] = extras->vcom_code;
        memcpy(options.bytes + layout->options.display.at, extras->display.bytes + 1,
               (size_t)options.size - layout->options.display.at);
    }
    epd_otp_content_take_options(content, &options,
                                 image->user_id.size ? &image->user_id : &extras->user_id);
    if (!layout->options.size && extras->display.size)
        content->banks[content->active].version = extras->display;
}

static epd_status decode(const epd_otp_image *image, epd_otp_content *content, epd_error *err)
{
    const epd_otp_layout *layout = image->layout;

    choose_bank(image, content);
    for (size_t i = 0; i < layout->banks && !epd_otp_content_is_blank(content); i++) {
        bool active = i == content->active;
        decoder d = {image,
                     layout,
                     content,
                     i,
                     i * layout->bank_stride,
                     active ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING,
                     err};

        if (active)
            EPD_TRY(check_active_bank(&d));
        if (active || content->banks[i].state == EPD_BANK_VALID)
            EPD_TRY(decode_bank(&d));
    }
    take_options(image, content);
    epd_otp_content_label(content);
    return EPD_OK;
}

epd_otp_content *epd_otp_decode(const epd_otp_image *image, epd_colours colours, epd_error *err)
{
    epd_otp_content *content = epd_otp_content_new(image->layout, image->origin, colours, err);

    if (!content || decode(image, content, err) == EPD_OK)
        return content;
    epd_otp_content_free(content);
    return NULL;
}

epd_otp_content *epd_otp_decode_for(const epd_otp_image *image, const epd_profile *profile,
                                    epd_error *err)
{
    if (!profile || profile->chip != epd_otp_image_chip(image))
        return epd_otp_decode(image, EPD_COLOURS_UNKNOWN, err);

    epd_otp_content *content =
        epd_otp_decode(image, profile->red ? EPD_COLOURS_BWR : EPD_COLOURS_BW, err);
    const epd_otp_range *range;

    for (size_t i = 0; content && (range = epd_otp_content_range(content, i)); i++) {
        if (range->waveform && range->waveform->codec->clock == EPD_CLOCK_LINES)
            range->waveform->gates = profile->height;
    }
    return content;
}
