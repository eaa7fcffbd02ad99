#include "wave/model/registers.h"

#include <sha2.h>
#include <string.h>

#include "base/common.h"

static size_t usual_size(const epd_layout *layout)
{
    return layout->usual_size ? layout->usual_size : layout->size;
}

static const epd_raw *raw_of(const epd_wave *wave, const epd_layout *layout)
{
    return &wave->raw[layout - wave->codec->registers];
}

static void unpack(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes, size_t count)
{
    switch (layout->role) {
    case EPD_ROLE_TABLE:
        wave->codec->unpack(wave, layout, bytes);
        break;
    case EPD_ROLE_SETTINGS:
        for (size_t i = 0; i < EPD_MIN(count, layout->size); i++)
            epd_wave_state(wave, layout->settings[i], bytes[i]);
        break;
    case EPD_ROLE_GATES:
        wave->gates = (unsigned)(bytes[0] | bytes[1] << 8) % wave->codec->max_gates + 1;
        break;
    }
}

static void pack(const epd_wave *wave, const epd_layout *layout,
                 uint8_t bytes[EPD_REGISTER_MAX_BYTES])
{
    memset(bytes, 0, EPD_REGISTER_MAX_BYTES);
    switch (layout->role) {
    case EPD_ROLE_TABLE:
        wave->codec->pack(wave, layout, bytes);
        break;
    case EPD_ROLE_SETTINGS:
        for (size_t i = 0; i < layout->size; i++)
            bytes[i] = wave->codes[layout->settings[i]];
        break;
    case EPD_ROLE_GATES:
        bytes[0] = (uint8_t)(wave->gates - 1);
        bytes[1] = (uint8_t)((wave->gates - 1) >> 8);
        break;
    }
}

void epd_layout_mask(const epd_codec *codec, const epd_layout *layout,
                     uint8_t mask[EPD_REGISTER_MAX_BYTES])
{
    epd_wave full;

    epd_wave_init(&full, codec);
    memset(mask, 0xFF, EPD_REGISTER_MAX_BYTES);
    unpack(&full, layout, mask, layout->size);
    pack(&full, layout, mask);
}

void epd_wave_take_register(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes,
                            size_t count)
{
    epd_raw *raw = &wave->raw[layout - wave->codec->registers];
    uint8_t mask[EPD_REGISTER_MAX_BYTES];

    *raw = (epd_raw){.odd_length = count != usual_size(layout), .length = (uint8_t)count};
    memcpy(raw->bits, bytes, count);
    unpack(wave, layout, raw->bits, count);
    epd_layout_mask(wave->codec, layout, mask);
    for (size_t i = 0; i < count; i++)
        raw->bits[i] &= (uint8_t)~mask[i];
}

static bool states_from(const epd_wave *wave, const epd_layout *layout, size_t first)
{
    for (size_t i = first; i < layout->size; i++)
        if (wave->stated[layout->settings[i]])
            return true;
    return false;
}

static bool is_present(const epd_wave *wave, const epd_layout *layout)
{
    if (layout->role == EPD_ROLE_SETTINGS)
        return states_from(wave, layout, 0);
    return layout->role == EPD_ROLE_TABLE || wave->gates;
}

static void fill(const epd_wave *wave, const epd_layout *layout, epd_register *out)
{
    out->opcode = layout->opcode;
    out->count = layout->size;
    pack(wave, layout, out->bytes);
    for (size_t i = 0; i < EPD_REGISTER_MAX_BYTES; i++)
        out->bytes[i] |= raw_of(wave, layout)->bits[i];
}

size_t epd_wave_registers(const epd_wave *wave, epd_register out[EPD_WAVE_MAX_REGISTERS])
{
    size_t count = 0;

    for (size_t i = 0; i < wave->codec->register_count; i++) {
        const epd_layout *layout = &wave->codec->registers[i];

        if (layout->role != EPD_ROLE_GATES && is_present(wave, layout))
            fill(wave, layout, &out[count++]);
    }
    return count;
}

/* The source's length holds only while no edit has put anything beyond it. */
static size_t listed_size(const epd_wave *wave, const epd_layout *layout, const uint8_t *bytes)
{
    const epd_raw *raw = raw_of(wave, layout);
    size_t size = raw->odd_length ? raw->length : usual_size(layout);

    if (layout->role == EPD_ROLE_SETTINGS)
        return states_from(wave, layout, size) ? layout->size : size;
    for (size_t i = size; i < layout->size; i++)
        if (bytes[i])
            return layout->size;
    return size;
}

size_t epd_wave_listing(const epd_wave *wave, epd_register out[EPD_WAVE_MAX_REGISTERS])
{
    size_t count = 0;

    for (size_t i = 0; i < wave->codec->register_count; i++) {
        const epd_layout *layout = &wave->codec->registers[i];

        if (!is_present(wave, layout))
            continue;
        fill(wave, layout, &out[count]);
        out[count].count = listed_size(wave, layout, out[count].bytes);
        if (out[count].count)
            count++;
    }
    return count;
}

size_t epd_wave_block(const epd_wave *wave, bool trailer, uint8_t out[EPD_BLOCK_MAX_BYTES])
{
    const epd_codec *codec = wave->codec;
    size_t size = 0;

    for (size_t i = 0; i < codec->register_count; i++) {
        epd_register table;

        if (codec->registers[i].role != EPD_ROLE_TABLE)
            continue;
        fill(wave, &codec->registers[i], &table);
        memcpy(out + size, table.bytes, table.count);
        size += table.count;
    }
    for (size_t i = 0; trailer && i < codec->trailer_size; i++)
        out[size++] = wave->codes[codec->trailer[i]];
    return size;
}

void epd_wave_sha256(const epd_wave *wave, char hex[65])
{
    epd_register registers[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(wave, registers);
    SHA2_CTX context;

    SHA256Init(&context);
    for (size_t i = 0; i < count; i++) {
        uint8_t head[] = {registers[i].opcode, (uint8_t)registers[i].count};

        SHA256Update(&context, head, sizeof(head));
        SHA256Update(&context, registers[i].bytes, registers[i].count);
    }
    /* The same bytes are another waveform in another layout. */
    if (wave->codec->variant.name)
        SHA256Update(&context, (const uint8_t *)wave->codec->variant.name,
                     strlen(wave->codec->variant.name));
    SHA256End(&context, hex);
}
