/* epd.meter, and colorimetry. */
#include <math.h>

#include "epdlab/calibration.h"
#include "epdlab/camera.h"
#include "lua/hook.h"

static const epd_lua_class meter_class = {"epdlab.meter", NULL};

static int meter_open(lua_State *L)
{
    epd_error err;
    const epd_meter *meter = epd_lua_adopt(L, &meter_class, epd_lua_choose_meter(L, 1), &err);

    epd_lua_set_fields(L, json_pack("{s:o, s:b}", "name", epd_json_string(epd_meter_name(meter)),
                                    "present", epd_meter_is_present(meter)));
    return 1;
}

static int meter_read(lua_State *L)
{
    epd_meter *meter = epd_lua_object(L, 1, &meter_class);
    epd_reading reading;
    epd_error err;

    epd_lua_try(L, epd_meter_read(meter, &reading, &err), &err);
    if (epd_meter_camera(meter))
        return epd_lua_push_camera_reading(L, &reading, epd_meter_gives_relative(meter));
    return epd_lua_push_json(L, epd_reading_json(&reading));
}

static int meter_calibrate(lua_State *L)
{
    epd_meter *meter = epd_lua_object(L, 1, &meter_class);
    epd_calibration_options options = {0};
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "calibrate", "tile valid_h", &err);
    epd_fields tile = epd_fields_child(&fields, "tile");

    options.valid_h = epd_fields_number(&fields, "valid_h", 0.01, EPD_CALIBRATION_MAX_H, 0);
    if (json_array_size(tile.value) == 3) {
        for (size_t i = 0; i < 3; i++) {
            epd_fields item = epd_fields_item(&tile, i);
            options.tile_xyz[i] = epd_fields_number(&item, NULL, 1, 120, 0);
        }
    } else {
        options.tile_xyz[1] = epd_fields_number(&fields, "tile", 1, 120, 0);
    }
    epd_lua_check_fields(L, &fields);
    epd_lua_try(L, epd_meter_calibrate(meter, &options, &err), &err);
    return 0;
}

static int meter_calibration(lua_State *L)
{
    return epd_lua_push_json(L, epd_meter_calibration_json(epd_lua_object(L, 1, &meter_class)));
}

static int meter_check_drift(lua_State *L)
{
    epd_meter *meter = epd_lua_object(L, 1, &meter_class);
    double limit_pct = lua_isnil(L, 2) ? EPD_DRIFT_LIMIT_PCT : epd_lua_number(L, 2, 0, 100);
    epd_drift drift;
    epd_error err;

    epd_lua_try(L, epd_meter_check_drift(meter, limit_pct, &drift, &err), &err);
    return epd_lua_push_json(L, epd_drift_json(&drift));
}

/* What was not measured is nil, and so is whatever is worked out from it. */
static double measured(lua_State *L, int index)
{
    return luaL_optnumber(L, index, NAN);
}

static int colour_l_star(lua_State *L)
{
    return epd_lua_push_number(L, epd_l_star_from_reflectance(measured(L, 1)));
}

static int colour_reflectance_pct(lua_State *L)
{
    return epd_lua_push_number(L, epd_reflectance_from_l_star(measured(L, 1)));
}

static int colour_contrast(lua_State *L)
{
    return epd_lua_push_number(L, epd_contrast_ratio(measured(L, 1), measured(L, 2)));
}

static int colour_from_xyz(lua_State *L)
{
    const double xyz[3] = {measured(L, 1), measured(L, 2), measured(L, 3)};
    epd_reading reading = epd_reading_from_xyz(xyz);

    return epd_lua_push_json(L, epd_reading_json(&reading));
}

void epd_lua_open_meter(lua_State *L)
{
    static const luaL_Reg functions[] = {{"meter", meter_open}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"read", meter_read},
        {"calibrate", meter_calibrate},
        {"calibration", meter_calibration},
        {"check_drift", meter_check_drift},
        {NULL, NULL},
    };
    static const luaL_Reg colour[] = {
        {"l_star", colour_l_star},
        {"reflectance_pct", colour_reflectance_pct},
        {"contrast", colour_contrast},
        {"from_xyz", colour_from_xyz},
        {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &meter_class, methods);
    epd_lua_add_module(L, "colour", colour);
}
