/* The table of the SSD1680: wider than the SSD1675B, with the frame rate in its LUT. */
#include "controllers/solomon/commands.h"

static const epd_command commands[] = {
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x00)),
     .note = "VGL is -VGH. Codes 0x00 and 0x17 both mean 20 V."},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(3), CMD_FIELDS(SOLOMON_SOURCE_RAILS),
     .note = "VSH2 must not exceed VSH1. The WAA0213A2BNA6NXXX000 sheet sends 0x00 for VSH2, which "
             "no table lists."},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES_RANGE(1, 2, 2),
     .note = "The datasheet has two bytes; some drivers send only the first.",
     CMD_FIELDS(SOLOMON_RAM_USES,
                {"sources", CMD_BIT(1, 7), CMD_CHOICES({0, "s0_s175"}, {1, "s8_s167"}),
                 .summary = "The source outputs in use"})},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 153)},
    {SOLOMON_READ_LUT, CMD_READS_STREAM(LUT, 153),
     .note = "No datasheet lists it, and one public driver uses it. There is no dummy byte. "
             "Whether the voltage registers follow the LUT is unknown."},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(10),
     CMD_FIELDS(SOLOMON_SPARE_VCOM(false), SOLOMON_LATER_OPTIONS(1, true))},
    {SOLOMON_BORDER, CMD_FIELDS(SOLOMON_BORDER_DRIVE, SOLOMON_BORDER_AT_RED)},
    {SOLOMON_END_OPTION,
     .note = "The datasheet does not say how the reset value differs from normal."},
    {SOLOMON_X_WINDOW(5, 0x15)},
    {SOLOMON_FILL_OLD(176)},
    {SOLOMON_FILL_NEW(176)},
    {SOLOMON_X_ADDRESS(5, 0x15)},
    CMD_ABSENT(0x0F),
    CMD_ABSENT(0x3A),
    CMD_ABSENT(0x3B),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
};

const epd_command_set epd_ssd1680_commands = CMD_SET(commands);
