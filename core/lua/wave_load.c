/* Waveforms from files and tables: epd.lut, and epd.wave.load, candidates and new. */
#include "epdlab/wave_import.h"
#include "lua/bind.h"
#include "panel/panel.h"

#define READING_KEYS "chip kind colours layout arrays defines"

/* A table that is said to be for another chip opens too; the panel refuses it when shown. */
static const epd_wave *open_wave(lua_State *L, const char *name, const epd_wave_options *options)
{
    const epd_console *console = epd_lua_state_of(L)->console;
    const epd_profile *profile = epd_lua_profile_if_any(L);
    epd_error err;

    if (profile && (options->chip == EPD_CHIP_UNKNOWN || options->chip == profile->chip))
        return epd_lua_push_wave(L, epd_profile_load_wave(profile, name, options, console, &err),
                                 &err);
    return epd_lua_push_wave(L, epd_wave_load(name, options, console, &err), &err);
}

const epd_wave *epd_lua_to_wave_as(lua_State *L, int index, const epd_wave_options *options)
{
    if (lua_type(L, index) == LUA_TSTRING)
        return open_wave(L, epd_lua_text(L, index), options);
    if (!epd_lua_is(L, index, &epd_lua_wave))
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "a %s is not a waveform: give a file's name, \"full\", \"fast\", or what a "
                     "function of epd.wave returns",
                     luaL_typename(L, index));
    return epd_lua_object(L, index, &epd_lua_wave);
}

const epd_wave *epd_lua_to_wave(lua_State *L, int index)
{
    return epd_lua_to_wave_as(L, index, &(epd_wave_options){0});
}

static int given_lut(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);
    const epd_profile *profile = state->options.waveform ? epd_lua_profile_if_any(L) : NULL;
    const epd_hidden_waveform *hidden =
        profile ? epd_profile_hidden_waveform(profile, state->options.waveform) : NULL;

    state->waveform_read = true;
    if (hidden)
        epd_lua_push_json(L, epd_hidden_waveform_json(hidden));
    else if (state->options.waveform)
        open_wave(L, state->options.waveform, &state->options.wave_options);
    else
        lua_pushnil(L);
    return 1;
}

static size_t read_names(const epd_fields *fields, const char *key,
                         const char *names[EPD_LUA_MAX_NAMES])
{
    epd_fields list = epd_fields_child(fields, key);
    size_t count = epd_fields_length(&list, EPD_LUA_MAX_NAMES);

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);
        names[i] = epd_fields_string(&item, NULL, "");
    }
    return count;
}

void epd_lua_read_load_options(lua_State *L, const epd_fields *fields, epd_lua_load_options *load)
{
    epd_error err;
    const char *kind = epd_fields_string(fields, "kind", NULL);
    const char *colours = epd_fields_string(fields, "colours", NULL);
    epd_wave_options *options = &load->options;

    *options = (epd_wave_options){.arrays = load->arrays, .defines = load->defines};
    options->array_count = read_names(fields, "arrays", load->arrays);
    options->define_count = read_names(fields, "defines", load->defines);
    options->layout = epd_fields_string(fields, "layout", NULL);
    options->chip = epd_lua_chip_option(L, fields);
    if (kind)
        epd_lua_try(L, epd_kind_parse(kind, &options->kind, &err), &err);
    if (colours)
        epd_lua_try(L, epd_colours_parse(colours, &options->colours, &err), &err);
}

/* Pushes the waveform that is on top of the stack again, with what its driver sets outside it. */
static void supply(lua_State *L, const epd_fields *fields)
{
    epd_wave *wave = epd_lua_object(L, lua_gettop(L), &epd_lua_wave);
    const char *registers[EPD_LUA_MAX_NAMES];
    size_t count = read_names(fields, "registers", registers);
    double frame_hz = epd_fields_number(fields, "frame_hz", 1, EPD_WAVE_MAX_FRAME_HZ, 0);
    long gates = (long)epd_fields_integer(fields, "gates", 1, EPD_WAVE_MAX_GATES,
                                          epd_lua_gates_for(L, wave));
    epd_error err;

    epd_lua_check_fields(L, fields);
    for (size_t i = 0; i < count; i++)
        epd_lua_try(
            L, epd_wave_supply_register(wave, registers[i], epd_lua_state_of(L)->console, &err),
            &err);
    epd_lua_try(L, epd_wave_supply_timing(wave, frame_hz, (unsigned)gates, &err), &err);
    epd_lua_push_wave(L, epd_wave_copy(wave, &err), &err);
}

static int wave_load(lua_State *L)
{
    const char *name = epd_lua_text(L, 1);
    epd_lua_load_options load;
    epd_error err;
    epd_fields fields =
        epd_lua_options(L, 2, "epd.wave.load", READING_KEYS " registers frame_hz gates", &err);

    epd_lua_read_load_options(L, &fields, &load);
    open_wave(L, name, &load.options);
    if (epd_fields_get(&fields, "registers") || epd_fields_get(&fields, "frame_hz") ||
        epd_fields_get(&fields, "gates"))
        supply(L, &fields);
    return 1;
}

static int wave_candidates(lua_State *L)
{
    const char *name = epd_lua_text(L, 1);
    epd_lua_load_options load;
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "epd.wave.candidates", READING_KEYS, &err);

    epd_lua_read_load_options(L, &fields, &load);
    return epd_lua_push_json(L,
                             epd_lua_need(L, epd_wave_candidates(name, &load.options, &err), &err));
}

static int wave_new(lua_State *L)
{
    const epd_profile *profile = epd_lua_profile_if_any(L);
    epd_wave_options options = {0};
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    if (profile && !epd_lua_push_option(L, 1, "chip"))
        options.chip = profile->chip;
    epd_lua_push_wave(L, epd_wave_from_json(epd_lua_to_json(L, 1), &options, &err), &err);
    return 1;
}

void epd_lua_open_wave_load(lua_State *L)
{
    static const luaL_Reg functions[] = {{"lut", given_lut}, {NULL, NULL}};
    static const luaL_Reg makers[] = {
        {"load", wave_load}, {"candidates", wave_candidates}, {"new", wave_new}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
    epd_lua_add_module(L, "wave", makers);
}
