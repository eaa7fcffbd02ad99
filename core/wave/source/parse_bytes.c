/* Bytes written as strings and as devicetree properties. */
#include <ctype.h>
#include <stdlib.h>

#include "base/common.h"
#include "wave/source/parse.h"

epd_status epd_parse_push(epd_parser *p, int64_t byte)
{
    if (byte < 0 || byte > UINT8_MAX)
        return EPD_FAIL(p->err, EPD_ERR_INPUT, "line %u: %lld is not a byte: give 0 to 255",
                        p->at[-1].line, (long long)byte);
    /* Designators can write the same places again and again. */
    if (p->array->count == EPD_ARRAY_MAX_BYTES || ++p->pushed > (size_t)16 * EPD_ARRAY_MAX_BYTES)
        return EPD_FAIL(p->err, EPD_ERR_INPUT, "it has more than %d bytes, which no waveform has",
                        EPD_ARRAY_MAX_BYTES);
    p->array->bytes[p->array->count++] = (uint8_t)byte;
    return EPD_OK;
}

epd_status epd_parse_repeat(epd_parser *p, size_t start, int64_t times)
{
    size_t length = p->array->count - start;

    if (times <= 0)
        p->array->count = start;
    for (int64_t i = 1; i < times && length; i++)
        for (size_t k = 0; k < length; k++)
            EPD_TRY(epd_parse_push(p, p->array->bytes[start + k]));
    return EPD_OK;
}

static epd_status push_hex(epd_parser *p, const epd_token *token, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (isspace((unsigned char)text[i]))
            continue;
        if (i + 1 == length || !isxdigit((unsigned char)text[i]) ||
            !isxdigit((unsigned char)text[i + 1]))
            return epd_parse_refuse(p, token, "is not hex: write two digits for each byte");
        EPD_TRY(epd_parse_push(p, strtol((char[]){text[i], text[i + 1], '\0'}, NULL, 16)));
        i++;
    }
    return EPD_OK;
}

epd_status epd_parse_strings(epd_parser *p, bool hex, epd_operand *out)
{
    const epd_token *first = p->at;
    epd_buffer text = {0};
    bool valid = true;

    do
        valid &= epd_token_unquote(p->at++, p->language, &text);
    while (p->at->kind == EPD_TOKEN_STRING);
    epd_status status = valid ? epd_buffer_check(&text, p->err)
                              : epd_parse_refuse(p, first, "has a bad escape or no closing quote");

    out->list = first->kind == EPD_TOKEN_STRING;
    out->number = (unsigned char)*epd_buffer_text(&text);
    if (status == EPD_OK && !out->list && text.size != 1)
        status = epd_parse_refuse(p, first, "is not one byte");
    if (status == EPD_OK && hex)
        status = push_hex(p, first, epd_buffer_text(&text), text.size);
    for (size_t i = 0; status == EPD_OK && out->list && !hex && i < text.size; i++)
        status = epd_parse_push(p, text.bytes[i]);
    epd_buffer_free(&text);
    return status;
}

/* Bare hex in [brackets] and numbers in <cells>, with commas between the parts. */
epd_status epd_parse_property(epd_parser *p, epd_operand *out)
{
    do {
        bool hex = epd_token_is(p->at, "[");

        EPD_TRY(epd_parse_expect(p, "[ <"));
        while (!epd_parse_accept(p, hex ? "]" : ">")) {
            const epd_token *token = p->at;

            if (!token->kind)
                return epd_parse_unexpected(p);
            p->at += hex;
            EPD_TRY(hex ? push_hex(p, token, token->text, token->length)
                        : epd_parse_operand(p, out));
            if (!hex)
                EPD_TRY(epd_parse_push(p, out->number));
        }
    } while (epd_parse_accept(p, ","));
    out->list = true;
    return EPD_OK;
}
