/* The UC8151D. */
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8151d_commands, epd_uc8151_commands;
extern const epd_command_note epd_uc8151_notes[];
extern const struct epd_codec epd_uc8151d_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DRIVERS,
     "the tables' lengths, which its datasheet omits",
     "the measured time differs from the predicted one"},
    {UC_EXTERNAL_SENSOR_DOCUMENTED},
    {UC_SET_VCOM_OVER_OTP_ASSUMED},
    {EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET},
    {UC_PANEL_BREAK_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_DATASHEET, "how low a rail may be and count as ready",
     "a weak booster passes; the picture shows it"},
    {UC_RAM_LACKING},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_NONE, "the layout of its waveform records",
     "nothing: they are not decoded"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET,
     "the layout of its waveform records; the burn time",
     "nothing: only whole images are burned; " EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_SPARE_BANK, EPD_EVIDENCE_ASSUMED,
     "whether clearing the first bank's check code is the way to its second",
     "the bytes verify, but the panel has no waveform in OTP; `--lut` still works"},
    {EPD_OP_END},
};

static const epd_otp_default otp_defaults[] = {
    {0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1}, {0x50, 1}, {0x60, 1}, {0x61, 3},
    {0x65, 3}, {0xE0, 1}, {0xE3, 1}, {0xE4, 1}, {0xE5, 1}, {0}};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8151D,
            .evidence = EPD_EVIDENCE_DATASHEET,
            .unknown = "the layout of the waveform records, which its datasheet omits",
            .size = 4096,
            .blank = 0xFF,
            .keep_out = {{0xFF0, 16}},
            .banks = 2,
            .bank_stride = 0x800,
            .bank_rule = EPD_BANK_FIRST_VALID,
            .check_code = {0, 1},
            .version = {0x001, 1},
            .range_rule = EPD_RANGES_BOUNDARIES,
            .ranges = {0x002, 9},
            .defaults = {0x00B, 19},
            .default_registers = otp_defaults,
            .records = 10,
        },
    .program_mode = {UC_PROGRAM_MODE, .size = 0},
    .read = {EPD_OTP_READ_RAW, EPD_OTP_DUMMY_BYTE},
    .burn = {.vpp_v = 7.75},
};

const epd_controller epd_uc8151d = {
    .id = EPD_CHIP_UC8151D,
    .names = {"uc8151d"},
    .family = &epd_ultrachip,
    .other_revision = EPD_CHIP_UC8151,
    .commands = {&epd_uc8151d_commands, &epd_uc8151_commands, &epd_ultrachip_later_commands,
                 &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .notes = epd_uc8151_notes,
    .codec = &epd_uc8151d_codec,
    .otp = &otp,

    .sources = 160,
    .gates = 296,
    .write_hz = 10e6,
    .read_hz = 6.6e6,
    .has_red = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .ultrachip = {UC_MODES_WITH_RED, .may_measure_without_busy = true, .revision = {1, 0x0F, 0x0D}},

    .capture = {.rank = 6,
                .sizes = {{96, 230}, {96, 252}, {128, 296}, {160, 296}},
                .ddx1_ignores_old = true},
};
