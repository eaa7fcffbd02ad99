/* epd.camera and its photos. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/parts.h"
#include "epdlab/defects.h"
#include "lua/hook.h"

#define FAR 1e6
#define MAX_MARKS 4096

static void release_photo(void *photo)
{
    epd_photo_free(photo);
}

static const epd_lua_class camera_class = {"epdlab.camera", NULL};
static const epd_lua_class photo_class = {"epdlab.photo", release_photo};
static const epd_lua_class bytes_class = {"epdlab.bytes", free};

static int camera_open(lua_State *L)
{
    epd_error err;

    /* Another kind of meter is not opened just to be asked. */
    if (!epd_spec_argument(epd_bench_choices(epd_lua_state_of(L)->bench)->meter, "camera"))
        return epd_lua_push_json(L, json_null());
    lua_settop(L, 0);
    epd_camera *camera = epd_meter_camera(epd_lua_choose_meter(L, 1));
    if (!camera)
        return epd_lua_push_json(L, json_null());
    epd_lua_adopt(L, &camera_class, camera, &err);
    return 1;
}

static epd_camera *self_camera(lua_State *L)
{
    return epd_lua_object(L, 1, &camera_class);
}

static int camera_info(lua_State *L)
{
    epd_error err;

    return epd_lua_push_json(L, epd_lua_need(L, epd_camera_json(self_camera(L), &err), &err));
}

static void read_row(const epd_fields *list, size_t index, const char *form, double least,
                     double *numbers, size_t count)
{
    epd_fields row = epd_fields_item(list, index);

    if (epd_fields_length(&row, count) != count)
        epd_fields_fail(&row, NULL, "must be %s", form);
    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&row, i);
        numbers[i] = epd_fields_number(&item, NULL, least, FAR, 0);
    }
}

static size_t read_points(const epd_fields *options, epd_camera_point *points)
{
    epd_fields list = epd_fields_child(options, "points");
    size_t count = epd_fields_length(&list, EPD_CAMERA_MAX_POINTS);
    double row[4];

    for (size_t i = 0; i < count; i++) {
        read_row(&list, i, "{ x, y, frame_x, frame_y }", -FAR, row, 4);
        points[i] = (epd_camera_point){row[0], row[1], row[2], row[3]};
    }
    return count;
}

static size_t read_tiles(const epd_fields *options, epd_camera_tile *tiles)
{
    epd_fields list = epd_fields_child(options, "tiles");
    size_t count = epd_fields_length(&list, EPD_CAMERA_MAX_TILES);
    double row[5];

    for (size_t i = 0; i < count; i++) {
        read_row(&list, i, "{ frame_x, frame_y, width, height, reflectance_pct }", 0, row, 5);
        tiles[i] = (epd_camera_tile){
            {(unsigned)row[0], (unsigned)row[1], (unsigned)row[2], (unsigned)row[3]}, row[4]};
    }
    return count;
}

static int camera_set_up(lua_State *L)
{
    epd_camera *camera = self_camera(L);
    epd_camera_point points[EPD_CAMERA_MAX_POINTS];
    epd_camera_tile tiles[EPD_CAMERA_MAX_TILES];
    epd_error err;
    epd_fields fields =
        epd_lua_options(L, 2, "camera:set_up", "waveform afresh points tiles", &err);
    epd_camera_options options = {.afresh = epd_fields_boolean(&fields, "afresh", false),
                                  .points = points,
                                  .point_count = read_points(&fields, points),
                                  .tiles = tiles,
                                  .tile_count = read_tiles(&fields, tiles)};

    epd_lua_check_fields(L, &fields);
    if (epd_lua_push_option(L, 2, "waveform"))
        options.waveform = epd_lua_to_wave(L, -1);
    epd_lua_try(L, epd_camera_set_up(camera, &options, &err), &err);
    return camera_info(L);
}

static int camera_holds(lua_State *L)
{
    epd_error err;
    bool holds;

    epd_lua_try(L, epd_camera_holds(self_camera(L), &holds, &err), &err);
    lua_pushboolean(L, holds);
    return 1;
}

static int camera_use_card(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_camera_use_card(self_camera(L), &err), &err);
    return 0;
}

static int push_photo(lua_State *L, epd_photo *photo, const epd_error *err)
{
    epd_lua_adopt(L, &photo_class, photo, err);
    epd_lua_set_fields(L, epd_photo_json(photo));
    lua_gc(L, LUA_GCSTEP, 16 * 1024); /* about the kilobytes of a frame */
    return 1;
}

static int camera_take(lua_State *L)
{
    epd_camera *camera = self_camera(L);
    epd_error err;
    epd_fields options = epd_lua_options(L, 2, "camera:take", "frames", &err);
    long frames = (long)epd_fields_integer(&options, "frames", 1, EPD_CAMERA_MAX_FRAMES, 1);

    epd_lua_check_fields(L, &options);
    return push_photo(L, epd_camera_take(camera, (unsigned)frames, &err), &err);
}

static int photo_load(lua_State *L)
{
    const char *path = epd_lua_text(L, 1);
    epd_camera_point points[EPD_CAMERA_MAX_POINTS];
    epd_error err;
    epd_fields options = epd_lua_options(L, 2, "epd.load_photo", "points width height", &err);
    size_t count = read_points(&options, points);
    long width = (long)epd_fields_integer(&options, "width", 1, EPD_IMAGE_MAX_SIDE, 0);
    long height = (long)epd_fields_integer(&options, "height", 1, EPD_IMAGE_MAX_SIDE, 0);

    epd_lua_check_fields(L, &options);
    return push_photo(L,
                      epd_photo_load(path, width ? (unsigned)width : epd_lua_profile(L)->width,
                                     height ? (unsigned)height : epd_lua_profile(L)->height, points,
                                     count, &err),
                      &err);
}

static epd_photo *self_photo(lua_State *L)
{
    return epd_lua_object(L, 1, &photo_class);
}

/* As { x, y, width, height }, by place or by name. Other keys are the script's own. */
static epd_window to_region(lua_State *L, int index)
{
    static const char *const keys[] = {"x", "y", "width", "height"};
    unsigned parts[EPD_COUNT(keys)];

    index = lua_absindex(L, index);
    for (int i = 0; i < (int)EPD_COUNT(keys); i++) {
        int top = lua_gettop(L), is_whole = 0;
        lua_Integer part = 0;

        if (lua_istable(L, index)) {
            if (lua_rawgeti(L, index, i + 1) == LUA_TNIL)
                lua_getfield(L, index, keys[i]);
            part = lua_tointegerx(L, -1, &is_whole);
        }
        if (!is_whole || part < 0 || part > UINT16_MAX)
            epd_lua_fail(L, EPD_ERR_INPUT,
                         "a region's %s is missing, negative or not whole: give { x, y, width, "
                         "height } in panel pixels",
                         keys[i]);
        parts[i] = (unsigned)part;
        lua_settop(L, top);
    }
    return (epd_window){parts[0], parts[1], parts[2], parts[3]};
}

static int push_reading(lua_State *L, const epd_photo *photo, epd_window region)
{
    epd_reading reading;
    epd_error err;

    epd_lua_try(L, epd_photo_read(photo, &region, &reading, &err), &err);
    return epd_lua_push_camera_reading(L, &reading, epd_photo_is_relative(photo));
}

int epd_lua_push_camera_reading(lua_State *L, const epd_reading *reading, bool is_relative)
{
    epd_lua_push_json(L, epd_reading_json(reading));
    lua_pushboolean(L, is_relative);
    lua_setfield(L, -2, "relative");
    return 1;
}

static int photo_read(lua_State *L)
{
    const epd_photo *photo = self_photo(L);

    return push_reading(L, photo, to_region(L, 2));
}

static int photo_read_all(lua_State *L)
{
    const epd_photo *photo = self_photo(L);

    luaL_checktype(L, 2, LUA_TTABLE);
    lua_newtable(L);
    int results = lua_gettop(L);
    for (lua_Integer i = 1; lua_rawgeti(L, 2, i) != LUA_TNIL; i++) {
        push_reading(L, photo, to_region(L, -1));
        lua_rawseti(L, results, i);
        lua_settop(L, results);
    }
    lua_settop(L, results);
    return 1;
}

static double axis_of(const float xyz[3], int axis)
{
    if (axis < 2)
        return axis ? xyz[1] : epd_l_star_from_reflectance(xyz[1]);

    epd_reading reading = epd_reading_from_xyz((double[]){xyz[0], xyz[1], xyz[2]});
    return axis == 2 ? reading.a_star : reading.b_star;
}

static int photo_pixels(lua_State *L)
{
    epd_photo *photo = self_photo(L);
    epd_error err;
    epd_fields options = epd_lua_options(L, 2, "photo:pixels", "axis flatten", &err);
    int axis = epd_fields_choice(&options, "axis", "l_star reflectance_pct a_star b_star", 0);
    bool flatten = epd_fields_boolean(&options, "flatten", true);
    int count = (int)(epd_photo_width(photo) * epd_photo_height(photo));

    epd_lua_check_fields(L, &options);
    lua_createtable(L, count, 0);
    const float *pixels = epd_photo_pixels(photo, flatten, &err);
    if (!pixels)
        epd_lua_raise(L, &err);
    for (int i = 0; i < count; i++) {
        lua_pushnumber(L, axis_of(&pixels[3 * (size_t)i], axis));
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* Pushes the file's bytes, by the options at `index`. */
static void push_png(lua_State *L, int index, const char *function)
{
    epd_photo *photo = self_photo(L);
    epd_error err;
    epd_fields fields = epd_lua_options(L, index, function, "flatten zoom marks", &err);
    epd_fields list = epd_fields_child(&fields, "marks");
    epd_photo_options options = {.keep_shading = !epd_fields_boolean(&fields, "flatten", true),
                                 .zoom = (unsigned)epd_fields_integer(&fields, "zoom", 1, 8, 1),
                                 .mark_count = epd_fields_length(&list, MAX_MARKS)};
    size_t size = 0;

    epd_lua_check_fields(L, &fields);
    epd_window *marks = lua_newuserdatauv(L, options.mark_count * sizeof *marks, 0);
    for (size_t i = 0; i < options.mark_count; i++) {
        epd_lua_push_option(L, index, "marks");
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        marks[i] = to_region(L, -1);
        lua_pop(L, 2);
    }
    options.marks = marks;
    const char *bytes =
        epd_lua_adopt(L, &bytes_class, epd_photo_png(photo, &options, &size, &err), &err);
    lua_pushlstring(L, bytes, size);
}

static int photo_png(lua_State *L)
{
    push_png(L, 2, "photo:png");
    return 1;
}

/* Writes the bytes on top of the stack, and pushes the path. */
static int save_png(lua_State *L, const char *path)
{
    epd_error err;
    size_t size;
    const char *bytes = lua_tolstring(L, -1, &size);

    epd_lua_try(L, epd_file_write(path, bytes, size, epd_lua_state_of(L)->options.mode, &err),
                &err);
    lua_pushstring(L, path);
    return 1;
}

static int photo_save(lua_State *L)
{
    char path[EPD_PATH_SIZE];

    epd_lua_result_path(L, 2, path);
    push_png(L, 3, "photo:save");
    return save_png(L, path);
}

static int camera_save_frame(lua_State *L)
{
    epd_camera *camera = self_camera(L);
    char path[EPD_PATH_SIZE];
    epd_error err;
    size_t size = 0;

    epd_lua_result_path(L, 2, path);
    const char *bytes =
        epd_lua_adopt(L, &bytes_class, epd_camera_frame_png(camera, &size, &err), &err);
    lua_pushlstring(L, bytes, size);
    return save_png(L, path);
}

static int find_defects(lua_State *L)
{
    epd_photo *white = self_photo(L), *black = epd_lua_object(L, 2, &photo_class);
    epd_error err;
    epd_fields fields = epd_lua_options(L, 3, "epd.find_defects", "blotch_px blotch_l_star", &err);
    const epd_defect_options options = {
        (unsigned)epd_fields_integer(&fields, "blotch_px", 4, EPD_IMAGE_MAX_SIDE, 0),
        epd_fields_number(&fields, "blotch_l_star", 0.01, 100, 0)};

    epd_lua_check_fields(L, &fields);
    return epd_lua_push_json(L,
                             epd_lua_need(L, epd_find_defects(white, black, &options, &err), &err));
}

void epd_lua_open_camera(lua_State *L)
{
    static const luaL_Reg functions[] = {{"camera", camera_open},
                                         {"load_photo", photo_load},
                                         {"find_defects", find_defects},
                                         {NULL, NULL}};
    static const luaL_Reg camera[] = {
        {"set_up", camera_set_up},
        {"holds", camera_holds},
        {"info", camera_info},
        {"use_card", camera_use_card},
        {"take", camera_take},
        {"save_frame", camera_save_frame},
        {NULL, NULL},
    };
    static const luaL_Reg photo[] = {
        {"read", photo_read}, {"read_all", photo_read_all}, {"pixels", photo_pixels},
        {"png", photo_png},   {"save", photo_save},         {"close", epd_lua_close_object},
        {NULL, NULL},
    };

    epd_lua_add_functions(L, functions);
    epd_lua_add_methods(L, &camera_class, camera);
    epd_lua_add_methods(L, &photo_class, photo);
}
