/* A waveform as an object: its fields, and its plainest methods. */
#include "lua/bind.h"

static void release_wave(void *wave)
{
    epd_wave_free(wave);
}

const epd_lua_class epd_lua_wave = {"epdlab.wave", release_wave};

const epd_wave *epd_lua_push_wave(lua_State *L, epd_wave *wave, const epd_error *err)
{
    char hash[EPD_HASH_SIZE];

    epd_lua_adopt(L, &epd_lua_wave, wave, err);
    epd_wave_sha256(wave, hash);
    epd_lua_set_fields(L, json_pack("{s:o, s:s, s:s?, s:s?, s:I, s:s, s:b}", "name",
                                    epd_json_string(epd_wave_name(wave)), "chip",
                                    epd_chip_name(epd_wave_chip(wave)), "kind",
                                    epd_kind_name(epd_wave_kind(wave)), "colours",
                                    epd_colours_name(epd_wave_colours(wave)), "frames",
                                    (json_int_t)epd_wave_frames(wave), "sha256", hash, "untried",
                                    epd_wave_is_untried(wave)));
    return wave;
}

unsigned epd_lua_gates_for(lua_State *L, const epd_wave *wave)
{
    const epd_profile *profile = epd_lua_profile_if_any(L);

    return profile && epd_profile_ships_with(profile, epd_wave_chip(wave)) ? profile->height : 0;
}

static int wave_busy_ms(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    unsigned gates = epd_lua_gates_for(L, wave);
    const char *why = NULL;

    if (!lua_isnil(L, 2))
        gates = (unsigned)epd_lua_integer(L, 2, 1, EPD_WAVE_MAX_GATES);
    epd_lua_push_number(L, epd_wave_busy_ms(wave, gates, &why));
    lua_pushstring(L, why);
    return 2;
}

static int wave_table(lua_State *L)
{
    return epd_lua_push_data(L, epd_wave_json(epd_lua_object(L, 1, &epd_lua_wave)));
}

static int wave_registers(lua_State *L)
{
    epd_register registers[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(epd_lua_object(L, 1, &epd_lua_wave), registers);

    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        lua_newtable(L);
        lua_pushinteger(L, registers[i].opcode);
        lua_setfield(L, -2, "opcode");
        luaL_getsubtable(L, -1, "bytes");
        for (size_t k = 0; k < registers[i].count; k++) {
            lua_pushinteger(L, registers[i].bytes[k]);
            lua_rawseti(L, -2, (lua_Integer)k + 1);
        }
        lua_pop(L, 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int wave_save(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(L, epd_wave_save(wave, path, epd_lua_state_of(L)->options.mode, &err), &err);
    lua_pushstring(L, path);
    return 1;
}

void epd_lua_open_wave(lua_State *L)
{
    static const luaL_Reg methods[] = {
        {"busy_ms", wave_busy_ms}, {"table", wave_table}, {"registers", wave_registers},
        {"save", wave_save},       {NULL, NULL},
    };

    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
