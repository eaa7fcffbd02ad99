/* Register listings ("32: 80 60 ...", which may go on over further lines) and bare hex bytes. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "wave/import/import.h"

#define MAX_WRITES 256
#define SEPARATORS " \t\r\f\v,;"

typedef struct {
    const char *at;
    size_t line;
    epd_buffer bare; /* the bytes before any opcode */
    epd_register *writes;
    size_t count, capacity;
    bool prefixed, unprefixed; /* seen among bytes that would read differently in decimal */
    epd_error *err;
} hex_reader;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void skip_blanks(hex_reader *reader)
{
    reader->at += strspn(reader->at, SEPARATORS);
    while (starts_with(reader->at, "/*") && strstr(reader->at + 2, "*/")) {
        for (const char *end = strstr(reader->at + 2, "*/") + 2; reader->at < end; reader->at++)
            reader->line += *reader->at == '\n';
        reader->at += strspn(reader->at, SEPARATORS);
    }
    if (*reader->at == '#' || starts_with(reader->at, "//") || starts_with(reader->at, "--"))
        reader->at += strcspn(reader->at, "\n");
}

static uint8_t hex_byte(const char *digits, size_t count)
{
    char text[3] = {digits[0], count > 1 ? digits[1] : '\0'};

    return (uint8_t)strtoul(text, NULL, 16);
}

static epd_status start_write(hex_reader *reader, uint8_t opcode)
{
    if (reader->bare.size)
        return EPD_FAIL(reader->err, EPD_ERR_INPUT,
                        "bytes come before the first opcode: give them one, as in \"32: 80 60\"");
    if (reader->count == reader->capacity)
        return EPD_FAIL(reader->err, EPD_ERR_INPUT,
                        "there are more than %d commands: keep those of one waveform", MAX_WRITES);
    reader->writes[reader->count++].opcode = opcode;
    return EPD_OK;
}

static epd_status add_byte(hex_reader *reader, uint8_t byte)
{
    if (!reader->count) {
        epd_buffer_add_byte(&reader->bare, byte);
        return EPD_OK;
    }
    epd_register *write = &reader->writes[reader->count - 1];

    if (write->count == EPD_REGISTER_MAX_BYTES)
        return EPD_FAIL(reader->err, EPD_ERR_INPUT,
                        "register 0x%02X has more than %d bytes: keep the waveform alone",
                        write->opcode, EPD_REGISTER_MAX_BYTES);
    write->bytes[write->count++] = byte;
    return EPD_OK;
}

static epd_status read_word(hex_reader *reader, bool first_on_line)
{
    const char *word = reader->at;
    bool prefixed = word[0] == '0' && tolower((unsigned char)word[1]) == 'x';
    const char *digits = prefixed ? word + 2 : word;
    size_t count = strspn(digits, "0123456789abcdefABCDEF");
    const char *after = digits + count + strspn(digits + count, " \t");

    if (count == 0 || isalnum((unsigned char)digits[count]) || (count > 1 && count % 2) ||
        (prefixed && count > 2))
        return EPD_FAIL(reader->err, EPD_ERR_INPUT,
                        "\"%.*s\" is not a hex byte: give a .lut file, a register listing "
                        "(\"32: 80 60 ...\") or bare hex bytes",
                        (int)EPD_MIN(strcspn(word, SEPARATORS "\n"), 24), word);
    if (first_on_line && count <= 2 && *after == ':') {
        reader->at = after + 1;
        return start_write(reader, hex_byte(digits, count));
    }
    reader->at = digits + count;
    reader->prefixed |= prefixed;
    reader->unprefixed |= !prefixed && hex_byte(digits, count) > 9;
    if (reader->prefixed && reader->unprefixed)
        return EPD_FAIL(reader->err, EPD_ERR_INPUT,
                        "some bytes have 0x and some do not, so those may be decimal: write all of "
                        "them the same way, in hex");
    for (size_t i = 0; i < count; i += 2)
        EPD_TRY(add_byte(reader, hex_byte(digits + i, count)));
    return EPD_OK;
}

static epd_status read_lines(hex_reader *reader)
{
    bool first_on_line = true;

    for (skip_blanks(reader); *reader->at; skip_blanks(reader)) {
        if (*reader->at == '\n') {
            reader->at++;
            reader->line++;
            first_on_line = true;
            continue;
        }
        if (read_word(reader, first_on_line) != EPD_OK)
            return epd_error_prefix(reader->err, "line %zu", reader->line);
        first_on_line = false;
    }
    if (!reader->count && !reader->bare.size && !reader->bare.failed)
        return EPD_FAIL(reader->err, EPD_ERR_INPUT, "it is empty: check that it was saved");
    return epd_buffer_check(&reader->bare, reader->err);
}

epd_status epd_import_hex(const epd_import *import, const char *text, epd_wave *wave)
{
    hex_reader reader = {.at = text, .line = 1, .capacity = MAX_WRITES, .err = import->err};
    epd_import informed = *import;
    epd_status status;

    epd_clues_note_comments(&informed.clues, text);
    reader.writes = epd_alloc(MAX_WRITES, sizeof(*reader.writes), import->err);
    if (!reader.writes)
        return import->err->status;
    status = read_lines(&reader);
    if (status == EPD_OK && reader.count)
        status = epd_import_registers(&informed, reader.writes, reader.count, wave);
    else if (status == EPD_OK)
        status = epd_import_block(&informed, reader.bare.bytes, reader.bare.size, wave);
    epd_buffer_free(&reader.bare);
    free(reader.writes);
    return status;
}

bool epd_hex_read_write(const char *text, epd_register *write)
{
    epd_error unused;
    hex_reader reader = {.at = text, .writes = write, .capacity = 1, .err = &unused};

    *write = (epd_register){0};
    bool read = read_lines(&reader) == EPD_OK && reader.count;

    epd_buffer_free(&reader.bare);
    return read;
}
