/* wave:export, wave:export_into and wave:convert. */
#include <stdlib.h>

#include "epdlab/wave_export.h"
#include "lua/bind.h"

static const epd_lua_class exported_text = {"epdlab.export", free};

static void release_report(void *report)
{
    json_decref(*(json_t **)report);
    free(report);
}

static const epd_lua_class report_holder = {"epdlab.conversion", release_report};

/* Returns the content, and its path if it is written. */
static int deliver(lua_State *L, const char *bytes, size_t size, const char *output)
{
    char path[EPD_PATH_SIZE];
    epd_error err;

    if (output) {
        lua_pushstring(L, output);
        epd_lua_result_path(L, lua_gettop(L), path);
        epd_lua_try(L, epd_file_write(path, bytes, size, epd_lua_state_of(L)->options.mode, &err),
                    &err);
    }
    lua_pushlstring(L, bytes, size);
    lua_pushstring(L, output ? path : NULL);
    return 2;
}

static int wave_export(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    const epd_lua_state *state = epd_lua_state_of(L);
    epd_export_format format = EPD_EXPORT_UNKNOWN;
    size_t size = 0;
    epd_error err;

    epd_lua_try(L, epd_export_format_parse(epd_lua_text(L, 2), &format, &err), &err);
    epd_fields fields = epd_lua_options(L, 3, "wave:export", "name output", &err);
    const char *name = epd_fields_string(&fields, "name", NULL);
    const char *output = epd_fields_string(&fields, "output", NULL);

    epd_lua_check_fields(L, &fields);
    const char *bytes = epd_lua_adopt(
        L, &exported_text, epd_wave_export(wave, format, name, &size, state->console, &err), &err);

    return deliver(L, bytes, size, output);
}

static int wave_export_into(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    const char *source = epd_lua_text(L, 2);
    epd_lua_load_options load;
    size_t size = 0;
    epd_error err;
    epd_fields fields =
        epd_lua_options(L, 3, "wave:export_into", "arrays defines chip output", &err);
    const char *output = epd_fields_string(&fields, "output", NULL);

    epd_lua_read_load_options(L, &fields, &load);
    epd_lua_check_fields(L, &fields);
    const char *bytes = epd_lua_adopt(L, &exported_text,
                                      epd_wave_export_into(wave, source, &load.options, &size,
                                                           epd_lua_state_of(L)->console, &err),
                                      &err);

    return deliver(L, bytes, size, output);
}

static int wave_convert(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    const epd_lua_state *state = epd_lua_state_of(L);
    epd_chip_id chip = EPD_CHIP_UNKNOWN;
    const epd_profile *profile = epd_lua_profile_if_any(L);
    epd_error err;

    epd_lua_try(L, epd_chip_parse(epd_lua_text(L, 2), &chip, &err), &err);
    epd_fields fields = epd_lua_options(L, 3, "wave:convert", "gates trade_voltage", &err);
    epd_convert_options options = {(unsigned)epd_fields_integer(&fields, "gates", 1,
                                                                EPD_WAVE_MAX_GATES,
                                                                profile ? profile->height : 0),
                                   epd_fields_boolean(&fields, "trade_voltage", false)};

    epd_lua_check_fields(L, &fields);
    json_t **report = epd_lua_adopt(L, &report_holder, epd_alloc(1, sizeof(json_t *), &err), &err);

    epd_lua_push_wave(L, epd_wave_convert(wave, chip, &options, report, state->console, &err),
                      &err);
    epd_lua_push_json(L, json_incref(*report));
    return 2;
}

void epd_lua_open_wave_export(lua_State *L)
{
    static const luaL_Reg methods[] = {{"export", wave_export},
                                       {"export_into", wave_export_into},
                                       {"convert", wave_convert},
                                       {NULL, NULL}};

    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
