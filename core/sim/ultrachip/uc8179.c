/* The UC8179, from the UC8179c datasheet C0.6, the GD7965's, and one real OTP. */
#include "base/common.h"
#include "sim/ultrachip/model.h"

/* Drivers leave out the last byte of PWR, BTST and CDI. */
/* clang-format off */
static const sim_uc_listing commands[] = {
    {UC_PSR, 1, {0x0F}}, {UC_PWR, 5, {0x07, 0x17, 0x3A, 0x3A, 0x03}, 1}, {UC_POF}, {UC_PFS, 1},
    {UC_PON}, {UC_PMES}, {UC_BTST, 4, {0x17, 0x17, 0x17, 0x17}, 1}, {UC_DSLP, 1}, {UC_DTM1},
    {UC_DSP}, {UC_DRF}, {UC_DTM2}, {UC_DUSPI, 1}, {UC_AUTO, 1}, {UC_LUTC}, {UC_LUTWW}, {UC_LUTR},
    {UC_LUTW}, {UC_LUTB}, {UC_LUTBD}, {UC_LUTOPT, 2}, {UC_KWOPT, 3}, {UC_PLL, 1, {0x06}}, {UC_TSC},
    {UC_TSE, 1}, {UC_TSW, 3}, {UC_TSR}, {UC_PBC}, {UC_CDI, 2, {0x31, 0x07}, 1}, {UC_LPD},
    {UC_EVS, 1, {0x02}}, {UC_TCON, 1, {0x22}}, {UC_TRES, 4, {0x03, 0x20, 0x02, 0x58}},
    {UC_GSST, 4}, {UC_REV}, {UC_FLG}, {UC_AMV, 1, {0x10}}, {UC_VV}, {UC_VDCS, 1},
    {UC_PTL, 9, {0, 0, 0x03, 0x1F, 0, 0, 0x02, 0x57, 0x01}}, {UC_PTIN}, {UC_PTOUT}, {UC_PGM},
    {UC_APG}, {UC_ROTP}, {UC_CCSET, 1}, {UC_PWS, 1}, {UC_LVSEL, 1, {0x03}}, {UC_TSSET, 1},
    {UC_TSBDRY, 1},
};

/* The width and the first source are stored in eights. */
static const sim_uc_field defaults[] = {
    {UC_PSR, 0, 0x3C}, {UC_BTST, 0, 0xFF}, {UC_BTST, 1, 0xFF}, {UC_BTST, 2, 0x3F},
    {UC_BTST, 3, 0xBF}, {UC_KWOPT, 0, 0x03}, {UC_CDI, 0, 0xBB}, {UC_CDI, 1, 0x0F},
    {UC_TCON, 0, 0xFF},
    {UC_TRES, 0, 0x03, -5}, {UC_TRES, 1, 0xF8, 3, true}, {UC_TRES, 2, 0x03}, {UC_TRES, 3, 0xFF},
    {UC_GSST, 0, 0x03, -5}, {UC_GSST, 1, 0xF8, 3, true}, {UC_GSST, 2, 0x03}, {UC_GSST, 3, 0xFF},
    {UC_PWS, 0, 0xFF}, {UC_LVSEL, 0, 0x03}, {UC_TSBDRY, 0, 0xFF}, {0},
};

/* One byte a line. */
#define HEADER                                                                                     \
    {UC_PLL, 0, 0x0F, -4}, {UC_EVS, 0, 0x08, 0, true}, {UC_PWR, 1, 0x07, 0, true},                 \
    {UC_PWR, 2, 0x3F}, {UC_EVS, 0, 0x03, -6, true},                                                \
    {UC_PWR, 3, 0x3F}, {UC_LUTOPT, 0, 0xC0, 0, true},                                              \
    {UC_PWR, 4, 0x3F}, {UC_KWOPT, 1, 0xC0, 0, true},                                               \
    {UC_LUTOPT, 1, 0xFF},                                                                          \
    {UC_VDCS, 0, 0x7F}
/* clang-format on */

static const sim_uc_field header[] = {HEADER, {0}};
static const sim_uc_field red_header[] = {HEADER, {UC_KWOPT, 2, 0xFF}, {0}};

static double frame_hz(uint8_t code)
{
    static const uint8_t rates[] = {5,  10, 15, 20,  30,  40,  50,  60,
                                    70, 80, 90, 100, 110, 130, 150, 200};

    return rates[code & 0x0F];
}

const sim_uc_model sim_uc8179 = {
    .twin = {.id = EPD_CHIP_UC8179,
             .name = "uc8179",
             .family = &sim_ultrachip,
             .sources = 800,
             .gates = 600,
             .red = true,
             .usual_width = 800,
             .usual_height = 480,
             .otp_has_size = true,
             .vpp_v = 7.75,
             .write_hz = 10e6,
             .read_hz = 1e9 / 150,
             .unknowns = UC_UNKNOWNS | SIM_BIT(SIM_BREAK_LOOP) | SIM_BIT(SIM_OTP_VCOM) |
                         SIM_BIT(SIM_VPP_ENABLE) | SIM_BIT(SIM_REFRESH_DELAY) |
                         SIM_BIT(SIM_VCOM_VALUE)},
    .quirks = UC_TWO_BYTE_CDI | UC_DDX1_IGNORES_OLD | UC_RED_RAIL_SWITCH | UC_NO_DUMMY_BYTE |
              UC_VPP_SETTLES,
    .commands = commands,
    .command_count = EPD_COUNT(commands),
    .x = {2, 0x3F8},
    .y = {2, 0x3FF},
    .resolutions = {{800, 600}, {800, 600}, {800, 600}, {800, 600}},
    .revision = 0x0C,
    .format = &sim_uc_six_byte_groups,
    .table_sizes = {60, 42, 60, 60, 60},
    .groups = {7, 7, 7, 7, 7},
    .red_groups = {10, 0, 10, 10, 10},
    .frame_hz = frame_hz,
    .no_red = {.switches = {UC_KWOPT, 0, 0x03},
               .groups = {{UC_KWOPT, 2, 0xFF}, {UC_KWOPT, 1, 0xC0, 6}}},
    .source_base_v = 2.4,
    .last_source_code = 0x3F,
    .vcom = {.mask = 0x7F, .last_code = 0x4F, .deepest_code = 0x4F, .step_v = 0.05},
    .shortest_reset_us = 50,
    .soft_start_ms = sim_uc_two_phase_soft_start_ms,
    .power_on_ms = 112,    /* GxEPD2 measured 129 to 146 ms in all */
    .refresh_ms = 115,     /* three drivers measured 84 to 149 ms */
    .temperature_ms = 106, /* as FreeInk measured */
    .otp =
        {
            .size = 6144,
            .bank_size = 3072,
            .trim = {0xBF0, 16},
            .version = {0xBDD, 6},
            .boundaries_at = 0x001,
            .boundary_count = 11,
            .defaults_at = 0x00C,
            .defaults = defaults,
            .defaults_have_glass = true,
            .border_table = {0x01F, 42},
            .records_at = 0x049,
            .record_size = 247,
            .record = {header, {{6, 42}, {48, 42}, {90, 42}, {132, 42}, {174, 42}}},
            .red_record = {red_header, {{7, 60}, {0}, {67, 60}, {127, 60}, {187, 60}}},
        },
    .factory_rates = {0x0B, 0x06, 0x04, 0x02, 0x01},
    /* As Waveshare's drivers use them. */
    .hidden = {{SIM_HIDDEN_FAST, 90},
               {SIM_HIDDEN_GREY, 95, true, {0, 2, 1, 3}},
               {SIM_HIDDEN_PARTIAL, 110}},
    .red_hidden = {{SIM_HIDDEN_FAST, 90}, {SIM_HIDDEN_PARTIAL, 110, true}},
};
