/* What numbers and strings stand for. */
#include <ctype.h>

#include "wave/import/source/token.h"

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
