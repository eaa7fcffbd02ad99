/* The UC8151's commands, after the datasheet UC8151c A0.1 (the same as the IL0373's) and the
 * specification of the GDEW0213Z16. */
#include "controllers/ultrachip/commands.h"

/* The gate-to-source timings count in this. */
#define UC8151_TICK_US 0.66

static const epd_command commands[] = {
    {0x01, "power_setting", "PWR", "Chooses the supplies and sets the gate and source voltages",
     CMD_WRITES_RANGE(4, 5, 5),
     CMD_FIELDS(SUPPLIES,
                {"vcom_swing", CMD_BIT(1, 2), CMD_CHOICES({0, "source"}, {1, "gate"}),
                 .summary = "The rails that VCOM's high and low levels follow"},
                GATE_LEVEL(1), SOURCE_LEVELS,
                {"source_red_v", CMD_BITS(4, 5, 0), CMD_SETTING(SOURCE_RED), .reset = 0x03,
                 .summary = "VDHR"}),
     .note =
         "Source codes above 0x2B act as 0x2B. Black-and-white drivers leave out the last byte."},
    {0x06, "soft_start", "BTST", "Shapes the three phases of the booster's soft start",
     CMD_WRITES(3),
     CMD_FIELDS(PHASE_LENGTH("1", 0), PHASE_DRIVE("1", 0), PHASE_LENGTH("2", 1),
                PHASE_DRIVE("2", 1), PHASE_DRIVE("3", 2))},
    {0xE3, "power_saving", "PWS", "Sets the pause as VCOM or a source changes polarity",
     CMD_WRITES(1),
     CMD_FIELDS({"vcom_lines", CMD_BITS(0, 7, 4), CMD_LINEAR("lines", 0, 1)},
                {"source_us", CMD_BITS(0, 3, 0), CMD_LINEAR("us", 0, UC8151_TICK_US)})},
    {0x00, "panel_setting", "PSR",
     "Sets the size, the source of the waveform, the colours and the scan",
     CMD_WRITES_RANGE(1, 1, 2),
     CMD_FIELDS({"size", CMD_BITS(0, 7, 6),
                 CMD_CHOICES({0, "96x230"}, {1, "96x252"}, {2, "128x296"}, {3, "160x296"}),
                 .summary = "Sources by gates, until resolution is sent"},
                {"lut", CMD_BIT(0, 5), CMD_CHOICES({0, "otp"}, {1, "registers"})},
                {"colours", CMD_BIT(0, 4), CMD_CHOICES({0, "black_white_red"}, {1, "black_white"})},
                SCAN_AND_RESET),
     RESETS_IF_ASKED, .note = SECOND_BYTE_NOTE},
    {0x50, "data_interval", "CDI",
     "Sets the border, the polarity of RAM, and VCOM's lead over the data", CMD_WRITES(1),
     CMD_FIELDS(
         {"border", CMD_BITS(0, 7, 6), .reset = 3,
          .summary = "With white_bit 1, in red mode: 0 black, 1 white, 2 red, 3 floating; "
                     "otherwise 1 white to black, 2 black to white, 0 and 3 floating. With "
                     "white_bit 0, the reverse order"},
         {"invert_red", CMD_BIT(0, 5), CMD_FLAG,
          .summary = "In red mode, 0 in RAM means red. Otherwise the old picture is ignored"},
         WHITE_BIT,
         {"interval_lines", CMD_BITS(0, 3, 0), CMD_LINEAR("lines", 17, -1), .reset = 7})},
    {RESOLUTION, CMD_WRITES(3),
     CMD_FIELDS({"sources", UC_SOURCES(0, 0, 20)}, {"gates", UC_GATES(1, 296)})},
    {PARTIAL_WINDOW, CMD_WRITES(7),
     CMD_FIELDS({"x_start", UC_SOURCES(0, 0, 19)}, {"x_end", UC_SOURCES(1, 7, 19)}, END_OF_BANK,
                {"y_start", UC_GATES(2, 295)}, {"y_end", UC_GATES(4, 295)}, WINDOW_SCAN(6)),
     .note = WINDOW_NOTE},
    {LUT_VCOM, CMD_WRITES_STREAM(LUT, 44),
     .note = GROUP_NOTE
     "After seven come two bytes with a bit for each group: every gate on, and high-voltage VCOM."},
    {LUT_WW, SOURCE_LUT},
    {LUT_BW, SOURCE_LUT},
    {LUT_WB, SOURCE_LUT},
    {LUT_BB, SOURCE_LUT},
    {FRAME_RATE(0x3C),
     .note = "The rate is 200/7 Hz times bits 5:3 over bits 2:0, within 5%; neither may be 0. The "
             "datasheet prints 150 Hz for 0x29, where that gives 143 Hz."},
    {NON_OVERLAP(UC8151_TICK_US)},
    {READ_TEMPERATURE, .reply = {1, 2},
     CMD_REPLY(CELSIUS, {"fraction_c", CMD_BITS(1, 7, 5), CMD_LINEAR("C", 0, 0.125),
                         .summary = "To add to celsius; from an external sensor only"}),
     .note = SENSOR_NOTE},
    {0x41, "select_sensor", "TSE", "Chooses the temperature sensor and its offset", CMD_WRITES(1),
     CMD_FIELDS({"sensor", CMD_BIT(0, 7), CMD_CHOICES({0, "internal"}, {1, "external"}),
                 .summary = "The external one is an LM75 on the controller's own I2C pins"},
                OFFSET)},
    {0x42, "write_sensor", "TSW", "Writes to the external temperature sensor", CMD_WRITES(3),
     CMD_FIELDS(
         {"send", CMD_BITS(0, 7, 6),
          CMD_CHOICES({0, "address_only"}, {1, "pointer"}, {2, "one_byte"}, {3, "two_bytes"}),
          .summary = "How far the message goes; data bytes come after the pointer"},
         {"address", CMD_BITS(0, 5, 3), .summary = "The sensor's pins A2 to A0"},
         {"pointer", CMD_BITS(0, 2, 0), .summary = "The sensor's register"},
         {"first_byte", CMD_BYTE(1)}, {"second_byte", CMD_BYTE(2)})},
    {0x43, "read_sensor", "TSR", "Reads two bytes from the external temperature sensor",
     CMD_READS(2), CMD_REPLY({"first_byte", CMD_BYTE(0)}, {"second_byte", CMD_BYTE(1)})},
    {STATUS, CMD_REPLY(PARTIAL_FLAG, {"i2c_error", CMD_BIT(0, 5), CMD_FLAG},
                       {"i2c_idle", CMD_BIT(0, 4), CMD_FLAG}, STATE_FLAGS)},
    {REVISION, "Reads the version of the waveforms in OTP", CMD_READS(1),
     CMD_REPLY({"lut_version", CMD_BYTE(0), .summary = "OTP byte 0x001"})},
    {PROGRAM_MODE, CMD_WRITES(1), CMD_FIELDS({"check_code", CMD_BYTE(0), CMD_FIXED(0xA5)}),
     .note = "A UC8151 needs the check code; a UC8151D in its place enters the mode without it."},
    {PROGRAM_OTP},
    {READ_OTP(4096)},
};

const epd_command_set epd_uc8151_commands = CMD_SET(commands);

/* Also the UC8151D's. */
const epd_command_note epd_uc8151_notes[] = {
    {0x01, "The same codes give gate and black-and-white source rails 4 V wider on the UC8151D "
           "than on the UC8151."},
    {0x06, "The bit positions are those of the UC8151D's datasheet; the UC8151's gives two bits "
           "for eight strengths."},
    {0x50,
     "Only the UC8151D's datasheet, and not the UC8151's, lets invert_red ignore the old picture."},
    {0x71, "After a reset the UC8151D's datasheet gives 0x13; the UC8151's gives 0x02, which would "
           "mean busy."},
    {0x81, "The UC8151's table ends at -3.00 V, a step before the UC8151D's."},
    {0x82, "Codes above 0x3A give -3.00 V too, though the UC8151's datasheet does not say so."},
    {0x90, "The UC8151's alone shows zeros in the low bits of x_end, and has scan 1 cover only the "
           "gates outside the window; this follows the UC8151D's and the GDEW0213Z16's."},
    {0xE3, "The datasheets of the UC8151D and of the GDEW0213Z16 panel have it; the UC8151's own "
           "does not."},
    {0},
};
