/* The UC8151. */
#include "base/common.h"
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8151_commands;
extern const epd_command_note epd_uc8151_notes[];
extern const struct epd_codec epd_uc8151_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET},
    {UC_EXTERNAL_SENSOR_DOCUMENTED},
    {UC_SET_VCOM_OVER_OTP_ASSUMED},
    {UC_STATUS_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_ASSUMED,
     "whether power-on waits for the rails, as on the UC8151D",
     "a dead booster passes, or a good one fails", .waivable = true},
    {UC_RAM_LACKING},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_ASSUMED, "the OTP's layout, taken as the UC8176's",
     "the decoded waveforms are implausible, which is reported; the raw bytes are right"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_ASSUMED,
     "the OTP's layout and blank value, taken as the UC8176's; the burn time",
     "the bytes verify, but the panel plays nonsense from OTP: try one panel first; a new panel "
     "looks programmed, and is refused; " EPD_IF_BURN_IS_SLOW},
    {EPD_OP_END},
};

static const epd_setting record_header[] = {EPD_SETTING_FRAME_RATE,  EPD_SETTING_GATE,
                                            EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                            EPD_SETTING_SOURCE_RED,  EPD_SETTING_VCOM};

/* Those that dumps of the UC8176 confirm, at its widths. */
static const epd_otp_default otp_defaults[] = {{0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1},
                                               {0x50, 1}, {0x60, 1}, {0x61, 4}, {0}};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8151,
            .evidence = EPD_EVIDENCE_ASSUMED,
            .unknown = "all but the size and the version; the layout is the UC8176's",
            .size = 4096,
            .blank = 0xFF,
            .keep_out = {{0x0F0, 16}},
            .banks = 1,
            .check_code = {0, 1},
            .version = {0x001, 1},
            .range_rule = EPD_RANGES_BOUNDARIES,
            .ranges = {0x002, 14},
            .defaults = {0x020, 20},
            .default_registers = otp_defaults,
            .records = 15,
            .records_at = 0x100,
            .record_stride = 0x100,
            .header = record_header,
            .header_size = EPD_COUNT(record_header),
        },
    .program_mode = {UC_PROGRAM_MODE, .size = 1, .parameter = 0xA5},
    .read = {EPD_OTP_READ_RAW, EPD_OTP_DUMMY_BYTE},
    .burn = {.vpp_v = 7.75},
};

const epd_controller epd_uc8151 = {
    .id = EPD_CHIP_UC8151,
    .names = {"uc8151", "uc8151c", "il0373"},
    .family = &epd_ultrachip,
    .other_revision = EPD_CHIP_UC8151D,
    .commands = {&epd_uc8151_commands, &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .notes = epd_uc8151_notes,
    .codec = &epd_uc8151_codec,
    .otp = &otp,

    .sources = 160,
    .gates = 296,
    .write_hz = 10e6,
    .read_hz = 6.6e6,
    .has_red = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .power_off_ms = 39, /* at 50 Hz; power on took from 37 to 58 */
    .ultrachip = {UC_MODES_WITH_RED, .may_measure_without_busy = true},

    .capture = {.rank = 5, .sizes = {{96, 230}, {96, 252}, {128, 296}, {160, 296}}},
};
