/* Records as JSON files that people can read. */
#ifndef EPD_BASE_JSON_FILE_H
#define EPD_BASE_JSON_FILE_H

#include <jansson.h>

#include "epdlab/file.h"

/* Indented, without binary rounding in its numbers or a line end. The caller frees it. */
char *epd_json_text(const json_t *value, epd_error *err);

/* That text and a line end, written as by epd_file_write(). */
epd_status epd_json_save(const json_t *value, const char *path, epd_file_mode mode, epd_error *err);

/* A file of up to 16 MiB, in any encoding. `advice` ends the message if it is not JSON. */
json_t *epd_json_load(const char *path, const char *advice, epd_error *err);

#endif
