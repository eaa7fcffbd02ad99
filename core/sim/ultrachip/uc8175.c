/* The UC8175, from the UC8175c datasheet B0.8 and the IL0323's. */
#include <math.h>

#include "base/common.h"
#include "sim/ultrachip/model.h"

/* LUTOPT has a second byte in revision A, and not in revision B. */
/* clang-format off */
static const sim_uc_listing commands[] = {
    {UC_PSR, 1, {0x0F}}, {UC_PWR, 4, {0x03, 0x00, 0x26, 0x26}}, {UC_POF}, {UC_PFS, 1}, {UC_PON},
    {UC_PMES}, {UC_BTST, 1, {0x3F}, .name = "CPSET"}, {UC_DSLP, 1}, {UC_DTM1}, {UC_DSP}, {UC_DRF},
    {UC_DTM2}, {UC_AUTO, 1}, {UC_LUTW}, {UC_LUTB}, {UC_LUTOPT, 2, {0}, 1}, {UC_PLL, 1, {0x13}},
    {UC_TSC}, {UC_TSE, 1}, {UC_PBC}, {UC_CDI, 1, {0xD2}}, {UC_LPD}, {UC_TCON, 1}, {UC_TRES, 2},
    {UC_GSST, 2}, {UC_REV}, {UC_FLG}, {UC_CRC}, {UC_AMV, 1}, {UC_VV}, {UC_VDCS, 1}, {UC_PTL, 5},
    {UC_PTIN}, {UC_PTOUT}, {UC_PGM, 1, {0x04}}, {UC_APG}, {UC_ROTP}, {UC_CCSET, 1}, {UC_PWS, 1},
    {UC_LVSEL, 1, {0x03}}, {UC_TSSET, 1},
};
/* clang-format on */

static const sim_uc_field defaults[] = {
    {UC_PSR, 0, 0xEC},   {UC_PFS, 0, 0x30},   {UC_BTST, 0, 0x3F},
    {UC_TSE, 0, 0x0F},   {UC_CDI, 0, 0xF7},   {UC_TCON, 0, 0xFF},
    {UC_TRES, 0, 0x78},  {UC_TRES, 1, 0xFF},  {UC_GSST, 0, 0x78},
    {UC_GSST, 1, 0xFF},  {UC_CCSET, 0, 0x03}, {UC_PWS, 0, 0xFF},
    {UC_LVSEL, 0, 0x03}, {UC_TSSET, 0, 0xFF}, {0},
};

static const sim_uc_field header[] = {
    {UC_PLL, 0, 0x3F},
    {UC_PWR, 1, 0x07},
    {UC_PWR, 2, 0x3F},
    {UC_PWR, 3, 0x3F},
    {UC_VDCS, 0, 0x3F},
    {UC_LUTOPT, 0, 0xFF},
    {0},
};

static double frame_hz(uint8_t code)
{
    return fmin(2.5 * ((code & 0x3F) + 1), 100);
}

static int soft_start_ms(const uint8_t *booster)
{
    return 4 * (20 + 10 * (booster[0] >> 4 & 3));
}

const sim_uc_model sim_uc8175 = {
    .twin = {.id = EPD_CHIP_UC8175,
             .name = "uc8175",
             .family = &sim_ultrachip,
             .sources = 80,
             .gates = 160,
             .usual_width = 80,
             .usual_height = 128,
             .vpp_v = 7.75,
             .write_hz = 10e6,
             .read_hz = 1e9 / 200,
             .unknowns = UC_UNKNOWNS | SIM_BIT(SIM_BREAK_LOOP) | SIM_BIT(SIM_CRC_FORM) |
                         SIM_BIT(SIM_RESET_STATUS) | SIM_BIT(SIM_CPOK) | SIM_BIT(SIM_OTP_READ) |
                         SIM_BIT(SIM_PROGRAM_CRC)},
    .quirks = UC_TWO_TABLES | UC_STOP_GROUP | UC_BUILT_IN_LUT | UC_LATE_FLAGS | UC_PUMP_FLAG |
              UC_IMAGE_CRC | UC_VPP_SETTLES,
    .commands = commands,
    .command_count = EPD_COUNT(commands),
    .x = {1, 0x78},
    .y = {1, 0xFF},
    .resolutions = {{80, 160}, {80, 128}, {64, 128}, {64, 96}},
    .revision = 0x0E,
    .format = &sim_uc_six_byte_groups,
    .table_sizes = {[UC_TABLE_WHITE] = 42, [UC_TABLE_BLACK] = 42},
    .groups = {[UC_TABLE_WHITE] = 7, [UC_TABLE_BLACK] = 7},
    .frame_hz = frame_hz,
    .source_base_v = 2.4,
    .last_source_code = 0x2B,
    .gate_base_v = 16,
    .vcom = {.mask = 0x3F, .last_code = 0x3A, .deepest_code = 0x3A, .step_v = 0.05},
    .shortest_reset_us = 100,
    .soft_start_ms = soft_start_ms,
    .power_on_ms = 10,   /* GxEPD2 measured 210 ms in all */
    .power_off_ms = 162, /* and 202 ms at 50 Hz */
    .otp =
        {
            .size = 2048,
            .bank_size = 1024,
            .last_bank_wins = true,
            .version = {0x001, 2},
            .boundaries_at = 0x003,
            .boundary_count = 9,
            .defaults_at = 0x011,
            .defaults = defaults,
            .records_at = 0x030,
            .record_size = 0x60,
            .record = {header, {[UC_TABLE_WHITE] = {0x06, 42}, [UC_TABLE_BLACK] = {0x30, 42}}},
            .reserved_at = 0x3F0,
            .ranges = {[2] = {0x000, 0x400},
                       [3] = {0x400, 0x400},
                       [4] = {0x00C, 0x014, "on the IL0323"},
                       [5] = {0x40C, 0x014, "on the IL0323"}},
        },
    .factory_rates = {0x13, 0x09, 0x04, 0x02, 0x01},
};
