/* The modules `epdlab` and `epdlab.internal`: their parts, and the way into every binding. */
#include "lua/bind.h"

static void (*const parts[])(lua_State *L) = {
    epd_lua_open_arguments,    epd_lua_open_bench,       epd_lua_open_camera,
    epd_lua_open_command,      epd_lua_open_console,     epd_lua_open_csv,
    epd_lua_open_decode,       epd_lua_open_diagnostics, epd_lua_open_image,
    epd_lua_open_meter,        epd_lua_open_otp,         epd_lua_open_otp_burn,
    epd_lua_open_otp_file,     epd_lua_open_panel,       epd_lua_open_probe,
    epd_lua_open_progress,     epd_lua_open_run,         epd_lua_open_read,
    epd_lua_open_wave,         epd_lua_open_wave_design, epd_lua_open_wave_export,
    epd_lua_open_wave_inspect, epd_lua_open_wave_lint,   epd_lua_open_wave_load,
    epd_lua_open_chamber,      epd_lua_open_film,
};

static int enter_binding(lua_State *L)
{
    epd_lua_check_stop(L);
    luaL_checkstack(L, EPD_LUA_ARGUMENTS + LUA_MINSTACK, NULL);
    if (lua_gettop(L) < EPD_LUA_ARGUMENTS)
        lua_settop(L, EPD_LUA_ARGUMENTS);
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

void epd_lua_add_functions(lua_State *L, const luaL_Reg *functions)
{
    for (const luaL_Reg *each = functions; each->name; each++) {
        lua_pushcfunction(L, each->func);
        lua_pushcclosure(L, enter_binding, 1);
        lua_setfield(L, -2, each->name);
    }
}

void epd_lua_add_module(lua_State *L, const char *name, const luaL_Reg *functions)
{
    luaL_getsubtable(L, -1, name);
    epd_lua_add_functions(L, functions);
    lua_pop(L, 1);
}

int epd_lua_open_module(lua_State *L)
{
    lua_newtable(L);
    lua_pushstring(L, epd_version());
    lua_setfield(L, -2, "version");
    for (size_t i = 0; i < EPD_COUNT(parts); i++)
        parts[i](L);
    return 1;
}

int epd_lua_open_internal(lua_State *L)
{
    lua_newtable(L);
    epd_lua_open_command_line(L);
    epd_lua_open_disk(L);
    epd_lua_open_line(L);
    epd_lua_open_line_child(L);
    epd_lua_open_line_list(L);
    epd_lua_open_plan(L);
    epd_lua_open_spelling(L);
    return 1;
}
