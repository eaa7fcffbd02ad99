/* The UC8179's waveforms. */
#include "controllers/ultrachip/codec.h"

#define VCOM_SLEW 0x10U /* shares the gates' byte; the datasheet fixes it at 1 */
#define TOP_VCOM_CODE 0x4FU

static double frame_hz(unsigned code)
{
    static const double rates[] = {5,  10, 15, 20,  30,  40,  50,  60,
                                   70, 80, 90, 100, 110, 130, 150, 200};

    return code < EPD_COUNT(rates) ? rates[code] : NAN;
}

static double gate(unsigned code)
{
    static const double volts[] = {9, 10, 11, 12, 17, 18, 19, 20};

    code &= ~VCOM_SLEW;
    return code < EPD_COUNT(volts) ? volts[code] : NAN;
}

static double rail(unsigned code)
{
    return code > 0x3F ? NAN : 2.4 + 0.2 * code;
}

static double negative_rail(unsigned code)
{
    return -rail(code);
}

static double vcom(unsigned code)
{
    return code > TOP_VCOM_CODE ? NAN : -0.10 - 0.05 * code;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    (void)wave;
    *unknown = false;
    return "115 ms are added: on real panels BUSY outlasts the frames by 84 to 149 ms, for no "
           "known reason";
}

/* Four tables hold ten groups, but drivers without red send seven. */
static const epd_layout registers[] = {
    UC_ROW(0x20, EPD_SLOT_VCOM, 60, 42),
    UC_ROW(0x21, 3, 42, 0),
    UC_ROW(0x22, 1, 60, 42),
    UC_ROW(0x23, 2, 60, 42),
    UC_ROW(0x24, 0, 60, 42),
    UC_ROW(0x25, EPD_SLOT_BORDER, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, UC_POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 2, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2),
    EPD_LAYOUT_SETTINGS(0x2B, 3, EPD_SETTING_LUT_OPTION_3, EPD_SETTING_LUT_OPTION_4,
                        EPD_SETTING_LUT_OPTION_5),
    EPD_LAYOUT_SETTINGS(0x52, 1, EPD_SETTING_END_OPTION),
};

const epd_codec epd_uc8179_codec = {
    .chip = EPD_CHIP_UC8179,
    UC_CODEC_WITH_BITS(4, 7),
    UC_SIX_BYTE_GROUPS,
    EPD_REGISTERS(registers),
    .traits.telltales = {{0x61, 4, 4}, {0x90, 9, 10}, {0xF8}},
    .traits.like = "uc8151",
    .traits.shortest_side = 600,
    .groups = {10, 10, 10, 7, 10, [EPD_SLOT_BORDER] = 7},
    .groups_without_red = 7,
    UC_WITH_RED,
    .scales[EPD_SETTING_FRAME_RATE] = {frame_hz, 0x06},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x07},
    .scales[EPD_SETTING_GATE] = {gate, 0x17, VCOM_SLEW},
    .scales[EPD_SETTING_SOURCE_HIGH] = {rail, 0x3A},
    .scales[EPD_SETTING_SOURCE_LOW] = {negative_rail, 0x3A},
    .scales[EPD_SETTING_SOURCE_RED] = {rail, 0x03},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .scales[EPD_SETTING_END_OPTION] = {epd_scale_plain, 0x02},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_3] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_4] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_5] = {epd_scale_plain, 0x00},
    .extra_busy_ms = 115,
    .timing_doubt = timing_doubt,
    .doubts_every_rate = true,
};
