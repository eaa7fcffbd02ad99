/* Reading a panel's OTP. */
#include "epdlab/otp.h"

#include <math.h>

#include "lua/bind.h"

static void release_content(void *content)
{
    epd_otp_content_free(content);
}

static const epd_lua_class content_class = {"epdlab.otp_content", release_content};

static epd_otp_query read_query(lua_State *L)
{
    epd_error err;
    epd_fields fields =
        epd_lua_options(L, 2, "panel:read_waveforms", "all differential temperature_c", &err);
    epd_otp_query query = {
        .all = epd_fields_boolean(&fields, "all", false),
        .differential = epd_fields_boolean(&fields, "differential", false),
        .temperature_c = epd_fields_number(&fields, "temperature_c", EPD_TEMPERATURE_MIN_C,
                                           EPD_TEMPERATURE_MAX_C, (double)NAN),
    };

    epd_lua_check_fields(L, &fields);
    query.has_temperature = !isnan(query.temperature_c);
    return query;
}

int epd_lua_push_otp_content(lua_State *L, epd_otp_content *content, const epd_error *failure)
{
    const epd_otp_range *range;
    epd_error err;

    epd_lua_adopt(L, &content_class, content, failure);
    epd_lua_push_json(L, epd_otp_content_json(content));
    lua_getfield(L, -1, "ranges");
    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++) {
        if (!range->waveform)
            continue;
        lua_geti(L, -1, (lua_Integer)i + 1);
        epd_lua_push_wave(L, epd_wave_copy(range->waveform, &err), &err);
        lua_setfield(L, -2, "waveform");
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return 1;
}

static int read_waveforms(lua_State *L)
{
    epd_error err;
    epd_panel *panel = epd_lua_self_panel(L);
    epd_otp_query query = read_query(L);

    return epd_lua_push_otp_content(L, epd_panel_read_waveforms(panel, &query, &err), &err);
}

void epd_lua_open_otp(lua_State *L)
{
    static const luaL_Reg methods[] = {{"read_waveforms", read_waveforms}, {NULL, NULL}};
    static const luaL_Reg none[] = {{NULL, NULL}};

    epd_lua_add_methods(L, &epd_lua_panel, methods);
    epd_lua_add_methods(L, &content_class, none);
}
