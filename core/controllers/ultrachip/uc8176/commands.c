/* Where the UC8176's commands differ from the UC8151's, after the datasheet UC8176c A0.1. */
#include "controllers/ultrachip/commands.h"

/* This chip's datasheet names the LUT commands but does not describe them. */
#define UC8176_LUT(size) CMD_WRITES_STREAM(LUT, size), .evidence = EPD_EVIDENCE_DRIVERS
#define UC8176_SOURCE_LUT UC8176_LUT(42), .note = GROUP_NOTE "There are seven."

static const epd_command commands[] = {
    {0x00, "panel_setting", "PSR",
     "Sets the size, the source of the waveform, the colours and the scan",
     CMD_WRITES_RANGE(1, 1, 2),
     CMD_FIELDS({"size", CMD_BITS(0, 7, 6),
                 CMD_CHOICES({0, "400x300"}, {1, "320x300"}, {2, "320x240"}, {3, "200x300"}),
                 .summary = "Sources by gates, until resolution is sent"},
                {"lut", CMD_BIT(0, 5), CMD_CHOICES({0, "otp"}, {1, "registers"})},
                {"colours", CMD_BIT(0, 4), CMD_CHOICES({0, "black_white_red"}, {1, "black_white"})},
                SCAN_AND_RESET),
     RESETS_IF_ASKED, .note = SECOND_BYTE_NOTE},
    {LUT_VCOM, UC8176_LUT(44),
     .note = GROUP_NOTE "After seven come two bytes, taken to be as on the UC8151: a bit for each "
                        "group with every gate on, and with high-voltage VCOM."},
    {LUT_WW, UC8176_SOURCE_LUT},
    {LUT_BW, UC8176_SOURCE_LUT},
    {LUT_WB, UC8176_SOURCE_LUT},
    {LUT_BB, UC8176_SOURCE_LUT},
    {0x25, "unlisted_25", NULL, "Takes a table from some drivers, to no known effect",
     .sent = {0, 42}, .evidence = EPD_EVIDENCE_DRIVERS,
     .note = "The datasheet lacks it. On the UC8179 it is the waveform of the border."},
    {RESOLUTION, CMD_WRITES(4),
     CMD_FIELDS({"sources", UC_WIDE_SOURCES(0, 0, 0, 50)}, {"gates", UC_GATES(2, 300)})},
    {SCAN_START, CMD_WRITES(4),
     CMD_FIELDS({"source", UC_WIDE_SOURCES(0, 0, 0, 49)}, {"gate", UC_GATES(2, 299)})},
    {STATUS,
     CMD_REPLY(PARTIAL_FLAG, {"i2c_error", CMD_BIT(0, 5), CMD_FLAG},
               {"i2c_idle", CMD_BIT(0, 4), CMD_FLAG}, STATE_FLAGS),
     .note = "After a reset the datasheet gives 0x02, which would mean busy."},
    {0x81, "read_vcom", "VV", "Reads what vcom_sense measured", CMD_READS(1),
     CMD_REPLY({"vcom_v", CMD_BITS(0, 5, 0), CMD_LINEAR("V", -0.10, -0.05), CMD_CODES(0, 0x3A)}),
     .note = "It reads -0.10 V until then."},
    {PARTIAL_WINDOW, CMD_WRITES(9),
     CMD_FIELDS({"x_start", UC_WIDE_SOURCES(0, 0, 0, 49)}, {"x_end", UC_WIDE_SOURCES(2, 0, 7, 49)},
                END_OF_WIDE_BANK, {"y_start", UC_GATES(4, 299)}, {"y_end", UC_GATES(6, 299)},
                WINDOW_SCAN(8)),
     .note = WINDOW_NOTE " It gives scan 1 as the default in its text, and 0 in its table."},
    {PROGRAM_MODE, CMD_WRITES(1), CMD_FIELDS({"check_code", CMD_BYTE(0), CMD_FIXED(0xA5)})},
    {PROGRAM_OTP_WITH("The flow chart has VPP at 7.5 V, and the list of pins at 7.75 V. It comes")},
};

const epd_command_set epd_uc8176_commands = CMD_SET(commands);
