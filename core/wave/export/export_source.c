/* Arrays for C, Python and Rust, and properties for Zephyr's devicetree. */
#include <ctype.h>
#include <string.h>

#include "base/common.h"
#include "wave/export/export.h"
#include "wave/model/registers.h"
#include "wave/model/rows.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

#define ULTRACHIP_FIRST_LUT 0x20
#define ULTRACHIP_GROUP_BYTES 6
#define SSD1673_RESERVED_BYTES 6

/* Writes one table, a line at a time. */
typedef struct {
    epd_export *export;
    const epd_register *table;
    size_t at;
} table_writer;

typedef struct {
    epd_family family;
    uint8_t opcode;
    const char *name;
    bool cell; /* an int, not a uint8-array */
} property;

static const property properties[] = {
    {EPD_FAMILY_SOLOMON, 0x32, "lut"},
    {EPD_FAMILY_SOLOMON, 0x03, "gdv"},
    {EPD_FAMILY_SOLOMON, 0x04, "sdv"},
    {EPD_FAMILY_SOLOMON, 0x2C, "vcom", true},
    {EPD_FAMILY_SOLOMON, 0x3A, "dummy-line", true},
    {EPD_FAMILY_SOLOMON, 0x3B, "gate-line-width", true},
    {EPD_FAMILY_ULTRACHIP, 0x01, "pwr"},
    {EPD_FAMILY_ULTRACHIP, 0x20, "lutc"},
    {EPD_FAMILY_ULTRACHIP, 0x21, "lutww"},
    {EPD_FAMILY_ULTRACHIP, 0x22, "lutkw"},
    {EPD_FAMILY_ULTRACHIP, 0x23, "lutwk"},
    {EPD_FAMILY_ULTRACHIP, 0x24, "lutkk"},
    {EPD_FAMILY_ULTRACHIP, 0x30, "pll", true},
    {EPD_FAMILY_ULTRACHIP, 0x82, "vdcs", true},
};

void epd_export_array_name(const epd_codec *codec, const epd_layout *layout, const char *identifier,
                           char name[EPD_ARRAY_NAME_SIZE])
{
    static const char *const five[] = {"vcom", "ww", "bw", "wb", "bb"};

    if (codec->shared_timing || layout->role != EPD_ROLE_TABLE)
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s", identifier);
    else if (codec->groups[EPD_SLOT_VCOM])
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   five[layout->opcode - ULTRACHIP_FIRST_LUT]);
    else
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   layout->slot ? "w" : "b");
}

/* Up to `count` bytes. The line's comment is left open for more. */
static void add_line(table_writer *writer, size_t count, const char *comment)
{
    epd_export *export = writer->export;
    bool bare = export->format == EPD_EXPORT_DEVICETREE;
    size_t end = EPD_MIN(writer->at + count, writer->table->count);

    if (writer->at == end)
        return;
    epd_buffer_add_text(&export->out, bare ? "\n\t\t" : "\n    ");
    for (; writer->at < end; writer->at++)
        epd_buffer_printf(&export->out, bare ? "%02X " : "0x%02X, ",
                          writer->table->bytes[writer->at]);
    epd_buffer_printf(&export->out, " %s %s", export->comment, comment);
}

static void add_group(table_writer *writer, size_t count, size_t g, const char *what)
{
    add_line(writer, count, "group");
    epd_buffer_printf(&writer->export->out, " %zu%s", g + 1, what);
}

static void add_ultrachip_lines(table_writer *writer, unsigned slot)
{
    const epd_wave *wave = writer->export->wave;
    size_t live = epd_wave_live_groups(wave, slot);
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(wave->codec, slot, symbols);
    for (size_t g = 0; writer->at + ULTRACHIP_GROUP_BYTES <= writer->table->count; g++) {
        const epd_group *group = &wave->rows[slot].groups[g];

        add_group(writer, ULTRACHIP_GROUP_BYTES, g, g < live ? ":" : ": unused");
        for (size_t phase = 0; g < live && phase < EPD_MAX_PHASES; phase++)
            if (group->frames[phase])
                epd_buffer_printf(&writer->export->out, " %c(%u)", symbols[group->levels[phase]],
                                  group->frames[phase]);
        if (g < live && group->times > 1)
            epd_buffer_printf(&writer->export->out, ", %u times", group->times);
    }
    add_line(writer, ULTRACHIP_GROUP_BYTES, "options");
}

static void add_ssd1673_lines(table_writer *writer, size_t groups)
{
    add_line(writer, 2 * groups, "levels, a byte for each phase");
    add_line(writer, SSD1673_RESERVED_BYTES, "reserved");
    for (size_t g = 0; g < groups; g++)
        add_group(writer, 2, g, ": frames and repeats");
    add_line(writer, 3, "reserved");
}

static void add_solomon_lines(table_writer *writer, size_t groups)
{
    const epd_wave *wave = writer->export->wave;
    bool pairs = wave->codec->max_pair_times > 1;
    epd_meaning meanings[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, meanings);

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t i = 0; i < count; i++)
            if (meanings[i].slot == slot)
                add_line(writer, groups, meanings[i].name);
    for (size_t g = 0; g < groups; g++)
        add_group(writer, pairs ? 7 : 5, g, g ? "" : ": frames and repeats");
    if (wave->codec->clock == EPD_CLOCK_PER_GROUP) {
        add_line(writer, groups / 2, "frame rates");
        add_line(writer, 3, "all gates on");
    }
}

static uint8_t register_of(const epd_codec *codec, epd_setting setting)
{
    for (const epd_layout *layout = codec->registers;; layout++)
        for (size_t i = 0; layout->role == EPD_ROLE_SETTINGS && i < layout->size; i++)
            if (layout->settings[i] == setting)
                return layout->opcode;
}

static void add_table(epd_export *export, const epd_layout *layout, const epd_register *table)
{
    const epd_codec *codec = export->wave->codec;
    table_writer writer = {export, table};

    if (!codec->shared_timing)
        add_ultrachip_lines(&writer, layout->slot);
    else if (codec->chip == EPD_CHIP_SSD1673)
        add_ssd1673_lines(&writer, codec->groups[0]);
    else
        add_solomon_lines(&writer, codec->groups[0]);
    if (codec->trailer_size && table->count == layout->size + codec->trailer_size) {
        add_line(&writer, codec->trailer_size, "for registers");
        for (size_t i = 0; i < codec->trailer_size; i++)
            epd_buffer_printf(&export->out, " %02X", register_of(codec, codec->trailer[i]));
    }
    add_line(&writer, table->count, "surplus");
}

static void add_array(epd_export *export, const epd_layout *layout, bool trailer)
{
    char name[EPD_ARRAY_NAME_SIZE];
    epd_register table;

    epd_export_table(export->wave, layout, trailer, &table);
    epd_export_array_name(export->wave->codec, layout, export->identifier, name);
    epd_buffer_printf(&export->out, "\n%s Register 0x%02X: ", export->comment, layout->opcode);
    epd_export_describe(export, layout);
    if (trailer)
        epd_buffer_printf(&export->out, ", in the first %u bytes", layout->size);
    if (export->format == EPD_EXPORT_C) {
        epd_buffer_printf(&export->out, "\nconst unsigned char %s[%zu] = {", name, table.count);
    } else if (export->format == EPD_EXPORT_PYTHON) {
        epd_buffer_printf(&export->out, "\n%s = [", name);
    } else {
        for (char *at = name; *at; at++)
            *at = (char)toupper((unsigned char)*at);
        epd_buffer_printf(&export->out, "\n#[rustfmt::skip]\npub const %s: [u8; %zu] = [", name,
                          table.count);
    }
    add_table(export, layout, &table);
    epd_buffer_add_text(&export->out, export->format == EPD_EXPORT_C        ? "\n};\n"
                                      : export->format == EPD_EXPORT_PYTHON ? "\n]\n"
                                                                            : "\n];\n");
}

static const property *property_of(const epd_export *export, uint8_t opcode)
{
    for (size_t i = 0; export->format == EPD_EXPORT_DEVICETREE && i < EPD_COUNT(properties); i++)
        if (properties[i].family == epd_chip_family(export->wave->codec->chip) &&
            properties[i].opcode == opcode)
            return &properties[i];
    return NULL;
}

static void add_bytes(epd_buffer *out, const epd_register *write)
{
    for (size_t i = 0; i < write->count; i++)
        epd_buffer_printf(out, "%s%02X", i ? " " : "", write->bytes[i]);
}

static void add_other_writes(epd_export *export)
{
    epd_register writes[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(export->wave, writes);
    bool first = true;

    for (size_t i = 0; i < count; i++) {
        const epd_layout *layout = epd_codec_layout(export->wave->codec, writes[i].opcode);

        if (layout->role != EPD_ROLE_SETTINGS || property_of(export, layout->opcode))
            continue;
        if (first)
            epd_buffer_printf(&export->out, "\n%s The driver must also write these, in hex:\n",
                              export->comment);
        first = false;
        epd_buffer_printf(&export->out, "%s   %02X: ", export->comment, layout->opcode);
        add_bytes(&export->out, &writes[i]);
        epd_buffer_add_text(&export->out, "  (");
        epd_export_describe(export, layout);
        epd_buffer_add_text(&export->out, ")\n");
    }
}

void epd_export_source(epd_export *export)
{
    const epd_codec *codec = export->wave->codec;
    bool trailer = epd_export_has_trailer(export->wave);

    add_other_writes(export);
    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role == EPD_ROLE_TABLE)
            add_array(export, &codec->registers[i], trailer);
    if (trailer)
        epd_export_carry(export, codec->trailer, codec->trailer_size);
}

/* Bytes that the source did not write stay at their reset values, so they are not stated here. */
static void shorten(const epd_wave *wave, epd_register *write)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_listing(wave, listing);

    for (size_t i = 0; i < count; i++)
        if (listing[i].opcode == write->opcode)
            write->count = EPD_MIN(write->count, listing[i].count);
}

static void add_property(epd_export *export, const property *named, epd_register *write)
{
    const epd_layout *layout = epd_codec_layout(export->wave->codec, write->opcode);
    epd_register table;

    epd_buffer_printf(&export->out, "\t%s = %s", named->name, named->cell ? "<0x" : "[");
    if (layout->role == EPD_ROLE_SETTINGS) {
        shorten(export->wave, write);
        add_bytes(&export->out, write);
        epd_buffer_add_text(&export->out, named->cell ? ">;" : "];");
    }
    epd_buffer_add_text(&export->out, "  // ");
    epd_export_describe(export, layout);
    if (layout->role == EPD_ROLE_TABLE) {
        epd_export_table(export->wave, layout, false, &table);
        add_table(export, layout, &table);
        epd_buffer_add_text(&export->out, "\n\t];");
    }
    epd_buffer_add_byte(&export->out, '\n');
}

void epd_export_devicetree(epd_export *export)
{
    epd_register writes[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(export->wave, writes);

    add_other_writes(export);
    epd_buffer_printf(&export->out, "\n%s {\n", export->identifier);
    for (size_t i = 0; i < count; i++) {
        const property *named = property_of(export, writes[i].opcode);

        if (named)
            add_property(export, named, &writes[i]);
    }
    epd_buffer_add_text(&export->out, "};\n");
}
