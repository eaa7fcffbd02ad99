/* A prompt's state. What it prints, completes and explains is in scripts/lib/epdlab/shell. */
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/data/data.h"
#include "chip/command.h"
#include "lua/bind.h"

/* Each line compiles the statement again, so these bound the time too. */
#define MAX_STATEMENT_BYTES ((size_t)64 << 10)
#define MAX_STATEMENT_LINES 500

struct epd_session {
    epd_lua_state *state;
    epd_buffer statement;
    lua_Integer lines, first_line;
    const char *to_complete;
    bool waiting, ended;
};

/* Marks the module in the registry, where no statement can unload it. */
static const char shell_mark;

static int set_up(lua_State *L)
{
    lua_getglobal(L, "require");
    lua_pushliteral(L, "epdlab.shell");
    lua_call(L, 1, 1);
    lua_getfield(L, -1, "start");
    lua_pushstring(L, epd_lua_state_of(L)->library);
    lua_call(L, 1, 0);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &shell_mark);
    return 0;
}

epd_session *epd_session_new(epd_bench *bench, const epd_script_options *options,
                             const epd_console *console, epd_error *err)
{
    epd_session *session = epd_alloc(1, sizeof *session, err);
    epd_error ignored;

    if (!session)
        return NULL;
    session->state = epd_lua_state_new(bench, options, console, NULL, err);
    if (session->state && epd_lua_state_call(session->state, set_up, NULL, err) == EPD_OK)
        return session;
    epd_session_close(session, &ignored);
    return NULL;
}

epd_status epd_session_close(epd_session *session, epd_error *err)
{
    if (!session)
        return EPD_OK;

    epd_status status = session->state ? epd_lua_state_close(session->state, err) : EPD_OK;
    epd_buffer_free(&session->statement);
    free(session);
    return status;
}

static void push_shell_function(lua_State *L, const char *name)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, &shell_mark);
    lua_getfield(L, -1, name);
}

/* An interrupt ends one call, not the session. */
static epd_status call(epd_session *session, lua_CFunction body, epd_error *err)
{
    epd_lua_state *state = session->state;

    lua_settop(state->L, 0);
    epd_status status = epd_lua_state_call(state, body, session, err);
    if (!state->stopping)
        return status;
    session->ended = status != EPD_ERR_INTERRUPTED;
    if (!session->ended)
        epd_lua_cancel_stop(state);
    if (state->panel)
        EPD_TRY(epd_panel_power_off(state->panel, NULL, err));
    return status;
}

static int run_statement(lua_State *L)
{
    epd_session *session = lua_touserdata(L, 1);

    push_shell_function(L, "run");
    lua_pushstring(L, epd_buffer_text(&session->statement));
    lua_pushinteger(L, session->first_line);
    lua_call(L, 2, 1);
    session->waiting = !lua_toboolean(L, -1);
    return 0;
}

epd_status epd_session_feed(epd_session *session, const char *line, epd_error *err)
{
    if (session->ended)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the session has ended: start another");
    session->lines++;
    if (session->waiting) {
        epd_buffer_add_byte(&session->statement, '\n');
    } else {
        epd_buffer_clear(&session->statement);
        session->first_line = session->lines;
    }
    session->waiting = false;
    /* The rest of such a statement must not run as statements of its own. */
    session->ended = session->statement.size + strlen(line) > MAX_STATEMENT_BYTES ||
                     session->lines - session->first_line >= MAX_STATEMENT_LINES;
    if (session->ended)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the statement is over %zu KiB or %d lines: put it in a file, and use "
                        "`epdlab run`",
                        MAX_STATEMENT_BYTES >> 10, MAX_STATEMENT_LINES);
    epd_buffer_add_text(&session->statement, line);
    EPD_TRY(epd_buffer_check(&session->statement, err));
    epd_data_unify_blanks((char *)session->statement.bytes);
    return call(session, run_statement, err);
}

bool epd_session_is_waiting(const epd_session *session)
{
    return session->waiting;
}

void epd_session_discard(epd_session *session)
{
    session->waiting = false;
}

bool epd_session_has_ended(const epd_session *session)
{
    return session->ended;
}

/* The names of the commands of the profile's controller, if there is a profile. */
static void push_command_names(lua_State *L)
{
    epd_error ignored;
    const epd_profile *profile = epd_bench_profile(epd_lua_state_of(L)->bench, &ignored);
    lua_Integer count = 0;

    lua_newtable(L);
    for (unsigned opcode = 0; profile && opcode <= UINT8_MAX; opcode++) {
        const epd_command *command = epd_command_at(profile->chip, opcode);
        if (command) {
            lua_pushstring(L, command->name);
            lua_rawseti(L, -2, ++count);
        }
    }
}

static int complete(lua_State *L)
{
    const epd_session *session = lua_touserdata(L, 1);

    push_shell_function(L, "complete");
    lua_pushstring(L, session->to_complete);
    push_command_names(L);
    lua_call(L, 2, 1);
    return 1;
}

json_t *epd_session_complete(epd_session *session, const char *text, epd_error *err)
{
    session->to_complete = text;
    if (call(session, complete, err) != EPD_OK)
        return NULL;

    return epd_json_result_from_lua(session->state->L, -1, err);
}
