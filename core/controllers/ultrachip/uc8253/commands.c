/* Where the UC8253's commands differ from the UC8151's, after the datasheet UC8253c A0.6. */
#include "controllers/ultrachip/commands.h"

/* The gate-to-source timings count in this. */
#define UC8253_TICK_US 0.65
#define SEVEN_BYTE_NOTE                                                                            \
    "Each group is seven bytes: a repeat count, four phases of a level and a frame count each, "   \
    "and a repeat count for each pair of phases. "
#define LONG_LUT                                                                                   \
    CMD_WRITES_STREAM(LUT, 56), .note = SEVEN_BYTE_NOTE "Eight play in red mode, and otherwise "   \
                                                        "six."
#define VCOM_NOTE "The datasheet's steps of 0.1 V are twice those of the other controllers."

static const epd_command commands[] = {
    {0x00, "panel_setting", "PSR",
     "Sets the size, the source of the waveform, the colours, the scan and VCOM's idle state",
     CMD_WRITES_RANGE(1, 2, 2),
     CMD_FIELDS({"size", CMD_BITS(0, 7, 6),
                 CMD_CHOICES({0, "120x240"}, {1, "160x320"}, {2, "200x400"}, {3, "240x480"}),
                 .summary = "Sources by gates, until resolution is sent"},
                {"lut", CMD_BIT(0, 5), CMD_CHOICES({0, "otp"}, {1, "registers"})},
                {"colours", CMD_BIT(0, 4), CMD_CHOICES({0, "black_white_red"}, {1, "black_white"})},
                SCAN_AND_RESET, {"vcom_always_floats", CMD_BIT(1, 4), CMD_FLAG, .summary = "VCMZ"},
                {"sense_at_power_on", CMD_BIT(1, 3), CMD_FLAG, .reset = 1,
                 .summary = "TS_AUTO: read the temperature before the booster starts"},
                {"ground_gate_low", CMD_BIT(1, 2), CMD_FLAG, .reset = 1,
                 .summary = "TIEG: ground VGL after power_off"},
                {"ground_idle_vcom", CMD_BIT(1, 1), CMD_FLAG,
                 .summary = "NORG: ground VCOM between refreshes"},
                {"float_vcom_after", CMD_BIT(1, 0), CMD_FLAG, .reset = 1,
                 .summary = "VC_LUTZ: float VCOM after a refresh"}),
     RESETS_IF_ASKED,
     .note = "The datasheet prints 0x8D for the second byte, whose top bit has no meaning. A soft "
             "reset takes at least 50 us."},
    {0x01, "power_setting", "PWR", "Chooses the supplies and sets the gate and source voltages",
     CMD_WRITES_RANGE(4, 5, 5),
     CMD_FIELDS({"border_supply", CMD_BIT(0, 4), CMD_FLAG,
                 .summary = "The border's own regulator, whose levels follow VCOM"},
                SUPPLIES, {"vcom_slew", CMD_BIT(1, 4), CMD_FIXED(1)}, GATE_LEVEL(3),
                {"source_high_v", CMD_BITS(2, 5, 0), CMD_SETTING(SOURCE_HIGH), .reset = 0x3F,
                 .summary = "VSH"},
                {"source_low_v", CMD_BITS(3, 5, 0), CMD_SETTING(SOURCE_LOW), .reset = 0x3F,
                 .summary = "VSL"},
                {"source_red_v", CMD_BYTE(4), CMD_SETTING(SOURCE_RED), .reset = 0x0D,
                 .summary = "VDHR; the top bit selects steps of 0.1 V"})},
    {LUT_VCOM, LONG_LUT},
    {LUT_WW, CMD_WRITES_STREAM(LUT, 42), .note = SEVEN_BYTE_NOTE "There are six."},
    {LUT_BW, LONG_LUT},
    {LUT_WB, LONG_LUT},
    {LUT_BB, LONG_LUT},
    {LUT_OPTION, CMD_WRITES(5),
     CMD_FIELDS({"end_option", CMD_BIT(0, 7), .summary = "EOPT"},
                {"end_option_2", CMD_BIT(0, 6), .summary = "ESO"},
                {"all_gates_on_pairs", CMD_JOIN(CMD_SPAN(2, 7, 0), CMD_SPAN(1, 7, 0)),
                 .summary = "A bit for each pair of phases in which every gate is on; bit 0 is the "
                            "first"},
                {"groups_without_red", CMD_BYTE(3), .reset = 0xFF,
                 .summary = "A bit for each group that plays in red mode when there is no red"},
                {"detect_no_red", CMD_BIT(4, 1), CMD_FLAG, .summary = "ATRED"},
                {"force_no_red", CMD_BIT(4, 0), CMD_FLAG, .summary = "NORED"}),
     .note = "The datasheet does not say what EOPT and ESO do."},
    {0x30, "frame_rate", "PLL", "Sets the frame rate", CMD_WRITES(1),
     CMD_FIELDS({"frame_hz", CMD_BITS(0, 4, 0), CMD_SETTING(FRAME_RATE), .reset = 0x09}),
     .note = "The datasheet's summary gives 0x06 after a reset, and its description 0x09."},
    {NON_OVERLAP(UC8253_TICK_US)},
    {RESOLUTION, CMD_WRITES(3),
     CMD_FIELDS({"sources", UC_SOURCES(0, 0, 30)}, {"gates", UC_GATES(1, 480)})},
    {SCAN_START, CMD_WRITES(3),
     CMD_FIELDS({"source", UC_SOURCES(0, 0, 29)}, {"gate", UC_GATES(1, 479)})},
    {REVISION, "Reads the versions of the controller and of the waveforms in OTP", CMD_READS(5),
     CMD_REPLY({"chip_id", CMD_BYTE(1), .reset = 0x09},
               {"lut_version", CMD_BYTE(2), .reset = 0xFF, .summary = "OTP byte 0x0017 or 0x1017"},
               {"lut_version_2", CMD_BYTE(3), .reset = 0xFF},
               {"lut_version_3", CMD_BYTE(4), .reset = 0xFF}),
     .note = "The first byte is reserved."},
    {0x72, "read_otp_crc", "CRC", "Reads the CRC of OTP from 0x0000 to 0x1FEF", CMD_READS(2),
     CMD_REPLY({"crc", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0)), .reset = 0xFFFF}),
     .note = "The polynomial is 0x1021 and the start 0xFFFF. The order of bits, and whether "
             "read_otp must come first, are unknown. It says nothing about RAM."},
    {0x81, "read_vcom", "VV", "Reads what vcom_sense measured", CMD_READS(1),
     CMD_REPLY({"vcom_v", CMD_BITS(0, 6, 0), CMD_VCOM}), .note = VCOM_NOTE},
    {0x82, "vcom", "VDCS", "Sets the DC level of VCOM", CMD_WRITES(1),
     CMD_FIELDS({"vcom_v", CMD_BITS(0, 6, 0), CMD_VCOM}), .note = VCOM_NOTE},
    {PARTIAL_WINDOW, CMD_WRITES(7),
     CMD_FIELDS({"x_start", UC_SOURCES(0, 0, 29)}, {"x_end", UC_SOURCES(1, 7, 29)}, END_OF_BANK,
                {"y_start", UC_GATES(2, 479)}, {"y_end", UC_GATES(4, 479)}, WINDOW_SCAN(6)),
     .note = WINDOW_NOTE},
    {PROGRAM_MODE, CMD_BARE},
    {PROGRAM_OTP_WITH("VPP is 8.25 V")},
    {READ_OTP(8192)},
    {0xE3, "power_saving", "PWS", "Sets the pause as VCOM or a source changes polarity",
     CMD_WRITES(1),
     CMD_FIELDS({"vcom_lines", CMD_BITS(0, 7, 4), CMD_LINEAR("lines", 0, 1)},
                {"source_us", CMD_BITS(0, 3, 0), CMD_LINEAR("us", 0, UC8253_TICK_US)})},
};

const epd_command_set epd_uc8253_commands = CMD_SET(commands);
