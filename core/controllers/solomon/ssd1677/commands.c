/* Where the SSD1677's commands differ from its family's, after its datasheet (revision 1.0). */
#include "controllers/solomon/commands.h"

#define LAST_ROW 679
#define LAST_PIXEL 959
/* Ten bits, the low byte first. */
#define ADDRESS(byte) CMD_JOIN(CMD_SPAN((byte) + 1, 1, 0), CMD_SPAN(byte, 7, 0))
#define FILL                                                                                       \
    CMD_WRITES(1),                                                                                 \
        .busy = EPD_BUSY_WAIT,                                                                     \
        CMD_FIELDS(                                                                                \
            {"first_value", CMD_BIT(0, 7), .summary = "The bit in the first square"},              \
            {"height_px", CMD_BITS(0, 6, 4), CMD_VALUES("px", 8, 16, 32, 64, 128, 256, 512, 680)}, \
            {"width_px", CMD_BITS(0, 2, 0), CMD_VALUES("px", 8, 16, 32, 64, 128, 256, 512, 960)}), \
        .note = "The datasheet's flow chart has 0x46 and 0x47 the other way round."

static const epd_command commands[] = {
    {SOLOMON_GATES, CMD_WRITES(3),
     CMD_FIELDS(
         {"gates", ADDRESS(0), CMD_LINEAR(NULL, 1, 1), CMD_CODES(299, LAST_ROW), .reset = LAST_ROW},
         {"swap_pairs", CMD_BIT(2, 2), CMD_FLAG, .summary = "GD: G1 comes before G0, and so on"},
         {"split_scan", CMD_BIT(2, 1), CMD_FLAG,
          .summary = "SM: all even gates, then all odd ones"},
         {"reserved", CMD_BIT(2, 0), CMD_FIXED(0)}),
     .note = "The scan cannot be reversed: to mirror the picture, use data_entry."},
    {SOLOMON_GATE_VOLTAGE, CMD_WRITES(1), CMD_FIELDS(SOLOMON_VGH(0x00)),
     .note = "VGL is -VGH. Codes 0x00 and 0x17 both mean 20 V."},
    {SOLOMON_SOURCE_VOLTAGE, CMD_WRITES(3), CMD_FIELDS(SOLOMON_SOURCE_RAILS),
     .note = "VSH2 must be below VSH1."},
    {0x0C, "soft_start", NULL, "Limits the current with which the booster starts", CMD_WRITES(5),
     CMD_FIELDS(
         {"setting",
          CMD_JOIN(CMD_SPAN(0, 7, 0), CMD_SPAN(1, 7, 0), CMD_SPAN(2, 7, 0), CMD_SPAN(3, 7, 0)),
          CMD_FIXED(0xAEC7C3C0), .reset_unknown = true},
         {"strength", CMD_BYTE(4), CMD_CHOICES({0x40, "level_1"}, {0x80, "level_2"}), .reset = 0x40,
          .reset_unknown = true}),
     .note = "The datasheet gives these two rows of bytes without explaining them. Drivers of the "
             "3.7 inch panel end with 0xC0."},
    {SOLOMON_DEEP_SLEEP, CMD_IF_ANY(0x03),
     CMD_FIELDS({"mode", CMD_BITS(0, 1, 0), CMD_CHOICES({0, "awake"}, {3, "lose_ram"})}),
     .note = "BUSY stays high during sleep, and only a hardware reset ends it. Public drivers also "
             "send 0x01; whether that keeps the RAM is unknown."},
    {SOLOMON_RAM_OPTIONS, CMD_WRITES_RANGE(1, 1, 2), CMD_FIELDS(SOLOMON_RAM_USES),
     .note = "Some drivers send a second byte, as for other controllers."},
    {0x25, "write_dithered", NULL,
     "Writes pixels through the dithering engine, once it has started", CMD_WRITES_STREAM(RAM, 0),
     .note = "The datasheet does not give the format of the pixels."},
    {SOLOMON_WRITE_LUT, CMD_WRITES_STREAM(LUT, 105)},
    {SOLOMON_READ_LUT_ASSUMED(105)},
    {SOLOMON_WRITE_OPTIONS, CMD_WRITES(10),
     CMD_FIELDS({"reserved", CMD_BYTE(0), CMD_FIXED(0)}, SOLOMON_LATER_OPTIONS(1, true)),
     .note = "There are bits for 36 waveform settings, but the OTP holds 34."},
    {0x44, "x_window", NULL, "Sets where the address starts and ends in a row, in pixels",
     CMD_WRITES(4),
     CMD_FIELDS({"start_px", ADDRESS(0), CMD_CODES(0, LAST_PIXEL)},
                {"end_px", ADDRESS(2), CMD_CODES(0, LAST_PIXEL), .reset = LAST_PIXEL})},
    {SOLOMON_Y_WINDOW, CMD_WRITES(4),
     CMD_FIELDS({"start_row", ADDRESS(0), CMD_CODES(0, LAST_ROW)},
                {"end_row", ADDRESS(2), CMD_CODES(0, LAST_ROW), .reset = LAST_ROW})},
    {0x46, "fill_old_plane", NULL, "Fills RAM 0x26 with a chequerboard", FILL},
    {0x47, "fill_new_plane", NULL, "Fills RAM 0x24 with a chequerboard", FILL},
    {0x4D, "dithering", NULL, "Starts or stops the dithering engine", CMD_WRITES(4),
     CMD_FIELDS({"method", CMD_BYTE(0),
                 CMD_CHOICES({0x00, "stop"}, {0x80, "sierra_lite"}, {0x83, "floyd_steinberg"}),
                 .reset_unknown = true},
                {"setting", CMD_JOIN(CMD_SPAN(1, 7, 0), CMD_SPAN(2, 7, 0), CMD_SPAN(3, 7, 0)),
                 CMD_FIXED(0x007800), .reset_unknown = true}),
     .note = "Start it before write_dithered, and stop it afterwards."},
    {0x4E, "x_address", NULL, "Moves the address to a pixel of the row", CMD_WRITES(2),
     CMD_FIELDS({"x_px", ADDRESS(0), CMD_CODES(0, LAST_PIXEL)})},
    {SOLOMON_Y_ADDRESS, CMD_WRITES_RANGE(1, 2, 2),
     CMD_FIELDS({"row", ADDRESS(0), CMD_CODES(0, LAST_ROW)}),
     .note = "The datasheet has two bytes; one public driver sends only the low one."},
    CMD_ABSENT(0x0F),
    CMD_ABSENT(0x3A),
    CMD_ABSENT(0x3B),
    CMD_ABSENT(0x74),
    CMD_ABSENT(0x7E),
};

const epd_command_set epd_ssd1677_commands = CMD_SET(commands);
