/* The UC8176's waveforms. Its datasheet omits the tables: drivers and OTP dumps show them. */
#include "controllers/ultrachip/codec.h"

static double gate(unsigned code)
{
    return code > 3 ? NAN : 16.0 - code;
}

/* Its datasheet is silent on the codes above the top one. */
static double vcom(unsigned code)
{
    return code > UC_TOP_VCOM_CODE ? NAN : epd_ultrachip_vcom_v(code);
}

static const epd_layout registers[] = {
    UC_ROW(0x20, EPD_SLOT_VCOM, 44, 0),
    UC_ROW(0x21, 3, 42, 0),
    UC_ROW(0x22, 1, 42, 0),
    UC_ROW(0x23, 2, 42, 0),
    UC_ROW(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, UC_POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
};

const epd_codec epd_uc8176_codec = {
    .chip = EPD_CHIP_UC8176,
    UC_CODEC,
    UC_SIX_BYTE_GROUPS,
    UC_TELLTALES(4, 9),
    .traits.like = "uc8151",
    .traits.ignores_border = true,
    EPD_REGISTERS(registers),
    .groups = {7, 7, 7, 7, 7},
    UC_WITH_RED,
    .scales[EPD_SETTING_FRAME_RATE] = {epd_ultrachip_pll_hz, 0x3C},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_ultrachip_high_v, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {epd_ultrachip_low_v, 0x26},
    .scales[EPD_SETTING_SOURCE_RED] = {epd_ultrachip_high_v, 0x03},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .timing_doubt = epd_ultrachip_pll_doubt,
};
