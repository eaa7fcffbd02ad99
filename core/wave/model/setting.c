#include "wave/model/setting.h"

#include <math.h>

#include "epdlab/text.h"

/* Datasheets print frame rates as whole numbers, and one has 72 for 71.43. */
#define RATE_TOLERANCE_HZ 0.6
#define VOLT_TOLERANCE 0.005

/* A line timing this close is as good as any: the oscillator is within 5%. */
#define CLOSE_RATE_RATIO 0.003

static const epd_setting_info infos[EPD_SETTINGS] = {
    [EPD_SETTING_FRAME_RATE] = {"frame_hz", "Hz", 1, RATE_TOLERANCE_HZ},
    [EPD_SETTING_LINE_TIME] = {"line_us", "us", 0, 0},
    [EPD_SETTING_DUMMY_LINES] = {"dummy_lines", "lines", 0, 0},
    [EPD_SETTING_SOURCE_HIGH] = {"source_high_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_SOURCE_LOW] = {"source_low_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_SOURCE_RED] = {"source_red_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_GATE] = {"gate_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_GATE_LOW] = {"gate_low_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_VCOM] = {"vcom_v", "V", 2, VOLT_TOLERANCE},
    [EPD_SETTING_SUPPLY_OPTION] = {"supply_option"},
    [EPD_SETTING_END_OPTION] = {"end_option"},
    [EPD_SETTING_LUT_OPTION] = {"lut_option"},
    [EPD_SETTING_LUT_OPTION_2] = {"lut_option_2"},
    [EPD_SETTING_LUT_OPTION_3] = {"lut_option_3"},
    [EPD_SETTING_LUT_OPTION_4] = {"lut_option_4"},
    [EPD_SETTING_LUT_OPTION_5] = {"lut_option_5"},
};

const epd_setting_info *epd_setting_describe(epd_setting setting)
{
    return &infos[setting];
}

uint8_t epd_setting_nearest(const epd_codec *codec, epd_setting setting, double value)
{
    const epd_scale *scale = &codec->scales[setting];
    double least = INFINITY;
    uint8_t best = scale->reset;

    for (unsigned i = 0; i <= UINT8_MAX; i++) {
        uint8_t code = (uint8_t)(scale->preferred_from + i);
        double distance = fabs(scale->value(code) - value);

        if (distance < least - 1e-9 && !((code ^ scale->reset) & scale->other_bits)) {
            least = distance;
            best = code;
        }
    }
    return best;
}

bool epd_setting_has_values(const epd_codec *codec, epd_setting setting)
{
    const epd_scale *scale = &codec->scales[setting];

    return scale->value && !isnan(scale->value(epd_setting_nearest(codec, setting, 0)));
}

static epd_status check_nearest(const epd_codec *codec, epd_setting setting, double wanted,
                                double nearest, epd_error *err)
{
    const epd_setting_info *info = &infos[setting];
    const char *unit = info->unit ? info->unit : "as a byte";
    char wanted_text[EPD_NUMBER_SIZE];
    char nearest_text[EPD_NUMBER_SIZE];

    if (fabs(nearest - wanted) <= info->tolerance)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the %s has no setting for %s %s: the nearest is %s %s",
                    epd_chip_name(codec->chip), epd_number_format(wanted_text, wanted, 3), unit,
                    epd_number_format(nearest_text, nearest, info->decimals), unit);
}

epd_status epd_setting_encode(const epd_codec *codec, epd_setting setting, double value,
                              uint8_t *code, epd_error *err)
{
    uint8_t nearest = epd_setting_nearest(codec, setting, value);

    if (!epd_setting_has_values(codec, setting))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the %s's datasheet gives no code for any %s: take the code from the "
                        "panel's maker, and put it in the profile's setup or in a waveform, as "
                        "%s = { code = CODE }",
                        epd_chip_name(codec->chip), infos[setting].key, infos[setting].key);
    EPD_TRY(check_nearest(codec, setting, value, codec->scales[setting].value(nearest), err));
    *code = nearest;
    return EPD_OK;
}

/* Prefers long lines, which give the pixels the most time to charge. */
static epd_status set_line_timing(epd_wave *wave, double frame_hz, bool exact, epd_error *err)
{
    const epd_codec *codec = wave->codec;
    double best_hz = INFINITY;
    uint8_t best_line = 0;
    uint8_t best_dummy = 0;

    if (!wave->gates)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the %s makes its frame rate from the panel's gate count: give `gates` "
                        "too, or pass --panel",
                        epd_chip_name(codec->chip));
    for (uint8_t line = 0x10; line-- > 0;) {
        double line_us = codec->scales[EPD_SETTING_LINE_TIME].value(line);

        if (isnan(line_us) || fabs(best_hz - frame_hz) <= CLOSE_RATE_RATIO * frame_hz)
            continue;
        uint8_t dummy = epd_setting_nearest(codec, EPD_SETTING_DUMMY_LINES,
                                            1e6 / frame_hz / line_us - wave->gates);
        double hz = 1e6 / (line_us * (wave->gates + dummy));

        if (fabs(hz - frame_hz) < fabs(best_hz - frame_hz)) {
            best_hz = hz;
            best_line = line;
            best_dummy = dummy;
        }
    }
    if (exact)
        EPD_TRY(check_nearest(codec, EPD_SETTING_FRAME_RATE, frame_hz, best_hz, err));
    epd_wave_state(wave, EPD_SETTING_LINE_TIME, best_line);
    epd_wave_state(wave, EPD_SETTING_DUMMY_LINES, best_dummy);
    return EPD_OK;
}

epd_status epd_wave_set_frame_hz(epd_wave *wave, double frame_hz, epd_error *err)
{
    uint8_t code;

    if (wave->codec->clock == EPD_CLOCK_LINES)
        return set_line_timing(wave, frame_hz, true, err);
    EPD_TRY(epd_setting_encode(wave->codec, EPD_SETTING_FRAME_RATE, frame_hz, &code, err));
    epd_wave_state(wave, EPD_SETTING_FRAME_RATE, code);
    return EPD_OK;
}

epd_status epd_wave_set_nearest_line_rate(epd_wave *wave, double frame_hz, epd_error *err)
{
    return set_line_timing(wave, frame_hz, false, err);
}

epd_status epd_vcom_encode(epd_chip_id chip, double volts, uint8_t *code, epd_error *err)
{
    const epd_codec *codec = epd_codec_of(chip);

    if (!codec)
        return EPD_FAIL(err, EPD_ERR_INPUT, "a VCOM code depends on the controller: pass --chip");
    return epd_setting_encode(codec, EPD_SETTING_VCOM, volts, code, err);
}

uint8_t epd_vcom_nearest(epd_chip_id chip, double volts)
{
    const epd_codec *codec = epd_codec_of(chip);

    return codec ? epd_setting_nearest(codec, EPD_SETTING_VCOM, volts) : 0;
}

/* Some tables list only every fourth or fifth code, but VCOM sensing returns those between too. */
double epd_vcom_decode(epd_chip_id chip, uint8_t code)
{
    const epd_codec *codec = epd_codec_of(chip);
    unsigned below = code;
    unsigned above = code;

    if (!codec)
        return NAN;
    double (*volts)(unsigned) = codec->scales[EPD_SETTING_VCOM].value;

    while (below > 0 && isnan(volts(below)))
        below--;
    while (above < UINT8_MAX && isnan(volts(above)))
        above++;
    if (below == above)
        return volts(code);
    return volts(below) + (volts(above) - volts(below)) * (code - below) / (above - below);
}
