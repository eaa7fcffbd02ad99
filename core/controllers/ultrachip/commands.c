/* The commands that UltraChip's controllers share. */
#include "controllers/ultrachip/commands.h"

static const epd_command common[] = {
    {0x02, "power_off", "POF", "Turns the high voltage off; registers and RAM are kept", CMD_BARE,
     .busy = EPD_BUSY_WAIT, .effects = EPD_EFFECT_POWER_OFF},
    {0x03, "power_off_sequence", "PFS", "Sets how long the gate rails outlast the source rails",
     CMD_WRITES(1), CMD_FIELDS({"delay_frames", CMD_BITS(0, 5, 4), CMD_LINEAR("frames", 1, 1)})},
    {0x04, "power_on", "PON", "Reads the temperature, then turns the high voltage on", CMD_BARE,
     .busy = EPD_BUSY_WAIT, .effects = EPD_EFFECT_POWER_ON},
    {0x05, "reference_on", "PMES", "Keeps the band-gap reference on until the next power_off",
     CMD_BARE, .busy = EPD_BUSY_WAIT, .note = "No datasheet says which measurements need it."},
    {0x07, "deep_sleep", "DSLP", "Sleeps until a hardware reset; the registers are lost",
     CMD_WRITES(1), CMD_FIELDS({"check_code", CMD_BYTE(0), CMD_FIXED(0xA5)}),
     .busy = EPD_BUSY_ASLEEP, .effects = EPD_EFFECT_SLEEP, CMD_IF_EQUAL(0xFF, 0xA5),
     .note = "Send power_off first."},
    {0x82, "vcom", "VDCS", "Sets the DC level of VCOM", CMD_WRITES(1),
     CMD_FIELDS({"vcom_v", CMD_BITS(0, 5, 0), CMD_VCOM}),
     .note = "A refresh from OTP may replace it with the level in OTP. Codes above 0x3A give -3.00 "
             "V too, though the UC8151's datasheet does not say so."},
    {0x10, "write_old_plane", "DTM1",
     "Writes the old picture, or in red mode the black-and-white one", CMD_WRITES_STREAM(RAM, 0),
     .note = "Eight pixels a byte, the first in the top bit. In partial mode it fills the window; "
             "in program mode it takes the image for OTP."},
    {0x11, "data_stop", "DSP", "Says whether both planes are complete, and if so refreshes",
     CMD_READS(1), CMD_REPLY({"data_complete", CMD_BIT(0, 7), CMD_FLAG}), .busy = EPD_BUSY_WAIT,
     .effects = EPD_EFFECT_REFRESH, .note = "To ask without refreshing, read status."},
    {0x12, "refresh", "DRF", "Drives the panel from RAM with the waveform", CMD_BARE,
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_POWER, .effects = EPD_EFFECT_REFRESH,
     .note = "Until it ends only revision, status and read_vcom are accepted, and status not in "
             "the first 200 us."},
    {0x13, "write_new_plane", "DTM2", "Writes the new picture, or in red mode the red one",
     CMD_WRITES_STREAM(RAM, 0),
     .note = "Eight pixels a byte, the first in the top bit. In partial mode it fills the window."},
    {0x91, "partial_in", "PTIN", "Confines RAM writes and refreshes to the partial window",
     CMD_BARE},
    {0x92, "partial_out", "PTOUT", "Returns to the whole panel", CMD_BARE},
    {0x51, "detect_supply", "LPD", "Compares the supply with the low-voltage threshold",
     CMD_READS(1), CMD_REPLY({"supply_low", CMD_BIT(0, 0), CMD_FLAG_AT_0, .reset = 1}),
     .busy = EPD_BUSY_THEN_REPLY,
     .note = "The threshold is 2.5 V, unless the controller has supply_threshold. Whether "
             "reference_on must come first is unknown."},
    {0x80, "vcom_sense", "AMV", "Measures the VCOM that the glass needs", CMD_WRITES(1),
     CMD_FIELDS({"duration_s", CMD_BITS(0, 5, 4), CMD_VALUES("s", 3, 5, 8, 10), .reset = 1},
                {"all_gates_on", CMD_BIT(0, 3), CMD_FLAG, .summary = "In place of the usual scan"},
                {"source_level", CMD_BIT(0, 2), CMD_CHOICES({0, "ground"}, {1, "red"}),
                 .summary = "0 V or VDHR"},
                {"output", CMD_BIT(0, 1), CMD_CHOICES({0, "register"}, {1, "analogue"}),
                 .summary = "For read_vcom, or for an external converter"},
                {"start", CMD_BIT(0, 0), CMD_FLAG, .summary = "Nothing is measured without it"}),
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_POWER,
     .note = "No datasheet gives the sequence; that it needs the high voltage is inferred. The "
             "UC8175's offers VDHR too, though it has no such rail."},
    {0x81, "read_vcom", "VV", "Reads what vcom_sense measured", CMD_READS(1),
     CMD_REPLY({"vcom_v", CMD_BITS(0, 5, 0), CMD_LINEAR("V", -0.10, -0.05), CMD_CODES(0, 0x3B)}),
     .note = "It reads -0.10 V until then. The UC8151's table ends at -3.00 V, a step before the "
             "others'."},
    {0xE0, "cascade", "CCSET", "Chooses the forced temperature, and clocks a second controller",
     CMD_WRITES(1),
     CMD_FIELDS({"force_temperature", CMD_BIT(0, 1), CMD_FLAG,
                 .summary = "Use write_temperature's value in place of the sensor's"},
                {"clock_out", CMD_BIT(0, 0), CMD_FLAG, .summary = "Drive the CL pin"})},
    {0xE5, "write_temperature", "TSSET", "Sets the temperature that cascade can force",
     CMD_WRITES(1), CMD_FIELDS(CELSIUS),
     .note = "No datasheet gives the format; it is taken to be the sensor's."},
};

const epd_command_set epd_ultrachip_commands = CMD_SET(common);

static const epd_command later[] = {
    {0x17, "auto_sequence", "AUTO", "Powers on, refreshes and powers off, and may then sleep",
     CMD_WRITES(1),
     CMD_FIELDS({"finish", CMD_BYTE(0), CMD_CHOICES({0xA5, "power_off"}, {0xA7, "deep_sleep"}),
                 .reset = 0xA5}),
     .busy = EPD_BUSY_WAIT,
     .effects = EPD_EFFECT_POWER_ON | EPD_EFFECT_REFRESH | EPD_EFFECT_POWER_OFF,
     CMD_IF_EQUAL(0xFD, 0xA5), .sleeps_with = 0xA7},
    {0x44, "detect_break", "PBC", "Tests the loop around the glass for a break", CMD_READS(1),
     CMD_REPLY({"panel_broken", CMD_BIT(0, 0), CMD_FLAG_AT_0}), .reply_delay_us = 25,
     .note = "The reply is ready after 20 us. Glass that has no such loop reads as broken."},
    {0xE4, "supply_threshold", "LVSEL", "Sets the level under which detect_supply reads low",
     CMD_WRITES(1),
     CMD_FIELDS({"threshold_v", CMD_BITS(0, 1, 0), CMD_LINEAR("V", 2.2, 0.1), .reset = 3})},
};

const epd_command_set epd_ultrachip_later_commands = CMD_SET(later);
