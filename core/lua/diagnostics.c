/* A panel's diagnostics, and epd.chip.evidence. */
#include "epdlab/diagnostics.h"

#include <math.h>

#include "lua/bind.h"

static int evidence_list(lua_State *L)
{
    return epd_lua_push_json(L, epd_chip_evidence_json(epd_lua_chip(L, 1, EPD_CHIP_UNKNOWN)));
}

static int panel_set_sensor(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    epd_error err;
    epd_fields options = epd_lua_options(L, 2, "panel:set_sensor", "sensor offset_c", &err);
    bool external = epd_fields_choice(&options, "sensor", "internal external", 0) == 1;
    int offset_c = (int)epd_fields_integer(&options, "offset_c", -128, 127, 0);

    epd_lua_check_fields(L, &options);
    epd_lua_try(L, epd_panel_set_sensor(panel, external, offset_c, &err), &err);
    return 0;
}

static int panel_working_temperature(lua_State *L)
{
    epd_temperature temperature;
    epd_error err;

    epd_lua_try(L, epd_panel_working_temperature(epd_lua_self_panel(L), &temperature, &err), &err);
    return epd_lua_push_json(L, epd_temperature_json(&temperature));
}

static int panel_sense_vcom(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    epd_error err;
    epd_fields options = epd_lua_options(L, 2, "panel:sense_vcom", "seconds waveform", &err);
    epd_sense_options sense = {.seconds = (int)epd_fields_integer(&options, "seconds", 1, 16, 0)};
    epd_vcom vcom;

    epd_lua_check_fields(L, &options);
    if (epd_lua_push_option(L, 2, "waveform"))
        sense.waveform = epd_lua_to_wave(L, -1);
    epd_lua_try(L, epd_panel_sense_vcom(panel, &sense, &vcom, &err), &err);
    return epd_lua_push_json(L, epd_vcom_json(&vcom));
}

/* The read-back is on request, so that VCOM can be set on a bench with no data line. */
static int panel_set_vcom(lua_State *L)
{
    epd_panel *panel = epd_lua_self_panel(L);
    double volts = lua_isnil(L, 2) ? NAN : epd_lua_number(L, 2, -100, 100);
    epd_error err;
    epd_fields options = epd_lua_options(L, 3, "panel:set_vcom", "read_back", &err);
    bool read_back = epd_fields_boolean(&options, "read_back", false);
    epd_vcom vcom;

    epd_lua_check_fields(L, &options);
    epd_lua_try(L, epd_panel_set_vcom(panel, volts, read_back, &vcom, &err), &err);
    return epd_lua_push_json(L, epd_vcom_json(&vcom));
}

static int panel_check(lua_State *L)
{
    epd_health health;
    epd_error err;
    epd_status status = epd_panel_check(epd_lua_self_panel(L), &health, &err);

    if (status != EPD_ERR_FAILED)
        epd_lua_try(L, status, &err);
    return epd_lua_push_json(L, epd_health_json(&health));
}

void epd_lua_open_diagnostics(lua_State *L)
{
    static const luaL_Reg functions[] = {{"evidence", evidence_list}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"set_sensor", panel_set_sensor}, {"working_temperature", panel_working_temperature},
        {"sense_vcom", panel_sense_vcom}, {"set_vcom", panel_set_vcom},
        {"check", panel_check},           {NULL, NULL},
    };

    epd_lua_add_module(L, "chip", functions);
    epd_lua_add_methods(L, &epd_lua_panel, methods);
}
