/* Where the SSD1683's commands differ from its family's, after its datasheet (revision 1.0). */
#include "controllers/solomon/commands.h"

#define LAST_ROW 299
#define LAST_BYTE 0x31
#define CELSIUS                                                                                    \
    {                                                                                              \
        "celsius", CMD_BYTE(0), CMD_SIGNED("C", 1), .reset = 0x7F                                  \
    }
#define OPTIONS(at, modes_unknown)                                                                 \
    {"mode_2_settings_0_23",                                                                       \
     CMD_JOIN(CMD_SPAN((at) + 2, 7, 0), CMD_SPAN((at) + 1, 7, 0), CMD_SPAN(at, 7, 0)),             \
     .reset_unknown = (modes_unknown),                                                             \
     .summary = "Bit n gives the OTP's waveform setting n to mode 2, and its layout"},             \
        {"ping_pong", CMD_BIT((at) + 4, 6), CMD_FLAG,                                              \
         .summary = "The RAMs change places after a refresh in mode 2"},                           \
        SOLOMON_LATER_VERSION(at)
#define SECOND_CHIP(opcode, name)                                                                  \
    0x80 | (opcode), "second_" name, NULL, "As " name ", for the second chip of a cascade",        \
        .for_second_chip = true, .evidence = EPD_EVIDENCE_DRIVERS

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS({"gates", SOLOMON_ROW(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, LAST_ROW),
                 .reset = LAST_ROW},
                SOLOMON_SCAN_ORDER(2))},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x00)),
     .note = "VGL is -VGH. Codes 0x00 and 0x17 both mean 20 V."},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(3), CMD_FIELDS(SOLOMON_SOURCE_RAILS),
     .note = "VSH2 must not exceed VSH1."},
    {0x15, "detect_supply", NULL, "Compares VCI with a threshold; status has the result",
     CMD_WRITES(1),
     CMD_FIELDS({"threshold_v", CMD_BITS(0, 2, 0), CMD_PIECES("V", {4, 7, 2.3, 0.1}), .reset = 4}),
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG},
    {0x16, "program_password", NULL, "Burns a password for the waveforms into the OTP",
     CMD_WRITES(1), CMD_FIELDS({"password", CMD_BYTE(0), .reset_unknown = true}),
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_VPP, .effects = EPD_EFFECT_BURN,
     .note = "The datasheet ties it to a register 0x4C that it never describes. Whether the "
             "waveforms can still be read or played afterwards is unknown."},
    {0x17, "program_automatically", NULL,
     "Turns the clock and the high voltage on, burns one part of the OTP, and turns them off",
     CMD_WRITES(1),
     CMD_FIELDS({"part", CMD_BYTE(0),
                 CMD_CHOICES({0x08, "initial_code"}, {0x16, "password"}, {0x2A, "vcom"},
                             {0x30, "waveforms"}, {0x36, "options"}),
                 .reset = 0x08, .reset_unknown = true}),
     .busy = EPD_BUSY_WAIT, .effects = EPD_EFFECT_BURN,
     .note = "It works only in the internal programming mode, which is taken to be "
             "program_supply's. It needs no VPP from outside."},
    {0x1A, "write_temperature", NULL, "Sets the temperature by which the OTP's waveform is chosen",
     CMD_WRITES_RANGE(1, 1, 2), CMD_FIELDS(CELSIUS),
     .note = "The datasheet has one byte; drivers often add a second of 0x00."},
    {0x1B, "read_temperature", NULL, "Reads the temperature register, without measuring",
     CMD_READS(1), CMD_REPLY(CELSIUS),
     .note = "It holds 127 C until the load_temperature stage or write_temperature changes it."},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES_RANGE(1, 2, 2),
     CMD_FIELDS(SOLOMON_RAM_USES, {"cascade", CMD_BIT(1, 4), CMD_FLAG,
                                   .summary = "Puts the clock out on CL, for a second chip"}),
     .note = "The datasheet has two bytes; some drivers send only the first."},
    {SOLOMON_UPDATE_STAGES,
     CMD_FIELDS(SOLOMON_STAGES(
         SOLOMON_STAGE("load_temperature", 5,
                       "Reads the selected sensor into the temperature register"),
         SOLOMON_STAGE("mode_2", 3, "Reads the LUT in the black-white layout, not three-colour"))),
     .note = "The datasheet lists whole bytes only; the meaning of each bit follows from them."},
    {SOLOMON_READ_OPTIONS, CMD_READS(11),
     CMD_REPLY(SOLOMON_SPARE_VCOM(false), {"vcom_v", CMD_BYTE(1), CMD_VCOM}, OPTIONS(2, false))},
    {SOLOMON_WRITE_LUT, .sent = {.most = 227, .tolerated = 228, .stream = EPD_STREAM_LUT},
     .note = "The bytes do not say which layout they have: the mode_2 stage does. One driver "
             "sends a 228th byte, and where that goes is unknown."},
    {SOLOMON_READ_LUT_ASSUMED(227)},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(10),
     CMD_FIELDS(SOLOMON_SPARE_VCOM(false), OPTIONS(1, true))},
    {SOLOMON_BORDER, CMD_FIELDS(SOLOMON_BORDER_DRIVE),
     .note = "The datasheet does not say which of its rows LUT0 to LUT3 are."},
    {0x3F, "end_option", "EOPT", "Chooses what the sources do when the LUT ends", CMD_WRITES(1),
     CMD_FIELDS({"end", CMD_BYTE(0), CMD_CHOICES({0x22, "normal"}, {0x07, "hold"}), .reset = 0x22,
                 .reset_unknown = true,
                 .summary = "normal adds two frames that discharge the pixels"}),
     .note = "hold leaves VCOM and VGL floating. The datasheet then asks for a wait before the "
             "next operation, and gives no time."},
    {0x41, "read_plane", NULL, "Chooses the RAM for read_ram, and what calculate_crc covers",
     CMD_WRITES_RANGE(1, 3, 3),
     CMD_FIELDS({"plane", CMD_BIT(0, 0), CMD_CHOICES({0, "new"}, {1, "old"}),
                 .summary = "RAM 0x24 or RAM 0x26"},
                {"crc_over", CMD_BIT(0, 4), CMD_CHOICES({0, "window"}, {1, "count"})},
                {"crc_bytes", CMD_JOIN(CMD_SPAN(2, 7, 0), CMD_SPAN(1, 7, 0)), .reset = 5640,
                 .summary = "For crc_over=count"})},
    {SOLOMON_X_WINDOW(5, LAST_BYTE)},
    {SOLOMON_Y_WINDOW, SOLOMON_ROW_WINDOW(LAST_ROW)},
    {0x46, "fill_old_plane", NULL, "Fills RAM 0x26 with a chequerboard", SOLOMON_FILL_400_BY_300},
    {0x47, "fill_new_plane", NULL, "Fills RAM 0x24 with a chequerboard", SOLOMON_FILL_400_BY_300},
    {SOLOMON_X_ADDRESS(5, LAST_BYTE)},
    {SOLOMON_Y_ADDRESS, SOLOMON_ROW_ADDRESS(LAST_ROW)},
    {SECOND_CHIP(0x11, "data_entry"), SOLOMON_DATA_ENTRY,
     .note = "The datasheet has none of the commands for a second chip. Panels with two chips "
             "are not supported."},
    {SECOND_CHIP(0x24, "write_new_plane"), CMD_WRITES_STREAM(RAM, 0)},
    {SECOND_CHIP(0x26, "write_old_plane"), CMD_WRITES_STREAM(RAM, 0)},
    {SECOND_CHIP(0x32, "write_lut"), CMD_WRITES_STREAM(LUT, 227)},
    {SECOND_CHIP(0x44, "x_window"), SOLOMON_BYTE_WINDOW(5, LAST_BYTE)},
    {SECOND_CHIP(0x45, "y_window"), SOLOMON_ROW_WINDOW(LAST_ROW)},
    {SECOND_CHIP(0x4E, "x_address"), SOLOMON_BYTE_ADDRESS(5, LAST_BYTE)},
    {SECOND_CHIP(0x4F, "y_address"), SOLOMON_ROW_ADDRESS(LAST_ROW)},
    CMD_ABSENT(0x0F),
    CMD_ABSENT(0x2B),
    CMD_ABSENT(0x3A),
    CMD_ABSENT(0x3B),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
};

const epd_command_set epd_ssd1683_commands = CMD_SET(commands);
