/* The library's errors as Lua values, and back. */
#include <stdarg.h>
#include <string.h>

#include "base/text/text.h"
#include "lua/bind.h"

#define MAX_LEVELS 100
#define MAX_TRACED 8

/* Shipped scripts and verbs are beside the modules, and count as ours too. */
static bool is_ours(const char *file, const char *library)
{
    return strncmp(file, library, strlen(library) - strlen("lib")) == 0;
}

const char *epd_lua_file_of(const lua_Debug *call)
{
    return call->source[0] == '@' ? call->source + 1 : call->short_src;
}

bool epd_lua_users_call(lua_State *L, int level, lua_Debug *call)
{
    return lua_getstack(L, level, call) && lua_getinfo(L, "Sln", call) && call->currentline > 0 &&
           !is_ours(epd_lua_file_of(call), epd_lua_state_of(L)->library);
}

/* Pushes "FILE:LINE: " for the innermost call that is in a file of the user's. */
static void push_place(lua_State *L)
{
    lua_Debug call;

    for (int level = 0; level < MAX_LEVELS && lua_getstack(L, level, &call); level++) {
        if (epd_lua_users_call(L, level, &call)) {
            lua_pushfstring(L, "%s:%d: ", epd_lua_file_of(&call), call.currentline);
            return;
        }
    }
    lua_pushliteral(L, "");
}

static void push_traced_call(lua_State *L, const lua_Debug *call)
{
    lua_pushfstring(L, "\n  %s:%d: in ", epd_lua_file_of(call), call->currentline);
    if (call->name)
        lua_pushfstring(L, "function '%s'", call->name);
    else if (strcmp(call->what, "main") == 0)
        lua_pushliteral(L, "main chunk");
    else
        lua_pushfstring(L, "the function that starts at line %d", call->linedefined);
}

/* Pushes the user's calls, innermost first, or "" if the message's own place is all there is. */
static void push_traceback(lua_State *L, const char *message)
{
    int count = 0;
    bool adds_detail = false;
    lua_Debug call;

    lua_pushliteral(L, "\nstack traceback:");
    for (int level = 0; level < MAX_LEVELS && lua_getstack(L, level, &call); level++) {
        if (!epd_lua_users_call(L, level, &call))
            continue;
        if (++count > MAX_TRACED) {
            lua_pushliteral(L, "\n  ...");
            lua_concat(L, 2);
            break;
        }
        adds_detail = count > 1 || !strstr(message, call.short_src + strspn(call.short_src, "."));
        push_traced_call(L, &call);
        lua_concat(L, 3);
    }
    if (!adds_detail) {
        lua_pop(L, 1);
        lua_pushliteral(L, "");
    }
}

/* Whether the value on top of the stack has this function under that name, itself or by its class.
 * It runs none of the script's code. */
static bool has_method(lua_State *L, const char *name, int function)
{
    for (int depth = 0; depth < MAX_TRACED && lua_istable(L, -1); depth++) {
        lua_pushstring(L, name);
        lua_rawget(L, -2);
        if (lua_rawequal(L, -1, function))
            return true;
        lua_pop(L, 1);
        if (luaL_getmetafield(L, -1, "__index") == LUA_TNIL)
            return false;
        lua_remove(L, -2);
    }
    return lua_isfunction(L, -1); /* an __index function, which must not be called here */
}

/* '.' or ':' if the call at this level had that mark and needs the other; else 0. */
static char wrong_mark(lua_State *L, int level, lua_Debug *call)
{
    int top = lua_gettop(L);
    lua_Debug caller;
    char mark = 0;

    if (!epd_lua_users_call(L, level + 1, &caller) || !lua_getstack(L, level, call))
        return 0;
    lua_getinfo(L, "Snf", call);
    const char *first = lua_getlocal(L, call, 1);
    bool takes_self = first && strcmp(first, "self") == 0;
    bool is_library = call->source[0] != '@'
                          ? strcmp(call->what, "C") == 0
                          : is_ours(call->source + 1, epd_lua_state_of(L)->library);

    if (takes_self && strcmp(call->namewhat, "field") == 0 && !has_method(L, call->name, top + 1))
        mark = '.';
    else if (first && !takes_self && is_library && strcmp(call->namewhat, "method") == 0 &&
             lua_istable(L, top + 2) && !lua_getmetatable(L, top + 2))
        mark = ':';
    lua_settop(L, top);
    return mark;
}

/* Pushes advice if a call on the stack has a dot for a colon or the reverse, and else "". */
static void push_call_hint(lua_State *L)
{
    lua_Debug call;

    for (int level = 1; level < MAX_LEVELS && lua_getstack(L, level, &call); level++) {
        char mark = wrong_mark(L, level, &call);

        if (mark == '.')
            lua_pushfstring(L, "; " EPD_LUA_COLON_HINT, call.name, call.name, call.name);
        else if (mark == ':')
            lua_pushfstring(L, "; %s is no method: call it with a dot, as in x.%s(...)", call.name,
                            call.name);
        if (mark)
            return;
    }
    lua_pushliteral(L, "");
}

static bool has_place(const char *message)
{
    for (const char *colon = strchr(message, ':'); colon; colon = strchr(colon + 1, ':')) {
        size_t digits = strspn(colon + 1, "0123456789");
        if (digits > 0 && strncmp(colon + 1 + digits, ": ", 2) == 0)
            return true;
    }
    return false;
}

static int error_tostring(lua_State *L)
{
    lua_getfield(L, 1, "message");
    return 1;
}

static int error_concat(lua_State *L)
{
    luaL_tolstring(L, 1, NULL);
    luaL_tolstring(L, 2, NULL);
    lua_concat(L, 2);
    return 1;
}

void epd_lua_push_error(lua_State *L, const epd_error *err)
{
    static const luaL_Reg metamethods[] = {
        {"__tostring", error_tostring}, {"__concat", error_concat}, {NULL, NULL}};

    luaL_checkstack(L, 4, NULL);
    lua_createtable(L, 0, 3);
    lua_pushstring(L, err->message);
    lua_setfield(L, -2, "reason");
    lua_pushstring(L, epd_status_name(err->status));
    lua_setfield(L, -2, "status");
    push_place(L);
    lua_pushstring(L, err->message);
    lua_concat(L, 2);
    lua_setfield(L, -2, "message");
    luaL_newmetatable(L, "epdlab.error");
    luaL_setfuncs(L, metamethods, 0);
    lua_setmetatable(L, -2);
}

void epd_lua_raise(lua_State *L, const epd_error *err)
{
    if (err->status == EPD_ERR_INTERRUPTED)
        epd_lua_begin_stop(L, err);
    epd_lua_push_error(L, err);
    lua_error(L);
    __builtin_unreachable();
}

void epd_lua_raise_with(lua_State *L, const epd_error *err, const char *key, const char *value)
{
    epd_lua_push_error(L, err);
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
    lua_error(L);
    __builtin_unreachable();
}

void epd_lua_fail(lua_State *L, epd_status status, const char *format, ...)
{
    epd_error err = {.status = status};
    va_list arguments;

    va_start(arguments, format);
    epd_locale_vsnprintf(err.message, sizeof err.message, format, arguments);
    va_end(arguments);
    epd_lua_raise(L, &err);
}

void epd_lua_try(lua_State *L, epd_status status, const epd_error *err)
{
    if (status != EPD_OK)
        epd_lua_raise(L, err);
}

void *epd_lua_need(lua_State *L, void *object, const epd_error *err)
{
    if (!object)
        epd_lua_raise(L, err);
    return object;
}

/* The status that the value on top of the stack names; any other error is the script's mistake. */
static epd_status named_status(lua_State *L)
{
    const char *name = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";

    for (int status = EPD_ERR_FAILED; status <= EPD_ERR_INTERRUPTED; status++) {
        if (strcmp(name, epd_status_name((epd_status)status)) == 0)
            return (epd_status)status;
    }
    return EPD_ERR_INPUT;
}

/* Leaves a list of the status, the message and the result, which can be read without allocating. */
int epd_lua_handle_error(lua_State *L)
{
    enum {
        RAISED = 1,
        STATUS,
        RESULT,
        MESSAGE
    };

    if (lua_istable(L, RAISED)) {
        lua_getfield(L, RAISED, "status");
        lua_pushinteger(L, named_status(L));
        lua_replace(L, STATUS);
        lua_getfield(L, RAISED, "result");
        lua_getfield(L, RAISED, "message");
    } else {
        lua_pushinteger(L, EPD_ERR_INPUT);
        lua_settop(L, MESSAGE);
    }
    const char *message = luaL_tolstring(L, lua_isnil(L, MESSAGE) ? RAISED : MESSAGE, NULL);

    lua_createtable(L, 3, 0);
    lua_pushvalue(L, STATUS);
    lua_rawseti(L, -2, 1);
    if (has_place(message))
        lua_pushliteral(L, "");
    else
        push_place(L);
    lua_pushstring(L, message);
    lua_concat(L, 2);
    /* A verdict or an interrupt is no fault in the script. */
    lua_Integer status = lua_tointeger(L, STATUS);
    if (status != EPD_ERR_FAILED && status != EPD_ERR_INTERRUPTED) {
        const char *placed = lua_tostring(L, -1);

        push_call_hint(L);
        push_traceback(L, placed);
        lua_concat(L, 3);
    }
    lua_rawseti(L, -2, 2);
    lua_pushvalue(L, RESULT);
    lua_rawseti(L, -2, 3);
    return 1;
}

epd_status epd_lua_read_error(lua_State *L, epd_error *err)
{
    if (!lua_istable(L, -1))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the script raised an error that cannot be shown");
    lua_rawgeti(L, -1, 1);
    lua_rawgeti(L, -2, 2);
    epd_error_set(err, (epd_status)lua_tointeger(L, -2), "%s", lua_tostring(L, -1));
    lua_rawgeti(L, -3, 3);
    lua_replace(L, -4);
    lua_pop(L, 2);
    return err->status;
}
