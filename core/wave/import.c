#include "wave/import.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/common.h"
#include "wave/registers.h"

#define SOLOMON_LUT 0x32
#define ULTRACHIP_FIRST_LUT 0x20
#define ULTRACHIP_LAST_LUT 0x24
#define ULTRACHIP_POWER 0x01
#define ULTRACHIP_PANEL_SETTING 0x00
#define ULTRACHIP_NO_RED_BIT 0x10
#define UC8175_DATA_INTERVAL 0x50
#define UC8175_DIFFERENTIAL_BIT 0x20

/* Drivers send the SSD1673 one byte too many; the SSD1608 takes as many, in another layout. */
#define PADDED_SSD1673_SIZE 30

typedef struct {
    const epd_register *last[UINT8_MAX + 1];
    bool chip_stated;
} write_set;

typedef struct {
    const uint8_t *bytes;
    size_t count;
} byte_block;

epd_import epd_import_start(const char *path, const epd_wave_options *options,
                            const epd_console *console, epd_error *err)
{
    return (epd_import){path, options ? *options : (epd_wave_options){0}, console, err};
}

void epd_import_notice(const epd_import *import, const char *format, ...)
{
    char message[512];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    epd_console_notice(import->console, "%s: %s", import->path ? import->path : "waveform",
                       message);
}

static bool length_fits(const epd_codec *codec, size_t count)
{
    size_t size = epd_codec_table_size(codec);

    return count == size || count == size + codec->trailer_size ||
           (codec->chip == EPD_CHIP_SSD1673 && count == PADDED_SSD1673_SIZE);
}

/* As an SSD1673's first byte, 0x32 would select a level that the chip does not have. */
static bool starts_with_opcode(const epd_codec *codec, const byte_block *block)
{
    return codec->trailer_size && block->count > 0 && block->bytes[0] == SOLOMON_LUT &&
           length_fits(codec, block->count - 1);
}

static bool block_fits(const epd_codec *codec, const void *bytes)
{
    const byte_block *block = bytes;

    return length_fits(codec, block->count) || starts_with_opcode(codec, block);
}

bool epd_import_block_fits(const uint8_t *bytes, size_t count)
{
    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++)
        if (block_fits(epd_codec_of((epd_chip_id)chip), &(byte_block){bytes, count}))
            return true;
    return false;
}

/* Drivers cut UltraChip tables short, or pad them, so only a stated chip excuses more than that. */
static bool ultrachip_fits(const epd_codec *codec, const write_set *writes)
{
    bool any = false;

    for (unsigned opcode = ULTRACHIP_FIRST_LUT; opcode <= ULTRACHIP_LAST_LUT; opcode++) {
        const epd_register *write = writes->last[opcode];
        const epd_layout *layout = epd_codec_layout(codec, opcode);

        if (!write)
            continue;
        if (!layout)
            return false;
        for (size_t i = layout->size; i < write->count && !writes->chip_stated; i++)
            if (write->bytes[i])
                return false;
        any = true;
    }
    if (writes->chip_stated || !codec->groups[EPD_SLOT_VCOM])
        return any;
    return writes->last[0x20] || writes->last[0x21] || writes->last[0x22];
}

static bool writes_fit(const epd_codec *codec, const void *bytes)
{
    const write_set *writes = bytes;
    const epd_register *table = writes->last[SOLOMON_LUT];

    if (epd_chip_family(codec->chip) == EPD_FAMILY_ULTRACHIP)
        return !table && ultrachip_fits(codec, writes);
    return table && length_fits(codec, table->count);
}

static void take(const epd_import *import, const epd_layout *layout, const uint8_t *bytes,
                 size_t count, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;
    bool table = layout->role == EPD_ROLE_TABLE;

    if (table && codec->trailer_size && count == layout->size + codec->trailer_size) {
        count = layout->size;
        for (size_t i = 0; i < codec->trailer_size; i++)
            epd_wave_state(wave, codec->trailer[i], bytes[count + i]);
        epd_import_notice(import, "reading the last %zu bytes as the trailer of settings",
                          codec->trailer_size);
    }
    epd_wave_take_register(wave, layout, bytes, count);
    if (count > layout->size)
        epd_import_notice(import,
                          "register 0x%02X takes %u bytes of the %zu; the rest are not sent",
                          layout->opcode, layout->size, count);
    else if (count < layout->size && count != layout->usual_size && layout->role != EPD_ROLE_GATES)
        epd_import_notice(import, "register 0x%02X has %zu of its %u bytes; padding with %s",
                          layout->opcode, count, layout->size, table ? "zeros" : "reset values");
}

static void note_ignored(const epd_import *import, const write_set *writes, const epd_codec *codec)
{
    char list[256] = "";

    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        size_t used = strlen(list);

        if (writes->last[opcode] && !epd_codec_layout(codec, opcode))
            epd_format(list + used, sizeof(list) - used, " 0x%02X", opcode);
    }
    if (*list)
        epd_import_notice(import, "leaving out what is no part of a waveform:%s", list);
}

void epd_import_settings(const epd_import *import, const epd_register *writes, size_t count,
                         epd_wave *wave)
{
    write_set seen = {0};

    for (size_t i = 0; i < count; i++) {
        const epd_layout *layout = epd_codec_layout(wave->codec, writes[i].opcode);

        seen.last[writes[i].opcode] = &writes[i];
        if (layout && layout->role != EPD_ROLE_TABLE && writes[i].count)
            take(import, layout, writes[i].bytes, writes[i].count, wave);
    }
    note_ignored(import, &seen, wave->codec);
}

/* A listing of a whole set-up says which mode the tables run in. */
static void take_mode(const write_set *writes, epd_wave *wave)
{
    const epd_register *panel = writes->last[ULTRACHIP_PANEL_SETTING];
    const epd_register *interval = writes->last[UC8175_DATA_INTERVAL];
    epd_chip_id chip = wave->codec->chip;

    if (chip == EPD_CHIP_UC8175 && interval && interval->count)
        wave->kind = interval->bytes[0] & UC8175_DIFFERENTIAL_BIT ? EPD_KIND_DIFFERENTIAL
                                                                  : EPD_KIND_ABSOLUTE;
    if (epd_chip_family(chip) == EPD_FAMILY_ULTRACHIP && wave->codec->red && panel &&
        panel->count && !(panel->bytes[0] & ULTRACHIP_NO_RED_BIT))
        wave->colours = EPD_COLOURS_BWR;
}

static epd_status settle_mode(const epd_import *import, epd_wave *wave)
{
    const epd_wave_options *options = &import->options;

    if (options->kind)
        wave->kind = options->kind;
    if (options->colours)
        wave->colours = options->colours;
    epd_wave_infer(wave);
    EPD_TRY(epd_wave_check_mode(wave, import->err));
    if (!options->kind)
        epd_import_notice(import, "inferring that it is %s and %s; --kind overrides that",
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
    else if (!options->colours && options->kind == EPD_KIND_ABSOLUTE)
        epd_import_notice(import, "inferring that its colours are %s",
                          epd_colours_name(wave->colours));
    return EPD_OK;
}

static epd_status describe_writes(const write_set *writes, epd_evidence *evidence, epd_error *err)
{
    const epd_register *table = writes->last[SOLOMON_LUT];
    char list[40] = "";

    if (table) {
        epd_format(evidence->shape, sizeof(evidence->shape), "%zu bytes", table->count);
        evidence->inconclusive = table->count == PADDED_SSD1673_SIZE;
        return EPD_OK;
    }
    for (unsigned opcode = ULTRACHIP_FIRST_LUT; opcode <= ULTRACHIP_LAST_LUT; opcode++)
        if (writes->last[opcode])
            epd_format(list + strlen(list), sizeof(list) - strlen(list), " 0x%02X", opcode);
    if (!*list)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "there is no waveform among the registers: write 0x32, or 0x20 to 0x24");
    epd_format(evidence->shape, sizeof(evidence->shape), "registers%s", list);
    evidence->sets_voltages = writes->last[ULTRACHIP_POWER] != NULL;
    return EPD_OK;
}

epd_status epd_import_registers(const epd_import *import, const epd_register *registers,
                                size_t count, epd_wave *wave)
{
    write_set writes = {.chip_stated = import->options.chip != EPD_CHIP_UNKNOWN};
    epd_evidence evidence = {writes_fit, &writes};

    for (size_t i = 0; i < count; i++) {
        const epd_register *earlier = writes.last[registers[i].opcode];

        if (registers[i].count > EPD_REGISTER_MAX_BYTES)
            return EPD_FAIL(import->err, EPD_ERR_INPUT, "register 0x%02X has more than %d bytes",
                            registers[i].opcode, EPD_REGISTER_MAX_BYTES);
        if (earlier && earlier->count)
            epd_import_notice(import, "register 0x%02X is written again; the last write counts",
                              registers[i].opcode);
        writes.last[registers[i].opcode] = &registers[i];
    }
    EPD_TRY(describe_writes(&writes, &evidence, import->err));
    const epd_codec *codec = epd_import_identify(import, &evidence);

    if (!codec)
        return import->err->status;
    epd_wave_init(wave, codec);
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        const epd_register *write = writes.last[layout->opcode];

        if (write && write->count)
            take(import, layout, write->bytes, write->count, wave);
        else if (layout->role == EPD_ROLE_TABLE)
            take(import, layout, registers->bytes, 0, wave);
    }
    note_ignored(import, &writes, codec);
    take_mode(&writes, wave);
    return settle_mode(import, wave);
}

epd_status epd_import_block(const epd_import *import, const uint8_t *bytes, size_t count,
                            epd_wave *wave)
{
    byte_block block = {bytes, count};
    epd_evidence evidence = {block_fits, &block};

    epd_format(evidence.shape, sizeof(evidence.shape), "%zu bytes", count);
    evidence.inconclusive = count == PADDED_SSD1673_SIZE && bytes[0] != SOLOMON_LUT;
    const epd_codec *codec = epd_import_identify(import, &evidence);

    if (!codec)
        return import->err->status;
    epd_wave_init(wave, codec);
    if (starts_with_opcode(codec, &block)) {
        epd_import_notice(import, "dropping the first byte, 0x32, as the opcode");
        bytes++;
        count--;
    }
    if (codec->trailer_size) {
        take(import, epd_codec_layout(codec, SOLOMON_LUT), bytes, count, wave);
        return settle_mode(import, wave);
    }
    epd_import_notice(import, "splitting the bytes into registers 0x%02X to 0x24, in that order",
                      codec->registers[0].opcode);
    for (const epd_layout *layout = codec->registers; layout->role == EPD_ROLE_TABLE; layout++) {
        take(import, layout, bytes, layout->size, wave);
        bytes += layout->size;
    }
    return settle_mode(import, wave);
}

epd_wave *epd_wave_from_registers(const epd_register *registers, size_t count,
                                  const epd_wave_options *options, const epd_console *console,
                                  epd_error *err)
{
    epd_import import = epd_import_start(NULL, options, console, err);
    epd_wave wave;

    if (epd_import_registers(&import, registers, count, &wave) != EPD_OK)
        return NULL;
    return epd_wave_copy(&wave, err);
}
