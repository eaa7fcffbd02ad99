/* The table of the SSD1673, after the IL3895 datasheet and the SW0213E-SV01 sheet. */
#include "controllers/solomon/commands.h"

#define LAST_ROW 249
#define ONLY_RESET_KNOWN                                                                           \
    "The datasheet explains the reset value alone; other codes can be sent as raw bytes."

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES_RANGE(2, 2, 3),
     CMD_FIELDS(
         {"gates", CMD_BYTE(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, LAST_ROW), .reset = LAST_ROW},
         SOLOMON_SCAN_ORDER(1))},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(2),
     CMD_FIELDS(SOLOMON_VGH(0x10), {"gate_low_v", CMD_BITS(1, 3, 0), CMD_SETTING(GATE_LOW),
                                    .reset = 0x0A, .summary = "VGL"}),
     .note = ONLY_RESET_KNOWN},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(1),
     CMD_FIELDS({"source_high_v", CMD_BITS(0, 4, 0), CMD_SETTING(SOURCE_HIGH), .reset = 0x19,
                 .summary = "VSH; VSL is its negative"}),
     .note = ONLY_RESET_KNOWN},
    {SOLOMON_SCAN_START, CMD_WRITES(1),
     CMD_FIELDS({"gate", CMD_BYTE(0), CMD_CODES(0, LAST_ROW),
                 .summary = "Counted from the far end with reverse_scan"})},
    {SOLOMON_EARLY_DEEP_SLEEP},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES(1),
     CMD_FIELDS(
         {"bypass_old", CMD_BIT(0, 7), CMD_FLAG, .summary = "Uses old_value for every pixel"},
         {"bypass_new", CMD_BIT(0, 6), CMD_FLAG, .summary = "Uses new_value for every pixel"},
         {"old_value", CMD_BIT(0, 5)}, {"new_value", CMD_BIT(0, 4)},
         {"invert_old", CMD_BIT(0, 3), CMD_FLAG}, {"invert_new", CMD_BIT(0, 2), CMD_FLAG},
         {"initial_transition", CMD_BITS(0, 1, 0), SOLOMON_TRANSITION,
          .summary = "What every pixel gets in the initial_display stage"}),
     .note = "The SW0213E-SV01 sheet takes the old value from bit 4; the IL3895 datasheet is "
             "followed."},
    {SOLOMON_UPDATE_STAGES,
     CMD_FIELDS(SOLOMON_STAGES(
         SOLOMON_STAGE("unnamed_stage", 5, "No sheet says what it does"),
         SOLOMON_STAGE("initial_display", 3, "Drives every pixel alike first; see ram_options"))),
     .note = "The sheets list whole bytes only. For the OTP's LUT the IL3895 datasheet sends 0xF7 "
             "and the SW0213E-SV01 sheet 0xD7."},
    {0x23, "detect_break", NULL, "Tests the edge of the glass for a break; status has the result",
     CMD_BARE, .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK,
     .note = "Only the SW0213E-SV01 sheet has it."},
    {SOLOMON_VCOM_SENSE, .note = "The result cannot be read back. The command table asks only for "
                                 "the clock, but the programming flow turns the analog on too."},
    {SOLOMON_VCOM_SENSE_TIME, CMD_FIELDS(SOLOMON_SETTLING)},
    {SOLOMON_STATUS,
     CMD_REPLY(
         {"panel_broken", CMD_BIT(0, 3), CMD_FLAG, .summary = "Means nothing before detect_break"},
         SOLOMON_CHIP_ID),
     .note =
         "The reply comes on TOUT1, not on SDA. Only the SW0213E-SV01 sheet has the break flag."},
    {SOLOMON_WRITE_LUT, .sent = {.most = 29, .tolerated = 30, .stream = EPD_STREAM_LUT},
     .note = "The SW0213E-SV01 sheet and some drivers send 30 bytes. Where the last one goes is "
             "unknown, so write dummy_lines afterwards."},
    {SOLOMON_PROGRAM_OPTIONS, "Burns what write_options set", SOLOMON_BURNS},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(1), CMD_FIELDS(SOLOMON_EARLY_OPTIONS),
     .note = "The datasheet gives no reset value and does not explain the two status bits."},
    {SOLOMON_DUMMY_LINES(0x06)},
    {SOLOMON_LINE_TIME(0x0B), .note = ONLY_RESET_KNOWN},
    {SOLOMON_EARLY_BORDER},
    {SOLOMON_X_WINDOW(4, 0x12)},
    {SOLOMON_Y_WINDOW, CMD_WRITES_RANGE(2, 2, 4),
     CMD_FIELDS({"start_row", CMD_BYTE(0), CMD_CODES(0, LAST_ROW)},
                {"end_row", CMD_BYTE(1), CMD_CODES(0, LAST_ROW), .reset = LAST_ROW})},
    {SOLOMON_X_ADDRESS(4, 0x12)},
    {SOLOMON_Y_ADDRESS, CMD_WRITES_RANGE(1, 1, 2),
     CMD_FIELDS({"row", CMD_BYTE(0), CMD_CODES(0, LAST_ROW)})},
    /* What later controllers added. */
    CMD_ABSENT(0x0C),
    CMD_ABSENT(0x14),
    CMD_ABSENT(0x15),
    CMD_ABSENT(0x18),
    CMD_ABSENT(0x1B),
    CMD_ABSENT(0x1C),
    CMD_ABSENT(0x26),
    CMD_ABSENT(0x27),
    CMD_ABSENT(0x2B),
    CMD_ABSENT(0x2D),
    CMD_ABSENT(0x2E),
    CMD_ABSENT(0x31),
    CMD_ABSENT(0x33),
    CMD_ABSENT(0x38),
    CMD_ABSENT(0x39),
    CMD_ABSENT(0x41),
    CMD_ABSENT(0x46),
    CMD_ABSENT(0x47),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
    CMD_ABSENT(0x7F),
};

const epd_command_set epd_ssd1673_commands = CMD_SET(commands);
