/* The UC8175. */
#include "base/common.h"
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8175_commands;
extern const struct epd_codec epd_uc8175_codec;

static const epd_command_note notes[] = {
    {0x80, "Its datasheet offers VDHR too, though it has no such rail."},
    {0x82, "Codes above 0x3A give -3.00 V too."},
    {0},
};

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

static const epd_setting record_header[] = {EPD_SETTING_FRAME_RATE,  EPD_SETTING_GATE,
                                            EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                            EPD_SETTING_VCOM,        EPD_SETTING_LUT_OPTION};

static const epd_otp_default otp_defaults[] = {
    {0x00, 1}, {0x03, 1}, {0x06, 1}, {0x41, 1}, {0x50, 1}, {0x60, 1}, {0x61, 2},
    {0x65, 2}, {0xE0, 1}, {0xE3, 1}, {0xE4, 1}, {0xE5, 1}, {0}};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8175,
            .evidence = EPD_EVIDENCE_DATASHEET,
            .unknown = "whether 0x00C to 0x010 hold a VCOM, as on the IL0323, or are reserved",
            .size = 2048,
            .blank = 0xFF,
            .keep_out = {{0x3F0, 16}, {0x7F0, 16}},
            .banks = 2,
            .bank_stride = 0x400,
            .bank_rule = EPD_BANK_LAST_VALID,
            .check_code = {0, 1},
            .version = {0x001, 2},
            .range_rule = EPD_RANGES_BOUNDARIES,
            .ranges = {0x003, 9},
            .defaults = {0x011, 15},
            .default_registers = otp_defaults,
            .user_id = {0x020, 16},
            .records = 10,
            .records_at = 0x030,
            .record_stride = 0x60,
            .header = record_header,
            .header_size = EPD_COUNT(record_header),
        },
    /* 0x00 selects the whole OTP, for a read too. The default is 20 bytes. */
    .program_mode = {UC_PROGRAM_MODE, .size = 1, .parameter = 0x00},
    .read = {EPD_OTP_READ_RAW, EPD_OTP_DUMMY_BYTE, .in_program_mode = true},
    .burn = {.vpp_v = 7.75},
};

const epd_controller epd_uc8175 = {
    .id = EPD_CHIP_UC8175,
    .names = {"uc8175", "uc8175c", "il0323"},
    .family = &epd_ultrachip,
    .commands = {&epd_uc8175_commands, &epd_ultrachip_later_commands, &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .notes = notes,
    .codec = &epd_uc8175_codec,
    .otp = &otp,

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

    .capture = {.rank = 7, .sizes = {{80, 160}, {80, 128}, {64, 128}, {64, 96}}},
};
