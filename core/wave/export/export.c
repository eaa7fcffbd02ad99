/* Writes a waveform in each of the export formats. */
#include "wave/export/export.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/text/text.h"
#include "epdlab/text.h"
#include "wave/export/caption.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"
#include "wave/model/rows.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_"

static void write_listing(epd_export *export);
static void write_source(epd_export *export);
static void write_devicetree(epd_export *export);

static const struct {
    const char *name, *extensions, *comment;
    void (*write)(epd_export *export);
} formats[] = {
    [EPD_EXPORT_UNKNOWN] = {"unknown", ""},
    [EPD_EXPORT_C] = {"c", "c h cc cpp cxx hpp ino", "//", write_source},
    [EPD_EXPORT_PYTHON] = {"python", "py", "#", write_source},
    [EPD_EXPORT_RUST] = {"rust", "rs", "//", write_source},
    [EPD_EXPORT_DEVICETREE] = {"devicetree", "dts dtsi overlay", "//", write_devicetree},
    [EPD_EXPORT_HEX] = {"hex", "hex", "#", write_listing},
    [EPD_EXPORT_BIN] = {"bin", "bin"},
    [EPD_EXPORT_LUT] = {"lut", "lut"},
};

/* Of C, C++, Python and Rust. */
static const char keywords[] =
    "_ and as assert async auto await bool break case catch char class const continue def default "
    "del delete do double elif else enum except extern false finally float for from global goto "
    "if import in inline int is lambda long main namespace new none nonlocal not operator or pass "
    "private protected public raise register restrict return short signed sizeof static struct "
    "switch template this throw true try typedef union unsigned using virtual void volatile while "
    "with yield";

epd_status epd_export_format_parse(const char *name, epd_export_format *format, epd_error *err)
{
    for (size_t i = 1; i < EPD_COUNT(formats); i++) {
        if (strcasecmp(formats[i].name, name) == 0 ||
            epd_text_has_word(formats[i].extensions, name)) {
            *format = (epd_export_format)i;
            return EPD_OK;
        }
    }
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "\"%s\" is not a format: use c, python, rust, devicetree, hex, bin or lut",
                    name);
}

const char *epd_export_format_name(epd_export_format format)
{
    return formats[(size_t)format < EPD_COUNT(formats) ? format : 0].name;
}

epd_export_format epd_export_format_of_path(const char *path)
{
    const char *dot = strrchr(path, '.');
    epd_export_format format = EPD_EXPORT_UNKNOWN;
    epd_error ignored;

    if (dot)
        (void)epd_export_format_parse(dot + 1, &format, &ignored);
    return format;
}

bool epd_export_has_trailer(const epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    for (size_t i = 0; i < codec->trailer_size; i++)
        if (!wave->stated[codec->trailer[i]])
            return false;
    return epd_codec_arrays_have_trailer(codec);
}

/* A table as a driver holds it: never short, and with the trailer if `trailer` is set. */
static void export_table(const epd_wave *wave, const epd_layout *layout, bool trailer,
                         epd_register *table)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_listing(wave, listing);
    size_t usual = layout->usual_size ? layout->usual_size : layout->size;

    *table = (epd_register){.opcode = layout->opcode};
    for (size_t i = 0; i < count; i++)
        if (listing[i].opcode == layout->opcode)
            *table = listing[i];
    /* Drivers need the padding byte. But a padded table that starts with 0x32 would be read back
     * as an opcode and a table. */
    if (table->count && table->count == wave->codec->traits.padded_length && !trailer &&
        table->bytes[0] != EPD_TABLE_OPCODE)
        return;
    table->count = table->count > usual ? layout->size : usual;
    for (size_t i = 0; trailer && i < wave->codec->trailer_size; i++)
        table->bytes[table->count++] = wave->codes[wave->codec->trailer[i]];
}

/* Takes settings that are written as bytes out of the caption. */
static void export_carry(epd_export *export, const epd_setting *settings, size_t count)
{
    for (size_t i = 0; i < count; i++)
        export->rest.stated[settings[i]] = false;
}

void epd_export_describe_setting(epd_buffer *out, const epd_wave *wave, epd_setting setting)
{
    const epd_setting_info *info = epd_setting_describe(setting);
    double value = epd_wave_setting(wave, setting);
    char number[EPD_NUMBER_SIZE];

    epd_buffer_add_text(out, info->key);
    if (info->unit)
        epd_buffer_printf(out, " %s",
                          isnan(value) ? "undocumented"
                                       : epd_number_format(number, value, info->decimals));
}

/* A register's settings in physical units, or the name of its row. */
static void export_describe(epd_export *export, const epd_layout *layout)
{
    epd_meaning meanings[EPD_SLOTS];
    size_t count = epd_wave_meanings(export->wave, meanings);

    if (layout->role == EPD_ROLE_GATES)
        epd_buffer_printf(&export->out, "gates %u", export->wave->gates);
    if (layout->opcode == EPD_BORDER_ROW)
        epd_buffer_add_text(&export->out, "border");
    for (size_t i = 0; layout->role == EPD_ROLE_TABLE && i < count; i++)
        if (meanings[i].slot == layout->slot)
            epd_buffer_add_text(&export->out, epd_codec_has_one_table(export->wave->codec)
                                                  ? "levels and timing"
                                                  : meanings[i].name);
    for (size_t i = 0; layout->role == EPD_ROLE_SETTINGS && i < layout->size; i++) {
        epd_buffer_add_text(&export->out, i ? ", " : "");
        epd_export_describe_setting(&export->out, export->wave, layout->settings[i]);
    }
}

static void write_listing(epd_export *export)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_listing(export->wave, listing);

    for (size_t i = 0; i < count; i++) {
        epd_buffer_printf(&export->out, "%02X:", listing[i].opcode);
        for (size_t k = 0; k < listing[i].count; k++)
            epd_buffer_printf(&export->out, " %02X", listing[i].bytes[k]);
        epd_buffer_add_byte(&export->out, '\n');
    }
    memset(export->rest.stated, 0, sizeof(export->rest.stated));
    memset(export->rest.raw, 0, sizeof(export->rest.raw));
    export->rest.gates = 0;
}

static void note_left_out(const epd_export *export, const epd_console *console)
{
    const epd_wave *wave = export->wave;
    char list[512] = "";

    for (int setting = 0; setting < EPD_SETTINGS; setting++)
        if (export->rest.stated[setting] &&
            (setting != EPD_SETTING_FRAME_RATE || !epd_codec_has_rate_in_table(wave->codec)))
            epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s, ",
                       epd_setting_describe((epd_setting)setting)->key);
    epd_console_notice(console,
                       "bin leaves out %s%sany odd lengths, the name, notes and colours, the chip "
                       "and the kind: read it back with --chip %s --kind %s",
                       list, wave->gates ? "gates, " : "", epd_chip_name(wave->codec->chip),
                       epd_kind_name(wave->kind));
}

static void write_binary(epd_export *export, const epd_console *console)
{
    const epd_codec *codec = export->wave->codec;
    bool trailer = epd_export_has_trailer(export->wave);
    uint8_t block[EPD_BLOCK_MAX_BYTES];
    epd_register table;

    if (codec->trailer_size) {
        export_table(export->wave, epd_codec_layout(codec, EPD_TABLE_OPCODE), trailer, &table);
        epd_buffer_add(&export->out, table.bytes, table.count);
    } else {
        epd_buffer_add(&export->out, block, epd_wave_block(export->wave, false, block));
    }
    if (trailer)
        export_carry(export, codec->trailer, codec->trailer_size);
    note_left_out(export, console);
}

/* Drivers send a fixed count, and read the trailer by its index, whatever the array's length. */
static void note_longer_form(const epd_wave *wave, const epd_console *console)
{
    const epd_codec *codec = wave->codec;
    size_t padded = codec->traits.padded_length;
    char lacking[256] = "";
    epd_register table;

    if (!codec->trailer_size || epd_export_has_trailer(wave))
        return;
    export_table(wave, epd_codec_layout(codec, EPD_TABLE_OPCODE), false, &table);
    size_t expected = padded ? padded : table.count + codec->trailer_size;

    for (size_t i = 0; !padded && i < codec->trailer_size; i++)
        if (!wave->stated[codec->trailer[i]])
            epd_format(lacking + strlen(lacking), sizeof(lacking) - strlen(lacking), "%s%s",
                       *lacking ? ", " : ", ending in settings of which the waveform lacks ",
                       epd_setting_describe(codec->trailer[i])->key);
    if (table.count < expected)
        epd_console_notice(console,
                           "this array has %zu bytes, but many drivers expect %zu%s. Such a driver "
                           "would read past its end: --into DRIVER keeps the driver's own length",
                           table.count, expected, lacking);
}

/* The caption comes first in the file, but is made last: it holds what the bytes left out. */
static void write_text(epd_export *export)
{
    const epd_wave *wave = export->wave;
    epd_buffer text = {0};
    double busy_ms = epd_wave_busy_ms(wave, 0, NULL);

    formats[export->format].write(export);
    epd_buffer_printf(&text, "%s A waveform for the %s: %lu frames", export->comment,
                      epd_chip_name(wave->codec->chip), epd_wave_frames(wave));
    if (!isnan(busy_ms))
        epd_buffer_printf(&text, ", about %.0f ms%s", busy_ms,
                          epd_wave_states_rate(wave) ? "" : " at the chip's reset frame rate");
    /* Python would obey a "coding:" of the user's in the first two lines. */
    epd_buffer_printf(&text, ".\n%s Keep the next comment, and epdlab can read all of it back.\n",
                      export->comment);
    epd_caption_write(&text, export->comment, &export->rest,
                      export->format == EPD_EXPORT_HEX ? NULL : export->identifier);
    epd_buffer_add_text(&text, epd_buffer_text(&export->out));
    text.failed |= export->out.failed;
    epd_buffer_free(&export->out);
    export->out = text;
}

static epd_status set_identifier(epd_export *export, const char *identifier, epd_error *err)
{
    bool node = export->format == EPD_EXPORT_DEVICETREE;

    if (!identifier && node)
        identifier = export->wave->kind == EPD_KIND_DIFFERENTIAL ? "partial" : "full";
    if (!identifier)
        identifier = "lut";
    size_t length = strspn(identifier, LETTERS "0123456789");

    if (!strspn(identifier, LETTERS) || identifier[length] || length >= EPD_IDENTIFIER_SIZE ||
        epd_text_has_word(keywords, identifier))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "\"%.80s\" cannot name an array: use up to %d letters, digits and "
                        "underscores that start with a letter and are no keyword",
                        identifier, EPD_IDENTIFIER_SIZE - 1);
    memcpy(export->identifier, identifier, length + 1);
    return EPD_OK;
}

/* Reserved bits within a table are written with it. */
static void forget_tables(epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    for (size_t slot = 0; slot < EPD_COUNT(wave->rows); slot++)
        epd_row_clear(&wave->rows[slot], codec);
    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role == EPD_ROLE_TABLE)
            memset(wave->raw[i].bits, 0, codec->registers[i].size);
}

char *epd_wave_export(const epd_wave *wave, epd_export_format format, const char *identifier,
                      size_t *size, const epd_console *console, epd_error *err)
{
    if (format == EPD_EXPORT_UNKNOWN || (size_t)format >= EPD_COUNT(formats)) {
        epd_error_set(err, EPD_ERR_INPUT, "an export needs a format: name one, such as c");
        return NULL;
    }
    epd_export export = {wave, format, .comment = formats[format].comment, .rest = *wave};

    if (set_identifier(&export, identifier, err) != EPD_OK)
        return NULL;
    if (format == EPD_EXPORT_LUT) {
        char *text = epd_lut_text(wave, err);

        *size = text ? strlen(text) : 0;
        return text;
    }
    forget_tables(&export.rest);
    if (format == EPD_EXPORT_BIN)
        write_binary(&export, console);
    else
        write_text(&export);
    if (formats[format].write == write_source)
        note_longer_form(wave, console);
    *size = export.out.size;
    return epd_buffer_take(&export.out, err);
}

/* Arrays for C, Python and Rust, and properties for Zephyr's devicetree. */

void epd_table_line(epd_table_writer *writer, size_t count, const char *comment)
{
    epd_export *export = writer->export;
    bool bare = export->format == EPD_EXPORT_DEVICETREE;
    size_t end = EPD_MIN(writer->at + count, writer->table->count);

    if (writer->at == end)
        return;
    if (writer->lengths)
        epd_buffer_add_byte(writer->lengths, (uint8_t)(end - writer->at));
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

    export_table(export->wave, layout, trailer, &table);
    epd_export_array_name(export->wave->codec, layout, export->identifier, name);
    epd_buffer_printf(&export->out, "\n%s Register 0x%02X: ", export->comment, layout->opcode);
    export_describe(export, layout);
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
        export_describe(export, layout);
        epd_buffer_add_text(&export->out, ")\n");
    }
}

static void write_source(epd_export *export)
{
    const epd_codec *codec = export->wave->codec;
    bool trailer = epd_export_has_trailer(export->wave);

    add_other_writes(export);
    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role == EPD_ROLE_TABLE)
            add_array(export, &codec->registers[i], trailer);
    if (trailer)
        export_carry(export, codec->trailer, codec->trailer_size);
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
    export_describe(export, layout);
    if (layout->role == EPD_ROLE_TABLE) {
        export_table(export->wave, layout, false, &table);
        add_table(export, layout, &table);
        epd_buffer_add_text(&export->out, "\n\t];");
    }
    epd_buffer_add_byte(&export->out, '\n');
}

static void write_devicetree(epd_export *export)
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
