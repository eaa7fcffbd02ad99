#include "otp/file/intel_hex.h"

#include <string.h>

enum {
    DATA,
    END,
    SEGMENT,
    START_SEGMENT,
    LINEAR,
    START_LINEAR,
    RECORD_TYPES
};
enum {
    LENGTH_AT,
    ADDRESS_AT,
    TYPE_AT = 3,
    DATA_AT,
    OVERHEAD
};

#define RECORD_MAX_BYTES (OVERHEAD + UINT8_MAX)
#define WRITTEN_LENGTH 16
/* The last is the end-of-file mark of DOS. */
#define BLANKS " \t\x1A"

typedef struct {
    epd_intel_hex_sink *sink;
    void *user;
    uint64_t base;
    bool ended;
    epd_error *err;
} reader;

static int digit_value(char digit)
{
    static const char digits[] = "0123456789ABCDEF0123456789abcdef";
    const char *found = digit ? strchr(digits, digit) : NULL;

    return found ? (int)(found - digits) % 16 : -1;
}

bool epd_intel_hex_detect(const char *text)
{
    text += strspn(text, BLANKS "\n");
    return text[0] == ':' && digit_value(text[1]) >= 0 && digit_value(text[2]) >= 0;
}

static uint8_t checksum(const uint8_t *bytes, size_t count)
{
    unsigned sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += bytes[i];
    return (uint8_t)(0U - sum);
}

static epd_status parse_record(const char *line, size_t length, uint8_t record[RECORD_MAX_BYTES],
                               epd_error *err)
{
    size_t digits = length - 1;

    if (line[0] != ':')
        return EPD_FAIL(err, EPD_ERR_INPUT, "this is not Intel HEX, whose records start with ':'");
    for (size_t i = 0; i < digits; i++) {
        int value = digit_value(line[1 + i]);

        if (value < 0)
            return EPD_FAIL(err, EPD_ERR_INPUT, "character %zu of the record is not a hex digit",
                            i + 2);
        if (i / 2 < RECORD_MAX_BYTES)
            record[i / 2] = (uint8_t)(record[i / 2] << 4 | value);
    }

    size_t size = OVERHEAD + (size_t)record[LENGTH_AT];
    if (digits != 2 * size)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the record has %zu digits where its length calls for %zu: the file is "
                        "truncated or damaged, so get it again",
                        digits, 2 * size);
    if (record[size - 1] != checksum(record, size - 1))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the checksum is %02X and should be %02X: the file is damaged, so get it "
                        "again",
                        record[size - 1], checksum(record, size - 1));
    return EPD_OK;
}

static unsigned word_at(const uint8_t *bytes)
{
    return (unsigned)bytes[0] << 8 | bytes[1];
}

static epd_status take_record(reader *r, const char *line, size_t length)
{
    static const uint8_t lengths[RECORD_TYPES] = {
        [SEGMENT] = 2, [START_SEGMENT] = 4, [LINEAR] = 2, [START_LINEAR] = 4};
    uint8_t record[RECORD_MAX_BYTES] = {0};

    if (r->ended)
        return EPD_FAIL(r->err, EPD_ERR_INPUT,
                        "something follows the end record: join files with srec_cat, not cat");
    EPD_TRY(parse_record(line, length, record, r->err));

    uint8_t type = record[TYPE_AT];
    if (type >= RECORD_TYPES || (type != DATA && record[LENGTH_AT] != lengths[type]))
        return EPD_FAIL(r->err, EPD_ERR_INPUT, "Intel HEX has no record of type %02X and length %u",
                        type, record[LENGTH_AT]);
    r->ended = type == END;
    if (type == SEGMENT || type == LINEAR)
        r->base = (uint64_t)word_at(record + DATA_AT) << (type == SEGMENT ? 4 : 16);
    for (size_t i = 0; type == DATA && i < record[LENGTH_AT]; i++)
        EPD_TRY(r->sink(r->user, r->base + word_at(record + ADDRESS_AT) + i, record[DATA_AT + i],
                        r->err));
    return EPD_OK;
}

epd_status epd_intel_hex_read(const char *text, const char *path, epd_intel_hex_sink *sink,
                              void *user, epd_error *err)
{
    reader r = {sink, user, .err = err};
    size_t number = 0;

    while (*text) {
        const char *line = text + strspn(text, BLANKS);
        size_t length = strcspn(line, "\n");

        text = line + length + (line[length] == '\n');
        number++;
        while (length > 0 && strchr(BLANKS, line[length - 1]))
            length--;
        if (length > 0 && !strchr("#;", line[0]) && take_record(&r, line, length) != EPD_OK)
            return epd_error_prefix(err, "%s:%zu", path, number);
    }
    if (r.ended)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s:%zu: the end record (:00000001FF) is missing: the file is truncated, so "
                    "get it again",
                    path, number);
}

static void add_record(epd_buffer *out, uint8_t type, size_t address, const uint8_t *bytes,
                       size_t count)
{
    uint8_t record[OVERHEAD + WRITTEN_LENGTH] = {(uint8_t)count, (uint8_t)(address >> 8),
                                                 (uint8_t)address, type};

    for (size_t i = 0; i < count; i++)
        record[DATA_AT + i] = bytes[i];
    record[DATA_AT + count] = checksum(record, DATA_AT + count);
    epd_buffer_add_byte(out, ':');
    for (size_t i = 0; i < OVERHEAD + count; i++)
        epd_buffer_printf(out, "%02X", record[i]);
    epd_buffer_add_byte(out, '\n');
}

void epd_intel_hex_add(epd_buffer *out, size_t address, const uint8_t *bytes, const bool *known,
                       size_t count)
{
    for (size_t at = 0; at < count;) {
        size_t run = 0;

        while (run < WRITTEN_LENGTH && at + run < count && (!known || known[at + run]))
            run++;
        if (run > 0)
            add_record(out, DATA, address + at, bytes + at, run);
        at += run > 0 ? run : 1;
    }
}

void epd_intel_hex_end(epd_buffer *out)
{
    add_record(out, END, 0, NULL, 0);
}
