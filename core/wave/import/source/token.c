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
        words += length + strspn(words + length, " ");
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

/* What numbers and strings stand for. */

#define NO_DIGIT 99

static int digit_of(char letter)
{
    int lower = tolower((unsigned char)letter);

    return isdigit(lower) ? lower - '0' : isxdigit(lower) ? lower - 'a' + 10 : NO_DIGIT;
}

bool epd_token_integer(const epd_token *token, epd_language language, int64_t *value)
{
    const char *at = token->text, *end = at + token->length;
    int mark = token->length > 1 && *at == '0' ? tolower((unsigned char)at[1]) : 0;
    int base = mark == 'x' ? 16 : mark == 'b' ? 2 : mark == 'o' ? 8 : 10;
    size_t digits = 0;

    if (base != 10)
        at += 2;
    else if (isdigit(mark) && language != EPD_LANGUAGE_RUST && language != EPD_LANGUAGE_LUA)
        base = 8;
    for (*value = 0; at < end && *value <= UINT32_MAX; at++) {
        if (*at == '_' || *at == '\'')
            continue;
        if (digit_of(*at) >= base)
            break;
        *value = *value * base + digit_of(*at);
        digits++;
    }
    epd_token suffix = {.text = at, .length = (uint32_t)(end - at)};

    return digits && *value <= UINT32_MAX &&
           (at == end ||
            epd_token_among(&suffix, "u U l L ul UL lu LU ull ULL u8 u16 u32 u64 i32 usize"));
}

/* Moves past the escape that follows a backslash. Negative if it is not one. */
static int read_escape(const char **at, const char *end, epd_language language)
{
    static const char letters[] = "abfnrtv\\'\"", meanings[] = "\a\b\f\n\r\t\v\\'\"";
    const char *letter = strchr(letters, **at);
    bool hex = **at == 'x';
    int base = hex ? 16 : 8, value = 0, digits = 0;
    int most = hex ? (language == EPD_LANGUAGE_C ? 4 : 2) : (language == EPD_LANGUAGE_RUST ? 1 : 3);

    /* Lua's escapes are decimal. */
    base = !hex && language == EPD_LANGUAGE_LUA ? 10 : base;
    if (letter || hex)
        ++*at;
    if (letter)
        return meanings[letter - letters];
    for (; *at < end && digits < most && digit_of(**at) < base; digits++)
        value = value * base + digit_of(*(*at)++);
    return digits > hex - (language == EPD_LANGUAGE_C && hex) && value <= UINT8_MAX ? value : -1;
}

bool epd_token_unquote(const epd_token *token, epd_language language, epd_buffer *bytes,
                       epd_buffer *origins)
{
    const char *at = token->text + strcspn(token->text, "'\""), *end = token->text + token->length;
    bool raw = token->text + strcspn(token->text, "rR'\"") < at;
    ptrdiff_t quotes = end - at >= 6 && at[1] == *at && at[2] == *at ? 3 : 1;

    if (end - at < 2 || end[-1] != *at)
        return false;
    for (at += quotes, end -= quotes; at < end;) {
        epd_origin origin = {at, .written = EPD_WRITTEN_CHARACTER};
        int byte = (unsigned char)*at++;

        if (byte == '\\' && *at == '\n') {
            at += language == EPD_LANGUAGE_RUST ? strspn(at, " \t\n") : 1;
            continue;
        }
        if (byte == '\\' && !raw)
            byte = read_escape(&at, end, language);
        if (byte < 0)
            return false;
        epd_buffer_add_byte(bytes, (uint8_t)byte);
        origin.length = (uint32_t)(at - origin.text);
        epd_buffer_add(origins, &origin, sizeof(origin));
    }
    return true;
}

void epd_token_name(const epd_token *token, char *name, size_t capacity)
{
    size_t length = 0;

    for (size_t i = 0; i < token->length && length + 1 < capacity; i++)
        if (!strchr("'\"", token->text[i]))
            name[length++] = token->text[i];
    name[length] = '\0';
}

/* Which language a file is in. */

typedef struct {
    const char *text;
    epd_language language;
} sign;

static const sign extensions[] = {
    {".c", EPD_LANGUAGE_C},
    {".h", EPD_LANGUAGE_C},
    {".cc", EPD_LANGUAGE_C},
    {".cpp", EPD_LANGUAGE_C},
    {".hpp", EPD_LANGUAGE_C},
    {".ino", EPD_LANGUAGE_C},
    {".inl", EPD_LANGUAGE_C},
    {".py", EPD_LANGUAGE_PYTHON},
    {".rs", EPD_LANGUAGE_RUST},
    {".go", EPD_LANGUAGE_GO},
    {".cs", EPD_LANGUAGE_C},
    {".java", EPD_LANGUAGE_C},
    {".ex", EPD_LANGUAGE_PYTHON},
    {".exs", EPD_LANGUAGE_PYTHON},
    {".rb", EPD_LANGUAGE_PYTHON},
    {".js", EPD_LANGUAGE_SCRIPT},
    {".mjs", EPD_LANGUAGE_SCRIPT},
    {".ts", EPD_LANGUAGE_SCRIPT},
    {".kt", EPD_LANGUAGE_SCRIPT},
    {".swift", EPD_LANGUAGE_SCRIPT},
    {".toit", EPD_LANGUAGE_SCRIPT},
    {".zig", EPD_LANGUAGE_SCRIPT},
    {".lua", EPD_LANGUAGE_LUA},
    {".dts", EPD_LANGUAGE_DEVICETREE},
    {".dtsi", EPD_LANGUAGE_DEVICETREE},
    {".overlay", EPD_LANGUAGE_DEVICETREE},
};

/* The surest signs come first. */
static const sign phrases[] = {
    {"[u8", EPD_LANGUAGE_RUST},      {"compatible = \"", EPD_LANGUAGE_DEVICETREE},
    {"]byte{", EPD_LANGUAGE_GO},     {"]uint8{", EPD_LANGUAGE_GO},
    {"uint8_t", EPD_LANGUAGE_C},     {"unsigned char", EPD_LANGUAGE_C},
    {"] = {", EPD_LANGUAGE_C},       {"]={", EPD_LANGUAGE_C},
    {"];", EPD_LANGUAGE_DEVICETREE}, {"};", EPD_LANGUAGE_C},
};

/* Hex dumps have none of these outside their comments. */
static bool looks_like_code(const char *text)
{
    for (const char *at = text; *at; at++) {
        if (strchr("={[", *at) || strncmp(at, "<<", 2) == 0 || strncmp(at, "--[[", 4) == 0)
            return true;
        if (strncmp(at, "/*", 2) == 0 && strstr(at + 2, "*/"))
            at = strstr(at + 2, "*/") + 1;
        else if (strncmp(at, "/*", 2) == 0)
            break;
        else if ((*at == '#' || (strchr("/-", *at) && at[1] == *at)) &&
                 strncmp(at, "#define ", strlen("#define ")) != 0)
            at += strcspn(at, "\n") - 1;
    }
    return false;
}

epd_language epd_language_of(const char *path, const char *text)
{
    const char *extension = strrchr(path, '.');

    if (!looks_like_code(text))
        return EPD_LANGUAGE_NONE;
    for (size_t i = 0; extension && i < EPD_COUNT(extensions); i++)
        if (strcasecmp(extension, extensions[i].text) == 0)
            return extensions[i].language;
    for (size_t i = 0; i < EPD_COUNT(phrases); i++)
        if (strstr(text, phrases[i].text))
            return phrases[i].language;
    return text[strspn(text, " \t\n")] == '{' ? EPD_LANGUAGE_C : EPD_LANGUAGE_PYTHON;
}
