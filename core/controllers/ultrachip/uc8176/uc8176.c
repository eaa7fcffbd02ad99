/* The UC8176. */
#include "base/common.h"
#include "controllers/otp.h"
#include "controllers/ultrachip/commands.h"
#include "controllers/ultrachip/ultrachip.h"

extern const epd_command_set epd_uc8176_commands, epd_uc8151_commands;
extern const struct epd_codec epd_uc8176_codec;

static const epd_command_note notes[] = {
    {0x12, "Its own datasheet gives no such delay, and also accepts data_stop, read_temperature, "
           "read_sensor and detect_supply."},
    {0x82, "Its datasheet says that it does, and is silent on codes above 0x3A."},
    {0},
};

static const epd_evidence evidence[] = {
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DRIVERS,
     "the last two bytes of the VCOM table, which its datasheet omits with the tables",
     "nothing while they are zero, as in every known table"},
    {UC_EXTERNAL_SENSOR_DOCUMENTED},
    {UC_STATUS_DOCUMENTED},
    {EPD_OP_HV_READY, EPD_EVIDENCE_ASSUMED, "whether power-on waits for the rails",
     "a dead booster passes, or a good one fails", .waivable = true},
    {UC_RAM_LACKING},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DRIVERS},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_ASSUMED,
     "whether VPP is the flow chart's 7.5 V, as taken, or the pin list's 7.75 V; the burn time",
     "cells do not take, and the read-back fails: try one panel first; " EPD_IF_BURN_IS_SLOW},
    {EPD_OP_END},
};

/* The datasheet places the records, and two real dumps show what is in them. */
static const epd_setting record_header[] = {EPD_SETTING_FRAME_RATE,  EPD_SETTING_GATE,
                                            EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                            EPD_SETTING_SOURCE_RED,  EPD_SETTING_VCOM};

static const epd_otp_default otp_defaults[] = {{0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1},
                                               {0x50, 1}, {0x60, 1}, {0x61, 4}, {0x65, 4},
                                               {0xE0, 1}, {0xE3, 1}, {0xE5, 1}, {0}};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_UC8176,
            .evidence = EPD_EVIDENCE_DRIVERS,
            .unknown = "what the maker keeps at 0x0F0 to 0x0FF",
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
    .burn = {.vpp_v = 7.5}, /* the flow chart, page 27 */
};

const epd_controller epd_uc8176 = {
    .id = EPD_CHIP_UC8176,
    .names = {"uc8176", "uc8176c", "il0398", "il0389"},
    .family = &epd_ultrachip,
    .since = 2,
    .commands = {&epd_uc8176_commands, &epd_uc8151_commands, &epd_ultrachip_commands},
    .evidence = {evidence, epd_ultrachip_evidence},
    .notes = notes,
    .codec = &epd_uc8176_codec,
    .otp = &otp,

    .sources = 400,
    .gates = 300,
    .write_hz = 10e6,
    .read_hz = 6.6e6,
    .has_red = true,
    .x_address_bytes = 2,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .power_off_ms = 20, /* at 100 Hz; power on took from 37 to 84 */
    .ultrachip = {.black_white_bits = 0x10,
                  .full_interval = 0x97,
                  .differential_interval = 0x17,
                  .red_interval = 0x77,
                  .red_window_interval = 0xF7,
                  .may_measure_without_busy = true},

    .capture = {.rank = 8,
                .sizes = {{400, 300}, {320, 300}, {320, 240}, {200, 300}},
                .ddx1_ignores_old = true},
};
