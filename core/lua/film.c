/* epd.film: films as plain tables with the keys of their file. */
#include "epdlab/film.h"

#include "lua/bind.h"

static void release(void *model)
{
    epd_film_model_free(model);
}

static const epd_lua_class film_class = {"film", release};

/* Kept alive by an object that this pushes. */
static const epd_film_model *to_model(lua_State *L, int index)
{
    epd_error err;

    luaL_checktype(L, index, LUA_TTABLE);
    return epd_lua_adopt(L, &film_class, epd_film_model_from_json(epd_lua_to_json(L, index), &err),
                         &err);
}

static int push_model(lua_State *L, epd_film_model *model, const epd_error *err)
{
    return epd_lua_push_data(L, epd_film_model_json(epd_lua_adopt(L, &film_class, model, err)));
}

static int film_load(lua_State *L)
{
    epd_error err;

    return push_model(L, epd_film_model_load(lua_isnil(L, 1) ? NULL : epd_lua_text(L, 1), &err),
                      &err);
}

static int film_save(lua_State *L)
{
    const epd_film_model *model = to_model(L, 1);
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(L, epd_film_model_save(model, path, epd_lua_state_of(L)->options.mode, &err), &err);
    lua_pushstring(L, path);
    return 1;
}

static int film_predict(lua_State *L)
{
    const epd_film_model *model = to_model(L, 1);
    epd_error err;

    luaL_checktype(L, 2, LUA_TTABLE);
    return epd_lua_push_data(
        L, epd_lua_need(L, epd_film_predict(model, epd_lua_to_json(L, 2), &err), &err));
}

static int film_fit(lua_State *L)
{
    epd_error err;

    luaL_checktype(L, 1, LUA_TTABLE);
    return epd_lua_push_data(L, epd_lua_need(L, epd_film_fit(epd_lua_to_json(L, 1), &err), &err));
}

static int sim_film(lua_State *L)
{
    epd_error err;
    epd_sim *sim = epd_lua_need(L, epd_bench_sim(epd_lua_state_of(L)->bench, &err), &err);

    return push_model(L, epd_sim_film(sim, &err), &err);
}

void epd_lua_open_film(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"load", film_load}, {"save", film_save}, {"predict", film_predict},
        {"fit", film_fit},   {NULL, NULL},
    };
    static const luaL_Reg sim[] = {{"film", sim_film}, {NULL, NULL}};

    epd_lua_add_module(L, "film", functions);
    epd_lua_add_module(L, "sim", sim);
}
