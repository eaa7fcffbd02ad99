#include "panel/words.h"

#include <string.h>

#include "base/common.h"

/* Applied in order. Only " bw " and " b w " grow. */
static const char *const phrases[][2] = {
    {" p hat ", " phat "},
    {" w hat ", " what "},
    {" e paper ", " "},
    {" e ink ", " "},
    {" epaper ", " "},
    {" eink ", " "},
    {" epd ", " "},
    {" inch ", " "},
    {" inches ", " "},
    {" in ", " "},
    {" and ", " "},
    {" display ", " "},
    {" module ", " "},
    {" hat ", " "},
    {" featherwing ", " "},
    {" breakout ", " "},
    {" bonnet ", " "},
    {" bare ", " "},
    {" raw ", " "},
    {" panel ", " "},
    {" studio ", " "},
    {" wave share ", " waveshare "},
    {" we act ", " weact "},
    {" think ink ", " thinkink "},
    {" colour ", " color "},
    {" tri color ", " red "},
    {" tricolor ", " red "},
    {" tricolour ", " red "},
    {" black white red ", " red "},
    {" red black white ", " red "},
    {" b w r ", " red "},
    {" bwr ", " red "},
    {" black white yellow ", " yellow "},
    {" black white ", " mono "},
    {" monochrome ", " mono "},
    {" b w ", " mono "},
    {" bw ", " mono "},
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* In lower case, or 0 if it is not a letter. */
static char letter(char c)
{
    return c >= 'a' && c <= 'z' ? c : c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : 0;
}

/* The length of the decimal mark at `at`: that of 2.13, 2,13 or 2in13. */
static size_t mark_length(const char *at)
{
    if ((*at == '.' || *at == ',') && is_digit(at[1]))
        return 1;
    return letter(at[0]) == 'i' && letter(at[1]) == 'n' && is_digit(at[2]) ? 2 : 0;
}

/* Copies a number without the zeros that end its fraction. Returns what follows it. */
static const char *copy_number(const char *at, char **end)
{
    while (is_digit(*at))
        *(*end)++ = *at++;
    if (!mark_length(at))
        return at;
    *(*end)++ = '.';
    for (at += mark_length(at); is_digit(*at);)
        *(*end)++ = *at++;
    while ((*end)[-1] == '0')
        --*end;
    *end -= (*end)[-1] == '.';
    return at;
}

static void replace_phrases(char *text)
{
    for (size_t i = 0; i < EPD_COUNT(phrases); i++) {
        size_t from = strlen(phrases[i][0]), to = strlen(phrases[i][1]);

        for (char *at = text; (at = strstr(at, phrases[i][0]));) {
            memmove(at + to, at + from, strlen(at + from) + 1);
            memcpy(at, phrases[i][1], to);
        }
    }
}

void epd_words_add(epd_words *words, const char *text)
{
    size_t used = strlen(words->text);
    char *start = words->text + (used ? used - 1 : 0), *end = start;

    /* With its spaces and replacements, a text grows to less than three times its length. */
    if (strlen(text) * 3 + used + 8 > sizeof words->text) {
        if (used + 4 < sizeof words->text)
            memcpy(start, " ? ", 4);
        return;
    }
    *end++ = ' ';
    while (*text) {
        if (is_digit(*text)) {
            /* A version is one word. */
            if (end - start >= 3 && memcmp(end - 3, " v ", 3) == 0)
                end--;
            text = copy_number(text, &end);
        } else if (letter(*text)) {
            while (letter(*text))
                *end++ = letter(*text++);
        } else {
            text++;
            continue;
        }
        *end++ = ' ';
    }
    *end = '\0';
    replace_phrases(start);
}

bool epd_words_are_none(const epd_words *words)
{
    return strlen(words->text) < 2;
}

bool epd_words_cover(const epd_words *words, const epd_words *wanted, bool as_starts)
{
    for (const char *at = wanted->text; *at && at[1];) {
        size_t length = strcspn(at + 1, " ");
        bool is_start = as_starts && length > 1 && letter(at[1]) && letter(at[2]);
        char word[sizeof wanted->text];

        epd_format(word, sizeof word, "%.*s", (int)length + (is_start ? 1 : 2), at);
        if (!strstr(words->text, word))
            return false;
        at += length + 1;
    }
    return true;
}
