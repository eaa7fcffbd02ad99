/* The SSD1608: much like an SSD1673, with RAM for 240 x 320 pixels and no read over SPI. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1608_commands;
extern const struct epd_codec epd_ssd1608_codec;

#define NO_READ "any read over SPI"

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_REFRESH_OTP, EPD_EVIDENCE_DATASHEET, "whether a given panel's OTP holds a waveform",
     "the refresh is short or absent, and the picture stays; `--lut full` works"},
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET},
    {SSD_DIFFERENTIAL_BY_KEPT_PLANE},
    {SSD_WINDOW_BY_KEPT_PLANE},
    {EPD_OP_EXTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET, "what is loaded when no sensor answers",
     "the waveform of another temperature plays, and nothing can show it"},
    {EPD_OP_FORCE_TEMPERATURE, EPD_EVIDENCE_ASSUMED,
     "whether it loads from OTP without reading the sensor, which no listed sequence does",
     "the waveform of another temperature plays, and nothing can show it"},
    {EPD_OP_SET_VCOM, EPD_EVIDENCE_NONE, "the code of any voltage",
     "nothing: a VCOM in volts is refused, and a profile's set-up or a waveform can give a code"},
    {EPD_OP_DATA_LINE, EPD_EVIDENCE_NONE, NO_READ,
     "nothing: there is no probe, self-test, temperature, sensed VCOM or OTP read"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_NONE, "which bank is free, since that takes a read",
     "nothing: every burn is refused"},
    {EPD_OP_CONTROLLER, EPD_EVIDENCE_NONE, NO_READ,
     "a panel that stays silent may have another controller, or a broken wire"},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1608,
            SSD_OTP_MAP(7, 32, 6),
            .size = 256 + 242,
            .banks = 2,
            .bank_stride = 256,
            .falls_back = true,
            .options = {.spare_vcom_bit = 0x80, .spare_bank_bit = 0x20, .version_bits = 0x0F},
        },
    .burn = {.refusal = "its burns begin by reading which bank is free (0x2D), and it cannot be "
                        "read over SPI"},
};

const epd_controller epd_ssd1608 = {
    .id = EPD_CHIP_SSD1608,
    .names = {"ssd1608", "il3820", "il3829", "ssd1607"},
    .family = &epd_solomon,
    .since = 2,
    .commands = {&epd_ssd1608_commands, &epd_solomon_commands},
    .evidence = {evidence},
    .codec = &epd_ssd1608_codec,
    .otp = &otp,

    .sources = 240,
    .gates = 320,
    .write_hz = 4e6,
    .keeps_old_plane = true,
    .loads_at_refresh = true,
    .x_address_bytes = 1,
    .y_address_bytes = 2,
    .temperature_steps_per_c = 16,
    .power_on_ms = 73,
    .power_off_ms = 81, /* 69 and 93 on two panels */

    .capture = {.rank = 4, .old_plane = {.bypass = 0x80, .bypass_value = 0x10}, .no_mode_2 = true},
};
