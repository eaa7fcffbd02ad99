/* OTP images: the module epd.otp, and panel:read_otp. */
#include "epdlab/otp_file.h"

#include "controllers/otp.h"
#include "lua/bind.h"

#define OPTION_KEYS "chip format ignore_lint"

static void release_image(void *image)
{
    epd_otp_image_free(image);
}

const epd_lua_class epd_lua_otp_image = {"epdlab.otpImage", release_image};

static const epd_otp_image *push_image(lua_State *L, epd_otp_image *image, const epd_error *err)
{
    epd_lua_adopt(L, &epd_lua_otp_image, image, err);

    json_t *fields = epd_otp_image_json(image);
    /* That name is a method. */
    json_object_del(fields, "sha256");
    epd_lua_set_fields(L, fields);
    return image;
}

/* Another chip than the bench's leaves the bench's panel out of it. */
static epd_otp_options read_options(lua_State *L, int index, const char *function, const char *keys)
{
    epd_error err;
    epd_fields fields = epd_lua_options(L, index, function, keys, &err);
    const char *format = epd_fields_string(&fields, "format", NULL);
    epd_otp_options options = {.profile = epd_lua_profile_if_any(L),
                               .ignore_lint = epd_fields_boolean(&fields, "ignore_lint", false)};

    options.chip = epd_lua_chip_option(L, &fields);
    if (format)
        epd_lua_try(L, epd_otp_format_parse(format, &options.format, &err), &err);
    if (options.chip && options.profile && options.profile->chip != options.chip)
        options.profile = NULL;
    return options;
}

/* Replaces the table on top of the stack with a copy, one level deep. */
static void copy_table(lua_State *L)
{
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, -3); lua_pop(L, 1)) {
        lua_pushvalue(L, -2);
        lua_pushvalue(L, -2);
        lua_rawset(L, -5);
    }
    lua_remove(L, -2);
}

/* In the list on top of the stack, gives each range whose waveform is an object its table. */
static void spell_out_waveforms(lua_State *L)
{
    int ranges = lua_gettop(L);

    for (lua_Integer i = 1; lua_rawgeti(L, ranges, i) == LUA_TTABLE; i++) {
        copy_table(L);
        lua_getfield(L, -1, "waveform");
        if (epd_lua_is(L, -1, &epd_lua_wave)) {
            epd_lua_push_json(L, epd_wave_json(epd_lua_object(L, lua_gettop(L), &epd_lua_wave)));
            lua_setfield(L, ranges + 1, "waveform");
        }
        lua_settop(L, ranges + 1);
        lua_rawseti(L, ranges, i);
    }
    lua_settop(L, ranges);
}

/* The script's table is left as it is, and need not give a format. */
static const json_t *to_recipe(lua_State *L, int index)
{
    luaL_checktype(L, index, LUA_TTABLE);
    lua_pushvalue(L, index);
    copy_table(L);

    int recipe = lua_gettop(L);
    if (lua_getfield(L, recipe, "format") == LUA_TNIL) {
        lua_pushinteger(L, EPD_OTP_RECIPE_FORMAT);
        lua_setfield(L, recipe, "format");
    }
    if (lua_getfield(L, recipe, "ranges") == LUA_TTABLE) {
        copy_table(L);
        spell_out_waveforms(L);
        lua_setfield(L, recipe, "ranges");
    }
    return epd_lua_to_json(L, recipe);
}

static const epd_otp_image *push_opened(lua_State *L, int index, const epd_otp_options *options,
                                        const epd_console *console)
{
    epd_error err;

    if (lua_istable(L, index))
        return push_image(L, epd_otp_build(to_recipe(L, index), options, console, &err), &err);
    return push_image(L, epd_otp_image_load(epd_lua_text(L, index), options, console, &err), &err);
}

const epd_otp_image *epd_lua_to_otp_image(lua_State *L, int index)
{
    if (epd_lua_is(L, index, &epd_lua_otp_image))
        return epd_lua_object(L, index, &epd_lua_otp_image);
    return push_opened(L, index, &(epd_otp_options){.profile = epd_lua_profile_if_any(L)},
                       epd_lua_state_of(L)->console);
}

static int otp_load(lua_State *L)
{
    epd_otp_options options = read_options(L, 2, "epd.otp.load", OPTION_KEYS);

    push_opened(L, 1, &options, epd_lua_state_of(L)->console);
    return 1;
}

static int otp_build(lua_State *L)
{
    static const char keys[] = "chip ignore_lint quiet";
    epd_otp_options options = read_options(L, 2, "epd.otp.build", keys);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "epd.otp.build", keys, &err);
    bool quiet = epd_fields_boolean(&fields, "quiet", false);

    epd_lua_check_fields(L, &fields);
    push_opened(L, 1, &options, quiet ? NULL : epd_lua_state_of(L)->console);
    return 1;
}

static int push_decoded(lua_State *L, const epd_otp_image *image)
{
    epd_error err;

    return epd_lua_push_otp_content(L, epd_otp_decode_for(image, epd_lua_profile_if_any(L), &err),
                                    &err);
}

static int image_decode(lua_State *L)
{
    return push_decoded(L, epd_lua_object(L, 1, &epd_lua_otp_image));
}

static int otp_decode(lua_State *L)
{
    if (epd_lua_is(L, 1, &epd_lua_otp_image))
        return image_decode(L);

    epd_otp_options options = read_options(L, 2, "epd.otp.decode", OPTION_KEYS);
    options.dump = true;
    return push_decoded(L, push_opened(L, 1, &options, epd_lua_state_of(L)->console));
}

static int otp_save_recipe(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    epd_otp_options options = read_options(L, 3, "epd.otp.save_recipe", "chip ignore_lint");
    const json_t *recipe = to_recipe(L, 1);
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(
        L, epd_otp_recipe_save(recipe, path, &options, state->options.mode, state->console, &err),
        &err);
    lua_pushstring(L, path);
    return 1;
}

static int otp_user_id_size(lua_State *L)
{
    epd_chip_id chip = read_options(L, 1, "epd.otp.user_id_size", "chip").chip;
    const epd_otp_layout *layout = epd_otp_layout_of(chip ? chip : epd_lua_profile(L)->chip);

    lua_pushinteger(L, layout ? (lua_Integer)epd_otp_user_id_size(layout) : 0);
    return 1;
}

static int image_save(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    const epd_otp_image *image = epd_lua_object(L, 1, &epd_lua_otp_image);
    epd_otp_format format = read_options(L, 3, "image:save", "format").format;
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(L,
                epd_otp_image_save(image, path, format, state->options.mode, state->console, &err),
                &err);
    lua_pushstring(L, path);
    return 1;
}

static int image_sha256(lua_State *L)
{
    char hash[EPD_HASH_SIZE];

    epd_otp_image_sha256(epd_lua_object(L, 1, &epd_lua_otp_image), hash);
    lua_pushstring(L, hash);
    return 1;
}

static int image_bytes(lua_State *L)
{
    size_t size;
    const uint8_t *bytes = epd_otp_image_bytes(epd_lua_object(L, 1, &epd_lua_otp_image), &size);

    lua_pushlstring(L, (const char *)bytes, size);
    return 1;
}

static int panel_read_otp(lua_State *L)
{
    epd_error err;

    push_image(L, epd_panel_read_otp(epd_lua_self_panel(L), &err), &err);
    return 1;
}

void epd_lua_open_otp_file(lua_State *L)
{
    static const luaL_Reg functions[] = {{"load", otp_load},
                                         {"build", otp_build},
                                         {"decode", otp_decode},
                                         {"save_recipe", otp_save_recipe},
                                         {"user_id_size", otp_user_id_size},
                                         {NULL, NULL}};
    static const luaL_Reg methods[] = {{"save", image_save},
                                       {"decode", image_decode},
                                       {"sha256", image_sha256},
                                       {"bytes", image_bytes},
                                       {NULL, NULL}};
    static const luaL_Reg panel_methods[] = {{"read_otp", panel_read_otp}, {NULL, NULL}};

    epd_lua_add_module(L, "otp", functions);
    epd_lua_add_methods(L, &epd_lua_otp_image, methods);
    epd_lua_add_methods(L, &epd_lua_panel, panel_methods);
}
