/* Writes registers as drivers hold them, in each form that import reads. */
#ifndef TESTS_WAVE_WRAPPERS_H
#define TESTS_WAVE_WRAPPERS_H

#include "base/buffer.h"
#include "wave/support.h"

#define MOST_GROUPS 4

/* How a language defines an array of bytes. In `opening`, the name comes before the count. */
typedef struct {
    const char *extension, *opening, *byte, *closing;
} syntax;

static const syntax c_array = {"c", "static const uint8_t %s[] = {", "0x%02X, ", "};\n"};
static const syntax c_sized = {"cpp", "const uint8_t Epd::%s[%zu] PROGMEM = {", "0x%02X, ", "};\n"};
static const syntax c_indexed = {"h", "const uint8_t %s[%zu] = {", "[%2$zu] = 0x%1$02X, ", "};\n"};
static const syntax c_field = {"c", "const struct mode %s = { .lut = {", "0x%02X, ", "} };\n"};
static const syntax python_list = {"py", "%s = [", "%u, ", "]\n"};
static const syntax python_bytes = {"py", "%s = b\"", "\\x%02X", "\"\n"};
static const syntax python_hex = {"py", "%s = bytes.fromhex(\"", "%02X ", "\")\n"};
static const syntax rust = {"rs", "pub const %s: [u8; %zu] = [", "0x%02X, ", "];\n"};
static const syntax go = {"go", "var %s = [%zu]uint8{", "0x%02X, ", "}\n"};
static const syntax devicetree = {"dts", "%s = [", "%02X ", "];\n"};
static const syntax hex = {"hex", "", "%02X ", "\n"};

typedef struct {
    const syntax *syntax;
    const epd_codec *codec;
    epd_register writes[EPD_WAVE_MAX_REGISTERS]; /* the tables, then the settings */
    size_t count, table_count;
    bool carried[EPD_SETTINGS]; /* the settings that the text holds */
    const char *array;          /* what picks the waveform */
    epd_buffer text;
} wrapping;

#pragma GCC diagnostic ignored "-Wformat-nonliteral"

static inline void add_bytes(wrapping *w, const char *format, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        epd_buffer_printf(&w->text, format, bytes[i], i);
}

static inline void add_array(wrapping *w, const char *name, const uint8_t *bytes, size_t count)
{
    epd_buffer_printf(&w->text, w->syntax->opening, name, count);
    add_bytes(w, w->syntax->byte, bytes, count);
    epd_buffer_add_text(&w->text, w->syntax->closing);
}

static inline bool has_rows(const wrapping *w)
{
    return w->table_count > 1;
}

static inline const char *row_name(const wrapping *w, const epd_register *row)
{
    static const char *const words[] = {"lut_vcom", "lut_ww", "lut_bw",
                                        "lut_wb",   "lut_bb", "lut_bd"};
    static const char *const properties[] = {"lutc", "lutww", "lutkw", "lutwk", "lutkk", "lutbd"};

    if (!has_rows(w))
        return w->syntax == &devicetree ? "lut" : "lut_full";
    return w->syntax == &devicetree ? properties[row->opcode - 0x20] : words[row->opcode - 0x20];
}

static inline void carry_all(wrapping *w)
{
    memset(w->carried, true, sizeof(w->carried));
}

/* Each of these is false if the form does not suit the controller. */
typedef bool wrapper(wrapping *w);

static inline bool as_arrays(wrapping *w)
{
    for (const epd_register *at = w->writes; at < w->writes + w->table_count; at++)
        add_array(w, row_name(w, at), at->bytes, at->count);
    w->array = w->syntax == &c_field ? "lut_full/lut" : "lut*";
    return !has_rows(w) || w->syntax != &c_field;
}

/* As GxEPD2 has them: without the blank groups at the end. */
static inline bool as_short_rows(wrapping *w)
{
    for (epd_register *at = w->writes; at < w->writes + w->table_count; at++)
        at->count = MOST_GROUPS *
                    (at->count / w->codec->groups[epd_codec_layout(w->codec, at->opcode)->slot]);
    return has_rows(w) && as_arrays(w);
}

static inline bool as_block(wrapping *w)
{
    epd_buffer block = {0};

    for (const epd_register *at = w->writes; at < w->writes + w->table_count; at++)
        epd_buffer_add(&block, at->bytes, at->count);
    add_array(w, w->array = "waveform", block.bytes, block.size);
    epd_buffer_free(&block);
    return true;
}

static inline bool after_opcode(wrapping *w)
{
    uint8_t bytes[1 + EPD_REGISTER_MAX_BYTES] = {w->writes->opcode};

    memcpy(bytes + 1, w->writes->bytes, w->writes->count);
    add_array(w, w->array = "lut_full", bytes, 1 + w->writes->count);
    return !has_rows(w);
}

static inline bool with_trailer(wrapping *w)
{
    epd_register table = w->writes[0];

    for (size_t k = 0; k < w->codec->trailer_size; k++) {
        for (const epd_register *at = w->writes + w->table_count; at < w->writes + w->count; at++)
            for (size_t i = 0; i < at->count; i++)
                if (epd_codec_layout(w->codec, at->opcode)->settings[i] == w->codec->trailer[k])
                    table.bytes[table.count++] = at->bytes[i];
        w->carried[w->codec->trailer[k]] = true;
    }
    add_array(w, w->array = "lut_full", table.bytes, table.count);
    return w->codec->trailer_size > 0;
}

static inline bool as_structs(wrapping *w)
{
    epd_buffer_add_text(&w->text, "struct cmd { uint8_t op, data[250], count; };\n");
    for (const epd_register *at = w->writes; at < w->writes + w->table_count; at++) {
        epd_buffer_printf(&w->text, "const struct cmd %s = { 0x%02X, {", row_name(w, at),
                          at->opcode);
        add_bytes(w, "0x%02X, ", at->bytes, at->count);
        epd_buffer_printf(&w->text, "}, %zu };\n", at->count);
    }
    w->array = "lut*";
    return true;
}

typedef enum {
    OPCODE_FIRST, /* Adafruit_EPD */
    LENGTH_FIRST, /* bb_epaper */
    DELAY_FLAG,   /* CircuitPython */
    TWO_BYTE_LENGTH,
    COUNTED, /* Adafruit's TFT drivers */
} dialect;

static inline bool as_list(wrapping *w, dialect order)
{
    epd_buffer list = {0};
    bool fits = true;

    if (order == COUNTED)
        epd_buffer_add_byte(&list, (uint8_t)w->count);
    for (size_t i = 0; i < w->count; i++) {
        const epd_register *at = &w->writes[(w->table_count + i) % w->count];
        uint8_t count = (uint8_t)at->count, delay = order >= DELAY_FLAG && i == 0 ? 0x80 : 0;

        if (order == LENGTH_FIRST)
            epd_buffer_add(&list, (uint8_t[]){count + 1U, at->opcode}, 2);
        else if (order == TWO_BYTE_LENGTH)
            epd_buffer_add(&list, (uint8_t[]){at->opcode, delay, count}, 3);
        else
            epd_buffer_add(&list, (uint8_t[]){at->opcode, count | delay}, 2);
        epd_buffer_add(&list, at->bytes, at->count);
        if (delay)
            epd_buffer_add_byte(&list, 20);
        fits &= (order != DELAY_FLAG && order != COUNTED) || count < 0x80;
    }
    if (order < DELAY_FLAG)
        epd_buffer_add_byte(&list, order == OPCODE_FIRST ? 0xFE : 0);
    add_array(w, w->array = "start_sequence", list.bytes, list.size);
    epd_buffer_free(&list);
    carry_all(w);
    return fits;
}

static inline bool opcode_first(wrapping *w)
{
    return as_list(w, OPCODE_FIRST);
}

static inline bool length_first(wrapping *w)
{
    return as_list(w, LENGTH_FIRST);
}

static inline bool delay_flag(wrapping *w)
{
    return as_list(w, DELAY_FLAG);
}

static inline bool two_byte_length(wrapping *w)
{
    return as_list(w, TWO_BYTE_LENGTH);
}

static inline bool counted(wrapping *w)
{
    return as_list(w, COUNTED);
}

/* `parts` are what opens it all, what opens a write, a byte, and what closes those two. */
static inline bool as_code(wrapping *w, const char *const parts[5])
{
    epd_buffer_add_text(&w->text, parts[0]);
    for (const epd_register *at = w->writes; at < w->writes + w->count; at++) {
        epd_buffer_printf(&w->text, parts[1], at->opcode);
        add_bytes(w, parts[2], at->bytes, at->count);
        epd_buffer_printf(&w->text, parts[3], at->count);
    }
    epd_buffer_add_text(&w->text, parts[4]);
    w->array = "load_lut";
    carry_all(w);
    return true;
}

static inline bool struct_list(wrapping *w)
{
    return as_code(w,
                   (const char *[]){"static const lcd_init_cmd_t load_lut[] = {\n", "  {0x%02X, {",
                                    "0x%02X, ", "}, %zu},\n", "  {0, {0}, 0xFF},\n};\n"});
}

static inline bool listing(wrapping *w)
{
    return as_code(w, (const char *[]){"", "%02X:", " %02X", "\n", ""});
}

static inline bool inline_calls(wrapping *w)
{
    return as_code(w, (const char *[]){"void Epd::load_lut() {\n", "  command(0x%02X, {",
                                       "0x%02X, ", "});\n", "}\n"});
}

static inline bool python_calls(wrapping *w)
{
    return as_code(w, (const char *[]){"def load_lut(bus):\n", "    bus.send_command(0x%02X)\n",
                                       "    bus.send_data(0x%02X)\n", "", "\n"});
}

static inline bool c_calls(wrapping *w)
{
    return as_code(w, (const char *[]){"void load_lut(void)\n{\n", "    EPD_SendCommand(0x%02X);\n",
                                       "    EPD_SendData(0x%02X);\n", "", "}\n"});
}

static inline bool macro_list(wrapping *w)
{
    return as_code(w, (const char *[]){"static const uint8_t load_lut[] = {\n"
                                       "  U8X8_START_TRANSFER(),\n",
                                       "  U8X8_C(0x%02X),\n", "  U8X8_A(0x%02X),\n", "",
                                       "  U8X8_END_TRANSFER(),\n  U8X8_END()\n};\n"});
}

#endif
