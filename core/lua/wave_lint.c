/* wave:lint, epd.wave.lint_set and epd.wave.lint_rules. */
#include "epdlab/wave_lint.h"

#include "lua/bind.h"

#define MAX_SET 256
#define MAX_TIMEOUT_MS 3600000

static void release_findings(void *findings)
{
    epd_findings_free(findings);
}

static const epd_lua_class findings_class = {"epdlab.findings", release_findings};

static epd_wave_lint_options read_options(lua_State *L, const char *function)
{
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, function, "gates timeout_ms", &err);
    epd_wave_lint_options options = {
        .profile = epd_lua_profile_if_any(L),
        .gates = (unsigned)epd_fields_integer(&fields, "gates", 1, EPD_WAVE_MAX_GATES, 0),
        .timeout_ms = epd_fields_number(&fields, "timeout_ms", 1, MAX_TIMEOUT_MS, 0),
    };

    epd_lua_check_fields(L, &fields);
    return options;
}

static epd_findings *new_findings(lua_State *L)
{
    epd_error err;

    return epd_lua_adopt(L, &findings_class, epd_findings_new(&err), &err);
}

static int push_outcome(lua_State *L, const epd_findings *findings)
{
    epd_lua_push_json(L, epd_findings_json(findings));
    lua_pushboolean(L, epd_findings_count(findings, EPD_SEVERITY_ERROR) == 0);
    return 2;
}

static int wave_lint(lua_State *L)
{
    const epd_wave *wave = epd_lua_object(L, 1, &epd_lua_wave);
    epd_wave_lint_options options = read_options(L, "wave:lint");
    epd_findings *findings = new_findings(L);
    epd_error err;

    epd_lua_try(L, epd_wave_lint(wave, &options, findings, &err), &err);
    return push_outcome(L, findings);
}

static int lint_set(lua_State *L)
{
    const epd_wave *waves[MAX_SET];
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    epd_wave_lint_options options = read_options(L, "epd.wave.lint_set");
    epd_findings *findings = new_findings(L);
    size_t count = (size_t)lua_rawlen(L, 1);

    if (count == 0 || count > MAX_SET)
        epd_lua_fail(L, EPD_ERR_INPUT, "epd.wave.lint_set takes a list of 1 to %d waveforms",
                     MAX_SET);
    for (size_t i = 0; i < count; i++) {
        luaL_checkstack(L, LUA_MINSTACK, NULL);
        lua_rawgeti(L, 1, (lua_Integer)i + 1);
        waves[i] = epd_lua_to_wave(L, -1);
    }
    epd_lua_try(L, epd_wave_lint_set(waves, NULL, count, &options, findings, &err), &err);
    return push_outcome(L, findings);
}

static int lint_rules(lua_State *L)
{
    return epd_lua_push_json(L, epd_wave_lint_rules_json());
}

void epd_lua_open_wave_lint(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"lint_set", lint_set}, {"lint_rules", lint_rules}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"lint", wave_lint}, {NULL, NULL}};

    epd_lua_add_module(L, "wave", functions);
    epd_lua_add_methods(L, &epd_lua_wave, methods);
}
