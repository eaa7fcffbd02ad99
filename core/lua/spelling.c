/* Warns of a misspelt field of a result, which stays nil. A result's right names are the keys of
 * the JSON that it was made from, nulls included, so there is no list of them to keep. */
#include <string.h>

#include "epdlab/text.h"
#include "lua/bind.h"

static int index_result(lua_State *L);

void epd_lua_watch_fields(lua_State *L)
{
    lua_pushcfunction(L, index_result);
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
}

/* Offers the table's keys. Metamethods are no fields. */
static void offer_keys(lua_State *L, int index, epd_nearest *nearest)
{
    if (!lua_istable(L, index))
        return;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        if (lua_type(L, -2) == LUA_TSTRING && strncmp(lua_tostring(L, -2), "__", 2) != 0)
            epd_nearest_offer(nearest, lua_tostring(L, -2));
    }
}

/* Some results leave an optional field out, so the annotations are checked too. */
static bool is_declared(lua_State *L, const char *name, const char *sibling)
{
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, "epdlab.annotations") != LUA_TFUNCTION) {
        epd_lua_load_file(
            L, lua_pushfstring(L, "%s/epdlab/annotations.lua", epd_lua_state_of(L)->library));
        lua_pushstring(L, epd_lua_state_of(L)->library);
        lua_call(L, 1, 1);
        lua_pushvalue(L, -1);
        lua_setfield(L, -5, "epdlab.annotations");
    }
    lua_pushstring(L, name);
    lua_pushstring(L, sibling);
    lua_call(L, 2, 1);
    return lua_toboolean(L, -1);
}

/* True the first time that it is given this text. */
static bool is_first_time(lua_State *L, const char *text)
{
    luaL_getsubtable(L, LUA_REGISTRYINDEX, "epdlab misspelt");
    if (lua_getfield(L, -1, text) != LUA_TNIL)
        return false;
    lua_pushboolean(L, true);
    lua_setfield(L, -3, text);
    return true;
}

void epd_lua_check_spelling(lua_State *L, int fields, int methods)
{
    int top = lua_gettop(L);
    lua_Debug reader;

    if (lua_type(L, 2) != LUA_TSTRING || !epd_lua_users_call(L, 1, &reader))
        return;
    epd_nearest nearest = {.wanted = lua_tostring(L, 2)};
    if (lua_getmetatable(L, fields))
        offer_keys(L, top + 1, &nearest);
    offer_keys(L, fields, &nearest);
    offer_keys(L, methods, &nearest);

    if (nearest.best && luaL_getmetafield(L, fields, nearest.wanted) == LUA_TNIL) {
        const char *warning = lua_pushfstring(
            L, "%s:%d: there is no field %s, so it is nil: did you mean %s?",
            epd_lua_file_of(&reader), reader.currentline, nearest.wanted, nearest.best);
        const char *right = lua_pushstring(L, nearest.best);

        if (is_first_time(L, warning) && !is_declared(L, nearest.wanted, right))
            epd_console_notice(epd_lua_state_of(L)->console, "%s", warning);
    }
    lua_settop(L, top);
}

static int index_result(lua_State *L)
{
    lua_settop(L, 2);
    lua_pushnil(L);
    epd_lua_check_spelling(L, 1, 3);
    return 1;
}

/* internal.watch_fields(), for results that are made in Lua. */
static int watch_fields(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    lua_pushvalue(L, 1);
    lua_newtable(L);
    for (lua_Integer i = 1; lua_istable(L, 2) && lua_rawgeti(L, 2, i) == LUA_TSTRING; i++) {
        lua_pushboolean(L, true);
        lua_rawset(L, 4);
    }
    lua_settop(L, 4);
    epd_lua_watch_fields(L);
    return 1;
}

void epd_lua_open_spelling(lua_State *L)
{
    static const luaL_Reg functions[] = {{"watch_fields", watch_fields}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
}
