#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "base/text/text.h"

#define DOS_END_OF_FILE 0x1A

/* The length of the valid UTF-8 sequence at `bytes`, or 0. */
static size_t sequence_length(const uint8_t *bytes, size_t size)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};

    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > size)
        return 0;

    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= smallest[length] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

/* The length of a whole word of ASCII at `bytes`, or 0. */
static size_t ascii_length(const uint8_t *bytes, size_t size)
{
    uint64_t word;

    if (size < sizeof word)
        return 0;
    memcpy(&word, bytes, sizeof word);
    return word & 0x8080808080808080U ? 0 : sizeof word;
}

bool epd_text_is_utf8(const uint8_t *bytes, size_t size)
{
    for (size_t at = 0, length; at < size; at += length) {
        length = ascii_length(bytes + at, size - at);
        if (length == 0)
            length = sequence_length(bytes + at, size - at);
        if (length == 0)
            return false;
    }
    return true;
}

size_t epd_text_blank_length(const char *at)
{
    static const char *const blanks[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x81\xA0", "\xE3\x80\x80",
                                         "\xEF\xBB\xBF"};

    if ((uint8_t)*at < 0xC2)
        return 0;
    if (strncmp(at, "\xE2\x80", 2) == 0 && (uint8_t)at[2] >= 0x80 && (uint8_t)at[2] <= 0x8B)
        return 3; /* U+2000 to U+200B */
    for (size_t i = 0; i < EPD_COUNT(blanks); i++) {
        if (strncmp(at, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    }
    return 0;
}

void epd_text_unify_blanks(char *text)
{
    size_t size = strlen(text), length;

    while ((length = ascii_length((const uint8_t *)text, size))) {
        text += length;
        size -= length;
    }
    char *out = text;
    for (; *text; text += length ? length : 1) {
        length = epd_text_blank_length(text);
        *out++ = (char)(length ? ' ' : *text);
    }
    *out = '\0';
}

/* Without a mark, UTF-16 shows in the NULs beside its ASCII characters. */
static const char *unmarked_utf16(const uint8_t *bytes, size_t size)
{
    size_t nuls[2] = {0, 0};

    if (size == 0 || !memchr(bytes, 0, size))
        return NULL;
    for (size_t i = 0; i < size; i++)
        nuls[i % 2] += bytes[i] == 0;
    if (size % 2 == 0 && nuls[1] > size / 4 && nuls[0] <= size / 32)
        return "UTF-16LE";
    if (size % 2 == 0 && nuls[0] > size / 4 && nuls[1] <= size / 32)
        return "UTF-16BE";
    return NULL;
}

const char *epd_text_encoding(const uint8_t *bytes, size_t size, size_t *mark_size)
{
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {
        {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
        {"\xFF\xFE", 2, "UTF-16LE"},     {"\xFE\xFF", 2, "UTF-16BE"},
        {"\xEF\xBB\xBF", 3, NULL},
    };
    const char *encoding = NULL;

    *mark_size = 0;
    for (size_t i = 0; i < EPD_COUNT(marks) && *mark_size == 0; i++) {
        if (size >= marks[i].size && memcmp(bytes, marks[i].mark, marks[i].size) == 0) {
            *mark_size = marks[i].size;
            encoding = marks[i].encoding;
        }
    }
    if (*mark_size == 0)
        encoding = unmarked_utf16(bytes, size);
    return encoding || epd_text_is_utf8(bytes, size) ? encoding : EPD_CODE_PAGE;
}

/* No byte grows to more than three, which is the room that `text` has. */
static bool convert(const char *encoding, const uint8_t *bytes, size_t size, char *text,
                    size_t *length)
{
    static const char replacement[3] = {'\xEF', '\xBF', '\xBD'};
    iconv_t converter = iconv_open("UTF-8", encoding);
    union {
        const uint8_t *constant;
        char *for_iconv;
    } in = {bytes};
    char *out = text;
    size_t room = size * 3;

    if ((intptr_t)converter == -1)
        return false;
    /* Windows-1252 leaves five codes unassigned, which other code pages use in comments. */
    while (iconv(converter, &in.for_iconv, &size, &out, &room) == (size_t)-1 &&
           strcmp(encoding, EPD_CODE_PAGE) == 0) {
        memcpy(out, replacement, sizeof replacement);
        out += sizeof replacement;
        room -= sizeof replacement;
        in.constant++;
        size--;
    }
    iconv_close(converter);
    *length = (size_t)(out - text);
    return size == 0;
}

static void unify_line_ends(char *text, size_t length)
{
    if (length > 0 && text[length - 1] == DOS_END_OF_FILE)
        length--;
    char *first = memchr(text, '\r', length), *out = first ? first : text + length;

    for (size_t i = (size_t)(out - text); i < length; i++) {
        if (text[i] != '\r') {
            *out++ = text[i];
            continue;
        }
        /* A second conversion to DOS form leaves \r\r\n. */
        size_t ahead = i + 1 + (text[i + 1] == '\r');
        if (ahead < length && text[ahead] == '\n')
            i = ahead;
        *out++ = '\n';
    }
    *out = '\0';
}

/* Workbooks are ZIP archives, or Microsoft's compound files if they are .xls or have a password. */
static bool may_be_workbook(const uint8_t *bytes, size_t size)
{
    return size >= 4 &&
           (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0);
}

char *epd_text_decode(const uint8_t *bytes, size_t size, epd_error *err)
{
    if (may_be_workbook(bytes, size)) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "a workbook (.xlsx, .xls, .ods) or another packed file, where text was "
                      "expected: save a sheet as CSV, or unpack an archive");
        return NULL;
    }

    size_t mark_size;
    const char *encoding = epd_text_encoding(bytes, size, &mark_size);
    size_t length = size - mark_size;
    char *text = epd_alloc(length + 1, encoding ? 3 : 1, err);

    if (!text)
        return NULL;
    if (!encoding && length > 0)
        memcpy(text, bytes + mark_size, length);
    if (encoding && !convert(encoding, bytes + mark_size, length, text, &length))
        epd_error_set(err, EPD_ERR_INPUT, "not valid %s text: save it as UTF-8", encoding);
    else if (memchr(text, '\0', length))
        epd_error_set(err, EPD_ERR_INPUT, "binary data where text was expected: check the file");
    else {
        unify_line_ends(text, length);
        return text;
    }
    free(text);
    return NULL;
}

#define BLOCK_SIZE (1 << 15)
#define MAX_LINE_BYTES ((size_t)4 << 20)

epd_status epd_text_stream_open(epd_text_stream *stream, const char *path, epd_error *err)
{
    struct stat info;

    *stream = (epd_text_stream){.path = path};
    stream->file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (stream->file < 0 || fstat(stream->file, &info) != 0)
        return epd_fail_errno(err, errno, "open", path);
    if (!S_ISREG(info.st_mode))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s is a folder, pipe or device: name a saved file",
                        path);
    return EPD_OK;
}

static void detect_units(epd_text_stream *stream)
{
    const char *name = epd_text_encoding(stream->raw.bytes, stream->raw.size, &stream->mark_size);

    stream->unit_size = !name ? 1 : strstr(name, "-32") ? 4 : strstr(name, "-16") ? 2 : 1;
    stream->is_big_endian = name && strstr(name, "BE");
}

static uint32_t unit_at(const epd_text_stream *stream, size_t at)
{
    size_t size = stream->unit_size;
    uint32_t unit = 0;

    for (size_t i = 0; i < size; i++)
        unit = unit << 8 | stream->raw.bytes[at + (stream->is_big_endian ? i : size - 1 - i)];
    return unit;
}

/* The start of the last line that is known to have begun, at or after `from`; or 0. */
static size_t last_line_start(const epd_text_stream *stream, size_t from)
{
    size_t size = stream->unit_size;

    for (size_t end = stream->raw.size / size * size; end >= from + size && end > size;
         end -= size) {
        uint32_t first = unit_at(stream, end - size), before = unit_at(stream, end - 2 * size);
        if (before == '\n' || (before == '\r' && first != '\r' && first != '\n'))
            return end - size;
    }
    return 0;
}

/* Reads on until the first `size` bytes are whole lines. */
static epd_status fill(epd_text_stream *stream, size_t *size, epd_error *err)
{
    uint8_t block[BLOCK_SIZE];

    for (*size = 0; *size == 0 && !stream->is_at_end;) {
        size_t searched = stream->raw.size;
        ssize_t count = read(stream->file, block, sizeof block);
        if (count < 0)
            return epd_fail_errno(err, errno, "read", stream->path);
        epd_buffer_add(&stream->raw, block, (size_t)count);
        EPD_TRY(epd_buffer_check(&stream->raw, err));
        if (searched > MAX_LINE_BYTES)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s has a line of over 4 MiB: check that it is the right file",
                            stream->path);
        if (stream->unit_size == 0)
            detect_units(stream);
        stream->is_at_end = count == 0;
        *size = stream->is_at_end ? stream->raw.size : last_line_start(stream, searched);
    }
    return EPD_OK;
}

char *epd_text_stream_next(epd_text_stream *stream, epd_error *err)
{
    epd_buffer *raw = &stream->raw;
    size_t size;

    if (fill(stream, &size, err) != EPD_OK)
        return NULL;
    stream->is_code_page |= stream->unit_size == 1 && !epd_text_is_utf8(raw->bytes, size);
    char *text = epd_text_decode(raw->bytes, size, err);
    if (!text) {
        epd_error_prefix(err, "%s", stream->path);
    } else if (!stream->is_at_end) {
        memmove(raw->bytes + stream->mark_size, raw->bytes + size, raw->size - size + 1);
        raw->size -= size - stream->mark_size;
    }
    return text;
}

void epd_text_stream_close(epd_text_stream *stream)
{
    if (stream->file >= 0)
        close(stream->file);
    epd_buffer_free(&stream->raw);
}
