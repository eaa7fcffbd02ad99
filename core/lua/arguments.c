/* epd.args: the user's KEY=VALUE arguments, typed by the script's defaults. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "epdlab/text.h"
#include "lua/bind.h"

enum {
    DEFAULTS = 1,
    WORDS
};

void epd_lua_check_arguments_read(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);

    if (state->options.argument_count > 0 && !state->arguments_read)
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "the script has not read the argument %s: leave it out, or call epd.args at "
                     "the top of the script",
                     state->options.arguments[0]);
}

static bool push_boolean(lua_State *L, const char *text)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};

    for (size_t i = 0; i < EPD_COUNT(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            lua_pushboolean(L, i % 2 == 1);
            return true;
        }
    }
    return false;
}

/* Pushes `text` with the type of the value at `model`. */
static void push_like(lua_State *L, int model, const char *text, const char *argument)
{
    double number;

    if (lua_isboolean(L, model)) {
        if (!push_boolean(L, text))
            epd_lua_fail(L, EPD_ERR_INPUT, "%s: '%s' is not true or false", argument, text);
    } else if (lua_type(L, model) != LUA_TNUMBER) {
        lua_pushstring(L, text);
    } else if (!epd_number_parse(text, &number)) {
        epd_lua_fail(L, EPD_ERR_INPUT, "%s: '%s' is not a number, such as %s", argument, text,
                     luaL_tolstring(L, model, NULL));
    } else if (!lua_isinteger(L, model)) {
        lua_pushnumber(L, number);
    } else if (number == floor(number) && fabs(number) < 0x1p53) {
        lua_pushinteger(L, (lua_Integer)number);
    } else {
        epd_lua_fail(L, EPD_ERR_INPUT, "%s: '%s' is not a whole number of at most 15 digits",
                     argument, text);
    }
}

/* Items are separated by commas, and have the type of the default's first. */
static void push_list_like(lua_State *L, int model, const char *text, const char *argument)
{
    lua_rawgeti(L, model, 1);
    int item_model = lua_gettop(L);

    lua_newtable(L);
    for (lua_Integer count = 1; *text; count++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        push_like(L, item_model, lua_pushlstring(L, text, length), argument);
        lua_rawseti(L, -3, count);
        lua_pop(L, 1);
        text += length + (text[length] == ',');
    }
}

/* The script's own spelling of `typed`, which may differ in case. */
static const char *find_key(lua_State *L, json_t *defaults, const char *typed)
{
    epd_nearest nearest = {.wanted = typed};
    const char *key;
    json_t *value;
    char keys[512] = "";

    if (json_object_get(defaults, typed))
        return typed;
    json_object_foreach(defaults, key, value) {
        size_t used = strlen(keys);

        if (strcasecmp(key, typed) == 0)
            return key;
        epd_nearest_offer(&nearest, key);
        epd_format(keys + used, sizeof keys - used, "%s%s", used ? ", " : "", key);
    }
    if (nearest.best)
        epd_lua_fail(L, EPD_ERR_INPUT, "the script has no argument %s: did you mean %s?", typed,
                     nearest.best);
    epd_lua_fail(L, EPD_ERR_INPUT, "the script has no argument %s: it takes %s", typed,
                 keys[0] ? keys : "none");
}

/* The table of values is on top of the stack. */
static void read_argument(lua_State *L, json_t *defaults, const char *argument)
{
    int values = lua_gettop(L);
    size_t length = strcspn(argument, "=");
    const char *key = find_key(L, defaults, lua_pushlstring(L, argument, length));

    if (!argument[length])
        epd_lua_fail(L, EPD_ERR_INPUT, "the argument %s has no value: write %s=VALUE", key, key);
    if (lua_getfield(L, values, key) != LUA_TNIL)
        epd_lua_fail(L, EPD_ERR_INPUT, "the argument %s is given twice: keep one", key);
    if (lua_getfield(L, DEFAULTS, key) == LUA_TTABLE)
        push_list_like(L, lua_gettop(L), argument + length + 1, argument);
    else
        push_like(L, lua_gettop(L), argument + length + 1, argument);
    lua_setfield(L, values, key);
    lua_settop(L, values);
}

static void read_words(lua_State *L, json_t *defaults)
{
    luaL_checktype(L, WORDS, LUA_TTABLE);
    for (lua_Integer i = 1; lua_rawgeti(L, WORDS, i) != LUA_TNIL; i++) {
        luaL_argcheck(L, lua_type(L, -1) == LUA_TSTRING, WORDS, "give a list of KEY=VALUE texts");
        const char *word = lua_tostring(L, -1); /* the list keeps it alive */

        lua_pop(L, 1);
        read_argument(L, defaults, word);
    }
    lua_pop(L, 1);
}

static int args(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);
    bool is_users = lua_isnil(L, WORDS);
    const char *key;
    json_t *value;

    luaL_checktype(L, DEFAULTS, LUA_TTABLE);
    json_t *defaults = epd_lua_to_json(L, DEFAULTS);
    luaL_argcheck(L, json_is_object(defaults), DEFAULTS, "write { name = default, ... }");

    lua_newtable(L);
    for (size_t i = 0; is_users && i < state->options.argument_count; i++)
        read_argument(L, defaults, state->options.arguments[i]);
    if (!is_users)
        read_words(L, defaults);
    json_object_foreach(defaults, key, value) {
        if (lua_getfield(L, -1, key) == LUA_TNIL) {
            lua_getfield(L, DEFAULTS, key);
            lua_setfield(L, -3, key);
        }
        lua_pop(L, 1);
    }
    lua_newtable(L);
    epd_lua_watch_fields(L);
    if (!is_users)
        return 1;
    state->arguments_read = true;
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, EPD_LUA_ARGUMENTS_KEY);
    return 1;
}

void epd_lua_open_arguments(lua_State *L)
{
    static const luaL_Reg functions[] = {{"args", args}, {NULL, NULL}};

    epd_lua_add_functions(L, functions);
}
