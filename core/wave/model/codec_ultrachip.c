/* UC8151 (IL0373), UC8151D and UC8175: a register for each row, which keeps its own time. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "wave/model/codec.h"

/* Levels, four frame counts, and the times that the group plays. */
#define GROUP_BYTES 6

#define TOP_RAIL_CODE 0x2BU
#define TOP_VCOM_CODE 0x3AU
#define DISPUTED_RATE_CODE 0x29

static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot]; g++, bytes += GROUP_BYTES) {
        epd_group *group = &wave->rows[layout->slot].groups[g];

        epd_levels_unpack(group, bytes[0]);
        memcpy(group->frames, bytes + 1, EPD_MAX_PHASES);
        group->times = bytes[5];
    }
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot]; g++, bytes += GROUP_BYTES) {
        const epd_group *group = &wave->rows[layout->slot].groups[g];

        bytes[0] = epd_levels_pack(group);
        memcpy(bytes + 1, group->frames, EPD_MAX_PHASES);
        bytes[5] = (uint8_t)group->times;
    }
}

static double rail(unsigned code)
{
    return code > 0x3F ? NAN : 2.4 + 0.2 * EPD_MIN(code, TOP_RAIL_CODE);
}

static double negative_rail(unsigned code)
{
    return -rail(code);
}

static double uc8151d_rail(unsigned code)
{
    return rail(code) + 4;
}

static double uc8151d_negative_rail(unsigned code)
{
    return -uc8151d_rail(code);
}

static double uc8151_gate(unsigned code)
{
    return code > 3 ? NAN : 16.0 - code;
}

static double uc8151d_gate(unsigned code)
{
    return uc8151_gate(code) + 4;
}

static double uc8175_gate(unsigned code)
{
    return code > 7 ? NAN : fmax(16.0 - code, 11);
}

/* The table that goes on to -3.05 V is that of the measured value, not of the setting. */
static double vcom(unsigned code)
{
    return code > 0x3F ? NAN : -0.10 - 0.05 * EPD_MIN(code, TOP_VCOM_CODE);
}

/* Its datasheet alone is silent on the codes above the top one. */
static double uc8151_vcom(unsigned code)
{
    return code > TOP_VCOM_CODE ? NAN : vcom(code);
}

static double uc8151_rate(unsigned code)
{
    unsigned multiplier = code >> 3;
    unsigned divider = code & 7;

    if (multiplier == 0 || multiplier > 7 || divider == 0)
        return NAN;
    return code == DISPUTED_RATE_CODE ? 150 : 200.0 / 7 * multiplier / divider;
}

static double uc8175_rate(unsigned code)
{
    return code > 0x3F ? NAN : fmin(2.5 * (code + 1), 100);
}

static const char *uc8151_doubt(const epd_wave *wave, bool *unknown)
{
    *unknown = false;
    if (wave->codes[EPD_SETTING_FRAME_RATE] != DISPUTED_RATE_CODE)
        return NULL;
    return "the datasheet prints 150 Hz for frame-rate code 0x29, whose divider gives 143 Hz";
}

static const char *uc8175_doubt(const epd_wave *wave, bool *unknown)
{
    (void)wave;
    *unknown = false;
    return "includes the datasheet's two closing frames, which the one public measurement lacks";
}

#define TABLE(opcode, slot, size, usual_size)                                                      \
    {                                                                                              \
        opcode, EPD_ROLE_TABLE, size, usual_size, slot                                             \
    }
#define POWER                                                                                      \
    EPD_SETTING_SUPPLY_OPTION, EPD_SETTING_GATE, EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW

static const epd_layout uc8151_registers[] = {
    TABLE(0x20, EPD_SLOT_VCOM, 44, 0),
    TABLE(0x21, 3, 42, 0),
    TABLE(0x22, 1, 42, 0),
    TABLE(0x23, 2, 42, 0),
    TABLE(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
};

/* VCOM and red have ten groups, but drivers without red send it the UC8151's lengths. */
static const epd_layout uc8151d_registers[] = {
    TABLE(0x20, EPD_SLOT_VCOM, 60, 44),
    TABLE(0x21, 3, 42, 0),
    TABLE(0x22, 1, 60, 42),
    TABLE(0x23, 2, 42, 0),
    TABLE(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 2, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2),
};

static const epd_layout uc8175_registers[] = {
    TABLE(0x23, 1, 42, 0),
    TABLE(0x24, 0, 42, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 4, POWER),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 2, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2),
};

#define ULTRACHIP(layouts)                                                                         \
    .phases = 4, .max_frames = 255, .min_times = 0, .max_times = 255, .max_pair_times = 1,         \
    .gap_ends_row = true, .third_vcom = 'z', .tail_frames = 2, .clock = EPD_CLOCK_GLOBAL,          \
    .registers = (layouts), .register_count = EPD_COUNT(layouts), .unpack = unpack, .pack = pack

const epd_codec epd_codec_uc8151 = {
    .chip = EPD_CHIP_UC8151,
    ULTRACHIP(uc8151_registers),
    .groups = {7, 7, 7, 7, 7},
    .red = true,
    .third_source = 'r',
    .scales[EPD_SETTING_FRAME_RATE] = {uc8151_rate, 0x3C},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {uc8151_gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {rail, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {negative_rail, 0x26},
    .scales[EPD_SETTING_SOURCE_RED] = {rail, 0x03},
    .scales[EPD_SETTING_VCOM] = {uc8151_vcom, 0x00},
    .timing_doubt = uc8151_doubt,
};

const epd_codec epd_codec_uc8151d = {
    .chip = EPD_CHIP_UC8151D,
    ULTRACHIP(uc8151d_registers),
    .groups = {7, 10, 7, 7, 10},
    .red = true,
    .third_source = 'r',
    .scales[EPD_SETTING_FRAME_RATE] = {uc8151_rate, 0x3C},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {uc8151d_gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {uc8151d_rail, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {uc8151d_negative_rail, 0x26},
    .scales[EPD_SETTING_SOURCE_RED] = {rail, 0x03},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .timing_doubt = uc8151_doubt,
};

const epd_codec epd_codec_uc8175 = {
    .chip = EPD_CHIP_UC8175,
    ULTRACHIP(uc8175_registers),
    .groups = {7, 7},
    .all_floating_ends_row = true,
    .third_source = 'z',
    .scales[EPD_SETTING_FRAME_RATE] = {uc8175_rate, 0x13},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {uc8175_gate, 0x00},
    .scales[EPD_SETTING_SOURCE_HIGH] = {rail, 0x26},
    .scales[EPD_SETTING_SOURCE_LOW] = {negative_rail, 0x26},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .timing_doubt = uc8175_doubt,
};
