#include "base/data/data.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text/text.h"

/* Past the long bracket, as [==[ ... ]==], that starts here; NULL if none does. */
static const char *skip_long_bracket(const char *at)
{
    size_t level = *at == '[' ? strspn(at + 1, "=") : 0;

    if (*at != '[' || at[1 + level] != '[')
        return NULL;
    for (at += level + 2; *at; at++) {
        if (*at == ']' && strspn(at + 1, "=") == level && at[1 + level] == ']')
            return at + level + 2;
    }
    return at;
}

/* Past the one blank or comment that starts here; `at` if none does. */
static const char *skip_blank(const char *at)
{
    if (*at == ' ' || (*at >= '\t' && *at <= '\r'))
        return at + 1;
    if (at[0] != '-' || at[1] != '-')
        return at + epd_text_blank_length(at);
    const char *end = skip_long_bracket(at + 2);
    return end ? end : at + strcspn(at, "\n");
}

const char *epd_data_skip_blanks(const char *at)
{
    for (const char *next; (next = skip_blank(at)) != at;)
        at = next;
    return at;
}

static size_t word_length(const char *at)
{
    size_t length = 0;

    while (isalnum((unsigned char)at[length]) || at[length] == '_')
        length++;
    return length;
}

static const char *skip_token(const char *at)
{
    const char *end = skip_long_bracket(at);

    if (!end && (*at == '"' || *at == '\'')) {
        for (end = at + 1; *end && *end != *at; end++)
            end += end[0] == '\\' && end[1];
        end += *end != '\0';
    } else if (!end) {
        end = at + word_length(at);
        end += end == at && *at;
    }
    return end;
}

static const char *next_token(const char *at)
{
    return epd_data_skip_blanks(skip_token(at));
}

size_t epd_data_count_comments(const char *source, const char *usual, bool *computes)
{
    size_t count = 0;
    char previous = '=';

    for (const char *at = source, *end; *at; at = end) {
        end = skip_blank(at);
        if (end != at) {
            count += *at == '-' && ((size_t)(end - at) != strlen(usual) ||
                                    strncmp(at, usual, strlen(usual)) != 0);
            continue;
        }
        end = skip_token(at);
        bool exponent = previous == 'e' || previous == 'E';

        *computes |= strchr("*/%^(#&|<", *at) || strncmp(at, "..", 2) == 0 ||
                     (end - at == 5 && strncmp(at, "local", 5) == 0) ||
                     (strchr("+-", *at) && !strchr("={,", previous) && !exponent);
        previous = end[-1];
    }
    return count;
}

void epd_data_unify_blanks(char *source)
{
    while (*source) {
        const char *end = skip_blank(source);

        memset(source, ' ', epd_text_blank_length(source));
        source += (end == source ? skip_token(source) : end) - source;
    }
}

/* From the start of a table's entry to the next one, or to the closing brace. */
static const char *next_entry(const char *at)
{
    for (int depth = 0; *at; at = next_token(at)) {
        if (depth == 0 && (*at == ',' || *at == ';'))
            return next_token(at);
        depth += (*at == '{' || *at == '(') - (*at == '}' || *at == ')');
        if (depth < 0)
            break;
    }
    return at;
}

/* The entry that the first step of `path` names, in the table that opens at `table`. */
static const char *find_entry(const char *table, const char *path)
{
    long index = *path == '[' ? strtol(path + 1, NULL, 10) : 0;
    size_t length = word_length(path);

    for (const char *at = next_token(table); *at && *at != '}' && *at != ')'; at = next_entry(at)) {
        if (length == 0 ? --index == 0
                        : word_length(at) == length && strncasecmp(at, path, length) == 0)
            return at;
    }
    return NULL;
}

int epd_data_line(const char *source, const char *path)
{
    const char *value = epd_data_skip_blanks(source), *entry = NULL;

    while (*value && !(word_length(value) == strlen("return") && *next_token(value) == '{' &&
                       strncmp(value, "return", strlen("return")) == 0))
        value = next_token(value);
    value = next_token(value);

    /* If the whole path is not found, the line of its deepest part is used. */
    while (*path && *value == '{') {
        const char *inner = find_entry(value, path);
        if (!inner)
            break;
        entry = inner;
        value = *path == '[' ? entry : next_token(next_token(entry));
        path += 1 + strcspn(path + 1, ".[");
        path += *path == '.';
    }

    int line = entry != NULL;
    for (const char *at = source; entry && at < entry; at++)
        line += *at == '\n';
    return line;
}
