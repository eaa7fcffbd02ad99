/* epd.decode. */
#include "epdlab/decode.h"

#include "lua/bind.h"

static int decode(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    const char *path = epd_lua_text(L, 1);
    char folder[EPD_PATH_SIZE];
    epd_error err;
    epd_fields fields = epd_lua_options(L, 2, "epd.decode", "chip panel channels spi out", &err);
    const char *out = epd_fields_string(&fields, "out", NULL);
    epd_decode_options options = {
        .panel = epd_fields_string(&fields, "panel", NULL),
        .channels = epd_fields_string(&fields, "channels", NULL),
        .spi = (int)epd_fields_integer(&fields, "spi", 3, 4, 0),
        .out_mode = state->options.mode,
    };

    options.chip = epd_lua_chip_option(L, &fields);
    if (out) {
        lua_pushstring(L, out);
        epd_lua_result_path(L, lua_gettop(L), folder);
        options.out = folder;
    }

    epd_decoding *decoding =
        epd_lua_need(L, epd_decode(path, &options, state->console, &err), &err);
    json_t *result = epd_decoding_json(decoding);
    epd_decoding_free(decoding);
    return epd_lua_push_json(L, result);
}

void epd_lua_open_decode(lua_State *L)
{
    static const luaL_Reg functions[] = {{"decode", decode}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
}
