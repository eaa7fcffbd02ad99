/* The SSD1619A: much like an SSD1675, with RAM for 400 x 300 pixels. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1619a_commands;
extern const struct epd_codec epd_ssd1619a_codec;

static const epd_command_note notes[] = {
    {0x2D, "The datasheet names the bytes of display_modes, but not their bits."},
    {0x37,
     "The datasheet reserves the bytes of display_modes here, and names them in read_options."},
    {0},
};

static const epd_evidence evidence[] = {
    {SSD_RESET_DOCUMENTED},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_NONE, "where 0x31 loads the OTP to",
     "nothing: 0x31 is not sent"},
    {SSD_READ_WAVEFORM_FROM_DRIVERS},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_OPTIONS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_VCOM, EPD_EVIDENCE_NONE,
     "whether 0x2A burns a VCOM that was written (0x2C); the sequence shows only a sensed one",
     "nothing: only `--vcom sense` is burned"},
    {EPD_OP_BURN_SENSED_VCOM, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_INTERNAL_VPP, EPD_EVIDENCE_NONE,
     "the maker's sequence, which the datasheet says must be followed exactly, and does not give",
     "nothing: VPP comes from outside, and 0x39 is guarded"},
    {SSD_VPP_LATE_ASSUMED},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1619A,
            SSD_OTP_MAP(25, 76, 25),
            .size = 1975,
            .banks = 1,
            .options = SSD_OTP_SHORT_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
    .burn = {.vpp_v = 7.5, .row_bytes = 50, .rows = 300},
};

const epd_controller epd_ssd1619a = {
    .id = EPD_CHIP_SSD1619A,
    .names = {"ssd1619a", "ssd1619"},
    .family = &epd_solomon,
    .since = 2,
    .commands = {&epd_ssd1619a_commands, &epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .notes = notes,

    /* Driving */
    .sources = 400,
    .gates = 300,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .otp_waveforms_lack_vcom = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .solomon = {.needs_block_settings = true, .vcom_sense_bits = 0x40},

    /* Waveforms */
    .codec = &epd_ssd1619a_codec,

    /* OTP */
    .otp = &otp,

    /* Captures */
    .capture = {.rank = 1,
                .sent_while_busy = {SSD_DEEP_SLEEP}, /* Pimoroni's Inky */
                .sent_during_reset = true,           /* the same */
                .reads_trailer = true,
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 4},
};
