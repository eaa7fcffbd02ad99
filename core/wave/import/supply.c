/* What the user knows of a waveform that its array does not say. */
#include <string.h>

#include "epdlab/wave_import.h"

#include "base/common.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"

static epd_status refuse_register(const epd_codec *codec, epd_error *err)
{
    char list[160] = "";

    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role != EPD_ROLE_TABLE)
            epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s%02X (%u)",
                       *list ? ", " : "", codec->registers[i].opcode, codec->registers[i].size);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "give REGISTER=BYTES in hex; the %s's settings, with their most bytes, are %s",
                    epd_chip_name(codec->chip), list);
}

epd_status epd_wave_supply_register(epd_wave *wave, const char *setting, const epd_console *console,
                                    epd_error *err)
{
    epd_import import = epd_import_start(setting, NULL, console, err);
    epd_register write;
    char line[128];

    epd_format(line, sizeof(line), "%s", setting);
    char *equals = strchr(line, '=');

    if (equals)
        *equals = ':';
    const epd_layout *layout =
        epd_hex_read_write(line, &write) ? epd_codec_layout(wave->codec, write.opcode) : NULL;

    if (!layout || layout->role == EPD_ROLE_TABLE || !write.count || write.count > layout->size)
        return refuse_register(wave->codec, err);
    epd_import_settings(&import, &write, 1, wave);
    return EPD_OK;
}

epd_status epd_wave_supply_timing(epd_wave *wave, double frame_hz, unsigned gates, epd_error *err)
{
    const epd_codec *codec = wave->codec;

    if (codec->max_gates && gates > codec->max_gates)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s has no %u gates: give at most %u",
                        epd_chip_name(codec->chip), gates, codec->max_gates);
    if (codec->max_gates && gates)
        wave->gates = gates;
    return frame_hz > 0 ? epd_wave_set_frame_hz(wave, frame_hz, err) : EPD_OK;
}
