/* What every binding uses. To add some, write a file with an epd_lua_open_NAME(), list that in
 * module.c, and describe its functions in scripts/types/.
 *
 * Any call on Lua can jump out of a binding, so a binding owns nothing: it hands each new object
 * straight to epd_lua_adopt() or epd_lua_push_json(), and the collector frees it.
 *
 *     static int image_copy(lua_State *L)
 *     {
 *         epd_error err;
 *         const epd_image *image = epd_lua_object(L, 1, &epd_lua_image);
 *
 *         epd_lua_adopt(L, &epd_lua_image, epd_image_copy(image, &err), &err);
 *         return 1;
 *     }
 */
#ifndef EPD_LUA_BIND_H
#define EPD_LUA_BIND_H

#include <lauxlib.h>

#include "base/common.h"
#include "base/data/data.h"
#include "base/json.h"
#include "epdlab/otp.h"
#include "lua/state.h"

/* A binding finds this many arguments, nil where left out, so that what it pushes is never taken
 * for an optional one. */
#define EPD_LUA_ARGUMENTS 8

/* Adds bindings to the table on top of the stack. */
void epd_lua_add_functions(lua_State *L, const luaL_Reg *functions);

/* Likewise to its member `name`, which is made if need be. */
void epd_lua_add_module(lua_State *L, const char *name, const luaL_Reg *functions);

/* Errors (error.c). Scripts see a table of `status`, `reason`, and `message`, which adds the place.
 */

_Noreturn void epd_lua_raise(lua_State *L, const epd_error *err);
/* With one more field, so that no script has to match the message. */
_Noreturn void epd_lua_raise_with(lua_State *L, const epd_error *err, const char *key,
                                  const char *value);

_Noreturn void epd_lua_fail(lua_State *L, epd_status status, const char *format, ...)
    EPD_PRINTF(3, 4);

/* Both raise `err` if the call that gave their second argument failed. */
void epd_lua_try(lua_State *L, epd_status status, const epd_error *err);
void *epd_lua_need(lua_State *L, void *object, const epd_error *err);

/* Pushes what epd_lua_raise() would raise. */
void epd_lua_push_error(lua_State *L, const epd_error *err);

/* A message handler for lua_pcall(), and the reader of what it leaves on top of the stack, which
 * gives way to the error's `result`. */
int epd_lua_handle_error(lua_State *L);
epd_status epd_lua_read_error(lua_State *L, epd_error *err);

/* Takes the method's name three times. */
#define EPD_LUA_COLON_HINT "%s is a method: call it with a colon, as in x:%s(...), not x.%s(...)"

/* Whether the function at this level of the stack is Lua code of the user's. Fills `call` with the
 * options "Sln" of lua_getinfo(). */
bool epd_lua_users_call(lua_State *L, int level, lua_Debug *call);
const char *epd_lua_file_of(const lua_Debug *call);

/* Misspelt fields (spelling.c). */

/* Pops a table whose keys are fields that may be absent. The table below it then warns when the
 * user's code reads a name that is near one of those, or near a field that it has. */
void epd_lua_watch_fields(lua_State *L);

/* For an __index whose key is in neither table. `methods` may hold nil. */
void epd_lua_check_spelling(lua_State *L, int fields, int methods);

/* Objects (object.c). */

typedef struct {
    const char *name;
    void (*release)(void *object); /* NULL if the bench owns it */
} epd_lua_class;

/* Any file may add methods to any class. */
void epd_lua_add_methods(lua_State *L, const epd_lua_class *type, const luaL_Reg *methods);

/* Pushes `object`, which Lua then owns, and returns it. If it is NULL, raises `err`. */
void *epd_lua_adopt(lua_State *L, const epd_lua_class *type, void *object, const epd_error *err);

/* Gives the object on top of the stack read-only fields, from a JSON object that this frees. */
void epd_lua_set_fields(lua_State *L, json_t *fields);

/* Raises an error for another type, or an object that is closed. */
void *epd_lua_object(lua_State *L, int index, const epd_lua_class *type);
bool epd_lua_is(lua_State *L, int index, const epd_lua_class *type);

/* A `close` method, for any class. */
int epd_lua_close_object(lua_State *L);

/* Values (value.c). */

/* Pushes the value and frees it. Null becomes nil; NULL raises "out of memory". Returns 1. */
int epd_lua_push_json(lua_State *L, json_t *value);

/* Likewise for the content of a file, where any key may be missing: no field is watched. */
int epd_lua_push_data(lua_State *L, json_t *value);

/* NAN becomes nil. Returns 1. */
int epd_lua_push_number(lua_State *L, double value);

/* Pushes the text and frees it. If it is NULL, raises `err`. Returns 1. */
int epd_lua_push_text(lua_State *L, char *text, const epd_error *err);

/* The value as JSON, kept alive by an object that this pushes. */
json_t *epd_lua_to_json(lua_State *L, int index);

/* Likewise, as epd_json_result_from_lua() has it. */
json_t *epd_lua_to_result(lua_State *L, int index);

/* Pushes a copy of the value, which stays the caller's. It works in any Lua state. */
void epd_lua_copy_json(lua_State *L, json_t *value);

/* An optional table of options, of which `keys` are allowed; kept alive likewise. Read them with
 * epd_fields_*(), and then call epd_lua_check_fields(). Objects in it read as true. */
epd_fields epd_lua_options(lua_State *L, int index, const char *function, const char *keys,
                           epd_error *err);
void epd_lua_check_fields(lua_State *L, const epd_fields *fields);

/* Pushes one option as it is, for those that may be objects. False if it is nil. */
bool epd_lua_push_option(lua_State *L, int index, const char *key);

/* A string without NUL bytes, and numbers within a range. */
const char *epd_lua_text(lua_State *L, int index);
double epd_lua_number(lua_State *L, int index, double min, double max);
int epd_lua_integer(lua_State *L, int index, int min, int max);

/* A controller's name; nil gives `otherwise`. */
epd_chip_id epd_lua_chip(lua_State *L, int index, epd_chip_id otherwise);

/* The option `chip`, or EPD_CHIP_UNKNOWN. It checks the fields, so read the others first. */
epd_chip_id epd_lua_chip_option(lua_State *L, const epd_fields *fields);

/* A list of strings, which stay the table's, and a closing NULL. Returns how many. */
size_t epd_lua_words(lua_State *L, int index, const char **words, size_t capacity);

/* What one file of bindings offers to the others. */

extern const epd_lua_class epd_lua_panel, epd_lua_wave, epd_lua_image, epd_lua_otp_image;

/* The panel that a method was called on. */
epd_panel *epd_lua_self_panel(lua_State *L);

/* The bench's. If no panel was named, the first raises an error and the second gives NULL. */
const epd_profile *epd_lua_profile(lua_State *L);
const epd_profile *epd_lua_profile_if_any(lua_State *L);

/* The panel's lines, if it could show this waveform, and else 0. */
unsigned epd_lua_gates_for(lua_State *L, const epd_wave *wave);

/* epd_lua_adopt() for a waveform, which gets its fields. */
const epd_wave *epd_lua_push_wave(lua_State *L, epd_wave *wave, const epd_error *err);

#define EPD_LUA_MAX_NAMES 32

/* How to read a waveform's file. The options point into the lists. */
typedef struct {
    epd_wave_options options;
    const char *arrays[EPD_LUA_MAX_NAMES], *defines[EPD_LUA_MAX_NAMES];
} epd_lua_load_options;

void epd_lua_read_load_options(lua_State *L, const epd_fields *fields, epd_lua_load_options *load);

/* An object as it is, or else the one that a name opens, which is pushed. */
const epd_wave *epd_lua_to_wave(lua_State *L, int index);
const epd_wave *epd_lua_to_wave_as(lua_State *L, int index, const epd_wave_options *options);
const epd_image *epd_lua_to_image(lua_State *L, int index, const epd_image_target *target,
                                  const epd_image_options *options);

/* Likewise, and a table is built as a recipe. */
const epd_otp_image *epd_lua_to_otp_image(lua_State *L, int index);

/* Adopts the content, and pushes its table with each range's waveform. Returns 1. */
int epd_lua_push_otp_content(lua_State *L, epd_otp_content *content, const epd_error *failure);

/* A reading, with the field `relative`. Returns 1. */
int epd_lua_push_camera_reading(lua_State *L, const epd_reading *reading, bool is_relative);

/* Where the result that the argument names belongs. Makes its folder. */
void epd_lua_result_path(lua_State *L, int index, char path[EPD_PATH_SIZE]);

/* Where the registry keeps what epd.args returned. */
#define EPD_LUA_ARGUMENTS_KEY "epdlab arguments"

/* Raises an error if the user gave arguments that the script has not read. */
void epd_lua_check_arguments_read(lua_State *L);

/* The loader of the module `epdlab`, and its parts, which find it on top of the stack. */
int epd_lua_open_module(lua_State *L);
int epd_lua_open_internal(lua_State *L);
void epd_lua_open_arguments(lua_State *L);
void epd_lua_open_bench(lua_State *L);
void epd_lua_open_camera(lua_State *L);
void epd_lua_open_chamber(lua_State *L);
void epd_lua_open_command(lua_State *L);
void epd_lua_open_command_line(lua_State *L);
void epd_lua_open_console(lua_State *L);
void epd_lua_open_csv(lua_State *L);
void epd_lua_open_diagnostics(lua_State *L);
void epd_lua_open_decode(lua_State *L);
void epd_lua_open_disk(lua_State *L);
void epd_lua_open_film(lua_State *L);
void epd_lua_open_image(lua_State *L);
void epd_lua_open_line(lua_State *L);
void epd_lua_open_line_child(lua_State *L);
void epd_lua_open_line_list(lua_State *L);
void epd_lua_open_meter(lua_State *L);
void epd_lua_open_otp(lua_State *L);
void epd_lua_open_otp_file(lua_State *L);
void epd_lua_open_otp_burn(lua_State *L);
void epd_lua_open_panel(lua_State *L);
void epd_lua_open_plan(lua_State *L);
void epd_lua_open_probe(lua_State *L);
void epd_lua_open_progress(lua_State *L);
void epd_lua_open_read(lua_State *L);
void epd_lua_open_run(lua_State *L);
void epd_lua_open_spelling(lua_State *L);
void epd_lua_open_wave(lua_State *L);
void epd_lua_open_wave_export(lua_State *L);
void epd_lua_open_wave_design(lua_State *L);
void epd_lua_open_wave_inspect(lua_State *L);
void epd_lua_open_wave_lint(lua_State *L);
void epd_lua_open_wave_load(lua_State *L);

#endif
