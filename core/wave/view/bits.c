/* Finds a part's bits by packing a table with that part at its least and at its most, so a codec
 * needs to say nothing more about its layout. */
#include "wave/view/bits.h"

#include <string.h>

#include "base/json.h"
#include "wave/model/codec.h"

static json_t *add_bits(json_t *list, const epd_layout *layout, size_t byte, unsigned mask)
{
    return epd_json_append(list, json_pack("[iii]", layout->opcode, (int)byte, (int)mask));
}

static json_t *table_differences(const epd_wave *least, const epd_wave *most)
{
    const epd_codec *codec = least->codec;
    json_t *list = json_array();

    for (size_t r = 0; r < codec->register_count; r++) {
        const epd_layout *layout = &codec->registers[r];
        uint8_t low[EPD_REGISTER_MAX_BYTES] = {0}, high[EPD_REGISTER_MAX_BYTES] = {0};

        if (layout->role != EPD_ROLE_TABLE)
            continue;
        codec->pack(least, layout, low);
        codec->pack(most, layout, high);
        for (size_t i = 0; i < layout->size; i++)
            if (low[i] != high[i])
                list = add_bits(list, layout, i, low[i] ^ high[i]);
    }
    return list;
}

/* A waveform in which every field has all its bits at `byte`. */
static void fill_tables(epd_wave *wave, const epd_codec *codec, uint8_t byte)
{
    uint8_t bytes[EPD_REGISTER_MAX_BYTES];

    memset(bytes, byte, sizeof(bytes));
    epd_wave_init(wave, codec);
    for (size_t r = 0; r < codec->register_count; r++)
        if (codec->registers[r].role == EPD_ROLE_TABLE)
            codec->unpack(wave, &codec->registers[r], bytes);
}

void epd_bits_init(epd_bits *bits, const epd_codec *codec)
{
    fill_tables(&bits->zeros, codec, 0);
    fill_tables(&bits->ones, codec, UINT8_MAX);
    bits->trial = bits->zeros;
}

static void take_part(epd_wave *wave, const epd_wave *from, epd_part part, unsigned slot,
                      size_t group, size_t phase)
{
    for (unsigned each = 0; each < EPD_SLOTS; each++) {
        epd_group *to = &wave->rows[each].groups[group];
        const epd_group *given = &from->rows[each].groups[group];

        if (each != slot && (part == EPD_PART_LEVEL || !wave->codec->shared_timing))
            continue;
        if (part == EPD_PART_LEVEL) {
            to->levels[phase] = given->levels[phase];
        } else if (part == EPD_PART_FRAMES) {
            to->frames[phase] = given->frames[phase];
        } else {
            to->times = given->times;
            memcpy(to->pair_times, given->pair_times, sizeof(to->pair_times));
        }
    }
    if (part == EPD_PART_GROUP && wave->codec->clock == EPD_CLOCK_PER_GROUP)
        wave->group_rates[group] = from->group_rates[group];
}

json_t *epd_part_bits_json(epd_bits *bits, epd_part part, unsigned slot, size_t group, size_t phase)
{
    take_part(&bits->trial, &bits->ones, part, slot, group, phase);
    json_t *list = table_differences(&bits->zeros, &bits->trial);

    take_part(&bits->trial, &bits->zeros, part, slot, group, phase);
    return list;
}

json_t *epd_setting_bits_json(epd_bits *bits, epd_setting setting)
{
    const epd_codec *codec = bits->zeros.codec;
    bool rate = setting == EPD_SETTING_FRAME_RATE;

    bits->trial.codes[setting] = bits->ones.codes[setting];
    if (rate)
        memcpy(bits->trial.group_rates, bits->ones.group_rates, EPD_MAX_GROUPS);
    json_t *list = table_differences(&bits->zeros, &bits->trial);

    bits->trial = bits->zeros;
    for (const epd_layout *layout = codec->registers;
         layout < codec->registers + codec->register_count; layout++)
        for (size_t i = 0; layout->role == EPD_ROLE_SETTINGS && i < layout->size; i++)
            if (layout->settings[i] == setting ||
                (rate && (layout->settings[i] == EPD_SETTING_LINE_TIME ||
                          layout->settings[i] == EPD_SETTING_DUMMY_LINES)))
                list = add_bits(list, layout, i, UINT8_MAX);
    return list;
}
