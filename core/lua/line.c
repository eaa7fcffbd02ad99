/* internal.line: what a production line needs beyond one script on one panel. */
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text/text.h"
#include "lua/bind.h"

#define MAX_SETTINGS 64
#define MAX_TEXT_MIB 64

static int request(lua_State *L)
{
    json_t *asked = epd_lua_state_of(L)->options.request;

    return asked ? epd_lua_push_json(L, json_incref(asked)) : 0;
}

/* A meter's or a chamber's file can run in the middle of a call on the panel. */
static epd_bench *give_up_panel(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);

    if (!state->options.request)
        epd_lua_fail(L, EPD_ERR_INPUT, "only the station swaps panels: use `epdlab station`");
    state->panel = NULL;
    return state->bench;
}

static int release_panel(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_bench_release_panel(give_up_panel(L), &err), &err);
    return 0;
}

static int swap_panel(lua_State *L)
{
    const char *settings[MAX_SETTINGS + 1];
    size_t count = epd_lua_words(L, 1, settings, EPD_COUNT(settings));
    epd_error err;

    epd_lua_try(L, epd_bench_swap_panel(give_up_panel(L), settings, count, &err), &err);
    return 0;
}

static int check_adapter(lua_State *L)
{
    epd_bench *bench = give_up_panel(L);
    epd_error err;

    epd_lua_try(L, epd_bench_release_panel(bench, &err), &err);
    epd_lua_need(L, epd_bench_bus(bench, &err), &err);
    return release_panel(L);
}

static int protect(lua_State *L)
{
    epd_lua_state *state = epd_lua_state_of(L);
    bool was_held = state->stop_is_held;

    luaL_checktype(L, 2, LUA_TFUNCTION);
    lua_settop(L, 2);
    state->stop_is_held = lua_toboolean(L, 1);
    int outcome = lua_pcall(L, 0, 1, 0);
    state->stop_is_held = was_held;
    lua_pushboolean(L, outcome == LUA_OK);
    lua_insert(L, -2);
    return 2;
}

static int hold_interrupts(lua_State *L)
{
    epd_lua_state_of(L)->stop_is_held = true;
    return 0;
}

static int columns(lua_State *L)
{
    struct winsize window;

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0)
        return 0;
    lua_pushinteger(L, window.ws_col);
    lua_pushinteger(L, window.ws_row);
    return 2;
}

/* While the request has a list of notes, the station's console adds to it and shows none. */
static int hold_notes(lua_State *L)
{
    json_t *asked = epd_lua_state_of(L)->options.request;
    json_t *held = json_incref(json_object_get(asked, "notes"));

    if (lua_toboolean(L, 1))
        json_object_set_new(asked, "notes", json_array());
    else
        json_object_del(asked, "notes");
    return epd_lua_push_json(L, held ? held : json_array());
}

static int state_folder(lua_State *L)
{
    char path[EPD_PATH_SIZE];
    epd_error err;

    if (epd_path_state(path, epd_lua_text(L, 1), &err) != EPD_OK)
        return 0;
    lua_pushstring(L, path);
    return 1;
}

static int is_stopping(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);
    epd_error err;

    lua_pushboolean(L, state->stopping || epd_console_check(state->console, &err) != EPD_OK);
    return 1;
}

static int host_clock(lua_State *L)
{
    return epd_lua_push_number(L, (double)epd_clock_now_ns() / (double)EPD_NS_PER_S);
}

static int print_styled(lua_State *L)
{
    static const char *const styles[] = {"strong", "good", "bad", "doubtful", "fault", NULL};
    const epd_console *console = epd_lua_state_of(L)->console;
    epd_style style = (epd_style)luaL_checkoption(L, 1, NULL, styles);
    size_t length;
    const char *text = luaL_checklstring(L, 2, &length);

    if (console && console->print_styled)
        console->print_styled(console->user, style, text, length);
    else if (console && console->print)
        console->print(console->user, text, length);
    return 0;
}

static int read_text(lua_State *L)
{
    size_t limit = (size_t)luaL_optinteger(L, 2, MAX_TEXT_MIB) << 20;
    bool is_code_page = false;
    epd_error err;
    char *text = epd_text_load(epd_lua_text(L, 1), limit, &is_code_page, &err);

    epd_lua_push_text(L, text, &err);
    lua_pushboolean(L, is_code_page);
    return 2;
}

static int encode(lua_State *L)
{
    const json_t *value = epd_lua_to_result(L, 1);
    epd_error err;

    epd_fail_memory(&err);
    return epd_lua_push_text(L, json_dumps(value, JSON_COMPACT | JSON_ENSURE_ASCII), &err);
}

static int decode(lua_State *L)
{
    json_t *value = json_loads(luaL_checkstring(L, 1), 0, NULL);

    return value ? epd_lua_push_data(L, value) : 0;
}

void epd_lua_open_line(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"request", request},
        {"release_panel", release_panel},
        {"swap_panel", swap_panel},
        {"check_adapter", check_adapter},
        {"protect", protect},
        {"is_stopping", is_stopping},
        {"hold_interrupts", hold_interrupts},
        {"columns", columns},
        {"hold_notes", hold_notes},
        {"state_folder", state_folder},
        {"clock", host_clock},
        {"print", print_styled},
        {"read_text", read_text},
        {"encode", encode},
        {"decode", decode},
        {NULL, NULL},
    };

    epd_lua_add_module(L, "line", functions);
}
