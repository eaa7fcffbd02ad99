/* The SSD1673's waveforms. */
#include "controllers/solomon/codec.h"
#include "wave/export/export.h"

#define TIMING_AT 16

/* A byte for each phase holds the four rows; the repeat count is split over two frame counts. */
static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    (void)layout;
    for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++) {
        for (size_t g = 0; g < wave->codec->groups[slot]; g++) {
            epd_group *group = &wave->rows[slot].groups[g];
            const uint8_t *timing = bytes + TIMING_AT + 2 * g;

            for (size_t phase = 0; phase < 2; phase++) {
                group->levels[phase] = (bytes[2 * g + phase] >> (2 * slot)) & 3;
                group->frames[phase] = timing[phase] & 0x1F;
            }
            group->times = (uint16_t)(1 + ((timing[0] >> 5) | (timing[1] >> 5) << 3));
        }
    }
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    (void)layout;
    for (size_t at = 0; at < (size_t)2 * wave->codec->groups[0]; at++) {
        const epd_group *timing = &wave->rows[0].groups[at / 2];
        size_t phase = at % 2;
        unsigned repeat_bits = ((timing->times - 1U) >> (3 * phase)) & 7;

        for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++)
            bytes[at] |= (uint8_t)(wave->rows[slot].groups[at / 2].levels[phase] << (2 * slot));
        bytes[TIMING_AT + at] = (uint8_t)(timing->frames[phase] | repeat_bits << 5);
    }
}

static void annotate(epd_table_writer *writer, const epd_wave *wave, const epd_layout *layout)
{
    size_t groups = wave->codec->groups[0];

    epd_table_line(writer, 2 * groups, "levels, a byte for each phase");
    epd_table_line(writer, TIMING_AT - writer->at, "reserved");
    for (size_t g = 0; g < groups; g++)
        epd_table_group(writer, 2, g, ": frames and repeats");
    epd_table_line(writer, layout->size - writer->at, "reserved");
}

/* Of the rails and line times, the datasheet explains the reset values alone. */
static double gate(unsigned code)
{
    return code == 0x10 ? 22 : NAN;
}

static double gate_low(unsigned code)
{
    return code == 0x0A ? -20 : NAN;
}

static double source(unsigned code)
{
    return code == 0x19 ? 15 : NAN;
}

static double line_us(unsigned code)
{
    return code == 0x0B ? 78 : NAN;
}

static double vcom(unsigned code)
{
    return code >= 0x0F && code <= 0x9B && code % 5 == 0 ? (5.0 - code) / 50 : NAN;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 2},
    {0x32, EPD_ROLE_TABLE, 29},
    SSD_LINE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x03, 2, EPD_SETTING_GATE, EPD_SETTING_GATE_LOW),
    EPD_LAYOUT_SETTINGS(0x04, 1, EPD_SETTING_SOURCE_HIGH),
    EPD_LAYOUT_SETTINGS(0x2C, 1, EPD_SETTING_VCOM),
};

static const epd_setting trailer[] = {EPD_SETTING_DUMMY_LINES, EPD_SETTING_SOURCE_HIGH,
                                      EPD_SETTING_LINE_TIME};

const epd_codec epd_ssd1673_codec = {
    .chip = EPD_CHIP_SSD1673,
    SSD_CODEC,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    .groups = {5, 5, 5, 5},
    .phases = 2,
    .max_frames = 31,
    .max_times = 64,
    .max_pair_times = 1,
    .max_gates = 256,
    .third_source = '?',
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {line_us, 0x0B},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_solomon_dummy_lines, 0x06},
    .scales[EPD_SETTING_GATE] = {gate, 0x10},
    .scales[EPD_SETTING_GATE_LOW] = {gate_low, 0x0A},
    .scales[EPD_SETTING_SOURCE_HIGH] = {source, 0x19},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .unpack = unpack,
    .pack = pack,
    .annotate = annotate,
    .traits.padded_length = 30,
};
