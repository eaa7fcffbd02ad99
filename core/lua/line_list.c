/* internal.line: reading the lists of serials and limits that people keep. */
#include <regex.h>

#include "lua/bind.h"
#include "measure/csv/csv.h"

/* The arguments of read_rows(). */
enum {
    PATH = 1,
    SEPARATOR,
    ON_ROW,
    FIRST_LINE,
    LAST_LINE
};

static int pass_row(lua_State *L)
{
    const epd_csv_record *record = *(const epd_csv_record **)lua_touserdata(L, 1);

    lua_createtable(L, (int)record->width, 0);
    for (size_t i = 0; i < record->width; i++) {
        lua_pushstring(L, record->cells[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_pushinteger(L, (lua_Integer)record->line);
    lua_call(L, 2, 0);
    return 0;
}

/* A Lua error must not jump over the reader, so it waits on the stack until the file is closed. */
static epd_status on_record(void *user, const epd_csv_record *record, epd_error *err)
{
    lua_State *L = user;

    lua_pushcfunction(L, pass_row);
    lua_pushlightuserdata(L, (void *)&record);
    lua_pushvalue(L, ON_ROW);
    if (lua_pcall(L, 2, 0, 0) == LUA_OK)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the script stopped reading");
}

static int read_rows(lua_State *L)
{
    epd_csv_scan scan = {
        .path = epd_lua_text(L, PATH),
        .separator = epd_lua_text(L, SEPARATOR)[0],
        .first_line = (size_t)luaL_optinteger(L, FIRST_LINE, 0),
        .last_line = (size_t)luaL_optinteger(L, LAST_LINE, 0),
        .is_strict = lua_isnoneornil(L, LAST_LINE),
        .on_record = on_record,
        .user = L,
    };
    epd_error err;

    luaL_checktype(L, ON_ROW, LUA_TFUNCTION);
    lua_settop(L, ON_ROW);
    epd_status status = epd_csv_scan_run(&scan, &err);
    if (lua_gettop(L) > ON_ROW)
        return lua_error(L);
    epd_lua_try(L, status, &err);
    return 0;
}

static int number(lua_State *L)
{
    epd_csv_number read = epd_csv_number_parse(epd_lua_text(L, 1));

    lua_settop(L, 0);
    lua_settop(L, 2);
    if (read.marks & EPD_CSV_POINT) {
        lua_pushnumber(L, read.with_point);
        lua_replace(L, 1);
    }
    if (read.marks & EPD_CSV_COMMA) {
        lua_pushnumber(L, read.with_comma);
        lua_replace(L, 2);
    }
    return 2;
}

static int first_mismatch(lua_State *L)
{
    const char *pattern = epd_lua_text(L, 1);
    lua_Integer place = 1;
    char problem[128];
    regex_t regex;

    luaL_checktype(L, 2, LUA_TTABLE);
    int code = regcomp(&regex, pattern, REG_EXTENDED);
    if (code != 0) {
        regerror(code, &regex, problem, sizeof problem);
        lua_pushnil(L);
        lua_pushstring(L, problem);
        return 2;
    }
    /* POSIX gives the longest match, so the text fits as a whole only if this one is all of it. */
    for (; lua_rawgeti(L, 2, place) == LUA_TSTRING; place++) {
        regmatch_t match;

        if (regexec(&regex, lua_tostring(L, -1), 1, &match, 0) != 0 || match.rm_so != 0 ||
            (size_t)match.rm_eo != lua_rawlen(L, -1))
            break;
        lua_pop(L, 1);
    }
    regfree(&regex);
    if (lua_isnil(L, -1))
        return 0;
    lua_pushinteger(L, place);
    return 1;
}

void epd_lua_open_line_list(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"read_rows", read_rows},
        {"number", number},
        {"first_mismatch", first_mismatch},
        {NULL, NULL},
    };

    epd_lua_add_module(L, "line", functions);
}
