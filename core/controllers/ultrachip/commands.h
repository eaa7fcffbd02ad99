/* What UltraChip's tables of commands and of evidence share. Each macro opens the entry of a
 * command that differs among the controllers, or lists fields. */
#ifndef EPD_CONTROLLERS_ULTRACHIP_COMMANDS_H
#define EPD_CONTROLLERS_ULTRACHIP_COMMANDS_H

#include "chip/command.h"
#include "chip/evidence.h"

/* Those of every controller, and those that came after the UC8151. */
extern const epd_command_set epd_ultrachip_commands, epd_ultrachip_later_commands;

#define SUPPLY(name, bit)                                                                          \
    {                                                                                              \
        name, CMD_BIT(0, bit), CMD_CHOICES({0, "external"}, {1, "internal"}), .reset = 1           \
    }
#define SUPPLIES SUPPLY("source_supply", 1), SUPPLY("gate_supply", 0)
#define GATE_LEVEL(high_bit)                                                                       \
    {                                                                                              \
        "gate_v", CMD_BITS(1, high_bit, 0), CMD_SETTING(GATE),                                     \
            .summary = "VGH; VGL is its negative"                                                  \
    }
#define SOURCE_LEVELS                                                                              \
    {"source_high_v", CMD_BITS(2, 5, 0), CMD_SETTING(SOURCE_HIGH), .reset = 0x26,                  \
     .summary = "VDH"},                                                                            \
    {                                                                                              \
        "source_low_v", CMD_BITS(3, 5, 0), CMD_SETTING(SOURCE_LOW), .reset = 0x26,                 \
                                                                    .summary = "VDL"               \
    }
#define PHASE_LENGTH(phase, byte)                                                                  \
    {                                                                                              \
        "duration_" phase "_ms", CMD_BITS(byte, 7, 6), CMD_LINEAR("ms", 10, 10)                    \
    }
#define PHASE_DRIVE(phase, byte)                                                                   \
    {"strength_" phase, CMD_BITS(byte, 5, 3), CMD_LINEAR(NULL, 1, 1), .reset = 2},                 \
    {                                                                                              \
        "off_time_" phase "_us", CMD_BITS(byte, 2, 0),                                             \
            CMD_VALUES("us", 0.27, 0.34, 0.40, 0.54, 0.80, 1.54, 3.34, 6.58),                      \
            .reset = 7, .summary = "The least time that the booster's switch stays off"            \
    }
#define SCAN_AND_RESET                                                                             \
    {"gate_scan", CMD_BIT(0, 3), CMD_CHOICES({0, "down"}, {1, "up"}), .reset = 1,                  \
     .summary = "Up starts at G0"},                                                                \
        {"source_scan", CMD_BIT(0, 2), CMD_CHOICES({0, "left"}, {1, "right"}), .reset = 1,         \
         .summary = "Right starts at S0"},                                                         \
        {"booster", CMD_BIT(0, 1), CMD_FLAG, .reset = 1,                                           \
         .summary = "False stops the booster; registers and RAM are kept"},                        \
    {                                                                                              \
        "soft_reset", CMD_BIT(0, 0), CMD_CHOICES({0, "now"}, {1, "no"}),                           \
            .reset = 1, .summary = "Stops the booster and returns every register to its default"   \
    }
#define RESETS_IF_ASKED .effects = EPD_EFFECT_RESET, CMD_IF_EQUAL(0x01, 0x00)
#define SECOND_BYTE_NOTE "Some drivers send a second byte, which no datasheet describes."
#define WHITE_BIT                                                                                  \
    {                                                                                              \
        "white_bit", CMD_BIT(0, 4), .reset = 1, .summary = "The bit in RAM that means white"       \
    }
/* Sources count in banks of eight. */
#define UC_SOURCES(byte, first, last_bank)                                                         \
    CMD_BITS(byte, 7, 3), CMD_LINEAR(NULL, first, 8), CMD_CODES(0, last_bank)
#define UC_GATES(byte, last)                                                                       \
    CMD_JOIN(CMD_SPAN(byte, 0, 0), CMD_SPAN((byte) + 1, 7, 0)), CMD_CODES(0, last)
/* The same in two bytes, of which the first ends at `high_bit`. */
#define UC_WIDE_SOURCES(byte, high_bit, first, last_bank)                                          \
    CMD_JOIN(CMD_SPAN(byte, high_bit, 0), CMD_SPAN((byte) + 1, 7, 3)), CMD_LINEAR(NULL, first, 8), \
        CMD_CODES(0, last_bank)
#define END_OF_WIDE_BANK                                                                           \
    {                                                                                              \
        "x_end_low_bits", CMD_BITS(3, 2, 0), CMD_FIXED(7)                                          \
    }
#define RESOLUTION                                                                                 \
    0x61, "resolution", "TRES", "Sets the size of the picture, in place of panel_setting's"
#define SCAN_START 0x65, "scan_start", "GSST", "Sets the first source and the first gate in use"
#define PARTIAL_WINDOW                                                                             \
    0x90, "partial_window", "PTL", "Sets the window for partial mode; its ends are inside it"
#define END_OF_BANK                                                                                \
    {                                                                                              \
        "x_end_low_bits", CMD_BITS(1, 2, 0), CMD_FIXED(7)                                          \
    }
#define WINDOW_SCAN(byte)                                                                          \
    {                                                                                              \
        "scan", CMD_BIT(byte, 0), CMD_CHOICES({0, "window"}, {1, "all"}),                          \
            .reset = 1, .summary = "The gates that are scanned"                                    \
    }
#define WINDOW_NOTE "The datasheet wants each end above its start."
#define LUT_VCOM 0x20, "write_lut_vcom", "LUTC", "Writes the waveform of VCOM"
#define LUT_WW                                                                                     \
    0x21, "write_lut_ww", "LUTWW", "Writes the waveform from white to white; unused in red mode"
#define LUT_BW                                                                                     \
    0x22, "write_lut_bw", "LUTBW", "Writes the waveform from black to white, or in red mode for red"
#define LUT_WB                                                                                     \
    0x23, "write_lut_wb", "LUTWB",                                                                 \
        "Writes the waveform from white to black, or in red mode for white"
#define LUT_BB                                                                                     \
    0x24, "write_lut_bb", "LUTBB",                                                                 \
        "Writes the waveform from black to black, or in red mode for black"
#define GROUP_NOTE "Each group is six bytes: four levels, four frame counts and a repeat count. "
#define SOURCE_LUT CMD_WRITES_STREAM(LUT, 42), .note = GROUP_NOTE "There are seven."
#define FRAME_RATE(code)                                                                           \
    0x30, "frame_rate", "PLL", "Sets the frame rate", CMD_WRITES(1),                               \
        CMD_FIELDS({"frame_hz", CMD_BITS(0, 5, 0), CMD_SETTING(FRAME_RATE), .reset = (code)})
#define GAP(name, high_bit, tick_us)                                                               \
    {                                                                                              \
        name, CMD_BITS(0, high_bit, (high_bit)-3), CMD_LINEAR("us", 4 * (tick_us), 4 * (tick_us)), \
            .reset = 2                                                                             \
    }
#define NON_OVERLAP(tick_us)                                                                       \
    0x60, "non_overlap", "TCON", "Sets the gaps between the edges of sources and gates",           \
        CMD_WRITES(1),                                                                             \
        CMD_FIELDS(GAP("source_to_gate_us", 7, tick_us), GAP("gate_to_source_us", 3, tick_us))
#define LUT_OPTION 0x2A, "lut_option", "LUTOPT", "Sets the options of the waveform"
#define ALL_GATES_ON(high_bit)                                                                     \
    {                                                                                              \
        "all_gates_on_groups", CMD_BITS(0, high_bit, 0),                                           \
            .summary = "A bit for each group in which every gate is on; bit 0 is the first"        \
    }
#define READ_TEMPERATURE                                                                           \
    0x40, "read_temperature", "TSC", "Measures the temperature", .busy = EPD_BUSY_THEN_REPLY
#define CELSIUS                                                                                    \
    {                                                                                              \
        "celsius", CMD_BYTE(0), CMD_SIGNED("C", 1)                                                 \
    }
#define SENSOR_NOTE                                                                                \
    "The internal sensor covers -25 to 50 C, within 2 C. How long it takes is unknown."
#define OFFSET                                                                                     \
    {                                                                                              \
        "offset_c", CMD_BITS(0, 3, 0), CMD_SIGNED("C", 1)                                          \
    }
#define STATUS                                                                                     \
    0x71, "status", "FLG", "Reads the controller's state, even during a refresh", CMD_READS(1)
#define PARTIAL_FLAG                                                                               \
    {                                                                                              \
        "partial", CMD_BIT(0, 6), CMD_FLAG                                                         \
    }
#define STATE_FLAGS                                                                                \
    {"data_complete", CMD_BIT(0, 3), CMD_FLAG}, {"powered_on", CMD_BIT(0, 2), CMD_FLAG},           \
        {"powered_off", CMD_BIT(0, 1), CMD_FLAG},                                                  \
    {                                                                                              \
        "busy", CMD_BIT(0, 0), CMD_FLAG_AT_0                                                       \
    }
#define REVISION 0x70, "revision", "REV"
#define PROGRAM_MODE                                                                               \
    0xA0, "program_mode", "PGM", "Enters program mode, until a hardware reset",                    \
        .effects = EPD_EFFECT_PROGRAM_MODE
#define PROGRAM_OTP PROGRAM_OTP_WITH("VPP is 7.75 V")
#define PROGRAM_OTP_WITH(vpp)                                                                      \
    0xA1, "program_otp", "APG", "Burns what write_old_plane loaded into OTP, for good", CMD_BARE,  \
        .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_VPP | EPD_NEEDS_PROGRAM_MODE,                    \
        .effects = EPD_EFFECT_BURN,                                                                \
        .note = vpp " from outside, on from 10 ms before until BUSY ends. How long it "            \
                    "takes, and what a short image does, are unknown."
#define READ_OTP(size)                                                                             \
    0xA2, "read_otp", "ROTP", "Reads OTP from its start", CMD_READS_STREAM(OTP, size),             \
        .dummy_byte = true

/* Evidence */

/* It has no row for reading or burning OTP: each controller states those itself. */
extern const epd_evidence epd_ultrachip_evidence[];

#define UC_EXTERNAL_SENSOR_DOCUMENTED                                                              \
    EPD_OP_EXTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET, "whether the offset applies to it",            \
        "the reading is off by the offset"
#define UC_SET_VCOM_OVER_OTP_ASSUMED                                                               \
    EPD_OP_SET_VCOM_OVER_OTP, EPD_EVIDENCE_ASSUMED,                                                \
        "whether the refresh reloads VCOM from OTP, as the UC8175's and UC8176's do",              \
        "`--vcom` has no effect on such a refresh; logs leave its VCOM empty"
#define UC_STATUS_DOCUMENTED                                                                       \
    EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET, "why the printed reset value says busy",                \
        "the check is inconclusive, and refuses nothing"
#define UC_RAM_LACKING                                                                             \
    EPD_OP_RAM, EPD_EVIDENCE_NONE, "any way to check a staged image",                              \
        "a byte that is spoilt on the wire is burned, and " EPD_READ_BACK_FAILS
#define UC_PANEL_BREAK_DOCUMENTED                                                                  \
    EPD_OP_PANEL_BREAK, EPD_EVIDENCE_DATASHEET, "whether a given glass has the loop",              \
        "a good panel fails as cracked; put `break_loop = false` in its profile", .waivable = true

#endif
