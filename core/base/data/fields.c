#include "base/data/data.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "base/text/text.h"
#include "epdlab/text.h"

#define WORD_LIST_SIZE 1024

epd_fields epd_fields_of(const json_t *table, const char *origin, epd_error *err)
{
    err->status = EPD_OK;
    err->message[0] = '\0';
    return (epd_fields){.value = json_is_null(table) ? NULL : table, .origin = origin, .err = err};
}

epd_fields epd_fields_of_file(const epd_data *data, epd_error *err)
{
    epd_fields fields = epd_fields_of(data->root, data->name, err);

    fields.text = data->text;
    fields.is_code_page = data->is_code_page;
    return fields;
}

static void path_of(const epd_fields *fields, const char *key, char *path, size_t capacity)
{
    epd_format(path, capacity, "%s%s%s", fields->path, key && fields->path[0] ? "." : "",
               key ? key : "");
}

void epd_fields_fail(const epd_fields *fields, const char *key, const char *format, ...)
{
    char message[sizeof fields->err->message], path[2 * sizeof fields->path], line[16] = "";
    va_list arguments;

    if (epd_fields_status(fields) != EPD_OK)
        return;
    va_start(arguments, format);
    epd_locale_vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    path_of(fields, key, path, sizeof path);
    int number = fields->text ? epd_data_line(fields->text, path) : 0;
    if (number > 0)
        epd_format(line, sizeof line, ":%d", number);
    epd_error_set(fields->err, EPD_ERR_INPUT, "%s%s: %s%s%s", fields->origin, line, path,
                  path[0] ? " " : "", message);
}

static json_t *record_of(const epd_fields *fields)
{
    if (!fields->value || epd_fields_status(fields) != EPD_OK)
        return NULL;
    if (json_is_object(fields->value))
        return epd_json_iterable(fields->value);
    if (!json_is_array(fields->value) || json_array_size(fields->value) > 0)
        epd_fields_fail(fields, NULL, "must be a table with named keys, as { key = value }");
    return NULL;
}

const json_t *epd_fields_get(const epd_fields *fields, const char *key)
{
    const json_t *found = NULL;
    const char *name;
    json_t *value;

    if (!key)
        return epd_fields_status(fields) == EPD_OK ? fields->value : NULL;
    json_t *record = record_of(fields);
    json_object_foreach(record, name, value) {
        if (strcasecmp(name, key) != 0 || json_is_null(value))
            continue;
        if (found)
            epd_fields_fail(fields, name, "is given twice, in different letter case: keep one");
        found = value;
    }
    return found;
}

/* The place of `word` among `words`, or -1 with advice on what to write instead. */
static int find_word(const char *word, const char *words, char *advice, size_t capacity)
{
    epd_nearest nearest = {.wanted = word};
    char copy[WORD_LIST_SIZE], listed[WORD_LIST_SIZE] = "", *rest;
    int index = 0;

    epd_format(copy, sizeof copy, "%s", words);
    for (char *each = strtok_r(copy, " ", &rest); each; each = strtok_r(NULL, " ", &rest)) {
        if (strcasecmp(each, word) == 0)
            return index;
        size_t used = strlen(listed);
        epd_format(listed + used, sizeof listed - used, "%s%s", index++ ? ", " : "", each);
    }
    for (char *each = copy; index-- > 0; each += strlen(each) + 1)
        epd_nearest_offer(&nearest, each);
    if (nearest.best)
        epd_format(advice, capacity, "did you mean %s?", nearest.best);
    else
        epd_format(advice, capacity, listed[0] ? "use one of %s" : "remove it%s", listed);
    return -1;
}

void epd_fields_allow(const epd_fields *fields, const char *keys)
{
    json_t *record = record_of(fields), *value;
    char advice[WORD_LIST_SIZE];
    const char *name;

    json_object_foreach(record, name, value) {
        if (find_word(name, keys, advice, sizeof advice) < 0) {
            epd_fields_fail(fields, name, "is not a known key: %s", advice);
            return;
        }
    }
}

void epd_fields_require(const epd_fields *fields, const char *keys)
{
    char copy[WORD_LIST_SIZE], *rest;

    epd_format(copy, sizeof copy, "%s", keys);
    for (char *key = strtok_r(copy, " ", &rest); key; key = strtok_r(NULL, " ", &rest)) {
        if (!epd_fields_get(fields, key))
            epd_fields_fail(fields, key, "is missing: add it");
    }
}

long epd_fields_format(const epd_fields *fields, long newest)
{
    if (!epd_fields_get(fields, "format"))
        epd_fields_fail(fields, "format", "is missing: add `format = %ld`", newest);

    long format = (long)epd_fields_integer(fields, "format", 1, INT_MAX, newest);
    if (format > newest)
        epd_fields_fail(fields, "format", "is %ld, and this epdlab reads up to %ld: upgrade epdlab",
                        format, newest);
    return format;
}

double epd_fields_number(const epd_fields *fields, const char *key, double min, double max,
                         double fallback)
{
    const json_t *value = epd_fields_get(fields, key);
    double number = json_number_value(value);

    if (!value)
        return fallback;
    if (!json_is_number(value))
        epd_fields_fail(fields, key, "must be a number, with no quotes or unit");
    else if (number < min || number > max)
        epd_fields_fail(fields, key, "is %.10g: use a value from %.10g to %.10g", number, min, max);
    else
        return number;
    return fallback;
}

int64_t epd_fields_integer(const epd_fields *fields, const char *key, int64_t min, int64_t max,
                           int64_t fallback)
{
    /* Beyond 2^53 a double no longer tells whole numbers apart. */
    const double exact = 9007199254740992.0;
    double number = epd_fields_number(fields, key, fmax((double)min, -exact),
                                      fmin((double)max, exact), (double)NAN);

    if (isnan(number))
        return fallback;
    if (number == floor(number))
        return (int64_t)number;
    epd_fields_fail(fields, key, "is %.10g: use a whole number", number);
    return fallback;
}

bool epd_fields_boolean(const epd_fields *fields, const char *key, bool fallback)
{
    const json_t *value = epd_fields_get(fields, key);

    if (json_is_boolean(value))
        return json_is_true(value);
    if (value)
        epd_fields_fail(fields, key, "must be true or false, with no quotes");
    return fallback;
}

const char *epd_fields_string(const epd_fields *fields, const char *key, const char *fallback)
{
    const json_t *value = epd_fields_get(fields, key);

    if (json_is_string(value))
        return json_string_value(value);
    if (value)
        epd_fields_fail(fields, key, "must be text in quotes");
    return fallback;
}

void epd_fields_copy(const epd_fields *fields, const char *key, char *text, size_t capacity)
{
    const char *value = epd_fields_string(fields, key, NULL);

    if (value && strlen(value) < capacity)
        memcpy(text, value, strlen(value) + 1);
    else if (value)
        epd_fields_fail(fields, key, "is too long: use at most %zu bytes", capacity - 1);
}

int epd_fields_choice(const epd_fields *fields, const char *key, const char *choices, int fallback)
{
    const char *value = epd_fields_string(fields, key, NULL);
    char advice[WORD_LIST_SIZE];

    if (!value)
        return fallback;
    int index = find_word(value, choices, advice, sizeof advice);
    if (index >= 0)
        return index;
    epd_fields_fail(fields, key, "cannot be \"%.80s\": %s", value, advice);
    return fallback;
}

epd_fields epd_fields_child(const epd_fields *fields, const char *key)
{
    epd_fields child = *fields;

    child.value = epd_fields_get(fields, key);
    path_of(fields, key, child.path, sizeof child.path);
    return child;
}

size_t epd_fields_length(const epd_fields *list, size_t max)
{
    const json_t *value = epd_fields_get(list, NULL);
    size_t length = json_array_size(value);

    /* Lua's empty table arrives as an empty object. */
    if (value && !json_is_array(value) && (!json_is_object(value) || json_object_size(value) > 0))
        epd_fields_fail(list, NULL, "must be a list, as { a, b }");
    else if (length > max)
        epd_fields_fail(list, NULL, "has %zu items: use at most %zu", length, max);
    else
        return length;
    return 0;
}

epd_fields epd_fields_item(const epd_fields *list, size_t index)
{
    epd_fields item = *list;

    item.value = json_array_get(list->value, index);
    epd_format(item.path, sizeof item.path, "%s[%zu]", list->path, index + 1);
    return item;
}
