#include "wave/model/codec.h"

#include <string.h>
#include <strings.h>

const epd_codec *epd_codec_of(epd_chip_id chip)
{
    return epd_controller_of(chip)->codec;
}

const epd_codec *epd_codec_in_mode(const epd_codec *codec, bool mode_2)
{
    return codec->variant.other && codec->variant.mode_2 != mode_2 ? codec->variant.other : codec;
}

const epd_codec *epd_codec_for_colours(const epd_codec *codec, epd_colours colours)
{
    return epd_codec_in_mode(codec, colours != EPD_COLOURS_BWR);
}

epd_status epd_codec_with_layout(const epd_codec **codec, const char *name, epd_error *err)
{
    const epd_codec *other = (*codec)->variant.other;
    const char *chip = epd_chip_name((*codec)->chip);

    if (!other)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s's tables have only one layout: name none",
                        chip);
    if (strcasecmp(name, other->variant.name) == 0)
        *codec = other;
    else if (strcasecmp(name, (*codec)->variant.name) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "\"%.80s\" is no layout of the %s: use %s or %s", name,
                        chip, (*codec)->variant.name, other->variant.name);
    return EPD_OK;
}

bool epd_codec_has_one_table(const epd_codec *codec)
{
    return epd_codec_layout(codec, EPD_TABLE_OPCODE) != NULL;
}

bool epd_codec_has_rate_in_table(const epd_codec *codec)
{
    return codec->clock != EPD_CLOCK_LINES && epd_codec_has_one_table(codec);
}

bool epd_codec_arrays_have_trailer(const epd_codec *codec)
{
    return codec->trailer_size &&
           epd_codec_table_size(codec) + codec->trailer_size != codec->traits.padded_length;
}

bool epd_codec_has_two_red_rows(const epd_codec *codec)
{
    return epd_codec_has_one_table(codec) && codec->groups[3];
}

uint8_t epd_codec_usual_red_code(const epd_codec *codec)
{
    return codec->red && !codec->groups[3] ? 2 : 3;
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
