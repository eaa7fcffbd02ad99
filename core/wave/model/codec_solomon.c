/* SSD1673, SSD1675, SSD1675B and SSD1680: one register, with one timing for every row. */
#include "base/common.h"
#include "wave/model/codec.h"
#include "wave/model/scale_solomon.h"
#include "wave/model/timeline.h"

#define SSD1673_TIMING_AT 16
#define SSD1680_RATES_AT 144
#define SSD1680_ALL_GATES_AT 150
#define SSD1680_TABLE_SIZE 153
#define SSD1680_50_HZ 2

/* A byte for each phase holds the four rows; the repeat count is split over two frame counts. */
static void ssd1673_unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    (void)layout;
    for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++) {
        for (size_t g = 0; g < wave->codec->groups[slot]; g++) {
            epd_group *group = &wave->rows[slot].groups[g];
            const uint8_t *timing = bytes + SSD1673_TIMING_AT + 2 * g;

            for (size_t phase = 0; phase < 2; phase++) {
                group->levels[phase] = (bytes[2 * g + phase] >> (2 * slot)) & 3;
                group->frames[phase] = timing[phase] & 0x1F;
            }
            group->times = (uint16_t)(1 + ((timing[0] >> 5) | (timing[1] >> 5) << 3));
        }
    }
}

static void ssd1673_pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    (void)layout;
    for (size_t at = 0; at < (size_t)2 * wave->codec->groups[0]; at++) {
        const epd_group *timing = &wave->rows[0].groups[at / 2];
        size_t phase = at % 2;
        unsigned repeat_bits = ((timing->times - 1U) >> (3 * phase)) & 7;

        for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++)
            bytes[at] |= (uint8_t)(wave->rows[slot].groups[at / 2].levels[phase] << (2 * slot));
        bytes[SSD1673_TIMING_AT + at] = (uint8_t)(timing->frames[phase] | repeat_bits << 5);
    }
}

/* The later chips: a byte of levels for each row and group, then each group's timing. The SSD1680
 * puts a repeat count after each pair of phases, and a frame rate in a nibble for each group. */
static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    size_t count = wave->codec->groups[0];
    const uint8_t *timing = bytes + EPD_SLOTS * count;

    for (size_t g = 0; g < count; g++) {
        epd_group group = {.pair_times = {1, 1}};

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            group.frames[phase] = *timing++;
            if (phase % 2 && wave->codec->max_pair_times > 1)
                group.pair_times[phase / 2] = (uint16_t)(*timing++ + 1);
        }
        group.times = (uint16_t)(*timing++ + 1);
        for (size_t slot = 0; slot < EPD_SLOTS; slot++) {
            epd_levels_unpack(&group, bytes[slot * count + g]);
            wave->rows[slot].groups[g] = group;
        }
        if (layout->size == SSD1680_TABLE_SIZE)
            wave->group_rates[g] = (bytes[SSD1680_RATES_AT + g / 2] >> (g % 2 ? 0 : 4)) & 0x0F;
    }
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    size_t count = wave->codec->groups[0];
    uint8_t *timing = bytes + EPD_SLOTS * count;

    for (size_t g = 0; g < count; g++) {
        const epd_group *group = &wave->rows[0].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            *timing++ = group->frames[phase];
            if (phase % 2 && wave->codec->max_pair_times > 1)
                *timing++ = (uint8_t)(group->pair_times[phase / 2] - 1);
        }
        *timing++ = (uint8_t)(group->times - 1);
        for (size_t slot = 0; slot < EPD_SLOTS; slot++)
            bytes[slot * count + g] = epd_levels_pack(&wave->rows[slot].groups[g]);
        if (layout->size == SSD1680_TABLE_SIZE)
            bytes[SSD1680_RATES_AT + g / 2] |= (uint8_t)(wave->group_rates[g] << (g % 2 ? 0 : 4));
    }
}

static const char *ssd1680_doubt(const epd_wave *wave, bool *unknown)
{
    const epd_codec *codec = wave->codec;
    const epd_raw *raw = &wave->raw[epd_codec_layout(codec, 0x32) - codec->registers];
    const uint8_t *all_gates = raw->bits + SSD1680_ALL_GATES_AT;

    *unknown = all_gates[0] || all_gates[1] || all_gates[2];
    if (*unknown)
        return "the frame time with all gates held on (XON) is not documented";
    for (size_t g = 0; g < codec->groups[0]; g++)
        if (wave->group_rates[g] != SSD1680_50_HZ && epd_group_frames(&wave->rows[0].groups[g]))
            return "frame rates other than 50 Hz come from the datasheet of the SSD1683, a sibling";
    return NULL;
}

#define RAILS EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_RED, EPD_SETTING_SOURCE_LOW

static const epd_layout ssd1673_registers[] = {
    {0x01, EPD_ROLE_GATES, 2},
    {0x32, EPD_ROLE_TABLE, 29},
    EPD_LAYOUT_SETTINGS(0x3A, 1, EPD_SETTING_DUMMY_LINES),
    EPD_LAYOUT_SETTINGS(0x3B, 1, EPD_SETTING_LINE_TIME),
    EPD_LAYOUT_SETTINGS(0x03, 2, EPD_SETTING_GATE, EPD_SETTING_GATE_LOW),
    EPD_LAYOUT_SETTINGS(0x04, 1, EPD_SETTING_SOURCE_HIGH),
    EPD_LAYOUT_SETTINGS(0x2C, 1, EPD_SETTING_VCOM),
};

#define VOLTAGE_REGISTERS                                                                          \
    EPD_LAYOUT_SETTINGS(0x03, 1, EPD_SETTING_GATE), EPD_LAYOUT_SETTINGS(0x04, 3, RAILS),           \
        EPD_LAYOUT_SETTINGS(0x2C, 1, EPD_SETTING_VCOM)

static const epd_layout ssd1675_registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 70},
    EPD_LAYOUT_SETTINGS(0x3A, 1, EPD_SETTING_DUMMY_LINES),
    EPD_LAYOUT_SETTINGS(0x3B, 1, EPD_SETTING_LINE_TIME),
    VOLTAGE_REGISTERS,
};

static const epd_layout ssd1675b_registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 100},
    EPD_LAYOUT_SETTINGS(0x3A, 1, EPD_SETTING_DUMMY_LINES),
    EPD_LAYOUT_SETTINGS(0x3B, 1, EPD_SETTING_LINE_TIME),
    VOLTAGE_REGISTERS,
};

static const epd_layout ssd1680_registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, SSD1680_TABLE_SIZE},
    VOLTAGE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x3F, 1, EPD_SETTING_END_OPTION),
};

static const epd_setting ssd1673_trailer[] = {EPD_SETTING_DUMMY_LINES, EPD_SETTING_SOURCE_HIGH,
                                              EPD_SETTING_LINE_TIME};
static const epd_setting ssd1675_trailer[] = {EPD_SETTING_GATE, RAILS, EPD_SETTING_DUMMY_LINES,
                                              EPD_SETTING_LINE_TIME};
static const epd_setting ssd1675b_trailer[] = {EPD_SETTING_GATE, RAILS, EPD_SETTING_VCOM,
                                               EPD_SETTING_DUMMY_LINES, EPD_SETTING_LINE_TIME};
static const epd_setting ssd1680_trailer[] = {EPD_SETTING_END_OPTION, EPD_SETTING_GATE, RAILS,
                                              EPD_SETTING_VCOM};

#define SOLOMON(name)                                                                              \
    .min_times = 1, .shared_timing = true, .third_vcom = '?', .registers = name##_registers,       \
    .register_count = EPD_COUNT(name##_registers), .trailer = name##_trailer,                      \
    .trailer_size = EPD_COUNT(name##_trailer)

#define FOUR_PHASES(count)                                                                         \
    .groups = {count, count, count, count, count}, .phases = 4, .max_frames = 255,                 \
    .max_times = 256, .max_gates = 512, .red = true, .third_source = 'r', .unpack = unpack,        \
    .pack = pack

const epd_codec epd_codec_ssd1673 = {
    .chip = EPD_CHIP_SSD1673,
    SOLOMON(ssd1673),
    .groups = {5, 5, 5, 5},
    .phases = 2,
    .max_frames = 31,
    .max_times = 64,
    .max_pair_times = 1,
    .max_gates = 256,
    .third_source = '?',
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {epd_scale_ssd1673_line_us, 0x0B},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_scale_dummy_lines, 0x06},
    .scales[EPD_SETTING_GATE] = {epd_scale_ssd1673_gate, 0x10},
    .scales[EPD_SETTING_GATE_LOW] = {epd_scale_ssd1673_gate_low, 0x0A},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_scale_ssd1673_source, 0x19},
    .scales[EPD_SETTING_VCOM] = {epd_scale_ssd1673_vcom, 0x00},
    .unpack = ssd1673_unpack,
    .pack = ssd1673_pack,
};

const epd_codec epd_codec_ssd1675 = {
    .chip = EPD_CHIP_SSD1675,
    SOLOMON(ssd1675),
    FOUR_PHASES(7),
    .max_pair_times = 1,
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {epd_scale_ssd1675_line_us, 0x0A},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_scale_dummy_lines, 0x30},
    .scales[EPD_SETTING_GATE] = {epd_scale_ssd1675_gate, 0x19},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_scale_ssd1675_high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {epd_scale_ssd1675_high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {epd_scale_ssd1675_low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_scale_ssd1675_vcom, 0x00},
};

const epd_codec epd_codec_ssd1675b = {
    .chip = EPD_CHIP_SSD1675B,
    SOLOMON(ssd1675b),
    FOUR_PHASES(10),
    .max_pair_times = 1,
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {epd_scale_ssd1675_line_us, 0x0A},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_scale_dummy_lines, 0x30},
    .scales[EPD_SETTING_GATE] = {epd_scale_ssd1675b_gate, 0x00, 0x03},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_scale_ssd1680_high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {epd_scale_ssd1680_high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {epd_scale_ssd1675b_low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_scale_ssd1680_vcom, 0x00},
};

const epd_codec epd_codec_ssd1680 = {
    .chip = EPD_CHIP_SSD1680,
    SOLOMON(ssd1680),
    FOUR_PHASES(12),
    .max_pair_times = 256,
    .clock = EPD_CLOCK_PER_GROUP,
    .scales[EPD_SETTING_FRAME_RATE] = {epd_scale_ssd1680_rate, SSD1680_50_HZ},
    .scales[EPD_SETTING_END_OPTION] = {epd_scale_plain, 0x02},
    .scales[EPD_SETTING_GATE] = {epd_scale_ssd1680_gate, 0x00, 0x03},
    .scales[EPD_SETTING_SOURCE_HIGH] = {epd_scale_ssd1680_high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {epd_scale_ssd1680_high, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {epd_scale_ssd1680_low, 0x32},
    .scales[EPD_SETTING_VCOM] = {epd_scale_ssd1680_vcom, 0x00},
    .timing_doubt = ssd1680_doubt,
};
