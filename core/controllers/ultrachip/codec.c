#include "controllers/ultrachip/codec.h"

#include <string.h>

#include "wave/export/export.h"
#include "wave/model/timeline.h"

#define PANEL_SETTING 0x00
#define TOP_RAIL_CODE 0x2BU
#define DISPUTED_RATE_CODE 0x29

const epd_devicetree_property epd_ultrachip_properties[] = {
    {"pwr", 0x01, EPD_PROPERTY_BYTES},   {"lutc", 0x20, EPD_PROPERTY_TABLE},
    {"lutww", 0x21, EPD_PROPERTY_TABLE}, {"lutkw", 0x22, EPD_PROPERTY_TABLE},
    {"lutwk", 0x23, EPD_PROPERTY_TABLE}, {"lutkk", 0x24, EPD_PROPERTY_TABLE},
    {"lutbd", 0x25, EPD_PROPERTY_TABLE}, {"pll", 0x30, EPD_PROPERTY_INT},
    {"vdcs", 0x82, EPD_PROPERTY_INT},    {0},
};

void epd_ultrachip_unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot];
         g++, bytes += wave->codec->group_bytes) {
        epd_group *group = &wave->rows[layout->slot].groups[g];

        epd_levels_unpack(group, bytes[0]);
        memcpy(group->frames, bytes + 1, EPD_MAX_PHASES);
        group->times = bytes[5];
    }
}

void epd_ultrachip_pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    for (size_t g = 0; g < wave->codec->groups[layout->slot];
         g++, bytes += wave->codec->group_bytes) {
        const epd_group *group = &wave->rows[layout->slot].groups[g];

        bytes[0] = epd_levels_pack(group);
        memcpy(bytes + 1, group->frames, EPD_MAX_PHASES);
        bytes[5] = (uint8_t)group->times;
    }
}

void epd_ultrachip_annotate(epd_table_writer *writer, const epd_wave *wave,
                            const epd_layout *layout)
{
    size_t live = epd_wave_live_groups(wave, layout->slot), size = wave->codec->group_bytes;
    epd_buffer *out = &writer->export->out;
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(wave->codec, layout->slot, symbols);
    for (size_t g = 0; writer->at + size <= writer->table->count; g++) {
        const epd_group *group = &wave->rows[layout->slot].groups[g];

        epd_table_group(writer, size, g, g < live ? ":" : ": unused");
        for (size_t phase = 0; g < live && phase < EPD_MAX_PHASES; phase++)
            if (group->frames[phase])
                epd_buffer_printf(out, " %c(%u)", symbols[group->levels[phase]],
                                  group->frames[phase]);
        if (g < live && (group->pair_times[0] != 1 || group->pair_times[1] != 1))
            epd_buffer_printf(out, ", the pairs %u and %u times", group->pair_times[0],
                              group->pair_times[1]);
        if (g < live && group->times > 1)
            epd_buffer_printf(out, ", %u times", group->times);
    }
    epd_table_line(writer, size, "options");
}

void epd_ultrachip_take_red(epd_wave *wave, const epd_register *const last[UINT8_MAX + 1])
{
    const epd_register *panel = last[PANEL_SETTING];
    uint8_t black_white = epd_controller_of(wave->codec->chip)->ultrachip.black_white_bits;

    if (panel && panel->count && !(panel->bytes[0] & black_white))
        wave->colours = EPD_COLOURS_BWR;
}

double epd_ultrachip_high_v(unsigned code)
{
    return code > 0x3F ? NAN : 2.4 + 0.2 * EPD_MIN(code, TOP_RAIL_CODE);
}

double epd_ultrachip_low_v(unsigned code)
{
    return -epd_ultrachip_high_v(code);
}

/* The table that goes on to -3.05 V is that of the measured value, not of the setting. */
double epd_ultrachip_vcom_v(unsigned code)
{
    return code > 0x3F ? NAN : -0.10 - 0.05 * EPD_MIN(code, UC_TOP_VCOM_CODE);
}

double epd_ultrachip_pll_hz(unsigned code)
{
    unsigned multiplier = code >> 3;
    unsigned divider = code & 7;

    if (multiplier == 0 || multiplier > 7 || divider == 0)
        return NAN;
    return code == DISPUTED_RATE_CODE ? 150 : 200.0 / 7 * multiplier / divider;
}

const char *epd_ultrachip_pll_doubt(const epd_wave *wave, bool *unknown)
{
    *unknown = false;
    if (wave->codes[EPD_SETTING_FRAME_RATE] != DISPUTED_RATE_CODE)
        return NULL;
    return "the datasheet prints 150 Hz for frame-rate code 0x29, whose divider gives 143 Hz";
}
