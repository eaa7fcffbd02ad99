/* Reads tokens, with their names already written out, as constant numbers and lists of bytes. */
#ifndef EPD_WAVE_SOURCE_PARSE_H
#define EPD_WAVE_SOURCE_PARSE_H

#include "wave/import/source/source.h"

/* A list is the bytes of the array from `start` on, so two in a row are already joined. */
typedef struct {
    bool list;
    int64_t number;
    size_t start;
    epd_origin origin; /* of a number */
} epd_operand;

typedef struct {
    epd_language language;
    const epd_token *at;
    epd_array *array;
    size_t sizes[EPD_ARRAY_MAX_DIMENSIONS]; /* in bytes, of a list at each depth; 0 if open */
    size_t list_depth, depth, pushed;
    epd_error *err;
} epd_parser;

bool epd_parse_accept(epd_parser *p, const char *words);
epd_status epd_parse_expect(epd_parser *p, const char *words);
epd_status epd_parse_refuse(const epd_parser *p, const epd_token *token, const char *why);
epd_status epd_parse_unexpected(const epd_parser *p);

/* Up to the first operator that binds no more tightly than `tightness`. */
epd_status epd_parse_expression(epd_parser *p, int tightness, epd_operand *out);
epd_status epd_parse_operand(epd_parser *p, epd_operand *out);

/* These add to the array. */
epd_status epd_parse_push(epd_parser *p, int64_t byte, epd_origin origin);
epd_status epd_parse_repeat(epd_parser *p, size_t start, int64_t times);
epd_status epd_parse_strings(epd_parser *p, bool hex, epd_operand *out);
epd_status epd_parse_property(epd_parser *p, epd_operand *out);
epd_status epd_parse_list(epd_parser *p, const char *close, epd_operand *out);
epd_status epd_parse_fill(epd_parser *p, size_t start);

/* 0 unless the token is a binary operator. */
int epd_operator_tightness(const epd_token *token, epd_language language);

/* False where the languages disagree, or there is no result. */
bool epd_operator_apply(const epd_token *sign, int64_t a, int64_t b, int64_t *result);

#endif
