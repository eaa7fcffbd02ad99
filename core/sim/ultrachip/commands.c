/* Which commands each controller has, and what follows them. */
#include "sim/ultrachip/chip.h"

#define UC8151 (UC8151C | UC8151D)
#define LATER (UC8151D | UC8175)
#define ALL (UC8151 | UC8175)

static void partial_in(sim_uc *chip)
{
    chip->partial = true;
}

static void partial_out(sim_uc *chip)
{
    chip->partial = false;
}

static void note_vcom(sim_uc *chip)
{
    chip->vcom_written = true;
}

/* A command with no function only sets registers. Those for the border, gate timing and power
 * saving (VBD, CDI, TCON, PWS) change nothing that the film can see. */
static const sim_uc_command commands[] = {
    {UC_PSR, "PSR", ALL, 1, 1, sim_uc_panel_setting},
    /* Drivers for black and white glass leave VDHR out. */
    {UC_PWR, "PWR", UC8151, 4, 5},
    {UC_PWR, "PWR", UC8175, 4, 4},
    {UC_POF, "POF", ALL, .run = sim_uc_power_off},
    {UC_PFS, "PFS", ALL, 1, 1},
    {UC_PON, "PON", ALL, .run = sim_uc_power_on},
    {UC_PMES, "PMES", ALL, .run = sim_uc_power_bandgap},
    {UC_BTST, "BTST", UC8151, 3, 3},
    {UC_BTST, "CPSET", UC8175, 1, 1},
    {UC_DSLP, "DSLP", ALL, 1, 1, sim_uc_deep_sleep},
    {UC_DTM1, "DTM1", ALL, .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    {UC_DSP, "DSP", ALL, .run = sim_uc_data_stop},
    {UC_DRF, "DRF", ALL, .run = sim_uc_refresh},
    {UC_DTM2, "DTM2", ALL, .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    {UC_AUTO, "AUTO", LATER, 1, 1, sim_uc_auto_sequence},
    {UC_LUTC, "LUTC", UC8151, .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    {UC_LUTWW, "LUTWW", UC8151, .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    {UC_LUTR, "LUTBW/LUTR", UC8151, .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    {UC_LUTW, "LUTWB/LUTW", ALL, .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    {UC_LUTB, "LUTBB/LUTB", ALL, .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    {UC_LUTOPT, "LUTOPT", UC8151D, 2, 2},
    /* Revision A has a second byte, and revision B does not. */
    {UC_LUTOPT, "LUTOPT", UC8175, 1, 2},
    {UC_PLL, "PLL", ALL, 1, 1},
    {UC_TSC, "TSC", ALL, .run = sim_uc_read_temperature},
    {UC_TSE, "TSE", ALL, 1, 1},
    {UC_TSW, "TSW", UC8151, 3, 3, sim_uc_lm75_write},
    {UC_TSR, "TSR", UC8151, .run = sim_uc_lm75_read},
    {UC_PBC, "PBC", LATER, .run = sim_uc_check_glass},
    {UC_CDI, "CDI", ALL, 1, 1},
    {UC_LPD, "LPD", ALL, .run = sim_uc_check_supply},
    {UC_TCON, "TCON", ALL, 1, 1},
    {UC_TRES, "TRES", UC8151, 3, 3, sim_uc_ram_check_resolution},
    {UC_TRES, "TRES", UC8175, 2, 2, sim_uc_ram_check_resolution},
    {UC_GSST, "GSST", UC8151D, 3, 3},
    {UC_GSST, "GSST", UC8175, 2, 2},
    {UC_REV, "REV", ALL, .run = sim_uc_read_revision},
    {UC_FLG, "FLG", ALL, .run = sim_uc_read_flags},
    {UC_CRC, "CRC", UC8175, .run = sim_uc_read_crc},
    {UC_AMV, "AMV", ALL, 1, 1, sim_uc_measure_vcom},
    {UC_VV, "VV", ALL, .run = sim_uc_read_vcom},
    {UC_VDCS, "VDCS", ALL, 1, 1, note_vcom},
    {UC_PTL, "PTL", UC8151, 7, 7, sim_uc_ram_check_window},
    {UC_PTL, "PTL", UC8175, 5, 5, sim_uc_ram_check_window},
    {UC_PTIN, "PTIN", ALL, .run = partial_in},
    {UC_PTOUT, "PTOUT", ALL, .run = partial_out},
    {UC_PGM, "PGM", UC8151C | UC8175, 1, 1, sim_uc_burn_enable},
    {UC_PGM, "PGM", UC8151D, .run = sim_uc_burn_enable},
    {UC_APG, "APG", ALL, .run = sim_uc_burn_start},
    {UC_ROTP, "ROTP", ALL, .run = sim_uc_otp_read},
    {UC_CCSET, "CCSET", ALL, 1, 1},
    {UC_PWS, "PWS", ALL, 1, 1},
    {UC_LVSEL, "LVSEL", LATER, 1, 1},
    {UC_TSSET, "TSSET", ALL, 1, 1},
};

const sim_uc_command *sim_uc_command_find(const sim_uc *chip, uint8_t opcode)
{
    for (size_t i = 0; i < EPD_COUNT(commands); i++)
        if (commands[i].opcode == opcode && (commands[i].variants & chip->model->variant))
            return &commands[i];
    return NULL;
}
