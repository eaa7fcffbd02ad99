/* The UC8175's waveforms. */
#include "controllers/ultrachip/codec.h"

#define DATA_INTERVAL 0x50
#define DIFFERENTIAL_BIT 0x20

static double gate(unsigned code)
{
    return code > 7 ? NAN : fmax(16.0 - code, 11);
}

static double rate(unsigned code)
{
    return code > 0x3F ? NAN : fmin(2.5 * (code + 1), 100);
}

static const char *doubt(const epd_wave *wave, bool *unknown)
{
    (void)wave;
    *unknown = false;
    return "includes the datasheet's two closing frames, which the one public measurement lacks";
}

static void take_mode(epd_wave *wave, const epd_register *const last[UINT8_MAX + 1])
{
    const epd_register *interval = last[DATA_INTERVAL];

    if (interval && interval->count)
        wave->kind =
            interval->bytes[0] & DIFFERENTIAL_BIT ? EPD_KIND_DIFFERENTIAL : EPD_KIND_ABSOLUTE;
}

static const epd_layout registers[] = {
    UC_ROW(0x23, 1, 42, 0),
    UC_ROW(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 4, UC_POWER),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 2, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2),
};

const epd_codec epd_uc8175_codec = {
    .chip = EPD_CHIP_UC8175,
    UC_CODEC,
    UC_SIX_BYTE_GROUPS,
    UC_TELLTALES(2, 5),
    EPD_REGISTERS(registers),
    .groups = {7, 7},
    .all_floating_ends_row = true,
    .third_source = 'z',
    .scales[EPD_SETTING_FRAME_RATE] = {rate, 0x13},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_ultrachip_high_v, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {epd_ultrachip_low_v, 0x26},
    .scales[EPD_SETTING_VCOM] = {epd_ultrachip_vcom_v, 0x00},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .timing_doubt = doubt,
    .doubts_every_rate = true,
    .take_mode = take_mode,
};
