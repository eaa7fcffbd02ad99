/* The commands that Solomon's controllers share. */
#include "controllers/solomon/commands.h"

#define OFF_TIMES                                                                                  \
    CMD_VALUES(NULL, NAN, NAN, NAN, NAN, 2.6, 3.2, 3.9, 4.6, 5.4, 6.3, 7.3, 8.4, 9.8, 11.5, 13.8,  \
               16.5)
#define PHASE(n, strength, off_time, duration)                                                     \
    {"marker_" #n, CMD_BIT((n)-1, 7), CMD_FIXED(1)},                                               \
        {"strength_" #n, CMD_BITS((n)-1, 6, 4), CMD_LINEAR(NULL, 1, 1), .reset = (strength),       \
         .summary = "1 is the weakest"},                                                           \
        {"off_time_" #n, CMD_BITS((n)-1, 3, 0), OFF_TIMES, .reset = (off_time),                    \
         .summary = "The least time for which GDR is off"},                                        \
    {                                                                                              \
        "phase_" #n "_ms", CMD_BITS(3, 2 * (n)-1, 2 * (n)-2), CMD_LINEAR("ms", 10, 10),            \
            .reset = (duration)                                                                    \
    }
#define ID_BYTE(n)                                                                                 \
    {                                                                                              \
        "id_" #n, CMD_BYTE(n), .reset_unknown = true                                               \
    }
#define USER_ID                                                                                    \
    ID_BYTE(0), ID_BYTE(1), ID_BYTE(2), ID_BYTE(3), ID_BYTE(4), ID_BYTE(5), ID_BYTE(6),            \
        ID_BYTE(7), ID_BYTE(8), ID_BYTE(9)
#define OPTIONS(at)                                                                                \
    {"display_modes",                                                                              \
     CMD_JOIN(CMD_SPAN(at, 7, 0), CMD_SPAN((at) + 1, 7, 0), CMD_SPAN((at) + 2, 7, 0),              \
              CMD_SPAN((at) + 3, 7, 0)),                                                           \
     .reset_unknown = true,                                                                        \
     .summary = "Four bytes, the first highest; public drivers send 0x40 for RAM ping-pong"},      \
    {                                                                                              \
        "version", CMD_JOIN(CMD_SPAN((at) + 4, 7, 0), CMD_SPAN((at) + 5, 7, 0)),                   \
            .reset_unknown = true,                                                                 \
            .summary = "Module or waveform version; the first byte is taken as the highest"        \
    }
#define INITIAL_CODE                                                                               \
    {                                                                                              \
        "code",                                                                                    \
            CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0), CMD_SPAN(2, 7, 0), CMD_SPAN(3, 7, 0)),  \
            .reset_unknown = true, .summary = "Four reserved bytes, the first highest"             \
    }

static const epd_command common[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS({"gates", SOLOMON_ROW(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(15, SOLOMON_LAST_ROW),
                 .reset = SOLOMON_LAST_ROW},
                SOLOMON_SCAN_ORDER(2))},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x19)),
     .note = "VGL is -VGH. The IL3897 datasheet resets to 21 V and the GDEH0213D30LT sheet to 19 "
             "V, so always write it."},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(3), CMD_FIELDS(SOLOMON_SOURCE_RAILS),
     .note = "Public drivers also send codes that no table lists, such as 0x00 for VSH2; their "
             "voltages are unknown."},
    {0x0C, "soft_start", NULL, "Shapes the three phases in which the booster starts", CMD_WRITES(4),
     CMD_FIELDS(PHASE(1, 0, 0xB, 3), PHASE(2, 1, 0xC, 3), PHASE(3, 1, 0x6, 0)),
     .note =
         "The datasheet does not name the unit of the off times. The durations are approximate."},
    {SOLOMON_SCAN_START, CMD_WRITES(2),
     CMD_FIELDS({"gate", SOLOMON_ROW(0), CMD_CODES(0, SOLOMON_LAST_ROW),
                 .summary = "Counted from the far end with reverse_scan"})},
    {0x2B, "vcom_control", NULL, "Lessens the glitch when an AC VCOM switches", CMD_WRITES(2),
     CMD_FIELDS({"setting", CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0)), CMD_FIXED(0x0463),
                 .reset_unknown = true}),
     .note = "The sheets prescribe these bytes without explaining them."},
    {0x2C, "vcom", NULL, "Sets the DC level of VCOM", CMD_WRITES(1),
     CMD_FIELDS({"vcom_v", CMD_BYTE(0), CMD_VCOM}),
     .note = "The reset code 0x00 is in no table. Public drivers also send codes that are not "
             "listed; their voltages are unknown."},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 70)},
    {SOLOMON_READ_LUT, CMD_READS_STREAM(LUT, 76),
     .note = "No datasheet lists it. There is no dummy byte; registers 0x03, 0x04, 0x3A and 0x3B "
             "follow the 70 bytes of the LUT."},
    {SOLOMON_DUMMY_LINES(0x30)},
    {SOLOMON_LINE_TIME(0x0A),
     .note = "The times are derived from the datasheets' frame-rate tables, to within 0.6%. Those "
             "of codes 0, 1 and 15 are unknown."},
    {SOLOMON_BORDER, CMD_FIELDS(SOLOMON_BORDER_DRIVE)},
    {0x74, "analog_block", NULL, "Sets up the analog block", CMD_WRITES(1),
     CMD_FIELDS({"setting", CMD_BYTE(0), CMD_FIXED(0x54)}),
     .note = "The sheets prescribe this byte without explaining it."},
    {0x7E, "digital_block", NULL, "Sets up the digital block", CMD_WRITES(1),
     CMD_FIELDS({"setting", CMD_BYTE(0), CMD_FIXED(0x3B)}),
     .note = "The sheets prescribe this byte without explaining it."},
    {SOLOMON_DEEP_SLEEP, CMD_IF_ANY(0x03),
     CMD_FIELDS(
         {"mode", CMD_BITS(0, 1, 0), CMD_CHOICES({0, "awake"}, {1, "keep_ram"}, {3, "lose_ram"})}),
     .note = "BUSY stays high during sleep, and only a hardware reset ends it."},
    {0x12, "soft_reset", NULL, "Resets every register but that of deep sleep; the RAM is kept",
     CMD_BARE, .busy = EPD_BUSY_WAIT, .effects = EPD_EFFECT_RESET},
    {0x20, "activate", NULL, "Runs the stages that update_stages chose", CMD_BARE,
     .busy = EPD_BUSY_WAIT, .effects = EPD_EFFECT_RUN_STAGES,
     .note = "Interrupting it can spoil the image."},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES(1), CMD_FIELDS(SOLOMON_RAM_USES)},
    {SOLOMON_UPDATE_STAGES,
     CMD_FIELDS(SOLOMON_STAGES(
         SOLOMON_STAGE("load_temperature", 5,
                       "Reads the selected sensor into the temperature register"),
         SOLOMON_STAGE("mode_2", 3, "Loads and displays in mode 2 instead of mode 1"))),
     .note = "The sheets list whole bytes only; the meaning of each bit follows from them and from "
             "public drivers."},
    {0x7F, "nop", "NOP", "Does nothing but end a RAM write or read", CMD_BARE},
    {0x11, "data_entry", NULL, "Sets how the address moves after each byte", SOLOMON_DATA_ENTRY},
    {0x24, "write_new_plane", NULL,
     "Writes the black and white RAM from the address on; 1 is white", CMD_WRITES_STREAM(RAM, 0)},
    {0x26, "write_old_plane", NULL,
     "Writes the second RAM from the address on: 1 is red, or white in the old image",
     CMD_WRITES_STREAM(RAM, 0)},
    {0x27, "read_ram", NULL, "Reads the RAM that read_plane chose, from the address on",
     CMD_READS_STREAM(RAM, 0), .dummy_byte = true},
    {0x41, "read_plane", NULL, "Chooses the RAM for read_ram", CMD_WRITES(1),
     CMD_FIELDS({"plane", CMD_BIT(0, 0), CMD_CHOICES({0, "new"}, {1, "old"}),
                 .summary = "RAM 0x24 or RAM 0x26"})},
    {SOLOMON_X_WINDOW(5, 0x13)},
    {SOLOMON_Y_WINDOW, SOLOMON_ROW_WINDOW(SOLOMON_LAST_ROW)},
    {SOLOMON_FILL_OLD(160)},
    {SOLOMON_FILL_NEW(160)},
    {SOLOMON_X_ADDRESS(5, 0x13)},
    {SOLOMON_Y_ADDRESS, SOLOMON_ROW_ADDRESS(SOLOMON_LAST_ROW)},
    {SOLOMON_DETECT_HV, CMD_BARE},
    {0x15, "detect_supply", NULL, "Compares VCI with a threshold; status has the result",
     CMD_WRITES(1),
     CMD_FIELDS({"threshold_v", CMD_BITS(0, 2, 0), CMD_PIECES("V", {3, 7, 2.2, 0.1}), .reset = 4}),
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG},
    {0x18, "select_sensor", NULL, "Chooses the sensor for the load_temperature stage",
     CMD_WRITES(1),
     CMD_FIELDS({"sensor", CMD_BYTE(0), CMD_CHOICES({0x48, "external"}, {0x80, "internal"}),
                 .reset = 0x48})},
    {0x1A, "write_temperature", NULL, "Sets the temperature by which the OTP's waveform is chosen",
     CMD_WRITES_RANGE(1, 2, 2), CMD_FIELDS(SOLOMON_CELSIUS),
     .note = "The datasheet has two bytes; some drivers send only the whole degrees."},
    {0x1B, "read_temperature", NULL, "Reads the temperature register, without measuring",
     CMD_READS(2), CMD_REPLY(SOLOMON_CELSIUS),
     .note =
         "It holds 127.9375 C until the load_temperature stage or write_temperature changes it."},
    {0x1C, "write_sensor", NULL, "Writes to the external I2C temperature sensor", CMD_WRITES(3),
     CMD_FIELDS(
         {"send", CMD_BITS(0, 7, 6),
          CMD_CHOICES({0, "pointer"}, {1, "one_byte"}, {2, "two_bytes"}, {3, "address_only"}),
          .summary = "What follows the sensor's address; data bytes come after the pointer"},
         {"pointer", CMD_BITS(0, 5, 0)}, {"first_byte", CMD_BYTE(1)}, {"second_byte", CMD_BYTE(2)}),
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK},
    {SOLOMON_VCOM_SENSE,
     .note = "It lasts as long as vcom_sense_time says. read_options returns the result."},
    {SOLOMON_VCOM_SENSE_TIME,
     CMD_FIELDS({"normal_mode", CMD_BIT(0, 6), CMD_FIXED(1)}, SOLOMON_SETTLING),
     .note = "Most datasheets give 10 s without calling it the reset value."},
    {SOLOMON_STATUS, CMD_REPLY(SOLOMON_STATUS_FLAGS(1))},
    {0x2A, "program_vcom", NULL, "Burns the VCOM register into the OTP", SOLOMON_BURNS},
    {SOLOMON_READ_OPTIONS, CMD_READS(8),
     CMD_REPLY(SOLOMON_SPARE_VCOM(true), {"vcom_v", CMD_BYTE(1), CMD_VCOM}, OPTIONS(2))},
    {0x2E, "read_user_id", NULL, "Reads the user ID from the OTP", CMD_READS(10),
     CMD_REPLY(USER_ID)},
    {0x30, "program_waveforms", NULL,
     "Burns the waveform settings and temperature ranges that were written to RAM 0x24",
     SOLOMON_BURNS,
     .note = "No datasheet gives the blank state, the burn time or the result of a second burn."},
    {0x31, "load_waveforms", NULL, "Loads the waveform settings from the OTP", CMD_BARE,
     .busy = EPD_BUSY_WAIT, .needs = EPD_NEEDS_CLOCK,
     .note = "The datasheet does not say where they go. The display RAM is likely, as the reverse "
             "of program_waveforms."},
    {SOLOMON_PROGRAM_OPTIONS, "Burns what write_options set", SOLOMON_BURNS,
     .note = "Later chips burn the user ID along with it; whether the SSD1675 does is unknown."},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(7), CMD_FIELDS(SOLOMON_SPARE_VCOM(true), OPTIONS(1))},
    {0x38, "write_user_id", NULL, "Sets the user ID that is to be burnt", CMD_WRITES(10),
     CMD_FIELDS(USER_ID)},
    {0x39, "program_supply", NULL, "Chooses where the programming voltage comes from",
     CMD_WRITES(1),
     CMD_FIELDS({"vpp", CMD_BITS(0, 1, 0), CMD_CHOICES({0, "external"}, {3, "internal"})}),
     .effects = EPD_EFFECT_BURN, CMD_IF_ANY(0x03),
     .note = "The internal supply needs a sequence from the vendor, which is not public."},
};

const epd_command_set epd_solomon_commands = CMD_SET(common);

static const epd_command later[] = {
    {0x08, "program_initial_code", NULL, "Burns the initial code setting into the OTP",
     SOLOMON_BURNS, .note = "What it stores is left to an application note that is not public."},
    {0x09, "write_initial_code", NULL, "Sets the register of the initial code setting",
     CMD_WRITES(4), CMD_FIELDS(INITIAL_CODE),
     .note = "The meaning of the bytes is left to an application note that is not public."},
    {0x0A, "read_initial_code", NULL, "Reads the register of the initial code setting",
     CMD_READS(4), CMD_REPLY(INITIAL_CODE), .evidence = EPD_EVIDENCE_ASSUMED,
     .note = "The datasheet names the command but shows no reply. The four bytes of "
             "write_initial_code are assumed."},
    {SOLOMON_DETECT_HV, CMD_WRITES_RANGE(0, 1, 1),
     CMD_FIELDS({"interval_ms", CMD_BITS(0, 6, 4), CMD_LINEAR("ms", 10, 10),
                 .summary = "The pause before each test"},
                {"attempts", CMD_BITS(0, 2, 0),
                 .summary = "It stops at the first success; 0 with 10 ms tests once"})},
    {SOLOMON_READ_OPTIONS, CMD_READS(11),
     CMD_REPLY(SOLOMON_SPARE_VCOM(false), {"vcom_v", CMD_BYTE(1), CMD_VCOM},
               SOLOMON_LATER_OPTIONS(2, false))},
    {SOLOMON_STATUS, CMD_REPLY(SOLOMON_STATUS_FLAGS(0))},
    {SOLOMON_CALCULATE_CRC},
    {SOLOMON_READ_CRC},
    {SOLOMON_PROGRAM_OPTIONS, "Burns what write_options and write_user_id set, both at once",
     SOLOMON_BURNS},
};

const epd_command_set epd_solomon_later_commands = CMD_SET(later);
