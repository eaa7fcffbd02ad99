/* A field's values as people read and type them. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"
#include "chip/command.h"
#include "epdlab/text.h"
#include "wave/model/setting.h"

/* Whatever we print can be typed back. */
#define TOLERANCE 1e-4
#define LONGEST_LIST 16

static bool is_plain(const epd_command_field *field)
{
    return field->kind == EPD_FIELD_INTEGER || field->kind == EPD_FIELD_FIXED;
}

/* The nearest value strictly beyond `value` in the direction of `sign`, or NAN. Fields with a scale
 * are narrow enough to search. */
static double next_value(epd_chip_id chip, const epd_command_field *field, double value, int sign)
{
    uint32_t last = epd_field_last_code(field);
    double best = (double)NAN;

    for (uint64_t code = field->least; code <= last; code++) {
        double other = epd_field_value(chip, field, (uint32_t)code);

        if (sign * (other - value) > TOLERANCE && !(sign * (other - best) >= 0))
            best = other;
    }
    return best;
}

static void add_number(epd_buffer *text, const char *before, double value)
{
    char number[EPD_NUMBER_SIZE];

    epd_buffer_printf(text, "%s%s", before, epd_number_format(number, value, EPD_FIELD_DECIMALS));
}

static void add_unit(epd_buffer *text, const epd_command_field *field)
{
    if (epd_field_unit(field))
        epd_buffer_printf(text, " %s", epd_field_unit(field));
}

/* The step between all of its values, or NAN if they are uneven. */
static double even_step(epd_chip_id chip, const epd_command_field *field, double least,
                        size_t *count)
{
    double step = next_value(chip, field, least, 1) - least, value = least, next;

    if (field->kind == EPD_FIELD_LINEAR || field->kind == EPD_FIELD_SIGNED) {
        *count = (size_t)epd_field_last_code(field) - field->least + 1;
        return step;
    }
    for (*count = 1; !isnan(next = next_value(chip, field, value, 1)); ++*count) {
        if (fabs(next - value - step) > TOLERANCE)
            step = (double)NAN;
        value = next;
    }
    return step;
}

static void describe_scale(epd_chip_id chip, const epd_command_field *field, epd_buffer *text)
{
    double value = next_value(chip, field, -(double)INFINITY, 1);
    size_t count;
    double step = even_step(chip, field, value, &count);

    add_number(text, "", value);
    if (count <= (isnan(step) ? LONGEST_LIST : 4)) {
        while (!isnan(value = next_value(chip, field, value, 1)))
            add_number(text, ", ", value);
        add_unit(text, field);
        return;
    }
    add_number(text, " to ", next_value(chip, field, (double)INFINITY, -1));
    add_unit(text, field);
    if (isnan(step))
        epd_buffer_add_text(text, " in uneven steps");
    else if (fabs(step - 1) > TOLERANCE)
        add_number(text, " in steps of ", step);
}

void epd_field_describe(epd_chip_id chip, const epd_command_field *field, epd_buffer *text)
{
    switch (field->kind) {
    case EPD_FIELD_FLAG:
        epd_buffer_add_text(text, "true, false");
        break;
    case EPD_FIELD_FIXED:
        epd_buffer_printf(text, "always 0x%02X", field->reset);
        break;
    case EPD_FIELD_INTEGER:
        epd_buffer_printf(text, "%u to %u", field->least, epd_field_last_code(field));
        add_unit(text, field);
        break;
    case EPD_FIELD_CHOICE:
        for (size_t i = 0; i < field->count; i++)
            epd_buffer_printf(text, "%s%s (%u)", i ? ", " : "", field->choices[i].name,
                              field->choices[i].code);
        break;
    default:
        describe_scale(chip, field, text);
    }
}

static bool parse_name(const epd_command_field *field, const char *text, uint32_t *code)
{
    static const epd_choice flag[] = {{0, "false"}, {1, "true"}, {0, "off"},
                                      {1, "on"},    {0, "no"},   {1, "yes"}};
    const epd_choice *choices = field->kind == EPD_FIELD_FLAG ? flag : field->choices;
    size_t count = field->kind == EPD_FIELD_FLAG ? EPD_COUNT(flag) : field->count;

    for (size_t i = 0; choices && i < count; i++) {
        if (epd_same_name(text, choices[i].name)) {
            *code = choices[i].code;
            return true;
        }
    }
    return false;
}

/* Its own unit may follow the number. */
static bool parse_number(const epd_command_field *field, const char *text, double *value)
{
    const char *unit = epd_field_unit(field);
    char *end;

    *value = epd_locale_strtod(text, &end);
    if (end == text || !isfinite(*value))
        return false;
    end += strspn(end, " ");
    return !*end || (unit && epd_same_name(end, unit));
}

/* Of codes with one value, takes the first from the codec's choice on, or from the reset code. */
static bool find_code(epd_chip_id chip, const epd_command_field *field, double value,
                      uint32_t *code)
{
    uint64_t codes = (uint64_t)epd_field_last_code(field) + 1;
    uint32_t first = field->reset;
    double least = TOLERANCE;
    bool found = false;

    if (is_plain(field)) {
        *code = (uint32_t)fmax(0, fmin(value, UINT32_MAX));
        return epd_field_value(chip, field, *code) == value;
    }
    if (field->kind == EPD_FIELD_SETTING) {
        unsigned preferred = epd_codec_of(chip)->scales[field->setting].preferred_from;

        first = preferred ? preferred >> field->spans[0].low : first;
        least += epd_setting_describe(field->setting)->tolerance;
    }
    for (uint64_t i = 0; i < codes; i++) {
        uint32_t candidate = (uint32_t)((first + i) % codes);
        double distance = fabs(epd_field_value(chip, field, candidate) - value);

        if (distance < least - 1e-9) {
            least = distance;
            *code = candidate;
            found = true;
        }
    }
    return found;
}

static void add_nearest(epd_chip_id chip, const epd_command_field *field, double value,
                        epd_buffer *text)
{
    double below = next_value(chip, field, value, -1), above = next_value(chip, field, value, 1);

    if (isnan(below) || isnan(above)) {
        add_number(text, "the nearest is ", isnan(below) ? above : below);
    } else {
        add_number(text, "the nearest are ", below);
        add_number(text, " and ", above);
    }
    add_unit(text, field);
    epd_buffer_add_text(text, "; ");
}

epd_status epd_field_parse(epd_chip_id chip, const epd_command_field *field, const char *text,
                           uint32_t *code, epd_error *err)
{
    epd_buffer advice = {0};
    double value;

    if (parse_name(field, text, code))
        return EPD_OK;
    if (parse_number(field, text, &value)) {
        if (find_code(chip, field, value, code))
            return EPD_OK;
        if (!is_plain(field) && field->kind != EPD_FIELD_FLAG && field->kind != EPD_FIELD_CHOICE)
            add_nearest(chip, field, fmax(-1e9, fmin(value, 1e9)), &advice);
    }
    epd_buffer_add_text(&advice, "it takes ");
    epd_field_describe(chip, field, &advice);
    epd_error_set(err, EPD_ERR_INPUT, "%s cannot be '%.80s' on the %s: %s", field->name, text,
                  epd_chip_name(chip), epd_buffer_text(&advice));
    epd_buffer_free(&advice);
    return EPD_ERR_INPUT;
}
