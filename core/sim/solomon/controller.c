/* The pins of a Solomon controller: opcodes, parameters, answers, BUSY and reset. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

static void nothing(sim_ssd *chip)
{
    (void)chip;
}

void sim_ssd_busy(sim_ssd *chip, double ms, sim_ssd_action *then)
{
    chip->busy_until = chip->now + llround(ms * 1e6);
    chip->when_done = then ? then : nothing;
}

bool sim_ssd_require(sim_ssd *chip, unsigned needs, const char *what)
{
    if ((needs & SSD_NEEDS_CLOCK) && !chip->clock_on) {
        SSD_VIOLATION(chip, "%s needs the clock on: run bit 7 of register 0x22 first", what);
        return false;
    }
    if ((needs & SSD_NEEDS_ANALOG) && !chip->analog_on) {
        SSD_VIOLATION(chip, "%s needs the analog block on: run bit 6 of register 0x22 first", what);
        return false;
    }
    return true;
}

static void move_to(sim_ssd *chip, int64_t time)
{
    chip->now = time;
    if (chip->driving)
        epd_film_advance(chip->parts.film, time, chip->parts.surroundings->temperature_c);
    if (chip->burn.active)
        sim_ssd_burn_advance(chip);
}

static void advance(sim_controller *base, int64_t now)
{
    sim_ssd *chip = (sim_ssd *)base;

    if (!sim_ssd_high_voltage(chip))
        sim_ssd_stop_drive(chip);
    while (chip->when_done && chip->busy_until <= now) {
        sim_ssd_action *done = chip->when_done;
        move_to(chip, chip->busy_until);
        chip->when_done = NULL;
        done(chip);
    }
    move_to(chip, now);
}

/* A register keeps the bytes that are not sent. That does harm where it splits the numbers that
 * place the picture. */
static bool misplaces_picture(const sim_ssd_command *command, size_t count)
{
    uint8_t opcode = command->opcode;

    if (opcode == SSD_GATES) /* its last byte is the scan order */
        return count > 0 && count + 1 < command->least;
    return count > 0 && (opcode == SSD_WINDOW_X || opcode == SSD_WINDOW_Y ||
                         opcode == SSD_COUNTER_X || opcode == SSD_COUNTER_Y);
}

static void end_command(sim_ssd *chip)
{
    const sim_ssd_command *last = chip->command;

    if (last && chip->count < last->least)
        sim_record_add(chip->parts.record,
                       misplaces_picture(last, chip->count) ? SIM_VIOLATION : SIM_UNDOCUMENTED,
                       "command 0x%02X got %zu of its %u parameter bytes", last->opcode,
                       chip->count, last->least);
    chip->command = NULL;
    chip->base.answers_unasked = false;
    chip->count = 0;
}

static void set_reset_pin(sim_controller *base, bool high)
{
    sim_ssd *chip = (sim_ssd *)base;

    if (chip->in_reset == !high)
        return;
    chip->in_reset = !high;
    if (chip->burn.active)
        SSD_VIOLATION(chip, "reset during an OTP burn: the rest of it did not happen");
    else if (chip->driving)
        SSD_UNDOCUMENTED(chip, "reset during a display: the waveform stops where it is");
    end_command(chip);
    chip->had_command = false;
    chip->vpp_at_reset = chip->parts.surroundings->vpp_v > 0;
    sim_ssd_hard_reset(chip);
}

static bool is_powering_off(const sim_ssd *chip)
{
    uint8_t stages = chip->registers[SSD_SEQUENCE][0];

    return chip->when_done && (stages & SSD_ANALOG_OFF) && !(stages & SSD_LOADS_AND_DISPLAYS);
}

static bool listening(sim_ssd *chip, uint8_t opcode)
{
    const char *state = NULL;

    if (chip->in_reset)
        state = "reset was low";
    else if (chip->asleep)
        state = "in deep sleep, which only a hardware reset ends";
    else if (chip->when_done && opcode != SSD_STATUS) /* the status has a busy flag to be read */
        state = "BUSY was high";
    if (!state)
        return true;

    /* Shipping drivers send 0xFF or 0x71 with BUSY high, and 0x10 twice or during a power-off. */
    bool harmless = opcode == SSD_NOP || !sim_ssd_command_find(chip, opcode) ||
                    (opcode == SSD_SLEEP && (chip->asleep || is_powering_off(chip)));
    sim_record_add(chip->parts.record, harmless ? SIM_UNDOCUMENTED : SIM_VIOLATION,
                   "command 0x%02X was ignored: sent while %s", opcode, state);
    return false;
}

static void command(sim_controller *base, uint8_t opcode)
{
    sim_ssd *chip = (sim_ssd *)base;

    end_command(chip);
    chip->had_command = true;
    if (!listening(chip, opcode))
        return;
    if (chip->now < chip->settled_at && opcode != SSD_STATUS)
        SSD_UNDOCUMENTED(chip,
                         "a command came within %g ms of 0x12, before the wait in the datasheet's "
                         "flow chart ended: it was taken",
                         chip->model->settle_ms);
    const sim_ssd_command *found = sim_ssd_command_find(chip, opcode);
    if (!found) {
        SSD_UNDOCUMENTED(chip, "the %s has no known command 0x%02X: ignored",
                         chip->model->twin.name, opcode);
        chip->base.answers_unasked = !sim_ssd_plays(chip, SIM_UNDEFINED_READ, "silence");
        return;
    }
    if (found->needs) {
        char what[16];
        epd_format(what, sizeof what, "command 0x%02X", opcode);
        if (!sim_ssd_require(chip, found->needs, what))
            return;
    }
    chip->command = found;
    if (found->run && found->least == 0)
        found->run(chip);
}

static void data(sim_controller *base, uint8_t byte)
{
    sim_ssd *chip = (sim_ssd *)base;
    const sim_ssd_command *current = chip->command;

    if (!chip->had_command)
        SSD_UNDOCUMENTED(chip, "data with no command before it: ignored");
    if (!current || current->read)
        return;
    if (current->write) {
        current->write(chip, byte);
        chip->count++;
    } else if (chip->count < current->most) {
        chip->registers[current->opcode][chip->count++] = byte;
        if (current->run && chip->count >= current->least)
            current->run(chip);
    } else {
        SSD_UNDOCUMENTED(chip, "command 0x%02X takes %u parameter bytes: the rest were dropped",
                         current->opcode, current->most);
    }
}

static bool peek(sim_controller *base, uint8_t *byte)
{
    const sim_ssd *chip = (const sim_ssd *)base;

    if (base->answers_unasked) {
        *byte = sim_ssd_plays(chip, SIM_UNDEFINED_READ, "status") ? sim_ssd_status(chip) : 0;
        return true;
    }
    if (!chip->command || !chip->command->read)
        return false;
    int answer = chip->command->read(chip);
    *byte = answer < 0 ? sim_over_read_byte(sim_ssd_answers(chip), sim_ssd_status(chip))
                       : (uint8_t)answer;
    return true;
}

static void consume(sim_controller *base)
{
    sim_ssd *chip = (sim_ssd *)base;
    const sim_ssd_command *current = chip->command;

    if (!current || !current->read)
        return;
    if (current->read(chip) < 0)
        SSD_UNDOCUMENTED(chip, "read past the end of command 0x%02X", current->opcode);
    if (current->after_read)
        current->after_read(chip);
    chip->count++;
}

static bool busy_pin(const sim_controller *base)
{
    const sim_ssd *chip = (const sim_ssd *)base;

    return chip->in_reset || chip->asleep || chip->when_done;
}

static int64_t next_change(const sim_controller *base)
{
    const sim_ssd *chip = (const sim_ssd *)base;

    return chip->when_done ? chip->busy_until : INT64_MAX;
}

static bool high_voltage(const sim_controller *base)
{
    return sim_ssd_high_voltage((const sim_ssd *)base);
}

static void destroy(sim_controller *base)
{
    free(base);
}

static const sim_controller_ops ops = {
    .advance = advance,
    .set_reset_pin = set_reset_pin,
    .command = command,
    .data = data,
    .peek = peek,
    .consume = consume,
    .busy_pin = busy_pin,
    .next_change = next_change,
    .high_voltage = high_voltage,
    .destroy = destroy,
};

static sim_controller *create(const sim_controller_parts *parts, epd_error *err)
{
    const sim_ssd_model *model = (const sim_ssd_model *)parts->twin;
    size_t banks = model->spare_bank_at ? 2 * model->spare_bank_at : sim_ssd_image_size(model);
    /* 0x31 loads the OTP into a plane. */
    size_t ram_size = EPD_MAX((size_t)sim_ssd_row_bytes(model) * model->twin.gates, banks);
    size_t pixels = (size_t)parts->glass->film.width * parts->glass->film.height;
    sim_ssd *chip = epd_alloc(1, sizeof *chip + 2 * ram_size + pixels, err);
    if (!chip)
        return NULL;

    chip->base = (sim_controller){
        .ops = &ops, .twin = parts->twin, .otp = chip->otp, .otp_size = banks + SSD_CELLS};
    chip->row_bytes = sim_ssd_row_bytes(model);
    chip->ram_size = ram_size;
    chip->ram[0] = chip->memory;
    chip->ram[1] = chip->memory + ram_size;
    chip->pixel_rows = chip->memory + 2 * ram_size;
    chip->model = model;
    chip->parts = *parts;
    sim_ssd_list_commands(chip);
    chip->cells = chip->otp + banks;
    chip->blank = sim_ssd_plays(chip, SIM_BLANK_CELLS, "inverted") ? 0xFF : 0;
    memset(chip->otp, chip->blank, banks);
    if (!parts->blank_otp)
        sim_ssd_program_factory(chip);
    sim_ssd_power_up(chip);
    return &chip->base;
}

const sim_family sim_solomon = {.create = create, .busy_level = true};
