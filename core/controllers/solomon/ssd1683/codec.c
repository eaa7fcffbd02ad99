/* The SSD1683's waveforms. Each row is a run of 7-byte groups with a timing of its own. Display
 * mode 2 reads the table as five rows of six groups, and mode 1 as four rows of eight. */
#include "controllers/solomon/codec.h"
#include "wave/export/export.h"
#include "wave/model/rows.h"

#define RATE_AT 224
#define ALL_GATES_AT 225
#define CODE_50_HZ 2
#define END_DISCHARGING 0x22
#define END_HOLDING 0x07

/* The rows lie in falling order of their slots: VCOM, then by the pixel's code. */
static size_t row_start(const epd_codec *codec, unsigned slot)
{
    size_t groups = 0;

    while (++slot < EPD_SLOTS)
        groups += codec->groups[slot];
    return EPD_SEVEN_BYTES * groups;
}

static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    (void)layout;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t g = 0; g < wave->codec->groups[slot]; g++)
            epd_group_unpack_seven(&wave->rows[slot].groups[g],
                                   bytes + row_start(wave->codec, slot) + EPD_SEVEN_BYTES * g);
    epd_wave_state(wave, EPD_SETTING_FRAME_RATE, bytes[RATE_AT]);
}

static void pack(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes)
{
    (void)layout;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t g = 0; g < wave->codec->groups[slot]; g++)
            epd_group_pack_seven(&wave->rows[slot].groups[g],
                                 bytes + row_start(wave->codec, slot) + EPD_SEVEN_BYTES * g);
    bytes[RATE_AT] = wave->codes[EPD_SETTING_FRAME_RATE];
}

static void annotate(epd_table_writer *writer, const epd_wave *wave, const epd_layout *layout)
{
    epd_meaning meanings[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, meanings);

    for (unsigned slot = EPD_SLOTS; slot-- > 0;)
        for (size_t i = 0; i < count; i++)
            for (size_t g = 0; meanings[i].slot == slot && g < wave->codec->groups[slot]; g++)
                epd_table_line(writer, EPD_SEVEN_BYTES, g ? "" : meanings[i].name);
    if (writer->at < RATE_AT)
        epd_table_line(writer, RATE_AT - writer->at, "reserved");
    epd_table_line(writer, 1, "frame rate");
    epd_table_line(writer, layout->size - writer->at, "all gates on");
}

/* Code 0 is the same as 0x17. */
static double gate(unsigned code)
{
    return epd_solomon_gate_v(code ? code : 0x17, 0x03, 0x17);
}

static double high(unsigned code)
{
    return code >= 0x21 && code <= 0x4B ? (code + 10) / 5.0 : NAN;
}

static double red(unsigned code)
{
    return code >= 0x8E && code <= 0xCC ? epd_solomon_high_v(code, 0) : high(code);
}

static double low(unsigned code)
{
    return epd_solomon_low_v(code, 0x0A, 0x3A);
}

/* Bit 3 adds half a step. */
static double rate(unsigned code)
{
    if (code >= 9 && code <= 12)
        return 25.0 * (code - 8) + 12.5;
    return code >= 1 && code <= 5 ? 25.0 * code : NAN;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    const epd_codec *codec = wave->codec;
    const epd_raw *raw = &wave->raw[epd_codec_layout(codec, EPD_TABLE_OPCODE) - codec->registers];
    unsigned end = wave->codes[EPD_SETTING_END_OPTION];

    *unknown = raw->bits[ALL_GATES_AT] || raw->bits[ALL_GATES_AT + 1];
    if (*unknown)
        return "the frame time with all gates held on (XON) is not documented";
    if (!wave->stated[EPD_SETTING_END_OPTION] || (end != END_DISCHARGING && end != END_HOLDING))
        return "the waveform states no documented end_option, so no closing frames are counted; "
               "0x22 adds two";
    return NULL;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 227},
    SSD_VOLTAGE_REGISTERS,
    EPD_LAYOUT_SETTINGS(0x3F, 1, EPD_SETTING_END_OPTION),
};

static const epd_setting trailer[] = {EPD_SETTING_END_OPTION, EPD_SETTING_GATE, SSD_RAILS,
                                      EPD_SETTING_VCOM};

#define IN_EITHER_LAYOUT                                                                           \
    .chip = EPD_CHIP_SSD1683, EPD_SEVEN_BYTE_LIMITS, SSD_TELLTALES(2), EPD_REGISTERS(registers),   \
    EPD_TRAILER(trailer), .traits.weigh = epd_weigh_one_table, .max_gates = 512, .red = true,      \
    .third_source = 'r', .third_vcom = 'z', .tail_frames = 2, .tail_option = END_DISCHARGING,      \
    .clock = EPD_CLOCK_GLOBAL,                                                                     \
    .field_bits = {[EPD_SETTING_FRAME_RATE] = 4, [EPD_SETTING_GATE] = 5},                          \
    .scales = {[EPD_SETTING_FRAME_RATE] = {rate, CODE_50_HZ},                                      \
               [EPD_SETTING_END_OPTION] = {epd_scale_plain, END_DISCHARGING},                      \
               [EPD_SETTING_GATE] = {gate, 0x00, 0x03},                                            \
               [EPD_SETTING_SOURCE_HIGH] = {high, 0x41},                                           \
               [EPD_SETTING_SOURCE_RED] = {red, 0xA8},                                             \
               [EPD_SETTING_SOURCE_LOW] = {low, 0x32},                                             \
               [EPD_SETTING_VCOM] = {epd_solomon_vcom_v, 0x00}},                                   \
    .unpack = unpack, .pack = pack, .annotate = annotate, .timing_doubt = timing_doubt,            \
    .red_within_high = true

static const epd_codec three_colour;

const epd_codec epd_ssd1683_codec = {
    IN_EITHER_LAYOUT,
    .groups = {6, 6, 6, 6, 6},
    .variant = {"black-white", &three_colour, .mode_2 = true},
};

static const epd_codec three_colour = {
    IN_EITHER_LAYOUT,
    .groups = {8, 8, 8, 0, 8},
    .variant = {"three-colour", &epd_ssd1683_codec},
};
