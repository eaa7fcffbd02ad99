/* Where the UC8179's commands differ from the UC8151's, after the datasheet UC8179c C0.6 and, for
 * the internal VPP, the GD7965's. */
#include "controllers/ultrachip/commands.h"

#define TICK_US 0.667
#define SOURCES(byte, first, last_bank) UC_WIDE_SOURCES(byte, 1, first, last_bank)
#define GATES(byte, last)                                                                          \
    CMD_JOIN(CMD_SPAN(byte, 1, 0), CMD_SPAN((byte) + 1, 7, 0)), CMD_CODES(0, last)
#define TEN_GROUPS(byte) CMD_JOIN(CMD_SPAN(byte, 7, 6), CMD_SPAN((byte) + 1, 7, 0))
#define VERSION(name, byte)                                                                        \
    {                                                                                              \
        name,                                                                                      \
            CMD_JOIN(CMD_SPAN(byte, 7, 0), CMD_SPAN((byte) + 1, 7, 0),                             \
                     CMD_SPAN((byte) + 2, 7, 0)),                                                  \
            .reset = 0xFFFFFF, .summary = "From the bank of OTP that is in use"                    \
    }
#define LONG_LUT                                                                                   \
    CMD_WRITES_STREAM(LUT, 60), .note = GROUP_NOTE "Ten play in red mode, and otherwise seven."

static const epd_command commands[] = {
    {0x00, "panel_setting", "PSR", "Sets the source of the waveform, the colours and the scan",
     CMD_WRITES_RANGE(1, 1, 2),
     CMD_FIELDS({"lut", CMD_BIT(0, 5), CMD_CHOICES({0, "otp"}, {1, "registers"})},
                {"colours", CMD_BIT(0, 4), CMD_CHOICES({0, "black_white_red"}, {1, "black_white"})},
                SCAN_AND_RESET),
     RESETS_IF_ASKED, .note = SECOND_BYTE_NOTE},
    {0x01, "power_setting", "PWR", "Chooses the supplies and sets the gate and source voltages",
     CMD_WRITES_RANGE(4, 5, 5), .effects = EPD_EFFECT_BURN,
     .effects_if = {0x80, 0, true, .byte = 1},
     CMD_FIELDS(
         {"border_regulator", CMD_BIT(0, 4), CMD_FLAG,
          .summary = "The border's levels count from VCOM"},
         SUPPLY("red_supply", 2), SUPPLIES,
         {"internal_vpp", CMD_BIT(1, 7), CMD_FLAG, .summary = "Feeds VPP from VDHR, for a burn"},
         {"vcom_slew", CMD_BIT(1, 4), .reset = 1,
          .summary = "The datasheet fixes it at 1; drivers also send 0"},
         {"gate_v", CMD_BITS(1, 2, 0), CMD_VALUES("V", 9, 10, 11, 12, 17, 18, 19, 20), .reset = 7,
          .summary = "VGH; VGL is its negative"},
         {"source_high_v", CMD_BITS(2, 5, 0), CMD_SETTING(SOURCE_HIGH), .reset = 0x3A,
          .summary = "VDH"},
         {"source_low_v", CMD_BITS(3, 5, 0), CMD_SETTING(SOURCE_LOW), .reset = 0x3A,
          .summary = "VDL"},
         {"source_red_v", CMD_BITS(4, 5, 0), CMD_SETTING(SOURCE_RED), .reset = 0x03,
          .summary = "VDHR"}),
     .note = "Only the GD7965's datasheet has internal_vpp, which needs --allow-otp. The UC8151's "
             "usual first byte, 0x03, turns the red rail off. Black-and-white drivers leave out "
             "the last byte."},
    {0x06, "soft_start", "BTST", "Shapes the three phases of the booster's soft start",
     CMD_WRITES_RANGE(3, 4, 4),
     CMD_FIELDS(PHASE_LENGTH("1", 0), PHASE_DRIVE("1", 0), PHASE_LENGTH("2", 1),
                PHASE_DRIVE("2", 1), PHASE_DRIVE("3", 2),
                {"cold_phase", CMD_BIT(3, 7), CMD_FLAG,
                 .summary = "Replaces phase 3 at or below cold_boundary"},
                PHASE_DRIVE("cold", 3))},
    {0x15, "dual_spi", "DUSPI", "Lets a second data line carry writes", CMD_WRITES(1),
     CMD_FIELDS({"mm_pin", CMD_BIT(0, 5), CMD_FLAG, .summary = "Enables the MM pin"},
                {"dual", CMD_BIT(0, 4), CMD_FLAG, .summary = "Two bits a clock, on SDA and SDA1"}),
     .note = "This toolkit drives one data line: after dual, only a hardware reset gets through."},
    {LUT_VCOM, LONG_LUT},
    {LUT_WW, SOURCE_LUT},
    {LUT_BW, LONG_LUT},
    {LUT_WB, LONG_LUT},
    {LUT_BB, LONG_LUT},
    {0x25, "write_lut_border", "LUTBD",
     "Writes the waveform of the border, which data_interval can choose", SOURCE_LUT},
    {LUT_OPTION, CMD_WRITES(2),
     CMD_FIELDS({"all_gates_on_groups", TEN_GROUPS(0),
                 .summary = "A bit for each group in which every gate is on; bit 0 is the first"})},
    {0x2B, "no_red_option", "KWOPT", "Shortens a refresh in red mode to some of its groups",
     CMD_WRITES(3),
     CMD_FIELDS({"if_no_red", CMD_BIT(0, 1), CMD_FLAG, .summary = "When no pixel is red"},
                {"always", CMD_BIT(0, 0), CMD_FLAG},
                {"groups", TEN_GROUPS(1),
                 .summary = "A bit for each group that then plays; bit 0 is the first"})},
    {0x30, "frame_rate", "PLL", "Sets the frame rate", CMD_WRITES(1),
     CMD_FIELDS({"frame_hz", CMD_BITS(0, 3, 0), CMD_SETTING(FRAME_RATE), .reset = 0x06}),
     .note = "The UC8151's codes for 50 and 100 Hz give 110 and 90 Hz here."},
    {0x50, "data_interval", "CDI",
     "Sets the border, the polarity of RAM, and VCOM's lead over the data",
     CMD_WRITES_RANGE(1, 2, 2),
     CMD_FIELDS(
         {"border_floats", CMD_BIT(0, 7), CMD_FLAG},
         {"border", CMD_BITS(0, 5, 4), .reset = 3,
          .summary = "With white_bit 1, the table of 0x24, 0x23, 0x22 or 0x25. With white_bit 0, "
                     "the reverse order"},
         {"copy_new_to_old", CMD_BIT(0, 3), CMD_FLAG, .summary = "After a refresh without red"},
         {"invert_red", CMD_BIT(0, 1), CMD_FLAG,
          .summary = "In red mode, 0 in RAM means red. Otherwise the old picture is ignored"},
         {"white_bit", CMD_BIT(0, 0), .reset = 1, .summary = "The bit in RAM that means white"},
         {"interval_lines", CMD_BITS(1, 3, 0), CMD_LINEAR("lines", 17, -1), .reset = 7}),
     .note = "Drivers leave out the second byte before they sleep."},
    {0x52, "end_voltage", "EVS", "Sets the levels of VCOM and the border after a waveform",
     CMD_WRITES(1),
     CMD_FIELDS({"vcom_end", CMD_BIT(0, 3), CMD_CHOICES({0, "vcom"}, {1, "floating"})},
                {"border_end", CMD_BITS(0, 1, 0),
                 CMD_CHOICES({0, "ground"}, {1, "ground"}, {2, "vcom"}, {3, "floating"}),
                 .reset = 2})},
    {NON_OVERLAP(TICK_US)},
    {RESOLUTION, CMD_WRITES(4),
     CMD_FIELDS({"sources", CMD_JOIN(CMD_SPAN(0, 1, 0), CMD_SPAN(1, 7, 3)), CMD_LINEAR(NULL, 0, 8),
                 CMD_CODES(1, 100), .reset = 100},
                {"gates", CMD_JOIN(CMD_SPAN(2, 1, 0), CMD_SPAN(3, 7, 0)), CMD_CODES(1, 600),
                 .reset = 600}),
     .note = "Its default in OTP has three bytes: the sources in eights, then the gates."},
    {SCAN_START, CMD_WRITES(4), CMD_FIELDS({"source", SOURCES(0, 0, 99)}, {"gate", GATES(2, 599)}),
     .note = "Its default in OTP has three bytes: the source in eights, then the gate. Some panels "
             "rely on that default."},
    {REVISION, "Reads the versions of the product, the waveforms and the controller", CMD_READS(7),
     CMD_REPLY(VERSION("product_version", 0), VERSION("lut_version", 3),
               {"chip_id", CMD_BYTE(6), .reset = 0x0C})},
    {STATUS, CMD_REPLY(PARTIAL_FLAG, {"i2c_error", CMD_BIT(0, 5), CMD_FLAG},
                       {"i2c_idle", CMD_BIT(0, 4), CMD_FLAG}, STATE_FLAGS)},
    {0x81, "read_vcom", "VV", "Reads what vcom_sense measured", CMD_READS(1),
     CMD_REPLY({"vcom_v", CMD_BITS(0, 6, 0), CMD_LINEAR("V", -0.10, -0.05), CMD_CODES(0, 0x4F)}),
     .note = "One user reports that it only gave what vcom holds."},
    {0x82, "vcom", "VDCS", "Sets the DC level of VCOM", CMD_WRITES(1),
     CMD_FIELDS({"vcom_v", CMD_BITS(0, 6, 0), CMD_VCOM}),
     .note = "A waveform in the registers plays at this level, not at the one in OTP."},
    {PARTIAL_WINDOW, CMD_WRITES(9),
     CMD_FIELDS({"x_start", SOURCES(0, 0, 99)}, {"x_end", SOURCES(2, 7, 99), .reset = 99},
                END_OF_WIDE_BANK, {"y_start", GATES(4, 599)},
                {"y_end", GATES(6, 599), .reset = 599}, WINDOW_SCAN(8)),
     .note = WINDOW_NOTE},
    {PROGRAM_MODE, CMD_BARE},
    {0xA2, "read_otp", "ROTP", "Reads OTP from its start", CMD_READS_STREAM(OTP, 6144),
     .note = "No dummy byte comes first, unlike on its siblings."},
    {0xE1, "unlisted_e1", NULL, "Takes a byte from some drivers, to no known effect", CMD_WRITES(1),
     CMD_FIELDS({"value", CMD_BYTE(0), .reset_unknown = true}), .evidence = EPD_EVIDENCE_DRIVERS,
     .note = "The datasheet lacks it."},
    {0xE3, "power_saving", "PWS", "Sets the pause as VCOM or a source changes polarity",
     CMD_WRITES(1),
     CMD_FIELDS({"vcom_lines", CMD_BITS(0, 7, 4), CMD_LINEAR("lines", 0, 1)},
                {"source_us", CMD_BITS(0, 3, 0), CMD_LINEAR("us", 0, 0.66)})},
    {0xE7, "cold_boundary", "TSBDRY",
     "Sets the temperature up to which soft_start's cold phase is used", CMD_WRITES(1),
     CMD_FIELDS(CELSIUS), .note = "The datasheet gives no format; it is taken to be the sensor's."},
};

const epd_command_set epd_uc8179_commands = CMD_SET(commands);
