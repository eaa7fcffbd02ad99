/* A log's line as labels, numbers and other words. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"
#include "capture/read/log.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define LOOK_AHEAD 3
#define LONGEST_WORD 30

bool epd_token_is(const epd_token *token, const char *words)
{
    char word[LONGEST_WORD + 3] = " ";

    if (token->size == 0 || token->size > LONGEST_WORD)
        return false;
    for (size_t i = 0; i < token->size; i++)
        word[i + 1] = (char)(token->text[i] | ('a' - 'A'));
    word[token->size + 1] = ' ';
    return strstr(words, word) != NULL;
}

bool epd_token_follows(const epd_token *token, const char *marks)
{
    for (const char *at = token->gap; at < token->text; at++) {
        if (strchr(marks, *at))
            return true;
    }
    return false;
}

static double unit_ns(const epd_token *token)
{
    if (token->kind != EPD_TOKEN_WORD || epd_token_follows(token, ",:;|()[]#"))
        return 0;
    return epd_token_is(token, " s sec ") ? 1e9
           : epd_token_is(token, " ms ")  ? 1e6
           : epd_token_is(token, " us ")  ? 1e3
                                          : 0;
}

bool epd_token_is_unit(const epd_token *token)
{
    return unit_ns(token) > 0 || epd_token_is(token, " hz khz mhz mv ");
}

static uint32_t number_of(const char *text, size_t size, unsigned base)
{
    static const char digits[] = "0123456789abcdef";
    uint64_t value = 0;

    for (size_t i = 0; i < size; i++) {
        const char *digit = text[i] >= '0' ? memchr(digits, text[i] | ('a' - 'A'), base) : NULL;
        if (!digit)
            return UINT32_MAX;
        value = EPD_MIN(value * base + (uint64_t)(digit - digits), UINT32_MAX);
    }
    return size ? (uint32_t)value : UINT32_MAX;
}

uint32_t epd_token_number(const epd_token *token, unsigned base)
{
    return token->is_bare ? number_of(token->text, token->size, base) : token->value;
}

/* The word itself, or the last part of a name such as "send_cmd" or "WriteCMD". */
static bool ends_in(const char *text, size_t size, const char *words)
{
    for (size_t at = size > LONGEST_WORD ? size - LONGEST_WORD : 0; at < size; at++) {
        bool begins_part = at == 0 || text[at - 1] == '_' ||
                           (text[at] < 'a' && text[at - 1] >= 'a') ||
                           epd_token_is(&(epd_token){.text = text, .size = at}, " send write ");
        if (begins_part && epd_token_is(&(epd_token){.text = text + at, .size = size - at}, words))
            return true;
    }
    return false;
}

static epd_token_kind kind_of_name(const char *text, size_t size)
{
    while (size > 1 && strchr(DIGITS, text[size - 1]))
        size--; /* send_data2 */
    if (ends_in(text, size, " cmd command comm com opcode op reg register "))
        return EPD_TOKEN_COMMAND;
    if (ends_in(text, size,
                " data dat dta par param params parameter parameters arg args payload "))
        return EPD_TOKEN_DATA;
    return EPD_TOKEN_WORD;
}

static void classify(epd_token *token)
{
    const char *text = token->text;
    size_t size = token->size, digits = strspn(text, DIGITS "abcdefABCDEF");
    int second = size > 2 && text[0] == '0' ? text[1] | ('a' - 'A') : 0;

    token->kind = EPD_TOKEN_NUMBER;
    if (second == 'x')
        token->value = number_of(text + 2, size - 2, 16);
    else if (second == 'b' && size == 10 && strspn(text + 2, "01") == 8)
        token->value = number_of(text + 2, 8, 2);
    else if (digits == 2 && size == 3 && (text[2] == 'h' || text[2] == 'H'))
        token->value = number_of(text, 2, 16);
    else if (digits >= size)
        token->is_bare = true;
    else if (text[0] == 'x' && (token->value = number_of(text + 1, size - 1, 10)) != UINT32_MAX)
        token->kind = EPD_TOKEN_REPEAT;
    else
        token->kind = kind_of_name(text, size);
}

/* Python prints bytes as b'\x01(\n'. Returns what follows the closing quote. */
static const char *split_bytes(const char *gap, const char *at, epd_buffer *tokens)
{
    const char quote = at[1], *start = at;

    for (at += 2; *at && *at != quote; gap = start) {
        epd_token token = {EPD_TOKEN_NUMBER, gap, start, 1, .value = (uint8_t)*at++};
        if (token.value == '\\' && *at == 'x' && at[1] && at[2]) {
            token.value = number_of(at + 1, 2, 16);
            at += 3;
        } else if (token.value == '\\' && *at) {
            token.value = *at == 'n' ? '\n' : *at == 'r' ? '\r' : *at == 't' ? '\t' : (uint8_t)*at;
            at++;
        }
        epd_buffer_add(tokens, &token, sizeof token);
    }
    return at + (*at != '\0');
}

static void remove_colours(char *line)
{
    char *kept = line;

    for (const char *at = line; *at;) {
        size_t size = at[0] == '\033' && at[1] == '[' ? 2 + strspn(at + 2, DIGITS ";") : 0;
        if (size && at[size])
            at += size + 1;
        else
            *kept++ = *at++;
    }
    *kept = '\0';
}

static bool starts_comment(const char *line, const char *at)
{
    return (at[0] == '#' && !strchr(DIGITS, at[1])) || (at[0] == ';' && at == line) ||
           (at[0] == '/' && at[1] == '/');
}

static void split(char *line, epd_buffer *tokens)
{
    const char *gap = line, *at = line;

    while (*at && !starts_comment(line, at)) {
        epd_token token = {.gap = gap, .text = at, .size = strspn(at, DIGITS LETTERS "_")};
        if (at[0] == 'b' && (at[1] == '\'' || at[1] == '"') &&
            (at == line || !strchr("'\"", at[-1]))) {
            gap = at = split_bytes(gap, at, tokens);
            continue;
        }
        if (at[0] == '/' && at[1] == '*' && strstr(at + 2, "*/")) {
            gap = at = strstr(at + 2, "*/") + 2;
            continue;
        }
        if (at[0] == '/' && at[1] == '*')
            break;
        if (token.size) {
            classify(&token);
        } else if (strncmp(at, "..", 2) == 0 || strncmp(at, "\xE2\x80\xA6", 3) == 0) {
            token.kind = EPD_TOKEN_ELLIPSIS;
            token.size = *at == '.' ? strspn(at, ".") : 3;
        } else {
            at++;
            continue;
        }
        gap = at += token.size;
        if (!epd_token_is(&token, " bytearray repeated "))
            epd_buffer_add(tokens, &token, sizeof token);
    }
    for (int i = 0; i <= LOOK_AHEAD; i++)
        epd_buffer_add(tokens, &(epd_token){.gap = gap, .text = at}, sizeof(epd_token));
}

/* Turns a phrase such as "len=3" into one token. Returns how many it has used. */
static size_t join(const epd_token *at, const epd_token *before, epd_token *joined)
{
    const epd_token *next = at + 1;
    uint32_t own = at->kind == EPD_TOKEN_NUMBER ? epd_token_number(at, 10) : UINT32_MAX;
    uint32_t value = next->kind == EPD_TOKEN_NUMBER ? epd_token_number(next, 10) : UINT32_MAX;
    bool is_level = value <= 1 && next->size == 1;

    *joined = *at;
    if (own != UINT32_MAX && at->is_bare && epd_token_is(next, " bytes byte ") &&
        !epd_token_follows(next, ",;|([")) {
        joined->kind = EPD_TOKEN_LENGTH;
        joined->value = own;
    } else if (own != UINT32_MAX && at->is_bare && epd_token_is(next, " times ")) {
        joined->kind = EPD_TOKEN_REPEAT;
        joined->value = own;
    } else if (is_level && epd_token_is(at, " dc ") && epd_token_follows(next, "=:")) {
        joined->kind = EPD_TOKEN_DC;
        joined->value = value;
    } else if (value != UINT32_MAX && at->kind == EPD_TOKEN_WORD &&
               ends_in(at->text, at->size, " len length size count n nbytes ")) {
        joined->kind = EPD_TOKEN_LENGTH;
        joined->value = value;
    } else if (value != UINT32_MAX && epd_token_is(at, " x ") && !epd_token_follows(next, "=:")) {
        joined->kind = EPD_TOKEN_REPEAT;
        joined->value = value;
    } else {
        bool is_times = epd_token_follows(at, "*\x97"); /* the last byte of a UTF-8 cross */
        if (own != UINT32_MAX && is_times && before && before->kind == EPD_TOKEN_NUMBER)
            *joined = (epd_token){EPD_TOKEN_REPEAT, at->gap, at->text, at->size, .value = own};
        return 1;
    }
    joined->is_bare = false;
    return 2;
}

epd_status epd_log_split(char *line, epd_buffer *tokens, epd_error *err)
{
    remove_colours(line);
    epd_buffer_clear(tokens);
    split(line, tokens);
    EPD_TRY(epd_buffer_check(tokens, err));

    epd_token *first = (void *)tokens->bytes, *kept = first, *at = first, joined;
    while (at->kind != EPD_TOKEN_END) {
        at += join(at, kept > first ? kept - 1 : NULL, &joined);
        *kept++ = joined;
    }
    for (int i = 0; i <= LOOK_AHEAD; i++)
        kept[i] = *at;
    return EPD_OK;
}

/* In seconds: "12:00:01.5", ESP-IDF's "I (1500)", Linux's "[ 1.500000]" and "1500 ms". */
static double time_at(const epd_token *at, bool is_second)
{
    char *end;

    if (!strchr(DIGITS, at->text[0]) || epd_token_follows(at, "."))
        return (double)NAN;

    const char *digits = at->text + (at->size == 5 && at->text[2] == 'T' ? 3 : 0); /* ISO 8601 */
    double time = epd_locale_strtod(digits, &end);
    if (*end == ':' && strspn(end + 1, DIGITS) == 2 && end[3] == ':' &&
        strspn(end + 4, DIGITS) == 2) {
        time = time * 3600 + number_of(end + 1, 2, 10) * 60.0 + epd_locale_strtod(end + 4, &end);
        bool has_comma = *end == ',' && strspn(end + 1, DIGITS) == 3; /* Python's logging */
        return time + (has_comma ? number_of(end + 1, 3, 10) / 1e3 : 0);
    }
    if (is_second && at[-1].size == 1 && epd_token_follows(at, "(") && *end == ')')
        return time / 1e3;
    if (*end == ']' && end - at->text > 7 && end[-7] == '.')
        return time;
    end += strspn(end, " ");

    double unit = unit_ns(&(epd_token){EPD_TOKEN_WORD, end, end, strspn(end, LETTERS)});
    return unit > 0 && !epd_token_follows(at, "+") ? time * unit / 1e9 : (double)NAN;
}

int64_t epd_log_time_ns(const epd_token *tokens, const epd_token *end)
{
    for (const epd_token *at = tokens; at < end; at++) {
        double seconds = time_at(at, at == tokens + 1);
        if (seconds >= 0 && seconds < 9e9)
            return llround(seconds * 1e9);
    }
    return EPD_TIME_UNKNOWN;
}
