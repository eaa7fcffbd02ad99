/* A Lua state on a bench, for a script or a prompt. */
#ifndef EPD_LUA_STATE_H
#define EPD_LUA_STATE_H

#include <lua.h>
#include <stdio.h>

#include "base/file/file.h"
#include "epdlab/script.h"

typedef struct {
    lua_State *L;
    epd_bench *bench;
    const epd_console *console;
    epd_script_options options;
    char library[EPD_PATH_SIZE]; /* the folder of the shipped modules */
    const char *script;          /* its path; NULL at a prompt */
    FILE *output;                /* the script's stdout, which leads to the console */
    epd_panel *panel;            /* once the script has opened it */
    bool arguments_read, waveform_read, showing_progress;
    epd_error stop;     /* why the script must end, if `stopping` */
    bool stopping;      /* after an interrupt or os.exit() */
    bool stop_is_held;  /* see internal.line.protect() */
    int64_t stop_by_ns; /* until then it may tidy up */
} epd_lua_state;

/* `folder` is searched for modules first. It and `options` may be NULL. */
epd_lua_state *epd_lua_state_new(epd_bench *bench, const epd_script_options *options,
                                 const epd_console *console, const char *folder, epd_error *err);

/* Turns the high voltage off and frees the state. Fails only if the voltage may still be on. */
epd_status epd_lua_state_close(epd_lua_state *state, epd_error *err);

/* Calls `body` with `user` as its argument, and catches whatever ends it. One value stays on the
 * stack: what it returned, or its error's `result`. After a stop it has no meaning. */
epd_status epd_lua_state_call(epd_lua_state *state, lua_CFunction body, void *user, epd_error *err);

epd_lua_state *epd_lua_state_of(lua_State *L);

/* Pushes a source file, in any encoding, as a function. */
void epd_lua_load_file(lua_State *L, const char *path);

/* Makes interrupts and os.exit() unwind the script (stop.c). */
void epd_lua_watch_for_stop(lua_State *L);

/* From now on the script has a second to tidy up. */
void epd_lua_begin_stop(lua_State *L, const epd_error *why);

/* Lets the state run again, once the stopped call has returned. */
void epd_lua_cancel_stop(epd_lua_state *state);

/* Raises an interrupt when it comes, and again once the time to tidy up is over. */
void epd_lua_check_stop(lua_State *L);

/* Leads print() and io.stdout to the console (console.c). */
void epd_lua_redirect_output(lua_State *L);

/* Where the shipped scripts and test plans are, and how large any Lua file may be. */

#define EPD_LUA_MAX_SCRIPT_BYTES ((size_t)64 << 20)

extern const epd_shipped_kind epd_shipped_scripts, epd_shipped_plans;

#endif
