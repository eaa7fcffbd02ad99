/* Every opcode, and the answers that are plain registers. */
#include "base/common.h"
#include "sim/solomon/solomon.h"

#define OLD SIM_SSD1673
#define LATE (SIM_SSD1675B | SIM_SSD1680)
#define SSD1675S (SIM_SSD1675 | SIM_SSD1675B)
#define NEW (SIM_SSD1675 | LATE)
#define ALL (OLD | NEW)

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
    return index < chip->model->option_bytes ? chip->registers[SSD_OPTIONS][index] : -1;
}

static int read_user_id(const sim_ssd *chip)
{
    return answer(chip, chip->cells + SSD_CELL_USER_ID, 10);
}

uint8_t sim_ssd_status(const sim_ssd *chip)
{
    uint8_t status = chip->registers[SSD_STATUS][0];

    if (chip->when_done && !sim_ssd_is(chip, SIM_SSD1673))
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

/* The border (3C) and the VCOM glitch filter (2B) act outside the pixels, so they are only kept.
 * Shipping drivers leave out the second bytes of 1A and of the SSD1680's 21. */
static const sim_ssd_command commands[] = {
    {0x01, OLD, 2, 2},
    {0x01, NEW, 3, 3},
    {0x03, OLD, 2, 2},
    {0x03, NEW, 1, 1},
    {0x04, OLD, 1, 1},
    {0x04, NEW, 3, 3},
    {0x08, LATE, .needs = CLOCK, .run = sim_ssd_burn_initial_code},
    {0x09, LATE, 4, 4, .run = note_initial_code},
    {0x0A, LATE, .read = read_initial_code},
    {0x0C, NEW, 4, 4},
    {0x0F, OLD, 1, 1},
    {0x0F, NEW, 2, 2},
    {0x10, ALL, 1, 1, .run = sim_ssd_sleep},
    {0x11, ALL, 1, 1},
    {0x12, ALL, .run = sim_ssd_soft_reset},
    {0x14, SIM_SSD1675, .needs = ANALOG, .run = sim_ssd_detect_hv},
    {0x14, LATE, 0, 1, .needs = ANALOG, .run = sim_ssd_detect_hv},
    {0x15, NEW, 1, 1, .needs = ANALOG, .run = sim_ssd_detect_vci},
    {0x18, NEW, 1, 1},
    {0x1A, ALL, 1, 2},
    {0x1B, NEW, .read = read_temperature},
    {0x1C, NEW, 3, 3, .needs = CLOCK, .run = sim_ssd_command_sensor},
    {0x20, ALL, .run = sim_ssd_activate},
    {0x21, OLD | SSD1675S, 1, 1},
    {0x21, SIM_SSD1680, 1, 2},
    {0x22, ALL, 1, 1},
    {0x23, OLD, .needs = CLOCK, .run = sim_ssd_detect_break},
    {0x24, ALL, .write = sim_ssd_write_ram},
    {0x26, NEW, .write = sim_ssd_write_ram},
    {0x27, NEW, .read = sim_ssd_read_ram, .after_read = sim_ssd_after_ram_read},
    {0x28, ALL, .needs = ANALOG, .run = sim_ssd_sense_vcom},
    {0x29, ALL, 1, 1},
    {0x2A, ALL, .needs = CLOCK, .run = sim_ssd_burn_vcom},
    {0x2B, NEW, 2, 2},
    {0x2C, ALL, 1, 1},
    {0x2D, NEW, .read = read_options},
    {0x2E, NEW, .read = read_user_id},
    {0x2F, ALL, .read = read_status},
    {0x30, ALL, .needs = CLOCK, .run = sim_ssd_burn_image},
    {0x31, NEW, .needs = CLOCK, .run = sim_ssd_load_image},
    {0x32, ALL, .write = sim_ssd_write_lut},
    {0x33, ALL, .read = sim_ssd_read_lut},
    {0x34, LATE, .run = sim_ssd_crc},
    {0x35, LATE, .read = read_crc},
    {0x36, ALL, .needs = CLOCK, .run = sim_ssd_burn_options},
    {0x37, OLD, 1, 1},
    {0x37, SIM_SSD1675, 7, 7},
    {0x37, LATE, 10, 10},
    {0x38, NEW, 10, 10},
    {0x39, NEW, 1, 1},
    {0x3A, OLD | SSD1675S, 1, 1},
    {0x3B, OLD | SSD1675S, 1, 1},
    {0x3C, ALL, 1, 1},
    {0x3F, SIM_SSD1680, 1, 1},
    {0x41, NEW, 1, 1},
    {0x44, ALL, 2, 2},
    {0x45, OLD, 2, 2},
    {0x45, NEW, 4, 4},
    {0x46, NEW, 1, 1, .run = sim_ssd_fill_ram},
    {0x47, NEW, 1, 1, .run = sim_ssd_fill_ram},
    {0x4E, ALL, 1, 1},
    {0x4F, OLD, 1, 1},
    {0x4F, NEW, 2, 2},
    {0x74, SSD1675S, 1, 1},
    {0x7E, SSD1675S, 1, 1},
    {0x7F, NEW},
};

const sim_ssd_command *sim_ssd_command_find(const sim_ssd *chip, uint8_t opcode)
{
    bool reads_lut = sim_ssd_is(chip, OLD) ? sim_ssd_plays(chip, SIM_UNLISTED_LUT_READ, "present")
                                           : !sim_ssd_plays(chip, SIM_LUT_READ, "absent");

    if (opcode == 0x33 && !reads_lut)
        return NULL;
    for (size_t i = 0; i < EPD_COUNT(commands); i++)
        if (commands[i].opcode == opcode && sim_ssd_is(chip, commands[i].chips))
            return &commands[i];
    return NULL;
}
