/* The binary operators of constant expressions. */
#include <stdlib.h>

#include "base/common.h"
#include "wave/import/source/parse.h"

int epd_operator_tightness(const epd_token *token, epd_language language)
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

bool epd_operator_apply(const epd_token *sign, int64_t a, int64_t b, int64_t *result)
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
