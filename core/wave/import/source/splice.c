/* Decoding keeps every visible ASCII character, so those keep the stored file and its text in step,
 * whatever becomes of line ends, blanks and other characters. */
#include "wave/import/source/splice.h"

#include <string.h>

#include "base/text/text.h"

epd_splicer epd_splice_start(const epd_source_file *file, epd_buffer *copy)
{
    epd_splicer cursor = {file, copy, 1, 0, file->text};
    const char *encoding = epd_text_encoding(file->bytes, file->size, &cursor.offset);

    if (encoding && strncmp(encoding, "UTF-", 4) == 0) {
        cursor.unit_size = strstr(encoding, "16") ? 2 : 4;
        cursor.low_byte = strstr(encoding, "BE") ? cursor.unit_size - 1 : 0;
    }
    return cursor;
}

/* 0 for what is not ASCII, and at the end. */
static char ascii_at(const epd_splicer *cursor, size_t offset)
{
    const uint8_t *unit = cursor->file->bytes + offset;

    if (offset + cursor->unit_size > cursor->file->size)
        return 0;
    for (size_t i = 0; i < cursor->unit_size; i++)
        if (unit[i] > (i == cursor->low_byte ? 0x7F : 0))
            return 0;
    return (char)unit[cursor->low_byte];
}

static bool is_visible(char letter)
{
    return letter > ' ' && letter <= '~';
}

static void find_letter(epd_splicer *cursor)
{
    while (is_visible(*cursor->text) && cursor->offset < cursor->file->size &&
           ascii_at(cursor, cursor->offset) != *cursor->text)
        cursor->offset += cursor->unit_size;
}

static void move_to(epd_splicer *cursor, const char *target)
{
    for (; cursor->text < target; cursor->text++) {
        find_letter(cursor);
        if (ascii_at(cursor, cursor->offset) == *cursor->text)
            cursor->offset += cursor->unit_size;
    }
}

static const char *line_end_of(const epd_splicer *cursor)
{
    for (size_t at = 0; at < cursor->file->size; at += cursor->unit_size) {
        if (ascii_at(cursor, at) == '\n')
            break;
        if (ascii_at(cursor, at) == '\r')
            return ascii_at(cursor, at + cursor->unit_size) == '\n' ? "\r\n" : "\r";
    }
    return "\n";
}

static void add_encoded(const epd_splicer *cursor, const char *text)
{
    for (; *text; text++) {
        const char letter[] = {*text, '\0'};

        for (const char *at = *text == '\n' ? line_end_of(cursor) : letter; *at; at++)
            for (size_t i = 0; i < cursor->unit_size; i++)
                epd_buffer_add_byte(cursor->copy, i == cursor->low_byte ? (uint8_t)*at : 0);
    }
}

void epd_splice(epd_splicer *cursor, const char *start, const char *end, const char *text)
{
    move_to(cursor, start);
    find_letter(cursor);
    epd_buffer_add(cursor->copy, cursor->file->bytes + cursor->copied,
                   cursor->offset - cursor->copied);
    add_encoded(cursor, text);
    move_to(cursor, end);
    cursor->copied = cursor->offset;
}

void epd_splice_finish(const epd_splicer *cursor)
{
    epd_buffer_add(cursor->copy, cursor->file->bytes + cursor->copied,
                   cursor->file->size - cursor->copied);
}
