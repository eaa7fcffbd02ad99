/* Jansson values from ours, and to and from Lua's. */
#ifndef EPD_BASE_JSON_H
#define EPD_BASE_JSON_H

#include <jansson.h>
#include <lua.h>

#include "epdlab/error.h"

/* Rounded to `decimals` places, unless that is negative. NAN, which means unknown, gives null. */
json_t *epd_json_number(double value, int decimals);

/* NULL gives null. Text that is not UTF-8, such as a file name, is read as Windows-1252. */
json_t *epd_json_string(const char *text);

/* Takes over both, and returns the list. If either is NULL or memory runs out, frees the other and
 * returns NULL, so a loop needs one check at its end. */
json_t *epd_json_append(json_t *list, json_t *item);

/* For json_object_foreach(), which takes no const although it changes nothing. */
json_t *epd_json_iterable(const json_t *object);

/* Converts nil, booleans, numbers, strings, lists and tables with string keys, which come out
 * sorted. An empty table becomes an empty object. Never raises a Lua error. */
json_t *epd_json_from_lua(lua_State *L, int index, epd_error *err);

/* Likewise, for JSON that others read: an empty table is a list, unless it has a metatable. */
json_t *epd_json_result_from_lua(lua_State *L, int index, epd_error *err);

#endif
