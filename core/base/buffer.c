#include "base/buffer.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"

/* Makes room for `count` more bytes and the NUL. */
static bool reserve(epd_buffer *buffer, size_t count)
{
    if (buffer->failed || count > SIZE_MAX / 4 - buffer->size) {
        buffer->failed = true;
        return false;
    }
    size_t needed = buffer->size + count + 1;
    if (buffer->bytes && needed <= buffer->capacity)
        return true;

    size_t capacity = EPD_MAX(needed + 64, buffer->capacity * 2);
    uint8_t *bytes = realloc(buffer->bytes, capacity);
    if (!bytes) {
        buffer->failed = true;
        return false;
    }
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

void epd_buffer_add(epd_buffer *buffer, const void *bytes, size_t count)
{
    if (!reserve(buffer, count))
        return;
    if (count)
        memcpy(buffer->bytes + buffer->size, bytes, count);
    buffer->size += count;
    buffer->bytes[buffer->size] = 0;
}

void epd_buffer_add_byte(epd_buffer *buffer, uint8_t byte)
{
    epd_buffer_add(buffer, &byte, 1);
}

void epd_buffer_add_text(epd_buffer *buffer, const char *text)
{
    epd_buffer_add(buffer, text, strlen(text));
}

void epd_buffer_printf(epd_buffer *buffer, const char *format, ...)
{
    size_t room = 128;

    while (reserve(buffer, room)) {
        va_list arguments;

        va_start(arguments, format);
        int length =
            epd_locale_vsnprintf((char *)buffer->bytes + buffer->size, room + 1, format, arguments);
        va_end(arguments);
        if (length >= 0 && (size_t)length <= room) {
            buffer->size += (size_t)length;
            return;
        }
        buffer->bytes[buffer->size] = 0;
        buffer->failed = length < 0;
        room = (size_t)length;
    }
}

const char *epd_buffer_text(const epd_buffer *buffer)
{
    return buffer->bytes ? (const char *)buffer->bytes : "";
}

epd_status epd_buffer_check(const epd_buffer *buffer, epd_error *err)
{
    return buffer->failed ? epd_fail_memory(err) : EPD_OK;
}

char *epd_buffer_take(epd_buffer *buffer, epd_error *err)
{
    epd_buffer_add(buffer, "", 0);
    if (epd_buffer_check(buffer, err) != EPD_OK) {
        epd_buffer_free(buffer);
        return NULL;
    }
    char *text = (char *)buffer->bytes;
    *buffer = (epd_buffer){0};
    return text;
}

void epd_buffer_clear(epd_buffer *buffer)
{
    buffer->size = 0;
    buffer->failed = false;
    if (buffer->bytes)
        buffer->bytes[0] = 0;
}

void epd_buffer_free(epd_buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (epd_buffer){0};
}
