/* The bench as a whole: its clock, its folder of results, the verdict and the virtual bench. */

#include "base/file/file.h"
#include "epdlab/text.h"
#include "lua/bind.h"

#define MAX_SLEEP_S 1e8

static int bench_sleep(lua_State *L)
{
    double seconds = epd_lua_number(L, 1, 0, MAX_SLEEP_S);
    epd_error err;

    epd_lua_try(L, epd_bench_sleep(epd_lua_state_of(L)->bench, seconds, &err), &err);
    return 0;
}

static int bench_now(lua_State *L)
{
    return epd_lua_push_number(L, epd_bench_elapsed_s(epd_lua_state_of(L)->bench));
}

void epd_lua_result_path(lua_State *L, int index, char path[EPD_PATH_SIZE])
{
    const char *out = epd_lua_state_of(L)->options.out;
    const char *name = epd_lua_text(L, index);
    epd_error err;

    luaL_argcheck(L, name[0], index, "the file name is empty");
    epd_lua_check_arguments_read(L);
    epd_lua_try(L, epd_path_join(path, out ? out : ".", name, &err), &err);
    epd_lua_try(L, epd_folder_make_for(path, &err), &err);
}

static int bench_save(lua_State *L)
{
    size_t size;
    const char *bytes = luaL_checklstring(L, 2, &size);
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 1, path);
    epd_lua_try(L, epd_file_write(path, bytes, size, epd_lua_state_of(L)->options.mode, &err),
                &err);
    lua_pushstring(L, path);
    return 1;
}

static int bench_fail(lua_State *L)
{
    epd_error err;

    epd_error_set(&err, EPD_ERR_FAILED, "%s", epd_lua_text(L, 1));
    epd_lua_push_error(L, &err);
    lua_pushvalue(L, 2);
    lua_setfield(L, -2, "result");
    return lua_error(L);
}

static epd_sim *virtual_bench(lua_State *L)
{
    epd_error err;

    return epd_lua_need(L, epd_bench_sim(epd_lua_state_of(L)->bench, &err), &err);
}

static int sim_set(lua_State *L)
{
    char number[EPD_NUMBER_SIZE];
    const char *key = epd_lua_text(L, 1);
    const char *value = lua_type(L, 2) == LUA_TNUMBER
                            ? epd_number_format(number, epd_lua_number(L, 2, -1e15, 1e15), -1)
                            : epd_lua_text(L, 2);
    epd_error err;

    epd_lua_try(L, epd_sim_set(virtual_bench(L), key, value, &err), &err);
    return 0;
}

static int sim_high_voltage(lua_State *L)
{
    lua_pushboolean(L, epd_sim_high_voltage(virtual_bench(L)));
    return 1;
}

static int sim_refreshes(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)epd_sim_refreshes(virtual_bench(L)));
    return 1;
}

static int sim_remarks(lua_State *L)
{
    return epd_lua_push_json(L, epd_sim_remarks_json(virtual_bench(L)));
}

void epd_lua_open_bench(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"sleep", bench_sleep}, {"now", bench_now}, {"save", bench_save},
        {"fail", bench_fail},   {NULL, NULL},
    };
    static const luaL_Reg sim[] = {
        {"set", sim_set},
        {"high_voltage", sim_high_voltage},
        {"refreshes", sim_refreshes},
        {"remarks", sim_remarks},
        {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
    epd_lua_add_module(L, "sim", sim);
    lua_pushboolean(L, epd_bench_is_simulated(epd_lua_state_of(L)->bench));
    lua_setfield(L, -2, "simulated");
}
