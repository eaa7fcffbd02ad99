#include "wave/import/import.h"

#include <string.h>

#include "base/common.h"
#include "epdlab/wave_import.h"
#include "wave/import/reading.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"
#include "wave/model/setting.h"

/* The command that plays one table, and its bits. */
#define STAGES_COMMAND 0x22
#define LOADS_OTP 0x10
#define IN_MODE_2 0x08
#define DISPLAYS 0x04

typedef struct {
    const epd_register *last[UINT8_MAX + 1];
} write_set;

bool epd_import_block_fits(const uint8_t *bytes, size_t count)
{
    epd_readings readings;

    epd_readings_of_block(&readings, &(epd_import){0}, bytes, count);
    for (size_t i = 0; i < readings.count; i++)
        if (readings.list[i].format.codec)
            return true;
    return false;
}

/* No driver sets every voltage and time to code 0. */
static bool is_padding(const uint8_t *trailer, size_t count)
{
    return !trailer[0] && memcmp(trailer, trailer + 1, count - 1) == 0;
}

static void take(const epd_import *import, const epd_layout *layout, const uint8_t *bytes,
                 size_t count, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;
    bool table = layout->role == EPD_ROLE_TABLE;

    if (table && count && count == codec->traits.other_length) {
        count = layout->size + codec->trailer_size;
        epd_import_notice(import, "leaving out the last %zu bytes, which are reserved",
                          codec->traits.other_length - count);
    }
    if (table && codec->trailer_size && count == layout->size + codec->trailer_size) {
        bool padding = !import->as_stated && is_padding(bytes + layout->size, codec->trailer_size);

        count = layout->size;
        for (size_t i = 0; !padding && i < codec->trailer_size; i++)
            epd_wave_state(wave, codec->trailer[i], bytes[count + i]);
        epd_import_notice(import, "reading the last %zu bytes as %s", codec->trailer_size,
                          padding ? "padding, since they are zeros" : "the trailer of settings");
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

/* `stages` is the write to 0x22 that goes with the table, or NULL. */
static epd_status settle_layout(const epd_import *import, epd_table_part table,
                                const epd_register *stages, const epd_codec **codec)
{
    const epd_wave_options *options = &import->options;
    const char *reason;

    if (options->layout)
        return epd_codec_with_layout(codec, options->layout, import->err);
    if (!(*codec)->variant.other)
        return EPD_OK;
    const epd_codec *chosen = epd_table_likely_layout(*codec, table);

    if (stages && stages->count && (stages->bytes[0] & (LOADS_OTP | DISPLAYS)) == DISPLAYS) {
        chosen = epd_codec_in_mode(*codec, stages->bytes[0] & IN_MODE_2);
        reason = "the display mode in 0x22";
    } else if (options->colours == EPD_COLOURS_GREY || options->kind == EPD_KIND_DIFFERENTIAL) {
        chosen = epd_codec_in_mode(*codec, true);
        reason = "what it is said to show";
    } else if (chosen) {
        reason = "where its rows start and end";
    } else {
        return EPD_FAIL(
            import->err, EPD_ERR_INPUT,
            "the %s reads a table in two layouts, and this one fits both: pass "
            "--layout %s if its driver sets bit 3 of 0x22 to play it, or else --layout %s",
            epd_chip_name((*codec)->chip), epd_codec_in_mode(*codec, true)->variant.name,
            epd_codec_in_mode(*codec, false)->variant.name);
    }
    *codec = chosen;
    epd_import_notice(import, "assuming the %s layout, from %s; --layout overrides that",
                      chosen->variant.name, reason);
    return EPD_OK;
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

epd_status epd_import_registers(const epd_import *import, const epd_register *registers,
                                size_t count, epd_wave *wave)
{
    write_set writes = {0};
    epd_readings readings;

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
    epd_readings_of_writes(&readings, import, registers, count);
    if (!*readings.shape)
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "there is no waveform among the registers: write 0x32, or 0x20 to 0x24");
    const epd_reading *reading = epd_readings_choose(&readings);

    if (!reading)
        return import->err->status;
    const epd_codec *codec = reading->format.codec;

    EPD_TRY(settle_layout(import, reading->pieces.table, writes.last[STAGES_COMMAND], &codec));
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
    if (codec->take_mode)
        codec->take_mode(wave, writes.last);
    return settle_mode(import, wave);
}

epd_status epd_import_block(const epd_import *import, const uint8_t *bytes, size_t count,
                            epd_wave *wave)
{
    epd_readings readings;

    epd_readings_of_block(&readings, import, bytes, count);
    const epd_reading *reading = epd_readings_choose(&readings);

    if (!reading)
        return import->err->status;
    const epd_codec *codec = reading->format.codec;
    epd_table_part table = reading->pieces.table;

    EPD_TRY(settle_layout(import, table, NULL, &codec));
    epd_wave_init(wave, codec);
    if (reading->framing)
        epd_import_notice(import, "dropping %s", reading->framing);
    if (table.bytes) {
        take(import, epd_codec_layout(codec, EPD_TABLE_OPCODE), table.bytes, table.count, wave);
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

    import.as_stated = import.options.chip != EPD_CHIP_UNKNOWN;
    if (epd_import_registers(&import, registers, count, &wave) != EPD_OK)
        return NULL;
    return epd_wave_copy(&wave, err);
}

/* What the user knows of a waveform that its array does not say. */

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
