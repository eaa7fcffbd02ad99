#include <ctype.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/text/text.h"
#include "epdlab/text.h"

#define LONGEST_NAME 63

/* Digits with at most one point, few enough that one division rounds as strtod() does. */
static bool parse_plain(const char *text, double *value)
{
    int64_t whole = 0, scale = 0;
    int digits = 0;

    for (; *text; text++) {
        if (*text == '.' && scale == 0) {
            scale = 1;
            continue;
        }
        if (*text < '0' || *text > '9' || ++digits > DBL_DIG)
            return false;
        whole = whole * 10 + (*text - '0');
        scale *= 10;
    }
    if (digits > 0)
        *value = (double)whole / (double)EPD_MAX(scale, 1);
    return digits > 0;
}

bool epd_number_parse(const char *text, double *value)
{
    if (parse_plain(text, value))
        return true;

    char *end;
    double parsed = epd_locale_strtod(text, &end);

    if (end == text || !isfinite(parsed) || end[strspn(end, " \t\r\n")] != '\0')
        return false;
    *value = parsed;
    return true;
}

const char *epd_number_format(char text[EPD_NUMBER_SIZE], double value, int decimals)
{
    if (decimals < 0 || !(fabs(value) < 1e15)) {
        for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
            epd_format(text, EPD_NUMBER_SIZE, "%.*g", digits, value);
            if (epd_locale_strtod(text, NULL) == value)
                break;
        }
    } else {
        epd_format(text, EPD_NUMBER_SIZE, "%.*f", EPD_MIN(decimals, DBL_DECIMAL_DIG), value);
        char *last = text + strlen(text) - 1;
        while (decimals > 0 && *last == '0')
            *last-- = '\0';
        if (*last == '.')
            *last = '\0';
    }
    if (strcmp(text, "-0") == 0)
        epd_format(text, EPD_NUMBER_SIZE, "0");
    return text;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    uint8_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = (uint8_t)(i + j);
                continue;
            }
            int best = EPD_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = EPD_MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = EPD_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_length][b_length];
}

void epd_nearest_offer(epd_nearest *nearest, const char *name)
{
    size_t wanted_length = strnlen(nearest->wanted, LONGEST_NAME);
    size_t length = strnlen(name, LONGEST_NAME);
    size_t distance = edit_distance(nearest->wanted, wanted_length, name, length);
    bool is_close = distance <= EPD_MAX(wanted_length, length) / 3 + 1 && distance < length;
    /* A forgotten unit, as vcom for vcom_v, is near however long the unit is. */
    bool is_part = wanted_length >= 3 && strcasestr(name, nearest->wanted);
    /* An abbreviation is likelier than two typing errors: temp is temperature, not lamp. */
    bool is_start = is_part && strncasecmp(name, nearest->wanted, wanted_length) == 0;
    size_t rank = is_start && distance > 1 ? LONGEST_NAME + distance : LONGEST_NAME * distance;

    if ((is_close || is_part) && (!nearest->best || rank < nearest->distance)) {
        nearest->best = name;
        nearest->distance = rank;
    }
}

/* glibc and musl return a built-in object for "C", so this costs no allocation. */
locale_t epd_locale_enter_c(void)
{
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);

    return c_locale ? uselocale(c_locale) : (locale_t)0;
}

void epd_locale_leave_c(locale_t previous)
{
    if (previous)
        freelocale(uselocale(previous));
}

int epd_locale_vsnprintf(char *text, size_t capacity, const char *format, va_list arguments)
{
    locale_t previous = epd_locale_enter_c();
    int length = vsnprintf(text, capacity, format, arguments);

    epd_locale_leave_c(previous);
    return length;
}

double epd_locale_strtod(const char *text, char **end)
{
    locale_t previous = epd_locale_enter_c();
    double value = strtod(text, end);

    epd_locale_leave_c(previous);
    return value;
}

bool epd_text_has_word(const char *words, const char *word)
{
    while (words && *words) {
        size_t length = strcspn(words, " ");

        if (length == strlen(word) && strncasecmp(words, word, length) == 0)
            return true;
        words += length + (words[length] != '\0');
    }
    return false;
}
