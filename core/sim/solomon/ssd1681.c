/* The SSD1681, from its datasheet 0.13. Analog times are GxEPD2's measurements; the frame rates and
 * the time of the end option are Fastwave's. */
#include "sim/solomon/model.h"

/* The reset window is the datasheet's, although it does not fit the RAM. 0x33 is not in the
 * datasheet. Shipping drivers leave out the second byte of 0x1A. */
/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1}, {0x04, 3, {0x41, 0xA8, 0x32}}, {0x08}, {0x09, 4}, {0x0A},
    {0x0C, 4, {0x8B, 0x9C, 0x96, 0x0F}}, {0x10, 1}, {0x11, 1, {0x03}}, {0x12}, {0x14, 1, {0}, 1},
    {0x15, 1, {0x04}}, {0x18, 1, {0x48}}, {0x1A, 2, {0x7F, 0xF0}, 1}, {0x1B}, {0x1C, 3}, {0x20},
    {0x21, 1}, {0x22, 1, {0xFF}}, {0x24}, {0x26}, {0x27}, {0x28}, {0x29, 1, {0x49}}, {0x2A},
    {0x2B, 2}, {0x2C, 1}, {0x2D}, {0x2E}, {0x2F, 0, {0x01}}, {0x30}, {0x31}, {0x32}, {0x33}, {0x34},
    {0x35}, {0x36}, {0x37, 10}, {0x38, 10}, {0x39, 1}, {0x3C, 1, {0xC0}}, {0x3F, 1, {0x02}},
    {0x41, 1}, {0x44, 2, {0x00, 0x15}}, {0x45, 4, {0x00, 0x00, 0x27, 0x01}}, {0x46, 1}, {0x47, 1},
    {0x4E, 1}, {0x4F, 2}, {0x7F}, {0},
};
/* clang-format on */

const sim_ssd_model sim_ssd1681 = {
    .twin = {.id = EPD_CHIP_SSD1681,
             .name = "ssd1681",
             .family = &sim_solomon,
             .sources = 200,
             .gates = 200,
             .red = true,
             .usual_width = 200,
             .usual_height = 200,
             .otp_has_ping_pong = true,
             .vpp_v = 7.5,
             .write_hz = 20e6,
             .read_hz = 2.5e6,
             .long_reads_on_4_wires = true,
             .long_reads_on_3_wires = true,
             .unknowns = SSD_UNKNOWNS | SIM_BIT(SIM_CRC_FORM) | SIM_BIT(SIM_INTERNAL_VPP) |
                         SIM_BIT(SIM_NO_RANGE) | SIM_BIT(SIM_OTP_LOAD) | SIM_BIT(SIM_LUT_READ) |
                         SIM_BIT(SIM_UNLISTED_LUT_READ) | SIM_BIT(SIM_MISSING_SENSOR)},
    .quirks = SSD_NO_RANGE_NO_DISPLAY | SSD_VSH1_ABOVE_VSH2 | SSD_VGH_CODE_0 |
              SSD_ALL_PATTERN_STEPS | SSD_ADDRESS_WHILE_BUSY,
    .commands = commands,
    .x = {.bytes = 1, .bits = 6},
    .y = {.bytes = 2, .bits = 9},
    .format = &sim_ssd_seven_byte_groups,
    .groups = 12,
    .lut_size = 153,
    .setting_size = 159,
    .trailer = {{0x3F, 0}, {0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}},
    .rate_hz = sim_ssd_usual_rate_hz,
    .vgh = {0x03, 0x17},
    .vsh = {0x23, 0x4B},
    .vsl = {0x0A, 0x3A},
    .vcom = {.per_tenth = 4, .deepest_tenths = 30},
    .settings = 36,
    .ranges = 36,
    .ping_pong_byte = 5,
    .burn_assumption =
        "the SSD1681's burn sequence is not published, and its 5832 bytes do not fit "
        "in a RAM plane of 5000: the address counter is taken to wrap",
    .analog_on_ms = 95,
    .analog_off_ms = 141,
    .settle_ms = 10,
    .slow_pct = 0.8,
    .discharge.ms = 40.25,
    .min_vci_v = 2.2,
    .factory = {.ranges = 12,
                .from_c = {-128, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 40},
                .vgh = 0x17,
                .rails = {0x41, 0x9E, 0x32},
                .hidden = {{SIM_HIDDEN_FAST, 100}}},
};
