#include "base/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"

#define MAX_DEPTH 32
/* Tables that share a part count each time, so a few lines cannot unfold into gigabytes. */
#define MAX_UNFOLDED_BYTES ((size_t)64 << 20)
#define BYTES_PER_VALUE 64

json_t *epd_json_number(double value, int decimals)
{
    if (!isfinite(value))
        return json_null();
    if (decimals >= 0 && fabs(value) < 1e15) {
        double scale = pow(10, decimals);
        value = round(value * scale) / scale;
    }
    if (value == floor(value) && fabs(value) < 1e15)
        return json_integer((json_int_t)value);
    return json_real(value);
}

json_t *epd_json_append(json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

json_t *epd_json_iterable(const json_t *object)
{
    union {
        const json_t *constant;
        json_t *plain;
    } both = {object};

    return both.plain;
}

json_t *epd_json_string(const char *text)
{
    epd_error ignored;

    if (!text)
        return json_null();
    if (epd_text_is_utf8((const uint8_t *)text, strlen(text)))
        return json_string(text);

    char *decoded = epd_text_decode((const uint8_t *)text, strlen(text), &ignored);
    json_t *value = json_string(decoded ? decoded : "?");
    free(decoded);
    return value;
}

typedef struct {
    lua_State *L;
    bool empty_is_list;
    size_t bytes;
    epd_error *err;
} conversion;

typedef struct {
    const char *key; /* Lua keeps it alive while it is in the table */
    json_t *value;
} member;

static json_t *convert(conversion *work, int depth);

static json_t *refuse(const conversion *work, const char *why)
{
    epd_error_set(work->err, EPD_ERR_INPUT, "%s", why);
    return NULL;
}

static json_t *made(const conversion *work, json_t *value)
{
    if (!value)
        epd_fail_memory(work->err);
    return value;
}

static json_t *convert_list(conversion *work, size_t length, int depth)
{
    json_t *list = made(work, json_array());

    for (size_t i = 1; list && i <= length; i++) {
        lua_rawgeti(work->L, -1, (lua_Integer)i);
        json_t *item = lua_isnil(work->L, -1)
                           ? refuse(work, "a list has a gap: number its items from 1, with no nil")
                           : convert(work, depth + 1);
        lua_pop(work->L, 1);
        if (!item || !made(work, json_array_append_new(list, item) == 0 ? list : NULL)) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static int by_key(const void *a, const void *b)
{
    return strcmp(((const member *)a)->key, ((const member *)b)->key);
}

static json_t *convert_record(conversion *work, size_t size, int depth)
{
    member *members = epd_alloc(size, sizeof *members, work->err);
    int top = lua_gettop(work->L);
    size_t count = 0;

    if (!members)
        return NULL;
    for (lua_pushnil(work->L); count < size && lua_next(work->L, top); lua_pop(work->L, 1)) {
        work->bytes += (size_t)lua_rawlen(work->L, -2) + BYTES_PER_VALUE;
        const char *key = lua_tostring(work->L, -2);
        bool is_whole = strlen(key) == lua_rawlen(work->L, -2);
        members[count] =
            (member){key, is_whole ? convert(work, depth + 1)
                                   : refuse(work, "a key holds a NUL byte: remove it")};
        if (!members[count].value)
            break;
        count++;
    }
    lua_settop(work->L, top);

    json_t *record = count == size ? made(work, json_object()) : NULL;
    qsort(members, count, sizeof *members, by_key);
    for (size_t i = 0; i < count; i++) {
        if (record && json_object_set(record, members[i].key, members[i].value) != 0) {
            json_decref(record);
            record = refuse(work, "a key is not UTF-8 text: spell it with plain letters");
        }
        json_decref(members[i].value);
    }
    free(members);
    return record;
}

static bool has_metatable(lua_State *L)
{
    if (!lua_getmetatable(L, -1))
        return false;
    lua_pop(L, 1);
    return true;
}

static json_t *convert_table(conversion *work, int depth)
{
    size_t names = 0, others = 0;

    if (depth > MAX_DEPTH || !lua_checkstack(work->L, 4))
        return refuse(work, "tables are nested over 32 deep, or hold themselves: flatten them");
    for (lua_pushnil(work->L); lua_next(work->L, -2); lua_pop(work->L, 1)) {
        if (lua_type(work->L, -2) == LUA_TSTRING)
            names++;
        else
            others++;
    }
    if (names > 0 && others > 0)
        return refuse(work, "a table mixes list items with named keys: look for a missing "
                            "`key =`, or for a comma as the decimal mark");
    if (others > 0 || (names == 0 && work->empty_is_list && !has_metatable(work->L)))
        return convert_list(work, others, depth);
    return convert_record(work, names, depth);
}

/* Converts the value on top of the stack, and leaves it there. */
static json_t *convert(conversion *work, int depth)
{
    lua_State *L = work->L;
    int type = lua_type(L, -1);

    work->bytes += BYTES_PER_VALUE * (type == LUA_TTABLE ? 4U : 1U) +
                   (type == LUA_TSTRING ? (size_t)lua_rawlen(L, -1) : 0);
    if (work->bytes > MAX_UNFOLDED_BYTES)
        return refuse(work, "the table holds over 64 MiB: make it smaller");

    switch (type) {
    case LUA_TNIL:
        return json_null();
    case LUA_TBOOLEAN:
        return json_boolean(lua_toboolean(L, -1));
    case LUA_TNUMBER:
        if (lua_isinteger(L, -1))
            return made(work, json_integer(lua_tointeger(L, -1)));
        if (!isfinite(lua_tonumber(L, -1)))
            return refuse(work, "a number is infinite or NaN: look for a division by zero");
        return made(work, json_real(lua_tonumber(L, -1)));
    case LUA_TSTRING:
        if (strlen(lua_tostring(L, -1)) != lua_rawlen(L, -1))
            return refuse(work, "a string holds a NUL byte: give bytes as a list of numbers");
        return made(work, epd_json_string(lua_tostring(L, -1)));
    case LUA_TTABLE:
        return convert_table(work, depth);
    default:
        epd_error_set(work->err, EPD_ERR_INPUT,
                      "a %s is not data: use numbers, strings, booleans and tables",
                      lua_typename(L, type));
        return NULL;
    }
}

static json_t *convert_at(lua_State *L, int index, bool empty_is_list, epd_error *err)
{
    conversion work = {.L = L, .empty_is_list = empty_is_list, .err = err};

    if (lua_isnone(L, index))
        return json_null();
    if (!lua_checkstack(L, 1))
        return made(&work, NULL);
    lua_pushvalue(L, index);
    json_t *value = convert(&work, 0);
    lua_pop(L, 1);
    return value;
}

json_t *epd_json_from_lua(lua_State *L, int index, epd_error *err)
{
    return convert_at(L, index, false, err);
}

json_t *epd_json_result_from_lua(lua_State *L, int index, epd_error *err)
{
    return convert_at(L, index, true, err);
}
