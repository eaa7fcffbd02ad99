#include "lua/state.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>

#include "base/data/data.h"
#include "lua/bind.h"

static const epd_lua_class source_class = {"epdlab.source", free};

epd_lua_state *epd_lua_state_of(lua_State *L)
{
    return *(epd_lua_state **)lua_getextraspace(L);
}

void epd_lua_load_file(lua_State *L, const char *path)
{
    epd_error err;
    const char *name = lua_pushfstring(L, "@%s", path);
    char *text = epd_lua_adopt(L, &source_class,
                               epd_file_read_text(path, EPD_LUA_MAX_SCRIPT_BYTES, &err), &err);

    if (text[0] == '#')
        text += strcspn(text, "\n"); /* the line end stays, so that lines keep their numbers */
    epd_data_unify_blanks(text);
    if (luaL_loadbufferx(L, text, strlen(text), name, "t") != LUA_OK)
        lua_error(L);
    lua_replace(L, -3);
    lua_pop(L, 1);
}

/* As Lua's own searcher, but for files in any encoding. Its upvalue is `package`. */
static int search_module(lua_State *L)
{
    lua_getfield(L, lua_upvalueindex(1), "searchpath");
    lua_pushvalue(L, 1);
    lua_getfield(L, lua_upvalueindex(1), "path");
    lua_call(L, 2, 2);
    if (!lua_isstring(L, -2))
        return 1;
    epd_lua_load_file(L, lua_tostring(L, -2));
    lua_pushvalue(L, -3);
    return 2;
}

/* `package` is on top of the stack. */
static void search_first(lua_State *L, const char *folder)
{
    lua_pushfstring(L, "%s/?.lua;%s/?/init.lua;", folder, folder);
    lua_getfield(L, -2, "path");
    lua_concat(L, 2);
    lua_setfield(L, -2, "path");
}

static int set_up(lua_State *L)
{
    const char *folder = *(const char **)lua_touserdata(L, 1);

    luaL_openlibs(L);
    epd_lua_redirect_output(L);
    epd_lua_watch_for_stop(L);
    luaL_requiref(L, "epdlab", epd_lua_open_module, false);
    luaL_requiref(L, "epdlab.internal", epd_lua_open_internal, false);

    lua_getglobal(L, "package");
    search_first(L, epd_lua_state_of(L)->library);
    if (folder)
        search_first(L, folder);
    lua_getfield(L, -1, "searchers");
    lua_pushvalue(L, -2);
    lua_pushcclosure(L, search_module, 1);
    lua_rawseti(L, -2, 2);
    return 0;
}

epd_status epd_lua_state_call(epd_lua_state *state, lua_CFunction body, void *user, epd_error *err)
{
    lua_State *L = state->L;

    lua_pushcfunction(L, epd_lua_handle_error);
    lua_pushcfunction(L, body);
    lua_pushlightuserdata(L, user);
    int outcome = lua_pcall(L, 1, 1, -3);
    lua_remove(L, -2);

    epd_status status = outcome == LUA_OK       ? EPD_OK
                        : outcome == LUA_ERRMEM ? epd_fail_memory(err)
                                                : epd_lua_read_error(L, err);
    if (!state->stopping)
        return status;
    *err = state->stop;
    return err->status;
}

static void free_state(epd_lua_state *state)
{
    if (state->L)
        lua_close(state->L);
    if (state->output)
        (void)fclose(state->output); /* it leads to the console, which cannot fail */
    free(state);
}

static epd_status start(epd_lua_state *state, const char *folder, epd_error *err)
{
    EPD_TRY(epd_path_shipped(state->library, "scripts/lib", err));
    state->L = luaL_newstate();
    if (!state->L)
        return epd_fail_memory(err);
    *(epd_lua_state **)lua_getextraspace(state->L) = state;
    EPD_TRY(epd_lua_state_call(state, set_up, (void *)&folder, err));
    lua_settop(state->L, 0);
    return EPD_OK;
}

epd_lua_state *epd_lua_state_new(epd_bench *bench, const epd_script_options *options,
                                 const epd_console *console, const char *folder, epd_error *err)
{
    epd_lua_state *state = epd_alloc(1, sizeof *state, err);

    if (!state)
        return NULL;
    state->bench = bench;
    state->console = console;
    if (options)
        state->options = *options;
    if (start(state, folder, err) != EPD_OK) {
        free_state(state);
        return NULL;
    }
    return state;
}

epd_status epd_lua_state_close(epd_lua_state *state, epd_error *err)
{
    epd_status status = state->panel ? epd_panel_power_off(state->panel, NULL, err) : EPD_OK;

    /* Finalisers run next. They are the script's code, and must not power the panel again. */
    state->stopping = true;
    state->stop_by_ns = 0;
    epd_error_set(&state->stop, EPD_ERR_INPUT, "the script has ended");
    free_state(state);
    return status;
}
