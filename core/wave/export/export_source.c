/* Arrays for C, Python and Rust, and properties for Zephyr's devicetree. */
#include <ctype.h>
#include <string.h>

#include "base/common.h"
#include "wave/export/export.h"
#include "wave/model/registers.h"
#include "wave/model/setting.h"

void epd_export_array_name(const epd_codec *codec, const epd_layout *layout, const char *identifier,
                           char name[EPD_ARRAY_NAME_SIZE])
{
    static const char *const five[] = {"vcom", "ww", "bw", "wb", "bb"};

    if (codec->shared_timing || layout->role != EPD_ROLE_TABLE)
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s", identifier);
    else if (codec->groups[EPD_SLOT_VCOM])
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   five[layout->opcode - EPD_FIRST_ROW]);
    else
        epd_format(name, EPD_ARRAY_NAME_SIZE, "%s_%02X_%s", identifier, layout->opcode,
                   layout->slot ? "w" : "b");
}

void epd_table_line(epd_table_writer *writer, size_t count, const char *comment)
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

void epd_table_group(epd_table_writer *writer, size_t count, size_t g, const char *comment)
{
    epd_table_line(writer, count, "group");
    epd_buffer_printf(&writer->export->out, " %zu%s", g + 1, comment);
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
    epd_table_writer writer = {export, table};

    codec->annotate(&writer, export->wave, layout);
    if (codec->trailer_size && table->count == layout->size + codec->trailer_size) {
        epd_table_line(&writer, codec->trailer_size, "for registers");
        for (size_t i = 0; i < codec->trailer_size; i++)
            epd_buffer_printf(&export->out, " %02X", register_of(codec, codec->trailer[i]));
    }
    epd_table_line(&writer, table->count, "surplus");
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

static const epd_devicetree_property *property_of(const epd_export *export, uint8_t opcode)
{
    const epd_devicetree_property *at =
        epd_controller_of(export->wave->codec->chip)->family->properties;

    for (; export->format == EPD_EXPORT_DEVICETREE && at->name; at++)
        if (at->opcode == opcode)
            return at;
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

static void add_property(epd_export *export, const epd_devicetree_property *named,
                         epd_register *write)
{
    const epd_layout *layout = epd_codec_layout(export->wave->codec, write->opcode);
    bool cell = named->type == EPD_PROPERTY_INT;
    epd_register table;

    epd_buffer_printf(&export->out, "\t%s = %s", named->name, cell ? "<0x" : "[");
    if (layout->role == EPD_ROLE_SETTINGS) {
        shorten(export->wave, write);
        add_bytes(&export->out, write);
        epd_buffer_add_text(&export->out, cell ? ">;" : "];");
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
        const epd_devicetree_property *named = property_of(export, writes[i].opcode);

        if (named)
            add_property(export, named, &writes[i]);
    }
    epd_buffer_add_text(&export->out, "};\n");
}
