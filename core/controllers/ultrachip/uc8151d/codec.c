/* The UC8151D's waveforms. */
#include "controllers/ultrachip/codec.h"

static double gate(unsigned code)
{
    return code > 3 ? NAN : 20.0 - code;
}

static double rail(unsigned code)
{
    return epd_ultrachip_high_v(code) + 4;
}

static double negative_rail(unsigned code)
{
    return -rail(code);
}

/* VCOM and red have ten groups, but drivers without red send it the UC8151's lengths. */
static const epd_layout registers[] = {
    UC_ROW(0x20, EPD_SLOT_VCOM, 60, 44),
    UC_ROW(0x21, 3, 42, 0),
    UC_ROW(0x22, 1, 60, 42),
    UC_ROW(0x23, 2, 42, 0),
    UC_ROW(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, UC_POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 2, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2),
};

const epd_codec epd_uc8151d_codec = {
    .chip = EPD_CHIP_UC8151D,
    UC_CODEC,
    UC_SIX_BYTE_GROUPS,
    UC_TELLTALES(3, 7),
    EPD_REGISTERS(registers),
    .traits.like = "uc8151",
    .groups = {7, 10, 7, 7, 10},
    UC_WITH_RED,
    .scales[EPD_SETTING_FRAME_RATE] = {epd_ultrachip_pll_hz, 0x3C},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {rail, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {negative_rail, 0x26},
    .scales[EPD_SETTING_SOURCE_RED] = {epd_ultrachip_high_v, 0x03},
    .scales[EPD_SETTING_VCOM] = {epd_ultrachip_vcom_v, 0x00},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .timing_doubt = epd_ultrachip_pll_doubt,
};
