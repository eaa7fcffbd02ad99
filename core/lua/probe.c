/* epd.probe, and the check of a panel's controller. */
#include "epdlab/probe.h"

#include "controllers/controller.h"
#include "epdlab/diagnostics.h"
#include "lua/bind.h"

static int probe(lua_State *L)
{
    epd_error err;
    epd_probe *found = epd_lua_need(L, epd_bench_probe(epd_lua_state_of(L)->bench, &err), &err);
    json_t *result = epd_probe_json(found);

    epd_probe_free(found);
    return epd_lua_push_json(L, result);
}

static int confirm_chip(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_panel_confirm_chip(epd_lua_self_panel(L), &err), &err);
    return 0;
}

static int known_power_ms(lua_State *L)
{
    const epd_controller *controller =
        epd_controller_of(epd_panel_profile(epd_lua_self_panel(L))->chip);
    const double times_ms[] = {controller->power_on_ms, controller->power_off_ms};

    for (size_t i = 0; i < 2; i++) {
        if (times_ms[i] > 0)
            lua_pushinteger(L, (lua_Integer)times_ms[i]);
        else
            lua_pushnil(L);
    }
    return 2;
}

void epd_lua_open_probe(lua_State *L)
{
    static const luaL_Reg functions[] = {{"probe", probe}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"confirm_chip", confirm_chip}, {"known_power_ms", known_power_ms}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &epd_lua_panel, methods);
}
