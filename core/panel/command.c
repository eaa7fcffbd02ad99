/* One command from outside the driver. */
#include "epdlab/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "bus/bus.h"
#include "chip/command.h"
#include "panel/panel.h"

/* VCOM sensing takes up to 16 s, and three-colour waveforms a minute in the cold. */
#define TIMEOUT_MS 30000
#define REFRESH_TIMEOUT_MS 120000
#define LABEL_SIZE 96

typedef struct {
    epd_chip_id chip;
    uint8_t opcode;
    const epd_command *command; /* NULL if it is in no table */
    char label[LABEL_SIZE];
    uint8_t encoded[EPD_COMMAND_MAX_ENCODED];
    const uint8_t *bytes;
    size_t count;

    uint8_t *received; /* with any dummy byte */
    size_t dummy_count, read_count;
    unsigned unmet;
    epd_busy_time busy;
    json_t *notes;
} exchange;

/* The EPD_NEEDS_ that are known to hold. */
static unsigned needs_met(const epd_chip *chip)
{
    unsigned held = 0;

    if (chip->powered)
        held |= EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG | EPD_NEEDS_POWER;
    if (chip->raw.clock_on)
        held |= EPD_NEEDS_CLOCK;
    if (chip->raw.program_mode)
        held |= EPD_NEEDS_PROGRAM_MODE;
    if (epd_bus_vpp_is_on(chip->bus))
        held |= EPD_NEEDS_VPP;
    return held;
}

static const char *advice_for(unsigned need)
{
    switch (need) {
    case EPD_NEEDS_CLOCK:
        return "needs the clock, which is off: send `22 80 then 20` first";
    case EPD_NEEDS_ANALOG:
        return "needs the analog supply, which is off: send `22 C0 then 20` first";
    case EPD_NEEDS_POWER:
        return "needs the power on, and it is off: send `04` first";
    case EPD_NEEDS_PROGRAM_MODE:
        return "needs program mode: send `A0` first";
    default:
        return "needs VPP, which the adapter has not switched on";
    }
}

static unsigned track_controller(epd_chip *chip, unsigned effects, const uint8_t *bytes,
                                 size_t count)
{
    epd_raw_state *raw = &chip->raw;

    if ((effects & EPD_EFFECT_SET_STAGES) && count > 0) {
        raw->stages = bytes[0];
        raw->stages_known = true;
    }
    if (effects & EPD_EFFECT_RUN_STAGES)
        effects = chip->driver->follow_stages(raw);
    if (effects & EPD_EFFECT_RESET)
        *raw = (epd_raw_state){.program_mode = raw->program_mode};
    raw->program_mode |= (effects & EPD_EFFECT_PROGRAM_MODE) != 0;
    chip->powered |= (effects & EPD_EFFECT_POWER_ON) != 0;
    return effects;
}

/* Records a command that is about to be sent, NULL if it is in no table, and returns its effects.
 * It assumes the worst: only once the command has ended may the caller take the power to be off. */
static unsigned track_command(epd_panel *panel, const epd_command *command, const uint8_t *bytes,
                              size_t count)
{
    unsigned effects = command ? epd_command_effects(command, bytes, count) : 0;
    bool only_switches_power = effects == EPD_EFFECT_POWER_ON || effects == EPD_EFFECT_POWER_OFF;

    effects = track_controller(&panel->chip, effects, bytes, count);
    /* A RAM read moves the address counters, but every load sets those. */
    if (command && (epd_command_reads(command) ? effects == 0 : only_switches_power))
        return effects;

    panel->chip.raw.used = true;
    /* No waveform has this name, so the next load starts from a reset. */
    epd_format(panel->registers, sizeof panel->registers, "raw");
    panel->shown_is_in_ram = false;
    if (effects & EPD_EFFECT_REFRESH) {
        epd_image_free(panel->shown);
        panel->shown = NULL;
    }
    if (effects & (EPD_EFFECT_RESET | EPD_EFFECT_SLEEP)) {
        epd_image_free(panel->loaded);
        panel->loaded = NULL;
    }
    if (effects & EPD_EFFECT_SLEEP)
        panel->awake = false;
    return effects;
}

static epd_status choose_bytes(exchange *x, const epd_command_request *request, epd_error *err)
{
    bool has_fields = json_object_size(request->fields) > 0;

    x->bytes = request->bytes;
    x->count = request->byte_count;
    if (request->fields && !json_is_object(request->fields))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the fields of %s have no names: name each", x->label);
    if (has_fields && x->count > 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has both fields and bytes: give one or the other",
                        x->label);
    if (has_fields && !x->command)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s's table has no %s, so no fields: give bytes",
                        epd_chip_name(x->chip), x->label);
    if (x->count > 0 || !x->command)
        return EPD_OK;
    x->bytes = x->encoded;
    EPD_TRY(epd_command_encode(x->chip, x->command, request->fields, x->encoded, &x->count, err));
    if (x->command->field_count == 0 && (x->count > 0 || x->command->sent.stream))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no default: give its bytes", x->label);
    return EPD_OK;
}

static epd_status prepare(exchange *x, epd_chip_id chip, const epd_command_request *request,
                          epd_error *err)
{
    *x = (exchange){.chip = chip, .busy.ms = (double)NAN, .read_count = request->read_count};
    EPD_TRY(epd_command_resolve(chip, request->command, &x->opcode, &x->command, err));
    epd_format(x->label, sizeof x->label, x->command ? "%s (0x%02X)" : "%s0x%02X",
               x->command ? x->command->name : "", x->opcode);
    if (EPD_MAX(request->byte_count, request->read_count) > EPD_COMMAND_MAX_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has too many bytes: keep to %d", x->label,
                        EPD_COMMAND_MAX_BYTES);
    if (x->command && x->read_count > 0 && !epd_command_reads(x->command))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no reply: leave the count out", x->label);
    return choose_bytes(x, request, err);
}

epd_status epd_command_check(epd_chip_id chip, const epd_command_request *request, epd_error *err)
{
    exchange x;

    return prepare(&x, chip, request, err);
}

static epd_status make_room(exchange *x, const epd_profile *profile, epd_error *err)
{
    if (x->command && epd_command_reads(x->command)) {
        size_t plane_size = epd_profile_stride(profile) * profile->height;

        x->dummy_count = x->command->dummy_byte;
        if (x->read_count == 0)
            x->read_count = x->command->reply.most ? x->command->reply.most : plane_size;
    }
    x->received = epd_alloc(x->read_count + 1, 1, err);
    x->notes = json_array();
    return x->received && x->notes ? EPD_OK : epd_fail_memory(err);
}

static epd_status note(const epd_panel *panel, exchange *x, const char *text, epd_error *err)
{
    epd_console_notice(panel->chip.bus->console, "%s %s", x->label, text);
    if (json_array_append_new(x->notes, json_sprintf("%s %s", x->label, text)) != 0)
        return epd_fail_memory(err);
    return EPD_OK;
}

static epd_status note_doubts(const epd_panel *panel, exchange *x, epd_error *err)
{
    char text[160];

    if (!x->command)
        return note(panel, x, "is not in this controller's table, so its effect is unknown", err);

    const epd_extent *sent = &x->command->sent;
    size_t most = sent->stream && !sent->most ? SIZE_MAX : EPD_MAX(sent->most, sent->tolerated);
    if (x->count < sent->least || x->count > most) {
        bool few = x->count < sent->least;

        epd_format(text, sizeof text, "was given %zu byte%s, and takes at %s %d", x->count,
                   x->count == 1 ? "" : "s", few ? "least" : "most",
                   few ? sent->least : sent->most);
        EPD_TRY(note(panel, x, text, err));
    }
    if (x->command->effects == EPD_EFFECT_SLEEP &&
        !epd_command_effects(x->command, x->bytes, x->count))
        EPD_TRY(note(panel, x, "leaves the controller awake with this parameter", err));
    x->unmet = x->command->needs & ~needs_met(&panel->chip);
    for (unsigned need = 1; need <= x->unmet; need <<= 1) {
        if (x->unmet & need)
            EPD_TRY(note(panel, x, advice_for(need), err));
    }
    return EPD_OK;
}

static epd_status wait_for_busy(epd_panel *panel, exchange *x, unsigned effects, epd_error *err)
{
    double timeout_ms =
        effects & EPD_EFFECT_REFRESH ? fmax(REFRESH_TIMEOUT_MS, panel->timeout_ms) : TIMEOUT_MS;

    EPD_TRY(epd_busy_observe(panel->chip.bus, x->label, timeout_ms, &x->busy, err));
    if (x->busy.stalled)
        return note(panel, x, "was timed while the host stalled: busy_ms is an upper bound", err);
    if (isnan(x->busy.ms) && (effects & EPD_EFFECT_REFRESH))
        return note(panel, x, "never made BUSY active, so it may have done nothing", err);
    return EPD_OK;
}

/* Only a reply of all zeros or all ones can have come from a dead wire. */
static epd_status check_reply(epd_panel *panel, const exchange *x, epd_error *err)
{
    size_t size = x->dummy_count + x->read_count;
    uint8_t first = x->received[0];

    if ((first != 0x00 && first != 0xFF) || memcmp(x->received, x->received + 1, size - 1) != 0)
        return EPD_OK;
    return epd_chip_check_data_line(&panel->chip, err);
}

static epd_status transfer(epd_panel *panel, exchange *x, epd_error *err)
{
    epd_bus *bus = panel->chip.bus;
    size_t size = x->dummy_count + x->read_count;
    epd_busy_use busy = x->command ? x->command->busy : size ? EPD_BUSY_NONE : EPD_BUSY_WAIT;
    unsigned effects = track_command(panel, x->command, x->bytes, x->count);
    unsigned delay_us = x->command ? x->command->reply_delay_us : 0;

    if (size > 0 && x->count == 0 && delay_us == 0 && busy != EPD_BUSY_THEN_REPLY) {
        EPD_TRY(epd_spi_read(bus, x->opcode, x->received, size, err));
    } else {
        EPD_TRY(epd_spi_write(bus, x->opcode, x->bytes, x->count, err));
        if (delay_us > 0)
            epd_bus_delay_us(bus, delay_us);
        if (busy == EPD_BUSY_THEN_REPLY)
            EPD_TRY(wait_for_busy(panel, x, effects, err));
        if (size > 0)
            EPD_TRY(epd_spi_read_reply(bus, x->received, size, err));
    }
    EPD_TRY(busy == EPD_BUSY_WAIT ? wait_for_busy(panel, x, effects, err)
                                  : epd_bus_finish(bus, err));
    if (!x->unmet && (effects & (EPD_EFFECT_POWER_OFF | EPD_EFFECT_RESET)))
        panel->chip.powered = false;
    return size > 0 ? check_reply(panel, x, err) : EPD_OK;
}

static epd_status perform(epd_panel *panel, exchange *x, epd_error *err)
{
    epd_bus *bus = panel->chip.bus;

    EPD_TRY(make_room(x, panel->chip.profile, err));
    EPD_TRY(epd_bus_check_interrupt(bus, err));
    if (!panel->awake)
        EPD_TRY(note(panel, x, "follows a hardware reset, which woke the controller", err));
    EPD_TRY(epd_panel_conclude(panel, epd_panel_wake(panel, err), err));
    /* The bus would refuse it too, but this way the refusal costs the panel nothing. */
    EPD_TRY(epd_spi_check_burn(bus, x->opcode, x->bytes, x->count, err));
    EPD_TRY(note_doubts(panel, x, err));
    return epd_panel_conclude(panel, transfer(panel, x, err), err);
}

static json_t *bytes_json(const uint8_t *bytes, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        list = epd_json_append(list, json_integer(bytes[i]));
    return list;
}

static json_t *exchange_json(const exchange *x)
{
    const epd_command *command = x->command;
    const uint8_t *reply = x->received + x->dummy_count;

    return json_pack(
        "{si ss? so so so so so so sO}", "opcode", x->opcode, "name",
        command ? command->name : NULL, "sent", bytes_json(x->bytes, x->count), "fields",
        command ? epd_command_decode(x->chip, command, x->bytes, x->count) : json_object(),
        "received", bytes_json(reply, x->read_count), "reply",
        command ? epd_command_decode_reply(x->chip, command, reply, x->read_count) : json_object(),
        "busy_ms", epd_json_number(x->busy.ms, 1), "unmet", epd_needs_json(x->unmet), "notes",
        x->notes);
}

json_t *epd_panel_command(epd_panel *panel, const epd_command_request *request, epd_error *err)
{
    json_t *result = NULL;
    exchange x;

    if (prepare(&x, panel->chip.profile->chip, request, err) == EPD_OK &&
        perform(panel, &x, err) == EPD_OK) {
        result = exchange_json(&x);
        if (!result)
            epd_fail_memory(err);
    }
    json_decref(x.notes);
    free(x.received);
    return result;
}
