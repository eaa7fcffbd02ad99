/* Tables of four phases: a byte of levels for each row and group, then each group's timing. Some
 * controllers put a repeat count after each pair of phases, and end with a frame rate in a nibble
 * for each group. */
#include "controllers/solomon/codec.h"

#include "wave/export/export.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

const epd_devicetree_property epd_solomon_properties[] = {
    {"lut", 0x32, EPD_PROPERTY_TABLE},
    {"gdv", 0x03, EPD_PROPERTY_BYTES},
    {"sdv", 0x04, EPD_PROPERTY_BYTES},
    {"vcom", 0x2C, EPD_PROPERTY_INT},
    {"dummy-line", 0x3A, EPD_PROPERTY_INT},
    {"gate-line-width", 0x3B, EPD_PROPERTY_INT},
    {0},
};

void epd_solomon_unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    size_t count = wave->codec->groups[0];
    const uint8_t *timing = bytes + EPD_SLOTS * count;

    (void)layout;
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
    }
    for (size_t g = 0; wave->codec->clock == EPD_CLOCK_PER_GROUP && g < count; g++)
        wave->group_rates[g] = (timing[g / 2] >> (g % 2 ? 0 : 4)) & 0x0F;
}

void epd_solomon_pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    size_t count = wave->codec->groups[0];
    uint8_t *timing = bytes + EPD_SLOTS * count;

    (void)layout;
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
    }
    for (size_t g = 0; wave->codec->clock == EPD_CLOCK_PER_GROUP && g < count; g++)
        timing[g / 2] |= (uint8_t)(wave->group_rates[g] << (g % 2 ? 0 : 4));
}

void epd_solomon_annotate(epd_table_writer *writer, const epd_wave *wave, const epd_layout *layout)
{
    size_t groups = wave->codec->groups[0];
    bool pairs = wave->codec->max_pair_times > 1;
    epd_meaning meanings[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, meanings);

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t i = 0; i < count; i++)
            if (meanings[i].slot == slot)
                epd_table_line(writer, groups, meanings[i].name);
    for (size_t g = 0; g < groups; g++)
        epd_table_group(writer, pairs ? 7 : 5, g, g ? "" : ": frames and repeats");
    if (wave->codec->clock == EPD_CLOCK_PER_GROUP) {
        epd_table_line(writer, groups / 2, "frame rates");
        if (writer->at < layout->size)
            epd_table_line(writer, layout->size - writer->at, "all gates on");
    }
}

bool epd_solomon_holds_all_gates(const epd_wave *wave)
{
    const epd_layout *table = epd_codec_layout(wave->codec, EPD_TABLE_OPCODE);
    const uint8_t *bits = wave->raw[table - wave->codec->registers].bits + table->size - 3;

    return bits[0] || bits[1] || bits[2];
}

bool epd_solomon_has_other_rate(const epd_wave *wave, unsigned code)
{
    for (size_t g = 0; g < wave->codec->groups[0]; g++)
        if (wave->group_rates[g] != code && epd_group_frames(&wave->rows[0].groups[g]))
            return true;
    return false;
}

static bool within(unsigned code, unsigned first, unsigned last)
{
    return code >= first && code <= last;
}

double epd_solomon_gate_v(unsigned code, unsigned first, unsigned last)
{
    return within(code, first, last) ? 10 + (code - 3) / 2.0 : NAN;
}

double epd_solomon_high_v(unsigned code, unsigned last)
{
    if (within(code, 0x8E, 0xCE))
        return 2.4 + (code - 0x8E) / 10.0;
    return within(code, 0x23, last) ? 9 + (code - 0x23) / 5.0 : NAN;
}

double epd_solomon_low_v(unsigned code, unsigned first, unsigned last)
{
    return within(code, first, last) && code % 2 == 0 ? -2.5 - code / 4.0 : NAN;
}

double epd_solomon_vcom_v(unsigned code)
{
    return within(code, 0x08, 0x78) && code % 4 == 0 ? code / -40.0 : NAN;
}

/* Derived from the frame-rate tables of the IL3897, SSD1675B and SSD1619A datasheets. */
double epd_solomon_line_us(unsigned code)
{
    static const double times[] = {16, 19, 22, 26, 30, 36, 42, 50, 58, 68, 88, 118, 158};

    return within(code, 0x2, 0xE) ? times[code - 2] : NAN;
}

double epd_solomon_dummy_lines(unsigned code)
{
    return code > 0x7F ? NAN : (double)code;
}
