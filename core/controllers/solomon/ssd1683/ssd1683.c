/* The SSD1683: the SSD1680's commands, with RAM for 400 x 300 pixels and a LUT of its own. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1683_commands;
extern const struct epd_codec epd_ssd1683_codec;

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET,
     "what a row outputs once it has ended; no public table in the three-colour layout was found",
     "pixels of a shorter row are driven on; generated waveforms have rows of one length"},
    {EPD_OP_DIFFERENTIAL, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {SSD_SENSE_VCOM_IN_BORROWED_ORDER},
    {SSD_READ_OTP_UNKNOWN},
    {SSD_READ_WAVEFORM_ASSUMED},
    {SSD_BURN_UNKNOWN},
    {EPD_OP_END},
};

/* Its datasheet has no burn sequence. */
static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1683,
            SSD_OTP_RECORDS(24, 233),
            .ranges = {24 * 233, 24 * EPD_OTP_SHORT_ENTRY_SIZE},
            .short_entries = true,
            .size = 5640,
            .banks = 1,
            .options = SSD_OTP_LONG_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
};

const epd_controller epd_ssd1683 = {
    .id = EPD_CHIP_SSD1683,
    .names = {"ssd1683"},
    .family = &epd_solomon,
    .since = 2,
    .commands = {&epd_ssd1683_commands, &epd_solomon_later_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .codec = &epd_ssd1683_codec,
    .otp = &otp,

    .sources = 400,
    .gates = 300,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .soft_reset_ms = 10,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 1,
    .power_on_ms = 94, /* reports of the time to power off range from 32 to 268 ms */
    .solomon = {.vcom_sense_bits = 0x40, .hv_check_takes_tries = true, .lacks_2_2_v_check = true},

    .capture = {.rank = 1,
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 5,
                .otp_ping_pong = true},
};
