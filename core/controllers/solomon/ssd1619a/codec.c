/* The SSD1619A's waveforms: the SSD1675's table, with lower limits for the voltages. */
#include "controllers/solomon/codec.h"

static double gate(unsigned code)
{
    return epd_solomon_gate_v(code, 0x03, 0x17);
}

static double high(unsigned code)
{
    return epd_solomon_high_v(code, 0x4B);
}

static double low(unsigned code)
{
    return epd_solomon_low_v(code, 0x1A, 0x3A);
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 70},
    SSD_LINE_REGISTERS,
    SSD_VOLTAGE_REGISTERS,
};

static const epd_setting trailer[] = {EPD_SETTING_GATE, SSD_RAILS, EPD_SETTING_DUMMY_LINES,
                                      EPD_SETTING_LINE_TIME};

const epd_codec epd_ssd1619a_codec = {
    .chip = EPD_CHIP_SSD1619A,
    SSD_CODEC,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    SSD_FOUR_PHASES(7),
    .max_gates = 512,
    .max_pair_times = 1,
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {epd_solomon_line_us, 0x0A},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_solomon_dummy_lines, 0x2C},
    .scales[EPD_SETTING_GATE] = {gate, 0x19},
    .scales[EPD_SETTING_SOURCE_HIGH] = {high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_solomon_vcom_v, 0x00},
};
