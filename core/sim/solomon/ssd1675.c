/* The SSD1675, from the IL3897's datasheet. Analog times and the overhead are from GxEPD2's
 * measurements. */
#include "sim/solomon/model.h"

/* Shipping drivers leave out the second byte of 0x1A. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1, {0x19}}, {0x04, 3, {0x41, 0xA8, 0x32}},
    {0x0C, 4, {0x8B, 0x9C, 0x96, 0x0F}}, {0x0F, 2}, {0x10, 1}, {0x11, 1, {0x03}}, {0x12}, {0x14},
    {0x15, 1}, {0x18, 1, {0x48}}, {0x1A, 2, {0x7F, 0xF0}, 1}, {0x1B}, {0x1C, 3}, {0x20}, {0x21, 1},
    {0x22, 1, {0xFF}}, {0x24}, {0x26}, {0x27}, {0x28}, {0x29, 1, {0x49}}, {0x2A}, {0x2B, 2},
    {0x2C, 1}, {0x2D}, {0x2E}, {0x2F, 0, {0x21}}, {0x30}, {0x31}, {0x32}, {0x33}, {0x36}, {0x37, 7},
    {0x38, 10}, {0x39, 1}, {0x3A, 1, {0x30}}, {0x3B, 1, {0x0A}}, {0x3C, 1}, {0x41, 1}, {0x44, 2},
    {0x45, 4}, {0x46, 1}, {0x47, 1}, {0x4E, 1}, {0x4F, 2}, {0x74, 1}, {0x7E, 1}, {0x7F}, {0},
};
/* clang-format on */

const sim_ssd_model sim_ssd1675 = {
    .twin = {.id = EPD_CHIP_SSD1675,
             .name = "ssd1675",
             .family = &sim_solomon,
             .sources = 160,
             .gates = 296,
             .red = true,
             .usual_width = 122,
             .usual_height = 250,
             .vpp_v = 7.5,
             .write_hz = 20e6,
             .read_hz = 2.5e6,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_INTERNAL_VPP) | SIM_BIT(SIM_USER_ID_BURN) |
                         SIM_BIT(SIM_NO_RANGE) | SIM_BIT(SIM_LUT_READ) |
                         SIM_BIT(SIM_INTERNAL_SENSOR) | SIM_BIT(SIM_MISSING_SENSOR) |
                         SIM_BIT(SIM_SOFT_RESET)},
    .quirks = SSD_SENSE_NEEDS_VPP_OFF,
    .commands = commands,
    .x = {.bytes = 1, .bits = 6},
    .y = {.bytes = 2, .bits = 9},
    .format = &sim_ssd_five_byte_groups,
    .groups = 7,
    .lut_size = 70,
    .setting_size = 76,
    .trailer = {{0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x3A, 0}, {0x3B, 0}},
    .lut_read_filler = 0x21,
    .line_us = sim_ssd_usual_line_us,
    .vgh = {0x03, 0x19},
    .vsh = {0x23, 0x50},
    .vsl = {0x1A, 0x3E},
    .vcom = {.per_tenth = 4,
             .deepest_tenths = 30,
             .one_lower = "\x0B\x17\x1B\x2F\x37\x4B\x5B\x5F\x6F\x73"},
    .settings = 25,
    .ranges = 25,
    .ping_pong_byte = 4,
    .analog_on_ms = 91,
    .analog_off_ms = 173,
    .overhead_ms = 5.7,
    .min_vci_v = 2.2,
    .factory = {.ranges = 12,
                .from_c = {-128, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 40},
                .vgh = 0x17,
                .rails = {0x41, 0x9E, 0x32},
                .widest_line = 0xE},
};
