/* epd.image. */
#include <string.h>

#include "image/picture.h"
#include "lua/bind.h"

#define FAR 1000000 /* beyond any image, and far from overflow */

static void release_image(void *image)
{
    epd_image_free(image);
}

const epd_lua_class epd_lua_image = {"epdlab.image", release_image};

static const epd_image *push_image(lua_State *L, epd_image *image, const epd_error *err)
{
    epd_lua_adopt(L, &epd_lua_image, image, err);
    int width = (int)epd_image_width(image), height = (int)epd_image_height(image);

    epd_lua_set_fields(L, json_pack("{s:i, s:i}", "width", width, "height", height));
    lua_gc(L, LUA_GCSTEP, width * height / 1024 + 1);
    return image;
}

const epd_image *epd_lua_to_image(lua_State *L, int index, const epd_image_target *target,
                                  const epd_image_options *options)
{
    const epd_console *console = epd_lua_state_of(L)->console;
    epd_error err;

    if (lua_type(L, index) == LUA_TSTRING)
        return push_image(L, epd_image_load(epd_lua_text(L, index), target, options, console, &err),
                          &err);
    if (!epd_lua_is(L, index, &epd_lua_image))
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "a %s is not a picture: give a pattern such as \"white\", a file's name, or "
                     "an image from epd.image",
                     luaL_typename(L, index));
    if (options->dither || options->invert || options->rotate || options->fit ||
        options->threshold > 0)
        epd_lua_fail(L, EPD_ERR_INPUT,
                     "an image object is shown as it is: give dither, threshold, rotate, fit and "
                     "invert to epd.image.load");
    return epd_lua_object(L, index, &epd_lua_image);
}

static epd_ink read_ink(lua_State *L, int index)
{
    epd_error err;

    luaL_checktype(L, index, LUA_TSTRING);
    epd_fields ink = epd_fields_of(epd_lua_to_json(L, index), "the ink", &err);
    int choice = epd_fields_choice(&ink, NULL, EPD_INK_NAMES, EPD_INK_WHITE);
    epd_lua_check_fields(L, &ink);
    return (epd_ink)choice;
}

/* The size is the panel's, unless the options give it. */
static epd_image_target read_target(lua_State *L, const epd_fields *options)
{
    epd_image_target target = {0};

    if (!epd_fields_get(options, "width") || !epd_fields_get(options, "height"))
        target = epd_profile_image_target(epd_lua_profile(L), NULL);
    target.width =
        (unsigned)epd_fields_integer(options, "width", 1, EPD_IMAGE_MAX_SIDE, target.width);
    target.height =
        (unsigned)epd_fields_integer(options, "height", 1, EPD_IMAGE_MAX_SIDE, target.height);
    target.red = epd_fields_boolean(options, "red", target.red);
    target.grey = epd_fields_boolean(options, "grey", target.grey);
    epd_lua_check_fields(L, options);
    return target;
}

static int image_new(lua_State *L)
{
    epd_error err;
    epd_fields options = epd_lua_options(L, 1, "epd.image.new", "width height ink", &err);
    int ink = epd_fields_choice(&options, "ink", EPD_INK_NAMES, EPD_INK_WHITE);
    epd_image_target target = read_target(L, &options);

    push_image(L, epd_image_new(target.width, target.height, (epd_ink)ink, &err), &err);
    return 1;
}

static int image_load(lua_State *L)
{
    epd_image_options fitting = {0};
    epd_error err;

    luaL_checktype(L, 1, LUA_TSTRING);
    epd_fields options = epd_lua_options(L, 2, "epd.image.load",
                                         "width height red grey " EPD_IMAGE_OPTION_KEYS, &err);
    epd_image_target target = read_target(L, &options);
    epd_lua_try(L, epd_image_options_from_json(options.value, &fitting, &err), &err);
    epd_lua_to_image(L, 1, &target, &fitting);
    return 1;
}

static int image_patterns(lua_State *L)
{
    return epd_lua_push_json(L, epd_image_patterns_json());
}

static epd_image *self(lua_State *L)
{
    return epd_lua_object(L, 1, &epd_lua_image);
}

static int coordinate(lua_State *L, int index)
{
    return epd_lua_integer(L, index, -FAR, FAR);
}

static int image_copy(lua_State *L)
{
    epd_error err;

    push_image(L, epd_image_copy(self(L), &err), &err);
    return 1;
}

static int image_get(lua_State *L)
{
    const epd_image *image = self(L);
    const char *name = EPD_INK_NAMES;

    for (int ink = (int)epd_image_get(image, coordinate(L, 2), coordinate(L, 3)); ink > 0; ink--)
        name += strcspn(name, " ") + 1;
    lua_pushlstring(L, name, strcspn(name, " "));
    return 1;
}

static int image_set(lua_State *L)
{
    epd_image *image = self(L);

    epd_image_set(image, coordinate(L, 2), coordinate(L, 3), read_ink(L, 4));
    return 0;
}

static int image_fill(lua_State *L)
{
    epd_image *image = self(L);

    if (lua_isnil(L, 3))
        epd_image_fill(image, 0, 0, FAR, FAR, read_ink(L, 2));
    else
        epd_image_fill(image, coordinate(L, 2), coordinate(L, 3),
                       (unsigned)epd_lua_integer(L, 4, 0, FAR),
                       (unsigned)epd_lua_integer(L, 5, 0, FAR), read_ink(L, 6));
    return 0;
}

static int image_text(lua_State *L)
{
    epd_image *image = self(L);
    int x = coordinate(L, 2), y = coordinate(L, 3);
    const char *text = epd_lua_text(L, 4);
    epd_error err;
    epd_fields options = epd_lua_options(L, 5, "image:text", "size ink", &err);
    double size = epd_fields_number(&options, "size", 1, EPD_IMAGE_MAX_SIDE, 16);
    int ink = epd_fields_choice(&options, "ink", EPD_INK_NAMES, EPD_INK_BLACK);

    epd_lua_check_fields(L, &options);
    epd_lua_try(L, epd_image_text(image, x, y, text, size, (epd_ink)ink, &err), &err);
    return 0;
}

static int image_save(lua_State *L)
{
    const epd_image *image = self(L);
    char path[EPD_PATH_SIZE];
    epd_error err;

    epd_lua_result_path(L, 2, path);
    epd_lua_try(L, epd_image_save(image, path, epd_lua_state_of(L)->options.mode, &err), &err);
    lua_pushstring(L, path);
    return 1;
}

void epd_lua_open_image(lua_State *L)
{
    static const luaL_Reg makers[] = {
        {"new", image_new}, {"load", image_load}, {"patterns", image_patterns}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"copy", image_copy}, {"get", image_get},   {"set", image_set}, {"fill", image_fill},
        {"text", image_text}, {"save", image_save}, {NULL, NULL},
    };

    epd_lua_add_module(L, "image", makers);
    epd_lua_add_methods(L, &epd_lua_image, methods);
}
