/* The SSD1683, from its datasheet 1.0, as a single chip. The analog times and the slow frames are
 * Fastwave's measurements. */
#include "base/common.h"
#include "sim/solomon/solomon.h"

/* 0x33 is not in the datasheet. 0x27 moves the address counter, as the command table says; section
 * 8 denies it. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1}, {0x04, 3, {0x41, 0xA8, 0x32}}, {0x08}, {0x09, 4}, {0x0A},
    {0x0C, 4, {0x8B, 0x9C, 0x96, 0x0F}}, {0x10, 1}, {0x11, 1, {0x03}}, {0x12}, {0x14, 1, {0}, 1},
    {0x15, 1, {0x04}}, {0x16, 1}, {0x17, 1}, {0x18, 1, {0x48}}, {0x1A, 1, {0x7F}}, {0x1B},
    {0x1C, 3}, {0x20}, {0x21, 2}, {0x22, 1, {0xFF}}, {0x24}, {0x26}, {0x27}, {0x28},
    {0x29, 1, {0x49}}, {0x2A}, {0x2C, 1}, {0x2D}, {0x2E}, {0x2F, 0, {0x01}}, {0x30}, {0x31}, {0x32},
    {0x33}, {0x34}, {0x35}, {0x36}, {0x37, 10}, {0x38, 10}, {0x39, 1}, {0x3C, 1, {0xC0}}, {0x3F, 1},
    {0x41, 3, {0x00, 0x08, 0x16}}, {0x44, 2}, {0x45, 4}, {0x46, 1}, {0x47, 1}, {0x4E, 1}, {0x4F, 2},
    {0x7F}, {0},
};
/* clang-format on */

#define AUTOMATIC_BURN 0x17
#define CRC_BY_COUNT 0x10 /* in register 41 */

static void burn_named_area(sim_ssd *chip)
{
    chip->stages = 0x03; /* analog and clock off, once the burn ends */
    chip->commands[chip->registers[AUTOMATIC_BURN][0]].run(chip);
}

static void burn_automatically(sim_ssd *chip)
{
    unsigned area = chip->registers[AUTOMATIC_BURN][0];

    if (area != 0x08 && area != 0x16 && area != 0x2A && area != 0x30 && area != 0x36) {
        SSD_UNDOCUMENTED(chip, "0x17 has no area 0x%02X: taken to burn nothing", area);
    } else if ((chip->registers[SSD_PROGRAM_MODE][0] & SSD_INTERNAL_VPP) != SSD_INTERNAL_VPP) {
        SSD_VIOLATION(chip, "0x17 burns nothing without the internal VPP (0x39 = 0x03)");
    } else {
        chip->clock_on = chip->analog_on = true;
        sim_ssd_busy(chip, chip->model->analog_on_ms, burn_named_area);
    }
}

static void crc(sim_ssd *chip)
{
    const uint8_t *option = chip->registers[SSD_READ_OPTION];
    unsigned left = sim_ssd_column(chip, SSD_WINDOW_X, 0);
    unsigned right = sim_ssd_column(chip, SSD_WINDOW_X, 1);
    unsigned top = sim_ssd_gate_number(chip, SSD_WINDOW_Y, 0);
    unsigned bottom = sim_ssd_gate_number(chip, SSD_WINDOW_Y, 1);

    SSD_UNDOCUMENTED(chip,
                     "the CRC (0x34) is not specified: taken as a CRC-16 of the window, or of "
                     "the first bytes, of the RAM plane that 0x41 selects");
    if (option[0] & CRC_BY_COUNT)
        sim_ssd_crc_of(chip, (const unsigned[]){0, 49}, (const unsigned[]){0, 299},
                       option[1] | (size_t)option[2] << 8);
    else
        sim_ssd_crc_of(chip, (const unsigned[]){EPD_MIN(left, right), EPD_MAX(left, right)},
                       (const unsigned[]){EPD_MIN(top, bottom), EPD_MAX(top, bottom)}, SIZE_MAX);
}

static const sim_ssd_command own_actions[] = {
    {AUTOMATIC_BURN, .run = burn_automatically}, {0x34, .run = crc}, {0}};

/* A table's groups each have RP, four phases of a level and a frame count, SRAB and SRCD. */
#define GROUP_SIZE 7
#define RATE_AT 224
#define ALL_GATES_AT 225

/* For three colours, and for black and white. The datasheet has no colour for a pixel that is set
 * in both planes, but shipping drivers send red that way. */
static const struct {
    size_t groups;
    size_t table_of_row[SSD_VCOM_ROW + 1];
} layouts[] = {{8, {3, 2, 1, 1, 0}}, {6, {4, 3, 2, 1, 0}}};

static size_t group_at(bool mode_2, size_t row, size_t index)
{
    return GROUP_SIZE * (layouts[mode_2].table_of_row[row] * layouts[mode_2].groups + index);
}

static sim_ssd_group read_row(const uint8_t *lut, bool mode_2, size_t row, size_t index)
{
    if (index >= layouts[mode_2].groups)
        return (sim_ssd_group){0};
    const uint8_t *bytes = lut + group_at(mode_2, row, index);
    sim_ssd_group group = {.pair_runs = {bytes[5], bytes[6]},
                           .runs = bytes[0],
                           .rate_code = lut[RATE_AT] & 0x0FU,
                           .all_gates_on = lut[ALL_GATES_AT + index / 4] >> 2 * (index % 4) & 3};

    for (size_t phase = 0; phase < SSD_PHASES; phase++) {
        group.levels[row][phase] = bytes[1 + phase] >> 6;
        group.frames[phase] = bytes[1 + phase] & 0x3FU;
    }
    return group;
}

static void write_rows(uint8_t *lut, bool mode_2, size_t index, const sim_ssd_group *group)
{
    for (size_t row = 0; row <= SSD_VCOM_ROW; row++) {
        uint8_t *bytes = lut + group_at(mode_2, row, index);
        /* Row 2 fills the red table. On black and white glass that is black, which is why
         * shipping drivers bypass RAM 0x26. */
        if (!mode_2 && row == 3)
            continue;
        bytes[0] = (uint8_t)group->runs;
        for (size_t phase = 0; phase < 2; phase++)
            bytes[1 + phase] = (uint8_t)(group->levels[row][phase] << 6 | group->frames[phase]);
        bytes[5] = bytes[6] = 1;
    }
    lut[RATE_AT] = 2; /* 50 Hz */
}

static const sim_ssd_lut_format format = {
    .max_frames = 63, .max_runs = 255, .read_row = read_row, .write_rows = write_rows};

const sim_ssd_model sim_ssd1683 = {
    .twin = {.id = EPD_CHIP_SSD1683,
             .name = "ssd1683",
             .family = &sim_solomon,
             .sources = 400,
             .gates = 300,
             .red = true,
             .usual_width = 400,
             .usual_height = 300,
             .otp_has_ping_pong = true,
             .vpp_v = 7.5,
             .write_hz = 20e6,
             .read_hz = 2.5e6,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_CRC_FORM) | SIM_BIT(SIM_INTERNAL_VPP) |
                         SIM_BIT(SIM_NO_RANGE) | SIM_BIT(SIM_OTP_LOAD) | SIM_BIT(SIM_LUT_READ) |
                         SIM_BIT(SIM_UNLISTED_LUT_READ) | SIM_BIT(SIM_MISSING_SENSOR)},
    .quirks = SSD_NO_RANGE_NO_DISPLAY | SSD_VSH1_ABOVE_VSH2 | SSD_VGH_CODE_0 | SSD_NO_LOW_VSH1 |
              SSD_WHOLE_DEGREES | SSD_CASCADES,
    .commands = commands,
    .own_actions = own_actions,
    .x = {.bytes = 1, .bits = 6},
    .y = {.bytes = 2, .bits = 9},
    .format = &format,
    .groups = 8,
    .lut_size = 227,
    .setting_size = 233,
    .trailer = {{0x3F, 0}, {0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}},
    .rate_hz = sim_ssd_usual_rate_hz,
    .vgh = {0x03, 0x17},
    .vsh = {0x21, 0x4B},
    .vsl = {0x0A, 0x3A},
    .last_low_vsh = 0xCC,
    .vcom = {.per_tenth = 4, .deepest_tenths = 30},
    .settings = 24,
    .ranges = 24,
    .ping_pong_byte = 5,
    .burn_assumption = "the SSD1683's burn sequence is not published: taken to be the SSD1675's, "
                       "with rows of 50 bytes",
    .analog_on_ms = 94,
    .analog_off_ms = 32, /* GxEPD2 gives 140 and 268, which do not fit its whole refresh */
    .settle_ms = 10,
    .slow_pct = 1.4,
    .discharge.frames = 2,
    .min_vci_v = 2.3,
    .factory = {.ranges = 10,
                .from_c = {-128, -15, -5, 0, 5, 10, 15, 20, 30, 40},
                .vgh = 0x17,
                .rails = {0x41, 0x9E, 0x32},
                .red_has_partial = true,
                .hidden = {{SIM_HIDDEN_FAST, 90}, {SIM_HIDDEN_FAST, 100}, {SIM_HIDDEN_FAST, 110}}},
};
