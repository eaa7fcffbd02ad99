/* The SSD1681: much like an SSD1680, with RAM for 200 x 200 pixels. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1681_commands;
extern const struct epd_codec epd_ssd1681_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {SSD_SENSE_VCOM_IN_BORROWED_ORDER},
    {SSD_READ_OTP_UNKNOWN},
    {SSD_READ_WAVEFORM_ASSUMED},
    {SSD_BURN_UNKNOWN},
    {EPD_OP_CONTROLLER, EPD_EVIDENCE_DATASHEET,
     "its RAM window after a reset, and what a write to a row that it lacks does; the probe tries "
     "one",
     "the probe takes it for the SSD1680, or cannot tell", .waivable = true},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1681,
            SSD_OTP_MAP(36, 159, 36),
            .size = 5832,
            .banks = 1,
            .options = SSD_OTP_LONG_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
};

const epd_controller epd_ssd1681 = {
    .id = EPD_CHIP_SSD1681,
    .names = {"ssd1681"},
    .family = &epd_solomon,
    .since = 2,
    .commands = {&epd_ssd1681_commands, &epd_solomon_later_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .codec = &epd_ssd1681_codec,
    .otp = &otp,

    .sources = 200,
    .gates = 200,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .soft_reset_ms = 10,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 96,
    .power_off_ms = 141,
    .solomon = {.vcom_sense_bits = 0x40,
                .hv_check_takes_tries = true,
                .mode_2_for_host_waveforms = true,
                .reset_row_bytes = 22}, /* if its datasheet is right */

    .capture = {.rank = 1,
                .sent_while_busy = {SSD_X_ADDRESS, SSD_Y_ADDRESS}, /* Waveshare, 1.54 inch V2 */
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 5,
                .otp_ping_pong = true},
};
