/* epd.csv: logs that say which bench made them. */
#include <limits.h>

#include "bench/log.h"
#include "lua/bind.h"

static void release_log(void *log)
{
    epd_log_close(log);
}

static const epd_lua_class log_class = {"epdlab.log", release_log};

/* The names live in a userdata that this pushes, and in the list at `index`. */
static const char **read_columns(lua_State *L, int index, size_t *count)
{
    luaL_checktype(L, index, LUA_TTABLE);
    *count = (size_t)lua_rawlen(L, index);
    luaL_argcheck(L, *count > 0 && *count < EPD_CSV_MAX_COLUMNS, index,
                  "give a list of 1 to 16,383 column names");
    const char **columns = (const char **)lua_newuserdatauv(L, *count * sizeof *columns, 0);

    for (size_t i = 0; i < *count; i++) {
        luaL_argcheck(L, lua_rawgeti(L, index, (lua_Integer)i + 1) == LUA_TSTRING, index,
                      "column names must be strings");
        columns[i] = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    return columns;
}

static int csv_new(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    char path[EPD_PATH_SIZE];
    epd_error err;
    size_t count;
    epd_fields options = epd_lua_options(L, 3, "epd.csv", "append", &err);
    bool append = epd_fields_boolean(&options, "append", false);

    epd_lua_check_fields(L, &options);
    const char **columns = read_columns(L, 2, &count);

    epd_lua_result_path(L, 1, path);
    bool is_unused = !append && epd_log_is_unused(path);
    if (state->options.resume && !append && !is_unused && epd_file_exists(path))
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "this script cannot continue %s: log through the steps of epdlab.recorder, or "
                     "start again with --force",
                     path);

    epd_log *log = epd_log_open(state->bench, path, columns, count, append,
                                is_unused ? EPD_FILE_REPLACE : state->options.mode, &err);
    epd_lua_adopt(L, &log_class, log, &err);
    epd_lua_set_fields(L, json_pack("{s:o}", "path", epd_json_string(path)));
    if (!append)
        return 1;
    epd_lua_push_data(L, epd_lua_need(L, epd_log_rows(log, &err), &err));
    return 2;
}

static int log_row(lua_State *L)
{
    const epd_log *log = epd_lua_object(L, 1, &log_class);
    json_t *row = epd_lua_to_json(L, 2);
    epd_error err;

    luaL_argcheck(L, json_is_object(row), 2, "write { column = value, ... }");
    epd_lua_try(L, epd_log_write(log, row, &err), &err);
    return 0;
}

static int log_sync(lua_State *L)
{
    const epd_log *log = epd_lua_object(L, 1, &log_class);
    epd_error err;

    epd_lua_try(L, epd_csv_sync(epd_log_csv(log), &err), &err);
    return 0;
}

static int log_truncate(lua_State *L)
{
    const epd_log *log = epd_lua_object(L, 1, &log_class);
    size_t rows = (size_t)epd_lua_integer(L, 2, 0, INT_MAX);
    epd_error err;

    epd_lua_try(L, epd_csv_truncate(epd_log_csv(log), rows, &err), &err);
    return 0;
}

void epd_lua_open_csv(lua_State *L)
{
    static const luaL_Reg functions[] = {{"csv", csv_new}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"row", log_row},
                                       {"sync", log_sync},
                                       {"truncate", log_truncate},
                                       {"close", epd_lua_close_object},
                                       {NULL, NULL}};

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &log_class, methods);
}
