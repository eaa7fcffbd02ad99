/* epd.wave.pulse and generate, and the edits. */
#include <limits.h>

#include "epdlab/wave_edit.h"
#include "epdlab/wave_generate.h"
#include "lua/bind.h"
#include "wave/edit/generate.h"

static epd_generate_target bench_target(lua_State *L)
{
    return epd_profile_generate_target(epd_lua_profile_if_any(L));
}

static int wave_pulse(lua_State *L)
{
    const epd_profile *profile = epd_lua_profile_if_any(L);
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    epd_fields fields =
        epd_lua_options(L, 1, "epd.wave.pulse", "chip frames ms volts frame_hz gates", &err);
    epd_chip_id chip = epd_lua_chip_option(L, &fields);
    if (chip == EPD_CHIP_UNKNOWN && !profile)
        epd_lua_fail(L, EPD_ERR_INPUT, "epd.wave.pulse needs a chip: give `chip`, or pass --panel");

    lua_newtable(L);
    static const char *const passed_on[] = {"frames", "ms", "volts", "frame_hz", "gates"};
    for (size_t i = 0; i < EPD_COUNT(passed_on); i++) {
        epd_lua_push_option(L, 1, passed_on[i]);
        lua_setfield(L, -2, passed_on[i]);
    }
    if (profile && !epd_fields_get(&fields, "gates")) {
        lua_pushinteger(L, profile->height);
        lua_setfield(L, -2, "gates");
    }
    const json_t *options = epd_lua_to_json(L, -1);
    epd_error refusal = {0};
    epd_wave *wave = epd_generate_pulse(chip == EPD_CHIP_UNKNOWN ? profile->chip : chip, options,
                                        &refusal, &err);

    if (!wave && refusal.status != EPD_OK)
        epd_lua_raise_with(L, &err, "cause", refusal.message);
    epd_lua_push_wave(L, wave, &err);
    return 1;
}

static int wave_generate(lua_State *L)
{
    const char *family = epd_lua_text(L, 1);
    epd_generate_target target = bench_target(L);
    const json_t *parameters = NULL;
    epd_error err;

    if (!lua_isnil(L, 2)) {
        luaL_checktype(L, 2, LUA_TTABLE);
        parameters = epd_lua_to_json(L, 2);
    }
    epd_lua_push_wave(
        L, epd_wave_generate(family, &target, parameters, epd_lua_state_of(L)->console, &err),
        &err);
    return 1;
}

static int wave_families(lua_State *L)
{
    return epd_lua_push_json(L, epd_wave_families_json(epd_lua_chip(L, 1, bench_target(L).chip)));
}

static int wave_scale_time(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    double factor = epd_lua_number(L, 2, EPD_SCALE_TIME_MIN, EPD_SCALE_TIME_MAX);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 3, "wave:scale_time", "quiet", &err);
    bool quiet = epd_fields_boolean(&fields, "quiet", false);
    const epd_console *console = quiet ? NULL : epd_lua_state_of(L)->console;

    epd_lua_check_fields(L, &fields);
    epd_lua_push_wave(L, epd_wave_scale_time(wave, factor, console, &err), &err);
    return 1;
}

static int wave_set(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    unsigned gates = epd_lua_gates_for(L, wave);
    epd_error err;

    luaL_checktype(L, 2, LUA_TTABLE);
    const json_t *values = epd_lua_to_json(L, 2);
    epd_lua_push_wave(L, epd_wave_set(wave, values, gates, epd_lua_state_of(L)->console, &err),
                      &err);
    return 1;
}

static int wave_drop_group(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    unsigned number = (unsigned)epd_lua_integer(L, 2, 1, INT_MAX);
    epd_error err;

    epd_lua_push_wave(L, epd_wave_drop_group(wave, number, epd_lua_state_of(L)->console, &err),
                      &err);
    return 1;
}

static int wave_rebalance(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_error err;

    epd_lua_push_wave(L, epd_wave_rebalance(wave, epd_lua_state_of(L)->console, &err), &err);
    return 1;
}

void epd_lua_open_wave_design(lua_State *L)
{
    static const luaL_Reg makers[] = {{"pulse", wave_pulse},
                                      {"generate", wave_generate},
                                      {"families", wave_families},
                                      {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"scale_time", wave_scale_time}, {"set", wave_set}, {"drop_group", wave_drop_group},
        {"rebalance", wave_rebalance},   {NULL, NULL},
    };

    epd_lua_add_module(L, "wave", makers);
    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
