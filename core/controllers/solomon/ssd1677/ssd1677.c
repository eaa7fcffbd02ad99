/* The SSD1677: RAM for 960 x 680 pixels, with X addresses that count pixels. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1677_commands;
extern const struct epd_codec epd_ssd1677_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {SSD_SENSE_VCOM_IN_BORROWED_ORDER},
    {SSD_READ_OTP_UNKNOWN},
    {SSD_READ_WAVEFORM_ASSUMED},
    {SSD_BURN_UNKNOWN},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1677,
            SSD_OTP_MAP(34, 112, 34),
            .size = 3910,
            .banks = 1,
            .options = SSD_OTP_LONG_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
};

const epd_controller epd_ssd1677 = {
    .id = EPD_CHIP_SSD1677,
    .names = {"ssd1677"},
    .family = &epd_solomon,
    .since = 2,
    .commands = {&epd_ssd1677_commands, &epd_solomon_later_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .codec = &epd_ssd1677_codec,
    .otp = &otp,

    .sources = 960,
    .gates = 680,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .sleep_loses_ram = true,
    .soft_reset_ms = 10,
    .x_address_bytes = 2,
    .x_in_pixels = true,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 82,
    .power_off_ms = 139,
    .solomon = {.vcom_sense_bits = 0x40,
                .hv_check_takes_tries = true,
                .mode_2_for_host_waveforms = true},

    .capture = {.rank = 1,
                .spare_rows = 8,                                   /* Waveshare, 7.5 inch HD */
                .far_row = 0x3FF,                                  /* the same, in C */
                .sent_while_busy = {SSD_X_ADDRESS, SSD_Y_ADDRESS}, /* Waveshare, 10.2 inch (B) */
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 5,
                .otp_ping_pong = true},
};
