/* The SSD1677, from its datasheet 1.0, with SDI and SDO joined. Analog times are GxEPD2's
 * measurements. */
#include <string.h>

#include "sim/solomon/solomon.h"

/* 0x33 is not in the datasheet. 0x46 and 0x47 fill the planes that the command table says; the flow
 * chart has them the other way round. Shipping drivers leave out the second byte of 0x1A. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1}, {0x04, 3, {0x41, 0xA8, 0x32}}, {0x08}, {0x09, 4}, {0x0A}, {0x0C, 5},
    {0x10, 1}, {0x11, 1, {0x03}}, {0x12}, {0x14, 1, {0}, 1}, {0x15, 1, {0x04}}, {0x18, 1, {0x48}},
    {0x1A, 2, {0x7F, 0xF0}, 1}, {0x1B}, {0x1C, 3}, {0x20}, {0x21, 1}, {0x22, 1, {0xFF}}, {0x24},
    {0x25}, {0x26}, {0x27}, {0x28}, {0x29, 1, {0x49}}, {0x2A}, {0x2B, 2}, {0x2C, 1}, {0x2D}, {0x2E},
    {0x2F, 0, {0x01}}, {0x30}, {0x31}, {0x32}, {0x33}, {0x34}, {0x35}, {0x36}, {0x37, 10},
    {0x38, 10}, {0x39, 1}, {0x3C, 1, {0xC0}}, {0x41, 1}, {0x44, 4}, {0x45, 4}, {0x46, 1}, {0x47, 1},
    {0x4D, 4}, {0x4E, 2}, {0x4F, 2}, {0x7F}, {0},
};
/* clang-format on */

#define WRITE_DITHERED 0x25
#define DITHERING 0x4D
#define WHITE 15

/* The datasheet has no pixel format; Waveshare's driver sends two pixels a byte. */
static void write_dithered(sim_ssd *chip, uint8_t byte)
{
    uint8_t *pixels = &chip->registers[WRITE_DITHERED][0], *carry = pixels + 1;

    if (!(chip->registers[DITHERING][0] & 0x80)) {
        SSD_VIOLATION(chip, "0x25 needs the dithering engine started (0x4D): its bytes were lost");
        return;
    }
    if (chip->count == 0) {
        SSD_UNDOCUMENTED(chip, "dithering (0x25) is taken to read two pixels a byte, with 15 for "
                               "white, and to carry its error along the row only");
        *carry = WHITE / 2;
    }
    for (int shift = 4; shift >= 0; shift -= 4) {
        unsigned sum = *carry + ((unsigned)byte >> shift & WHITE);
        *pixels = (uint8_t)((unsigned)*pixels << 1 | sum / WHITE);
        *carry = (uint8_t)(sum % WHITE);
    }
    if (chip->count % 4 == 3)
        sim_ssd_put_ram(chip, 0, *pixels);
}

/* Waveshare's drivers for 880 x 528 show two things that the datasheet does not say. They give the
 * last row as 0x2AF or 0x3FF, and they write the second plane without setting the counter again. */
#define LAST_ROW 679
#define AS_SET 2 /* where registers 4E and 4F keep their parameters while the counter moves */

static void limit_row(sim_ssd *chip, uint8_t opcode, size_t nth)
{
    if (sim_ssd_gate_number(chip, opcode, nth) <= LAST_ROW)
        return;
    SSD_UNDOCUMENTED(chip, "command 0x%02X names a row after the last: taken as the last", opcode);
    sim_ssd_set_gate_number(chip, opcode, nth, LAST_ROW);
}

static void limit_window(sim_ssd *chip)
{
    limit_row(chip, SSD_WINDOW_Y, 0);
    limit_row(chip, SSD_WINDOW_Y, 1);
}

static void load_counter(sim_ssd *chip, uint8_t opcode)
{
    memcpy(chip->registers[opcode], chip->registers[opcode] + AS_SET, 2);
    if (opcode == SSD_COUNTER_Y)
        limit_row(chip, opcode, 0);
}

static void set_counter(sim_ssd *chip, uint8_t byte)
{
    uint8_t opcode = chip->command->opcode;

    if (chip->count >= 2) {
        SSD_UNDOCUMENTED(chip, "command 0x%02X takes 2 parameter bytes: the rest were dropped",
                         opcode);
        return;
    }
    chip->registers[opcode][AS_SET + chip->count] = byte;
    memcpy(chip->registers[opcode], chip->registers[opcode] + AS_SET, 2);
    if (chip->count == 1)
        load_counter(chip, opcode);
}

static void restart_counter(sim_ssd *chip)
{
    unsigned x = sim_ssd_column(chip, SSD_COUNTER_X, 0);
    unsigned y = sim_ssd_gate_number(chip, SSD_COUNTER_Y, 0);

    load_counter(chip, SSD_COUNTER_X);
    load_counter(chip, SSD_COUNTER_Y);
    if (x != sim_ssd_column(chip, SSD_COUNTER_X, 0) ||
        y != sim_ssd_gate_number(chip, SSD_COUNTER_Y, 0))
        SSD_UNDOCUMENTED(chip,
                         "a RAM write is taken to start at the address that 0x4E and 0x4F last "
                         "set, not where the last one ended");
}

static const sim_ssd_command own_actions[] = {
    {0x24, .run = restart_counter, .write = sim_ssd_write_ram},
    {WRITE_DITHERED, .run = restart_counter, .write = write_dithered},
    {0x26, .run = restart_counter, .write = sim_ssd_write_ram},
    {SSD_WINDOW_Y, .run = limit_window},
    {SSD_COUNTER_X, .write = set_counter},
    {SSD_COUNTER_Y, .write = set_counter},
    {0},
};

/* The datasheet gives five bytes for the frame rate. They are taken to hold a code for each group,
 * with the even group in the high bits. */
#define RATES_AT 100

static sim_ssd_group read_group(const sim_ssd_model *model, const uint8_t *lut, size_t index)
{
    sim_ssd_group group = sim_ssd_five_byte_groups.read(model, lut, index);

    group.rate_code = (unsigned)lut[RATES_AT + index / 2] >> (index % 2 ? 0 : 4) & 0x0F;
    return group;
}

static void write_group(const sim_ssd_model *model, uint8_t *lut, size_t index,
                        const sim_ssd_group *group)
{
    sim_ssd_five_byte_groups.write(model, lut, index, group);
    memset(lut + RATES_AT, 0x22, 5); /* 50 Hz */
}

static const sim_ssd_lut_format format = {read_group, write_group, 255, 256};

/* The datasheet has no table. Fastwave's measurements give 25 Hz a step, up to code 8. */
static sim_ssd_meaning rate_hz(unsigned code)
{
    if (code >= 1 && code <= 8)
        return (sim_ssd_meaning){25.0 * code, true};
    return (sim_ssd_meaning){sim_ssd_usual_rate_hz(code).value, false};
}

const sim_ssd_model sim_ssd1677 = {
    .twin = {.id = EPD_CHIP_SSD1677,
             .name = "ssd1677",
             .family = &sim_solomon,
             .sources = 960,
             .gates = 680,
             .red = true,
             .usual_width = 800,
             .usual_height = 480,
             .otp_has_ping_pong = true,
             .vpp_v = 7.5,
             .write_hz = 20e6,
             .read_hz = 2.5e6,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_CRC_FORM) | SIM_BIT(SIM_INTERNAL_VPP) |
                         SIM_BIT(SIM_NO_RANGE) | SIM_BIT(SIM_OTP_LOAD) | SIM_BIT(SIM_LUT_READ) |
                         SIM_BIT(SIM_UNLISTED_LUT_READ) | SIM_BIT(SIM_MISSING_SENSOR) |
                         SIM_BIT(SIM_SLEEP_RAM)},
    .quirks = SSD_NO_RANGE_NO_DISPLAY | SSD_VSH1_ABOVE_VSH2 | SSD_VGH_CODE_0 | SSD_NO_LOW_VSH1 |
              SSD_ANALOG_RESTARTS | SSD_SLEEP_1_UNLISTED | SSD_NO_SPARE_VCOM | SSD_NO_UPWARD_SCAN,
    .commands = commands,
    .own_actions = own_actions,
    .x = {.bytes = 2, .bits = 10, .in_pixels = true},
    .y = {.bytes = 2, .bits = 10},
    .min_gates = 300,
    .format = &format,
    .groups = 10,
    .lut_size = 105,
    .setting_size = 112,
    .trailer = {{0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}},
    .rate_hz = rate_hz,
    .vgh = {0x07, 0x17},
    .vsh = {0x23, 0x4B},
    .vsl = {0x1A, 0x3A},
    .vcom = {.per_tenth = 4, .deepest_tenths = 40},
    .settings = 34,
    .ranges = 34,
    .ping_pong_byte = 5,
    .burn_assumption = "the SSD1677's burn sequence is not published: taken to be the SSD1675's, "
                       "with rows of 120 bytes",
    .analog_on_ms = 82,
    .analog_off_ms = 139,
    .settle_ms = 10,
    .min_vci_v = 2.2,
    .max_vci_v = 3.3,
    .factory = {.ranges = 12,
                .from_c = {-128, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 40},
                .vgh = 0x17,
                .rails = {0x41, 0x9E, 0x32},
                .red_has_partial = true,
                .hidden = {{SIM_HIDDEN_FAST, 90}, {SIM_HIDDEN_FAST, 106}}},
};
