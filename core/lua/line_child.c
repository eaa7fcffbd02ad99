/* internal.line: the processes that serve slots, and waiting for them and for standard input at
 * once. */
#include "lua/bind.h"
#include "measure/process/process.h"

#define MAX_WORDS 1024
#define MAX_WAIT_S 60
#define GRACE_MS 5000

/* A child that is dropped gets the time to turn its high voltage off. */
static void release_child(void *child)
{
    epd_child_terminate(child);
    epd_child_stop(child, GRACE_MS);
}

static const epd_lua_class child_class = {"epdlab.child", release_child};

static int start(lua_State *L)
{
    static const char *const settings[] = {"TERM=dumb", NULL};
    const char *words[MAX_WORDS + 1];
    epd_error err;

    luaL_argcheck(L, epd_lua_words(L, 1, words, EPD_COUNT(words)) > 0, 1, "name a program");
    epd_lua_adopt(L, &child_class, epd_child_start(words, settings, &err), &err);
    return 1;
}

static int child_send(lua_State *L)
{
    epd_child_send(epd_lua_object(L, 1, &child_class), epd_lua_text(L, 2));
    return 0;
}

static int child_terminate(lua_State *L)
{
    epd_child_terminate(epd_lua_object(L, 1, &child_class));
    return 0;
}

/* Pushes a table from the place of each source that has output to its bytes, or to false at its
 * end. The source "input" is standard input. */
static int receive(lua_State *L)
{
    const epd_child *sources[EPD_LISTEN_MAX_SOURCES] = {0};
    bool is_ready[EPD_LISTEN_MAX_SOURCES];
    int wait_ms = (int)(1000 * epd_lua_number(L, 2, 0, MAX_WAIT_S));
    char bytes[4096];

    luaL_checktype(L, 1, LUA_TTABLE);
    size_t count = (size_t)lua_rawlen(L, 1);
    luaL_argcheck(L, count <= EPD_LISTEN_MAX_SOURCES, 1, "too many sources");
    for (size_t i = 0; i < count; i++) {
        if (lua_rawgeti(L, 1, (lua_Integer)i + 1) != LUA_TSTRING)
            sources[i] = epd_lua_object(L, -1, &child_class);
        lua_pop(L, 1);
    }
    lua_newtable(L);
    epd_listen(sources, count, wait_ms, is_ready);
    for (size_t i = 0; i < count; i++) {
        long length =
            is_ready[i] ? epd_listen_take(sources[i], bytes, sizeof bytes) : EPD_CHILD_SILENT;

        if (length == EPD_CHILD_SILENT)
            continue;
        if (length == EPD_CHILD_ENDED)
            lua_pushboolean(L, false);
        else
            lua_pushlstring(L, bytes, (size_t)length);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int child_kill(lua_State *L)
{
    epd_child_kill(epd_lua_object(L, 1, &child_class));
    return 0;
}

void epd_lua_open_line_child(lua_State *L)
{
    static const luaL_Reg functions[] = {{"start", start}, {"receive", receive}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"send", child_send}, {"terminate", child_terminate},
        {"kill", child_kill}, {"close", epd_lua_close_object},
        {NULL, NULL},
    };

    epd_lua_add_module(L, "line", functions);
    epd_lua_add_methods(L, &child_class, methods);
}
