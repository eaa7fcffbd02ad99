/* epd.panel and epd.profile. */
#include <math.h>

#include "bench/parts.h"
#include "epdlab/recording.h"
#include "image/picture.h"
#include "lua/bind.h"

#define LOAD_KEYS                                                                                  \
    "waveform differential previous keep_power ignore_lint window " EPD_IMAGE_OPTION_KEYS

const epd_lua_class epd_lua_panel = {"epdlab.panel", NULL};

epd_panel *epd_lua_self_panel(lua_State *L)
{
    epd_lua_check_arguments_read(L);
    return epd_lua_object(L, 1, &epd_lua_panel);
}

const epd_profile *epd_lua_profile(lua_State *L)
{
    epd_error err;
    const epd_profile *profile = epd_bench_profile(epd_lua_state_of(L)->bench, &err);

    if (!profile)
        epd_lua_raise(L, &err);
    return profile;
}

const epd_profile *epd_lua_profile_if_any(lua_State *L)
{
    epd_error ignored;

    return epd_bench_profile(epd_lua_state_of(L)->bench, &ignored);
}

static int profile_get(lua_State *L)
{
    return epd_lua_push_json(L, epd_profile_json(epd_lua_profile(L)));
}

static int panel_open(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);
    epd_error err;

    state->panel = epd_lua_adopt(L, &epd_lua_panel, epd_bench_panel(state->bench, &err), &err);
    epd_lua_set_fields(L, json_pack("{s:o}", "profile", epd_profile_json(epd_lua_profile(L))));
    return 1;
}

/* As { x, y, width, height }, by place or by name. */
static epd_window read_window(lua_State *L, const epd_fields *options)
{
    static const char *const keys[] = {"x", "y", "width", "height"};
    epd_fields table = epd_fields_child(options, "window");
    bool is_list = json_is_array(table.value);
    unsigned parts[EPD_COUNT(keys)];

    if (!is_list) {
        epd_fields_allow(&table, "x y width height");
        epd_fields_require(&table, "x y width height");
    } else if (epd_fields_length(&table, EPD_COUNT(keys)) != EPD_COUNT(keys)) {
        epd_fields_fail(&table, NULL, "must be { x, y, width, height }");
    }
    for (size_t i = 0; i < EPD_COUNT(keys); i++) {
        epd_fields place = is_list ? epd_fields_item(&table, i) : table;
        parts[i] = (unsigned)epd_fields_integer(&place, is_list ? NULL : keys[i], 0, UINT16_MAX, 0);
    }
    epd_lua_check_fields(L, options);

    epd_window window = {parts[0], parts[1], parts[2], parts[3]};
    epd_lua_try(L, epd_profile_check_window(epd_lua_profile(L), &window, options->err),
                options->err);
    return window;
}

/* The one on top of the stack, by its name or as the profile lists it; else NULL. */
static const epd_hidden_waveform *to_hidden(lua_State *L)
{
    int top = lua_gettop(L);

    if (lua_istable(L, top))
        lua_getfield(L, top, "hidden");
    const char *name = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
    const epd_hidden_waveform *hidden = epd_profile_hidden_waveform(epd_lua_profile(L), name);
    lua_settop(L, top);
    return hidden;
}

/* Reads the arguments of show and load. What they open stays on the stack. Only show can `record`.
 */
static const epd_image *read_picture(lua_State *L, const char *function, epd_show_options *show,
                                     bool *record)
{
    enum {
        PICTURE = 2,
        OPTIONS
    };
    epd_image_options fitting = {0};
    epd_error err;
    epd_fields options =
        epd_lua_options(L, OPTIONS, function, record ? "record " LOAD_KEYS : LOAD_KEYS, &err);

    *show = (epd_show_options){
        .differential = epd_fields_boolean(&options, "differential", false),
        .keep_power = epd_fields_boolean(&options, "keep_power", false),
        .ignore_lint = epd_fields_boolean(&options, "ignore_lint", false),
    };
    if (record)
        *record = epd_fields_boolean(&options, "record", false);
    epd_lua_check_fields(L, &options);
    if (epd_fields_get(&options, "window"))
        show->window = read_window(L, &options);
    epd_lua_try(L, epd_image_options_from_json(options.value, &fitting, &err), &err);
    /* A file that leaves its kind open is of the kind that is asked for. */
    const epd_wave_options reading = {.kind = show->differential ? EPD_KIND_DIFFERENTIAL
                                                                 : EPD_KIND_UNKNOWN};
    if (epd_lua_push_option(L, OPTIONS, "waveform")) {
        show->hidden = to_hidden(L);
        show->waveform = show->hidden ? NULL : epd_lua_to_wave_as(L, -1, &reading);
    }

    epd_image_target target = epd_show_image_target(epd_lua_profile(L), show);
    if (epd_lua_push_option(L, OPTIONS, "previous"))
        show->previous = epd_lua_to_image(L, -1, &target, &fitting);
    const epd_image *image = epd_lua_to_image(L, PICTURE, &target, &fitting);
    epd_lua_try(L, epd_bench_prepare_camera(epd_lua_state_of(L)->bench, show->previous, &err),
                &err);
    return image;
}

static int show_and_record(lua_State *L, epd_panel *panel, const epd_image *image,
                           const epd_show_options *options)
{
    epd_refresh refresh;
    epd_error err;
    epd_meter *meter = epd_lua_need(L, epd_bench_meter(epd_lua_state_of(L)->bench, &err), &err);
    epd_recording *recording =
        epd_lua_need(L, epd_panel_record(panel, meter, image, options, &refresh, &err), &err);
    json_t *trace = epd_recording_json(recording);

    epd_recording_free(recording);
    epd_lua_push_json(L, trace);
    epd_lua_push_json(L, epd_refresh_json(&refresh));
    lua_insert(L, -2);
    lua_setfield(L, -2, "trace");
    return 1;
}

static int panel_show(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    epd_show_options options;
    bool record;
    const epd_image *image = read_picture(L, "panel:show", &options, &record);
    epd_refresh refresh;
    epd_error err;

    if (record)
        return show_and_record(L, panel, image, &options);
    epd_lua_try(L, epd_panel_show(panel, image, &options, &refresh, &err), &err);
    return epd_lua_push_json(L, epd_refresh_json(&refresh));
}

static int panel_load(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    epd_show_options options;
    const epd_image *image = read_picture(L, "panel:load", &options, NULL);
    epd_error err;

    epd_lua_try(L, epd_panel_load(panel, image, &options, &err), &err);
    return 0;
}

static int panel_refresh(lua_State *L)
{
    epd_refresh refresh;
    epd_error err;

    epd_lua_try(L, epd_panel_refresh(epd_lua_self_panel(L), &refresh, &err), &err);
    return epd_lua_push_json(L, epd_refresh_json(&refresh));
}

static int push_figure(lua_State *L, epd_status (*method)(epd_panel *, double *, epd_error *))
{
    double figure = NAN;
    epd_error err;

    epd_lua_try(L, method(epd_lua_self_panel(L), &figure, &err), &err);
    return epd_lua_push_json(L, epd_json_number(figure, 4));
}

static int panel_power_on(lua_State *L)
{
    return push_figure(L, epd_panel_power_on);
}

static int panel_power_off(lua_State *L)
{
    return push_figure(L, epd_panel_power_off);
}

static int panel_temperature(lua_State *L)
{
    return push_figure(L, epd_panel_read_temperature);
}

static int panel_force_temperature(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    double celsius = lua_isnil(L, 2) ? NAN : epd_lua_number(L, 2, -273, 1000);
    epd_error err;

    epd_lua_try(L, epd_panel_force_temperature(panel, celsius, &err), &err);
    return 0;
}

static int panel_sleep(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_panel_sleep(epd_lua_self_panel(L), &err), &err);
    return 0;
}

static int panel_reset(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_panel_reset(epd_lua_self_panel(L), &err), &err);
    return 0;
}

void epd_lua_open_panel(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"panel", panel_open}, {"profile", profile_get}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"show", panel_show},
        {"load", panel_load},
        {"refresh", panel_refresh},
        {"power_on", panel_power_on},
        {"power_off", panel_power_off},
        {"sleep", panel_sleep},
        {"reset", panel_reset},
        {"temperature", panel_temperature},
        {"force_temperature", panel_force_temperature},
        {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &epd_lua_panel, methods);
}
