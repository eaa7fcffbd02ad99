/* An UltraChip controller at its pins: commands, time, BUSY, and which bytes it hears and sends. */
#include <stdlib.h>
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

static void partial_in(sim_uc *chip)
{
    chip->partial = true;
}

static void partial_out(sim_uc *chip)
{
    chip->partial = false;
}

static void note_vcom(sim_uc *chip)
{
    chip->vcom_written = true;
}

/* The film has no border. */
static void drop_border_table(sim_uc *chip, uint8_t byte)
{
    (void)chip;
    (void)byte;
}

/* A command with no function only sets registers. Those for the border, gate timing and power
 * saving (VBD, CDI, EVS, TCON, PWS) change nothing that the film can see. */
static const sim_uc_command actions[256] = {
    [UC_PSR] = {"PSR", .run = sim_uc_panel_setting},
    [UC_PWR] = {"PWR"},
    [UC_POF] = {"POF", .run = sim_uc_power_off},
    [UC_PFS] = {"PFS"},
    [UC_PON] = {"PON", .run = sim_uc_power_on},
    [UC_PMES] = {"PMES", .run = sim_uc_power_bandgap},
    [UC_BTST] = {"BTST"},
    [UC_DSLP] = {"DSLP", .run = sim_uc_deep_sleep},
    [UC_DTM1] = {"DTM1", .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    [UC_DSP] = {"DSP", .run = sim_uc_data_stop},
    [UC_DRF] = {"DRF", .run = sim_uc_refresh},
    [UC_DTM2] = {"DTM2", .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    [UC_DUSPI] = {"DUSPI"},
    [UC_AUTO] = {"AUTO", .run = sim_uc_auto_sequence},
    [UC_LUTC] = {"LUTC", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTWW] = {"LUTWW", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTR] = {"LUTBW/LUTR", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTW] = {"LUTWB/LUTW", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTB] = {"LUTBB/LUTB", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTBD] = {"LUTBD", .stream = drop_border_table},
    [UC_LUTOPT] = {"LUTOPT"},
    [UC_KWOPT] = {"KWOPT"},
    [UC_PLL] = {"PLL"},
    [UC_TSC] = {"TSC", .run = sim_uc_read_temperature},
    [UC_TSE] = {"TSE"},
    [UC_TSW] = {"TSW", .run = sim_uc_lm75_write},
    [UC_TSR] = {"TSR", .run = sim_uc_lm75_read},
    [UC_PBC] = {"PBC", .run = sim_uc_check_glass},
    [UC_CDI] = {"CDI"},
    [UC_LPD] = {"LPD", .run = sim_uc_check_supply},
    [UC_EVS] = {"EVS"},
    [UC_TCON] = {"TCON"},
    [UC_TRES] = {"TRES", .run = sim_uc_ram_check_resolution},
    [UC_GSST] = {"GSST"},
    [UC_REV] = {"REV", .run = sim_uc_read_revision},
    [UC_FLG] = {"FLG", .run = sim_uc_read_flags},
    [UC_CRC] = {"CRC", .run = sim_uc_read_crc},
    [UC_AMV] = {"AMV", .run = sim_uc_measure_vcom},
    [UC_VV] = {"VV", .run = sim_uc_read_vcom},
    [UC_VDCS] = {"VDCS", .run = note_vcom},
    [UC_PTL] = {"PTL", .run = sim_uc_ram_check_window},
    [UC_PTIN] = {"PTIN", .run = partial_in},
    [UC_PTOUT] = {"PTOUT", .run = partial_out},
    [UC_PGM] = {"PGM", .run = sim_uc_burn_enable},
    [UC_APG] = {"APG", .run = sim_uc_burn_start},
    [UC_ROTP] = {"ROTP", .run = sim_uc_otp_read},
    [UC_CCSET] = {"CCSET"},
    [UC_PWS] = {"PWS"},
    [UC_LVSEL] = {"LVSEL"},
    [UC_TSSET] = {"TSSET"},
    [UC_TSBDRY] = {"TSBDRY"},
};

static void list_commands(sim_uc *chip)
{
    for (size_t i = 0; i < chip->model->command_count; i++) {
        const sim_uc_listing *row = &chip->model->commands[i];
        sim_uc_command *command = &chip->commands[row->opcode];
        *command = actions[row->opcode];
        command->name = row->name ? row->name : command->name;
        command->opcode = row->opcode;
        command->needed = (unsigned)row->size - row->optional;
        command->kept = row->size;
    }
}

const sim_uc_command *sim_uc_command_find(const sim_uc *chip, uint8_t opcode)
{
    return chip->commands[opcode].name ? &chip->commands[opcode] : NULL;
}

/* The noise in unwritten RAM is the same on all controllers up to this size. */
#define LEAST_SOURCES 160U
#define LEAST_GATES 296U

#define DUAL_SPI 0x10
#define START_UP_TIME UC_MS
#define FLAGS_AFTER_REFRESH (200 * UC_US)

void sim_uc_go_busy(sim_uc *chip, uint8_t opcode, int64_t duration, sim_uc_action *when_done)
{
    chip->busy = chip->was_busy = true;
    chip->busy_with = opcode;
    chip->busy_since = chip->now;
    chip->busy_until = chip->now + duration;
    chip->when_done = when_done;
}

void sim_uc_reply_with(sim_uc *chip, const uint8_t *bytes, size_t size, int64_t delay)
{
    chip->reply = (sim_uc_reply){.active = true, .size = size, .ready_at = chip->now + delay};
    memcpy(chip->reply.bytes, bytes, size);
}

static void advance(sim_controller *base, int64_t now)
{
    sim_uc *chip = (sim_uc *)base;

    if (chip->busy && chip->busy_with == UC_DRF && !sim_uc_high_voltage(chip))
        sim_uc_stop_drive(chip);
    sim_uc_burn_advance(chip, now);
    while (chip->busy && chip->busy_until <= now) {
        chip->now = chip->busy_until;
        chip->busy = false;
        if (chip->when_done)
            chip->when_done(chip);
    }
    chip->now = now;
}

/* A register keeps the bytes that are not sent. That does harm where it splits the numbers that
 * place the picture, or leaves out a code that the command needs to act. */
static bool needs_more(const sim_uc_command *command, size_t count)
{
    uint8_t opcode = command->opcode;

    if (opcode == UC_TRES)
        return count > 0;
    if (opcode == UC_PTL) /* its last byte is the scan flag */
        return count > 0 && count + 1 < command->needed;
    return opcode == UC_DSLP || opcode == UC_AUTO || opcode == UC_PGM;
}

static void end_command(sim_uc *chip)
{
    const sim_uc_command *last = chip->command;

    if (last && chip->position < last->needed)
        sim_record_add(chip->parts.record,
                       needs_more(last, chip->position) ? SIM_VIOLATION : SIM_UNDOCUMENTED,
                       "%s (0x%02X) got %zu of its %u parameter bytes", last->name, last->opcode,
                       chip->position, last->needed);
    if (last && last->end)
        last->end(chip);
    chip->command = NULL;
    chip->position = 0;
    chip->reply.active = chip->base.answers_unasked = false;
}

static void set_reset_pin(sim_controller *base, bool high)
{
    sim_uc *chip = (sim_uc *)base;

    if (high != chip->in_reset)
        return;
    end_command(chip);
    if (chip->busy && chip->busy_with == UC_APG)
        UC_VIOLATION(chip, "a reset cut the OTP burn short");
    if (high && chip->now - chip->reset_edge_at < chip->model->shortest_reset_us * UC_US)
        UC_VIOLATION(chip, "reset was low for less than %d us", chip->model->shortest_reset_us);
    sim_uc_hard_reset(chip);
    chip->in_reset = !high;
    chip->reset_edge_at = chip->now;
}

static bool is_status_read(uint8_t opcode)
{
    return opcode == UC_REV || opcode == UC_FLG || opcode == UC_VV;
}

/* Why the controller cannot hear this command, or NULL. */
static const char *why_not_heard(const sim_uc *chip, uint8_t opcode)
{
    if (chip->in_reset)
        return "while reset was held low";
    if (chip->asleep)
        return "in deep sleep, which only a hardware reset ends";
    if (chip->now - chip->reset_edge_at < START_UP_TIME)
        return "in the first millisecond after reset";
    if (chip->registers[UC_DUSPI][0] & DUAL_SPI)
        return "on one data line, after DUSPI (0x15) had asked for two";
    if (!chip->busy)
        return NULL;
    if (!is_status_read(opcode) || chip->busy_with == UC_PSR)
        return "while BUSY was low";
    if (opcode == UC_FLG && chip->busy_with == UC_DRF && sim_uc_has(chip, UC_LATE_FLAGS) &&
        chip->now - chip->busy_since < FLAGS_AFTER_REFRESH)
        return "in the first 200 us of a refresh";
    return NULL;
}

/* Shipping drivers poll the status during BUSY, ask twice for one refresh, and do not wait for a
 * power-off before they sleep or reset. A setting that is lost then does harm only if a refresh
 * follows. */
static void lose_command(sim_uc *chip, uint8_t opcode, const char *reason)
{
    bool harmless = !sim_uc_command_find(chip, opcode);

    if (chip->asleep) {
        harmless |= opcode == UC_POF || opcode == UC_DSLP;
    } else if (chip->busy &&
               (is_status_read(opcode) || (opcode == UC_DRF && chip->busy_with == UC_DRF))) {
        harmless = true;
    } else if (chip->busy && chip->busy_with == UC_POF && !harmless) {
        harmless = opcode != UC_DRF && opcode != UC_AUTO && opcode != UC_PGM && opcode != UC_APG;
        chip->lost_in_power_off |= opcode != UC_POF && opcode != UC_DSLP;
    }
    sim_record_add(chip->parts.record, harmless ? SIM_UNDOCUMENTED : SIM_VIOLATION,
                   "command 0x%02X was lost: it came %s", opcode, reason);
}

static void command(sim_controller *base, uint8_t opcode)
{
    sim_uc *chip = (sim_uc *)base;

    end_command(chip);
    const char *reason = why_not_heard(chip, opcode);
    if (reason) {
        lose_command(chip, opcode, reason);
        return;
    }
    if (chip->programmer.vpp_present && opcode != UC_APG && !is_status_read(opcode))
        UC_VIOLATION(chip, "command 0x%02X came with VPP on, which is for the burn alone", opcode);

    chip->command = sim_uc_command_find(chip, opcode);
    chip->base.answers_unasked =
        !chip->command && !sim_uc_plays(chip, SIM_UNDEFINED_READ, "silence");
    if (!chip->command)
        UC_UNDOCUMENTED(chip, "the %s's datasheet has no command 0x%02X: ignored",
                        chip->model->twin.name, opcode);
    else if (chip->command->needed == 0 && chip->command->run)
        chip->command->run(chip);
}

static void data(sim_controller *base, uint8_t byte)
{
    sim_uc *chip = (sim_uc *)base;
    const sim_uc_command *current = chip->command;

    if (!current)
        return;
    if (current->stream)
        current->stream(chip, byte);
    else if (chip->position < current->kept)
        chip->registers[current->opcode][chip->position] = byte;
    else
        UC_UNDOCUMENTED(chip, "%s (0x%02X) got more bytes than it takes: dropped", current->name,
                        current->opcode);
    if (++chip->position == current->needed && current->run)
        current->run(chip);
}

static bool peek(sim_controller *base, uint8_t *byte)
{
    sim_uc *chip = (sim_uc *)base;
    sim_uc_reply *reply = &chip->reply;

    if (base->answers_unasked) {
        *byte = sim_uc_plays(chip, SIM_UNDEFINED_READ, "status") ? sim_uc_flags(chip) : 0;
        return true;
    }
    if (!reply->active)
        return false;
    reply->early = chip->now < reply->ready_at;
    if (chip->position >= reply->size)
        *byte = sim_over_read_byte(sim_uc_answers(chip), sim_uc_flags(chip));
    else if (chip->command->opcode == UC_ROTP)
        *byte = sim_uc_otp_byte(chip, chip->position);
    else
        *byte = reply->early ? 0 : reply->bytes[chip->position];
    return true;
}

static void consume(sim_controller *base)
{
    sim_uc *chip = (sim_uc *)base;

    if (!chip->reply.active)
        return;
    if (chip->reply.early)
        UC_VIOLATION(chip, "%s (0x%02X) was read before its result was ready", chip->command->name,
                     chip->command->opcode);
    if (chip->position++ == chip->reply.size)
        UC_UNDOCUMENTED(chip, "%s (0x%02X) was read past its last byte", chip->command->name,
                        chip->command->opcode);
}

static bool busy_pin(const sim_controller *base)
{
    return !((const sim_uc *)base)->busy;
}

static int64_t next_change(const sim_controller *base)
{
    const sim_uc *chip = (const sim_uc *)base;

    return chip->busy ? chip->busy_until : INT64_MAX;
}

static bool high_voltage(const sim_controller *base)
{
    return sim_uc_high_voltage((const sim_uc *)base);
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
    const sim_uc_model *model = (const sim_uc_model *)parts->twin;
    size_t row_bytes = EPD_MAX(model->twin.sources, LEAST_SOURCES) / 8;
    size_t lines = EPD_MAX(model->twin.gates, LEAST_GATES);
    size_t pixels = (size_t)parts->glass->film.width * parts->glass->film.height;
    sim_uc *chip = epd_alloc(1, sizeof *chip + 2 * row_bytes * lines + pixels, err);
    if (!chip)
        return NULL;

    chip->base = (sim_controller){
        .ops = &ops, .twin = parts->twin, .otp = chip->otp, .otp_size = model->otp.size};
    chip->row_bytes = row_bytes;
    chip->lines = lines;
    chip->planes[0].bits = chip->memory;
    chip->planes[1].bits = chip->memory + row_bytes * lines;
    chip->pixel_rows = chip->memory + 2 * row_bytes * lines;
    chip->model = model;
    chip->parts = *parts;
    list_commands(chip);
    chip->reset_edge_at = -START_UP_TIME;
    /* An LM75 wakes with its limits at 75 and 80 C. */
    chip->lm75 = (sim_uc_lm75){.registers = {[2] = {75}, [3] = {80}}};
    chip->blank = sim_uc_plays(chip, SIM_BLANK_CELLS, "inverted") ? 0 : 0xFF;
    memset(chip->otp, chip->blank, sizeof chip->otp);
    sim_uc_factory_trim(chip);
    if (!parts->blank_otp) {
        sim_uc_hard_reset(chip);
        sim_uc_factory_program(chip);
    }
    sim_uc_ram_lose(chip);
    sim_uc_hard_reset(chip);
    return &chip->base;
}

const sim_family sim_ultrachip = {.create = create, .busy_level = false};
