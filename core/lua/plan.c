/* internal.plan: what the station's test plans need from C. */

#include "bench/deadline.h"
#include "bench/parts.h"
#include "lua/bind.h"
#include "lua/state.h"

#define MAX_TIME_LIMIT_S 1e7

static int find(lua_State *L)
{
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_try(L, epd_shipped_find(&epd_shipped_plans, epd_lua_text(L, 1), path, &err), &err);
    epd_lua_load_file(L, path);
    lua_pushstring(L, path);
    return 2;
}

/* A time-out unwinds the function as an interrupt would, and ends here. */
static int within(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);
    epd_deadline *deadline = epd_bench_deadline(state->bench);
    double seconds = epd_lua_number(L, 1, 0, MAX_TIME_LIMIT_S);
    bool was_stopping = state->stopping;
    epd_error err;

    luaL_checktype(L, 2, LUA_TFUNCTION);
    if (deadline->due.is_set)
        epd_lua_fail(L, EPD_ERR_INPUT, "time limits do not nest: use the step's timeout_s");
    lua_settop(L, 2);
    epd_deadline_set(deadline, seconds);
    bool returned = lua_pcall(L, 0, 0, 0) == LUA_OK;
    bool is_late = epd_deadline_has_passed(deadline);
    deadline->due.is_set = false;

    bool has_stopped = state->stopping && !was_stopping;
    if (has_stopped && is_late && state->stop.status == EPD_ERR_INTERRUPTED &&
        epd_console_check(deadline->outer, &err) == EPD_OK) {
        epd_lua_cancel_stop(state);
        lua_pushliteral(L, "late");
        return 1;
    }
    if (has_stopped)
        epd_lua_push_error(L, &state->stop); /* even if the function caught it */
    else if (returned)
        lua_pushnil(L);
    lua_pushstring(L, has_stopped || !returned ? "raised" : is_late ? "late" : "returned");
    lua_insert(L, -2);
    return 2;
}

static int power_off(lua_State *L)
{
    epd_panel *panel = epd_lua_state_of(L)->panel;
    epd_error err;

    if (panel)
        epd_lua_try(L, epd_panel_power_off(panel, NULL, &err), &err);
    return 0;
}

static int has_camera(lua_State *L)
{
    const char *meter = epd_bench_choices(epd_lua_state_of(L)->bench)->meter;

    lua_pushboolean(L, epd_spec_argument(meter, "camera") != NULL);
    return 1;
}

static int may_burn(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_bench_check_can_burn(epd_lua_state_of(L)->bench, &err), &err);
    lua_pushboolean(L, epd_bench_choices(epd_lua_state_of(L)->bench)->allow_otp);
    return 1;
}

void epd_lua_open_plan(lua_State *L)
{
    static const luaL_Reg functions[] = {{"find", find},           {"within", within},
                                         {"power_off", power_off}, {"has_camera", has_camera},
                                         {"may_burn", may_burn},   {NULL, NULL}};

    epd_lua_add_module(L, "plan", functions);
}
