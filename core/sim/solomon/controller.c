/* A Solomon controller at its pins: commands, parameters, answers, BUSY and reset. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

#define CLOCK SSD_NEEDS_CLOCK
#define ANALOG (SSD_NEEDS_CLOCK | SSD_NEEDS_ANALOG)

static int byte_of(const sim_ssd *chip, const uint8_t *bytes, size_t size)
{
    return chip->count < size ? bytes[chip->count] : -1;
}

static int read_initial_code(const sim_ssd *chip)
{
    return byte_of(chip, chip->registers[SSD_INITIAL_CODE], 4);
}

static int read_temperature(const sim_ssd *chip)
{
    const uint8_t *held = chip->registers[SSD_TEMPERATURE];

    return byte_of(chip, (const uint8_t[]){held[0], held[1] & 0xF0},
                   sim_ssd_has(chip, SSD_WHOLE_DEGREES) ? 1 : 2);
}

/* These are registers: only after a reset do they show what the OTP holds. */
static int read_options(const sim_ssd *chip)
{
    if (chip->count == 1)
        return chip->registers[SSD_VCOM][0];
    size_t index = chip->count ? chip->count - 1 : 0;
    return index < chip->commands[SSD_OPTIONS].most ? chip->registers[SSD_OPTIONS][index] : -1;
}

static int read_user_id(const sim_ssd *chip)
{
    return byte_of(chip, chip->cells + SSD_CELL_USER_ID, 10);
}

static uint8_t status_of(const sim_ssd *chip)
{
    uint8_t status = chip->registers[SSD_STATUS][0];

    if (chip->when_done && !sim_ssd_has(chip, SSD_NO_BUSY_FLAG))
        status |= 0x04;
    return status;
}

static int read_status(const sim_ssd *chip)
{
    return chip->count == 0 ? status_of(chip) : -1;
}

static int read_crc(const sim_ssd *chip)
{
    return byte_of(chip, chip->registers[SSD_CRC], 2);
}

static void note_initial_code(sim_ssd *chip)
{
    SSD_UNDOCUMENTED(chip, "the initial code (0x09) is kept, but its meaning is not published");
}

static void note_sequence(sim_ssd *chip)
{
    chip->has_sequence = true;
}

/* What each opcode does on a controller that lists it. The others only set a register: the border
 * (3C) and the VCOM glitch filter (2B), for example, act outside the pixels. */
static const sim_ssd_command actions[SSD_OPCODES] = {
    [0x08] = {.needs = CLOCK, .run = sim_ssd_burn_initial_code},
    [0x09] = {.run = note_initial_code},
    [0x0A] = {.read = read_initial_code},
    [0x10] = {.run = sim_ssd_sleep},
    [0x12] = {.run = sim_ssd_soft_reset},
    [0x14] = {.needs = ANALOG, .run = sim_ssd_detect_hv},
    [0x15] = {.needs = ANALOG, .run = sim_ssd_detect_vci},
    [0x16] = {.needs = CLOCK, .run = sim_ssd_burn_password},
    [0x1B] = {.read = read_temperature},
    [0x1C] = {.needs = CLOCK, .run = sim_ssd_command_sensor},
    [0x20] = {.run = sim_ssd_activate},
    [0x22] = {.run = note_sequence},
    [0x23] = {.needs = CLOCK, .run = sim_ssd_detect_break},
    [0x24] = {.write = sim_ssd_write_ram},
    [0x26] = {.write = sim_ssd_write_ram},
    [0x27] = {.read = sim_ssd_read_ram, .after_read = sim_ssd_after_ram_read},
    [0x28] = {.needs = ANALOG, .run = sim_ssd_sense_vcom},
    [0x2A] = {.needs = CLOCK, .run = sim_ssd_burn_vcom},
    [0x2D] = {.read = read_options},
    [0x2E] = {.read = read_user_id},
    [0x2F] = {.read = read_status},
    [0x30] = {.needs = CLOCK, .run = sim_ssd_burn_image},
    [0x31] = {.needs = CLOCK, .run = sim_ssd_load_image},
    [0x32] = {.write = sim_ssd_write_lut},
    [0x33] = {.read = sim_ssd_read_lut},
    [0x34] = {.run = sim_ssd_crc},
    [0x35] = {.read = read_crc},
    [0x36] = {.needs = CLOCK, .run = sim_ssd_burn_options},
    [0x46] = {.run = sim_ssd_fill_ram},
    [0x47] = {.run = sim_ssd_fill_ram},
};

static sim_ssd_command action_of(const sim_ssd *chip, uint8_t opcode)
{
    for (const sim_ssd_command *own = chip->model->own_actions; own && own->opcode; own++)
        if (own->opcode == opcode)
            return *own;
    return actions[opcode];
}

static void list_commands(sim_ssd *chip)
{
    for (const sim_ssd_listing *row = chip->model->commands; row->opcode; row++) {
        sim_ssd_command *command = &chip->commands[row->opcode];
        *command = action_of(chip, row->opcode);
        command->opcode = row->opcode;
        command->least = (uint8_t)(row->size - row->optional);
        command->most = row->size;
    }
}

static const sim_ssd_command *command_find(const sim_ssd *chip, uint8_t opcode)
{
    bool lacks_lut_read = sim_ssd_plays(chip, SIM_LUT_READ, "absent") ||
                          (sim_ssd_doubts(chip, SIM_UNLISTED_LUT_READ) &&
                           sim_ssd_plays(chip, SIM_UNLISTED_LUT_READ, "absent"));

    if (!sim_ssd_lists(chip, opcode) || (opcode == SSD_READ_LUT && lacks_lut_read))
        return NULL;
    return &chip->commands[opcode];
}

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

static bool takes_while_busy(sim_ssd *chip, uint8_t opcode)
{
    if (opcode == SSD_STATUS) /* it has a busy flag to be read */
        return true;
    /* Pimoroni's inky.py takes the edge that ends a deep sleep for the end of 0x12, and works. No
     * datasheet gives the length of 0x12, so a real one may also end before Python goes on. */
    if (chip->now < chip->reset_ends_at && sim_ssd_doubts(chip, SIM_SOFT_RESET) &&
        sim_ssd_plays(chip, SIM_SOFT_RESET, "listens")) {
        SSD_UNDOCUMENTED(chip, "a command came while 0x12 held BUSY high: taken, as drivers rely "
                               "on it; soft_reset=deaf loses it");
        return true;
    }
    /* Waveshare's driver for the 1.54 inch V2 sets the address while the waveform loads. */
    if (!sim_ssd_has(chip, SSD_ADDRESS_WHILE_BUSY) || chip->driving ||
        (opcode != SSD_COUNTER_X && opcode != SSD_COUNTER_Y))
        return false;
    SSD_UNDOCUMENTED(chip, "command 0x%02X came while BUSY was high: taken, as drivers rely on it",
                     opcode);
    return true;
}

static bool listening(sim_ssd *chip, uint8_t opcode)
{
    const char *state = NULL;

    if (chip->in_reset)
        state = "reset was low";
    else if (chip->asleep)
        state = "in deep sleep, which only a hardware reset ends";
    else if (chip->when_done && !takes_while_busy(chip, opcode))
        state = "BUSY was high";
    if (!state)
        return true;

    /* Shipping drivers send 0xFF or 0x71 with BUSY high, and 0x10 twice or during a power-off. */
    bool harmless = opcode == SSD_NOP || opcode == SSD_OLD_NOP || !command_find(chip, opcode) ||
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
    const sim_ssd_command *found = command_find(chip, opcode);
    if (opcode >= SSD_SECOND_CHIP && sim_ssd_has(chip, SSD_CASCADES)) {
        SSD_UNDOCUMENTED(chip, "command 0x%02X is for the second chip of a cascade: ignored",
                         opcode);
        return;
    }
    if (!found) {
        SSD_UNDOCUMENTED(chip, "the %s has no known command 0x%02X: ignored",
                         chip->model->twin.name, opcode);
        chip->base.answers_unasked = !sim_ssd_plays(chip, SIM_UNDEFINED_READ, "silence");
        return;
    }
    if (found->read && sim_ssd_has(chip, SSD_NO_SERIAL_READS)) {
        SSD_UNDOCUMENTED(chip, "command 0x%02X answers only on the parallel bus", opcode);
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
        *byte = sim_ssd_plays(chip, SIM_UNDEFINED_READ, "status") ? status_of(chip) : 0;
        return true;
    }
    if (!chip->command || !chip->command->read)
        return false;
    int answer = chip->command->read(chip);
    *byte =
        answer < 0 ? sim_over_read_byte(sim_ssd_answers(chip), status_of(chip)) : (uint8_t)answer;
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

    chip->base = (sim_controller){.ops = &ops, .twin = parts->twin, .otp = chip->otp};
    chip->row_bytes = sim_ssd_row_bytes(model);
    chip->ram_size = ram_size;
    chip->ram[0] = chip->memory;
    chip->ram[1] = chip->memory + ram_size;
    chip->pixel_rows = chip->memory + 2 * ram_size;
    chip->model = model;
    chip->parts = *parts;
    list_commands(chip);
    chip->cells = chip->otp + banks;
    chip->base.otp_size =
        banks + (sim_ssd_lists(chip, SSD_BURN_PASSWORD) ? SSD_CELLS : SSD_CELL_PASSWORD);
    chip->blank = sim_ssd_plays(chip, SIM_BLANK_CELLS, "inverted") ? 0xFF : 0;
    memset(chip->otp, chip->blank, banks);
    if (!parts->blank_otp)
        sim_ssd_program_factory(chip);
    sim_ssd_power_up(chip);
    return &chip->base;
}

const sim_family sim_solomon = {.create = create, .bond = sim_ssd_bond, .busy_level = true};
