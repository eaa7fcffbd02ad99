/* epd.run: how this run was started, and its record on disk. */
#include <sys/utsname.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file/file.h"
#include "bench/parts.h"
#include "bus/mpsse/adapter.h"
#include "lua/bind.h"

static json_t *versions_json(void)
{
    struct utsname host;

    if (uname(&host) != 0)
        host = (struct utsname){.release = "unknown", .machine = "unknown"};
    return json_pack("{s:s, s:s, s:o, s:o}", "libftdi", epd_adapter_library_version(), "lua",
                     LUA_VERSION_MAJOR "." LUA_VERSION_MINOR "." LUA_VERSION_RELEASE, "kernel",
                     epd_json_string(host.release), "machine", epd_json_string(host.machine));
}

static json_t *words_json(const char *const *words, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, epd_json_string(words[i]));
    return list;
}

/* What the command line said, beyond the bench's settings. Keys are the options' names. */
static int command_line(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    const epd_bench_options *bench = epd_bench_choices(state->bench);
    const epd_wave_options *wave = &state->options.wave_options;
    char folder[EPD_PATH_SIZE];

    return epd_lua_push_json(
        L, json_pack("{so so so so so so so sb ss? ss? ss? ss* so so}", "folder",
                     epd_json_string(getcwd(folder, sizeof folder)), "library",
                     epd_json_string(state->library), "words",
                     words_json(state->options.arguments, state->options.argument_count), "panel",
                     epd_json_string(bench->panel), "meter", epd_json_string(bench->meter),
                     "calibration", epd_json_string(bench->calibration), "chamber",
                     epd_json_string(bench->chamber), "allow_otp", bench->allow_otp, "chip",
                     wave->chip ? epd_chip_name(wave->chip) : NULL, "kind",
                     wave->kind ? epd_kind_name(wave->kind) : NULL, "colours",
                     wave->colours ? epd_colours_name(wave->colours) : NULL, "layout", wave->layout,
                     "array", words_json(wave->arrays, wave->array_count), "define",
                     words_json(wave->defines, wave->define_count)));
}

void epd_lua_open_command_line(lua_State *L)
{
    static const luaL_Reg functions[] = {{"command_line", command_line}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
}

static int run_info(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    const epd_script_options *options = &state->options;
    char time[EPD_TIMESTAMP_SIZE];

    epd_clock_format(time, epd_bench_utc_ns(state->bench));
    epd_lua_push_json(
        L, json_pack("{s:o, s:o, s:o, s:b, s:o, s:o, s:s}", "path", epd_json_string(state->script),
                     "out", epd_json_string(options->out ? options->out : "."), "lut",
                     epd_json_string(options->waveform), "resume", options->resume, "bench",
                     epd_json_string(epd_bench_name(state->bench)), "settings",
                     epd_bench_settings_json(state->bench), "time", time));
    epd_lua_push_json(L, versions_json());
    lua_setfield(L, -2, "versions");
    lua_getfield(L, LUA_REGISTRYINDEX, EPD_LUA_ARGUMENTS_KEY);
    lua_setfield(L, -2, "arguments");
    return 1;
}

static int load_record(lua_State *L)
{
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 1, path);
    if (!epd_file_exists(path))
        return 0;

    json_t *record =
        epd_json_load(path, "the run record is damaged, so start again with another --out", &err);
    return epd_lua_push_data(L, epd_lua_need(L, record, &err));
}

static int save_record(lua_State *L)
{
    epd_file_mode mode = lua_toboolean(L, 3) ? EPD_FILE_REPLACE : epd_lua_state_of(L)->options.mode;
    char path[EPD_PATH_SIZE];
    epd_error err;

    luaL_checktype(L, 2, LUA_TTABLE);
    const json_t *record = epd_lua_to_result(L, 2);
    epd_lua_result_path(L, 1, path);
    epd_lua_try(L, epd_json_save(record, path, mode, &err), &err);
    return 0;
}

void epd_lua_open_run(lua_State *L)
{
    static const luaL_Reg functions[] = {{"info", run_info},
                                         {"load_record", load_record},
                                         {"save_record", save_record},
                                         {NULL, NULL}};

    epd_lua_add_module(L, "run", functions);
}
