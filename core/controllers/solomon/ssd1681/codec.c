/* The SSD1681's waveforms: the SSD1680's table, with more frame rates that have been measured. */
#include "controllers/solomon/codec.h"

#define CODE_50_HZ 2

/* Code 0 is the same as 0x17. */
static double gate(unsigned code)
{
    return epd_solomon_gate_v(code ? code : 0x17, 0x03, 0x17);
}

static double high(unsigned code)
{
    return epd_solomon_high_v(code, 0x4B);
}

static double low(unsigned code)
{
    return epd_solomon_low_v(code, 0x0A, 0x3A);
}

/* The datasheet has no table. One user timed these nine, and found the SSD1683's rates. */
static double rate(unsigned code)
{
    if (code >= 0x9 && code <= 0xC)
        return 37.5 + 25.0 * (code - 0x9);
    return code >= 1 && code <= 5 ? 25.0 * code : NAN;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    *unknown = epd_solomon_holds_all_gates(wave);
    if (*unknown)
        return SSD_ALL_GATES_DOUBT;
    return epd_solomon_has_other_rate(wave, CODE_50_HZ)
               ? "frame rates other than 50 Hz are in no datasheet, and one user has timed them"
               : NULL;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 153},
    SSD_VOLTAGE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x3F, 1, EPD_SETTING_END_OPTION),
};

static const epd_setting trailer[] = {EPD_SETTING_END_OPTION, EPD_SETTING_GATE, SSD_RAILS,
                                      EPD_SETTING_VCOM};

const epd_codec epd_ssd1681_codec = {
    .chip = EPD_CHIP_SSD1681,
    SSD_CODEC,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    SSD_FOUR_PHASES(12),
    .max_gates = 512,
    .max_pair_times = 256,
    .tail_ms = 40.25, /* one user's measurement */
    .tail_option = 0x22,
    .clock = EPD_CLOCK_PER_GROUP,
    .scales[EPD_SETTING_FRAME_RATE] = {rate, CODE_50_HZ},
    .scales[EPD_SETTING_END_OPTION] = {epd_scale_plain, 0x02},
    .scales[EPD_SETTING_GATE] = {gate, 0x00, 0x03},
    .scales[EPD_SETTING_SOURCE_HIGH] = {high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_solomon_vcom_v, 0x00},
    .red_within_high = true,
    .timing_doubt = timing_doubt,
};
