/* Where the SSD1608's commands differ from its family's, after its datasheet (revision 1.1). */
#include "controllers/solomon/commands.h"

#define LAST_ROW 319
#define LAST_BYTE 0x1D
#define PARALLEL_ONLY "Only the parallel bus can read it, and SPI cannot."
#define CURRENT(n, code)                                                                           \
    {"marker_" #n, CMD_BIT((n)-1, 7), CMD_FIXED(1)},                                               \
    {                                                                                              \
        "phase_" #n, CMD_BITS((n)-1, 6, 0), .reset = (code)                                        \
    }

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS({"gates", SOLOMON_ROW(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, LAST_ROW),
                 .reset = LAST_ROW},
                SOLOMON_SCAN_ORDER(2)),
     .note = "The datasheet's table resets to 320 gates and its description to 300, so always "
             "write it."},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1),
     CMD_FIELDS({"gate_v", CMD_BITS(0, 7, 4), CMD_PIECES("V", {0, 0xE, 15, 0.5}), .reset = 0xE,
                 .summary = "VGH"},
                {"gate_low_v", CMD_BITS(0, 3, 0), CMD_PIECES("V", {0, 0xA, -15, -0.5}),
                 .reset = 0xA, .summary = "VGL"})},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(1),
     CMD_FIELDS({"source_high_v", CMD_BITS(0, 3, 0), CMD_SETTING(SOURCE_HIGH), .reset = 0x0A,
                 .summary = "VSH; VSL is its negative"})},
    {0x07, "force_gates", NULL, "Overrides the levels of the gate outputs", CMD_WRITES(1),
     CMD_FIELDS({"gates", CMD_BITS(0, 5, 4),
                 CMD_CHOICES({0, "normal"}, {1, "all_low"}, {2, "inverted"}, {3, "all_high"})})},
    {0x0B, "non_overlap", NULL, "Sets the delay between a gate's edge and a change of the sources",
     CMD_WRITES(1),
     CMD_FIELDS({"clocks", CMD_BITS(0, 3, 0), CMD_PIECES(NULL, {2, 0xE, 4, 2}), .reset = 5,
                 .summary = "Of the oscillator, at about 1 MHz"})},
    {0x0C, "soft_start", NULL, "Sets the booster's current in the three phases of its start",
     CMD_WRITES(3), CMD_FIELDS(CURRENT(1, 0x4F), CURRENT(2, 0x4E), CURRENT(3, 0x0D)),
     .note = "The datasheet does not explain the codes. Public drivers send 0xD7 0xD6 0x9D."},
    {SOLOMON_SCAN_START, CMD_WRITES(2),
     CMD_FIELDS({"gate", SOLOMON_ROW(0), CMD_CODES(0, LAST_ROW),
                 .summary = "Counted from the far end with reverse_scan"})},
    {SOLOMON_DEEP_SLEEP, CMD_IF_ANY(0x01),
     CMD_FIELDS({"mode", CMD_BIT(0, 0), CMD_CHOICES({0, "awake"}, {1, "lose_ram"})}),
     .note = "The datasheet's table of currents says that the RAM is not kept. It says neither "
             "what BUSY does nor how sleep ends. Later chips need a hardware reset."},
    {0x1B, "read_temperature", NULL, "Reads the temperature register, without measuring",
     CMD_READS(2), CMD_REPLY(SOLOMON_CELSIUS), .note = PARALLEL_ONLY},
    {0x1D, "load_temperature", NULL, "Reads the external sensor into the temperature register",
     CMD_BARE, .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES(1),
     CMD_FIELDS(
         {"bypass_old", CMD_BIT(0, 7), CMD_FLAG, .summary = "Uses old_value for every pixel"},
         {"old_value", CMD_BIT(0, 4)},
         {"initial_transition", CMD_BITS(0, 1, 0), SOLOMON_TRANSITION,
          .summary = "What every pixel gets in the initial_display stage"})},
    {SOLOMON_UPDATE_STAGES,
     CMD_FIELDS(SOLOMON_STAGES(
         SOLOMON_STAGE("load_temperature", 5,
                       "Reads the external sensor into the temperature register"),
         SOLOMON_STAGE("initial_display", 3, "Drives every pixel alike first; see ram_options"))),
     .note = "The datasheet lists whole bytes only; the meaning of each bit follows from them."},
    {0x25, "read_ram", NULL, "Reads the RAM from the address on", CMD_READS_STREAM(RAM, 0),
     .dummy_byte = true, .note = PARALLEL_ONLY},
    {SOLOMON_VCOM_SENSE, .note = "SPI cannot read the result. The command table asks only for the "
                                 "clock, but the programming flow turns the analog on too."},
    {SOLOMON_VCOM_SENSE_TIME, CMD_FIELDS(SOLOMON_SETTLING)},
    {0x2C, "vcom", NULL, "Sets the DC level of VCOM", CMD_WRITES(1),
     CMD_FIELDS({"code", CMD_BYTE(0), .reset_unknown = true}),
     .note = "The datasheet gives -0.2 to -4 V in steps of 0.02 V, but not the code of any. A "
             "reset loads the code in OTP."},
    {SOLOMON_READ_OPTIONS, CMD_READS(2),
     CMD_REPLY(SOLOMON_EARLY_OPTIONS, {"vcom_code", CMD_BYTE(1), .reset_unknown = true}),
     .note = PARALLEL_ONLY},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 30)},
    {0x33, "read_lut", NULL, "Reads the LUT that is in use", CMD_READS_STREAM(LUT, 30),
     .note = PARALLEL_ONLY},
    {SOLOMON_PROGRAM_OPTIONS, "Burns what write_options set", SOLOMON_BURNS},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(1), CMD_FIELDS(SOLOMON_EARLY_OPTIONS),
     .note = "A status bit says that the first bank is burned. With its spare bit, so is the "
             "second, and no burn is left."},
    {SOLOMON_DUMMY_LINES(0x02)},
    {SOLOMON_LINE_TIME(0x08)},
    {SOLOMON_EARLY_BORDER},
    {SOLOMON_X_WINDOW(4, LAST_BYTE)},
    {SOLOMON_Y_WINDOW, SOLOMON_ROW_WINDOW(LAST_ROW)},
    {SOLOMON_X_ADDRESS(4, LAST_BYTE)},
    {SOLOMON_Y_ADDRESS, SOLOMON_ROW_ADDRESS(LAST_ROW)},
    {0xFF, "nop", "NOP", "Does nothing but end a RAM write or read", CMD_BARE},
    /* What later controllers added. */
    CMD_ABSENT(0x14),
    CMD_ABSENT(0x15),
    CMD_ABSENT(0x18),
    CMD_ABSENT(0x26),
    CMD_ABSENT(0x27),
    CMD_ABSENT(0x2B),
    CMD_ABSENT(0x2E),
    CMD_ABSENT(0x2F),
    CMD_ABSENT(0x31),
    CMD_ABSENT(0x38),
    CMD_ABSENT(0x39),
    CMD_ABSENT(0x41),
    CMD_ABSENT(0x46),
    CMD_ABSENT(0x47),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
    CMD_ABSENT(0x7F),
};

const epd_command_set epd_ssd1608_commands = CMD_SET(commands);
