#include "wave/model/codec.h"

#include <string.h>

const epd_codec *epd_codec_of(epd_chip_id chip)
{
    return epd_controller_of(chip)->codec;
}

const epd_controller_family *epd_family_with_rows(bool rows)
{
    const epd_controller_family *family;

    for (size_t i = 0; (family = epd_controller_family_at(i)); i++)
        if (family->has_row_registers == rows)
            break;
    return family;
}

const epd_layout *epd_codec_layout(const epd_codec *codec, unsigned opcode)
{
    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].opcode == opcode)
            return &codec->registers[i];
    return NULL;
}

size_t epd_codec_table_size(const epd_codec *codec)
{
    size_t size = 0;

    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role == EPD_ROLE_TABLE)
            size += codec->registers[i].size;
    return size;
}

const char *epd_level_symbols(const epd_codec *codec, unsigned slot, char symbols[EPD_LEVELS + 1])
{
    memcpy(symbols, "0+-?", EPD_LEVELS + 1);
    symbols[EPD_LEVEL_THIRD] =
        (char)(slot == EPD_SLOT_VCOM ? codec->third_vcom : codec->third_source);
    return symbols;
}

uint8_t epd_levels_pack(const epd_group *group)
{
    const uint8_t *levels = group->levels;

    return (uint8_t)(levels[0] << 6 | levels[1] << 4 | levels[2] << 2 | levels[3]);
}

void epd_levels_unpack(epd_group *group, uint8_t byte)
{
    for (unsigned phase = 0; phase < EPD_MAX_PHASES; phase++)
        group->levels[phase] = (byte >> (6 - 2 * phase)) & 3;
}

void epd_group_unpack_seven(epd_group *group, const uint8_t bytes[EPD_SEVEN_BYTES])
{
    *group = (epd_group){bytes[0], {bytes[5], bytes[6]}};
    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        group->levels[phase] = bytes[1 + phase] >> 6;
        group->frames[phase] = bytes[1 + phase] & 0x3F;
    }
}

void epd_group_pack_seven(const epd_group *group, uint8_t bytes[EPD_SEVEN_BYTES])
{
    bytes[0] = (uint8_t)group->times;
    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
        bytes[1 + phase] = (uint8_t)(group->levels[phase] << 6 | group->frames[phase]);
    bytes[5] = (uint8_t)group->pair_times[0];
    bytes[6] = (uint8_t)group->pair_times[1];
}

uint16_t epd_codec_min_pair_times(const epd_codec *codec)
{
    return codec->max_pair_times > 1 ? codec->min_times : 1;
}

double epd_scale_plain(unsigned code)
{
    return code;
}
