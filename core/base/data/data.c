#include "base/data/data.h"

#include <lauxlib.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "base/text/text.h"

#define MAX_MEMORY ((size_t)64 << 20)
#define MAX_STEPS 4000000
/* One step can compare two huge strings, so steps alone do not bound the time. */
#define MAX_CPU_NS EPD_NS_PER_S
#define STEPS_PER_CHECK 32

/* Lua cuts a long chunk name short, so messages get the file's name afterwards. */
#define CHUNK "data"

typedef struct {
    size_t memory;
    long steps;
    int64_t deadline_ns;
    const char *source;
} sandbox;

static sandbox *sandbox_of(lua_State *L)
{
    void *box;

    lua_getallocf(L, &box);
    return box;
}

static void *allocate(void *user, void *block, size_t old_size, size_t new_size)
{
    sandbox *box = user;
    size_t others = box->memory - (block ? old_size : 0);

    if (new_size == 0) {
        free(block);
        box->memory = others;
        return NULL;
    }
    void *resized = new_size <= MAX_MEMORY - others ? realloc(block, new_size) : NULL;
    if (resized)
        box->memory = others + new_size;
    return resized;
}

static void count_steps(lua_State *L, lua_Debug *place)
{
    sandbox *box = sandbox_of(L);

    box->steps += STEPS_PER_CHECK;
    if (box->steps > MAX_STEPS || epd_clock_cpu_ns() > box->deadline_ns) {
        lua_getinfo(L, "l", place);
        lua_pushfstring(
            L,
            CHUNK
            ":%d: this takes too many steps for a data file, which has %d and 1 s: remove the loop",
            place->currentline, MAX_STEPS);
        lua_error(L);
    }
}

/* An unquoted word would otherwise be nil, and its key would vanish. */
static int refuse_global(lua_State *L)
{
    return luaL_error(L,
                      "'%s' means nothing in a data file, which is one table, `return { ... }`, "
                      "with its text in quotes",
                      lua_tostring(L, 2));
}

static int run_source(lua_State *L)
{
    const char *source = sandbox_of(L)->source;

    lua_pushglobaltable(L);
    lua_createtable(L, 0, 2);
    lua_pushcfunction(L, refuse_global);
    lua_setfield(L, -2, "__index");
    lua_pushcfunction(L, refuse_global);
    lua_setfield(L, -2, "__newindex");
    lua_setmetatable(L, -2);

    if (luaL_loadbufferx(L, source, strlen(source), "=" CHUNK, "t") != LUA_OK)
        return lua_error(L);
    lua_sethook(L, count_steps, LUA_MASKCOUNT, STEPS_PER_CHECK);
    lua_call(L, 0, 1);
    return 1;
}

static const char *cure_of(const char *message)
{
    if (strstr(message, " near '<\\"))
        return ": retype any curly quote or typeset minus, and keep other text in straight quotes";
    return strstr(message, " near ") ? ": check the commas, quotes and braces" : "";
}

static void explain(lua_State *L, int outcome, const char *name, epd_error *err)
{
    const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";

    if (outcome == LUA_ERRMEM || strcmp(message, "not enough memory") == 0)
        epd_error_set(err, EPD_ERR_INPUT, "%s: needs over %zu MiB to load: make it smaller", name,
                      MAX_MEMORY >> 20);
    else if (strncmp(message, CHUNK ":", sizeof CHUNK) == 0)
        epd_error_set(err, EPD_ERR_INPUT, "%s:%s%s", name, message + sizeof CHUNK,
                      cure_of(message));
    else
        epd_error_set(err, EPD_ERR_INPUT, "%s: %s: check that it is a Lua table", name, message);
}

static json_t *evaluate(const char *source, const char *name, epd_error *err)
{
    sandbox box = {.source = source, .deadline_ns = epd_clock_cpu_ns() + MAX_CPU_NS};
    lua_State *L = lua_newstate(allocate, &box);
    json_t *root = NULL;

    if (!L) {
        epd_fail_memory(err);
        return NULL;
    }
    lua_pushcfunction(L, run_source);
    int outcome = lua_pcall(L, 0, 1, 0);
    if (outcome != LUA_OK) {
        explain(L, outcome, name, err);
    } else if (!lua_istable(L, -1)) {
        epd_error_set(err, EPD_ERR_INPUT, "%s holds no table: write `return { ... }`", name);
    } else {
        root = epd_json_from_lua(L, -1, err);
        if (!root)
            epd_error_prefix(err, "%s", name);
    }
    lua_close(L);
    return root;
}

epd_status epd_data_parse(epd_data *data, const char *text, const char *name, epd_error *err)
{
    epd_buffer source = {0};

    epd_buffer_printf(&source, "%s%s", *epd_data_skip_blanks(text) == '{' ? "return " : "", text);
    *data = (epd_data){.text = epd_buffer_take(&source, err), .name = strdup(name)};
    if (data->text && data->name) {
        epd_data_unify_blanks(data->text);
        data->root = evaluate(data->text, name, err);
    } else {
        epd_fail_memory(err);
    }
    if (data->root)
        return EPD_OK;
    epd_data_free(data);
    return err->status;
}

epd_status epd_data_load(epd_data *data, const char *path, epd_error *err)
{
    bool is_code_page = false;
    char *text = epd_text_load(path, EPD_DATA_MAX_BYTES, &is_code_page, err);

    *data = (epd_data){0};
    if (!text)
        return err->status;
    epd_status status = epd_data_parse(data, text, path, err);
    data->is_code_page = is_code_page;
    free(text);
    return status;
}

void epd_data_free(epd_data *data)
{
    json_decref(data->root);
    free(data->name);
    free(data->text);
    *data = (epd_data){0};
}
