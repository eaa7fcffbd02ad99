/* Evaluates constant expressions, whose names are already expanded, to numbers or bytes. */
#include <ctype.h>
#include <stdlib.h>

#include "base/common.h"
#include "wave/import/source/source.h"

/* A list is the bytes of the array from `start` on, so two in a row are already joined. */
typedef struct {
    bool list;
    int64_t number;
    size_t start;
    epd_origin origin; /* of a number */
} parsed_value;

typedef struct {
    epd_language language;
    const epd_token *at;
    epd_array *array;
    size_t sizes[EPD_ARRAY_MAX_DIMENSIONS]; /* in bytes, of a list at each depth; 0 if open */
    size_t list_depth, depth, pushed;
    epd_error *err;
} parser;

/* The binary operators of constant expressions. */

/* 0 unless the token is a binary operator. */
static int operator_precedence(const epd_token *token, epd_language language)
{
    static const char *const in_c[] = {
        "||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / // %", NULL};
    static const char *const in_go[] = {"||", "&&", "== != < > <= >=", "+ - | ^", "* / % << >> &",
                                        NULL};
    const char *const *signs = language == EPD_LANGUAGE_GO ? in_go : in_c;

    if (token->kind != EPD_TOKEN_MARK || *token->text == ',')
        return 0;
    for (int i = 0; signs[i]; i++)
        if (epd_token_among(token, signs[i]))
            return i + 1;
    return 0;
}

/* False where the languages disagree, or there is no result. */
static bool operator_apply(const epd_token *sign, int64_t a, int64_t b, int64_t *result)
{
    bool twice = sign->length == 2 && sign->text[1] == *sign->text;
    bool or_equal = sign->length == 2 && !twice;

    if (llabs(a) > INT32_MAX || llabs(b) > INT32_MAX ||
        (strchr("/%", *sign->text) && (a < 0 || b <= 0)) ||
        (twice && strchr("<>", *sign->text) && (a < 0 || b < 0 || b > 31)))
        return false;
    switch (*sign->text) {
    case '|':
        *result = twice ? a || b : a | b;
        break;
    case '&':
        *result = twice ? a && b : a & b;
        break;
    case '<':
        *result = twice ? a << b : a < b + or_equal;
        break;
    case '>':
        *result = twice ? a >> b : a > b - or_equal;
        break;
    case '^':
        *result = a ^ b;
        break;
    case '=':
        *result = a == b;
        break;
    case '!':
        *result = a != b;
        break;
    case '+':
        *result = a + b;
        break;
    case '-':
        *result = a - b;
        break;
    case '*':
        *result = a * b;
        break;
    case '/':
        *result = a / b;
        break;
    default:
        *result = a % b;
        break;
    }
    return true;
}

/* Constant expressions, in what the languages have in common. */

#define TYPES "uint8_t uint16_t uint32_t unsigned char int byte u8 uint8 UBYTE size_t"

static bool parse_accept(parser *p, const char *words)
{
    bool found = epd_token_among(p->at, words);

    p->at += found;
    return found;
}

static epd_status parse_refuse(const parser *p, const epd_token *token, const char *why)
{
    return EPD_FAIL(p->err, EPD_ERR_INPUT, "line %u: \"%.*s\" %s", token->line,
                    EPD_TOKEN_TEXT(token), why);
}

static epd_status parse_unexpected(const parser *p)
{
    if (!p->at->kind)
        return EPD_FAIL(p->err, EPD_ERR_INPUT,
                        "it breaks off at line %u: check that the file is complete", p->at->line);
    if (epd_token_is(p->at, "#") && epd_token_is(p->at + 1, "include"))
        return parse_refuse(p, p->at + 1,
                            "names a file that cannot be read: keep it beside this one");
    return parse_refuse(
        p, p->at,
        "is not part of a constant: look for a missing comma or bracket, or write the bytes out");
}

static epd_status parse_expect(parser *p, const char *words)
{
    return parse_accept(p, words) ? EPD_OK : parse_unexpected(p);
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

static epd_status parse_expression(parser *p, int precedence, parsed_value *out);

/* The `[70]` of a literal that states its own type, as in Go or in C's (uint8_t[]){...}. */
static epd_status read_literal_size(parser *p, int64_t *size)
{
    parsed_value result = {0};

    while (parse_accept(p, ". _"))
        continue;
    if (!epd_token_is(p->at, "]"))
        EPD_TRY(parse_expression(p, 0, &result));
    *size = result.number;
    return parse_expect(p, "]");
}

static epd_status parse_push(parser *p, int64_t byte, epd_origin origin);

static epd_status parse_list(parser *p, const char *close, parsed_value *out);

static epd_status read_literal_body(parser *p, int64_t size, parsed_value *out)
{
    EPD_TRY(parse_expect(p, "{"));
    EPD_TRY(parse_list(p, "}", out));
    for (; (int64_t)(p->array->count - out->start) < size; p->array->padding++)
        EPD_TRY(parse_push(p, 0, epd_token_origin(p->at - 1, EPD_WRITTEN_NOWHERE)));
    return EPD_OK;
}

static bool is_typed_literal(const parser *p)
{
    const epd_token *at = p->at;

    return p->language == EPD_LANGUAGE_GO ||
           (p->language == EPD_LANGUAGE_SCRIPT && epd_token_is(at, "[") && at[1].kind &&
            epd_token_is(at + 2, "]") && epd_token_is(at + 3, "u8"));
}

static epd_status parse_operand(parser *p, parsed_value *out);

static epd_status read_typed_literal(parser *p, parsed_value *out)
{
    int64_t size = 0;

    EPD_TRY(read_literal_size(p, &size));
    /* The outer sizes count rows. */
    for (int64_t inner; parse_accept(p, "["); size = 0)
        EPD_TRY(read_literal_size(p, &inner));
    EPD_TRY(parse_expect(p, "byte uint8 u8"));
    return epd_token_is(p->at, "(") ? parse_operand(p, out) : read_literal_body(p, size, out);
}

static epd_status read_bracketed(parser *p, parsed_value *out)
{
    p->at += epd_token_is(p->at, "const") && epd_token_among(p->at + 1, TYPES);
    if (epd_token_among(p->at, TYPES) && !epd_token_is(p->at + 1, "(")) {
        bool narrow = false;

        for (; epd_token_among(p->at, TYPES); p->at++)
            narrow |= epd_token_among(p->at, "uint8_t char byte u8 UBYTE");
        if (parse_accept(p, "[")) {
            int64_t size = 0;

            EPD_TRY(read_literal_size(p, &size));
            EPD_TRY(parse_expect(p, ")"));
            return read_literal_body(p, size, out);
        }
        EPD_TRY(parse_expect(p, ")"));
        EPD_TRY(parse_operand(p, out));
        out->number &= narrow ? UINT8_MAX : -1;
        return EPD_OK;
    }
    if (p->language == EPD_LANGUAGE_PYTHON && is_tuple(p->at))
        return parse_list(p, ")", out);
    EPD_TRY(parse_expression(p, 0, out));
    return parse_expect(p, ")");
}

/* What wraps a list and keeps its bytes: new Uint8Array([...]), np.array([...], dtype=np.uint8). */
static epd_status read_wrapped(parser *p, parsed_value *out)
{
    if (p->at->kind == EPD_TOKEN_STRING && epd_token_is(p->at + 1, ","))
        p->at += 2;
    EPD_TRY(parse_operand(p, out));
    if (!out->list)
        return parse_refuse(p, p->at - 1, "is not a list: write the bytes out");
    if (parse_accept(p, ",") && parse_accept(p, "dtype"))
        EPD_TRY(parse_expect(p, "="));
    if (p->at->kind == EPD_TOKEN_STRING)
        p->at++;
    parse_accept(p, "uint8 ubyte int");
    return parse_expect(p, ")");
}

static epd_status parse_repeat(parser *p, size_t start, int64_t times);

static epd_status parse_strings(parser *p, bool hex, parsed_value *out);

static epd_status read_name(parser *p, parsed_value *out)
{
    p->at += epd_token_is(p->at, "new") && p->at[1].kind == EPD_TOKEN_NAME;
    const epd_token *name = p->at++;
    int64_t size = 0;

    if (epd_token_among(name, "Uint8Array Buffer from array asarray") && parse_accept(p, "("))
        return read_wrapped(p, out);
    if (epd_token_among(name, "byteArrayOf ubyteArrayOf intArrayOf") && parse_accept(p, "("))
        return parse_list(p, ")", out);
    if (epd_token_among(name, "byte int") && parse_accept(p, "[")) {
        EPD_TRY(read_literal_size(p, &size));
        return read_literal_body(p, size, out);
    }
    if (epd_token_among(name, "true false True False")) {
        out->number = epd_token_among(name, "true True");
        return EPD_OK;
    }
    if (epd_token_among(name, "fromhex unhexlify") && parse_accept(p, "(") &&
        p->at->kind == EPD_TOKEN_STRING) {
        EPD_TRY(parse_strings(p, true, out));
        parse_accept(p, ",");
        return parse_expect(p, ")");
    }
    if (p->language == EPD_LANGUAGE_GO && epd_token_is(p->at, "{"))
        return read_literal_body(p, 0, out);
    if (epd_token_is(name, "vec") && parse_accept(p, "!"))
        return parse_operand(p, out);
    if (epd_token_is(name, "static_cast") && parse_accept(p, "<")) {
        while (parse_accept(p, TYPES))
            continue;
        EPD_TRY(parse_expect(p, ">"));
        return parse_operand(p, out);
    }
    if (!epd_token_among(name, "bytes bytearray list tuple const " TYPES) || !parse_accept(p, "("))
        return parse_refuse(p, name,
                            epd_token_is(p->at, "(")
                                ? "is code, which is never run: write its result out"
                                : "is not defined here: pass --define NAME=VALUE, "
                                  "or keep the file beside its headers");
    EPD_TRY(parse_expression(p, 0, out));
    if (!out->list && epd_token_among(name, "bytes bytearray")) {
        out->list = true;
        EPD_TRY(parse_push(p, 0, (epd_origin){0}));
        EPD_TRY(parse_repeat(p, out->start, out->number));
    }
    parse_accept(p, ",");
    return parse_expect(p, ")");
}

static epd_status read_primary(parser *p, parsed_value *out)
{
    const epd_token *token = p->at;

    out->origin = epd_token_origin(token, token->kind == EPD_TOKEN_NUMBER ? EPD_WRITTEN_NUMBER
                                                                          : EPD_WRITTEN_EXPRESSION);
    if (token->kind == EPD_TOKEN_NUMBER)
        return epd_token_integer(p->at++, p->language, &out->number)
                   ? EPD_OK
                   : parse_refuse(p, token, "is not a whole number of up to 32 bits: mend it");
    if (token->kind == EPD_TOKEN_STRING || token->kind == EPD_TOKEN_CHARACTER)
        return parse_strings(p, false, out);
    if (token->kind == EPD_TOKEN_NAME)
        return read_name(p, out);
    if (parse_accept(p, "("))
        return read_bracketed(p, out);
    if (is_typed_literal(p) && parse_accept(p, "["))
        return read_typed_literal(p, out);
    /* Toit's #[...] and Zig's .{...} */
    if (p->language == EPD_LANGUAGE_SCRIPT && token->kind && epd_token_among(token + 1, "[ {"))
        parse_accept(p, "# .");
    if (p->language != EPD_LANGUAGE_PYTHON && p->language != EPD_LANGUAGE_RUST &&
        parse_accept(p, "{"))
        return parse_list(p, "}", out);
    if (p->language != EPD_LANGUAGE_C && parse_accept(p, "["))
        return parse_list(p, "]", out);
    if (!parse_accept(p, "- + ~ ! & *"))
        return parse_unexpected(p);
    EPD_TRY(parse_operand(p, out));
    out->origin = epd_token_origin(token, EPD_WRITTEN_EXPRESSION);
    if (*token->text == '!' && p->language == EPD_LANGUAGE_RUST)
        out->number ^= UINT8_MAX;
    else if (strchr("-~!", *token->text))
        out->number = *token->text == '-'   ? -out->number
                      : *token->text == '~' ? ~out->number
                                            : !out->number;
    return EPD_OK;
}

static epd_status parse_operand(parser *p, parsed_value *out)
{
    *out = (parsed_value){.start = p->array->count};
    if (++p->depth > (size_t)4 * EPD_CODE_MAX_DEPTH)
        return parse_refuse(p, p->at, "is nested too deeply: write the bytes out");
    EPD_TRY(read_primary(p, out));
    p->depth--;
    while (parse_accept(p, "as"))
        EPD_TRY(parse_expect(p, "u8 u16 u32 usize"));
    return EPD_OK;
}

static epd_status combine(parser *p, const epd_token *sign, parsed_value *left,
                          const parsed_value *right)
{
    left->origin = epd_token_origin(sign, EPD_WRITTEN_EXPRESSION);
    if (left->list && right->list && epd_token_is(sign, "+"))
        return EPD_OK;
    if (left->list != right->list && epd_token_is(sign, "*")) {
        int64_t times = left->list ? right->number : left->number;

        left->list = true;
        return parse_repeat(p, left->start, times);
    }
    if (left->list || right->list ||
        !operator_apply(sign, left->number, right->number, &left->number))
        return parse_refuse(p, sign, "cannot be worked out for these values: write the result out");
    return EPD_OK;
}

static epd_status read_choice(parser *p, parsed_value *out)
{
    parsed_value yes, no;

    out->origin = epd_token_origin(p->at - 1, EPD_WRITTEN_EXPRESSION);
    p->depth++;
    EPD_TRY(parse_expression(p, 0, &yes));
    EPD_TRY(parse_expect(p, ":"));
    EPD_TRY(parse_expression(p, 0, &no));
    p->depth--;
    out->number = out->number ? yes.number : no.number;
    return yes.list || no.list ? parse_unexpected(p) : EPD_OK;
}

/* Up to the first operator that binds no more tightly than `precedence`. */
static epd_status parse_expression(parser *p, int precedence, parsed_value *out)
{
    EPD_TRY(parse_operand(p, out));
    while (operator_precedence(p->at, p->language) > precedence) {
        const epd_token *sign = p->at++;
        parsed_value right;

        EPD_TRY(parse_expression(p, operator_precedence(sign, p->language), &right));
        EPD_TRY(combine(p, sign, out, &right));
    }
    return !precedence && parse_accept(p, "?") ? read_choice(p, out) : EPD_OK;
}

/* Bytes written as strings and as devicetree properties. */

/* Adds a byte to the array. */
static epd_status parse_push(parser *p, int64_t byte, epd_origin origin)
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

static epd_status parse_repeat(parser *p, size_t start, int64_t times)
{
    size_t length = p->array->count - start;

    if (times <= 0)
        p->array->count = start;
    for (int64_t i = 1; i < times && length; i++)
        for (size_t k = 0; k < length; k++)
            EPD_TRY(parse_push(p, p->array->bytes[start + k], p->array->origins[start + k]));
    return EPD_OK;
}

/* `origins` has one for each character, or is NULL if the text is the source's own. */
static epd_status push_hex(parser *p, const epd_token *token, const char *text, size_t length,
                           const epd_origin *origins)
{
    for (size_t i = 0; i < length; i++) {
        if (isspace((unsigned char)text[i]))
            continue;
        if (i + 1 == length || !isxdigit((unsigned char)text[i]) ||
            !isxdigit((unsigned char)text[i + 1]))
            return parse_refuse(p, token, "is not hex: write two digits for each byte");
        epd_origin origin = {origins ? origins[i].text : text + i, 2, EPD_WRITTEN_HEX_DIGITS};

        if (memcmp(origin.text, text + i, 2) != 0)
            origin.written = EPD_WRITTEN_EXPRESSION;
        EPD_TRY(parse_push(p, strtol((char[]){text[i], text[i + 1], '\0'}, NULL, 16), origin));
        i++;
    }
    return EPD_OK;
}

static epd_status parse_strings(parser *p, bool hex, parsed_value *out)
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
                              : parse_refuse(p, first, "has a bad escape or no closing quote");

    out->list = first->kind == EPD_TOKEN_STRING;
    out->number = (unsigned char)*epd_buffer_text(&text);
    if (status == EPD_OK && !out->list && text.size != 1)
        status = parse_refuse(p, first, "is not one byte");
    if (status == EPD_OK && !out->list)
        out->origin = origins[0];
    if (status == EPD_OK && hex)
        status = push_hex(p, first, epd_buffer_text(&text), text.size, origins);
    for (size_t i = 0; status == EPD_OK && out->list && !hex && i < text.size; i++)
        status = parse_push(p, text.bytes[i], origins[i]);
    epd_buffer_free(&text);
    epd_buffer_free(&places);
    return status;
}

/* Bare hex in [brackets] and numbers in <cells>, with commas between the parts. */
static epd_status parse_property(parser *p, parsed_value *out)
{
    do {
        bool hex = epd_token_is(p->at, "[");

        EPD_TRY(parse_expect(p, "[ <"));
        while (!parse_accept(p, hex ? "]" : ">")) {
            const epd_token *token = p->at;

            if (!token->kind)
                return parse_unexpected(p);
            p->at += hex;
            EPD_TRY(hex ? push_hex(p, token, token->text, token->length, NULL)
                        : parse_operand(p, out));
            if (!hex)
                EPD_TRY(parse_push(p, out->number, out->origin));
        }
    } while (parse_accept(p, ","));
    out->list = true;
    return EPD_OK;
}

/* Lists in brackets, with C's designators. */

typedef struct {
    size_t start, rows;
    size_t end; /* of what has been written, since a designator may go back */
    bool indexed;
} open_list;

/* Of a list that many levels further in; 0 if it is open, or there is none. */
static size_t size_within(const parser *p, size_t levels)
{
    return p->list_depth + levels < EPD_COUNT(p->sizes) ? p->sizes[p->list_depth + levels] : 0;
}

/* C fills what an initialiser leaves out with zeros. In Rust the count has to match. */
static epd_status parse_fill(parser *p, size_t start)
{
    size_t size = size_within(p, 0);
    size_t count = p->array->count - start;

    if (size && (count > size || (count < size && p->language != EPD_LANGUAGE_C)))
        return EPD_FAIL(p->err, EPD_ERR_INPUT,
                        "line %u: it has %zu bytes where %zu are declared: mend one or the other",
                        p->at[-1].line, count, size);
    for (; count < size; count++, p->array->padding++)
        EPD_TRY(parse_push(p, 0, (epd_origin){0}));
    return EPD_OK;
}

static epd_status read_index(parser *p, int64_t *index)
{
    const epd_token *first = p->at;
    parsed_value result;

    EPD_TRY(parse_expression(p, 0, &result));
    *index = result.number;
    if (result.list || *index < 0 || *index >= EPD_ARRAY_MAX_BYTES)
        return parse_refuse(p, first, "is not a place in a waveform's array: mend the index");
    return EPD_OK;
}

/* Goes to `[2] =`, `[1][4] =` or GNU's `[2 ... 5] =`, whose count of places is `times`. */
static epd_status go_to_index(parser *p, open_list *list, size_t *levels, int64_t *times)
{
    size_t place = list->start;

    for (; *times == 1 && parse_accept(p, "["); ++*levels) {
        int64_t first, last;

        EPD_TRY(read_index(p, &first));
        if (*levels &&
            (size_t)first * EPD_MAX(size_within(p, *levels), 1) >= size_within(p, *levels - 1))
            return parse_refuse(p, p->at - 1, "is beyond the declared size: mend one or the other");
        last = first;
        if (epd_token_is(p->at, ".")) {
            for (int dot = 0; dot < 3; dot++)
                EPD_TRY(parse_expect(p, "."));
            EPD_TRY(read_index(p, &last));
        }
        if (last < first)
            return parse_refuse(p, p->at - 1, "is before the start of its range: mend the index");
        EPD_TRY(parse_expect(p, "]"));
        place += (size_t)first * EPD_MAX(size_within(p, *levels), 1);
        *times = last - first + 1;
    }
    for (p->array->count = list->end; p->array->count < place;)
        EPD_TRY(parse_push(p, 0, (epd_origin){0}));
    p->array->count = place;
    list->indexed = true;
    return parse_expect(p, "=");
}

static epd_status read_value(parser *p, parsed_value *item)
{
    const char *separator = p->at[-1].text;

    EPD_TRY(parse_expression(p, 0, item));
    item->origin.separator = separator;
    return EPD_OK;
}

static epd_status read_indexed(parser *p, open_list *list)
{
    const epd_token *first = p->at;
    size_t levels = 0;
    int64_t times = 1;
    parsed_value item;

    EPD_TRY(go_to_index(p, list, &levels, &times));
    p->list_depth += levels - 1;
    EPD_TRY(read_value(p, &item));
    /* As in an array of structs, or of pointers. */
    if (item.list ? p->array->count - item.start != size_within(p, 0)
                  : times > 1 && size_within(p, 0))
        return parse_refuse(p, first,
                            "places something whose size is not declared: write the bytes out");
    p->list_depth -= levels - 1;
    if (!item.list)
        EPD_TRY(parse_push(p, item.number, item.origin));
    return parse_repeat(p, item.start, times);
}

static epd_status read_item(parser *p, open_list *list)
{
    parsed_value item, times;

    EPD_TRY(read_value(p, &item));
    if (!item.list)
        EPD_TRY(parse_push(p, item.number, item.origin));
    else if (p->list_depth == 1 && list->rows < EPD_ARRAY_MAX_ROWS)
        p->array->row_ends[list->rows++] = p->array->count;
    if (p->language == EPD_LANGUAGE_RUST && parse_accept(p, ";")) {
        EPD_TRY(parse_expression(p, 0, &times));
        EPD_TRY(parse_repeat(p, item.start, times.number));
    }
    return EPD_OK;
}

/* Rows that came in any order are found by their size. */
static void count_rows(parser *p, const open_list *list)
{
    size_t size = p->sizes[1];

    p->array->row_count = list->indexed ? 0 : list->rows;
    for (size_t end = size;
         list->indexed && size && end <= list->end && p->array->row_count < EPD_ARRAY_MAX_ROWS;
         end += size)
        p->array->row_ends[p->array->row_count++] = end;
}

static epd_status parse_list(parser *p, const char *close, parsed_value *out)
{
    open_list list = {out->start, .end = out->start};

    out->list = true;
    p->list_depth++;
    while (!parse_accept(p, close)) {
        bool indexed = p->language == EPD_LANGUAGE_C && epd_token_is(p->at, "[");

        EPD_TRY(indexed ? read_indexed(p, &list) : read_item(p, &list));
        list.end = list.indexed ? EPD_MAX(list.end, p->array->count) : p->array->count;
        if (!epd_token_is(p->at, close))
            EPD_TRY(parse_expect(p, ","));
    }
    p->array->count = list.end;
    if (--p->list_depth == 0)
        count_rows(p, &list);
    EPD_TRY(parse_fill(p, out->start));
    for (size_t i = list.end; !list.indexed && i < p->array->count; i++)
        p->array->origins[i] = epd_token_origin(p->at - 1, EPD_WRITTEN_NOWHERE);
    return EPD_OK;
}

static epd_status evaluate(epd_source_code *source, const epd_definition *user, epd_token_span span,
                           bool property, parser *p, parsed_value *out)
{
    epd_buffer tokens = {0};
    epd_status status = epd_code_expand(source, user, span, &tokens, p->err);

    p->array->count = p->array->padding = p->array->row_count = 0;
    p->at = (const epd_token *)(const void *)tokens.bytes;
    if (status == EPD_OK)
        status = property ? parse_property(p, out) : parse_expression(p, 0, out);
    if (status == EPD_OK && p->at->kind)
        status = parse_unexpected(p);
    source->steps += p->pushed;
    epd_buffer_free(&tokens);
    return status;
}

epd_status epd_code_number(epd_source_code *source, const epd_definition *user, epd_token_span span,
                           int64_t *number, epd_error *err)
{
    epd_array unused;
    parser p = {source->language, .array = &unused, .err = err};
    parsed_value result = {0};

    EPD_TRY(evaluate(source, user, span, false, &p, &result));
    *number = result.number;
    return result.list ? EPD_FAIL(err, EPD_ERR_INPUT, "a list stands for a number") : EPD_OK;
}

epd_status epd_code_bytes(epd_source_code *source, const epd_definition *user, epd_token_span span,
                          epd_array *array, epd_error *err)
{
    parser p = {source->language, .array = array, .err = err};
    parsed_value result = {0};

    EPD_TRY(evaluate(source, user, span, false, &p, &result));
    if (result.list)
        return EPD_OK;
    if (result.number < 0 || result.number > UINT8_MAX)
        return EPD_FAIL(err, EPD_ERR_INPUT, "line %u: %lld is not a byte: give 0 to 255",
                        span.start->line, (long long)result.number);
    array->count = 1;
    array->bytes[0] = (uint8_t)result.number;
    array->origins[0] = result.origin;
    return EPD_OK;
}

epd_status epd_code_array(epd_source_code *source, const epd_definition *definition,
                          epd_array *array, epd_error *err)
{
    parser p = {source->language, .array = array, .err = err};
    parsed_value result = {0};
    size_t bytes = 1;

    array->count = 0;
    for (size_t i = definition->size_count; i-- > 0;) {
        epd_token_span span = definition->sizes[i];
        int64_t size = 0;

        if (span.start != span.end &&
            epd_code_number(source, definition, span, &size, err) != EPD_OK)
            return epd_error_prefix(err, "its size");
        p.sizes[i] = bytes *= (size_t)EPD_MIN(llabs(size), EPD_ARRAY_MAX_BYTES + 1);
    }
    EPD_TRY(evaluate(source, definition, definition->value,
                     source->language == EPD_LANGUAGE_DEVICETREE, &p, &result));
    if (!result.list)
        return EPD_FAIL(err, EPD_ERR_INPUT, "it is a number, not a table");
    return source->language == EPD_LANGUAGE_C ? parse_fill(&p, 0) : EPD_OK;
}
