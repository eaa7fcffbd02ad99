/* Constant expressions, in what the languages have in common. */
#include "base/common.h"
#include "wave/import/source/parse.h"

#define TYPES "uint8_t uint16_t uint32_t unsigned char int byte u8 uint8 UBYTE size_t"

bool epd_parse_accept(epd_parser *p, const char *words)
{
    bool found = epd_token_among(p->at, words);

    p->at += found;
    return found;
}

epd_status epd_parse_refuse(const epd_parser *p, const epd_token *token, const char *why)
{
    return EPD_FAIL(p->err, EPD_ERR_INPUT, "line %u: \"%.*s\" %s", token->line,
                    EPD_TOKEN_TEXT(token), why);
}

epd_status epd_parse_unexpected(const epd_parser *p)
{
    if (!p->at->kind)
        return EPD_FAIL(p->err, EPD_ERR_INPUT,
                        "it breaks off at line %u: check that the file is complete", p->at->line);
    if (epd_token_is(p->at, "#") && epd_token_is(p->at + 1, "include"))
        return epd_parse_refuse(p, p->at + 1,
                                "names a file that cannot be read: keep it beside this one");
    return epd_parse_refuse(
        p, p->at,
        "is not part of a constant: look for a missing comma or bracket, or write the bytes out");
}

epd_status epd_parse_expect(epd_parser *p, const char *words)
{
    return epd_parse_accept(p, words) ? EPD_OK : epd_parse_unexpected(p);
}

static bool is_tuple(const epd_token *at)
{
    for (int depth = 0; at->kind && depth >= 0; at++) {
        if (!depth && epd_token_is(at, ","))
            return true;
        if (at->kind == EPD_TOKEN_MARK)
            depth += (strchr("([{", *at->text) != NULL) - (strchr(")]}", *at->text) != NULL);
    }
    return false;
}

/* The `[70]` of a literal that states its own type, as in Go or in C's (uint8_t[]){...}. */
static epd_status read_literal_size(epd_parser *p, int64_t *size)
{
    epd_operand result = {0};

    while (epd_parse_accept(p, ". _"))
        continue;
    if (!epd_token_is(p->at, "]"))
        EPD_TRY(epd_parse_expression(p, 0, &result));
    *size = result.number;
    return epd_parse_expect(p, "]");
}

static epd_status read_literal_body(epd_parser *p, int64_t size, epd_operand *out)
{
    EPD_TRY(epd_parse_expect(p, "{"));
    EPD_TRY(epd_parse_list(p, "}", out));
    for (; (int64_t)(p->array->count - out->start) < size; p->array->padding++)
        EPD_TRY(epd_parse_push(p, 0, epd_token_origin(p->at - 1, EPD_WRITTEN_NOWHERE)));
    return EPD_OK;
}

static bool is_typed_literal(const epd_parser *p)
{
    const epd_token *at = p->at;

    return p->language == EPD_LANGUAGE_GO ||
           (p->language == EPD_LANGUAGE_SCRIPT && epd_token_is(at, "[") && at[1].kind &&
            epd_token_is(at + 2, "]") && epd_token_is(at + 3, "u8"));
}

static epd_status read_typed_literal(epd_parser *p, epd_operand *out)
{
    int64_t size = 0;

    EPD_TRY(read_literal_size(p, &size));
    /* The outer sizes count rows. */
    for (int64_t inner; epd_parse_accept(p, "["); size = 0)
        EPD_TRY(read_literal_size(p, &inner));
    EPD_TRY(epd_parse_expect(p, "byte uint8 u8"));
    return epd_token_is(p->at, "(") ? epd_parse_operand(p, out) : read_literal_body(p, size, out);
}

static epd_status read_bracketed(epd_parser *p, epd_operand *out)
{
    p->at += epd_token_is(p->at, "const") && epd_token_among(p->at + 1, TYPES);
    if (epd_token_among(p->at, TYPES) && !epd_token_is(p->at + 1, "(")) {
        bool narrow = false;

        for (; epd_token_among(p->at, TYPES); p->at++)
            narrow |= epd_token_among(p->at, "uint8_t char byte u8 UBYTE");
        if (epd_parse_accept(p, "[")) {
            int64_t size = 0;

            EPD_TRY(read_literal_size(p, &size));
            EPD_TRY(epd_parse_expect(p, ")"));
            return read_literal_body(p, size, out);
        }
        EPD_TRY(epd_parse_expect(p, ")"));
        EPD_TRY(epd_parse_operand(p, out));
        out->number &= narrow ? UINT8_MAX : -1;
        return EPD_OK;
    }
    if (p->language == EPD_LANGUAGE_PYTHON && is_tuple(p->at))
        return epd_parse_list(p, ")", out);
    EPD_TRY(epd_parse_expression(p, 0, out));
    return epd_parse_expect(p, ")");
}

/* What wraps a list and keeps its bytes: new Uint8Array([...]), np.array([...], dtype=np.uint8). */
static epd_status read_wrapped(epd_parser *p, epd_operand *out)
{
    if (p->at->kind == EPD_TOKEN_STRING && epd_token_is(p->at + 1, ","))
        p->at += 2;
    EPD_TRY(epd_parse_operand(p, out));
    if (!out->list)
        return epd_parse_refuse(p, p->at - 1, "is not a list: write the bytes out");
    if (epd_parse_accept(p, ",") && epd_parse_accept(p, "dtype"))
        EPD_TRY(epd_parse_expect(p, "="));
    epd_parse_accept(p, "uint8 ubyte int");
    return epd_parse_expect(p, ")");
}

static epd_status read_name(epd_parser *p, epd_operand *out)
{
    p->at += epd_token_is(p->at, "new") && p->at[1].kind == EPD_TOKEN_NAME;
    const epd_token *name = p->at++;
    int64_t size = 0;

    if (epd_token_among(name, "Uint8Array Buffer from array asarray") && epd_parse_accept(p, "("))
        return read_wrapped(p, out);
    if (epd_token_among(name, "byteArrayOf ubyteArrayOf intArrayOf") && epd_parse_accept(p, "("))
        return epd_parse_list(p, ")", out);
    if (epd_token_among(name, "byte int") && epd_parse_accept(p, "[")) {
        EPD_TRY(read_literal_size(p, &size));
        return read_literal_body(p, size, out);
    }
    if (epd_token_among(name, "true false True False")) {
        out->number = epd_token_among(name, "true True");
        return EPD_OK;
    }
    if (epd_token_among(name, "fromhex unhexlify") && epd_parse_accept(p, "(") &&
        p->at->kind == EPD_TOKEN_STRING) {
        EPD_TRY(epd_parse_strings(p, true, out));
        epd_parse_accept(p, ",");
        return epd_parse_expect(p, ")");
    }
    if (p->language == EPD_LANGUAGE_GO && epd_token_is(p->at, "{"))
        return read_literal_body(p, 0, out);
    if (epd_token_is(name, "vec") && epd_parse_accept(p, "!"))
        return epd_parse_operand(p, out);
    if (epd_token_is(name, "static_cast") && epd_parse_accept(p, "<")) {
        while (epd_parse_accept(p, TYPES))
            continue;
        EPD_TRY(epd_parse_expect(p, ">"));
        return epd_parse_operand(p, out);
    }
    if (!epd_token_among(name, "bytes bytearray list tuple const " TYPES) ||
        !epd_parse_accept(p, "("))
        return epd_parse_refuse(p, name,
                                epd_token_is(p->at, "(")
                                    ? "is code, which is never run: write its result out"
                                    : "is not defined here: pass --define NAME=VALUE, "
                                      "or keep the file beside its headers");
    EPD_TRY(epd_parse_expression(p, 0, out));
    if (!out->list && epd_token_among(name, "bytes bytearray")) {
        out->list = true;
        EPD_TRY(epd_parse_push(p, 0, (epd_origin){0}));
        EPD_TRY(epd_parse_repeat(p, out->start, out->number));
    }
    epd_parse_accept(p, ",");
    return epd_parse_expect(p, ")");
}

static epd_status read_primary(epd_parser *p, epd_operand *out)
{
    const epd_token *token = p->at;

    out->origin = epd_token_origin(token, token->kind == EPD_TOKEN_NUMBER ? EPD_WRITTEN_NUMBER
                                                                          : EPD_WRITTEN_EXPRESSION);
    if (token->kind == EPD_TOKEN_NUMBER)
        return epd_token_integer(p->at++, p->language, &out->number)
                   ? EPD_OK
                   : epd_parse_refuse(p, token, "is not a whole number of up to 32 bits: mend it");
    if (token->kind == EPD_TOKEN_STRING || token->kind == EPD_TOKEN_CHARACTER)
        return epd_parse_strings(p, false, out);
    if (token->kind == EPD_TOKEN_NAME)
        return read_name(p, out);
    if (epd_parse_accept(p, "("))
        return read_bracketed(p, out);
    if (is_typed_literal(p) && epd_parse_accept(p, "["))
        return read_typed_literal(p, out);
    /* Toit's #[...] and Zig's .{...} */
    if (p->language == EPD_LANGUAGE_SCRIPT && token->kind && epd_token_among(token + 1, "[ {"))
        epd_parse_accept(p, "# .");
    if (p->language != EPD_LANGUAGE_PYTHON && p->language != EPD_LANGUAGE_RUST &&
        epd_parse_accept(p, "{"))
        return epd_parse_list(p, "}", out);
    if (p->language != EPD_LANGUAGE_C && epd_parse_accept(p, "["))
        return epd_parse_list(p, "]", out);
    if (!epd_parse_accept(p, "- + ~ ! & *"))
        return epd_parse_unexpected(p);
    EPD_TRY(epd_parse_operand(p, out));
    out->origin = epd_token_origin(token, EPD_WRITTEN_EXPRESSION);
    if (*token->text == '!' && p->language == EPD_LANGUAGE_RUST)
        out->number ^= UINT8_MAX;
    else if (strchr("-~!", *token->text))
        out->number = *token->text == '-'   ? -out->number
                      : *token->text == '~' ? ~out->number
                                            : !out->number;
    return EPD_OK;
}

epd_status epd_parse_operand(epd_parser *p, epd_operand *out)
{
    *out = (epd_operand){.start = p->array->count};
    if (++p->depth > (size_t)4 * EPD_PROGRAM_MAX_DEPTH)
        return epd_parse_refuse(p, p->at, "is nested too deeply: write the bytes out");
    EPD_TRY(read_primary(p, out));
    p->depth--;
    while (epd_parse_accept(p, "as"))
        EPD_TRY(epd_parse_expect(p, "u8 u16 u32 usize"));
    return EPD_OK;
}

static epd_status combine(epd_parser *p, const epd_token *sign, epd_operand *left,
                          const epd_operand *right)
{
    left->origin = epd_token_origin(sign, EPD_WRITTEN_EXPRESSION);
    if (left->list && right->list && epd_token_is(sign, "+"))
        return EPD_OK;
    if (left->list != right->list && epd_token_is(sign, "*")) {
        int64_t times = left->list ? right->number : left->number;

        left->list = true;
        return epd_parse_repeat(p, left->start, times);
    }
    if (left->list || right->list ||
        !epd_operator_apply(sign, left->number, right->number, &left->number))
        return epd_parse_refuse(p, sign,
                                "cannot be worked out for these values: write the result out");
    return EPD_OK;
}

static epd_status read_choice(epd_parser *p, epd_operand *out)
{
    epd_operand yes, no;

    out->origin = epd_token_origin(p->at - 1, EPD_WRITTEN_EXPRESSION);
    p->depth++;
    EPD_TRY(epd_parse_expression(p, 0, &yes));
    EPD_TRY(epd_parse_expect(p, ":"));
    EPD_TRY(epd_parse_expression(p, 0, &no));
    p->depth--;
    out->number = out->number ? yes.number : no.number;
    return yes.list || no.list ? epd_parse_unexpected(p) : EPD_OK;
}

epd_status epd_parse_expression(epd_parser *p, int tightness, epd_operand *out)
{
    EPD_TRY(epd_parse_operand(p, out));
    while (epd_operator_tightness(p->at, p->language) > tightness) {
        const epd_token *sign = p->at++;
        epd_operand right;

        EPD_TRY(epd_parse_expression(p, epd_operator_tightness(sign, p->language), &right));
        EPD_TRY(combine(p, sign, out, &right));
    }
    return !tightness && epd_parse_accept(p, "?") ? read_choice(p, out) : EPD_OK;
}
