/* The SSD1675. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const struct epd_codec epd_ssd1675_codec;

#define USER_ID_NOTE "Only the GDEH0213D30LT sheet has a user ID; the IL3897 datasheet has none."
#define OPTIONS_NOTE                                                                               \
    "The IL3897 datasheet reserves the bytes of display_modes; the GDEH0213D30LT sheet names "     \
    "them but not their bits."

static const epd_command_note notes[] = {
    {0x18, "Only the GDEH0213D30LT sheet has this command and an internal sensor; the IL3897 "
           "datasheet has neither."},
    {0x22, "The IL3897 datasheet has no mode 2."},
    {0x2B, "The IL3897 datasheet lacks the command."},
    {0x2D, OPTIONS_NOTE},
    {0x2E, USER_ID_NOTE},
    {0x37, OPTIONS_NOTE},
    {0x38, USER_ID_NOTE},
    {0x39, "The IL3897 datasheet lacks the command."},
    {0},
};

static const epd_evidence evidence[] = {
    {SSD_RESET_DOCUMENTED},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET,
     "which revisions have one; the IL3897 has none",
     "25 C is used, or a doubtful reading, with a warning; pass `--temperature`"},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_OTP, EPD_EVIDENCE_NONE, "where 0x31 loads the OTP to",
     "nothing: 0x31 is not sent"},
    {SSD_READ_WAVEFORM_FROM_DRIVERS},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_OPTIONS, EPD_EVIDENCE_DATASHEET,
     "whether 0x36 burns the user ID, which only the GDEH0213D30LT's sheet has",
     "the user ID stays blank, and " EPD_READ_BACK_FAILS "; leave it out"},
    {SSD_BURN_VCOM_ASSUMED},
    {EPD_OP_BURN_SENSED_VCOM, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {SSD_INTERNAL_VPP_ASSUMED},
    {SSD_VPP_LATE_ASSUMED},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1675,
            SSD_OTP_MAP(25, 76, 25),
            .size = 1975,
            .banks = 1,
            .options = SSD_OTP_SHORT_OPTIONS,
        },
    .read = {EPD_OTP_READ_TABLES},
    .burn = {.vpp_v = 7.5, .row_bytes = 20, .rows = 296},
};

const epd_controller epd_ssd1675 = {
    .id = EPD_CHIP_SSD1675,
    .names = {"ssd1675", "ssd1675a", "il3897"},
    .family = &epd_solomon,
    .other_revision = EPD_CHIP_SSD1675B,
    .commands = {&epd_solomon_commands},
    .evidence = {evidence, epd_solomon_evidence},
    .notes = notes,
    .codec = &epd_ssd1675_codec,
    .otp = &otp,

    .sources = 160,
    .gates = 296,
    .write_hz = SSD_WRITE_HZ,
    .read_hz = SSD_READ_HZ,
    .has_red = true,
    .has_otp_differential = true,
    .otp_waveforms_lack_vcom = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 91,
    .power_off_ms = 173,
    .solomon = {.needs_block_settings = true, .may_lack_sensor = true, .vcom_sense_bits = 0x40},

    .capture = {.rank = 2,
                .sent_while_busy = {SSD_DEEP_SLEEP}, /* Pimoroni's Inky */
                .sent_during_reset = true,           /* the same */
                .reads_trailer = true,
                .new_plane = {.bypass = 0x04, .invert = 0x08},
                .old_plane = {.bypass = 0x40, .invert = 0x80},
                .ping_pong_at = 4},
};
