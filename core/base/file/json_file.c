#include "base/file/file.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define MAX_BYTES ((size_t)16 << 20)
#define MAX_MARKS 2000000

char *epd_json_text(const json_t *value, epd_error *err)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_INDENT(2) | JSON_REAL_PRECISION(DBL_DIG));

    if (!text)
        epd_fail_memory(err);
    return text;
}

epd_status epd_json_save(const json_t *value, const char *path, epd_file_mode mode, epd_error *err)
{
    char *text = epd_json_text(value, err);

    if (!text)
        return err->status;
    size_t length = strlen(text);

    text[length] = '\n'; /* in the place of the NUL */
    epd_status status = epd_file_write(path, text, length + 1, mode, err);
    free(text);
    return status;
}

/* An empty object takes 3 bytes of a file and over 200 of memory. */
static bool has_too_many_values(const char *text)
{
    size_t marks = 0;

    for (; *text; text++)
        marks += *text == '{' || *text == '[' || *text == ',';
    return marks > MAX_MARKS;
}

json_t *epd_json_load(const char *path, const char *advice, epd_error *err)
{
    char *text = epd_file_read_text(path, MAX_BYTES, err);
    json_error_t fault;

    if (!text)
        return NULL;
    if (has_too_many_values(text)) {
        free(text);
        epd_error_set(err, EPD_ERR_INPUT,
                      "%s is over the limit of 2 million commas and opening brackets: %s", path,
                      advice);
        return NULL;
    }
    json_t *value = json_loads(text, 0, &fault);

    free(text);
    if (!value)
        epd_error_set(err, EPD_ERR_INPUT, "%s:%d: this is not JSON (%s): %s", path, fault.line,
                      fault.text, advice);
    return value;
}
