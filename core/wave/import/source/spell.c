#include "wave/import/source/spell.h"

#include <ctype.h>

int epd_letter_case(epd_origin origin)
{
    int balance = 0;

    if (origin.written == EPD_WRITTEN_NOWHERE || origin.written == EPD_WRITTEN_EXPRESSION ||
        (origin.written != EPD_WRITTEN_HEX_DIGITS &&
         (origin.length < 3 || tolower((unsigned char)origin.text[1]) != 'x')))
        return 0;
    for (uint32_t i = 0; i < origin.length; i++)
        if (isxdigit((unsigned char)origin.text[i]))
            balance +=
                !!isupper((unsigned char)origin.text[i]) - !!islower((unsigned char)origin.text[i]);
    return balance;
}

/* With the model's prefix, width, digit separators and suffix. */
static void spell_number(epd_origin model, unsigned value, const char *digits,
                         epd_language language, epd_buffer *out)
{
    const char *end = model.text + model.length;
    int mark = model.length > 2 && *model.text == '0' ? tolower((unsigned char)model.text[1]) : 0;
    bool bare_octal = isdigit(mark) && mark != '0' && language != EPD_LANGUAGE_RUST;
    unsigned base = mark == 'x' ? 16 : mark == 'b' ? 2 : mark == 'o' || bare_octal ? 8 : 10;
    const char *first = model.text + (bare_octal ? 1 : base == 10 ? 0 : 2), *suffix = first;
    char spelt[64], *start = spelt + sizeof(spelt) - 1;

    while (suffix < end && (isxdigit((unsigned char)*suffix) || strchr("_'", *suffix)))
        suffix++;
    while (suffix > first && suffix[-1] == '_')
        suffix--;
    const char *at = base == 10 ? first : suffix;

    *start = '\0';
    do {
        if (at > first && strchr("_'", *--at)) {
            *--start = *at;
        } else {
            *--start = digits[value % base];
            value /= base;
        }
    } while ((value || at > first) && start > spelt);
    epd_buffer_printf(out, "%.*s%s%.*s", (int)(first - model.text), model.text, start,
                      (int)(end - suffix), suffix);
}

void epd_spell_like(epd_origin model, uint8_t value, bool small_letters, epd_language language,
                    epd_buffer *out)
{
    const char *digits = small_letters ? "0123456789abcdef" : "0123456789ABCDEF";
    bool escape = model.written == EPD_WRITTEN_CHARACTER;
    bool octal = model.length > 2 && isdigit((unsigned char)model.text[1]);

    /* In C a hex escape swallows the digits that follow it. */
    octal |= language == EPD_LANGUAGE_C && isxdigit((unsigned char)model.text[model.length]);
    if (model.written == EPD_WRITTEN_NUMBER)
        spell_number(model, value, digits, language, out);
    else if (escape && octal)
        epd_buffer_printf(out, "\\%03o", value);
    else
        epd_buffer_printf(out, "%s%c%c", escape ? "\\x" : "", digits[value / 16],
                          digits[value % 16]);
}
