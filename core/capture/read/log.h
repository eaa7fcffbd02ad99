/* Text that a driver prints as it sends, such as "CMD 0x22 DATA 0xC7". */
#ifndef EPD_CAPTURE_READ_LOG_H
#define EPD_CAPTURE_READ_LOG_H

#include "capture/read/source.h"

typedef enum {
    EPD_TOKEN_END,
    EPD_TOKEN_WORD,
    EPD_TOKEN_NUMBER,
    EPD_TOKEN_COMMAND, /* a label: "cmd", "EPD_SendCommand" */
    EPD_TOKEN_DATA,    /* a label: "data", "params" */
    EPD_TOKEN_DC,      /* "dc=1", with the level as its value */
    EPD_TOKEN_LENGTH,  /* "len=3", "3 bytes" */
    EPD_TOKEN_REPEAT,  /* "x4000" */
    EPD_TOKEN_ELLIPSIS,
} epd_token_kind;

typedef struct {
    epd_token_kind kind;
    const char *gap, *text; /* the punctuation before it runs from `gap` to `text` */
    size_t size;
    bool is_bare;   /* a number that does not say its base, and has no value yet */
    uint32_t value; /* UINT32_MAX if it is too large */
} epd_token;

/* Replaces the buffer's content with the line's tokens, and enough ends to look three ahead.
 * Removes colours and comments from the line. */
epd_status epd_log_split(char *line, epd_buffer *tokens, epd_error *err);

/* Whether the token is one of the words, given in lower case and each between spaces. */
bool epd_token_is(const epd_token *token, const char *words);
bool epd_token_follows(const epd_token *token, const char *marks);
bool epd_token_is_unit(const epd_token *token);

/* The token's digits in that base; UINT32_MAX if they are none, or too large. */
uint32_t epd_token_number(const epd_token *token, unsigned base);

/* The time that a logger has put before `end`, or EPD_TIME_UNKNOWN. */
int64_t epd_log_time_ns(const epd_token *tokens, const epd_token *end);

/* Reads the source if it is a log. If it is not, `is_log` is false and nothing has been told. */
epd_status epd_log_read(epd_source *source, const epd_event_sink *sink, bool *is_log,
                        epd_error *err);

#endif
