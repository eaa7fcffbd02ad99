/* Meters that are written in Lua. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/parts.h"
#include "lua/hook.h"
#include "measure/meter/meter.h"
#include "measure/meter/reading.h"

#define ROLE "epdlab.chosen_meter"

typedef struct {
    epd_lua_hook *hook;
    bool was_raw;
} lua_meter;

static epd_status read_meter(void *state, double xyz[3], epd_error *err)
{
    lua_meter *meter = state;
    epd_given_reading reading = {0};
    json_t *value = NULL;
    epd_status status = epd_lua_hook_call(meter->hook, (double)NAN, &value, err);

    if (status == EPD_OK) {
        status = json_is_string(value)
                     ? epd_given_reading_parse(json_string_value(value), &reading, err)
                     : epd_given_reading_from_json(value, &reading, err);
        if (status != EPD_OK)
            epd_error_prefix(err, "meter %s", epd_lua_hook_name(meter->hook));
    }
    json_decref(value);
    EPD_TRY(status);
    memcpy(xyz, reading.xyz, sizeof reading.xyz);
    meter->was_raw = reading.is_raw;
    return EPD_OK;
}

static bool was_raw(const void *state)
{
    return ((const lua_meter *)state)->was_raw;
}

static void close_meter(void *state)
{
    epd_lua_hook_free(((lua_meter *)state)->hook);
    free(state);
}

/* Takes over the hook, which may be NULL after a failure. */
static epd_meter *meter_of(epd_lua_hook *hook, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_meter, .close = close_meter, .was_raw = was_raw};

    if (!hook)
        return NULL;
    lua_meter *meter = epd_alloc(1, sizeof *meter, err);
    if (!meter) {
        epd_lua_hook_free(hook);
        return NULL;
    }
    meter->hook = hook;
    return epd_meter_new(epd_lua_hook_name(hook), &ops, meter, err);
}

epd_meter *epd_lua_open_meter_file(epd_bench *bench, const char *path, epd_error *err)
{
    return meter_of(epd_lua_hook_from_file(bench, path, "read", err), err);
}

static void release_meter(void *meter)
{
    epd_meter_close(meter);
}

epd_meter *epd_lua_choose_meter(lua_State *L, int index)
{
    static const epd_lua_class owner = {"epdlab.own_meter", release_meter};
    epd_bench *bench = epd_lua_state_of(L)->bench;
    epd_error err;

    if (!lua_isnoneornil(L, index)) {
        epd_lua_keep(L, ROLE, &owner, meter_of(epd_lua_hook_from_argument(L, index, "read"), &err),
                     &err);
        epd_bench_equip_meter(bench, epd_lua_kept(L, ROLE));
    }
    epd_meter *own = epd_lua_kept(L, ROLE);
    return own ? own : epd_lua_need(L, epd_bench_meter(bench, &err), &err);
}
