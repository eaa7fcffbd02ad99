/* C objects as type-checked userdata. */
#include <string.h>

#include "bench/parts.h"
#include "lua/bind.h"

typedef struct {
    const epd_lua_class *type;
    void *object;           /* NULL once closed */
    unsigned long releases; /* the bench's count when it was made */
} box;

/* Marks our metatables, which differ by class. */
static const char box_mark;

/* Raises an error if the running method lacks its object because it was called with a dot. */
static void check_colon(lua_State *L)
{
    lua_Debug call;

    if (lua_getstack(L, 0, &call) && lua_getinfo(L, "n", &call) &&
        strcmp(call.namewhat, "field") == 0)
        epd_lua_fail(L, EPD_ERR_INPUT, EPD_LUA_COLON_HINT, call.name, call.name, call.name);
}

static box *to_box(lua_State *L)
{
    bool ours = lua_type(L, 1) == LUA_TUSERDATA && lua_getmetatable(L, 1) &&
                lua_rawgetp(L, -1, &box_mark) != LUA_TNIL;

    if (!ours)
        check_colon(L);
    luaL_argexpected(L, ours, 1, "epdlab object");
    lua_pop(L, 2);
    return lua_touserdata(L, 1);
}

static void empty(box *held)
{
    if (held->object && held->type->release)
        held->type->release(held->object);
    held->object = NULL;
}

int epd_lua_close_object(lua_State *L)
{
    empty(to_box(L));
    return 0;
}

/* A method, from the upvalue, or else a field. */
static int index_object(lua_State *L)
{
    const int fields = 4;

    to_box(L);
    lua_settop(L, 2);
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL)
        return 1;
    if (lua_getiuservalue(L, 1, 1) != LUA_TTABLE) {
        lua_newtable(L);
        lua_replace(L, fields);
    }
    lua_pushvalue(L, 2);
    if (lua_rawget(L, fields) == LUA_TNIL)
        epd_lua_check_spelling(L, fields, lua_upvalueindex(1));
    return 1;
}

static void push_metatable(lua_State *L, const epd_lua_class *type)
{
    static const luaL_Reg metamethods[] = {
        {"__gc", epd_lua_close_object}, {"__close", epd_lua_close_object}, {NULL, NULL}};

    if (luaL_getmetatable(L, type->name) != LUA_TNIL)
        return;
    lua_pop(L, 1);
    /* Registered last, so that running out of memory cannot leave one without its __gc. */
    luaL_newlib(L, metamethods);
    lua_pushstring(L, type->name);
    lua_setfield(L, -2, "__name");
    lua_pushboolean(L, true);
    lua_rawsetp(L, -2, &box_mark);
    luaL_getsubtable(L, -1, "methods");
    lua_pushcclosure(L, index_object, 1);
    lua_setfield(L, -2, "__index");
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, type->name);
}

void epd_lua_add_methods(lua_State *L, const epd_lua_class *type, const luaL_Reg *methods)
{
    push_metatable(L, type);
    epd_lua_add_module(L, "methods", methods);
    lua_pop(L, 1);
}

static int push_box(lua_State *L)
{
    const box *wanted = lua_touserdata(L, 1);
    box *held = lua_newuserdatauv(L, sizeof *held, 1);

    push_metatable(L, wanted->type);
    *held = *wanted;
    lua_setmetatable(L, -2);
    return 1;
}

void *epd_lua_adopt(lua_State *L, const epd_lua_class *type, void *object, const epd_error *err)
{
    box wanted = {type, epd_lua_need(L, object, err),
                  epd_bench_releases(epd_lua_state_of(L)->bench)};

    lua_pushcfunction(L, push_box);
    lua_pushlightuserdata(L, &wanted);
    if (lua_pcall(L, 1, 1, 0) != LUA_OK) {
        empty(&wanted);
        lua_error(L);
    }
    /* The collector does not see the object's own memory, so it is given an extra step. */
    lua_gc(L, LUA_GCSTEP, 8);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    return object;
}

void epd_lua_set_fields(lua_State *L, json_t *fields)
{
    epd_lua_push_json(L, fields);
    lua_setiuservalue(L, -2, 1);
}

bool epd_lua_is(lua_State *L, int index, const epd_lua_class *type)
{
    return luaL_testudata(L, index, type->name) != NULL;
}

/* Whether the running function is a method of the class. */
static bool is_method(lua_State *L, const epd_lua_class *type)
{
    int top = lua_gettop(L);
    lua_Debug call;
    bool found = lua_getstack(L, 0, &call) && lua_getinfo(L, "nf", &call) && call.name &&
                 luaL_getmetatable(L, type->name) == LUA_TTABLE &&
                 lua_getfield(L, -1, "methods") == LUA_TTABLE &&
                 lua_getfield(L, -1, call.name) == LUA_TFUNCTION && lua_rawequal(L, -1, top + 1);

    lua_settop(L, top);
    return found;
}

void *epd_lua_object(lua_State *L, int index, const epd_lua_class *type)
{
    if (index == 1 && !epd_lua_is(L, index, type) && is_method(L, type))
        check_colon(L);

    const box *held = luaL_checkudata(L, index, type->name);
    if (!held->object)
        epd_lua_fail(L, EPD_ERR_INPUT, "this %s is closed: use it before closing it", type->name);
    if (!type->release && held->releases != epd_bench_releases(epd_lua_state_of(L)->bench))
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "this %s dates from before the panel was swapped: call epd.%s() for each unit",
                     type->name, type->name + sizeof "epdlab");
    return held->object;
}
