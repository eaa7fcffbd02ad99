/* The UC8175's commands, after the datasheets UC8175c B0.8 and IL0323 (its revision A). */
#include "controllers/ultrachip/commands.h"

/* The gate-to-source timings count in this. */
#define UC8175_TICK_US 2
#define UC8175_SOURCES(byte, first, last_bank)                                                     \
    CMD_BITS(byte, 6, 3), CMD_LINEAR(NULL, first, 8), CMD_CODES(0, last_bank)
#define UC8175_GATES(byte, last) CMD_BYTE(byte), CMD_CODES(0, last)

static const epd_command commands[] = {
    {0x01, "power_setting", "PWR", "Chooses the supplies and sets the gate and source voltages",
     CMD_WRITES(4), CMD_FIELDS(SUPPLIES, GATE_LEVEL(2), SOURCE_LEVELS),
     .note = "Gate codes above 5 act as 5, and source codes above 0x2B as 0x2B."},
    {0x06, "soft_start", "CPSET", "Sets the timing and strength of the charge pump", CMD_WRITES(1),
     CMD_FIELDS({"interval_ms", CMD_BITS(0, 5, 4), CMD_LINEAR("ms", 20, 10)},
                {"strength", CMD_BITS(0, 3, 2), CMD_LINEAR(NULL, 1, 1), .reset = 3},
                {"frequency_khz", CMD_BITS(0, 1, 0), CMD_VALUES("kHz", 1, 2, 4, 8), .reset = 3}),
     .note =
         "The defaults are revision B's. Revision A (IL0323) starts with an interval of 50 ms."},
    {0xD2, "undocumented_d2", NULL, "Unknown; public drivers send 0x3F straight after a reset",
     CMD_WRITES(1), CMD_FIELDS({"value", CMD_BYTE(0), .reset = 0x3F, .reset_unknown = true}),
     .evidence = EPD_EVIDENCE_DRIVERS,
     .note = "No datasheet has it. Waveshare's driver and GxEPD2 both send it; what any other "
             "value does is unknown."},
    {0xE3, "power_saving", "PWS", "Sets the pause as the border or a source changes polarity",
     CMD_WRITES(1),
     CMD_FIELDS({"border_lines", CMD_BITS(0, 7, 4), CMD_LINEAR("lines", 0, 1), .reset = 3},
                {"source_us", CMD_BITS(0, 3, 0), CMD_LINEAR("us", 0, UC8175_TICK_US), .reset = 3}),
     .note = "The datasheet gives the high four bits to the border in its summary and OTP map, but "
             "to VCOM in its description."},
    {0x00, "panel_setting", "PSR", "Sets the size, the source of the waveform and the scan",
     CMD_WRITES_RANGE(1, 1, 2),
     CMD_FIELDS({"size", CMD_BITS(0, 7, 6),
                 CMD_CHOICES({0, "80x160"}, {1, "80x128"}, {2, "64x128"}, {3, "64x96"}),
                 .summary = "Sources by gates, until resolution is sent"},
                {"lut", CMD_BITS(0, 5, 4),
                 CMD_CHOICES({0, "built_in"}, {1, "otp"}, {2, "registers"}, {3, "registers"})},
                SCAN_AND_RESET),
     RESETS_IF_ASKED,
     .note = "The built-in waveform is revision A's (IL0323); revision B reserves its code. A soft "
             "reset holds BUSY for 50 us or more. " SECOND_BYTE_NOTE},
    {0x50, "data_interval", "CDI",
     "Sets the border, the polarity of RAM, and VCOM's lead over the data", CMD_WRITES(1),
     CMD_FIELDS({"border", CMD_BITS(0, 7, 6), .reset = 3,
                 .summary = "With white_bit 1: 0 floating, 1 black, 2 white, 3 VCOM. With "
                            "white_bit 0, the reverse order"},
                {"differential", CMD_BIT(0, 5), CMD_FLAG,
                 .summary = "Pixels that do not change stay at 0 V"},
                WHITE_BIT,
                {"interval_lines", CMD_BITS(0, 2, 0), CMD_VALUES("lines", 7, 6, 5, 4, 3, 2, 2, 2),
                 .reset = 2})},
    {RESOLUTION, CMD_WRITES(2),
     CMD_FIELDS({"sources", UC8175_SOURCES(0, 0, 10)}, {"gates", UC8175_GATES(1, 160)})},
    {SCAN_START, CMD_WRITES(2),
     CMD_FIELDS({"source", UC8175_SOURCES(0, 0, 9)}, {"gate", UC8175_GATES(1, 159)})},
    {PARTIAL_WINDOW, CMD_WRITES(5),
     CMD_FIELDS({"x_start", UC8175_SOURCES(0, 0, 9)}, {"x_end", UC8175_SOURCES(1, 7, 9)},
                END_OF_BANK, {"y_start", UC8175_GATES(2, 159)}, {"y_end", UC8175_GATES(3, 159)},
                WINDOW_SCAN(4)),
     .note = WINDOW_NOTE},
    {0x23, "write_lut_white", "LUTW", "Writes the waveform that ends white", SOURCE_LUT},
    {0x24, "write_lut_black", "LUTB", "Writes the waveform that ends black", SOURCE_LUT},
    {LUT_OPTION, CMD_WRITES_RANGE(1, 2, 2),
     CMD_FIELDS({"end_option", CMD_BIT(0, 7), .summary = "EOPT"}, ALL_GATES_ON(6),
                {"built_in_warm_s", CMD_BIT(1, 4), CMD_VALUES("s", 4.8, 8),
                 .summary = "The length of the built-in waveform for 20 to 30 C"},
                {"built_in_cold_s", CMD_BITS(1, 1, 0), CMD_VALUES("s", 10, 13.2, 15, 15),
                 .summary = "The length of the built-in waveform for 0 to 5 C"}),
     .note = "What end_option does is unknown. Only revision A (IL0323) has the second byte; the "
             "WF8101's datasheet puts its warm range at 10 to 20 C."},
    {FRAME_RATE(0x13), .note = "Codes above 0x27 give 100 Hz too."},
    {NON_OVERLAP(UC8175_TICK_US)},
    {READ_TEMPERATURE, CMD_READS(1), CMD_REPLY(CELSIUS), .note = SENSOR_NOTE},
    {0x41, "select_sensor", "TSE", "Sets the offset of the temperature sensor", CMD_WRITES(1),
     CMD_FIELDS({"sensor", CMD_BIT(0, 7), CMD_CHOICES({0, "internal"})}, OFFSET)},
    {STATUS,
     CMD_REPLY(
         {"hv_ready", CMD_BIT(0, 7), CMD_FLAG, .summary = "CPOK, the state of the charge pump"},
         PARTIAL_FLAG, STATE_FLAGS),
     .note = "After a reset the datasheet gives 0x02, which would mean busy. That CPOK is 1 when "
             "all is well is inferred from its name."},
    {0x72, "read_crc", "CRC", "Reads the CRC of the picture bytes written since it was last read",
     CMD_READS(2),
     CMD_REPLY({"crc", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0)), .reset = 0xFFFF}),
     .note = "The polynomial is 0x1021 and the start 0xFFFF. The order of bits, and any final "
             "inversion, are unknown."},
    {REVISION, "Reads the versions of the waveforms in OTP and of the controller", .reply = {2, 3},
     CMD_REPLY(
         {"lut_version", CMD_BYTE(0), .reset = 0xFF, .summary = "Byte 0x001 of the OTP bank"},
         {"lut_version_2", CMD_BYTE(1), .reset = 0xFF, .summary = "Byte 0x002 of the OTP bank"},
         {"chip_id", CMD_BYTE(2), .reset = 0x0E}),
     .note = "The datasheet of revision A (IL0323) has no third byte."},
    {PROGRAM_MODE, CMD_WRITES(1),
     CMD_FIELDS(
         {"range", CMD_BITS(0, 2, 0),
          CMD_CHOICES({0, "all"}, {1, "all"}, {2, "bank_0"}, {3, "bank_1"}, {4, "bank_0_defaults"},
                      {5, "bank_1_defaults"}, {6, "all"}, {7, "all"}),
          .reset = 4, .summary = "The part of OTP to burn and to read"}),
     .note = "The two ranges of defaults are revision A's (IL0323): bytes 0x00C to 0x01F of a "
             "bank. Revision B reserves their codes, yet starts with the first."},
    {PROGRAM_OTP},
    {READ_OTP(2048),
     .note =
         "It reads the range that program_mode chose. What it reads outside that mode is unknown."},
};

const epd_command_set epd_uc8175_commands = CMD_SET(commands);
