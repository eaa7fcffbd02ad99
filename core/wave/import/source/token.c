#include "wave/import/source/token.h"

#include <ctype.h>
#include <strings.h>

#include "base/common.h"
#include "base/text/text.h"

typedef struct {
    const char *line_comment;
    const char *name_marks; /* besides letters and digits */
    bool block_comments, nested_comments;
    bool long_strings;  /* a string may go on over a line end */
    bool triple_quotes; /* and single quotes make strings, not characters */
    bool hyphens;       /* join the words of a name, as in Toit */
} language_rules;

static const language_rules languages[] = {
    [EPD_LANGUAGE_C] = {"//", "_", .block_comments = true},
    [EPD_LANGUAGE_PYTHON] = {"#", "_", .triple_quotes = true},
    [EPD_LANGUAGE_RUST] = {"//", "_", true, true, true},
    [EPD_LANGUAGE_DEVICETREE] = {"//", "_-,@", .block_comments = true},
    [EPD_LANGUAGE_SCRIPT] = {"//", "_", .block_comments = true, .triple_quotes = true,
                             .hyphens = true},
    [EPD_LANGUAGE_LUA] = {"--", "_", .triple_quotes = true},
    [EPD_LANGUAGE_GO] = {"//", "_", .block_comments = true},
};

static bool starts(const char *text, const char *start)
{
    return *text == *start && strncmp(text, start, strlen(start)) == 0;
}

static const char *skip_block_comment(const language_rules *rules, const char *at)
{
    size_t depth = 1;

    for (at += 2; *at && depth; at++) {
        if (starts(at, "*/")) {
            depth--;
            at++;
        } else if (rules->nested_comments && starts(at, "/*")) {
            depth++;
            at++;
        }
    }
    return at;
}

/* Returns `at` if a token starts there. */
static const char *skip_blank(const language_rules *rules, const char *at)
{
    if (isspace((unsigned char)*at) || *at == '\x1A')
        return at + 1;
    if (epd_text_blank_length(at))
        return at + epd_text_blank_length(at);
    if (*at == '\\' && at[1 + strspn(at + 1, " \t")] == '\n')
        return at + 2 + strspn(at + 1, " \t");
    if (*rules->line_comment == '-' && starts(at, "--[["))
        return strstr(at, "]]") ? strstr(at, "]]") + 2 : at + strlen(at);
    if (starts(at, rules->line_comment))
        return at + strcspn(at, "\n");
    return rules->block_comments && starts(at, "/*") ? skip_block_comment(rules, at) : at;
}

static const char *skip_quoted(const language_rules *rules, const char *at)
{
    bool triple = rules->triple_quotes && at[1] == *at && at[2] == *at;
    char quote[4] = {0};

    memset(quote, *at, triple ? 3 : 1);
    for (at += strlen(quote); *at; at++) {
        if (starts(at, quote))
            return at + strlen(quote);
        if (*at == '\n' && !triple && !rules->long_strings)
            break;
        if (*at == '\\' && at[1])
            at++;
    }
    return at;
}

static const char *skip_word(const char *at, const char *marks)
{
    while (isalnum((unsigned char)*at) || (*at && strchr(marks, *at)))
        at++;
    return at;
}

static const char *read_token(epd_language language, const char *at, uint8_t *kind)
{
    const language_rules *rules = &languages[language];
    size_t prefix = isalpha((unsigned char)*at) ? EPD_MIN(strspn(at, "bBrRfFuU"), 2) : 0;
    const char *quote = at + prefix;
    bool lifetime = language == EPD_LANGUAGE_RUST && *quote == '\'' &&
                    isalpha((unsigned char)quote[1]) && quote[2] != '\'';

    if (*quote == '"' || (*quote == '\'' && !lifetime)) {
        *kind = *quote == '"' || rules->triple_quotes ? EPD_TOKEN_STRING : EPD_TOKEN_CHARACTER;
        return skip_quoted(rules, quote);
    }
    if (isalnum((unsigned char)*at) || *at == '_') {
        *kind = isdigit((unsigned char)*at) ? EPD_TOKEN_NUMBER : EPD_TOKEN_NAME;
        at = skip_word(at, *kind == EPD_TOKEN_NAME ? rules->name_marks : "_.'");
        while (*kind == EPD_TOKEN_NAME && rules->hyphens && *at == '-' &&
               isalpha((unsigned char)at[1]))
            at = skip_word(at + 1, rules->name_marks);
        return at;
    }
    *kind = EPD_TOKEN_MARK;
    if ((at[1] == *at && strchr("<>:&|=/", *at)) || (at[1] == '=' && strchr("<>!+*|-", *at)))
        return at + 2;
    do
        at++;
    while (((unsigned char)*at & 0xC0) == 0x80);
    return at;
}

void epd_tokenise(const char *text, epd_language language, epd_buffer *tokens)
{
    epd_token token = {.line = 1, .starts_line = true};
    const char *line_start = text;

    for (const char *at = text; *at && !tokens->failed;) {
        const char *end = skip_blank(&languages[language], at);

        if (end == at) {
            end = read_token(language, at, &token.kind);
            token.text = at;
            token.length = (uint32_t)(end - at);
            token.column = (uint16_t)(at - line_start);
            epd_buffer_add(tokens, &token, sizeof(token));
            token.starts_line = false;
        }
        token.starts_line |= *at == '\n';
        for (; at < end; at++) {
            if (*at == '\n') {
                token.line++;
                line_start = at + 1;
            }
        }
    }
    token = (epd_token){.text = "", .line = token.line, .starts_line = true};
    epd_buffer_add(tokens, &token, sizeof(token));
}

bool epd_token_among(const epd_token *token, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");

        if (length == token->length && memcmp(words, token->text, length) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

bool epd_token_is_text(const epd_token *token)
{
    return token->kind == EPD_TOKEN_STRING && tolower((unsigned char)*token->text) != 'b' &&
           !memchr(token->text, '\\', token->length);
}

bool epd_name_has(const char *name, const char *parts)
{
    while (*parts) {
        size_t length = strcspn(parts, " ");

        for (const char *at = name; *at; at++)
            if (tolower((unsigned char)*at) == *parts && strncasecmp(at, parts, length) == 0)
                return true;
        parts += length + (parts[length] == ' ');
    }
    return false;
}
