/* The SSD1673. */
#include "controllers/solomon/commands.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"

extern const epd_command_set epd_ssd1673_commands;
extern const struct epd_codec epd_ssd1673_codec;

#define STATUS_BITS "what the status bits of 0x37 do"

static const epd_evidence evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET,
     "how it differs from the IL3895, whose datasheet stands in",
     "a command has another effect, which `probe` and `check` may show"},
    {EPD_OP_REFRESH_OTP, EPD_EVIDENCE_DATASHEET, "whether a given panel's OTP holds a waveform",
     "the refresh is short or absent, and the picture stays; `--lut full` works"},
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET},
    {SSD_DIFFERENTIAL_BY_KEPT_PLANE},
    {SSD_WINDOW_BY_KEPT_PLANE},
    {EPD_OP_FORCE_TEMPERATURE, EPD_EVIDENCE_DATASHEET, "how to read it back",
     "nothing: the result says that it was not read back"},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_SET_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_SET_VCOM_OVER_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_DATA_LINE, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_PANEL_BREAK, EPD_EVIDENCE_DATASHEET,
     "whether a given glass has the loop; its source is the SW0213E-SV01's sheet alone",
     "a good panel fails as cracked; put `break_loop = false` in its profile", .waivable = true},
    {EPD_OP_RAM, EPD_EVIDENCE_NONE, "any way to check a staged image",
     "a byte that is spoilt on the wire is burned, and may go unseen; the burn is "
     "`partly-verified`"},
    {EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_NONE, "whether it has 0x33, as the later ones do",
     "nothing: its burns are at best `partly-verified`"},
    {EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {EPD_OP_BURN_SPARE_BANK, EPD_EVIDENCE_DATASHEET, STATUS_BITS,
     "bank 0 goes on playing, so the image is not burned"},
    {EPD_OP_BURN_OPTIONS, EPD_EVIDENCE_DATASHEET, STATUS_BITS,
     "the version is not stored, and nothing can show it"},
    {EPD_OP_BURN_VCOM, EPD_EVIDENCE_ASSUMED,
     "whether 0x2A burns a VCOM that was written (0x2C); the sequences show only a sensed one",
     "VCOM stays blank, and nothing can show it; `--vcom sense` follows the datasheet"},
    {EPD_OP_BURN_SENSED_VCOM, EPD_EVIDENCE_DATASHEET, "the burn time", EPD_IF_BURN_IS_SLOW},
    {SSD_VPP_LATE_ASSUMED},
    {EPD_OP_BLANK_CHECK, EPD_EVIDENCE_DATASHEET,
     "what a load from a blank OTP does to the LUT register, and whether blank cells read 00",
     "a blank panel cannot be told from a programmed one, and neither is burned; if its refresh "
     "never ends, no waiver helps",
     .waivable = true},
    {SSD_CONTROLLER_DOCUMENTED},
    {EPD_OP_END},
};

static const epd_controller_otp otp = {
    .layout =
        {
            .chip = EPD_CHIP_SSD1673,
            SSD_OTP_MAP(7, 32, 6),
            .size = 256 + 242,
            .banks = 2,
            .bank_stride = 256,
            .falls_back = true,
            .options = {.spare_vcom_bit = 0x80, .spare_bank_bit = 0x20, .version_bits = 0x0F},
        },
    .read = {EPD_OTP_READ_TIMING, .marker_size = 29, .marker_frames_at = 16},
    .burn = {.vpp_v = 7.5, .row_bytes = 19, .rows = 250},
};

const epd_controller epd_ssd1673 = {
    .id = EPD_CHIP_SSD1673,
    .names = {"ssd1673", "ssd1673a", "il3895"},
    .family = &epd_solomon,
    .commands = {&epd_ssd1673_commands, &epd_solomon_commands},
    .evidence = {evidence},
    .codec = &epd_ssd1673_codec,
    .otp = &otp,

    .sources = 150,
    .gates = 250,
    .write_hz = 4e6,
    .read_hz = SSD_READ_HZ,
    .keeps_old_plane = true,
    .loads_at_refresh = true,
    .x_address_bytes = 1,
    .y_address_bytes = 1,
    .temperature_steps_per_c = 16,
    .power_on_ms = 73,
    .power_off_ms = 136,
    .data_out_pin = "TOUT1",

    .capture = {.rank = 4,
                .new_plane = {.bypass = 0x40, .bypass_value = 0x10, .invert = 0x04},
                .old_plane = {.bypass = 0x80, .bypass_value = 0x20, .invert = 0x08},
                .no_sensor_stage = true,
                .no_mode_2 = true},
};
