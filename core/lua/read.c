/* Reading results back: CSV logs, JSON records, folders, and the profiles that logs name. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/file/file.h"
#include "lua/bind.h"
#include "measure/csv/csv.h"

/* The stack of read_csv(), which pass_row() is given a copy of. */
enum {
    PATH = 1,
    ON_ROW,
    TEXT_COLUMNS,
    COLUMNS,
    KEYS,
    ROW_METATABLE, /* if the user's code asked; else nil, which is quicker */
    ROW = PATH,
    REQUIRED = COLUMNS /* as an argument */
};

static void push_key(lua_State *L, const char *name)
{
    luaL_Buffer key;

    luaL_buffinit(L, &key);
    for (; *name; name++)
        luaL_addchar(&key, *name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name);
    luaL_pushresult(&key);
}

static void read_header(lua_State *L, const epd_csv_row *row)
{
    const char *name;

    for (size_t i = 0; (name = epd_csv_row_column(row, i)); i++) {
        lua_pushstring(L, name);
        lua_rawseti(L, COLUMNS, (lua_Integer)i + 1);
        push_key(L, name);
        if (lua_istable(L, ROW_METATABLE) && strncmp(name, "__", 2) != 0) {
            lua_pushvalue(L, -1);
            lua_pushboolean(L, true);
            lua_rawset(L, ROW_METATABLE);
        }
        lua_rawseti(L, KEYS, (lua_Integer)i + 1);
    }
}

/* Whether the key on top of the stack is one that the script wants as text. */
static bool is_text_column(lua_State *L)
{
    lua_pushvalue(L, -1);
    lua_rawget(L, TEXT_COLUMNS);
    bool is_text = lua_toboolean(L, -1);

    lua_pop(L, 1);
    return is_text;
}

static void push_cell(lua_State *L, const epd_csv_row *row, size_t index, const char *text)
{
    bool is_text = is_text_column(L);
    size_t length = strlen(text);
    double number = NAN;
    epd_error err;

    while (text[length - 1] == ' ')
        length--;
    if (!is_text)
        epd_lua_try(L, epd_csv_cell_number(row, index, &number, &err), &err);

    bool is_true = length == 4 && strncasecmp(text, "true", length) == 0;
    bool is_false = length == 5 && strncasecmp(text, "false", length) == 0;
    if (number == floor(number) && fabs(number) < 0x1p53)
        lua_pushinteger(L, (lua_Integer)number);
    else if (!isnan(number))
        lua_pushnumber(L, number);
    else if (!is_text && (is_true || is_false))
        lua_pushboolean(L, is_true);
    else
        lua_pushlstring(L, text, length);
}

static int pass_row(lua_State *L)
{
    const epd_csv_row *row = *(const epd_csv_row **)lua_touserdata(L, ROW);

    if (lua_rawlen(L, KEYS) == 0)
        read_header(L, row);
    size_t width = (size_t)lua_rawlen(L, KEYS);

    lua_pushvalue(L, ON_ROW);
    lua_createtable(L, 0, (int)width);
    for (size_t i = 0; i < width; i++) {
        const char *text = epd_csv_cell_text(row, i);

        text += strspn(text, " ");
        if (!*text || !*epd_csv_row_column(row, i))
            continue;
        lua_rawgeti(L, KEYS, (lua_Integer)i + 1);
        push_cell(L, row, i, text);
        lua_rawset(L, -3);
    }
    if (lua_istable(L, ROW_METATABLE)) {
        lua_pushvalue(L, ROW_METATABLE);
        epd_lua_watch_fields(L);
    }
    lua_pushinteger(L, (lua_Integer)epd_csv_row_line(row));
    lua_pushvalue(L, COLUMNS);
    lua_call(L, 3, 0);
    return 0;
}

/* A Lua error must not jump over the reader, so it waits on the stack until the file is closed. */
static epd_status on_row(void *user, const epd_csv_row *row, epd_error *err)
{
    lua_State *L = user;

    lua_pushcfunction(L, pass_row);
    lua_pushlightuserdata(L, (void *)&row);
    for (int i = ON_ROW; i <= ROW_METATABLE; i++)
        lua_pushvalue(L, i);
    if (lua_pcall(L, ROW_METATABLE, 0, 0) == LUA_OK)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the script stopped reading");
}

static int read_csv(lua_State *L)
{
    const char *path = epd_lua_text(L, PATH);
    char column[64];
    const char *const required[] = {column};
    lua_Debug caller;
    epd_error err;

    luaL_checktype(L, ON_ROW, LUA_TFUNCTION);
    epd_format(column, sizeof column, "%s", luaL_optstring(L, REQUIRED, ""));
    lua_settop(L, lua_isnil(L, TEXT_COLUMNS) ? ON_ROW : TEXT_COLUMNS);
    while (lua_gettop(L) < KEYS)
        lua_newtable(L);
    luaL_checktype(L, TEXT_COLUMNS, LUA_TTABLE);
    if (epd_lua_users_call(L, 1, &caller))
        lua_newtable(L);
    else
        lua_pushnil(L);

    epd_status status = epd_csv_read(path, required, column[0] ? 1 : 0, on_row, L,
                                     epd_lua_state_of(L)->console, &err);
    if (lua_gettop(L) > ROW_METATABLE)
        return lua_error(L);
    epd_lua_try(L, status, &err);
    return 0;
}

static int read_json(lua_State *L)
{
    epd_error err;
    json_t *value = epd_json_load(epd_lua_text(L, 1), "check that it is the right file", &err);

    return epd_lua_push_data(L, epd_lua_need(L, value, &err));
}

static int read_folder(lua_State *L)
{
    epd_error err;
    json_t *names = epd_folder_names(epd_lua_text(L, 1), false, &err);

    return epd_lua_push_json(L, epd_lua_need(L, names, &err));
}

static int profiles(lua_State *L)
{
    epd_error err;

    return epd_lua_push_json(L, epd_lua_need(L, epd_profile_list(&err), &err));
}

void epd_lua_open_read(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"read_csv", read_csv},
        {"read_json", read_json},
        {"read_folder", read_folder},
        {"profiles", profiles},
        {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
}
