/* epd.wave and epd.lut. */
#include "epdlab/wave_import.h"

#include "lua/bind.h"

#define MAX_ARRAYS 32
#define MAX_GATES 4096

static void release_wave(void *wave)
{
    epd_wave_free(wave);
}

const epd_lua_class epd_lua_wave = {"epdlab.wave", release_wave};

const epd_wave *epd_lua_push_wave(lua_State *L, epd_wave *wave, const epd_error *err)
{
    char hash[65];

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

/* NULL if the user named no panel: waveforms need none. */
static const epd_profile *profile_if_any(lua_State *L)
{
    epd_error ignored;

    return epd_bench_profile(epd_lua_state_of(L)->bench, &ignored);
}

/* A table that is said to be for another chip opens too; the panel refuses it when shown. */
static const epd_wave *open_wave(lua_State *L, const char *name, const epd_wave_options *options)
{
    const epd_console *console = epd_lua_state_of(L)->console;
    const epd_profile *profile = profile_if_any(L);
    epd_error err;

    if (profile && (options->chip == EPD_CHIP_UNKNOWN || options->chip == profile->chip))
        return epd_lua_push_wave(L, epd_profile_load_wave(profile, name, options, console, &err),
                                 &err);
    return epd_lua_push_wave(L, epd_wave_load(name, options, console, &err), &err);
}

const epd_wave *epd_lua_to_wave(lua_State *L, int index)
{
    if (lua_type(L, index) == LUA_TSTRING)
        return open_wave(L, epd_lua_text(L, index), &(epd_wave_options){0});
    if (!epd_lua_is(L, index, &epd_lua_wave))
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "a %s is not a waveform: give a file's name, \"full\", \"fast\", or what a "
                     "function of epd.wave returns",
                     luaL_typename(L, index));
    return epd_lua_object(L, index, &epd_lua_wave);
}

static int given_lut(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);

    state->waveform_read = true;
    if (state->options.waveform)
        open_wave(L, state->options.waveform, &state->options.wave_options);
    else
        lua_pushnil(L);
    return 1;
}

static epd_chip_id read_chip(lua_State *L, const epd_fields *fields)
{
    const char *name = epd_fields_string(fields, "chip", NULL);
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    epd_lua_check_fields(L, fields);
    if (name)
        epd_lua_try(L, epd_chip_parse(name, &chip, fields->err), fields->err);
    return chip;
}

typedef struct {
    epd_wave_options options;
    const char *arrays[MAX_ARRAYS], *defines[MAX_ARRAYS];
} load_options;

static size_t read_names(const epd_fields *fields, const char *key, const char *names[MAX_ARRAYS])
{
    epd_fields list = epd_fields_child(fields, key);
    size_t count = epd_fields_length(&list, MAX_ARRAYS);

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);
        names[i] = epd_fields_string(&item, NULL, "");
    }
    return count;
}

static void read_load_options(lua_State *L, const char *function, load_options *load)
{
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, function, "chip kind colours arrays defines", &err);
    const char *kind = epd_fields_string(&fields, "kind", NULL);
    const char *colours = epd_fields_string(&fields, "colours", NULL);
    epd_wave_options *options = &load->options;

    *options = (epd_wave_options){.arrays = load->arrays, .defines = load->defines};
    options->array_count = read_names(&fields, "arrays", load->arrays);
    options->define_count = read_names(&fields, "defines", load->defines);
    options->chip = read_chip(L, &fields);
    if (kind)
        epd_lua_try(L, epd_kind_parse(kind, &options->kind, &err), &err);
    if (colours)
        epd_lua_try(L, epd_colours_parse(colours, &options->colours, &err), &err);
}

static int wave_load(lua_State *L)
{
    const char *name = epd_lua_text(L, 1);
    load_options load;

    read_load_options(L, "epd.wave.load", &load);
    open_wave(L, name, &load.options);
    return 1;
}

static int wave_candidates(lua_State *L)
{
    const char *name = epd_lua_text(L, 1);
    load_options load;
    epd_error err;

    read_load_options(L, "epd.wave.candidates", &load);
    json_t *list = epd_wave_candidates(name, &load.options, &err);

    epd_lua_try(L, list ? EPD_OK : err.status, &err);
    return epd_lua_push_json(L, list);
}

static int wave_new(lua_State *L)
{
    const epd_profile *profile = profile_if_any(L);
    epd_wave_options options = {0};
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    if (profile && !epd_lua_push_option(L, 1, "chip"))
        options.chip = profile->chip;
    epd_lua_push_wave(L, epd_wave_from_json(epd_lua_to_json(L, 1), &options, &err), &err);
    return 1;
}

static int wave_pulse(lua_State *L)
{
    const epd_profile *profile = profile_if_any(L);
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    epd_fields fields =
        epd_lua_options(L, 1, "epd.wave.pulse", "chip frames ms volts frame_hz gates", &err);
    epd_chip_id chip = read_chip(L, &fields);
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
    epd_lua_push_wave(
        L, epd_wave_pulse(chip == EPD_CHIP_UNKNOWN ? profile->chip : chip, options, &err), &err);
    return 1;
}

static int wave_busy_ms(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    const epd_profile *profile = profile_if_any(L);
    unsigned gates = profile ? profile->height : 0;
    const char *why = NULL;

    if (!lua_isnil(L, 2))
        gates = (unsigned)epd_lua_integer(L, 2, 1, MAX_GATES);
    epd_lua_push_number(L, epd_wave_busy_ms(wave, gates, &why));
    lua_pushstring(L, why);
    return 2;
}

static int wave_table(lua_State *L)
{
    return epd_lua_push_json(L, epd_wave_json(epd_lua_object(L, 1, &epd_lua_wave)));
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
    static const luaL_Reg functions[] = {{"lut", given_lut}, {NULL, NULL}};
    static const luaL_Reg makers[] = {{"load", wave_load},
                                      {"candidates", wave_candidates},
                                      {"new", wave_new},
                                      {"pulse", wave_pulse},
                                      {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"busy_ms", wave_busy_ms}, {"table", wave_table}, {"registers", wave_registers},
        {"save", wave_save},       {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
    epd_lua_add_module(L, "wave", makers);
    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
