/* The methods that describe, draw and compare waveforms. */
#include "epdlab/wave_diff.h"
#include "epdlab/wave_info.h"
#include "epdlab/wave_plot.h"
#include "lua/bind.h"
#include "wave/view/drive.h"

/* For the waveform that the method was called on. */
static unsigned read_gates(lua_State *L, const epd_fields *fields)
{
    unsigned panels = epd_lua_gates_for(L, epd_lua_object(L, 1, &epd_lua_wave));
    unsigned gates = (unsigned)epd_fields_integer(fields, "gates", 1, EPD_WAVE_MAX_GATES, panels);

    epd_lua_check_fields(L, fields);
    return gates;
}

static int wave_info(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "wave:info", "gates", &err);

    return epd_lua_push_json(L, epd_wave_info_json(wave, read_gates(L, &fields)));
}

static int wave_steps(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    const char *row = epd_lua_text(L, 2);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 3, "wave:steps", "gates", &err);
    epd_drive drive = epd_drive_of(wave, read_gates(L, &fields));

    return epd_lua_push_data(
        L, epd_lua_need(L, epd_drive_steps_json(&drive, row, EPD_FILM_MAX_STEPS, &err), &err));
}

static int wave_sketch(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "wave:sketch", "gates width unicode", &err);
    epd_sketch_options options = {0};

    options.width = (unsigned)epd_fields_integer(&fields, "width", EPD_SKETCH_MIN_WIDTH,
                                                 EPD_SKETCH_MAX_WIDTH, 0);
    options.unicode = epd_fields_boolean(&fields, "unicode", false);
    options.gates = read_gates(L, &fields);
    return epd_lua_push_text(L, epd_wave_sketch(wave, &options, &err), &err);
}

static epd_plot_options read_plot_options(lua_State *L, int index, const char *function)
{
    epd_error err;
    epd_fields fields = epd_lua_options(L, index, function, "gates title", &err);
    const char *title = epd_fields_string(&fields, "title", NULL);

    return (epd_plot_options){.gates = read_gates(L, &fields), .title = title};
}

static int wave_svg(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_plot_options options = read_plot_options(L, 2, "wave:svg");
    epd_error err;

    return epd_lua_push_text(L, epd_wave_plot_svg(wave, &options, &err), &err);
}

static int wave_plot(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_plot_options options = read_plot_options(L, 3, "wave:plot");
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(L, epd_wave_plot(wave, path, &options, epd_lua_state_of(L)->options.mode, &err),
                &err);
    lua_pushstring(L, path);
    return 1;
}

static int wave_diff(lua_State *L)
{
    const epd_wave *a = epd_lua_object(L, 1, &epd_lua_wave), *b = epd_lua_to_wave(L, 2);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 3, "wave:diff", "gates", &err);

    return epd_lua_push_json(L, epd_wave_diff_json(a, b, read_gates(L, &fields)));
}

void epd_lua_open_wave_inspect(lua_State *L)
{
    static const luaL_Reg methods[] = {
        {"info", wave_info}, {"sketch", wave_sketch}, {"svg", wave_svg}, {"plot", wave_plot},
        {"diff", wave_diff}, {"steps", wave_steps},   {NULL, NULL},
    };

    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
