/* The SSD1680's waveforms. */
#include "controllers/solomon/codec.h"
#include "wave/model/timeline.h"

#define ALL_GATES_AT 150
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

static double rate(unsigned code)
{
    return code >= 1 && code <= 5 ? 25.0 * code : NAN;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    const epd_codec *codec = wave->codec;
    const epd_raw *raw = &wave->raw[epd_codec_layout(codec, 0x32) - codec->registers];
    const uint8_t *all_gates = raw->bits + ALL_GATES_AT;

    *unknown = all_gates[0] || all_gates[1] || all_gates[2];
    if (*unknown)
        return "the frame time with all gates held on (XON) is not documented";
    for (size_t g = 0; g < codec->groups[0]; g++)
        if (wave->group_rates[g] != CODE_50_HZ && epd_group_frames(&wave->rows[0].groups[g]))
            return "frame rates other than 50 Hz come from the datasheet of the SSD1683, a sibling";
    return NULL;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 153},
    SSD_VOLTAGE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x3F, 1, EPD_SETTING_END_OPTION),
};

static const epd_setting trailer[] = {EPD_SETTING_END_OPTION, EPD_SETTING_GATE, SSD_RAILS,
                                      EPD_SETTING_VCOM};

const epd_codec epd_ssd1680_codec = {
    .chip = EPD_CHIP_SSD1680,
    SSD_CODEC,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    SSD_FOUR_PHASES(12),
    .max_gates = 512,
    .max_pair_times = 256,
    .clock = EPD_CLOCK_PER_GROUP,
    .scales[EPD_SETTING_FRAME_RATE] = {rate, CODE_50_HZ},
    .scales[EPD_SETTING_END_OPTION] = {epd_scale_plain, 0x02},
    .scales[EPD_SETTING_GATE] = {gate, 0x00, 0x03},
    .scales[EPD_SETTING_SOURCE_HIGH] = {high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_solomon_vcom_v, 0x00},
    .timing_doubt = timing_doubt,
};
