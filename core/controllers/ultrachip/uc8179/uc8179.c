/* The UC8179. */
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8179_commands, epd_uc8151_commands;
extern const struct epd_codec epd_uc8179_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET,
     "why BUSY outlasts the frames by 84 to 149 ms",
     "the measured time differs from the predicted one by some 30 ms"},
    {UC_EXTERNAL_SENSOR_DOCUMENTED},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_ASSUMED,
     "the order of the commands, taken as 0x04, 0x80, 0x81; one user saw 0x81 only repeat 0x82",
     "sensing times out, or gives the end of the scale, which is never burned"},
    {EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET},
    {UC_PANEL_BREAK_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_DATASHEET, "how low a rail may be and count as ready",
     "a weak booster passes; the picture shows it"},
    {UC_RAM_LACKING},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DATASHEET,
     "whether a record is in the form for red, which is inferred from its bytes",
     "the decoded waveform is implausible; the raw bytes are right"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_SPARE_BANK, EPD_EVIDENCE_NONE,
     "whether clearing the first bank's check code is the way to its second",
     "nothing: its second bank is not burned"},
    {EPD_OP_INTERNAL_VPP, EPD_EVIDENCE_NONE,
     "whether it obeys the bit for that, which only the GD7965's datasheet has",
     "nothing: VPP comes from outside, and that bit is guarded"},
    {EPD_OP_END},
};

static const epd_burn_command burn_commands[] = {
    {0x01, "with bit 7 of its second byte raises the internal VPP of a UC8179", .bits = 0x80,
     .first_byte = 1, .last_byte = 1},
    {0},
};

/* Page 51. */
static const epd_otp_header_field record_header[] = {
    {EPD_SETTING_FRAME_RATE, 0, 0x0F, 4},
    {EPD_SETTING_END_OPTION, 0, 0x08},
    {EPD_SETTING_GATE, 0, 0x07},
    {EPD_SETTING_END_OPTION, 1, 0x03, 6},
    {EPD_SETTING_SOURCE_HIGH, 1, 0x3F},
    {EPD_SETTING_LUT_OPTION, 2, 0xC0},
    {EPD_SETTING_SOURCE_LOW, 2, 0x3F},
    {EPD_SETTING_LUT_OPTION_4, 3, 0xC0},
    {EPD_SETTING_SOURCE_RED, 3, 0x3F},
    {EPD_SETTING_LUT_OPTION_2, 4, 0xFF},
    {EPD_SETTING_VCOM, 5, 0xFF},
    {EPD_SETTING_LUT_OPTION_5, 6, 0xFF},
    {0},
};

/* 0x61 and 0x65 have their sources in one byte here, in eights. */
static const epd_otp_default otp_defaults[] = {{0x00, 1}, {0x06, 4}, {0x2B, 1}, {0x50, 2},
                                               {0x60, 1}, {0x61, 3}, {0x65, 3}, {0xE3, 1},
                                               {0xE4, 1}, {0xE7, 1}, {0}};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8179,
            .evidence = EPD_EVIDENCE_DATASHEET,
            .size = 6144,
            .blank = 0xFF,
            .keep_out = {{0xBF0, 16}},
            .banks = 2,
            .bank_stride = 0xC00,
            .bank_rule = EPD_BANK_FIRST_VALID,
            .check_code = {0, 1},
            .version = {0xBE0, 3},
            .user_id = {0xBE3, 13},
            .range_rule = EPD_RANGES_BOUNDARIES,
            .ranges = {0x001, 11},
            .defaults = {0x00C, 19},
            .default_registers = otp_defaults,
            .border = {0x01F, 42},
            .records = 12,
            .records_at = 0x049,
            .record_stride = 247,
            .header_fields = record_header,
            .header_size = 6,
            .red_header_extra = 1,
        },
    .program_mode = {UC_PROGRAM_MODE, .size = 0},
    .read = {EPD_OTP_READ_RAW, EPD_OTP_NO_DUMMY_BYTE},
    .burn = {.vpp_v = 7.75}, /* the flow chart, page 37 */
};

const epd_controller epd_uc8179 = {
    .id = EPD_CHIP_UC8179,
    .names = {"uc8179", "uc8179c", "gd7965", "il0326"},
    .family = &epd_ultrachip,
    .since = 2,
    .commands = {&epd_uc8179_commands, &epd_uc8151_commands, &epd_ultrachip_later_commands,
                 &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .codec = &epd_uc8179_codec,
    .otp = &otp,

    .sources = 800,
    .gates = 600,
    .burn_commands = burn_commands,
    .write_hz = 10e6,
    .read_hz = 6.6e6,
    .has_red = true,
    .x_address_bytes = 2,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .ultrachip = {.black_white_bits = 0x10,
                  .has_long_interval = true,
                  .may_echo_vcom = true,
                  .full_interval = 0x29,
                  .differential_interval = 0xA9,
                  .red_interval = 0x13,
                  .red_window_interval = 0x93,
                  .may_measure_without_busy = true,
                  .revision = {6, 0xFF, 0x0C}},

    .capture = {.rank = 9, .sizes = {{800, 600}}, .ddx1_ignores_old = true},
};
