/* Every opcode, and the answers that are plain registers. */
#include "sim/solomon/solomon.h"

#define CLOCK SSD_NEEDS_CLOCK
#define ANALOG (SSD_NEEDS_CLOCK | SSD_NEEDS_ANALOG)

static int answer(const sim_ssd *chip, const uint8_t *bytes, size_t size)
{
    return chip->count < size ? bytes[chip->count] : -1;
}

static int read_initial_code(const sim_ssd *chip)
{
    return answer(chip, chip->registers[SSD_INITIAL_CODE], 4);
}

static int read_temperature(const sim_ssd *chip)
{
    const uint8_t *held = chip->registers[SSD_TEMPERATURE];

    return answer(chip, (const uint8_t[]){held[0], held[1] & 0xF0}, 2);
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
    return answer(chip, chip->cells + SSD_CELL_USER_ID, 10);
}

uint8_t sim_ssd_status(const sim_ssd *chip)
{
    uint8_t status = chip->registers[SSD_STATUS][0];

    if (chip->when_done && !sim_ssd_has(chip, SSD_NO_BUSY_FLAG))
        status |= 0x04;
    return status;
}

static int read_status(const sim_ssd *chip)
{
    return chip->count == 0 ? sim_ssd_status(chip) : -1;
}

static int read_crc(const sim_ssd *chip)
{
    return answer(chip, chip->registers[SSD_CRC], 2);
}

static void note_initial_code(sim_ssd *chip)
{
    SSD_UNDOCUMENTED(chip, "the initial code (0x09) is kept, but its meaning is not published");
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
    [0x1B] = {.read = read_temperature},
    [0x1C] = {.needs = CLOCK, .run = sim_ssd_command_sensor},
    [0x20] = {.run = sim_ssd_activate},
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

void sim_ssd_list_commands(sim_ssd *chip)
{
    for (const sim_ssd_listing *row = chip->model->commands; row->opcode; row++) {
        sim_ssd_command *command = &chip->commands[row->opcode];
        *command = actions[row->opcode];
        command->opcode = row->opcode;
        command->least = (uint8_t)(row->size - row->optional);
        command->most = row->size;
    }
}

const sim_ssd_command *sim_ssd_command_find(const sim_ssd *chip, uint8_t opcode)
{
    bool reads_lut = sim_twin_has_unknown(&chip->model->twin, SIM_UNLISTED_LUT_READ)
                         ? sim_ssd_plays(chip, SIM_UNLISTED_LUT_READ, "present")
                         : !sim_ssd_plays(chip, SIM_LUT_READ, "absent");

    if (opcode >= SSD_OPCODES || !sim_ssd_lists(chip, opcode) ||
        (opcode == SSD_READ_LUT && !reads_lut))
        return NULL;
    return &chip->commands[opcode];
}
