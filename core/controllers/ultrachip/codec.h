/* What the codecs of UltraChip's controllers share: a register for each row, with its own time. */
#ifndef EPD_CONTROLLERS_ULTRACHIP_CODEC_H
#define EPD_CONTROLLERS_ULTRACHIP_CODEC_H

#include <math.h>

#include "wave/import/table_format.h"

#define UC_TOP_VCOM_CODE 0x3AU

#define UC_ROW(opcode, slot, size, usual_size)                                                     \
    {                                                                                              \
        opcode, EPD_ROLE_TABLE, size, usual_size, slot                                             \
    }

#define UC_POWER                                                                                   \
    EPD_SETTING_SUPPLY_OPTION, EPD_SETTING_GATE, EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW

/* The numbers of parameters of 0x61 and 0x90. It has no power optimisation (0xF8) and no dual SPI
 * (0x15). */
#define UC_TELLTALES(resolution, window)                                                           \
    .traits.telltales = {                                                                          \
        {0x61, resolution, resolution}, {0x90, window, (window) + 1}, {0xF8}, {0x15}}

/* With the bits that the codes of the frame rate and of VCOM have. */
#define UC_CODEC UC_CODEC_WITH_BITS(6, 6)
#define UC_CODEC_WITH_BITS(rate_bits, vcom_bits)                                                   \
    .phases = 4, .max_times = 255, .gap_ends_row = true, .third_vcom = 'z', .tail_frames = 2,      \
    .clock = EPD_CLOCK_GLOBAL, .annotate = epd_ultrachip_annotate,                                 \
    .field_bits = {[EPD_SETTING_FRAME_RATE] = (rate_bits),                                         \
                   [EPD_SETTING_SOURCE_HIGH] = 6,                                                  \
                   [EPD_SETTING_SOURCE_LOW] = 6,                                                   \
                   [EPD_SETTING_SOURCE_RED] = 6,                                                   \
                   [EPD_SETTING_VCOM] = (vcom_bits)}

/* Levels, four frame counts, and the times that the group plays. */
#define UC_SIX_BYTE_GROUPS                                                                         \
    .group_bytes = 6, .max_frames = 255, .max_pair_times = 1, .unpack = epd_ultrachip_unpack,      \
    .pack = epd_ultrachip_pack, .traits.weigh = epd_weigh_six_byte_groups

#define UC_WITH_RED .red = true, .third_source = 'r', .take_mode = epd_ultrachip_take_red

void epd_ultrachip_unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes);
void epd_ultrachip_pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes);
void epd_ultrachip_annotate(struct epd_table_writer *writer, const epd_wave *wave,
                            const epd_layout *layout);
void epd_ultrachip_take_red(epd_wave *wave, const epd_register *const last[UINT8_MAX + 1]);

/* What codes stand for; NAN off the datasheet's table. */
double epd_ultrachip_high_v(unsigned code);
double epd_ultrachip_low_v(unsigned code);
double epd_ultrachip_vcom_v(unsigned code);

/* A frame rate from a multiplier and a divider, and the doubt about one of its codes. */
double epd_ultrachip_pll_hz(unsigned code);
const char *epd_ultrachip_pll_doubt(const epd_wave *wave, bool *unknown);

extern const epd_devicetree_property epd_ultrachip_properties[];

#endif
