/* What a folder holds. */
#ifndef EPD_BASE_FOLDER_H
#define EPD_BASE_FOLDER_H

#include <jansson.h>

#include "epdlab/error.h"

/* The names that do not start with a point, as an array in natural order. They are bytes, which
 * need not be UTF-8. What is missing or no folder gives JSON null, unless it is `required`. */
json_t *epd_folder_names(const char *path, bool required, epd_error *err);

#endif
