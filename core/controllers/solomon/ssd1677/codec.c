/* The SSD1677's waveforms: ten groups as on the SSD1675B, then five bytes of frame rates. Its
 * datasheet gives neither their packing nor their codes. Public drivers take a nibble for each
 * group; the even group is taken to be in the high one, as on the SSD1680. */
#include "controllers/solomon/codec.h"
#include "wave/model/timeline.h"

#define CODE_50_HZ 2
#define CODE_200_HZ 8

/* Code 0 is the same as 0x17. */
static double gate(unsigned code)
{
    return epd_solomon_gate_v(code ? code : 0x17, 0x07, 0x17);
}

/* Only VSH2 goes below 9 V. */
static double high(unsigned code)
{
    return code < 0x80 ? epd_solomon_high_v(code, 0x4B) : NAN;
}

static double red(unsigned code)
{
    return epd_solomon_high_v(code, 0x4B);
}

static double low(unsigned code)
{
    return epd_solomon_low_v(code, 0x1A, 0x3A);
}

/* The datasheet gives -3.2 V for both 0x80 and 0x84; the second is taken as a misprint. */
static double vcom(unsigned code)
{
    return code >= 0x08 && code <= 0xA0 && code % 4 == 0 ? code / -40.0 : NAN;
}

static double rate(unsigned code)
{
    return code >= 1 && code <= CODE_200_HZ ? 25.0 * code : NAN;
}

static const char *timing_doubt(const epd_wave *wave, bool *unknown)
{
    const char *doubt = NULL;
    bool mixed = false;

    *unknown = false;
    for (size_t g = 0; g < wave->codec->groups[0]; g++) {
        unsigned code = wave->group_rates[g], partner = wave->group_rates[g ^ 1];

        if (!epd_group_frames(&wave->rows[0].groups[g]))
            continue;
        *unknown |= isnan(rate(partner));
        mixed |= code != partner;
        if (code != CODE_50_HZ && code != CODE_200_HZ)
            doubt = "frame rates other than 50 and 200 Hz follow one user's rule, and are in no "
                    "datasheet";
    }
    return mixed ? "two groups that share a byte have different frame rates, and the order of its "
                   "halves is not documented"
                 : doubt;
}

static const epd_layout registers[] = {
    {0x01, EPD_ROLE_GATES, 3},
    {0x32, EPD_ROLE_TABLE, 105},
    SSD_VOLTAGE_REGISTERS,
};

static const epd_setting trailer[] = {EPD_SETTING_GATE, SSD_RAILS, EPD_SETTING_VCOM};

const epd_codec epd_ssd1677_codec = {
    .chip = EPD_CHIP_SSD1677,
    SSD_CODEC,
    SSD_TELLTALES(4),
    .traits.like = "ssd1675b",
    .traits.other_length = 112, /* with two reserved bytes, as in OTP */
    EPD_REGISTERS(registers),
    EPD_TRAILER(trailer),
    SSD_FOUR_PHASES(10),
    .max_gates = 1024,
    .max_pair_times = 1,
    .clock = EPD_CLOCK_PER_GROUP,
    .scales[EPD_SETTING_FRAME_RATE] = {rate, CODE_50_HZ},
    .scales[EPD_SETTING_GATE] = {gate, 0x00, 0x03},
    .scales[EPD_SETTING_SOURCE_HIGH] = {high, 0x41},
    .scales[EPD_SETTING_SOURCE_RED] = {red, 0xA8},
    .scales[EPD_SETTING_SOURCE_LOW] = {low, 0x32},
    .scales[EPD_SETTING_VCOM] = {vcom, 0x00},
    .red_within_high = true,
    .timing_doubt = timing_doubt,
};
