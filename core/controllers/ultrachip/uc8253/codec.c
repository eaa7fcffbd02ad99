/* The UC8253's waveforms: a register for each row, in groups of seven bytes. */
#include "controllers/ultrachip/codec.h"

#include "wave/model/timeline.h"

#define SLEW_BIT 0x10U
#define FINE_RED_BIT 0x80U

static double frame_hz(unsigned code)
{
    if (code > 0x1F)
        return NAN;
    return code < 0x18 ? 5.0 * (code + 1) : 130 + 10.0 * (code - 0x18);
}

static double gate(unsigned code)
{
    return (code & ~SLEW_BIT) > 10 ? NAN : 20.0 - (code & ~SLEW_BIT);
}

static double rail(unsigned code)
{
    return code > 0x3F ? NAN : 2.4 + 0.2 * code;
}

static double negative_rail(unsigned code)
{
    return -rail(code);
}

static double red_rail(unsigned code)
{
    return code & FINE_RED_BIT && code < 0xFF ? 2.4 + 0.1 * (code - FINE_RED_BIT) : rail(code);
}

static double vcom(unsigned code)
{
    return code > 0x7E ? NAN : -0.1 - 0.1 * code;
}

static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot]; g++)
        epd_group_unpack_seven(&wave->rows[layout->slot].groups[g], bytes + g * EPD_SEVEN_BYTES);
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot]; g++)
        epd_group_pack_seven(&wave->rows[layout->slot].groups[g], bytes + g * EPD_SEVEN_BYTES);
}

static bool plays_after_skipped_pair(const epd_wave *wave, unsigned slot)
{
    bool skipped = false;

    for (size_t g = 0; g < epd_wave_live_groups(wave, slot); g++) {
        const epd_group *group = &wave->rows[slot].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            if (skipped && epd_phase_frames(group, phase))
                return true;
            skipped |= !group->pair_times[phase / 2];
        }
    }
    return false;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    *unknown = false;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        if (plays_after_skipped_pair(wave, slot))
            return "a pair_times of 0 is taken to skip its pair, as timings of the related UC8276 "
                   "show; the datasheet says that it ends the row";
    }
    return NULL;
}

static const epd_layout registers[] = {
    UC_ROW(0x20, EPD_SLOT_VCOM, 56, 0),
    UC_ROW(0x21, 3, 42, 0),
    UC_ROW(0x22, 1, 56, 0),
    UC_ROW(0x23, 2, 56, 0),
    UC_ROW(0x24, 0, 56, 0),
    EPD_LAYOUT_SETTINGS(0x30, 1, EPD_SETTING_FRAME_RATE),
    EPD_LAYOUT_SETTINGS(0x01, 5, UC_POWER, EPD_SETTING_SOURCE_RED),
    EPD_LAYOUT_SETTINGS(0x82, 1, EPD_SETTING_VCOM),
    EPD_LAYOUT_SETTINGS(0x2A, 5, EPD_SETTING_LUT_OPTION, EPD_SETTING_LUT_OPTION_2,
                        EPD_SETTING_LUT_OPTION_3, EPD_SETTING_LUT_OPTION_4,
                        EPD_SETTING_LUT_OPTION_5),
};

const epd_codec epd_uc8253_codec = {
    .chip = EPD_CHIP_UC8253,
    EPD_SEVEN_BYTE_LIMITS,
    EPD_REGISTERS(registers),
    UC_TELLTALES(3, 7),
    UC_WITH_RED,
    .traits.weigh = epd_weigh_seven_byte_groups,
    .traits.needs_name = true,
    .groups = {8, 8, 8, 6, 8},
    .groups_without_red = 6,
    .group_bytes = EPD_SEVEN_BYTES,
    .gap_ends_row = true,
    .short_rows_rest = true,
    .third_vcom = 'z',
    .doubtful_vcom_v = -3,
    .tail_frames = 2,
    .clock = EPD_CLOCK_GLOBAL,
    .field_bits = {[EPD_SETTING_FRAME_RATE] = 5,
                   [EPD_SETTING_SOURCE_HIGH] = 6,
                   [EPD_SETTING_SOURCE_LOW] = 6,
                   [EPD_SETTING_VCOM] = 7},
    .scales[EPD_SETTING_FRAME_RATE] = {frame_hz, 0x09},
    .scales[EPD_SETTING_SUPPLY_OPTION] = {epd_scale_plain, 0x03},
    .scales[EPD_SETTING_GATE] = {gate, SLEW_BIT, .preferred_from = SLEW_BIT},
    .scales[EPD_SETTING_SOURCE_HIGH] = {rail, 0x3F},
    .scales[EPD_SETTING_SOURCE_LOW] = {negative_rail, 0x3F},
    .scales[EPD_SETTING_SOURCE_RED] = {red_rail, 0x0D},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .scales[EPD_SETTING_LUT_OPTION] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_2] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_3] = {epd_scale_plain, 0x00},
    .scales[EPD_SETTING_LUT_OPTION_4] = {epd_scale_plain, 0xFF},
    .scales[EPD_SETTING_LUT_OPTION_5] = {epd_scale_plain, 0x00},
    .unpack = unpack,
    .pack = pack,
    .annotate = epd_ultrachip_annotate,
    .timing_doubt = timing_doubt,
    .doubts_every_rate = true,
};
