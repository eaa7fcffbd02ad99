/* What Solomon's tables of commands and of evidence share. */
#ifndef EPD_CONTROLLERS_SOLOMON_COMMANDS_H
#define EPD_CONTROLLERS_SOLOMON_COMMANDS_H

#include <math.h>

#include "chip/command.h"
#include "chip/evidence.h"

/* The first set is the SSD1675's, after the IL3897 datasheet. The second is what the SSD1675B
 * changed and later controllers kept. A controller's own set holds only what differs. */
extern const epd_command_set epd_solomon_commands, epd_solomon_later_commands;

/* Each macro below opens the entry of a command that differs among the chips, or lists fields. */

/* Low byte first, in two bytes. */
#define SOLOMON_ROW(byte) CMD_JOIN(CMD_SPAN((byte) + 1, 0, 0), CMD_SPAN(byte, 7, 0))
#define SOLOMON_LAST_ROW 295

#define SOLOMON_GATES 0x01, "gates", NULL, "Sets how many gates are scanned, and in what order"
#define SOLOMON_SCAN_ORDER(byte)                                                                   \
    {"swap_pairs", CMD_BIT(byte, 2), CMD_FLAG, .summary = "GD: G1 comes before G0, and so on"},    \
        {"split_scan", CMD_BIT(byte, 1), CMD_FLAG,                                                 \
         .summary = "SM: all even gates, then all odd ones"},                                      \
    {                                                                                              \
        "reverse_scan", CMD_BIT(byte, 0), CMD_FLAG, .summary = "TB: from the last gate down to G0" \
    }

#define SOLOMON_GATE_VOLTAGE 0x03, "gate_voltage", NULL, "Sets the gate rails VGH and VGL"
#define SOLOMON_VGH(code)                                                                          \
    {                                                                                              \
        "gate_v", CMD_BITS(0, 4, 0), CMD_SETTING(GATE), .reset = (code), .summary = "VGH"          \
    }

#define SOLOMON_SOURCE_VOLTAGE 0x04, "source_voltage", NULL, "Sets the source rails"
#define SOLOMON_SOURCE_RAILS                                                                       \
    {"source_high_v", CMD_BYTE(0), CMD_SETTING(SOURCE_HIGH), .reset = 0x41, .summary = "VSH1"},    \
        {"source_red_v", CMD_BYTE(1), CMD_SETTING(SOURCE_RED), .reset = 0xA8, .summary = "VSH2"},  \
    {                                                                                              \
        "source_low_v", CMD_BYTE(2), CMD_SETTING(SOURCE_LOW), .reset = 0x32, .summary = "VSL"      \
    }

#define SOLOMON_SCAN_START 0x0F, "scan_start", NULL, "Sets the gate at which the scan begins"
#define SOLOMON_DEEP_SLEEP                                                                         \
    0x10, "deep_sleep", NULL, "Enters deep sleep", CMD_WRITES(1), .busy = EPD_BUSY_ASLEEP,         \
                                                                  .effects = EPD_EFFECT_SLEEP

#define SOLOMON_DETECT_HV                                                                          \
    0x14, "detect_hv", NULL,                                                                       \
        "Tests whether the high voltages have come up; status has the result",                     \
        .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG

#define SOLOMON_RAM_OPTIONS                                                                        \
    0x21, "ram_options", NULL, "Chooses how a refresh reads the RAM, which is left unchanged"
#define SOLOMON_RAM_USE CMD_CHOICES({0, "normal"}, {4, "zero"}, {8, "inverted"})
#define SOLOMON_RAM_USES                                                                           \
    {"old_plane", CMD_BITS(0, 7, 4), SOLOMON_RAM_USE,                                              \
     .summary = "RAM 0x26: red, or the old image"},                                                \
    {                                                                                              \
        "new_plane", CMD_BITS(0, 3, 0), SOLOMON_RAM_USE, .summary = "RAM 0x24: black and white"    \
    }

#define SOLOMON_UPDATE_STAGES                                                                      \
    0x22, "update_stages", NULL,                                                                   \
        "Chooses what activate runs, from bit 7 down: the stages named, or else all",              \
        CMD_WRITES(1), .effects = EPD_EFFECT_SET_STAGES
#define SOLOMON_STAGE(name, bit, text)                                                             \
    {                                                                                              \
        name, CMD_BIT(0, bit), CMD_FLAG, .reset = 1, .opt_in = true, .summary = (text)             \
    }
#define SOLOMON_STAGES(bit_5, bit_3)                                                               \
    SOLOMON_STAGE("clock_on", 7, "Starts the oscillator"),                                         \
        SOLOMON_STAGE("analog_on", 6, "Raises the high voltages"), bit_5,                          \
        SOLOMON_STAGE("load_lut", 4, "Replaces the LUT with the OTP's for the temperature"),       \
        bit_3, SOLOMON_STAGE("display", 2, "Drives the panel from the RAM"),                       \
        SOLOMON_STAGE("analog_off", 1, "Lowers the high voltages"),                                \
        SOLOMON_STAGE("clock_off", 0, "Stops the oscillator")

#define SOLOMON_VCOM_SENSE                                                                         \
    0x28, "vcom_sense", NULL, "Measures the panel's own VCOM into the VCOM register", CMD_BARE,    \
        .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG
#define SOLOMON_VCOM_SENSE_TIME                                                                    \
    0x29, "vcom_sense_time", NULL, "Sets how long VCOM settles before it is measured", CMD_WRITES(1)
#define SOLOMON_SETTLING                                                                           \
    {                                                                                              \
        "duration_s", CMD_BITS(0, 3, 0), CMD_LINEAR("s", 1, 1), .reset = 9                         \
    }

#define SOLOMON_READ_OPTIONS                                                                       \
    0x2D, "read_options", NULL, "Reads the VCOM register and the options that the OTP holds"
#define SOLOMON_SPARE_VCOM(unknown)                                                                \
    {                                                                                              \
        "spare_vcom", CMD_BIT(0, 7), CMD_FLAG, .reset_unknown = (unknown),                         \
                                               .summary = "Selects the OTP's second VCOM"          \
    }

#define SOLOMON_STATUS 0x2F, "status", NULL, "Reads the status flags", CMD_READS(1)
#define SOLOMON_CHIP_ID                                                                            \
    {                                                                                              \
        "chip_id", CMD_BITS(0, 1, 0), .reset = 1, .summary = "1 throughout the family"             \
    }
#define SOLOMON_STATUS_FLAGS(hv_reset)                                                             \
    {"hv_ready", CMD_BIT(0, 5), CMD_FLAG_AT_0, .reset = (hv_reset),                                \
     .summary = "Means nothing before detect_hv"},                                                 \
        {"supply_low", CMD_BIT(0, 4), CMD_FLAG, .summary = "Means nothing before detect_supply"},  \
        {"busy", CMD_BIT(0, 2), CMD_FLAG}, SOLOMON_CHIP_ID

#define SOLOMON_BURNS                                                                              \
    CMD_BARE, .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_VPP,                     \
              .effects = EPD_EFFECT_BURN

#define SOLOMON_WRITE_LUT 0x32, "write_lut", NULL, "Writes the waveform LUT"
#define SOLOMON_READ_LUT                                                                           \
    0x33, "read_lut", NULL, "Reads the LUT that is in use", .evidence = EPD_EVIDENCE_DRIVERS
#define SOLOMON_READ_LUT_ASSUMED(size)                                                             \
    0x33, "read_lut", NULL, "Reads the LUT that is in use", CMD_READS_STREAM(LUT, size),           \
        .evidence = EPD_EVIDENCE_ASSUMED,                                                          \
        .note = "Its siblings have this read, but no datasheet or public driver shows it here."
#define SOLOMON_CALCULATE_CRC                                                                      \
    0x34, "calculate_crc", NULL, "Calculates a CRC, which read_crc returns", CMD_BARE,             \
        .busy = EPD_BUSY_WAIT,                                                                     \
        .note = "The polynomial and the start value are not public, nor, unless read_plane "       \
                "chooses them, the bytes that it covers."
#define SOLOMON_READ_CRC                                                                           \
    0x35, "read_crc", NULL, "Reads the result of calculate_crc", CMD_READS(2),                     \
        CMD_REPLY({"crc", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0)), .reset_unknown = true})
#define SOLOMON_PROGRAM_OPTIONS 0x36, "program_options", NULL
#define SOLOMON_WRITE_OPTIONS                                                                      \
    0x37, "write_options", NULL, "Sets the options that program_options burns"
/* The display modes and the version of the chips with 36 waveform settings. */
#define SOLOMON_LATER_OPTIONS(at, modes_unknown)                                                   \
    {"mode_2_settings_0_31",                                                                       \
     CMD_JOIN(CMD_SPAN((at) + 3, 7, 0), CMD_SPAN((at) + 2, 7, 0), CMD_SPAN((at) + 1, 7, 0),        \
              CMD_SPAN(at, 7, 0)),                                                                 \
     .reset_unknown = (modes_unknown),                                                             \
     .summary = "Bit n gives the OTP's waveform setting n to display mode 2"},                     \
        {"mode_2_settings_32_35", CMD_BITS((at) + 4, 3, 0), .reset_unknown = (modes_unknown),      \
         .summary = "Likewise for setting 32 + n"},                                                \
        {"ping_pong", CMD_BIT((at) + 4, 6), CMD_FLAG,                                              \
         .summary = "The RAMs change places after a refresh in mode 2"},                           \
        SOLOMON_LATER_VERSION(at)
#define SOLOMON_LATER_VERSION(at)                                                                  \
    {                                                                                              \
        "version",                                                                                 \
            CMD_JOIN(CMD_SPAN((at) + 5, 7, 0), CMD_SPAN((at) + 6, 7, 0), CMD_SPAN((at) + 7, 7, 0), \
                     CMD_SPAN((at) + 8, 7, 0)),                                                    \
            .reset_unknown = true,                                                                 \
            .summary = "Module or waveform version; the first byte is taken as the highest"        \
    }

#define SOLOMON_DUMMY_LINES(code)                                                                  \
    0x3A, "dummy_lines", NULL, "Sets the pause between frames, in line times", CMD_WRITES(1),      \
        CMD_FIELDS({"dummy_lines", CMD_BITS(0, 6, 0), .reset = (code)})
#define SOLOMON_LINE_TIME(code)                                                                    \
    0x3B, "line_time", NULL, "Sets the line time; a frame lasts gates + dummy_lines of them",      \
        CMD_WRITES(1),                                                                             \
        CMD_FIELDS({"line_us", CMD_BITS(0, 3, 0), CMD_SETTING(LINE_TIME), .reset = (code)})

#define SOLOMON_BORDER 0x3C, "border", NULL, "Chooses what drives the border", CMD_WRITES(1)
#define SOLOMON_BORDER_DRIVE                                                                       \
    {"drive", CMD_BITS(0, 7, 6),                                                                   \
     CMD_CHOICES({0, "lut"}, {1, "level"}, {2, "vcom"}, {3, "floating"}), .reset = 3},             \
        {"level", CMD_BITS(0, 5, 4),                                                               \
         CMD_CHOICES({0, "vss"}, {1, "vsh1"}, {2, "vsl"}, {3, "vsh2"}),                            \
         .summary = "For drive=level"},                                                            \
    {                                                                                              \
        "lut_row", CMD_BITS(0, 1, 0), .summary = "For drive=lut"                                   \
    }

#define SOLOMON_BORDER_AT_RED                                                                      \
    {                                                                                              \
        "at_red", CMD_BIT(0, 2), CMD_CHOICES({0, "vcom"}, {1, "lut"}),                             \
            .summary = "For drive=lut: what the border gets where the LUT drives red"              \
    }

#define SOLOMON_END_OPTION                                                                         \
    0x3F, "end_option", "EOPT", "Chooses what the sources do when the LUT ends", CMD_WRITES(1),    \
        CMD_FIELDS({"end", CMD_BYTE(0),                                                            \
                    CMD_CHOICES({0x02, "default"}, {0x22, "normal"}, {0x07, "hold"}),              \
                    .reset = 0x02, .summary = "hold keeps the last level until power-off"})

/* X counts bytes of eight pixels. */
#define SOLOMON_X_WINDOW(high, last)                                                               \
    0x44, "x_window", NULL, "Sets where the address starts and ends in a row, in bytes",           \
        SOLOMON_BYTE_WINDOW(high, last)
#define SOLOMON_BYTE_WINDOW(high, last)                                                            \
    CMD_WRITES(2),                                                                                 \
        CMD_FIELDS({"start_byte", CMD_BITS(0, high, 0), CMD_CODES(0, last)},                       \
                   {"end_byte", CMD_BITS(1, high, 0), CMD_CODES(0, last), .reset = (last)})
#define SOLOMON_X_ADDRESS(high, last)                                                              \
    0x4E, "x_address", NULL, "Moves the address to a byte of the row",                             \
        SOLOMON_BYTE_ADDRESS(high, last)
#define SOLOMON_BYTE_ADDRESS(high, last)                                                           \
    CMD_WRITES(1), CMD_FIELDS({"byte", CMD_BITS(0, high, 0), CMD_CODES(0, last)})
#define SOLOMON_Y_WINDOW                                                                           \
    0x45, "y_window", NULL, "Sets the rows at which the address starts and ends"
#define SOLOMON_Y_ADDRESS 0x4F, "y_address", NULL, "Moves the address to a row"
#define SOLOMON_ROW_WINDOW(last)                                                                   \
    CMD_WRITES(4), CMD_FIELDS({"start_row", SOLOMON_ROW(0), CMD_CODES(0, last)},                   \
                              {"end_row", SOLOMON_ROW(2), CMD_CODES(0, last), .reset = (last)})
#define SOLOMON_ROW_ADDRESS(last)                                                                  \
    CMD_WRITES(2), CMD_FIELDS({"row", SOLOMON_ROW(0), CMD_CODES(0, last)})
#define SOLOMON_STEP CMD_CHOICES({0, "decrement"}, {1, "increment"}), .reset = 1
#define SOLOMON_DATA_ENTRY                                                                         \
    CMD_WRITES(1),                                                                                 \
        CMD_FIELDS({"first_axis", CMD_BIT(0, 2), CMD_CHOICES({0, "x"}, {1, "y"}),                  \
                    .summary = "AM: the axis that moves with every byte"},                         \
                   {"y", CMD_BIT(0, 1), SOLOMON_STEP}, {"x", CMD_BIT(0, 0), SOLOMON_STEP})

#define SOLOMON_FILL(sources)                                                                      \
    CMD_WRITES(1),                                                                                 \
        .busy = EPD_BUSY_WAIT,                                                                     \
        CMD_FIELDS(                                                                                \
            {"first_value", CMD_BIT(0, 7), .summary = "The bit in the first square"},              \
            {"height_px", CMD_BITS(0, 6, 4), CMD_VALUES("px", 8, 16, 32, 64, 128, 256, 296)},      \
            {"width_px", CMD_BITS(0, 2, 0), CMD_VALUES("px", 8, 16, 32, 64, 128, sources)})
#define SOLOMON_FILL_400_BY_300                                                                    \
    CMD_WRITES(1),                                                                                 \
        .busy = EPD_BUSY_WAIT,                                                                     \
        CMD_FIELDS(                                                                                \
            {"first_value", CMD_BIT(0, 7), .summary = "The bit in the first square"},              \
            {"height_px", CMD_BITS(0, 6, 4), CMD_VALUES("px", 8, 16, 32, 64, 128, 256, 300)},      \
            {"width_px", CMD_BITS(0, 2, 0), CMD_VALUES("px", 8, 16, 32, 64, 128, 256, 400)})
#define SOLOMON_FILL_OLD(sources)                                                                  \
    0x46, "fill_old_plane", NULL, "Fills RAM 0x26 with a chequerboard", SOLOMON_FILL(sources)
#define SOLOMON_FILL_NEW(sources)                                                                  \
    0x47, "fill_new_plane", NULL, "Fills RAM 0x24 with a chequerboard", SOLOMON_FILL(sources)

#define SOLOMON_CELSIUS                                                                            \
    {                                                                                              \
        "celsius", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 4)), CMD_SIGNED("C", 0.0625),        \
            .reset = 0x7FF                                                                         \
    }

/* Of the early controllers, whose rows are the four changes of a pixel. */

/* The old bit of a pixel, then the new one. */
#define SOLOMON_TRANSITION                                                                         \
    CMD_CHOICES({0, "black_to_black"}, {1, "black_to_white"}, {2, "white_to_black"},               \
                {3, "white_to_white"}),                                                            \
        .reset = 1
#define SOLOMON_EARLY_DEEP_SLEEP                                                                   \
    SOLOMON_DEEP_SLEEP, CMD_IF_ANY(0x01),                                                          \
        CMD_FIELDS({"mode", CMD_BIT(0, 0), CMD_CHOICES({0, "awake"}, {1, "keep_ram"})}),           \
        .note =                                                                                    \
            "The datasheet says neither what BUSY does nor how sleep ends. Later chips need a "    \
            "hardware reset."
#define SOLOMON_EARLY_OPTIONS                                                                      \
    SOLOMON_SPARE_VCOM(true), {"vcom_status", CMD_BIT(0, 6), CMD_FLAG, .reset_unknown = true},     \
        {"spare_waveforms", CMD_BIT(0, 5), CMD_FLAG, .reset_unknown = true,                        \
         .summary = "Selects the OTP's second waveform bank"},                                     \
        {"waveform_status", CMD_BIT(0, 4), CMD_FLAG, .reset_unknown = true},                       \
    {                                                                                              \
        "version", CMD_BITS(0, 3, 0), .reset_unknown = true                                        \
    }
#define SOLOMON_EARLY_BORDER                                                                       \
    SOLOMON_BORDER,                                                                                \
        CMD_FIELDS(                                                                                \
            {"follow_source", CMD_BIT(0, 7), CMD_FLAG,                                             \
             .summary = "Overrides the rest during the initial_display stage"},                    \
            {"drive", CMD_BIT(0, 6), CMD_CHOICES({0, "lut"}, {1, "level"}), .reset = 1},           \
            {"level", CMD_BITS(0, 5, 4),                                                           \
             CMD_CHOICES({0, "vss"}, {1, "vsh"}, {2, "vsl"}, {3, "floating"}), .reset = 3,         \
             .summary = "For drive=level"},                                                        \
            {"transition", CMD_BITS(0, 1, 0), SOLOMON_TRANSITION, .summary = "For drive=lut"})

/* Evidence */

/* It has no row for reading or burning OTP: each controller states those itself. */
extern const epd_evidence epd_solomon_evidence[];

#define SSD_BURN_ORDER "the order of the commands, taken from the SSD1675"
#define SSD_NO_CELL_TAKES "cells stay blank or others are burned, and " EPD_READ_BACK_FAILS
#define SSD_NO_LUT_READ "without 0x33, nothing is read or burned"
#define SSD_DIFFERENTIAL_BY_KEPT_PLANE                                                             \
    EPD_OP_DIFFERENTIAL, EPD_EVIDENCE_DRIVERS,                                                     \
        "how the old plane is kept; a refresh at 0 V is taken to set it",                          \
        "some pixels keep their old colour until a full refresh"
#define SSD_WINDOW_BY_KEPT_PLANE                                                                   \
    EPD_OP_WINDOW, EPD_EVIDENCE_ASSUMED,                                                           \
        "whether a refresh at 0 V sets the old plane, as it needs",                                \
        "pixels outside the window are redrawn, or some inside stay"
#define SSD_VPP_LATE_ASSUMED                                                                       \
    EPD_OP_VPP_LATE, EPD_EVIDENCE_ASSUMED,                                                         \
        "whether VPP may come after the reset; the datasheets apply it before",                    \
        "no cell takes, and the verification fails the burn; burn again without `--vpp-late`"
#define SSD_CONTROLLER_DOCUMENTED                                                                  \
    EPD_OP_CONTROLLER, EPD_EVIDENCE_DATASHEET,                                                     \
        "what a read returns that the controller lacks, or that goes past its last byte",          \
        "the probe finds the family but not the controller, and nothing is burned",                \
        .waivable = true
#define SSD_RESET_DOCUMENTED                                                                       \
    EPD_OP_RESET, EPD_EVIDENCE_DATASHEET, "what the required 0x74 and 0x7E do",                    \
        "nothing: they are sent as the datasheet gives them"
#define SSD_READ_WAVEFORM_FROM_DRIVERS                                                             \
    EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_DRIVERS,                                                    \
        "what loads where no range matches; whether every revision has 0x33",                      \
        "gaps between ranges read as the first waveform, and a burn is "                           \
        "`partly-verified`; " SSD_NO_LUT_READ
#define SSD_READ_WAVEFORM_ASSUMED                                                                  \
    EPD_OP_READ_WAVEFORM, EPD_EVIDENCE_ASSUMED,                                                    \
        "whether it has 0x33, as its siblings do, and whether that gives the voltages too",        \
        "without 0x33 the read fails and says so; without the voltages it warns"
#define SSD_READ_OTP_UNKNOWN                                                                       \
    EPD_OP_READ_OTP, EPD_EVIDENCE_NONE, "where 0x31 loads the OTP to", "nothing: 0x31 is not sent"
#define SSD_SENSE_VCOM_IN_BORROWED_ORDER                                                           \
    EPD_OP_SENSE_VCOM, EPD_EVIDENCE_DATASHEET, SSD_BURN_ORDER,                                     \
        "sensing times out, or gives the end of the scale, which is never burned"
#define SSD_BURN_UNKNOWN                                                                           \
    EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_NONE,                                                      \
        "the sequence of any burn, and how the image lies in RAM",                                 \
        "nothing: every burn is refused"
#define SSD_BURN_VCOM_ASSUMED                                                                      \
    EPD_OP_BURN_VCOM, EPD_EVIDENCE_ASSUMED,                                                        \
        "whether 0x2A burns a VCOM that was written (0x2C); the sequences show only a sensed one", \
        "VCOM stays blank, and " EPD_READ_BACK_FAILS "; `--vcom sense` follows the datasheet"
#define SSD_INTERNAL_VPP_ASSUMED                                                                   \
    EPD_OP_INTERNAL_VPP, EPD_EVIDENCE_ASSUMED,                                                     \
        "the maker's sequence, which is not public; taken as analog on, 0x39 = 3, the burn, 0x39 " \
        "= 0",                                                                                     \
        "no cell takes, and " EPD_READ_BACK_FAILS "; burn again with VPP from outside"
#define SSD_BURN_WAVEFORMS_ASSUMED                                                                 \
    EPD_OP_BURN_WAVEFORMS, EPD_EVIDENCE_ASSUMED, SSD_BURN_ORDER ", with rows as wide as its RAM",  \
        SSD_NO_CELL_TAKES
#define SSD_BURN_INITIAL_CODE_ASSUMED                                                              \
    EPD_OP_BURN_INITIAL_CODE, EPD_EVIDENCE_ASSUMED,                                                \
        "what the code means, and the order of the commands, taken as clock on, 0x09, 0x08",       \
        "the code stays blank and " EPD_READ_BACK_FAILS ", or it changes every reset for good"

#endif
