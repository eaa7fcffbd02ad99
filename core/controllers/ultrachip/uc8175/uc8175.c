/* The UC8175. */
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8175_commands;

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET},
    {UC_STATUS_DOCUMENTED},
    {UC_PANEL_BREAK_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_ASSUMED, "the sense of the flag CPOK, taken as 1 for good",
     "every good panel fails, and a dead booster passes", .waivable = true},
    {EPD_OP_RAM, EPD_EVIDENCE_DATASHEET,
     "the CRC's bit order and final XOR, and whether it runs in program mode",
     "the staged image seems wrong, and is not burned; with the waiver, two stagings must agree",
     .waivable = true},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET,
     "whether 0xA0 must come first; it is sent, with VPP off",
     "nothing: a reset ends program mode"},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_SPARE_BANK, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_END},
};

/* Waveforms */

/* OTP */

/* Captures */

const epd_controller epd_uc8175 = {
    .id = EPD_CHIP_UC8175,
    .names = {"uc8175", "uc8175c", "il0323"},
    .family = &epd_ultrachip,
    .commands = {&epd_uc8175_commands, &epd_ultrachip_later_commands, &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},

    /* Driving */
    .sources = 80,
    .gates = 160,
    .write_hz = 10e6,
    /* Its data takes 200 ns to come out, which leaves no margin at the 5 MHz of its cycle time. */
    .read_hz = 2e6,
    .rests_unchanged = true,
    .has_otp_differential = true,
    .x_address_bytes = 1,
    .y_address_bytes = 1,
    .temperature_steps_per_c = 1,
    .ultrachip = {.size_bits = 0x40,
                  .otp_lut_bits = 0x10,
                  .full_interval = 0x57,
                  .differential_interval = 0xF2,
                  .has_pump_flag = true,
                  /* The IL0323's sheet lacks that byte. */
                  .revision = {2, 0xFF, 0x0E}},

    /* Waveforms */

    /* OTP */

    /* Captures */

};
