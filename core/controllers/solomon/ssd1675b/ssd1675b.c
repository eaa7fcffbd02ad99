/* The SSD1675B. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1675b_commands;
extern const struct epd_codec epd_ssd1675b_codec;

static const epd_evidence evidence[] = {
    {SSD_RESET_DOCUMENTED},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_NONE, "where 0x31 loads the OTP to",
     "nothing: 0x31 is not sent"},
    {SSD_READ_WAVEFORM_FROM_DRIVERS},
    {SSD_BURN_WAVEFORMS_ASSUMED},
    {EPD_OP_BURN_OPTIONS, EPD_EVIDENCE_ASSUMED, SSD_BURN_ORDER, SSD_NO_CELL_TAKES},
    {SSD_BURN_VCOM_ASSUMED},
    {EPD_OP_BURN_SENSED_VCOM, EPD_EVIDENCE_ASSUMED, SSD_BURN_ORDER, SSD_NO_CELL_TAKES},
    {SSD_BURN_INITIAL_CODE_ASSUMED},
    {SSD_INTERNAL_VPP_ASSUMED},
    {SSD_VPP_LATE_ASSUMED},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1675B,
            SSD_OTP_MAP(36, 107, 36),
            .size = 3960,
            .banks = 1,
            .options = SSD_OTP_LONG_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
    .burn = {.vpp_v = 7.5, .row_bytes = 20, .rows = 296},
};

const epd_controller epd_ssd1675b = {
    .id = EPD_CHIP_SSD1675B,
    .names = {"ssd1675b"},
    .family = &epd_solomon,
    .other_revision = EPD_CHIP_SSD1675,
    .commands = {&epd_ssd1675b_commands, &epd_solomon_later_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .codec = &epd_ssd1675b_codec,
    .otp = &otp,

    .sources = 160,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 90,
    .power_off_ms = 230,
    .solomon = {.needs_block_settings = true,
                .may_lack_sensor = true,
                .vcom_sense_bits = 0x40,
                .hv_check_takes_tries = true},

    .capture = {.rank = 3,
                .reads_trailer = true,
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 5},
};
