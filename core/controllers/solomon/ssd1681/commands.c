/* Where the SSD1681's commands differ from its family's, after its datasheet (revision 0.13). */
#include "controllers/solomon/commands.h"

#define LAST_ROW 199
#define LAST_BYTE 0x18
#define STEPS CMD_VALUES("px", 8, 16, 32, 64, 128, 200, 200, 200)
#define FILL                                                                                       \
    CMD_WRITES(1),                                                                                 \
        .busy = EPD_BUSY_WAIT,                                                                     \
        CMD_FIELDS({"first_value", CMD_BIT(0, 7), .summary = "The bit in the first square"},       \
                   {"height_px", CMD_BITS(0, 6, 4), STEPS},                                        \
                   {"width_px", CMD_BITS(0, 2, 0), STEPS})
#define WINDOW_NOTE(end)                                                                           \
    "The datasheet's reset value of the end is " end                                               \
    ", which is the SSD1680's and not this RAM's, so always write it."

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS({"gates", SOLOMON_ROW(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, LAST_ROW),
                 .reset = LAST_ROW},
                SOLOMON_SCAN_ORDER(2)),
     .note = "The datasheet gives no least number of gates; 16 is that of its siblings."},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x00)),
     .note = "VGL is -VGH. Codes 0x00 and 0x17 both mean 20 V."},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(3), CMD_FIELDS(SOLOMON_SOURCE_RAILS),
     .note = "VSH2 must not exceed VSH1."},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 153)},
    {SOLOMON_READ_LUT_ASSUMED(153)},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(10),
     CMD_FIELDS(SOLOMON_SPARE_VCOM(false), SOLOMON_LATER_OPTIONS(1, true))},
    {SOLOMON_BORDER, CMD_FIELDS(SOLOMON_BORDER_DRIVE, SOLOMON_BORDER_AT_RED)},
    {SOLOMON_END_OPTION,
     .note = "The datasheet does not say how the reset value differs from normal. One user "
             "measured 40 ms more of BUSY with normal than with hold."},
    {0x44, "x_window", NULL, "Sets where the address starts and ends in a row, in bytes",
     CMD_WRITES(2), .note = WINDOW_NOTE("21"),
     CMD_FIELDS({"start_byte", CMD_BITS(0, 5, 0), CMD_CODES(0, LAST_BYTE)},
                {"end_byte", CMD_BITS(1, 5, 0), CMD_CODES(0, LAST_BYTE), .reset = LAST_BYTE,
                 .reset_unknown = true})},
    {SOLOMON_Y_WINDOW, CMD_WRITES(4), .note = WINDOW_NOTE("295"),
     CMD_FIELDS({"start_row", SOLOMON_ROW(0), CMD_CODES(0, LAST_ROW)},
                {"end_row", SOLOMON_ROW(2), CMD_CODES(0, LAST_ROW), .reset = LAST_ROW,
                 .reset_unknown = true})},
    {0x46, "fill_old_plane", NULL, "Fills RAM 0x26 with a chequerboard", FILL},
    {0x47, "fill_new_plane", NULL, "Fills RAM 0x24 with a chequerboard", FILL},
    {SOLOMON_X_ADDRESS(5, LAST_BYTE)},
    {SOLOMON_Y_ADDRESS, CMD_WRITES(2), CMD_FIELDS({"row", SOLOMON_ROW(0), CMD_CODES(0, LAST_ROW)})},
    CMD_ABSENT(0x0F),
    CMD_ABSENT(0x3A),
    CMD_ABSENT(0x3B),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
};

const epd_command_set epd_ssd1681_commands = CMD_SET(commands);
