/* Arguments and results of bindings. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lua/bind.h"

static void release_json(void *value)
{
    json_decref(value);
}

static const epd_lua_class json_class = {"epdlab.json", release_json};

/* Pushes a table that is an object in a result even while it is empty. */
static void new_record(lua_State *L)
{
    lua_newtable(L);
    lua_newtable(L);
    lua_setmetatable(L, -2);
}

/* A null is left out of a Lua table. */
static bool becomes_empty(json_t *object)
{
    const char *key;
    json_t *member;

    json_object_foreach(object, key, member) {
        if (!json_is_null(member))
            return false;
    }
    return true;
}

static void watch_fields(lua_State *L, json_t *object)
{
    const char *key;
    json_t *member;

    lua_newtable(L);
    json_object_foreach(object, key, member) {
        if (json_is_null(member) && strncmp(key, "__", 2) != 0) {
            lua_pushboolean(L, true);
            lua_setfield(L, -2, key);
        }
    }
    epd_lua_watch_fields(L);
}

static void push_value(lua_State *L, json_t *value, bool watch)
{
    json_t *member;

    luaL_checkstack(L, 3, NULL);
    if (json_is_object(value)) {
        const char *key;

        if (becomes_empty(value))
            new_record(L);
        else
            lua_newtable(L);
        json_object_foreach(value, key, member) {
            push_value(L, member, watch);
            lua_setfield(L, -2, key);
        }
        if (watch)
            watch_fields(L, value);
    } else if (json_is_array(value)) {
        size_t index;

        lua_newtable(L);
        json_array_foreach(value, index, member) {
            push_value(L, member, watch);
            lua_rawseti(L, -2, (lua_Integer)index + 1);
        }
    } else if (json_is_string(value)) {
        lua_pushlstring(L, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        lua_pushinteger(L, json_integer_value(value));
    } else if (json_is_real(value)) {
        lua_pushnumber(L, json_real_value(value));
    } else if (json_is_boolean(value)) {
        lua_pushboolean(L, json_is_true(value));
    } else {
        lua_pushnil(L);
    }
}

void epd_lua_copy_json(lua_State *L, json_t *value)
{
    push_value(L, value, false);
}

static int push_json(lua_State *L, json_t *value, bool watch)
{
    epd_error err;

    if (!value)
        epd_fail_memory(&err);
    push_value(L, epd_lua_adopt(L, &json_class, value, &err), watch);
    lua_remove(L, -2);
    return 1;
}

int epd_lua_push_json(lua_State *L, json_t *value)
{
    return push_json(L, value, true);
}

int epd_lua_push_data(lua_State *L, json_t *value)
{
    return push_json(L, value, false);
}

int epd_lua_push_number(lua_State *L, double value)
{
    if (isnan(value))
        lua_pushnil(L);
    else
        lua_pushnumber(L, value);
    return 1;
}

int epd_lua_push_text(lua_State *L, char *text, const epd_error *err)
{
    static const epd_lua_class text_class = {"epdlab.text", free};

    lua_pushstring(L, epd_lua_adopt(L, &text_class, text, err));
    lua_remove(L, -2);
    return 1;
}

json_t *epd_lua_to_json(lua_State *L, int index)
{
    epd_error err;

    return epd_lua_adopt(L, &json_class, epd_json_from_lua(L, index, &err), &err);
}

json_t *epd_lua_to_result(lua_State *L, int index)
{
    epd_error err;

    return epd_lua_adopt(L, &json_class, epd_json_result_from_lua(L, index, &err), &err);
}

epd_fields epd_lua_options(lua_State *L, int index, const char *function, const char *keys,
                           epd_error *err)
{
    if (lua_isnil(L, index))
        return epd_fields_of(NULL, function, err);
    luaL_checktype(L, index, LUA_TTABLE);

    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        lua_pushvalue(L, -2);
        if (lua_isuserdata(L, -2))
            lua_pushboolean(L, true);
        else
            lua_pushvalue(L, -2);
        lua_rawset(L, -5);
    }
    epd_fields options = epd_fields_of(epd_lua_to_json(L, -1), function, err);
    epd_fields_allow(&options, keys);
    epd_lua_check_fields(L, &options);
    return options;
}

void epd_lua_check_fields(lua_State *L, const epd_fields *fields)
{
    epd_lua_try(L, epd_fields_status(fields), fields->err);
}

bool epd_lua_push_option(lua_State *L, int index, const char *key)
{
    if (lua_istable(L, index)) {
        for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
            if (lua_type(L, -2) == LUA_TSTRING && strcasecmp(lua_tostring(L, -2), key) == 0) {
                lua_remove(L, -2);
                return true;
            }
        }
    }
    lua_pushnil(L);
    return false;
}

const char *epd_lua_text(lua_State *L, int index)
{
    size_t length;
    const char *text = luaL_checklstring(L, index, &length);

    luaL_argcheck(L, strlen(text) == length, index, "the string holds a NUL byte");
    return text;
}

double epd_lua_number(lua_State *L, int index, double min, double max)
{
    double value = luaL_checknumber(L, index);

    if (!(value >= min && value <= max))
        luaL_argerror(L, index, lua_pushfstring(L, "must be from %f to %f", min, max));
    return value;
}

int epd_lua_integer(lua_State *L, int index, int min, int max)
{
    lua_Integer value = luaL_checkinteger(L, index);

    if (value < min || value > max)
        luaL_argerror(L, index, lua_pushfstring(L, "must be from %d to %d", min, max));
    return (int)value;
}

epd_chip_id epd_lua_chip(lua_State *L, int index, epd_chip_id otherwise)
{
    epd_chip_id chip = otherwise;
    epd_error err;

    if (!lua_isnil(L, index))
        epd_lua_try(L, epd_chip_parse(epd_lua_text(L, index), &chip, &err), &err);
    return chip;
}

epd_chip_id epd_lua_chip_option(lua_State *L, const epd_fields *fields)
{
    const char *name = epd_fields_string(fields, "chip", NULL);
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    epd_lua_check_fields(L, fields);
    if (name)
        epd_lua_try(L, epd_chip_parse(name, &chip, fields->err), fields->err);
    return chip;
}

size_t epd_lua_words(lua_State *L, int index, const char **words, size_t capacity)
{
    luaL_checktype(L, index, LUA_TTABLE);
    size_t count = (size_t)lua_rawlen(L, index);

    if (count >= capacity)
        epd_lua_fail(L, EPD_ERR_INPUT, "%zu words are too many: give at most %zu", count,
                     capacity - 1);
    for (size_t i = 0; i < count; i++) {
        luaL_argexpected(L, lua_rawgeti(L, index, (lua_Integer)i + 1) == LUA_TSTRING, index,
                         "list of strings");
        words[i] = epd_lua_text(L, -1);
        lua_pop(L, 1);
    }
    words[count] = NULL;
    return count;
}
