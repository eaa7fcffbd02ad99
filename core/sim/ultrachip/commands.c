/* What each command does on a controller that lists it. */
#include "sim/ultrachip/ultrachip.h"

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
static const sim_uc_command actions[256] = {
    [UC_PSR] = {"PSR", .run = sim_uc_panel_setting},
    [UC_PWR] = {"PWR"},
    [UC_POF] = {"POF", .run = sim_uc_power_off},
    [UC_PFS] = {"PFS"},
    [UC_PON] = {"PON", .run = sim_uc_power_on},
    [UC_PMES] = {"PMES", .run = sim_uc_power_bandgap},
    [UC_BTST] = {"BTST"},
    [UC_DSLP] = {"DSLP", .run = sim_uc_deep_sleep},
    [UC_DTM1] = {"DTM1", .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    [UC_DSP] = {"DSP", .run = sim_uc_data_stop},
    [UC_DRF] = {"DRF", .run = sim_uc_refresh},
    [UC_DTM2] = {"DTM2", .stream = sim_uc_ram_write, .end = sim_uc_ram_end},
    [UC_AUTO] = {"AUTO", .run = sim_uc_auto_sequence},
    [UC_LUTC] = {"LUTC", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTWW] = {"LUTWW", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTR] = {"LUTBW/LUTR", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTW] = {"LUTWB/LUTW", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTB] = {"LUTBB/LUTB", .stream = sim_uc_lut_write, .end = sim_uc_lut_end},
    [UC_LUTOPT] = {"LUTOPT"},
    [UC_PLL] = {"PLL"},
    [UC_TSC] = {"TSC", .run = sim_uc_read_temperature},
    [UC_TSE] = {"TSE"},
    [UC_TSW] = {"TSW", .run = sim_uc_lm75_write},
    [UC_TSR] = {"TSR", .run = sim_uc_lm75_read},
    [UC_PBC] = {"PBC", .run = sim_uc_check_glass},
    [UC_CDI] = {"CDI"},
    [UC_LPD] = {"LPD", .run = sim_uc_check_supply},
    [UC_TCON] = {"TCON"},
    [UC_TRES] = {"TRES", .run = sim_uc_ram_check_resolution},
    [UC_GSST] = {"GSST"},
    [UC_REV] = {"REV", .run = sim_uc_read_revision},
    [UC_FLG] = {"FLG", .run = sim_uc_read_flags},
    [UC_CRC] = {"CRC", .run = sim_uc_read_crc},
    [UC_AMV] = {"AMV", .run = sim_uc_measure_vcom},
    [UC_VV] = {"VV", .run = sim_uc_read_vcom},
    [UC_VDCS] = {"VDCS", .run = note_vcom},
    [UC_PTL] = {"PTL", .run = sim_uc_ram_check_window},
    [UC_PTIN] = {"PTIN", .run = partial_in},
    [UC_PTOUT] = {"PTOUT", .run = partial_out},
    [UC_PGM] = {"PGM", .run = sim_uc_burn_enable},
    [UC_APG] = {"APG", .run = sim_uc_burn_start},
    [UC_ROTP] = {"ROTP", .run = sim_uc_otp_read},
    [UC_CCSET] = {"CCSET"},
    [UC_PWS] = {"PWS"},
    [UC_LVSEL] = {"LVSEL"},
    [UC_TSSET] = {"TSSET"},
};

void sim_uc_list_commands(sim_uc *chip)
{
    for (size_t i = 0; i < chip->model->command_count; i++) {
        const sim_uc_listing *row = &chip->model->commands[i];
        sim_uc_command *command = &chip->commands[row->opcode];
        *command = actions[row->opcode];
        command->name = row->name ? row->name : command->name;
        command->opcode = row->opcode;
        command->needed = (unsigned)row->size - row->optional;
        command->kept = row->size;
    }
}

const sim_uc_command *sim_uc_command_find(const sim_uc *chip, uint8_t opcode)
{
    return chip->commands[opcode].name ? &chip->commands[opcode] : NULL;
}
