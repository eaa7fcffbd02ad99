/* From a field's bits to its value. */
#include "chip/command.h"

#include <ctype.h>
#include <math.h>

#include "base/json.h"
#include "wave/model/setting.h"

static int fold(char letter)
{
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

bool epd_same_name(const char *a, const char *b)
{
    while (*a && fold(*a) == fold(*b)) {
        a++;
        b++;
    }
    return !*a && !*b;
}

static uint32_t all_ones(const epd_command_field *field)
{
    unsigned width = 0;

    for (size_t i = 0; i < EPD_FIELD_SPANS; i++)
        width += field->spans[i].width;
    return (uint32_t)((UINT64_C(1) << width) - 1);
}

uint32_t epd_field_last_code(const epd_command_field *field)
{
    return field->most ? field->most : all_ones(field);
}

const char *epd_field_unit(const epd_command_field *field)
{
    return field->kind == EPD_FIELD_SETTING ? epd_setting_describe(field->setting)->unit
                                            : field->unit;
}

bool epd_field_code(const epd_command_field *field, const uint8_t *bytes, size_t count,
                    uint32_t *code)
{
    *code = 0;
    for (size_t i = 0; i < EPD_FIELD_SPANS && field->spans[i].width; i++) {
        epd_span span = field->spans[i];

        if (span.byte >= count)
            return false;
        *code = *code << span.width |
                ((uint32_t)bytes[span.byte] >> span.low & ((1U << span.width) - 1));
    }
    return true;
}

static const char *choice_name(const epd_command_field *field, uint32_t code)
{
    for (size_t i = 0; i < field->count; i++) {
        if (field->choices[i].code == code)
            return field->choices[i].name;
    }
    return NULL;
}

static double piece_value(const epd_command_field *field, uint32_t code)
{
    for (size_t i = 0; i < field->count; i++) {
        const epd_piece *piece = &field->pieces[i];

        if (code >= piece->first && code <= piece->last)
            return piece->start + piece->step * (code - piece->first);
    }
    return (double)NAN;
}

static double setting_value(epd_chip_id chip, const epd_command_field *field, uint32_t code)
{
    const epd_scale *scale = &epd_codec_of(chip)->scales[field->setting];

    return scale->value ? scale->value(code << field->spans[0].low) : (double)NAN;
}

double epd_field_value(epd_chip_id chip, const epd_command_field *field, uint32_t code)
{
    if (code < field->least || code > epd_field_last_code(field))
        return (double)NAN;
    switch (field->kind) {
    case EPD_FIELD_CHOICE:
        return choice_name(field, code) ? code : (double)NAN;
    case EPD_FIELD_LINEAR:
        return field->start + field->step * code;
    case EPD_FIELD_SIGNED:
        return field->step * (code > all_ones(field) / 2 ? code - 1.0 - all_ones(field) : code);
    case EPD_FIELD_PIECES:
        return piece_value(field, code);
    case EPD_FIELD_VALUES:
        return code < field->count ? field->values[code] : (double)NAN;
    case EPD_FIELD_SETTING:
        return setting_value(chip, field, code);
    case EPD_FIELD_FIXED:
        return code == field->reset ? code : (double)NAN;
    default:
        return code;
    }
}

json_t *epd_field_json(epd_chip_id chip, const epd_command_field *field, uint32_t code)
{
    if (field->kind == EPD_FIELD_FLAG)
        return json_boolean((code != 0) != field->true_at_0);
    if (field->kind == EPD_FIELD_CHOICE)
        return epd_json_string(choice_name(field, code));
    if (field->kind == EPD_FIELD_FIXED)
        return json_integer(code);
    return epd_json_number(epd_field_value(chip, field, code), EPD_FIELD_DECIMALS);
}

static json_t *decode(epd_chip_id chip, const epd_command *command, bool is_reply,
                      const uint8_t *bytes, size_t count)
{
    const epd_command_field *fields = is_reply ? command->reply_fields : command->fields;
    size_t field_count = is_reply ? command->reply_field_count : command->field_count;
    json_t *values = json_object();

    for (size_t i = 0; values && i < field_count; i++) {
        const epd_command_field *field = &fields[i];
        bool is_vcom = field->kind == EPD_FIELD_SETTING && field->setting == EPD_SETTING_VCOM;
        uint32_t code;

        if (!epd_field_code(field, bytes, count, &code) ||
            (field->kind == EPD_FIELD_FIXED && code == field->reset))
            continue;
        json_t *value = is_reply && is_vcom ? epd_json_number(epd_vcom_decode(chip, (uint8_t)code),
                                                              EPD_FIELD_DECIMALS)
                                            : epd_field_json(chip, field, code);
        if (json_object_set_new(values, field->name, value) != 0) {
            json_decref(values);
            return NULL;
        }
    }
    return values;
}

json_t *epd_command_decode(epd_chip_id chip, const epd_command *command, const uint8_t *bytes,
                           size_t count)
{
    return decode(chip, command, false, bytes, count);
}

json_t *epd_command_decode_reply(epd_chip_id chip, const epd_command *command, const uint8_t *bytes,
                                 size_t count)
{
    return decode(chip, command, true, bytes, count);
}
