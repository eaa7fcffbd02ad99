/* The UC8253, from the UC8253c datasheet A0.6. Where its pages differ on the OTP, the address map
 * of page 47 counts. */
#include "base/common.h"
#include "sim/ultrachip/model.h"

/* Drivers leave out the last byte of PSR and of PWR. */
/* clang-format off */
static const sim_uc_listing commands[] = {
    {UC_PSR, 2, {0x0F, 0x8D}, 1}, {UC_PWR, 5, {0x03, 0x10, 0x3F, 0x3F, 0x0D}, 1}, {UC_POF},
    {UC_PFS, 1}, {UC_PON}, {UC_PMES}, {UC_BTST, 3, {0x17, 0x17, 0x17}}, {UC_DSLP, 1}, {UC_DTM1},
    {UC_DSP}, {UC_DRF}, {UC_DTM2}, {UC_AUTO, 1}, {UC_LUTC}, {UC_LUTWW}, {UC_LUTR}, {UC_LUTW},
    {UC_LUTB}, {UC_LUTOPT, 5, {[3] = 0xFF}}, {UC_PLL, 1, {0x09}}, {UC_TSC}, {UC_TSE, 1},
    {UC_TSW, 3}, {UC_TSR}, {UC_PBC}, {UC_CDI, 1, {0xD7}}, {UC_LPD}, {UC_TCON, 1, {0x22}},
    {UC_TRES, 3}, {UC_GSST, 3}, {UC_REV}, {UC_FLG}, {UC_CRC}, {UC_AMV, 1, {0x10}}, {UC_VV},
    {UC_VDCS, 1}, {UC_PTL, 7, {[1] = 0x07, [6] = 0x01}}, {UC_PTIN}, {UC_PTOUT}, {UC_PGM}, {UC_APG},
    {UC_ROTP}, {UC_CCSET, 1}, {UC_PWS, 1}, {UC_LVSEL, 1, {0x03}}, {UC_TSSET, 1},
};

static const sim_uc_field defaults[] = {
    {UC_PSR, 0, 0xFC},  {UC_PFS, 0, 0x30},   {UC_BTST, 0, 0xFF},  {UC_BTST, 1, 0xFF},
    {UC_BTST, 2, 0x3F}, {UC_TSE, 0, 0x8F},   {UC_CDI, 0, 0xFF},   {UC_TCON, 0, 0xFF},
    {UC_TRES, 0, 0xF8}, {UC_TRES, 1, 0x01},  {UC_TRES, 2, 0xFF},  {UC_GSST, 0, 0xF8},
    {UC_GSST, 1, 0x01}, {UC_GSST, 2, 0xFF},  {UC_CCSET, 0, 0x03}, {UC_PWS, 0, 0xFF},
    {UC_LVSEL, 0, 0x03}, {UC_TSSET, 0, 0xFF}, {0},
};
/* clang-format on */

static const sim_uc_field header[] = {
    {UC_PLL, 0, 0x1F},    {UC_PWR, 1, 0x1F},
    {UC_PWR, 2, 0x3F},    {UC_PWR, 3, 0x3F},
    {UC_PWR, 4, 0xFF},    {UC_VDCS, 0, 0x7F},
    {UC_LUTOPT, 0, 0xC0}, {UC_LUTOPT, 1, 0xFF},
    {UC_LUTOPT, 2, 0xFF}, {0},
};

static double frame_hz(uint8_t code)
{
    int steps = code & 0x1F;

    return steps < 0x18 ? 5 * (steps + 1) : 130 + 10 * (steps - 0x18);
}

const sim_uc_model sim_uc8253 = {
    .twin = {.id = EPD_CHIP_UC8253,
             .name = "uc8253",
             .family = &sim_ultrachip,
             .sources = 240,
             .gates = 480,
             .red = true,
             .usual_width = 240,
             .usual_height = 416,
             .otp_has_size = true, /* GxEPD2 sends none */
             .vpp_v = 8.25,
             .write_hz = 1e9 / 170,
             .read_hz = 1e9 / 350,
             .unknowns = UC_UNKNOWNS | SIM_BIT(SIM_BREAK_LOOP) | SIM_BIT(SIM_CRC_FORM) |
                         SIM_BIT(SIM_SENSE_BUSY) | SIM_BIT(SIM_OTP_VCOM) |
                         SIM_BIT(SIM_ZERO_REPEAT) | SIM_BIT(SIM_OLD_IMAGE) |
                         SIM_BIT(SIM_ONE_PLANE)},
    .quirks = UC_TWO_BYTE_PSR | UC_FINE_RED | UC_REVISION_FIRST | UC_LATE_FLAGS | UC_VPP_SETTLES,
    .commands = commands,
    .command_count = EPD_COUNT(commands),
    .x = {1, 0xF8},
    .y = {2, 0x1FF},
    .resolutions = {{120, 240}, {160, 320}, {200, 400}, {240, 480}},
    .revision = 0x09,
    .format = &sim_uc_seven_byte_groups,
    .table_sizes = {56, 42, 56, 56, 56},
    .groups = {6, 6, 6, 6, 6},
    .red_groups = {8, 0, 8, 8, 8},
    .frame_hz = frame_hz,
    .no_red = {.switches = {UC_LUTOPT, 4, 0x03}, .groups = {{UC_LUTOPT, 3, 0xFF}}},
    .source_base_v = 2.4,
    .last_source_code = 0x3F,
    .vcom = {.mask = 0x7F, .last_code = 0x7E, .deepest_code = 0x7E, .step_v = 0.1},
    .shortest_reset_us = 50,
    .soft_start_ms = sim_uc_two_phase_soft_start_ms,
    .power_on_ms = 25, /* GxEPD2 measured 45 and 46 ms in all */
    .otp =
        {
            .size = 8192,
            .bank_size = 4096,
            .trim = {0x1FE0, 32},
            .version = {0x017, 3},
            .crc_size = 0x1FF0,
            .boundaries_at = 0x01A,
            .boundary_count = 16,
            .defaults_at = 0x001,
            .defaults = defaults,
            .defaults_have_glass = true,
            .records_at = 0x02A,
            .record_size = 233,
            .record = {header, {{9, 42}, {51, 42}, {93, 42}, {135, 42}, {177, 42}}},
            .red_record = {header, {{9, 56}, {0}, {65, 56}, {121, 56}, {177, 56}}},
        },
    .factory_rates = {0x13, 0x09, 0x04, 0x02, 0x01},
    /* GxEPD2 forces 90 C for a fast refresh, and 110 or 121 C for a partial one. */
    .hidden = {{SIM_HIDDEN_FAST, 90}, {SIM_HIDDEN_PARTIAL, 110}},
};
