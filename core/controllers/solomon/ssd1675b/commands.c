/* Where the SSD1675B's commands differ, after its datasheet. */
#include "controllers/solomon/commands.h"

static const epd_command commands[] = {
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x00)),
     .note = "VGL is -VGH. The datasheet's table lacks the reset code 0x00; it is read as 20 V, as "
             "on the SSD1680."},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 100)},
    {SOLOMON_READ_LUT, CMD_READS_STREAM(LUT, 107),
     .note = "No datasheet lists it. There is no dummy byte; registers 0x03, 0x04, 0x2C, 0x3A and "
             "0x3B follow the 100 bytes of the LUT."},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(10),
     CMD_FIELDS({"reserved", CMD_BYTE(0), CMD_FIXED(0)}, SOLOMON_LATER_OPTIONS(1, false)),
     .note = "The datasheet draws the first byte as zero here, yet calls it the VCOM selection "
             "under read_options."},
};

const epd_command_set epd_ssd1675b_commands = CMD_SET(commands);
