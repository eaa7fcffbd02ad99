/* epd.chamber, and the loader of lua:FILE. */
#include "epdlab/chamber.h"

#include "bench/parts.h"
#include "lua/hook.h"

#define ROLE "epdlab.chosen_chamber"
#define LONGEST_S 1e6

static const epd_lua_class chamber_class = {"epdlab.chamber", NULL};

static epd_status set_by_hook(void *hook, double celsius, epd_error *err)
{
    return epd_lua_hook_call(hook, celsius, NULL, err);
}

static epd_chamber *chamber_of(epd_bench *bench, epd_lua_hook *hook, epd_error *err)
{
    if (!hook)
        return NULL;
    return epd_chamber_from_callback(bench, epd_lua_hook_name(hook), set_by_hook, epd_lua_hook_free,
                                     hook, err);
}

static epd_chamber *open_chamber_file(epd_bench *bench, const char *path, epd_error *err)
{
    return chamber_of(bench, epd_lua_hook_from_file(bench, path, "set", err), err);
}

const epd_bench_loader *epd_script_loader(void)
{
    static const epd_bench_loader loader = {epd_lua_open_meter_file, open_chamber_file};

    return &loader;
}

static void release_chamber(void *chamber)
{
    epd_chamber_close(chamber);
}

static int chamber_open(lua_State *L)
{
    static const epd_lua_class owner = {"epdlab.own_chamber", release_chamber};
    epd_bench *bench = epd_lua_state_of(L)->bench;
    epd_error err;

    if (!lua_isnil(L, 1))
        epd_lua_keep(L, ROLE, &owner,
                     chamber_of(bench, epd_lua_hook_from_argument(L, 1, "set"), &err), &err);

    epd_chamber *own = epd_lua_kept(L, ROLE);
    const epd_chamber *chamber =
        epd_lua_adopt(L, &chamber_class, own ? own : epd_bench_chamber(bench, &err), &err);
    epd_lua_set_fields(L, json_pack("{so}", "name", epd_json_string(epd_chamber_name(chamber))));
    return 1;
}

static int chamber_go_to(lua_State *L)
{
    epd_chamber *chamber = epd_lua_object(L, 1, &chamber_class);
    double celsius = epd_lua_number(L, 2, EPD_CHAMBER_MIN_C, EPD_CHAMBER_MAX_C), measured_c;
    epd_soak_options soak = epd_soak_options_default();
    epd_error err;
    epd_fields options =
        epd_lua_options(L, 3, "go_to", "tolerance_c steady_c steady_s timeout_s soak_s", &err);

    soak.tolerance_c = epd_fields_number(&options, "tolerance_c", 0, 100, soak.tolerance_c);
    soak.steady_c = epd_fields_number(&options, "steady_c", 0, 100, soak.steady_c);
    soak.steady_s = epd_fields_number(&options, "steady_s", 0, LONGEST_S, soak.steady_s);
    soak.timeout_s = epd_fields_number(&options, "timeout_s", 0, LONGEST_S, soak.timeout_s);
    soak.soak_s = epd_fields_number(&options, "soak_s", 0, LONGEST_S, soak.soak_s);
    epd_lua_check_fields(L, &options);
    epd_lua_try(L, epd_chamber_go_to(chamber, celsius, &soak, &measured_c, &err), &err);
    return epd_lua_push_number(L, measured_c);
}

void epd_lua_open_chamber(lua_State *L)
{
    static const luaL_Reg functions[] = {{"chamber", chamber_open}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"go_to", chamber_go_to}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &chamber_class, methods);
}
