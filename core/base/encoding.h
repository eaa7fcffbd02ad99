/* Turns text as people save it into the one form that the parsers read. */
#ifndef EPD_BASE_ENCODING_H
#define EPD_BASE_ENCODING_H

#include "epdlab/error.h"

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

#endif
