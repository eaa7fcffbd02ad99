/* panel:command and epd.chip. */
#include "epdlab/command.h"

#include "lua/bind.h"

#define OPCODE_SIZE 8

/* A name as it is, or a number as its opcode in hex. */
static const char *read_command(lua_State *L, int index, char opcode[OPCODE_SIZE])
{
    if (lua_type(L, index) != LUA_TNUMBER)
        return epd_lua_text(L, index);
    epd_format(opcode, OPCODE_SIZE, "0x%02X", (unsigned)epd_lua_integer(L, index, 0, UINT8_MAX));
    return opcode;
}

/* The bytes stay on the stack. */
static void read_bytes(lua_State *L, const json_t *list, epd_command_request *request)
{
    size_t count = json_array_size(list);
    uint8_t *bytes = lua_newuserdatauv(L, count, 0);

    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_array_get(list, i);
        double value = json_number_value(item);

        if (!json_is_number(item) || value < 0 || value > UINT8_MAX || value != (uint8_t)value)
            epd_lua_fail(L, EPD_ERR_INPUT,
                         "panel:command: item %zu is not a byte: give whole numbers from 0 to 255",
                         i + 1);
        bytes[i] = (uint8_t)value;
    }
    request->bytes = bytes;
    request->byte_count = count;
}

static int panel_command(lua_State *L)
{
    enum {
        COMMAND = 2,
        PARAMETERS,
        OPTIONS
    };
    epd_panel *panel = epd_lua_self_panel(L);
    char opcode[OPCODE_SIZE];
    epd_command_request request = {.command = read_command(L, COMMAND, opcode)};
    epd_error err;
    epd_fields options = epd_lua_options(L, OPTIONS, "panel:command", "count", &err);

    request.read_count = (size_t)epd_fields_integer(&options, "count", 1, EPD_COMMAND_MAX_BYTES, 0);
    epd_lua_check_fields(L, &options);
    if (!lua_isnil(L, PARAMETERS)) {
        luaL_checktype(L, PARAMETERS, LUA_TTABLE);
        const json_t *parameters = epd_lua_to_json(L, PARAMETERS);

        if (json_is_array(parameters))
            read_bytes(L, parameters, &request);
        else
            request.fields = parameters;
    }
    return epd_lua_push_json(L, epd_lua_need(L, epd_panel_command(panel, &request, &err), &err));
}

static int chip_commands(lua_State *L)
{
    epd_chip_id chip =
        lua_isnil(L, 1) ? epd_lua_profile(L)->chip : epd_lua_chip(L, 1, EPD_CHIP_UNKNOWN);
    epd_error err;

    return epd_lua_push_json(L, epd_lua_need(L, epd_chip_commands_json(chip, NULL, &err), &err));
}

void epd_lua_open_command(lua_State *L)
{
    static const luaL_Reg functions[] = {{"commands", chip_commands}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"command", panel_command}, {NULL, NULL}};

    epd_lua_add_module(L, "chip", functions);
    epd_lua_add_methods(L, &epd_lua_panel, methods);
}
