/* Text, beyond epdlab/text.h: numbers in the C locale, encodings, and long files. */
#ifndef EPD_BASE_TEXT_TEXT_H
#define EPD_BASE_TEXT_TEXT_H

#include <locale.h>
#include <stdarg.h>

#include "base/buffer.h"
#include "epdlab/api.h"
#include "epdlab/error.h"

/* The C library's number conversions, whatever locale the program or a script has set. */

int epd_locale_vsnprintf(char *text, size_t capacity, const char *format, va_list arguments)
    EPD_PRINTF(3, 0);
double epd_locale_strtod(const char *text, char **end);

/* Gives this thread the C locale, until the result of the first is passed to the second. */
locale_t epd_locale_enter_c(void);
void epd_locale_leave_c(locale_t previous);

/* Turns text as people save it into the one form that the parsers read. */

#define EPD_CODE_PAGE "CP1252"

/* See epd_file_read_text(). Fails on bytes that are not text. The caller frees the result. */
char *epd_text_decode(const uint8_t *bytes, size_t size, epd_error *err);

/* The name of the encoding, or NULL for UTF-8, and the size of the byte-order mark. */
const char *epd_text_encoding(const uint8_t *bytes, size_t size, size_t *mark_size);

bool epd_text_is_utf8(const uint8_t *bytes, size_t size);

/* As epd_file_read_text(), and tells whether Windows-1252 had to be assumed. */
char *epd_text_load(const char *path, size_t limit, bool *is_code_page, epd_error *err);

/* The length of the Unicode blank at `at`, or 0: web pages and PDFs give no-break, thin and
 * zero-width spaces for plain ones, and joined files have byte-order marks inside. */
size_t epd_text_blank_length(const char *at);

/* Makes each such blank one plain space. It is for files that hold none of a user's own text. */
void epd_text_unify_blanks(char *text);

/* Text files of any length, decoded as epd_file_read_text() does but a few lines at a time. */

/* `mark_size` bytes of byte-order mark stay at the front of `raw`, to decode each block by. */
typedef struct {
    const char *path;
    int file;
    epd_buffer raw;
    size_t mark_size, unit_size;
    bool is_big_endian, is_at_end;
    bool is_code_page; /* some of it was not Unicode */
} epd_text_stream;

/* Close the stream whether or not this succeeds. */
epd_status epd_text_stream_open(epd_text_stream *stream, const char *path, epd_error *err);

/* Some whole lines for the caller to free, or NULL on failure. Call it until `is_at_end`. */
char *epd_text_stream_next(epd_text_stream *stream, epd_error *err);

void epd_text_stream_close(epd_text_stream *stream);

/* Whether `word` is among the space-separated `words`, in any letter case. `words` may be NULL. */
bool epd_text_has_word(const char *words, const char *word);

#endif
