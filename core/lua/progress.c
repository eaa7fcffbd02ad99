/* epd.progress: loops that show how far they are. */
#include <math.h>
#include <stdlib.h>

#include "lua/bind.h"

#define MAX_STEPS 1e15

typedef struct {
    epd_lua_state *state;
    char label[128];
    size_t done, total;
    bool shown; /* of nested loops, only the outermost is */
} loop;

enum {
    LOOP = 1,
    FIRST,
    STEP
}; /* the iterator's upvalues; FIRST may be a list */

static void report(loop *each, size_t done)
{
    if (!each->shown)
        return;
    const epd_console *console = each->state->console;

    if (console && console->progress)
        console->progress(console->user, each->label, done, each->total);
    if (done == each->total)
        each->shown = each->state->showing_progress = false;
}

static void release_loop(void *object)
{
    loop *each = object;

    report(each, each->total);
    free(each);
}

static const epd_lua_class loop_class = {"epdlab.progress", release_loop};

static int next_step(lua_State *L)
{
    loop *each = epd_lua_object(L, lua_upvalueindex(LOOP), &loop_class);
    lua_Integer done = (lua_Integer)each->done;

    if (done == 0 && !each->state->showing_progress)
        each->shown = each->state->showing_progress = true;
    report(each, each->done);
    if (each->done == each->total)
        return 0;
    each->done++;
    if (lua_istable(L, lua_upvalueindex(FIRST))) {
        lua_geti(L, lua_upvalueindex(FIRST), done + 1);
    } else {
        lua_pushvalue(L, lua_upvalueindex(FIRST));
        lua_pushvalue(L, lua_upvalueindex(STEP));
        lua_pushinteger(L, done);
        lua_arith(L, LUA_OPMUL);
        lua_arith(L, LUA_OPADD);
    }
    lua_pushinteger(L, done + 1);
    return 2;
}

/* Moves a label that stands in for the step to its own place. */
static size_t count_steps(lua_State *L)
{
    if (lua_type(L, 3) != LUA_TNUMBER) {
        if (!lua_isnil(L, 3))
            lua_copy(L, 3, 4);
        lua_pushinteger(L, 1);
        lua_replace(L, 3);
    }
    double from = epd_lua_number(L, 1, -MAX_STEPS, MAX_STEPS);
    double to = epd_lua_number(L, 2, -MAX_STEPS, MAX_STEPS);
    double step = epd_lua_number(L, 3, -MAX_STEPS, MAX_STEPS);
    luaL_argcheck(L, fabs(to - from) < fabs(step) * MAX_STEPS, 3, "the step is zero or too small");

    /* A step such as 0.1 is not exact, and must still reach the end. */
    double steps = floor((to - from) / step + 1e-9) + 1;
    return steps > 0 ? (size_t)steps : 0;
}

static int progress(lua_State *L)
{
    bool list = lua_istable(L, 1);
    size_t total = list ? (size_t)lua_rawlen(L, 1) : count_steps(L);
    const char *label = luaL_optstring(L, list ? 2 : 4, "");
    epd_error err;
    loop *each = epd_lua_adopt(L, &loop_class, epd_alloc(1, sizeof *each, &err), &err);
    int closing = lua_gettop(L);

    each->state = epd_lua_state_of(L);
    each->total = total;
    epd_format(each->label, sizeof each->label, "%s", label);

    lua_pushvalue(L, closing);
    lua_pushvalue(L, 1);
    lua_pushvalue(L, 3);
    lua_pushcclosure(L, next_step, 3);
    lua_pushnil(L);
    lua_pushnil(L);
    lua_pushvalue(L, closing); /* so that a break or an error ends the display */
    return 4;
}

/* Ending the display makes the next step begin it anew, with a fresh estimate. */
static int skip_step(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);

    if (state->showing_progress && state->console && state->console->progress)
        state->console->progress(state->console->user, "", 0, 0);
    return 0;
}

static int time_left(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    double seconds = epd_lua_number(L, 1, 0, MAX_STEPS);

    if (state->showing_progress && state->console && state->console->time_left)
        state->console->time_left(state->console->user, seconds);
    return 0;
}

void epd_lua_open_progress(lua_State *L)
{
    static const luaL_Reg functions[] = {{"progress", progress}, {NULL, NULL}};
    static const luaL_Reg run[] = {
        {"skip_step", skip_step}, {"time_left", time_left}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
    epd_lua_add_module(L, "run", run);
}
