/* Finds scripts and runs them. */
#include "epdlab/script.h"

#include <libgen.h>

#include "lua/bind.h"
#include "lua/state.h"

static int run_file(lua_State *L)
{
    const epd_lua_state *state = epd_lua_state_of(L);

    epd_lua_load_file(L, lua_touserdata(L, 1));
    lua_call(L, 0, 1);
    epd_lua_check_arguments_read(L);
    if (state->options.waveform && !state->waveform_read)
        epd_console_notice(state->console,
                           "--lut %s was not used: the script never calls epd.lut()",
                           state->options.waveform);
    return 1;
}

static epd_status run(epd_lua_state *state, char *path, json_t **result, epd_error *err)
{
    epd_status status = epd_lua_state_call(state, run_file, path, err);
    epd_error why;

    if (!result || !lua_istable(state->L, -1))
        return status;
    *result = epd_json_result_from_lua(state->L, -1, &why);
    if (*result || status != EPD_OK)
        return status;
    return EPD_FAIL(err, why.status, "%s: in the table that it returned, %s", path, why.message);
}

epd_status epd_script_run(epd_bench *bench, const char *script, const epd_script_options *options,
                          json_t **result, const epd_console *console, epd_error *err)
{
    char path[EPD_PATH_SIZE], folder[EPD_PATH_SIZE];
    epd_error closing;

    if (result)
        *result = NULL;
    if (options && options->resume && options->mode == EPD_FILE_REPLACE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--resume continues a run and --force starts it again: keep one");
    EPD_TRY(epd_shipped_find(&epd_shipped_scripts, script, path, err));
    epd_format(folder, sizeof folder, "%s", path);
    epd_lua_state *state = epd_lua_state_new(bench, options, console, dirname(folder), err);
    if (!state)
        return err->status;

    state->script = path;
    epd_status status = run(state, path, result, err);
    if (epd_lua_state_close(state, &closing) == EPD_OK || status != EPD_OK)
        return status;
    *err = closing;
    return closing.status;
}
