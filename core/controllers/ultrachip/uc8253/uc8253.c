/* The UC8253. */
#include "base/common.h"
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8253_commands, epd_uc8151_commands;
extern const struct epd_codec epd_uc8253_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET,
     "whether an empty pair of phases ends its row, as the datasheet says, or is skipped, as on "
     "the UC8276",
     "the measured time is shorter than the predicted one"},
    {UC_EXTERNAL_SENSOR_DOCUMENTED},
    {EPD_OP_SET_VCOM, EPD_EVIDENCE_DATASHEET,
     "whether a step is 0.1 V as printed, twice that of the other controllers",
     "VCOM is about half of what is set or shown; a sensed code is still the right code"},
    {UC_SET_VCOM_OVER_OTP_ASSUMED},
    {EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET},
    {UC_PANEL_BREAK_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_DATASHEET, "how low a rail may be and count as ready",
     "a weak booster passes; the picture shows it"},
    {UC_RAM_LACKING},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET,
     "whether a read ends at 0x1FFF, as its map does, or at 0x0FFF, as one page says",
     "the second bank reads wrongly; the first is right"},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DATASHEET,
     "whether a record is for red mode, which only its bytes suggest",
     "its rows are implausible; the raw bytes are right"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET,
     "whether program mode takes more bytes than the picture has after a reset; the burn time",
     "what lies beyond the first 3600 bytes, such as the user ID, fails the "
     "read-back; " EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_SPARE_BANK, EPD_EVIDENCE_NONE,
     "whether its second bank starts at 0x1000, as its map says, or at 0x0C00, as two pages do",
     "nothing: its second bank is not burned"},
    {EPD_OP_END},
};

static const epd_setting record_header[] = {
    EPD_SETTING_FRAME_RATE, EPD_SETTING_GATE,         EPD_SETTING_SOURCE_HIGH,
    EPD_SETTING_SOURCE_LOW, EPD_SETTING_SOURCE_RED,   EPD_SETTING_VCOM,
    EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2, EPD_SETTING_LUT_OPTION_3};

static const epd_otp_default otp_defaults[] = {
    {0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1}, {0x50, 1}, {0x60, 1}, {0x61, 3},
    {0x65, 3}, {0xE0, 1}, {0xE3, 1}, {0xE4, 1}, {0xE5, 1}, {0}};

/* The map is that of page 47, whose addresses add up; the burn is the flow chart of page 38. */
static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8253,
            .evidence = EPD_EVIDENCE_DATASHEET,
            .size = 8192,
            .blank = 0xFF,
            .keep_out = {{0x1FE0, 32}},
            .banks = 2,
            .bank_stride = 0x1000,
            .bank_rule = EPD_BANK_FIRST_VALID,
            .check_code = {0, 1},
            .version = {0x017, 3},
            .user_id = {0xFA3, 20}, /* the start of the user's area */
            .range_rule = EPD_RANGES_BOUNDARIES,
            .ranges = {0x01A, 16},
            .defaults = {0x001, 19},
            .default_registers = otp_defaults,
            .records = 17,
            .records_at = 0x02A,
            .record_stride = 233,
            .header = record_header,
            .header_size = EPD_COUNT(record_header),
            .narrow_bits[EPD_SETTING_SOURCE_RED] = 6,
        },
    .program_mode = {UC_PROGRAM_MODE, .size = 0},
    .read = {EPD_OTP_READ_RAW, EPD_OTP_DUMMY_BYTE},
    .burn = {.vpp_v = 8.25},
};

const epd_controller epd_uc8253 = {
    .id = EPD_CHIP_UC8253,
    .names = {"uc8253", "uc8253c"},
    .family = &epd_ultrachip,
    .since = 2,
    .commands = {&epd_uc8253_commands, &epd_uc8151_commands, &epd_ultrachip_later_commands,
                 &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .codec = &epd_uc8253_codec,
    .otp = &otp,

    .sources = 240,
    .gates = 480,
    .write_hz = 5.8e6, /* a period of 170 ns */
    .read_hz = 2e6,    /* a bit is valid 250 ns after the edge that starts it */
    .has_red = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .power_on_ms = 45,
    .power_off_ms = 42,
    .ultrachip = {UC_MODES_WITH_RED, .may_measure_without_busy = true, .revision = {1, 0xFF, 0x09}},

    .capture = {.rank = 10,
                .sizes = {{120, 240}, {160, 320}, {200, 400}, {240, 480}},
                .ddx1_ignores_old = true},
};
