/* The UC8176, from the UC8176c datasheet A0.1. It is also sold as IL0398. The datasheet leaves out
 * the tables, so their form is that of two real OTPs. */
#include "base/common.h"
#include "sim/ultrachip/model.h"

/* Drivers for black and white glass leave out the last byte of PWR. */
/* clang-format off */
static const sim_uc_listing commands[] = {
    {UC_PSR, 1, {0x0F}}, {UC_PWR, 5, {0x03, 0x00, 0x26, 0x26, 0x03}, 1}, {UC_POF}, {UC_PFS, 1},
    {UC_PON}, {UC_PMES}, {UC_BTST, 3, {0x17, 0x17, 0x17}}, {UC_DSLP, 1}, {UC_DTM1}, {UC_DSP},
    {UC_DRF}, {UC_DTM2}, {UC_LUTC}, {UC_LUTWW}, {UC_LUTR}, {UC_LUTW}, {UC_LUTB},
    {UC_PLL, 1, {0x3C}}, {UC_TSC}, {UC_TSE, 1}, {UC_TSW, 3}, {UC_TSR}, {UC_CDI, 1, {0xD7}},
    {UC_LPD}, {UC_TCON, 1, {0x22}}, {UC_TRES, 4}, {UC_GSST, 4}, {UC_REV}, {UC_FLG},
    {UC_AMV, 1, {0x10}}, {UC_VV}, {UC_VDCS, 1}, {UC_PTL, 9, {[3] = 0x07, [8] = 0x01}}, {UC_PTIN},
    {UC_PTOUT}, {UC_PGM, 1}, {UC_APG}, {UC_ROTP}, {UC_CCSET, 1}, {UC_PWS, 1}, {UC_TSSET, 1},
};
/* clang-format on */

static const sim_uc_field defaults[] = {
    {UC_PSR, 0, 0xFC},   {UC_PFS, 0, 0x30},  {UC_BTST, 0, 0xFF},  {UC_BTST, 1, 0xFF},
    {UC_BTST, 2, 0x3F},  {UC_TSE, 0, 0x8F},  {UC_CDI, 0, 0xFF},   {UC_TCON, 0, 0xFF},
    {UC_TRES, 0, 0x01},  {UC_TRES, 1, 0xF8}, {UC_TRES, 2, 0x01},  {UC_TRES, 3, 0xFF},
    {UC_GSST, 0, 0x01},  {UC_GSST, 1, 0xF8}, {UC_GSST, 2, 0x01},  {UC_GSST, 3, 0xFF},
    {UC_CCSET, 0, 0x03}, {UC_PWS, 0, 0xFF},  {UC_TSSET, 0, 0xFF}, {0},
};

static const sim_uc_field header[] = {
    {UC_PLL, 0, 0x3F},
    {UC_PWR, 1, 0x07},
    {UC_PWR, 2, 0x3F},
    {UC_PWR, 3, 0x3F},
    {UC_PWR, 4, 0x3F},
    {UC_VDCS, 0, 0x3F},
    {0},
};

const sim_uc_model sim_uc8176 = {
    .twin = {.id = EPD_CHIP_UC8176,
             .name = "uc8176",
             .family = &sim_ultrachip,
             .sources = 400,
             .gates = 300,
             .red = true,
             .usual_width = 400,
             .usual_height = 300,
             .otp_has_size = true,
             .vpp_v = 7.75, /* of the pin list; the flow chart's 7.5 V burns too */
             .write_hz = 10e6,
             .read_hz = 1e9 / 150,
             .long_reads_on_4_wires = true,
             .unknowns = UC_UNKNOWNS | SIM_BIT(SIM_RESET_STATUS) | SIM_BIT(SIM_SENSE_BUSY) |
                         SIM_BIT(SIM_OTP_VCOM)},
    .quirks = UC_VCOM_TRAILER | UC_DDX1_IGNORES_OLD | UC_PLL_MISPRINT | UC_PGM_CHECK_CODE |
              UC_VPP_SETTLES,
    .commands = commands,
    .command_count = EPD_COUNT(commands),
    .x = {2, 0x1F8},
    .y = {2, 0x1FF},
    .resolutions = {{400, 300}, {320, 300}, {320, 240}, {200, 300}},
    .format = &sim_uc_six_byte_groups,
    .table_sizes = {44, 42, 42, 42, 42},
    .groups = {7, 7, 7, 7, 7},
    .red_groups = {7, 0, 7, 7, 7},
    .frame_hz = sim_uc_divided_frame_hz,
    .source_base_v = 2.4,
    .last_source_code = 0x2B,
    .gate_base_v = 16,
    .vcom = {.mask = 0x3F, .last_code = 0x3A, .deepest_code = 0x3A, .step_v = 0.05},
    .soft_start_ms = sim_uc_two_phase_soft_start_ms,
    .power_on_ms = 17, /* GxEPD2 measured 37 and 38 ms in all, and 84 ms on one panel */
    .otp =
        {
            .size = 4096,
            .bank_size = 4096,
            .trim = {0x0F0, 16}, /* not in the datasheet, but burned in both real OTPs */
            .version = {0x001, 1},
            .boundaries_at = 0x002,
            .boundary_count = 14,
            .defaults_at = 0x020,
            .defaults = defaults,
            .defaults_have_glass = true,
            .red_glass_cdi = 0x77, /* as in the real OTP; Waveshare's drivers rely on it */
            .records_at = 0x100,
            .record_size = 0x100,
            .record = {header, {{6, 44}, {50, 42}, {92, 42}, {134, 42}, {176, 42}}},
        },
    .factory_rates = {0x3A, 0x3C, 0x3F, 0x0A, 0x0C},
};
