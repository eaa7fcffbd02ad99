/* Planning, burning and verifying OTP. */
#include "epdlab/otp_burn.h"

#include <math.h>

#include "lua/bind.h"

static epd_otp_burn_options read_options(lua_State *L, const char *function)
{
    epd_error err;
    epd_fields fields =
        epd_lua_options(L, 2, function,
                        "image vcom_v user_id display_register initial_code bank spare_vcom "
                        "internal_vpp new_panel accept_unverified yes out label",
                        &err);
    bool sense = json_is_string(epd_fields_get(&fields, "vcom_v")) &&
                 epd_fields_choice(&fields, "vcom_v", "sense", -1) == 0;
    epd_otp_burn_options options = {
        .sense_vcom = sense,
        .vcom_v = sense ? (double)NAN : epd_fields_number(&fields, "vcom_v", -10, 10, (double)NAN),
        .user_id = epd_fields_string(&fields, "user_id", NULL),
        .display_register = epd_fields_string(&fields, "display_register", NULL),
        .initial_code = epd_fields_string(&fields, "initial_code", NULL),
        .has_bank = epd_fields_get(&fields, "bank") != NULL,
        .bank = (int)epd_fields_integer(&fields, "bank", 0, 1, 0),
        .spare_vcom = epd_fields_boolean(&fields, "spare_vcom", false),
        .internal_vpp = epd_fields_boolean(&fields, "internal_vpp", false),
        .new_panel = epd_fields_boolean(&fields, "new_panel", false),
        .accept_unverified = epd_fields_boolean(&fields, "accept_unverified", false),
        .yes = epd_fields_boolean(&fields, "yes", false),
        .folder = epd_fields_string(&fields, "out", NULL),
        .label = epd_fields_string(&fields, "label", NULL),
    };

    epd_lua_check_fields(L, &fields);
    options.has_vcom = !isnan(options.vcom_v);
    return options;
}

static const epd_otp_image *read_image(lua_State *L)
{
    return epd_lua_push_option(L, 2, "image") ? epd_lua_to_otp_image(L, lua_gettop(L)) : NULL;
}

/* A failure's error carries the result. */
static int conclude(lua_State *L, epd_status status, json_t *result, const epd_error *err)
{
    if (!result)
        epd_lua_raise(L, err);
    epd_lua_push_json(L, result);
    if (status == EPD_OK)
        return 1;
    epd_lua_push_error(L, err);
    lua_insert(L, -2);
    lua_setfield(L, -2, "result");
    if (status == EPD_ERR_INTERRUPTED)
        epd_lua_raise(L, err);
    return lua_error(L);
}

static int plan_otp(lua_State *L)
{
    epd_error err;
    json_t *result;

    epd_lua_self_panel(L);

    epd_otp_burn_options options = read_options(L, "panel:plan_otp");
    epd_status status =
        epd_bench_plan_otp(epd_lua_state_of(L)->bench, read_image(L), &options, &result, &err);
    return conclude(L, status == EPD_ERR_FAILED ? EPD_OK : status, result, &err);
}

static int burn_otp(lua_State *L)
{
    epd_error err;
    json_t *result;

    epd_lua_self_panel(L);

    epd_otp_burn_options options = read_options(L, "panel:burn_otp");
    epd_status status =
        epd_bench_burn_otp(epd_lua_state_of(L)->bench, read_image(L), &options, &result, &err);
    return conclude(L, status, result, &err);
}

static const char *read_folder(lua_State *L, int index, const char *function)
{
    epd_error err;
    epd_fields fields = epd_lua_options(L, index, function, "out", &err);
    const char *folder = epd_fields_string(&fields, "out", NULL);

    epd_lua_check_fields(L, &fields);
    return folder;
}

static int otp_status(lua_State *L)
{
    epd_error err;
    json_t *result;

    epd_lua_self_panel(L);

    const char *folder = read_folder(L, 2, "panel:otp_status");
    epd_status status = epd_bench_otp_status(epd_lua_state_of(L)->bench, folder, &result, &err);
    return conclude(L, status, result, &err);
}

static int verify_otp(lua_State *L)
{
    epd_error err;

    epd_lua_self_panel(L);

    const char *folder = read_folder(L, 3, "panel:verify_otp");
    epd_otp_verification *verification =
        epd_bench_verify_otp(epd_lua_state_of(L)->bench, epd_lua_to_otp_image(L, 2), folder, &err);
    json_t *result = epd_otp_verification_json(epd_lua_need(L, verification, &err));
    epd_otp_verification_free(verification);
    return epd_lua_push_json(L, result);
}

void epd_lua_open_otp_burn(lua_State *L)
{
    static const luaL_Reg methods[] = {{"plan_otp", plan_otp},
                                       {"burn_otp", burn_otp},
                                       {"otp_status", otp_status},
                                       {"verify_otp", verify_otp},
                                       {NULL, NULL}};

    epd_lua_add_methods(L, &epd_lua_panel, methods);
}
