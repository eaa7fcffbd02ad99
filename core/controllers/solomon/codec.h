/* What the codecs of Solomon's controllers share: one table, with one timing for every row. */
#ifndef EPD_CONTROLLERS_SOLOMON_CODEC_H
#define EPD_CONTROLLERS_SOLOMON_CODEC_H

#include <math.h>

#include "wave/import/table_format.h"

#define SSD_RAILS EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_RED, EPD_SETTING_SOURCE_LOW

#define SSD_LINE_REGISTERS                                                                         \
    EPD_LAYOUT_SETTINGS(0x3A, 1, EPD_SETTING_DUMMY_LINES),                                         \
        EPD_LAYOUT_SETTINGS(0x3B, 1, EPD_SETTING_LINE_TIME)

#define SSD_VOLTAGE_REGISTERS                                                                      \
    EPD_LAYOUT_SETTINGS(0x03, 1, EPD_SETTING_GATE), EPD_LAYOUT_SETTINGS(0x04, 3, SSD_RAILS),       \
        EPD_LAYOUT_SETTINGS(0x2C, 1, EPD_SETTING_VCOM)

/* `x_window` is the number of parameters of 0x44. */
#define SSD_TELLTALES(x_window) .traits.telltales = {{0x44, x_window, x_window}}

#define SSD_CODEC                                                                                  \
    .min_times = 1, .shared_timing = true, .third_vcom = '?', .traits.weigh = epd_weigh_one_table, \
    .field_bits = {                                                                                \
        [EPD_SETTING_LINE_TIME] = 4, [EPD_SETTING_DUMMY_LINES] = 7, [EPD_SETTING_GATE] = 5}

/* Five rows of `count` groups, each of four phases. */
#define SSD_FOUR_PHASES(count)                                                                     \
    .groups = {count, count, count, count, count}, .phases = 4, .max_frames = 255,                 \
    .max_times = 256, .red = true, .third_source = 'r', .unpack = epd_solomon_unpack,              \
    .pack = epd_solomon_pack, .annotate = epd_solomon_annotate

void epd_solomon_unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes);
void epd_solomon_pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes);
void epd_solomon_annotate(struct epd_table_writer *writer, const epd_wave *wave,
                          const epd_layout *layout);

/* Of a table that ends with three bytes of XON bits. */
bool epd_solomon_holds_all_gates(const epd_wave *wave);
#define SSD_ALL_GATES_DOUBT "the frame time with all gates held on (XON) is not documented"

/* Whether a group plays at another frame rate than that of `code`. */
bool epd_solomon_has_other_rate(const epd_wave *wave, unsigned code);

/* What codes stand for. `first` and `last` are the ends of the datasheet's table; beyond them, and
 * between the codes that it lists, the result is NAN. */
double epd_solomon_gate_v(unsigned code, unsigned first, unsigned last);
double epd_solomon_high_v(unsigned code, unsigned last);
double epd_solomon_low_v(unsigned code, unsigned first, unsigned last);
double epd_solomon_vcom_v(unsigned code);
double epd_solomon_line_us(unsigned code);
double epd_solomon_dummy_lines(unsigned code);

extern const epd_devicetree_property epd_solomon_properties[];

#endif
