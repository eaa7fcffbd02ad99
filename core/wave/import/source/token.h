/* One tokeniser for every language in which drivers are written. */
#ifndef EPD_WAVE_SOURCE_TOKEN_H
#define EPD_WAVE_SOURCE_TOKEN_H

#include <string.h>

#include "base/buffer.h"

typedef enum {
    EPD_LANGUAGE_NONE,
    EPD_LANGUAGE_C,
    EPD_LANGUAGE_PYTHON,
    EPD_LANGUAGE_RUST,
    EPD_LANGUAGE_DEVICETREE,
    EPD_LANGUAGE_GO,
    EPD_LANGUAGE_SCRIPT, /* JavaScript, and others with its comments and no preprocessor */
    EPD_LANGUAGE_LUA,
} epd_language;

typedef enum {
    EPD_TOKEN_END,
    EPD_TOKEN_NAME,
    EPD_TOKEN_NUMBER,
    EPD_TOKEN_STRING, /* with its prefix and quotes, as is a character */
    EPD_TOKEN_CHARACTER,
    EPD_TOKEN_MARK,
} epd_token_kind;

typedef struct epd_token {
    const char *text;
    const struct epd_token *partner; /* the bracket that closes this one, or NULL */
    uint32_t length, line;
    uint32_t branch; /* the undecided #if or Python `if` that it is under; 0 for none */
    uint16_t column;
    uint8_t kind;
    bool starts_line;
} epd_token;

typedef enum {
    EPD_WRITTEN_NOWHERE,    /* a zero that the compiler adds; the text is its list's "}", or NULL */
    EPD_WRITTEN_NUMBER,     /* one number token */
    EPD_WRITTEN_CHARACTER,  /* a character or an escape, within quotes */
    EPD_WRITTEN_HEX_DIGITS, /* two, with no prefix */
    EPD_WRITTEN_EXPRESSION, /* worked out; the text is its operator */
} epd_written;

/* Where a byte stands in the source, so that `lut export --into` can replace it. */
typedef struct {
    const char *text;
    uint32_t length;
    epd_written written;
    const char *separator; /* the bracket, comma or "=" before its item in a list, or NULL */
} epd_origin;

/* From the file's extension, else from its content. */
epd_language epd_language_of(const char *path, const char *text);

/* Appends epd_tokens, which point into the text, and one EPD_TOKEN_END. */
void epd_tokenise(const char *text, epd_language language, epd_buffer *tokens);

bool epd_token_integer(const epd_token *token, epd_language language, int64_t *value);

/* Appends the bytes that a string or character stands for, and an epd_origin for each. False if it
 * has a bad escape. */
bool epd_token_unquote(const epd_token *token, epd_language language, epd_buffer *bytes,
                       epd_buffer *origins);

/* Its text without quotes, cut to fit. */
void epd_token_name(const epd_token *token, char *name, size_t capacity);

/* Whether the token is one of the words, which have one space between them. */
bool epd_token_among(const epd_token *token, const char *words);

/* A string of words, as opposed to one of bytes. */
bool epd_token_is_text(const epd_token *token);

/* Whether the name has one of the parts, which are in lower case with one space between them. */
bool epd_name_has(const char *name, const char *parts);

static inline bool epd_token_is(const epd_token *token, const char *text)
{
    return *token->text == *text && token->length == strlen(text) &&
           memcmp(token->text, text, token->length) == 0;
}

static inline bool epd_token_equal(const epd_token *a, const epd_token *b)
{
    return a->length == b->length && memcmp(a->text, b->text, a->length) == 0;
}

static inline epd_origin epd_token_origin(const epd_token *token, epd_written written)
{
    return (epd_origin){token->text, token->length, written};
}

/* The token after this one, or after the bracket that closes it. */
static inline const epd_token *epd_token_skip(const epd_token *token)
{
    return (token->partner ? token->partner : token) + 1;
}

/* Whether the token, which is not the first, is the `name` of `{ .name = ... }`. */
static inline bool epd_token_is_designator(const epd_token *token)
{
    return epd_token_is(token - 1, ".") && epd_token_among(token - 2, "{ ,");
}

/* The arguments of "%.*s". */
#define EPD_TOKEN_TEXT(token) (int)((token)->length < 96 ? (token)->length : 96), (token)->text

#endif
