/* The SSD1608's waveforms: twenty phases that never repeat, taken as ten groups of two. */
#include "controllers/solomon/codec.h"
#include "wave/export/export.h"

#define PHASES 20

/* A byte for each phase holds the four rows. Then comes a nibble of frames for each, low first. */
static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    (void)layout;
    for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++) {
        for (size_t at = 0; at < PHASES; at++) {
            epd_group *group = &wave->rows[slot].groups[at / 2];

            group->levels[at % 2] = (bytes[at] >> (2 * slot)) & 3;
            group->frames[at % 2] = (bytes[PHASES + at / 2] >> (at % 2 * 4)) & 0x0F;
        }
    }
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    (void)layout;
    for (size_t at = 0; at < PHASES; at++) {
        for (size_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++)
            bytes[at] |= (uint8_t)(wave->rows[slot].groups[at / 2].levels[at % 2] << (2 * slot));
        bytes[PHASES + at / 2] |=
            (uint8_t)(wave->rows[0].groups[at / 2].frames[at % 2] << (at % 2 * 4));
    }
}

static void annotate(epd_table_writer *writer, const epd_wave *wave, const epd_layout *layout)
{
    (void)wave;
    epd_table_line(writer, PHASES / 2, "levels, a byte for each phase");
    epd_table_line(writer, PHASES / 2, "");
    epd_table_line(writer, layout->size - writer->at, "frames, a nibble for each phase, low first");
}

/* VGH is in the high nibble, and VGL in the low one. */
static double gate(unsigned code)
{
    unsigned steps = code >> 4;

    return steps <= 0xE && (code & 0x0F) <= 0xA ? 15 + steps / 2.0 : NAN;
}

static double source(unsigned code)
{
    return code <= 0xE ? 10 + code / 2.0 : NAN;
}

static double line_us(unsigned code)
{
    static const double times[] = {30, 34, 38, 40, 44,  46,  52,  56,
                                   62, 68, 78, 88, 104, 125, 156, 208};

    return code < EPD_COUNT(times) ? times[code] : NAN;
}

/* The datasheet gives the range and the step, but no code. */
static double vcom(unsigned code)
{
    (void)code;
    return NAN;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 30},
    SSD_LINE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x03, 1, EPD_SETTING_GATE),
    EPD_LAYOUT_SETTINGS(0x04, 1, EPD_SETTING_SOURCE_HIGH),
    EPD_LAYOUT_SETTINGS(0x2C, 1, EPD_SETTING_VCOM),
};

static const epd_setting trailer[] = {EPD_SETTING_SOURCE_HIGH};

const epd_codec epd_ssd1608_codec = {
    .chip = EPD_CHIP_SSD1608,
    SSD_TELLTALES(2),
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    .groups = {PHASES / 2, PHASES / 2, PHASES / 2, PHASES / 2},
    .phases = 2,
    .max_frames = 15,
    .min_times = 1,
    .max_times = 1,
    .max_pair_times = 1,
    .max_gates = 512,
    .shared_timing = true,
    .third_source = '?',
    .third_vcom = '?',
    .clock = EPD_CLOCK_LINES,
    .scales[EPD_SETTING_LINE_TIME] = {line_us, 0x08},
    .scales[EPD_SETTING_DUMMY_LINES] = {epd_solomon_dummy_lines, 0x02},
    .scales[EPD_SETTING_GATE] = {gate, 0xEA, .other_bits = 0x0F},
    .scales[EPD_SETTING_SOURCE_HIGH] = {source, 0x0A},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .field_bits =
        {[EPD_SETTING_LINE_TIME] = 4, [EPD_SETTING_DUMMY_LINES] = 7, [EPD_SETTING_SOURCE_HIGH] = 4},
    .unpack = unpack,
    .pack = pack,
    .annotate = annotate,
    .traits.weigh = epd_weigh_twenty_phases,
    .traits.other_length = 32,  /* as in OTP, whose last byte is unused */
    .traits.padded_length = 31, /* mostly an opcode and a table, so never taken by length */
    .traits.rare_length = 32,
};
