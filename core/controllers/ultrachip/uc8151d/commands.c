/* Where the UC8151D's commands differ from the UC8151's, after the datasheet UC8151d B0.6. */
#include "controllers/ultrachip/commands.h"

/* This chip's datasheet names the LUT commands but does not describe them. */
#define UC8151D_LONG_LUT                                                                           \
    CMD_WRITES_STREAM(LUT, 60),                                                                    \
        .evidence = EPD_EVIDENCE_DRIVERS,                                                          \
        .note = GROUP_NOTE "Drivers send ten in red mode, and otherwise six or seven."
#define UC8151D_SHORT_LUT                                                                          \
    CMD_WRITES_STREAM(LUT, 42),                                                                    \
        .evidence = EPD_EVIDENCE_DRIVERS,                                                          \
        .note = GROUP_NOTE "Six are played; whether a seventh is, is unknown."

static const epd_command commands[] = {
    {SCAN_START, CMD_WRITES(3),
     CMD_FIELDS({"source", UC_SOURCES(0, 0, 19)}, {"gate", UC_GATES(1, 295)})},
    {LUT_VCOM, UC8151D_LONG_LUT},
    {LUT_WW, UC8151D_SHORT_LUT},
    {LUT_BW, UC8151D_LONG_LUT},
    {LUT_WB, UC8151D_SHORT_LUT},
    {LUT_BB, UC8151D_SHORT_LUT},
    {LUT_OPTION, CMD_WRITES(2),
     CMD_FIELDS(ALL_GATES_ON(5),
                {"extra_groups", CMD_BITS(1, 5, 4),
                 .summary = "EXS, the number of extra groups; red mode only"},
                {"dummy_group", CMD_BITS(1, 2, 0),
                 .summary = "DMS, the position of the dummy group; red mode only"}),
     .note = "The datasheet names the fields of the second byte but does not say what they do."},
    {REVISION, "Reads the versions of the waveforms in OTP and of the controller", CMD_READS(2),
     CMD_REPLY({"lut_version", CMD_BYTE(0), .reset = 0xFF, .summary = "OTP byte 0x001 or 0x801"},
               {"chip_id", CMD_BITS(1, 3, 0), .reset = 0x0D})},
    {PROGRAM_MODE, CMD_WRITES_RANGE(0, 0, 1)},
};

const epd_command_set epd_uc8151d_commands = CMD_SET(commands);
