/* Every Solomon command on the wire. The bytes are worked out from the datasheets' bit columns. */
#include "support/command_walk.h"

#define CLOCK "22 80; 20"
#define ANALOG "22 C0; 20"
#define USER_ID                                                                                    \
    "{'id_0': 202, 'id_1': 254, 'id_2': 2, 'id_3': 3, 'id_4': 4, 'id_5': 5, 'id_6': 6, 'id_7': "   \
    "7, 'id_8': 8, 'id_9': 219}"
#define MODES                                                                                      \
    "'mode_2_settings_0_31': 67305985, 'mode_2_settings_32_35': 5, 'ping_pong': true, 'version': " \
    "286397204"
#define MODE_BYTES "01 02 03 04 45 11 12 13 14"
#define BLANK "otp=blank"

static const walk_case ssd1675[] = {
    {0x01, "{'gates': 212}", "D3 00 00"},
    {0x01, "{'gates': 296, 'swap_pairs': true}", "27 01 04"},
    {0x01, "{'gates': 250, 'split_scan': true, 'reverse_scan': true}", "F9 00 03"},
    {0x03, "{'gate_v': 19}", "15"},
    {0x04, "{'source_high_v': 14, 'source_red_v': 2.4, 'source_low_v': -11}", "3C 8E 22"},
    {0x0C,
     "{'strength_1': 1, 'off_time_1': 13.8, 'strength_2': 1, 'off_time_2': 9.8, 'strength_3': 1, "
     "'off_time_3': 3.9, 'phase_3_ms': 40}",
     "8E 8C 86 3F"},
    {0x0C,
     "{'strength_1': 8, 'strength_2': 5, 'phase_1_ms': 10, 'phase_2_ms': 20, 'phase_3_ms': 30}",
     "FB CC 96 24"},
    {0x0F, "{'gate': 260}", "04 01"},
    {0x10, "{'mode': 'keep_ram'}", "01"},
    {0x10, "{'mode': 'lose_ram'}", "03"},
    {0x11, "{'first_axis': 'x', 'x': 'increment', 'y': 'decrement'}", "01"},
    {0x11, "{'first_axis': 'y', 'x': 'decrement', 'y': 'increment'}", "06"},
    {0x12},
    {0x14, .setup = ANALOG},
    {0x15, "{'threshold_v': 2.6}", "07", .setup = ANALOG},
    {0x18, "{'sensor': 'internal'}", "80"},
    {0x18, "{'sensor': 'external'}", "48"},
    {0x1A, "{'celsius': -54.875}", "C9 20"},
    {0x1B, .reply_bytes = "7F F0"},
    {0x1B, .setup = "1A C9 20", .reply = "{'celsius': -54.875}", .reply_bytes = "C9 20"},
    {0x1B, .settings = "temperature=-12", .setup = "18 80; 22 B1; 20", .reply = "{'celsius': -12}"},
    {0x1C, "{'send': 'two_bytes', 'pointer': 3, 'first_byte': 80, 'second_byte': 128}", "83 50 80",
     .setup = CLOCK, .settings = "external_sensor=1"},
    {0x20, .setup = "22 80"},
    {0x21, "{'old_plane': 'zero', 'new_plane': 'inverted'}", "48"},
    {0x22,
     "{'clock_on': true, 'analog_on': false, 'load_temperature': true, 'load_lut': true, 'mode_2': "
     "false, 'display': false, 'analog_off': false, 'clock_off': true}",
     "B1"},
    {0x22,
     "{'clock_on': true, 'analog_on': true, 'load_temperature': false, 'load_lut': false, "
     "'mode_2': true, 'display': true, 'analog_off': true, 'clock_off': true}",
     "CF"},
    {0x22, "{'clock_on': true, 'analog_on': true}", "C0"},
    {0x24, .bytes = "A5 FF*40"},
    {0x26, .bytes = "5A 00*40"},
    {0x27, .setup = "4E 00; 4F 00 00; 24 12 34 56; 4E 00; 4F 00 00; 41 00",
     .reply_bytes = "12 34 56"},
    {0x27, .setup = "4E 00; 4F 00 00; 26 9A BC; 4E 00; 4F 00 00; 41 01", .reply_bytes = "9A BC"},
    {0x28, .setup = ANALOG "; 29 40"},
    {0x29, "{'duration_s': 16}", "4F"},
    {0x2A, .setup = CLOCK "; 2C 3C", .settings = BLANK},
    {0x2B, "{}", "04 63"},
    {0x2C, "{'vcom_v': -1.4}", "37"},
    {0x2D, .setup = "2C 50", .reply = "{'spare_vcom': false, 'vcom_v': -2}"},
    {0x2D, .settings = "vcom=-1.5", .setup = ANALOG "; 29 49; 28", .reply = "{'vcom_v': -1.5}"},
    {0x2E, .settings = BLANK, .reply = "{'id_0': 0, 'id_9': 0}", .reply_bytes = "00*10"},
    {0x2F, .reply = "{'hv_ready': false, 'supply_low': false, 'busy': false, 'chip_id': 1}",
     .reply_bytes = "21"},
    {0x2F, .settings = "vci=2.4", .setup = ANALOG "; 14; 15 07",
     .reply = "{'hv_ready': true, 'supply_low': true}", .reply_bytes = "11"},
    {0x30, .setup = CLOCK "; 11 03; 4E 00; 4F 00 00; 24 00*64; 4E 00; 4F 00 00", .settings = BLANK},
    {0x31, .setup = CLOCK},
    {0x32, .bytes = "80 00*34 0A 00*34"},
    {0x33, .setup = "32 80 00*34 0A 00*34; 03 15; 04 41 A8 32; 3A 0F; 3B 0C",
     .reply_bytes = "80 00*34 0A 00*34 15 41 A8 32 0F 0C"},
    {0x36, .setup = CLOCK, .settings = BLANK},
    {0x37, "{'spare_vcom': true, 'display_modes': 64, 'version': 258}", "80 00 00 00 40 01 02"},
    {0x38, USER_ID, "CA FE 02 03 04 05 06 07 08 DB"},
    {0x39, "{'vpp': 'external'}", "00"},
    {0x39, "{'vpp': 'internal'}", "03"},
    {0x3A, "{'dummy_lines': 15}", "0F"},
    {0x3B, "{'line_us': 88}", "0C"},
    {0x3C, "{'drive': 'lut', 'lut_row': 3}", "03"},
    {0x3C, "{'drive': 'level', 'level': 'vsl'}", "60"},
    {0x3C, "{'drive': 'vcom'}", "80"},
    {0x41, "{'plane': 'old'}", "01"},
    {0x44, "{'start_byte': 1, 'end_byte': 19}", "01 13"},
    {0x45, "{'start_row': 295, 'end_row': 2}", "27 01 02 00"},
    {0x46, "{'first_value': 1, 'height_px': 296, 'width_px': 160}", "E5"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 160}", "15"},
    {0x4E, "{'byte': 19}", "13"},
    {0x4F, "{'row': 295}", "27 01"},
    {0x74, "{}", "54"},
    {0x7E, "{}", "3B"},
    {0x7F},
};

static const walk_case later[] = {
    {0x08, .setup = CLOCK, .settings = BLANK},
    {0x09, "{'code': 16909060}", "01 02 03 04"},
    {0x0A, .setup = "09 01 02 03 04", .reply = "{'code': 16909060}"},
    {0x14, "{'interval_ms': 80, 'attempts': 3}", "73", .setup = ANALOG},
    {0x2C, "{'vcom_v': -1.4}", "38"},
    {0x2D, .settings = BLANK, .setup = "2C 50; 37 00 " MODE_BYTES,
     .reply = "{'spare_vcom': false, 'vcom_v': -2, " MODES "}", .reply_bytes = "00 50 " MODE_BYTES},
    {0x2F, .reply = "{'hv_ready': true, 'supply_low': false, 'busy': false, 'chip_id': 1}",
     .reply_bytes = "01"},
    {0x2F, .settings = "fault=no-hv", .setup = ANALOG "; 14 00", .reply = "{'hv_ready': false}",
     .reply_bytes = "21"},
    {0x34},
    /* No sheet gives a CRC to compare with, so only the exchange is checked. */
    {0x35, .setup = "34", .reply = "{}"},
};

static const walk_case ssd1675b[] = {
    {0x32, .bytes = "80 00*49 0A 00*49"},
    {0x33, .setup = "32 80 00*49 0A 00*49; 03 15; 04 41 A8 32; 2C 50; 3A 0F; 3B 0C",
     .reply_bytes = "80 00*49 0A 00*49 15 41 A8 32 50 0F 0C"},
    {0x37, "{" MODES "}", "00 " MODE_BYTES},
};

static const walk_case ssd1680[] = {
    {0x03, "{'gate_v': 20}", "17"},
    {0x21, "{'old_plane': 'inverted', 'new_plane': 'zero', 'sources': 's8_s167'}", "84 80"},
    {0x32, .bytes = "80 00*59 0A 00*83 22*6 00*3"},
    {0x33, .setup = "32 80 00*59 0A 00*83 22*6 00*3", .reply_bytes = "80 00*59 0A 00*83 22*6 00*3"},
    {0x37, "{'spare_vcom': true, " MODES "}", "80 " MODE_BYTES},
    {0x3C, "{'drive': 'lut', 'at_red': 'lut', 'lut_row': 1}", "05"},
    {0x3C, "{'drive': 'level', 'level': 'vsh2'}", "70"},
    {0x3F, "{'end': 'normal'}", "22"},
    {0x3F, "{'end': 'hold'}", "07"},
    {0x44, "{'start_byte': 1, 'end_byte': 21}", "01 15"},
    {0x46, "{'first_value': 1, 'height_px': 296, 'width_px': 176}", "E5"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 176}", "15"},
    {0x4E, "{'byte': 21}", "15"},
};

static const walk_case ssd1619a[] = {
    {0x01, "{'gates': 300, 'reverse_scan': true}", "2B 01 01"},
    {0x03, "{'gate_v': 20}", "17"},
    {0x04, "{'source_high_v': 17, 'source_red_v': 8.8, 'source_low_v': -17}", "4B CE 3A"},
    {0x0F, "{'gate': 299}", "2B 01"},
    {0x2C, "{'vcom_v': -1.4}", "38"},
    {0x33, .setup = "32 80 00*34 0A 00*34; 03 15",
     .reply_bytes = "80 00*34 0A 00*34 15 41 A8 32 2C 0A"},
    {0x34},
    {0x35, .setup = "34", .reply = "{}"},
    {0x44, "{'start_byte': 1, 'end_byte': 49}", "01 31"},
    {0x45, "{'start_row': 299, 'end_row': 2}", "2B 01 02 00"},
    {0x46, "{'first_value': 1, 'height_px': 300, 'width_px': 400}", "E6"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 256}", "15"},
    {0x4E, "{'byte': 49}", "31"},
    {0x4F, "{'row': 299}", "2B 01"},
};

static const walk_case ssd1681[] = {
    {0x01, "{'gates': 200, 'reverse_scan': true}", "C7 00 01"},
    {0x21, "{'old_plane': 'inverted', 'new_plane': 'zero'}", "84"},
    {0x30, .setup = CLOCK "; 44 00 18; 45 00 00 C7 00; 24 00*64; 4E 00; 4F 00 00",
     .settings = BLANK},
    {0x33, .settings = "unlisted_lut_read=present", .setup = "32 80 00*59 0A 00*83 22*6 00*3",
     .reply_bytes = "80 00*59 0A 00*83 22*6 00*3"},
    {0x44, "{'start_byte': 1, 'end_byte': 24}", "01 18"},
    {0x45, "{'start_row': 199, 'end_row': 2}", "C7 00 02 00"},
    {0x46, "{'first_value': 1, 'height_px': 200, 'width_px': 200}", "D5"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 128}", "14"},
    {0x4E, "{'byte': 24}", "18"},
    {0x4F, "{'row': 199}", "C7 00"},
};

static const walk_case ssd1677[] = {
    {0x01, "{'gates': 680, 'swap_pairs': true}", "A7 02 04"},
    {0x01, "{'gates': 480, 'split_scan': true}", "DF 01 02"},
    {0x04, "{'source_high_v': 17, 'source_red_v': 8.8, 'source_low_v': -9}", "4B CE 1A"},
    {0x0C, "{'strength': 'level_1'}", "AE C7 C3 C0 40"},
    {0x0C, "{'strength': 'level_2'}", "AE C7 C3 C0 80"},
    {0x10, "{'mode': 'lose_ram'}", "03"},
    {0x25, .setup = "4D 80 00 78 00", .bytes = "80*16"},
    {0x27, .setup = "24 12 34 56; 4E 08 00; 4F 00 00; 41 00", .reply_bytes = "34 56"},
    {0x2C, "{'vcom_v': -4}", "A0"},
    {0x30, .setup = CLOCK "; 24 00*64; 4E 00 00; 4F 00 00", .settings = BLANK},
    {0x32, .bytes = "80 00*49 0A 00*49 22*5"},
    {0x33, .settings = "unlisted_lut_read=present", .setup = "32 80 00*49 0A 00*49 22*5",
     .reply_bytes = "80 00*49 0A 00*49 22*5"},
    {0x37, "{" MODES "}", "00 " MODE_BYTES},
    {0x44, "{'start_px': 264, 'end_px': 959}", "08 01 BF 03"},
    {0x45, "{'start_row': 679, 'end_row': 2}", "A7 02 02 00"},
    {0x46, "{'first_value': 1, 'height_px': 680, 'width_px': 960}", "F7"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 512}", "16"},
    {0x4D, "{'method': 'sierra_lite'}", "80 00 78 00"},
    {0x4D, "{'method': 'floyd_steinberg'}", "83 00 78 00"},
    {0x4D, "{'method': 'stop'}", "00 00 78 00"},
    {0x4E, "{'x_px': 952}", "B8 03"},
    {0x4F, "{'row': 679}", "A7 02"},
};

#define MODES_24 "'mode_2_settings_0_23': 197121, 'ping_pong': true, 'version': 286397204"
#define MODE_24_BYTES "01 02 03 00 40 11 12 13 14"
#define TABLE_227 "01 0A 00*3 01 00*218 02 00 00"

static const walk_case ssd1683[] = {
    {0x01, "{'gates': 300, 'reverse_scan': true}", "2B 01 01"},
    {0x03, "{'gate_v': 20}", "17"},
    {0x04, "{'source_high_v': 8.8, 'source_red_v': 8.5, 'source_low_v': -5}", "22 CB 0A"},
    {0x15, "{'threshold_v': 2.3}", "04", .setup = ANALOG},
    {0x16, "{'password': 165}", "A5", .setup = CLOCK, .settings = BLANK},
    {0x17, "{'part': 'vcom'}", "2A", .setup = "2C 3C; 39 03", .settings = BLANK},
    {0x1A, "{'celsius': -55}", "C9"},
    {0x1B, .reply_bytes = "7F"},
    {0x1B, .setup = "1A E7", .reply = "{'celsius': -25}", .reply_bytes = "E7"},
    {0x21, "{'old_plane': 'zero', 'new_plane': 'inverted', 'cascade': true}", "48 10"},
    {0x2D, .settings = BLANK, .setup = "2C 50; 37 00 " MODE_24_BYTES,
     .reply = "{'vcom_v': -2, " MODES_24 "}", .reply_bytes = "00 50 " MODE_24_BYTES},
    {0x32, .bytes = TABLE_227},
    {0x33, .settings = "unlisted_lut_read=present", .setup = "32 " TABLE_227,
     .reply_bytes = TABLE_227},
    {0x37, "{'spare_vcom': true, " MODES_24 "}", "80 " MODE_24_BYTES},
    {0x3F, "{'end': 'normal'}", "22"},
    {0x3F, "{'end': 'hold'}", "07"},
    {0x41, "{'plane': 'old'}", "01 08 16"},
    {0x41, "{'crc_over': 'count', 'crc_bytes': 258}", "10 02 01"},
    {0x44, "{'start_byte': 1, 'end_byte': 49}", "01 31"},
    {0x45, "{'start_row': 299, 'end_row': 2}", "2B 01 02 00"},
    {0x46, "{'first_value': 1, 'height_px': 300, 'width_px': 400}", "E6"},
    {0x47, "{'first_value': 0, 'height_px': 16, 'width_px': 256}", "15"},
    {0x4E, "{'byte': 49}", "31"},
    {0x4F, "{'row': 299}", "2B 01"},
    /* As GxEPD2 and Waveshare send them to the 5.79 inch panel. */
    {0x91, "{'first_axis': 'x', 'x': 'decrement', 'y': 'decrement'}", "00"},
    {0xA4, .bytes = "A5 FF*40"},
    {0xA6, .bytes = "5A 00*40"},
    {0xB2, .bytes = TABLE_227},
    {0xC4, "{'start_byte': 49, 'end_byte': 0}", "31 00"},
    {0xC5, "{'start_row': 271, 'end_row': 0}", "0F 01 00 00"},
    {0xCE, "{'byte': 49}", "31"},
    {0xCF, "{'row': 271}", "0F 01"},
};

static const walk_case ssd1673[] = {
    {0x01, "{'gates': 250, 'swap_pairs': true, 'reverse_scan': true}", "F9 05"},
    {0x03, "{'gate_v': 22, 'gate_low_v': -20}", "10 0A"},
    {0x04, "{'source_high_v': 15}", "19"},
    {0x0F, "{'gate': 249}", "F9"},
    {0x10, "{'mode': 'keep_ram'}", "01"},
    {0x21,
     "{'bypass_old': true, 'old_value': 1, 'invert_new': true, 'initial_transition': "
     "'white_to_black'}",
     "A6"},
    {0x21,
     "{'bypass_new': true, 'new_value': 1, 'invert_old': true, 'initial_transition': "
     "'black_to_white'}",
     "59"},
    {0x22,
     "{'clock_on': false, 'analog_on': false, 'unnamed_stage': false, 'load_lut': false, "
     "'initial_display': true, 'display': true, 'analog_off': false, 'clock_off': false}",
     "0C"},
    {0x23, .setup = CLOCK},
    {0x28, .setup = ANALOG "; 29 00"},
    {0x29, "{'duration_s': 16}", "0F"},
    {0x2C, "{'vcom_v': -1.4}", "4B"},
    {0x2F, .setup = CLOCK "; 23", .reply = "{'panel_broken': false, 'chip_id': 1}",
     .reply_bytes = "01"},
    {0x2F, .settings = "fault=broken", .setup = CLOCK "; 23", .reply = "{'panel_broken': true}",
     .reply_bytes = "09"},
    {0x30, .setup = CLOCK "; 11 03; 4E 00; 4F 00; 24 00*64; 4E 00; 4F 00", .settings = BLANK},
    {0x32, .bytes = "18 00*15 0F 00*12"},
    {0x37, "{'spare_vcom': true, 'waveform_status': true, 'version': 5}", "95"},
    {0x37, "{'vcom_status': true, 'spare_waveforms': true}", "60"},
    {0x3A, "{'dummy_lines': 127}", "7F"},
    {0x3B, "{'line_us': 78}", "0B"},
    {0x3C, "{'drive': 'lut', 'transition': 'white_to_white'}", "33"},
    {0x3C, "{'follow_source': true, 'drive': 'level', 'level': 'vsh'}", "D1"},
    {0x44, "{'start_byte': 1, 'end_byte': 18}", "01 12"},
    {0x45, "{'start_row': 249, 'end_row': 2}", "F9 02"},
    {0x4E, "{'byte': 18}", "12"},
    {0x4F, "{'row': 249}", "F9"},
};

static const walk_case ssd1608[] = {
    {0x01, "{'gates': 320, 'reverse_scan': true}", "3F 01 01"},
    {0x03, "{'gate_v': 21.5, 'gate_low_v': -15.5}", "D1"},
    {0x04, "{'source_high_v': 17}", "0E"},
    {0x07, "{'gates': 'all_low'}", "10"},
    {0x0B, "{'clocks': 28}", "0E"},
    {0x0C, "{}", "CF CE 8D"},
    {0x10, "{'mode': 'lose_ram'}", "01"},
    {0x0C, "{'phase_1': 87, 'phase_2': 86, 'phase_3': 29}", "D7 D6 9D"},
    {0x0F, "{'gate': 319}", "3F 01"},
    {0x1B},
    {0x1D, .setup = CLOCK, .settings = "external_sensor=1"},
    {0x21, "{'bypass_old': true, 'old_value': 1, 'initial_transition': 'white_to_black'}", "92"},
    {0x22, "{'initial_display': true, 'display': true}", "0C"},
    {0x25},
    {0x28, .setup = "32 00*20 01 00*9; " ANALOG "; 29 00"},
    {0x2C, "{'code': 168}", "A8"},
    {0x2D},
    {0x30, .setup = CLOCK "; 11 03; 4E 00; 4F 00 00; 24 00*64; 4E 00; 4F 00 00", .settings = BLANK},
    {0x32, .bytes = "18 00*19 0F 00*9"},
    {0x33},
    {0x3B, "{'line_us': 30}", "00"},
    {0x3B, "{'line_us': 208}", "0F"},
    {0x44, "{'start_byte': 1, 'end_byte': 29}", "01 1D"},
    {0x45, "{'start_row': 319, 'end_row': 2}", "3F 01 02 00"},
    {0x4E, "{'byte': 29}", "1D"},
    {0x4F, "{'row': 319}", "3F 01"},
    {0xFF},
};

static void test_ssd1608(void **state)
{
    (void)state;
    COMMAND_WALK("GDEP015OC1", EPD_CHIP_SSD1608, WALK_SET(ssd1608), WALK_SET(ssd1673),
                 WALK_SET(ssd1675));
}

static void test_ssd1673(void **state)
{
    (void)state;
    COMMAND_WALK("SW0213E-SV01", EPD_CHIP_SSD1673, WALK_SET(ssd1673), WALK_SET(ssd1675));
}

static void test_ssd1675(void **state)
{
    (void)state;
    COMMAND_WALK("GDEH0213D30LT", EPD_CHIP_SSD1675, WALK_SET(ssd1675));
}

static void test_ssd1675b(void **state)
{
    (void)state;
    COMMAND_WALK("GDEH0213D30LT", EPD_CHIP_SSD1675B, WALK_SET(ssd1675b), WALK_SET(later),
                 WALK_SET(ssd1675));
}

static void test_ssd1680(void **state)
{
    (void)state;
    COMMAND_WALK("WAA0213A2BNA6NXXX000", EPD_CHIP_SSD1680, WALK_SET(ssd1680), WALK_SET(later),
                 WALK_SET(ssd1675));
}

static void test_ssd1619a(void **state)
{
    (void)state;
    COMMAND_WALK("HINK-E042A13-A0", EPD_CHIP_SSD1619A, WALK_SET(ssd1619a), WALK_SET(ssd1675));
}

static void test_ssd1681(void **state)
{
    (void)state;
    COMMAND_WALK("GDEY0154D67", EPD_CHIP_SSD1681, WALK_SET(ssd1681), WALK_SET(ssd1680),
                 WALK_SET(later), WALK_SET(ssd1675));
}

static void test_ssd1677(void **state)
{
    (void)state;
    /* A small glass, since the virtual bench makes a new film for each case. */
    COMMAND_WALK("GDEW0102I4FC", EPD_CHIP_SSD1677, WALK_SET(ssd1677), WALK_SET(later),
                 WALK_SET(ssd1675));
}

static void test_ssd1683(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW0102I4FC", EPD_CHIP_SSD1683, WALK_SET(ssd1683), WALK_SET(later),
                 WALK_SET(ssd1675));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_ssd1673),  cmocka_unit_test(test_ssd1675),
        cmocka_unit_test(test_ssd1675b), cmocka_unit_test(test_ssd1680),
        cmocka_unit_test(test_ssd1619a), cmocka_unit_test(test_ssd1681),
        cmocka_unit_test(test_ssd1677),  cmocka_unit_test(test_ssd1683),
        cmocka_unit_test(test_ssd1608),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
