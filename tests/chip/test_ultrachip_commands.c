/* Every UltraChip command on the wire. The bytes are worked out from the datasheets' bit tables; a
 * case without fields expects the defaults that they print. */
#include "support/command_walk.h"

#define GROUP "48 02 03 04 00 01 "

static const walk_case common[] = {
    {0x02, .setup = "04"},
    {0x03, .bytes = "00"},
    {0x03, "{'delay_frames': 3}", .bytes = "20"},
    {.opcode = 0x04},
    {.opcode = 0x05},
    {0x07, .bytes = "A5"},
    {0x10, .bytes = "A5 0F FF*30"},
    {0x11, .reply = "{'data_complete': false}", .reply_bytes = "00"},
    {0x13, .bytes = "5A F0 00*30"},
    {0x17, .bytes = "A5", .setup = "00 1F"},
    {0x17, "{'finish': 'deep_sleep'}", .bytes = "A7", .setup = "00 1F"},
    {0x12, .setup = "00 1F; 04"},
    {0x21, .bytes = GROUP "00*36"},
    {0x22, .bytes = GROUP "00*36"},
    {0x23, .bytes = GROUP "00*36"},
    {0x24, .bytes = GROUP "00*36"},
    {0x44, .reply = "{'panel_broken': false}", .reply_bytes = "01"},
    {0x44, .settings = "fault=broken", .reply = "{'panel_broken': true}", .reply_bytes = "00"},
    {0x51, .reply = "{'supply_low': false}", .reply_bytes = "01"},
    {0x51, .settings = "vci=2.4", .reply = "{'supply_low': true}", .reply_bytes = "00"},
    {0x80, .bytes = "10", .setup = "04"},
    {0x80, "{'duration_s': 3, 'all_gates_on': true, 'start': true}", .bytes = "09", .setup = "04"},
    {0x80, "{'duration_s': 10, 'source_level': 'red'}", .bytes = "34", .setup = "04"},
    {0x80, "{'duration_s': 8, 'output': 'analogue'}", .bytes = "22", .setup = "04"},
    {0x81, .reply = "{'vcom_v': -0.10}", .reply_bytes = "00"},
    {0x81, .settings = "vcom=-1.35", .setup = "04; 80 01", .reply = "{'vcom_v': -1.35}",
     .reply_bytes = "19"},
    {0x82, .bytes = "00"},
    {0x82, "{'vcom_v': -1.35}", .bytes = "19"},
    {.opcode = 0x91},
    {0x92, .setup = "91"},
    {0xE0, .bytes = "00"},
    {0xE0, "{'force_temperature': true}", .bytes = "02"},
    {0xE0, "{'clock_out': true}", .bytes = "01"},
    {0xE4, .bytes = "03"},
    {0xE4, "{'threshold_v': 2.3}", .bytes = "01"},
    {0xE5, .bytes = "00"},
    {0xE5, "{'celsius': -12}", .bytes = "F4"},
};

static const walk_case uc8151[] = {
    {0x00, .bytes = "0F"},
    {0x00, "{'size': '128x296', 'lut': 'registers', 'gate_scan': 'down'}", .bytes = "A7"},
    {0x00, "{'size': '96x252', 'colours': 'black_white', 'source_scan': 'left'}", .bytes = "5B"},
    {0x00, "{'size': '160x296', 'booster': false}", .bytes = "CD"},
    {0x00, "{'soft_reset': 'now'}", .bytes = "0E"},
    {0x01, .bytes = "03 00 26 26 03"},
    {0x01,
     "{'gate_supply': 'external', 'vcom_swing': 'gate', 'gate_v': 14, 'source_high_v': 11, "
     "'source_low_v': -9, 'source_red_v': 4.2}",
     .bytes = "02 06 2B 21 09"},
    {0x06, .bytes = "17 17 17"},
    {0x06,
     "{'duration_1_ms': 40, 'strength_1': 1, 'off_time_1_us': 0.34, 'duration_2_ms': 20, "
     "'strength_2': 8, 'off_time_2_us': 0.8, 'strength_3': 5, 'off_time_3_us': 3.34}",
     .bytes = "C1 7C 26"},
    {0x20, .bytes = GROUP "00*38"},
    {0x30, .bytes = "3C"},
    {0x30, "{'frame_hz': 100}", .bytes = "3A"},
    {0x40, .settings = "temperature=-12", .reply = "{'celsius': -12}", .reply_bytes = "F4 00"},
    /* The LM75's datasheet gives 0xF38 for -12.5 C. */
    {0x40, .settings = "temperature=-12.5 external_sensor=1", .setup = "41 80",
     .reply = "{'celsius': -13, 'fraction_c': 0.5}", .reply_bytes = "F3 80"},
    {0x41, .bytes = "00"},
    {0x41, "{'sensor': 'external', 'offset_c': -3}", .bytes = "8D"},
    {0x42,
     "{'send': 'two_bytes', 'address': 0, 'pointer': 3, 'first_byte': 80, 'second_byte': 128}",
     .bytes = "C3 50 80", .settings = "external_sensor=1"},
    {0x42, "{'send': 'pointer', 'address': 5}", .bytes = "68 00 00"},
    {0x43, .settings = "temperature=25.5 external_sensor=1", .setup = "41 80; 42 40 00 00",
     .reply = "{'first_byte': 25, 'second_byte': 128}"},
    {0x50, .bytes = "D7"},
    {0x50, "{'border': 1, 'invert_red': true, 'white_bit': 0, 'interval_lines': 5}", .bytes = "6C"},
    {0x60, .bytes = "22"},
    {0x60, "{'source_to_gate_us': 2.64, 'gate_to_source_us': 42.24}", .bytes = "0F"},
    {0x61, "{'sources': 104, 'gates': 212}", .bytes = "68 00 D4"},
    {0x61, "{'sources': 128, 'gates': 296}", .bytes = "80 01 28"},
    {0x70, .settings = "otp=blank", .reply = "{'lut_version': 255}", .reply_bytes = "FF"},
    {0x71, .reply = "{'busy': false, 'powered_off': true, 'powered_on': false, 'partial': false}"},
    {0x71, .setup = "04; 91", .reply_bytes = "55",
     .reply = "{'partial': true, 'i2c_error': false, 'i2c_idle': true, 'data_complete': false, "
              "'powered_on': true, 'powered_off': false}"},
    {0x71, .setup = "61 08 00 02; 10 00 00; 13 00 00", .reply = "{'data_complete': true}"},
    {0x90, .bytes = "00 07 00 00 00 00 01"},
    {0x90, "{'x_start': 8, 'x_end': 159, 'y_start': 256, 'y_end': 295, 'scan': 'window'}",
     .bytes = "08 9F 01 00 01 27 00", .setup = "61 A0 01 28"},
    {0xA0, .bytes = "A5"},
    {0xA1, .settings = "otp=blank", .setup = "A0 A5; 10 A5 FF*4095"},
    {0xA2, .settings = "otp=blank", .reply_bytes = "FF*4"},
    {0xA2, .settings = "otp=blank", .setup = "A0 A5; 10 A5 12 34 FF*4093; A1",
     .reply_bytes = "A5 12 34 FF"},
    {0xE3, .bytes = "00"},
    {0xE3, "{'vcom_lines': 2, 'source_us': 3.3}", .bytes = "25"},
};

static const walk_case uc8151d[] = {
    {0x01, .bytes = "03 00 26 26 03"},
    {0x01,
     "{'source_supply': 'external', 'gate_v': 18, 'source_high_v': 15, 'source_low_v': -13, "
     "'source_red_v': 4.2}",
     .bytes = "01 02 2B 21 09"},
    {0x20, .bytes = GROUP "00*54"},
    {0x22, .bytes = GROUP "00*54"},
    {0x2A, .bytes = "00 00"},
    {0x2A, "{'all_gates_on_groups': 33, 'extra_groups': 2, 'dummy_group': 5}", .bytes = "21 25"},
    {0x65, .bytes = "00 00 00"},
    {0x65, "{'source': 32, 'gate': 32}", .bytes = "20 00 20"},
    {0x70, .settings = "otp=blank", .reply = "{'lut_version': 255, 'chip_id': 13}",
     .reply_bytes = "FF 0D"},
    {.opcode = 0xA0},
};

#define SEVEN "01 42 83 04 00 01 01 "

static const walk_case uc8253[] = {
    {0x00, .bytes = "0F 0D"},
    {0x00,
     "{'size': '240x480', 'lut': 'registers', 'colours': 'black_white', "
     "'vcom_always_floats': true, 'sense_at_power_on': false, 'ground_idle_vcom': true}",
     .bytes = "FF 17"},
    {0x00, "{'size': '160x320', 'ground_gate_low': false, 'float_vcom_after': false}",
     .bytes = "4F 08"},
    {0x01, .bytes = "03 10 3F 3F 0D"},
    {0x01,
     "{'border_supply': true, 'gate_v': 10, 'source_high_v': 12, 'source_low_v': -8.8, "
     "'source_red_v': 5.7}",
     .bytes = "13 1A 30 20 A1"},
    {0x20, .bytes = SEVEN "00*49"},
    {0x21, .bytes = SEVEN "00*35"},
    {0x22, .bytes = SEVEN "00*49"},
    {0x23, .bytes = SEVEN "00*49"},
    {0x24, .bytes = SEVEN "00*49"},
    {0x2A, .bytes = "00 00 00 FF 00"},
    {0x2A,
     "{'end_option': 1, 'all_gates_on_pairs': 515, 'groups_without_red': 252, 'detect_no_red': "
     "true}",
     .bytes = "80 03 02 FC 02"},
    {0x2A, "{'end_option_2': 1, 'force_no_red': true}", .bytes = "40 00 00 FF 01"},
    {0x30, .bytes = "09"},
    {0x30, "{'frame_hz': 120}", .bytes = "17"},
    {0x30, "{'frame_hz': 200}", .bytes = "1F"},
    {0x60, .bytes = "22"},
    {0x60, "{'source_to_gate_us': 2.6, 'gate_to_source_us': 41.6}", .bytes = "0F"},
    {0x61, "{'sources': 240, 'gates': 480}", .bytes = "F0 01 E0"},
    {0x65, "{'source': 32, 'gate': 257}", .bytes = "20 01 01", .setup = "61 08 00 02"},
    {0x70, .settings = "otp=blank", .setup = "A0; 10 A5 FF*22 12 34 56 FF*8166; A1",
     .reply = "{'chip_id': 9, 'lut_version': 18, 'lut_version_2': 52, 'lut_version_3': 86}"},
    /* Python's binascii.crc_hqx() from 0xFFFF, of a blank OTP and 16 of the maker's bytes. */
    {0x72, .settings = "otp=blank", .reply = "{'crc': 11149}"},
    {0x81, .settings = "vcom=-1.4", .setup = "04; 80 01", .reply = "{'vcom_v': -1.4}",
     .reply_bytes = "0D"},
    {0x82, .bytes = "00"},
    {0x82, "{'vcom_v': -6.5}", .bytes = "40"},
    {0x90, "{'x_start': 8, 'x_end': 239, 'y_start': 256, 'y_end': 319, 'scan': 'window'}",
     .bytes = "08 EF 01 00 01 3F 00"},
    {.opcode = 0xA0},
    {0xA1, .settings = "otp=blank", .setup = "A0; 10 A5 FF*8191"},
    {0xA2, .settings = "otp=blank", .setup = "A0; 10 A5 12 34 FF*8189; A1",
     .reply_bytes = "A5 12 34 FF"},
    {0xE3, "{'vcom_lines': 2, 'source_us': 3.25}", .bytes = "25"},
};

static const walk_case uc8175[] = {
    {0x00, .bytes = "0F"},
    {0x00, "{'size': '80x128', 'lut': 'registers'}", .bytes = "6F"},
    {0x00, "{'size': '64x96', 'lut': 'otp', 'gate_scan': 'down', 'booster': false}", .bytes = "D5"},
    {0x00, "{'size': '64x128', 'soft_reset': 'now'}", .bytes = "8E"},
    {0x01, .bytes = "03 00 26 26"},
    {0x01, "{'source_supply': 'external', 'gate_v': 12, 'source_high_v': 11, 'source_low_v': -9}",
     .bytes = "01 04 2B 21"},
    {0x06, .bytes = "0F"},
    {0x06, "{'interval_ms': 50, 'strength': 2, 'frequency_khz': 4}", .bytes = "36"},
    {0x2A, .bytes = "00 00"},
    {0x2A,
     "{'end_option': 1, 'all_gates_on_groups': 65, 'built_in_warm_s': 8, 'built_in_cold_s': 13.2}",
     .bytes = "C1 11"},
    {0x30, .bytes = "13"},
    {0x30, "{'frame_hz': 60}", .bytes = "17"},
    {0x40, .settings = "temperature=-12", .reply = "{'celsius': -12}", .reply_bytes = "F4"},
    {0x40, .settings = "temperature=20", .setup = "41 0D", .reply = "{'celsius': 17}"},
    {0x41, .bytes = "00"},
    {0x41, "{'offset_c': -8}", .bytes = "08"},
    {0x50, .bytes = "D2"},
    {0x50, "{'border': 1, 'differential': true, 'white_bit': 0, 'interval_lines': 3}",
     .bytes = "64"},
    {0x60, .bytes = "22"},
    {0x60, "{'source_to_gate_us': 128, 'gate_to_source_us': 16}", .bytes = "F1"},
    {0x61, "{'sources': 80, 'gates': 128}", .bytes = "50 80"},
    {0x65, .bytes = "00 00"},
    {0x65, "{'source': 8, 'gate': 16}", .bytes = "08 10", .setup = "61 40 80"},
    {0x70, .settings = "otp=blank",
     .reply = "{'lut_version': 255, 'lut_version_2': 255, 'chip_id': 14}",
     .reply_bytes = "FF FF 0E"},
    {0x71, .reply = "{'hv_ready': false, 'busy': false, 'powered_off': true, 'powered_on': false}"},
    {0x71, .setup = "04; 91", .reply = "{'hv_ready': true, 'partial': true}", .reply_bytes = "C5"},
    {0x72, .reply = "{'crc': 65535}", .reply_bytes = "FF FF"},
    /* The catalogued check value of CRC-16/IBM-3740, over "123456789". */
    {0x72, .setup = "10 31 32 33 34; 13 35 36 37 38 39", .reply = "{'crc': 10673}",
     .reply_bytes = "29 B1"},
    {0x90, .bytes = "00 07 00 00 01"},
    {0x90, "{'x_start': 8, 'x_end': 79, 'y_start': 16, 'y_end': 127, 'scan': 'window'}",
     .bytes = "08 4F 10 7F 00"},
    {0xA0, .bytes = "04"},
    {0xA0, "{'range': 'all'}", .bytes = "00"},
    {0xA0, "{'range': 'bank_1'}", .bytes = "03"},
    {0xA1, .settings = "otp=blank", .setup = "A0 02; 10 A5 FF*1023"},
    {0xA2, .settings = "otp=blank", .setup = "A0 00; 10 A5 12 34 FF*2045; A1",
     .reply_bytes = "A5 12 34 FF"},
    {0xD2, .bytes = "3F"},
    {0xE3, .bytes = "33"},
    {0xE3, "{'border_lines': 2, 'source_us': 10}", .bytes = "25"},
};

static const walk_case uc8176[] = {
    {0x00, .bytes = "0F"},
    {0x00, "{'size': '320x240', 'lut': 'registers', 'colours': 'black_white'}", .bytes = "BF"},
    {0x25, .bytes = GROUP "00*36"},
    {0x61, "{'sources': 400, 'gates': 300}", .bytes = "01 90 01 2C"},
    {0x65, .bytes = "00 00 00 00"},
    {0x65, "{'source': 264, 'gate': 257}", .bytes = "01 08 01 01", .setup = "61 00 08 00 02"},
    {0x71, .reply = "{'busy': false, 'powered_off': true, 'powered_on': false, 'partial': false}"},
    {0x71, .setup = "61 00 08 00 02; 10 00 00; 13 00 00", .reply = "{'data_complete': true}"},
    {0x90, "{'x_start': 256, 'x_end': 399, 'y_start': 16, 'y_end': 299, 'scan': 'window'}",
     .bytes = "01 00 01 8F 00 10 01 2B 00"},
};

static const walk_case uc8179[] = {
    {0x00, .bytes = "0F"},
    {0x00, "{'lut': 'registers', 'colours': 'black_white', 'gate_scan': 'down'}", .bytes = "37"},
    {0x01, .bytes = "07 17 3A 3A 03"},
    {0x01,
     "{'border_regulator': true, 'gate_v': 12, 'source_high_v': 15, 'source_low_v': -11, "
     "'source_red_v': 6}",
     .bytes = "17 13 3F 2B 12"},
    {0x06, .bytes = "17 17 17 17"},
    {0x06,
     "{'duration_1_ms': 40, 'cold_phase': true, 'strength_cold': 5, 'off_time_cold_us': 3.34}",
     .bytes = "D7 17 17 A6"},
    /* Its records have a form for each mode, so this red panel's play only in red mode. */
    {0x12, .setup = "04"},
    {0x17, .bytes = "A5"},
    {0x17, "{'finish': 'deep_sleep'}", .bytes = "A7"},
    {0x15, .bytes = "00"},
    {0x15, "{'mm_pin': true}", .bytes = "20"},
    {0x20, .bytes = GROUP "00*54"},
    {0x22, .bytes = GROUP "00*54"},
    {0x23, .bytes = GROUP "00*54"},
    {0x24, .bytes = GROUP "00*54"},
    {0x25, .bytes = GROUP "00*36"},
    {0x2A, "{'all_gates_on_groups': 515}", .bytes = "80 03"},
    {0x2B, .bytes = "00 00 00"},
    {0x2B, "{'if_no_red': true, 'groups': 267}", .bytes = "02 40 0B"},
    {0x30, .bytes = "06"},
    {0x30, "{'frame_hz': 130}", .bytes = "0D"},
    {0x50, .bytes = "31 07"},
    {0x50,
     "{'border_floats': true, 'border': 2, 'copy_new_to_old': true, 'invert_red': true, "
     "'white_bit': 0, 'interval_lines': 5}",
     .bytes = "AA 0C"},
    {0x52, .bytes = "02"},
    {0x52, "{'vcom_end': 'floating', 'border_end': 'floating'}", .bytes = "0B"},
    {0x60, .bytes = "22"},
    {0x60, "{'source_to_gate_us': 2.668, 'gate_to_source_us': 42.688}", .bytes = "0F"},
    {0x61, .bytes = "03 20 02 58"},
    {0x61, "{'sources': 648, 'gates': 480}", .bytes = "02 88 01 E0"},
    {0x65, "{'source': 520, 'gate': 513}", .bytes = "02 08 02 01", .setup = "61 00 08 00 02"},
    {0x70, .settings = "otp=blank", .reply = "{'lut_version': 16777215, 'chip_id': 12}",
     .reply_bytes = "FF*6 0C"},
    {0x71, .reply = "{'busy': false, 'powered_off': true}", .reply_bytes = "13"},
    {0x81, .settings = "vcom=-3.6", .setup = "04; 80 01", .reply = "{'vcom_v': -3.6}",
     .reply_bytes = "46"},
    {0x82, "{'vcom_v': -4.05}", .bytes = "4F"},
    {0x90, .bytes = "00 00 03 1F 00 00 02 57 01", .setup = "61 03 20 02 58"},
    {0x90, "{'x_start': 512, 'x_end': 647, 'y_start': 256, 'y_end': 479, 'scan': 'window'}",
     .bytes = "02 00 02 87 01 00 01 DF 00"},
    {.opcode = 0xA0},
    {0xA1, .settings = "otp=blank", .setup = "A0; 10 A5 FF*6143"},
    {0xA2, .settings = "otp=blank", .setup = "A0; 10 A5 12 34 FF*6141; A1",
     .reply_bytes = "A5 12 34 FF"},
    {0xE1, "{'value': 2}", .bytes = "02"},
    {0xE7, "{'celsius': -5}", .bytes = "FB"},
};

static void every_uc8151_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW0213Z16", EPD_CHIP_UC8151, WALK_SET(uc8151), WALK_SET(common));
}

static void every_uc8151d_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW0213Z16", EPD_CHIP_UC8151D, WALK_SET(uc8151d), WALK_SET(uc8151),
                 WALK_SET(common));
}

static void every_uc8253_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEQ031T10", EPD_CHIP_UC8253, WALK_SET(uc8253), WALK_SET(uc8151),
                 WALK_SET(common));
}

static void every_uc8175_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW0102I4FC", EPD_CHIP_UC8175, WALK_SET(uc8175), WALK_SET(common));
}

static void every_uc8176_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW042Z15", EPD_CHIP_UC8176, WALK_SET(uc8176), WALK_SET(uc8151),
                 WALK_SET(common));
}

static void every_uc8179_command(void **state)
{
    (void)state;
    COMMAND_WALK("GDEW075Z08", EPD_CHIP_UC8179, WALK_SET(uc8179), WALK_SET(uc8151),
                 WALK_SET(common));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_uc8151_command),  cmocka_unit_test(every_uc8151d_command),
        cmocka_unit_test(every_uc8175_command),  cmocka_unit_test(every_uc8176_command),
        cmocka_unit_test(every_uc8179_command),  cmocka_unit_test(every_uc8151_command),
        cmocka_unit_test(every_uc8151d_command), cmocka_unit_test(every_uc8253_command),
        cmocka_unit_test(every_uc8175_command),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
