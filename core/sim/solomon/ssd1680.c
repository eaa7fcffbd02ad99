/* The SSD1680, from its datasheet. Analog times are GxEPD2's measurements, and the overhead is from
 * SmoothEPD's. */
#include "sim/solomon/model.h"

/* Shipping drivers leave out the second byte of 0x1A and of 0x21. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1}, {0x04, 3, {0x41, 0xA8, 0x32}}, {0x08}, {0x09, 4}, {0x0A},
    {0x0C, 4, {0x8B, 0x9C, 0x96, 0x0F}}, {0x0F, 2}, {0x10, 1}, {0x11, 1, {0x03}}, {0x12},
    {0x14, 1, {0}, 1}, {0x15, 1}, {0x18, 1, {0x48}}, {0x1A, 2, {0x7F, 0xF0}, 1}, {0x1B}, {0x1C, 3},
    {0x20}, {0x21, 2, {0}, 1}, {0x22, 1, {0xFF}}, {0x24}, {0x26}, {0x27}, {0x28}, {0x29, 1, {0x49}},
    {0x2A}, {0x2B, 2}, {0x2C, 1}, {0x2D}, {0x2E}, {0x2F, 0, {0x01}}, {0x30}, {0x31}, {0x32}, {0x33},
    {0x34}, {0x35}, {0x36}, {0x37, 10}, {0x38, 10}, {0x39, 1}, {0x3C, 1}, {0x3F, 1, {0x02}},
    {0x41, 1}, {0x44, 2}, {0x45, 4}, {0x46, 1}, {0x47, 1}, {0x4E, 1}, {0x4F, 2}, {0x7F}, {0},
};
/* clang-format on */

/* Its datasheet has no table, and allows no code above 7. */
static sim_ssd_meaning rate_hz(unsigned code)
{
    return (sim_ssd_meaning){sim_ssd_usual_rate_hz(code).value, code >= 1 && code <= 5};
}

const sim_ssd_model sim_ssd1680 = {
    .twin = {.id = EPD_CHIP_SSD1680,
             .name = "ssd1680",
             .family = &sim_solomon,
             .sources = 176,
             .gates = 296,
             .red = true,
             .usual_width = 122,
             .usual_height = 250,
             .otp_has_ping_pong = true,
             .vpp_v = 7.5,
             .write_hz = 20e6,
             .read_hz = 2.5e6,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_CRC_FORM) | SIM_BIT(SIM_INTERNAL_VPP) |
                         SIM_BIT(SIM_BURN_ROWS) | SIM_BIT(SIM_NO_RANGE) | SIM_BIT(SIM_LUT_READ) |
                         SIM_BIT(SIM_MISSING_SENSOR)},
    .quirks = SSD_NO_RANGE_NO_DISPLAY | SSD_VSH1_ABOVE_VSH2 | SSD_VGH_CODE_0,
    .commands = commands,
    .x = {.bytes = 1, .bits = 6},
    .y = {.bytes = 2, .bits = 9},
    .format = &sim_ssd_seven_byte_groups,
    .groups = 12,
    .lut_size = 153,
    .setting_size = 159,
    .trailer = {{0x3F, 0}, {0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}},
    .rate_hz = rate_hz,
    .vgh = {0x03, 0x17},
    .vsh = {0x23, 0x4B},
    .vsl = {0x0A, 0x3A},
    .vcom = {.per_tenth = 4, .deepest_tenths = 30},
    .settings = 36,
    .ranges = 36,
    .ping_pong_byte = 5,
    .narrow_row = 20,
    .burn_assumption = "the SSD1680's burn sequence is not published: taken to be the SSD1675's, "
                       "with rows of 22 bytes",
    .analog_on_ms = 95,
    .analog_off_ms = 140,
    .overhead_ms = 6,
    .settle_ms = 10,
    .min_vci_v = 2.2,
    .factory = {.ranges = 12,
                .from_c = {-128, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 40},
                .vgh = 0x17,
                .rails = {0x41, 0x9E, 0x32}},
};
