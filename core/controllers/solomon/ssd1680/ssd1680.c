/* The SSD1680. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1680_commands;
extern const struct epd_codec epd_ssd1680_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {SSD_SENSE_VCOM_IN_BORROWED_ORDER},
    {EPD_OP_PANEL_BREAK, EPD_EVIDENCE_NONE, "the command, though the function is advertised",
     "nothing: a crack is not looked for, and the result says so"},
    {SSD_READ_OTP_UNKNOWN},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DRIVERS,
     "whether 0x33 gives the voltages after the table; whether every revision has it",
     "waveforms are read without them, with a warning, and a burn is "
     "`partly-verified`; " SSD_NO_LUT_READ},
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
            .chip = EPD_CHIP_SSD1680,
            SSD_OTP_MAP(36, 159, 36),
            .size = 5832,
            .banks = 1,
            .options = SSD_OTP_LONG_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
    .burn = {.vpp_v = 7.5, .row_bytes = 22, .rows = 296},
};

const epd_controller epd_ssd1680 = {
    .id = EPD_CHIP_SSD1680,
    .names = {"ssd1680"},
    .family = &epd_solomon,
    .commands = {&epd_ssd1680_commands, &epd_solomon_later_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .codec = &epd_ssd1680_codec,
    .otp = &otp,

    .sources = 176,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .soft_reset_ms = 10,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 95,
    .power_off_ms = 140,
    .solomon = {.vcom_sense_bits = 0x40,
                .hv_check_takes_tries = true,
                .mode_2_for_host_waveforms = true},

    .capture = {.rank = 1,
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .narrows_sources = true,
                .ping_pong_at = 5,
                .otp_ping_pong = true},
};
