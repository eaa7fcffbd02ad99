/* The command tables as JSON, from which every listing and the reference are made. */
#include "base/common.h"
#include "base/json.h"
#include "chip/command.h"
#include "controllers/controller.h"
#include "epdlab/chip.h"

static json_t *bit_names(unsigned bits, const char *const *names, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++) {
        if (bits >> i & 1)
            list = epd_json_append(list, json_string(names[i]));
    }
    return list;
}

json_t *epd_needs_json(unsigned needs)
{
    static const char *const names[] = {"clock", "analog", "power", "vpp", "program_mode"};

    return bit_names(needs, names, EPD_COUNT(names));
}

static json_t *effects_json(unsigned effects)
{
    static const char *const names[] = {
        "powers_on", "powers_off",          "refreshes",      "resets",     "sleeps",
        "burns_otp", "enters_program_mode", "chooses_stages", "runs_stages"};

    return bit_names(effects, names, EPD_COUNT(names));
}

static json_t *take_text(epd_buffer *text)
{
    json_t *string = text->failed ? NULL : json_string(epd_buffer_text(text));

    epd_buffer_free(text);
    return string;
}

/* "1[0] 0[7:0]" */
static json_t *bits_json(const epd_command_field *field)
{
    epd_buffer text = {0};

    for (size_t i = 0; i < EPD_FIELD_SPANS && field->spans[i].width; i++) {
        epd_span span = field->spans[i];

        epd_buffer_printf(&text, "%s%d[", i ? " " : "", span.byte);
        if (span.width > 1)
            epd_buffer_printf(&text, "%d:", span.low + span.width - 1);
        epd_buffer_printf(&text, "%d]", span.low);
    }
    return take_text(&text);
}

static const char *kind_name(epd_field_kind kind)
{
    static const char *const names[] = {[EPD_FIELD_INTEGER] = "integer",
                                        [EPD_FIELD_FLAG] = "flag",
                                        [EPD_FIELD_CHOICE] = "choice",
                                        [EPD_FIELD_FIXED] = "fixed"};

    return names[kind] ? names[kind] : "number";
}

static json_t *choices_json(const epd_command_field *field)
{
    json_t *list = json_array();

    for (size_t i = 0; field->choices && i < field->count; i++)
        list = epd_json_append(list, json_pack("{ss sI}", "name", field->choices[i].name, "code",
                                               (json_int_t)field->choices[i].code));
    return list;
}

static json_t *field_json(epd_chip_id chip, const epd_command_field *field, bool has_default)
{
    epd_buffer values = {0};

    epd_field_describe(chip, field, &values);
    json_t *object =
        json_pack("{ss so ss ss? so so ss?}", "name", field->name, "bits", bits_json(field), "kind",
                  kind_name(field->kind), "unit", epd_field_unit(field), "values",
                  take_text(&values), "choices", choices_json(field), "summary", field->summary);
    if (!has_default ||
        json_object_update_new(object, json_pack("{so sI sb}", "default",
                                                 epd_field_json(chip, field, field->reset),
                                                 "default_code", (json_int_t)field->reset,
                                                 "default_assumed", field->reset_unknown)) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *fields_json(epd_chip_id chip, const epd_command_field *fields, size_t count,
                           bool have_defaults)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        list = epd_json_append(list, field_json(chip, &fields[i], have_defaults));
    return list;
}

static json_t *extent_json(const epd_extent *extent)
{
    static const char *const streams[] = {NULL, "ram", "lut", "otp"};
    bool endless = extent->stream && extent->most == 0;

    return json_pack("{si so so ss?}", "least", extent->least, "most",
                     endless ? json_null() : json_integer(extent->most), "tolerated",
                     extent->tolerated ? json_integer(extent->tolerated) : json_null(), "stream",
                     streams[extent->stream]);
}

static json_t *condition_json(const epd_command *command)
{
    if (command->effects_if.mask == 0)
        return json_null();
    return json_sprintf("byte %u & 0x%02X is %s0x%02X", command->effects_if.byte,
                        command->effects_if.mask, command->effects_if.differs ? "not " : "",
                        command->effects_if.value);
}

static json_t *note_json(epd_chip_id chip, const epd_command *command)
{
    for (const epd_command_note *own = epd_controller_of(chip)->notes; own && own->text; own++) {
        if (own->opcode == command->opcode)
            return command->note ? json_sprintf("%s %s", command->note, own->text)
                                 : json_string(own->text);
    }
    return command->note ? json_string(command->note) : json_null();
}

static json_t *command_json(epd_chip_id chip, const epd_command *command)
{
    static const char *const busy[] = {"none", "wait", "wait_then_read", "asleep"};

    return json_pack(
        "{si ss ss? ss? ss so so sb so so so ss so so ss so}", "opcode", command->opcode, "name",
        command->name, "mnemonic", command->mnemonic, "summary", command->summary, "direction",
        epd_command_reads(command) ? "read" : "write", "sent", extent_json(&command->sent),
        "received", extent_json(&command->reply), "dummy_byte", command->dummy_byte, "fields",
        fields_json(chip, command->fields, command->field_count, true), "reply",
        fields_json(chip, command->reply_fields, command->reply_field_count, false), "needs",
        epd_needs_json(command->needs), "busy", busy[command->busy], "effects",
        effects_json(command->effects), "effects_if", condition_json(command), "evidence",
        epd_evidence_name(command->evidence), "note", note_json(chip, command));
}

json_t *epd_chip_commands_json(epd_chip_id chip, const char *command, epd_error *err)
{
    const epd_command *wanted = NULL;
    uint8_t wanted_opcode;

    if (!epd_controller_of(chip)->commands[0]) {
        epd_error_set(err, EPD_ERR_INPUT, "commands depend on the controller: name one");
        return NULL;
    }
    /* An opcode that is in no table leaves the error of the search by name. */
    if (command &&
        (epd_command_resolve(chip, command, &wanted_opcode, &wanted, err) != EPD_OK || !wanted))
        return NULL;

    json_t *list = json_array();
    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const epd_command *each = epd_command_at(chip, opcode);

        if (each && (!wanted || each == wanted))
            list = epd_json_append(list, command_json(chip, each));
    }
    if (!list)
        epd_fail_memory(err);
    return list;
}
