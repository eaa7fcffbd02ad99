/* Where the SSD1619A's commands differ from the SSD1675's, after its datasheet (revision 0.10). */
#include "controllers/solomon/commands.h"

#define LAST_ROW 299
#define LAST_BYTE 0x31

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS({"gates", SOLOMON_ROW(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, LAST_ROW),
                 .reset = LAST_ROW},
                SOLOMON_SCAN_ORDER(2))},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x19)),
     .note = "VGL is -VGH. The datasheet's table ends at 0x17 (20 V), below the reset code 0x19, "
             "so always write it."},
    {SOLOMON_SCAN_START, CMD_WRITES(2),
     CMD_FIELDS({"gate", SOLOMON_ROW(0), CMD_CODES(0, LAST_ROW),
                 .summary = "Counted from the far end with reverse_scan"})},
    {0x2B, "vcom_control", NULL, "Lessens the glitch when an AC VCOM switches", CMD_WRITES(2),
     CMD_FIELDS({"setting", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0)), CMD_FIXED(0x0463),
                 .reset_unknown = true}),
     .evidence = EPD_EVIDENCE_DRIVERS,
     .note = "The datasheet lacks the command. Public drivers send these bytes, or 0x03 0x63."},
    {SOLOMON_CALCULATE_CRC},
    {SOLOMON_READ_CRC},
    {SOLOMON_PROGRAM_OPTIONS, "Burns what write_options and write_user_id set, both at once",
     SOLOMON_BURNS},
    {SOLOMON_DUMMY_LINES(0x2C)},
    {SOLOMON_X_WINDOW(5, LAST_BYTE)},
    {SOLOMON_Y_WINDOW, SOLOMON_ROW_WINDOW(LAST_ROW)},
    {0x46, "fill_old_plane", NULL, "Fills RAM 0x26 with a chequerboard", SOLOMON_FILL_400_BY_300},
    {0x47, "fill_new_plane", NULL, "Fills RAM 0x24 with a chequerboard", SOLOMON_FILL_400_BY_300},
    {SOLOMON_X_ADDRESS(5, LAST_BYTE)},
    {SOLOMON_Y_ADDRESS, SOLOMON_ROW_ADDRESS(LAST_ROW)},
};

const epd_command_set epd_ssd1619a_commands = CMD_SET(commands);
