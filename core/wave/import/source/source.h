/* A driver's source as a list of what it defines. Nothing in it is ever run. */
#ifndef EPD_WAVE_SOURCE_SOURCE_H
#define EPD_WAVE_SOURCE_SOURCE_H

#include <jansson.h>

#include "wave/import/import.h"
#include "wave/import/source/token.h"

#define EPD_CODE_MAX_DEPTH 64
#define EPD_CODE_MAX_FILES 256
#define EPD_CODE_MAX_STEPS 8000000
#define EPD_ARRAY_MAX_BYTES 4096
#define EPD_ARRAY_MAX_ROWS 64
#define EPD_ARRAY_MAX_DIMENSIONS 3

typedef struct {
    const epd_token *start, *end;
} epd_token_span;

/* A class, function, dictionary or devicetree node. */
typedef struct epd_scope {
    const struct epd_scope *parent;
    const epd_token *name; /* may be NULL */
} epd_scope;

/* One arm of a condition that the file does not settle. */
typedef struct {
    uint32_t parent;
    const epd_token *opening; /* the same for all arms */
    const epd_token *test;    /* C: the word of this arm's own directive; else NULL */
} epd_branch;

typedef struct epd_definition {
    const epd_token *name;
    epd_token_span value;
    epd_token_span sizes[EPD_ARRAY_MAX_DIMENSIONS];
    size_t size_count;
    const epd_token *parameters; /* the "(" of a macro that takes some */
    unsigned offset;             /* of an enumerator, from the last that has a value */
    const epd_scope *scope;
    bool macro, given, included, undefined;
    bool hidden;           /* a key, an argument or a property, which no expression can name */
    bool field;            /* of a struct's initialiser; hidden too */
    bool key;              /* of a dictionary; hidden too */
    uint32_t changed_line; /* where code assigns to it */
    struct epd_definition *same_name, *next;
} epd_definition;

/* A name that a "(" follows, in the file itself. */
typedef struct {
    const epd_token *name;
    const epd_scope *scope;
} epd_call;

typedef struct {
    const epd_import *import;
    epd_language language;
    epd_token_span code; /* the tokens of the file itself */
    epd_definition *first, *last;
    epd_definition *members; /* arrays that structs declare, linked by `next` */
    json_t *names;           /* to indexes into `newest` */
    epd_buffer newest;       /* epd_definition *: the last of each name */
    epd_buffer branches;     /* epd_branch, from branch 1 */
    epd_buffer calls;        /* epd_call, in the order of the file */
    epd_buffer owned;        /* void *: memory that lasts as long as the source */
    json_t *files;           /* those read so far */
    size_t included_bytes, include_depth, steps;
    bool has_unread_header;
    bool out_of_memory;
} epd_source_code;

/* `text` must outlive the source, which needs closing even after a failure. */
epd_status epd_code_open(epd_source_code *source, const epd_import *import, const char *text);
void epd_code_close(epd_source_code *source);

/* These note a lack of memory in the source, and then return NULL or 0. */
void *epd_code_alloc(epd_source_code *source, size_t size);
void epd_code_define(epd_source_code *source, const epd_definition *definition);
uint32_t epd_code_add_branch(epd_source_code *source, uint32_t parent, const epd_token *opening);

const epd_branch *epd_code_branch(const epd_source_code *source, uint32_t branch);
bool epd_branch_is_within(const epd_source_code *source, uint32_t inner, uint32_t outer);
bool epd_branches_exclude(const epd_source_code *source, uint32_t a, uint32_t b);
epd_definition *epd_code_newest(const epd_source_code *source, const epd_token *name);

/* Record the definitions among tokens that an EPD_TOKEN_END precedes and follows. */
void epd_code_scan_braces(epd_source_code *source, const epd_token *code);
void epd_code_scan_python(epd_source_code *source, epd_token *code);

/* NULL for NULL. */
const epd_scope *epd_scope_outermost(const epd_scope *scope);

/* Moves `item`, which starts as zeros, to the next thing between the commas in this bracket. */
bool epd_span_next_item(const epd_token *open, epd_token_span *item);

/* Appends the span's tokens to `out`, with the names that `user` can see written out. */
epd_status epd_code_expand(epd_source_code *source, const epd_definition *user, epd_token_span span,
                           epd_buffer *out, epd_error *err);

typedef struct {
    uint8_t bytes[EPD_ARRAY_MAX_BYTES];
    epd_origin origins[EPD_ARRAY_MAX_BYTES];
    size_t count, padding;
    size_t row_ends[EPD_ARRAY_MAX_ROWS], row_count; /* where it is a list of lists */
} epd_array;

epd_status epd_code_number(epd_source_code *source, const epd_definition *user, epd_token_span span,
                           int64_t *number, epd_error *err);
/* A list of bytes, or one number as a list of one. */
epd_status epd_code_bytes(epd_source_code *source, const epd_definition *user, epd_token_span span,
                          epd_array *array, epd_error *err);
epd_status epd_code_array(epd_source_code *source, const epd_definition *definition,
                          epd_array *array, epd_error *err);

#endif
