/* From named values to a command's parameters. */
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "chip/command.h"
#include "epdlab/text.h"

/* vcom for vcom_v. */
static bool is_name_without_unit(const epd_command_field *field, const char *name)
{
    const char *suffix = strrchr(field->name, '_');
    char stem[64];

    if (!suffix || !epd_field_unit(field))
        return false;
    epd_format(stem, sizeof stem, "%.*s", (int)(suffix - field->name), field->name);
    return epd_same_name(name, stem);
}

static const epd_command_field *find_field(const epd_command *command, const char *name,
                                           epd_error *err)
{
    epd_buffer names = {0};

    for (size_t i = 0; i < command->field_count; i++) {
        if (epd_same_name(name, command->fields[i].name))
            return &command->fields[i];
    }
    for (size_t i = 0; i < command->field_count; i++) {
        if (is_name_without_unit(&command->fields[i], name))
            return &command->fields[i];
    }
    for (size_t i = 0; i < command->field_count; i++)
        epd_buffer_printf(&names, "%s%s", i ? ", " : "", command->fields[i].name);
    epd_error_set(err, EPD_ERR_INPUT, "%s has no field '%.80s': it has %s", command->name, name,
                  command->field_count ? epd_buffer_text(&names) : "none");
    epd_buffer_free(&names);
    return NULL;
}

static epd_status read_value(epd_chip_id chip, const epd_command_field *field, const json_t *value,
                             uint32_t *code, epd_error *err)
{
    char number[EPD_NUMBER_SIZE];
    const char *text = json_string_value(value);

    if (json_is_boolean(value))
        text = json_is_true(value) ? "true" : "false";
    else if (json_is_number(value))
        text = epd_number_format(number, json_number_value(value), -1);
    if (!text)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s takes one value: give a number, a name or a boolean", field->name);
    return epd_field_parse(chip, field, text, code, err);
}

/* The value given for one field, if any, from among all that were given. */
static epd_status choose_code(epd_chip_id chip, const epd_command *command,
                              const epd_command_field *field, json_t *values, uint32_t *code,
                              epd_error *err)
{
    const char *name;
    json_t *value;
    bool given = false;

    *code = field->opt_in && json_object_size(values) > 0 ? 0 : field->reset;
    json_object_foreach(values, name, value) {
        if (find_field(command, name, err) != field)
            continue;
        if (given)
            return EPD_FAIL(err, EPD_ERR_INPUT, "%s is given twice: give it once", field->name);
        given = true;
        EPD_TRY(read_value(chip, field, value, code, err));
    }
    return EPD_OK;
}

static void place(const epd_command_field *field, uint32_t code, uint8_t *bytes, size_t *count)
{
    for (size_t i = EPD_FIELD_SPANS; i-- > 0;) {
        epd_span span = field->spans[i];

        if (span.width == 0 || span.byte >= EPD_COMMAND_MAX_ENCODED)
            continue;
        bytes[span.byte] |= (uint8_t)((code & ((1U << span.width) - 1)) << span.low);
        code >>= span.width;
        *count = EPD_MAX(*count, span.byte + 1U);
    }
}

epd_status epd_command_encode(epd_chip_id chip, const epd_command *command, const json_t *values,
                              uint8_t bytes[EPD_COMMAND_MAX_ENCODED], size_t *count, epd_error *err)
{
    json_t *given = epd_json_iterable(values), *value;
    const char *name;

    memset(bytes, 0, EPD_COMMAND_MAX_ENCODED);
    *count = command->sent.stream ? 0 : EPD_MIN(command->sent.most, EPD_COMMAND_MAX_ENCODED);
    json_object_foreach(given, name, value) {
        if (!find_field(command, name, err))
            return err->status;
    }
    for (size_t i = 0; i < command->field_count; i++) {
        uint32_t code;

        EPD_TRY(choose_code(chip, command, &command->fields[i], given, &code, err));
        place(&command->fields[i], code, bytes, count);
    }
    return EPD_OK;
}
