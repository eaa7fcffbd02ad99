/* The SSD1675's waveforms. */
#include <string.h>

#include "controllers/solomon/codec.h"

static double gate(unsigned code)
{
    return epd_solomon_gate_v(code, 0x03, 0x19);
}

static double high(unsigned code)
{
    return epd_solomon_high_v(code, 0x50);
}

static double low(unsigned code)
{
    return epd_solomon_low_v(code, 0x1A, 0x3E);
}

/* The family's table, but for ten codes that are listed one lower. */
static double vcom(unsigned code)
{
    static const uint8_t lower[] = {0x0B, 0x17, 0x1B, 0x2F, 0x37, 0x4B, 0x5B, 0x5F, 0x6F, 0x73};

    if (memchr(lower, (int)code, sizeof(lower)))
        return epd_solomon_vcom_v(code + 1);
    return memchr(lower, (int)code - 1, sizeof(lower)) ? NAN : epd_solomon_vcom_v(code);
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 70},
    SSD_LINE_REGISTERS,
    SSD_VOLTAGE_REGISTERS,
};

static const epd_setting trailer[] = {EPD_SETTING_GATE, SSD_RAILS, EPD_SETTING_DUMMY_LINES,
                                      EPD_SETTING_LINE_TIME};

const epd_codec epd_ssd1675_codec = {
    .chip = EPD_CHIP_SSD1675,
    SSD_CODEC,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    SSD_FOUR_PHASES(7),
    .max_gates = 512,
    .max_pair_times = 1,
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {epd_solomon_line_us, 0x0A},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_solomon_dummy_lines, 0x30},
    .scales[EPD_SETTING_GATE] = {gate, 0x19},
    .scales[EPD_SETTING_SOURCE_HIGH] = {high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {low, 0x32},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
};
