/* Every way into and out of a script. */
#include <jansson.h>

#include "lua/bind.h"
#include "support/test.h"

#define HEAD "local epd = require 'epdlab'\n"
#define POWERED HEAD "local panel = epd.panel(); panel:power_on()\n"

typedef struct {
    test_console console; /* first, because it is its callbacks' user pointer */
    char printed[256], progress[256];
    epd_bench *bench;
    epd_script_options options;
    json_t *result;
    epd_error err;
} rig;

static void keep_printed(void *user, const char *text, size_t length)
{
    rig *r = user;
    size_t used = strlen(r->printed);

    epd_format(r->printed + used, sizeof r->printed - used, "%.*s", (int)length, text);
    if (strstr(r->printed, "interrupt me"))
        r->console.interrupt_after = 0;
}

static void keep_progress(void *user, const char *label, size_t done, size_t total)
{
    rig *r = user;
    size_t used = strlen(r->progress);

    epd_format(r->progress + used, sizeof r->progress - used, "%s%zu/%zu ", label, done, total);
}

static int set_up(void **state)
{
    rig *r = calloc(1, sizeof *r);

    if (!r)
        return -1;
    test_console_init(&r->console);
    r->console.console.print = keep_printed;
    r->console.console.progress = keep_progress;
    r->bench = epd_bench_new(&(epd_bench_options){.sim = true, .panel = "GDEW0102I4FC"},
                             &r->console.console, &r->err);
    *state = r;
    return r->bench ? 0 : -1;
}

static int tear_down(void **state)
{
    rig *r = *state;
    epd_status status = epd_bench_close(r->bench, &r->err);

    json_decref(r->result);
    free(r);
    return status == EPD_OK ? 0 : -1;
}

static epd_status run_file(rig *r, const char *path)
{
    json_decref(r->result);
    r->printed[0] = '\0';
    r->console.interrupt_after = -1;
    return epd_script_run(r->bench, path, &r->options, &r->result, &r->console.console, &r->err);
}

static epd_status run(rig *r, const char *source)
{
    return run_file(r, test_write("s.lua", source));
}

static void every_way_out_powers_down(void **state)
{
    static const struct {
        const char *source;
        epd_status status;
        const char *message;
    } ways[] = {
        {"return", EPD_OK},
        {"error('oops')", EPD_ERR_INPUT, "s.lua:3: oops"},
        {"error('oops', 0)", EPD_ERR_INPUT, "s.lua:3: oops"},
        {"error()", EPD_ERR_INPUT, "s.lua:3: nil"},
        {"error { status = 'device', message = 'oven' }", EPD_ERR_DEVICE, "s.lua:3: oven"},
        {"local function f() return 1 + f() end f()", EPD_ERR_INPUT, "stack overflow"},
        {"epd.fail('dark')", EPD_ERR_FAILED, "s.lua:3: dark"},
        {"local _, e = pcall(epd.fail, 'dark')\nerror(e)", EPD_ERR_FAILED, "s.lua:3: dark"},
        {"coroutine.wrap(function() epd.fail('dark') end)()", EPD_ERR_FAILED, "s.lua:3: dark"},
        {"return { print }", EPD_ERR_INPUT, "not data"},
        {"keep = setmetatable({}, { __gc = function() panel:power_on() end })", EPD_OK},
        {"pcall(os.exit) print('on')", EPD_OK},
        {"os.exit(false)", EPD_ERR_FAILED, "s.lua:3: the script called os.exit(1)"},
        {"coroutine.resume(coroutine.create(os.exit), 3) print('on')", EPD_ERR_DEVICE, "os.exit"},
        {"print('interrupt me') while true do end", EPD_ERR_INTERRUPTED, ""},
        {"print('interrupt me') pcall(epd.sleep, 1)", EPD_ERR_INTERRUPTED, ""},
        {"print('interrupt me') coroutine.wrap(function() while true do end end)()",
         EPD_ERR_INTERRUPTED, ""},
        {"local function spin() while true do pcall(function() while true do end end) end end\n"
         "print('interrupt me') while true do coroutine.resume(coroutine.create(spin)) end",
         EPD_ERR_INTERRUPTED, ""},
    };
    rig *r = *state;
    char source[512];

    for (size_t i = 0; i < EPD_COUNT(ways); i++) {
        epd_format(source, sizeof source, POWERED "%s", ways[i].source);
        if (run(r, source) != ways[i].status)
            test_fail("%s gave: %s", ways[i].source, r->err.message);
        if (ways[i].message)
            assert_contains(r->err.message, ways[i].message);
        assert_null(strstr(r->printed, "on"));
        assert_false(epd_sim_high_voltage(epd_bench_sim(r->bench, &r->err)));
    }
}

static void an_interrupted_script_can_tidy_up(void **state)
{
    rig *r = *state;

    assert_int_equal(run(r, HEAD "print('interrupt me')\n"
                                 "local _, e = pcall(epd.sleep, 1); print(e.status)"),
                     EPD_ERR_INTERRUPTED);
    assert_string_equal(r->printed, "interrupt me\ninterrupted\n");
}

static void output_goes_to_the_console(void **state)
{
    rig *r = *state;

    r->console.answer = "yes";
    assert_ok(run(r, HEAD "print(1, nil) io.write('a', 2) io.stdout:write(epd.ask('?'))\n"
                          "epd.notice('mind')\n"
                          "for i in epd.progress(1, 9, 'n') do\n"
                          "  for _ in epd.progress(1, 2) do end\n"
                          "  if i == 2 then break end\n"
                          "end"),
              r->err);
    assert_string_equal(r->printed, "1\tnil\na2yes");
    assert_contains(r->console.notices, "mind");
    assert_string_equal(r->progress, "n0/9 n1/9 n9/9 ");
}

static void a_failed_verdict_has_a_result(void **state)
{
    rig *r = *state;

    assert_int_equal(run(r, HEAD "epd.fail('dark', { n = 4 })"), EPD_ERR_FAILED);
    assert_int_equal(json_integer_value(json_object_get(r->result, "n")), 4);
}

#define ARGS HEAD "return epd.args { count = 1, volts = 1.0, fast = false, id = '', at = { 1 } }"

static void arguments_take_the_types_of_their_defaults(void **state)
{
    static const char *const given[] = {"COUNT=0x10", "fast=Yes", "id=007=", "at=3, -4"};
    rig *r = *state;

    r->options = (epd_script_options){.arguments = given, .argument_count = EPD_COUNT(given)};
    assert_ok(run(r, ARGS), r->err);
    char *text = json_dumps(r->result, JSON_COMPACT);
    assert_string_equal(text,
                        "{\"at\":[3,-4],\"count\":16,\"fast\":true,\"id\":\"007=\",\"volts\":1.0}");
    free(text);
}

static void bad_arguments_are_refused(void **state)
{
    static const char *const cases[][2] = {
        {"cuont=2", "did you mean count?"},  {"zzzzzz=2", "it takes at, count"},
        {"count=1.5", "not a whole number"}, {"volts=1,5", "not a number"},
        {"fast=maybe", "not true or false"}, {"count", "write count=VALUE"},
        {"at=1,,2", "not a number"},
    };
    static const char *const twice[] = {"count=1", "Count=2"};
    rig *r = *state;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        r->options = (epd_script_options){.arguments = cases[i], .argument_count = 1};
        assert_fails(run(r, ARGS), r->err, EPD_ERR_INPUT, cases[i][1]);
    }
    r->options = (epd_script_options){.arguments = twice, .argument_count = 2};
    assert_fails(run(r, ARGS), r->err, EPD_ERR_INPUT, "given twice");
    assert_fails(run(r, ""), r->err, EPD_ERR_INPUT, "has not read the argument count=1");
    assert_fails(run(r, POWERED), r->err, EPD_ERR_INPUT, "s.lua:2: the script has not read");

    r->options = (epd_script_options){.waveform = "fast"};
    assert_ok(run(r, ""), r->err);
    assert_contains(r->console.notices, "--lut fast was not used");
}

static const char *write_utf16(const char *name, const char *text)
{
    uint8_t bytes[256] = {0xFF, 0xFE};
    const char *path = test_path(name);
    epd_error err;

    for (size_t i = 0; text[i]; i++)
        bytes[2 + 2 * i] = (uint8_t)text[i];
    assert_ok(epd_file_write(path, bytes, 2 + 2 * strlen(text), EPD_FILE_REPLACE, &err), err);
    return path;
}

static void scripts_and_their_modules_load_in_any_encoding(void **state)
{
    rig *r = *state;

    write_utf16("beside.lua", "return 'found'\r\n");
    assert_fails(run_file(r, write_utf16("wide.lua", "#!/bin/epdlab\r\nerror((require 'beside'))")),
                 r->err, EPD_ERR_INPUT, "wide.lua:2: found");
    assert_fails(run(r, "\xEF\xBB\xBF\r\nx = = 1"), r->err, EPD_ERR_INPUT, "s.lua:2:");
    assert_fails(run(r, "require 'absent'"), r->err, EPD_ERR_INPUT, "'absent' not found");
    assert_fails(run_file(r, "characterise"), r->err, EPD_ERR_INPUT, "did you mean characterize?");
}

static void *allocate_until_spent(void *user, void *block, size_t old_size, size_t size)
{
    long *left = user;

    if (size == 0) {
        free(block);
        return NULL;
    }
    return (!block || size > old_size) && (*left)-- <= 0 ? NULL : realloc(block, size);
}

static int use_every_class(lua_State *L)
{
    if (luaL_loadstring(L, HEAD "for n in epd.progress(1, 1) do\n"
                                "  epd.wave.new(epd.wave.pulse { frames = n }:table())\n"
                                "  epd.image.load('black', { invert = true }):copy()\n"
                                "end") != LUA_OK)
        return lua_error(L);
    lua_call(L, 0, 0);
    return 0;
}

/* Each of Lua's allocations fails in turn. The sanitiser finds what then leaks. */
static void running_out_of_memory_is_an_error(void **state)
{
    rig *r = *state;
    epd_status status = EPD_ERR_SYSTEM;
    long allowed = 0;

    for (; status != EPD_OK; allowed++) {
        long left = allowed;
        epd_lua_state *lua = epd_lua_state_new(r->bench, NULL, NULL, NULL, &r->err);

        assert_made(lua, r->err);
        lua_setallocf(lua->L, allocate_until_spent, &left);
        status = epd_lua_state_call(lua, use_every_class, NULL, &r->err);
        if (status != EPD_OK)
            assert_fails(status, r->err, EPD_ERR_SYSTEM, "out of memory");
        assert_ok(epd_lua_state_close(lua, &r->err), r->err);
    }
    assert_true(allowed > 50);
}

#define ON_A_BENCH(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_A_BENCH(every_way_out_powers_down),
        ON_A_BENCH(an_interrupted_script_can_tidy_up),
        ON_A_BENCH(output_goes_to_the_console),
        ON_A_BENCH(a_failed_verdict_has_a_result),
        ON_A_BENCH(arguments_take_the_types_of_their_defaults),
        ON_A_BENCH(bad_arguments_are_refused),
        ON_A_BENCH(scripts_and_their_modules_load_in_any_encoding),
        ON_A_BENCH(running_out_of_memory_is_an_error),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
