/* Data files: Lua tables that load with no library in reach, bounded in memory and steps.
 * They arrive as Jansson values, as do a script's option tables, so one reader serves both. */
#ifndef EPD_BASE_DATA_H
#define EPD_BASE_DATA_H

#include <jansson.h>

#include "epdlab/error.h"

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

#endif
