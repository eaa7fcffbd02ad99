/* Data files and option tables: loading them, and reading their fields. */
#ifndef EPD_BASE_DATA_DATA_H
#define EPD_BASE_DATA_DATA_H

#include <jansson.h>

#include "epdlab/error.h"

/* Data files are Lua tables that load without any library, bounded in memory and steps.
 * They arrive as Jansson values, as do a script's option tables, so one reader serves both. */

#define EPD_DATA_MAX_BYTES ((size_t)4 << 20)

typedef struct {
    json_t *root;
    char *name;        /* the file, for messages */
    char *text;        /* its source, to find the line of a key */
    bool is_code_page; /* the file was not Unicode, so its text beyond ASCII is a guess */
} epd_data;

/* The text is `return { ... }`, or the table alone. */
epd_status epd_data_load(epd_data *data, const char *path, epd_error *err);
epd_status epd_data_parse(epd_data *data, const char *text, const char *name, epd_error *err);
void epd_data_free(epd_data *data);

/* Walks Lua source, to find where a value stands in a data file. */

/* The line of a path such as groups[2].frames, or 0 if the source does not spell it out. */
int epd_data_line(const char *source, const char *path);

/* Past white space and comments. */
const char *epd_data_skip_blanks(const char *at);

/* The comments besides those that equal `usual`. `computes` is set if the source has more than
 * plain values, such as a sum or a variable. */
size_t epd_data_count_comments(const char *source, const char *usual, bool *computes);

/* Overwrites the Unicode blanks between Lua's tokens with spaces. Strings stay as they are. */
void epd_data_unify_blanks(char *source);

/* Reads the fields of a table from a data file or a script, with errors that name the place.
 *
 * The first error sticks and later calls do nothing, so read every field and then check once:
 *
 *     epd_fields top = epd_fields_of_file(&data, err);
 *     epd_fields_allow(&top, "format name width");
 *     epd_fields_format(&top, 1);
 *     epd_fields_require(&top, "width");
 *     width = epd_fields_integer(&top, "width", 1, 1024, 0);
 *     EPD_TRY(epd_fields_status(&top));
 *
 * Keys and choices match in any letter case. A NULL key means the value itself, for list items. */

typedef struct {
    const json_t *value; /* NULL if absent: every field then has its fallback */
    const char *origin;  /* the file or function */
    const char *text;    /* the file's source, or NULL */
    char path[96];       /* as groups[2].frames */
    epd_error *err;
    bool is_code_page; /* of the file's top table: see epd_data */
} epd_fields;

/* Both clear the error, which then holds the first fault. `table` may be NULL. */
epd_fields epd_fields_of_file(const epd_data *data, epd_error *err);
epd_fields epd_fields_of(const json_t *table, const char *origin, epd_error *err);

static inline epd_status epd_fields_status(const epd_fields *fields)
{
    return fields->err->status;
}

/* Both take keys separated by spaces. A key that is not allowed is named with the nearest that is.
 */
void epd_fields_allow(const epd_fields *fields, const char *keys);
void epd_fields_require(const epd_fields *fields, const char *keys);

/* The required `format` number, from 1 to `newest`. */
long epd_fields_format(const epd_fields *fields, long newest);

/* The raw value, or NULL. */
const json_t *epd_fields_get(const epd_fields *fields, const char *key);

double epd_fields_number(const epd_fields *fields, const char *key, double min, double max,
                         double fallback);
int64_t epd_fields_integer(const epd_fields *fields, const char *key, int64_t min, int64_t max,
                           int64_t fallback);
bool epd_fields_boolean(const epd_fields *fields, const char *key, bool fallback);

/* Lives as long as the table. */
const char *epd_fields_string(const epd_fields *fields, const char *key, const char *fallback);

/* Leaves `text` alone if the key is absent; a string that does not fit is an error. */
void epd_fields_copy(const epd_fields *fields, const char *key, char *text, size_t capacity);

/* The place of the string among `choices`, which are separated by spaces. */
int epd_fields_choice(const epd_fields *fields, const char *key, const char *choices, int fallback);

epd_fields epd_fields_child(const epd_fields *fields, const char *key);

/* The length of this list, at most `max`; 0 if it is absent. Items count from 0. */
size_t epd_fields_length(const epd_fields *list, size_t max);
epd_fields epd_fields_item(const epd_fields *list, size_t index);

/* Records a fault that the caller found, as "FILE:LINE: PATH.KEY MESSAGE". */
void epd_fields_fail(const epd_fields *fields, const char *key, const char *format, ...)
    EPD_PRINTF(3, 4);

#endif
