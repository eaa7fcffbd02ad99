/* The SSD1673, from the IL3895's datasheet. Analog times and the overhead are from GxEPD2's
 * measurements. */
#include <math.h>

#include "sim/solomon/model.h"

/* Shipping drivers leave out the second byte of 0x1A. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 2}, {0x03, 2, {0x10, 0x0A}}, {0x04, 1, {0x19}}, {0x0F, 1}, {0x10, 1}, {0x11, 1, {0x03}},
    {0x12}, {0x1A, 2, {0x7F, 0xF0}, 1}, {0x20}, {0x21, 1, {0x01}}, {0x22, 1, {0xFF}}, {0x23},
    {0x24}, {0x28}, {0x29, 1, {0x49}}, {0x2A}, {0x2C, 1}, {0x2F, 0, {0x01}}, {0x30}, {0x32}, {0x33},
    {0x36}, {0x37, 1}, {0x3A, 1, {0x06}}, {0x3B, 1, {0x0B}}, {0x3C, 1}, {0x44, 2}, {0x45, 2},
    {0x4E, 1}, {0x4F, 1}, {0},
};
/* clang-format on */

/* A group has two phases. Each has a byte of levels, and a byte with its frames and three bits of
 * the repeat count. */
#define TIMING_AT 16

static sim_ssd_group read_group(const sim_ssd_model *model, const uint8_t *lut, size_t index)
{
    const uint8_t *timing = lut + TIMING_AT + 2 * index;
    sim_ssd_group group = {.pair_runs = {1, 1},
                           .runs = 1U + (timing[0] >> 5) + 8U * (timing[1] >> 5)};

    (void)model;
    for (size_t phase = 0; phase < 2; phase++) {
        group.frames[phase] = timing[phase] & 0x1FU;
        for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
            group.levels[row][phase] = (unsigned)lut[2 * index + phase] >> 2 * row & 3;
    }
    return group;
}

static void write_group(const sim_ssd_model *model, uint8_t *lut, size_t index,
                        const sim_ssd_group *group)
{
    (void)model;
    for (size_t phase = 0; phase < 2; phase++) {
        for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
            lut[2 * index + phase] |= (uint8_t)(group->levels[row][phase] << 2 * row);
        lut[TIMING_AT + 2 * index + phase] =
            (uint8_t)(group->frames[phase] | ((group->runs - 1) >> 3 * phase & 7) << 5);
    }
}

static const sim_ssd_lut_format format = {read_group, write_group, 31, 64};

/* Through the datasheet's 78 us at B and the 58.2 us that GxEPD2's times give at 8. */
static sim_ssd_meaning line_us(unsigned code)
{
    code &= 0x0F;
    return (sim_ssd_meaning){78 * pow(78 / 58.2, (code - 11.0) / 3), code == 0xB};
}

const sim_ssd_model sim_ssd1673 = {
    .twin = {.id = EPD_CHIP_SSD1673,
             .name = "ssd1673",
             .family = &sim_solomon,
             .sources = 150,
             .gates = 250,
             .usual_width = 122,
             .usual_height = 250,
             .vpp_v = 7.5,
             .write_hz = 4e6,
             .read_hz = 4e6, /* its datasheet has one limit for both */
             .answers_on_tout = true,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_BREAK_LOOP) | SIM_BIT(SIM_BANK_SELECT) |
                         SIM_BIT(SIM_BARE_LOAD) | SIM_BIT(SIM_UNLISTED_LUT_READ)},
    /* Its drivers send the SSD1608's four bytes of 0x45, and then address each row. */
    .quirks = SSD_LOOSE_WINDOW | SSD_INITIAL_DISPLAY | SSD_COPIES_OLD_RAM | SSD_ONE_SOURCE_RAIL |
              SSD_ONE_SLEEP_MODE | SSD_NO_BUSY_FLAG | SSD_NO_SENSOR_STAGE | SSD_NO_SENSE_MODE |
              SSD_SENSE_NEEDS_VPP_OFF,
    .commands = commands,
    .x = {.bytes = 1, .bits = 5},
    .y = {.bytes = 1, .bits = 8},
    .format = &format,
    .groups = 5,
    .lut_size = 29,
    .setting_size = 32,
    .trailer = {{0x3A, 0}, {0x04, 0}, {0x3B, 0}},
    .line_us = line_us,
    .vgh = {0x10, 0x10},
    .vgl = 0x0A,
    .vsh = {0x19, 0x19},
    .one_rail_mask = 0x1F,
    .vcom = {.at_0_v = 5, .per_tenth = 5, .deepest_tenths = 30},
    .settings = 7,
    .ranges = 6,
    .spare_bank_at = 256,
    .analog_on_ms = 73,
    .analog_off_ms = 136,
    .overhead_ms = 11,
    .min_vci_v = 2.4,
    .factory = {.ranges = 7,
                .from_c = {-128, -15, -5, 5, 15, 22, 35},
                .rails = {0x19},
                .widest_line = 0xB},
};
