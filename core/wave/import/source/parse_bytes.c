/* Bytes written as strings and as devicetree properties. */
#include <ctype.h>
#include <stdlib.h>

#include "base/common.h"
#include "wave/import/source/parse.h"

epd_status epd_parse_push(epd_parser *p, int64_t byte, epd_origin origin)
{
    if (byte < 0 || byte > UINT8_MAX)
        return EPD_FAIL(p->err, EPD_ERR_INPUT, "line %u: %lld is not a byte: give 0 to 255",
                        p->at[-1].line, (long long)byte);
    /* Designators can write the same places again and again. */
    if (p->array->count == EPD_ARRAY_MAX_BYTES || ++p->pushed > (size_t)16 * EPD_ARRAY_MAX_BYTES)
        return EPD_FAIL(p->err, EPD_ERR_INPUT, "it has more than %d bytes, which no waveform has",
                        EPD_ARRAY_MAX_BYTES);
    p->array->origins[p->array->count] = origin;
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
            EPD_TRY(epd_parse_push(p, p->array->bytes[start + k], p->array->origins[start + k]));
    return EPD_OK;
}

/* `origins` has one for each character, or is NULL if the text is the source's own. */
static epd_status push_hex(epd_parser *p, const epd_token *token, const char *text, size_t length,
                           const epd_origin *origins)
{
    for (size_t i = 0; i < length; i++) {
        if (isspace((unsigned char)text[i]))
            continue;
        if (i + 1 == length || !isxdigit((unsigned char)text[i]) ||
            !isxdigit((unsigned char)text[i + 1]))
            return epd_parse_refuse(p, token, "is not hex: write two digits for each byte");
        epd_origin origin = {origins ? origins[i].text : text + i, 2, EPD_WRITTEN_HEX_DIGITS};

        if (memcmp(origin.text, text + i, 2) != 0)
            origin.written = EPD_WRITTEN_EXPRESSION;
        EPD_TRY(epd_parse_push(p, strtol((char[]){text[i], text[i + 1], '\0'}, NULL, 16), origin));
        i++;
    }
    return EPD_OK;
}

epd_status epd_parse_strings(epd_parser *p, bool hex, epd_operand *out)
{
    const epd_token *first = p->at;
    epd_buffer text = {0}, places = {0};
    bool valid = true;

    do
        valid &= epd_token_unquote(p->at++, p->language, &text, &places);
    while (p->at->kind == EPD_TOKEN_STRING);
    text.failed |= places.failed;
    const epd_origin *origins = (const epd_origin *)(const void *)places.bytes;
    epd_status status = valid ? epd_buffer_check(&text, p->err)
                              : epd_parse_refuse(p, first, "has a bad escape or no closing quote");

    out->list = first->kind == EPD_TOKEN_STRING;
    out->number = (unsigned char)*epd_buffer_text(&text);
    if (status == EPD_OK && !out->list && text.size != 1)
        status = epd_parse_refuse(p, first, "is not one byte");
    if (status == EPD_OK && !out->list)
        out->origin = origins[0];
    if (status == EPD_OK && hex)
        status = push_hex(p, first, epd_buffer_text(&text), text.size, origins);
    for (size_t i = 0; status == EPD_OK && out->list && !hex && i < text.size; i++)
        status = epd_parse_push(p, text.bytes[i], origins[i]);
    epd_buffer_free(&text);
    epd_buffer_free(&places);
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
            EPD_TRY(hex ? push_hex(p, token, token->text, token->length, NULL)
                        : epd_parse_operand(p, out));
            if (!hex)
                EPD_TRY(epd_parse_push(p, out->number, out->origin));
        }
    } while (epd_parse_accept(p, ","));
    out->list = true;
    return EPD_OK;
}
