#include "wave/model/voltage.h"

#include <math.h>

#include "wave/model/setting.h"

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
