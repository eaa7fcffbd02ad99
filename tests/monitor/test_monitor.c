#include "epdlab/monitor.h"

#include <jansson.h>
#include <unistd.h>

#include "base/draw/draw.h"
#include "epdlab/decode.h"
#include "epdlab/profile_file.h"
#include "epdlab/sim_panel.h"
#include "support/rig.h"

static epd_error err;

static const json_t *at(const json_t *result, const char *list, size_t index, const char *key)
{
    return json_object_get(json_array_get(json_object_get(result, list), index), key);
}

static size_t length(const json_t *result, const char *list)
{
    return json_array_size(json_object_get(result, list));
}

static const char *in_folder(const char *folder, const char *name)
{
    static char path[EPD_PATH_SIZE];

    assert_ok(epd_path_join(path, folder, name, &err), err);
    return path;
}

/* The findings of the trace must be the monitor's, but for the times in their places. */
static json_t *decode_trace(const json_t *result)
{
    epd_decoding *decoding =
        epd_decode(json_string_value(json_object_get(result, "trace")), NULL, NULL, &err);

    assert_made(decoding, err);
    json_t *decoded = epd_decoding_json(decoding);
    epd_decoding_free(decoding);
    assert_int_equal(length(decoded, "findings"), length(result, "findings"));
    for (size_t i = 0; i < length(result, "findings"); i++) {
        assert_true(json_equal(at(decoded, "findings", i, "message"),
                               at(result, "findings", i, "message")));
        assert_true(json_equal(at(decoded, "findings", i, "severity"),
                               at(result, "findings", i, "severity")));
    }
    return decoded;
}

/* epdlab's own driver, through the link */

static json_t *watch_own_driver(const char *panel, const char *waveform, const char *out,
                                bool three_wire, epd_refresh *refresh)
{
    epd_wiring wiring = epd_wiring_default();

    wiring.three_wire = three_wire;
    test_rig *rig = rig_new_bus(panel, "", &wiring);
    epd_monitor *monitor =
        epd_monitor_new(rig->sim, rig->profile,
                        &(epd_monitor_options){.out = out, .expect = "checker"}, NULL, &err);

    assert_made(monitor, err);
    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    *refresh = rig_show(rig, "checker", waveform);
    assert_ok(epd_panel_close(rig->panel, &err), err);
    rig->panel = NULL;
    assert_ok(epd_monitor_finish(monitor, EPD_DRIVER_ENDED, &err), err);
    assert_ok(epd_monitor_verdict(monitor, &err), err);

    json_t *result = epd_monitor_json(monitor);
    epd_monitor_free(monitor);
    rig_free(rig);
    return result;
}

static void each_controller_passes_with_the_time_that_its_driver_measured(void **state)
{
    for (const char *const *panel = rig_panels; *panel; panel++) {
        epd_refresh refresh;
        json_t *result = watch_own_driver(*panel, "full", NULL, false, &refresh);

        assert_int_equal(length(result, "findings"), 0);
        assert_int_equal(length(result, "refreshes"), 1);
        assert_near(json_number_value(at(result, "refreshes", 0, "busy_ms")), refresh.busy_ms,
                    1 + refresh.busy_ms / 1000);
        assert_int_equal(json_integer_value(at(result, "refreshes", 0, "lut")), 1);
        assert_true(json_is_null(at(result, "refreshes", 0, "picture")));
        json_decref(result);
    }
}

static void the_trace_and_the_lut_read_back(void **state)
{
    for (int three_wire = 0; three_wire < 2; three_wire++) {
        epd_refresh refresh;
        json_t *result = watch_own_driver("GDEW0102I4FC", "full", test_path(three_wire ? "3" : "4"),
                                          three_wire, &refresh);
        json_t *decoded = decode_trace(result);
        size_t last = length(decoded, "commands") - 1;
        char hash[EPD_HASH_SIZE];

        assert_true(json_equal(at(decoded, "commands", last, "number"),
                               json_object_get(result, "commands")));
        epd_wave *wave =
            epd_wave_load(json_string_value(at(result, "luts", 0, "file")), NULL, NULL, &err);
        assert_made(wave, err);
        epd_wave_sha256(wave, hash);
        assert_string_equal(hash, json_string_value(at(result, "luts", 0, "sha256")));
        epd_wave_free(wave);
        json_decref(decoded);
        json_decref(result);
    }
}

/* A driver at the pins of a UC8175 with 80 x 128 pixels */

#define WIDTH 80
#define HEIGHT 128

static epd_profile *profile;
static epd_sim *sim;
static epd_sim_panel *pins;
static epd_monitor *monitor;
static json_t *result;

static int clean_up(void **state)
{
    json_decref(result);
    epd_monitor_free(monitor);
    epd_sim_free(sim);
    epd_profile_free(profile);
    result = NULL;
    monitor = NULL;
    sim = NULL;
    profile = NULL;
    return 0;
}

static bool try_start(epd_monitor_options options)
{
    clean_up(NULL);
    profile = epd_profile_load("GDEW0102I4FC", &err);
    assert_made(profile, err);
    sim = epd_sim_new(&(epd_sim_config){.profile = profile}, &err);
    assert_made(sim, err);
    pins = epd_sim_panel_of(sim);
    monitor = epd_monitor_new(sim, profile, &options, NULL, &err);
    return monitor != NULL;
}

static void start(epd_monitor_options options)
{
    assert_made(try_start(options), err);
}

static epd_status finish(epd_driver_end end)
{
    assert_ok(epd_monitor_finish(monitor, end, &err), err);
    result = epd_monitor_json(monitor);
    return epd_monitor_verdict(monitor, &err);
}

static void sleep_ms(int64_t ms)
{
    epd_sim_panel_wait_until(pins, epd_sim_panel_now_ns(pins) + ms * 1000000);
}

#define SEND(...) send((const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void send(const uint8_t *bytes, size_t count)
{
    epd_sim_panel_write(pins, false, bytes, 1);
    epd_sim_panel_write(pins, true, bytes + 1, count - 1);
}

static void reset(void)
{
    epd_sim_panel_drive(pins, EPD_SIM_PIN_RESET, EPD_SIM_LOW);
    sleep_ms(10);
    epd_sim_panel_drive(pins, EPD_SIM_PIN_RESET, EPD_SIM_HIGH);
    sleep_ms(10);
}

/* One pulse at 50 Hz and 11 V for each colour. */
static void send_luts(uint8_t frames)
{
    uint8_t table[1 + 42] = {0x23, 0x80, frames, 0, 0, 0, 1};

    send(table, sizeof table);
    table[0] = 0x24;
    table[1] = 0x40;
    send(table, sizeof table);
}

/* An L in the top left corner, which has no symmetry. */
static bool is_black(unsigned x, unsigned y)
{
    return (x < 8 && y < 40) || (x < 24 && y < 8);
}

static void send_picture(void)
{
    uint8_t plane[1 + WIDTH / 8 * HEIGHT] = {0x10};

    memset(plane + 1, 0xFF, sizeof plane - 1);
    send(plane, sizeof plane);
    plane[0] = 0x13;
    for (unsigned i = 0; i < WIDTH / 8 * HEIGHT; i++)
        plane[1 + i] = is_black(i % (WIDTH / 8) * 8, i / (WIDTH / 8)) ? 0 : 0xFF;
    send(plane, sizeof plane);
}

static void set_up(void)
{
    reset();
    SEND(0x00, 0x6F);
    SEND(0x01, 0x03, 0x00, 0x3F, 0x3F);
    SEND(0x30, 0x13);
    SEND(0x50, 0x57);
    SEND(0x61, WIDTH, HEIGHT);
    send_luts(20);
    send_picture();
    SEND(0x04);
    sleep_ms(300);
}

/* It never looks at BUSY. */
static void refresh(void)
{
    SEND(0x12);
    sleep_ms(6000);
}

static void show(void)
{
    set_up();
    refresh();
    SEND(0x02);
    sleep_ms(300);
}

static void charge_and_time_follow_the_lut(void **state)
{
    start((epd_monitor_options){0});
    set_up();
    refresh();
    send_luts(45);
    send_picture();
    refresh();
    send_luts(7); /* which never plays */
    SEND(0x02);
    assert_ok(finish(EPD_DRIVER_ENDED), err);

    assert_near(json_number_value(at(result, "refreshes", 1, "busy_ms")) -
                    json_number_value(at(result, "refreshes", 0, "busy_ms")),
                25 * 20, 0.01);
    assert_near(fabs(json_number_value(at(result, "refreshes", 0, "net_vs"))), 11 * 0.4, 0.001);
    assert_near(fabs(json_number_value(at(result, "refreshes", 1, "net_vs"))), 11 * 0.9, 0.001);
    assert_near(fabs(json_number_value(at(result, "refreshes", 1, "total_net_vs"))), 11 * 1.3,
                0.001);
    assert_int_equal(json_integer_value(at(result, "refreshes", 1, "lut")), 2);
    assert_int_equal(length(result, "luts"), 3);
    assert_int_equal(json_integer_value(at(result, "luts", 2, "frames")), 7);
}

/* Its check code is a parameter, so the checker sees this refresh only after it is over. */
static void an_automatic_sequence_is_one_refresh(void **state)
{
    start((epd_monitor_options){0});
    show();
    SEND(0x17, 0xA5);
    assert_ok(finish(EPD_DRIVER_ENDED), err);
    assert_int_equal(length(result, "findings"), 0);
    assert_int_equal(length(result, "refreshes"), 2);
    assert_string_equal(json_string_value(at(result, "refreshes", 1, "waveform")), "upload");
    assert_int_equal(json_integer_value(at(result, "refreshes", 1, "lut")), 1);
}

static void the_high_voltage_at_the_end_is_an_error_unless_the_driver_was_stopped(void **state)
{
    for (int stopped = 0; stopped < 2; stopped++) {
        start((epd_monitor_options){.out = test_path(stopped ? "stopped" : "ended")});
        set_up();
        SEND(0x12);
        assert_int_equal(finish(stopped ? EPD_DRIVER_STOPPED : EPD_DRIVER_ENDED),
                         stopped ? EPD_OK : EPD_ERR_FAILED);
        assert_string_equal(json_string_value(at(result, "findings", 0, "rule")),
                            "high-voltage-left-on");
        assert_true(json_number_value(at(result, "refreshes", 0, "busy_ms")) >= 400);
        json_decref(decode_trace(result));
    }
}

static void a_finding_belongs_to_the_refresh_that_it_interrupts(void **state)
{
    start((epd_monitor_options){.out = test_path("early"), .title = "<script>"});
    show();
    set_up();
    SEND(0x12);
    sleep_ms(100);
    SEND(0x02);
    reset();
    assert_fails(finish(EPD_DRIVER_ENDED), err, EPD_ERR_FAILED, "1 error");

    assert_int_equal(json_array_size(at(result, "refreshes", 0, "findings")), 0);
    assert_int_equal(json_array_size(at(result, "refreshes", 1, "findings")), 1);
    assert_true(json_is_true(at(result, "refreshes", 1, "cut")));
    assert_true(json_is_null(at(result, "refreshes", 1, "net_vs")));
    assert_near(json_number_value(at(result, "refreshes", 1, "busy_ms")), 100, 0.1);
    assert_contains(epd_monitor_summary(monitor), "[command-while-busy]");
    json_decref(decode_trace(result));

    char *page =
        epd_file_read_text(json_string_value(json_object_get(result, "report")), 1 << 20, &err);
    assert_made(page, err);
    assert_contains(page, "Simulated.");
    assert_contains(page, "<a href=\"#refresh2\">refresh 2</a>");
    assert_contains(page, "<svg");
    assert_null(strstr(page, "<script"));
    free(page);
}

static void a_driver_that_the_panel_cannot_hear_fails(void **state)
{
    start((epd_monitor_options){0});
    assert_ok(epd_sim_panel_set_clock(pins, 80e6, &err), err);
    show();
    assert_int_equal(finish(EPD_DRIVER_ENDED), EPD_ERR_FAILED);
    assert_contains(epd_monitor_summary(monitor), "[refresh-ignored]");
    assert_contains(epd_monitor_summary(monitor), "SCK was above");

    start((epd_monitor_options){.out = test_path("silent")});
    assert_fails(finish(EPD_DRIVER_ENDED), err, EPD_ERR_FAILED, "no command");
    assert_fails(epd_monitor_finish(monitor, EPD_DRIVER_ENDED, &err), err, EPD_ERR_INPUT,
                 "already");
    assert_int_equal(rmdir(test_path("silent")), 0);
}

static void earlier_results_are_replaced_only_when_asked(void **state)
{
    const char *out = test_path("twice");

    start((epd_monitor_options){.out = out});
    show();
    show();
    assert_ok(finish(EPD_DRIVER_ENDED), err);
    test_write("twice/notes.txt", "mine");

    assert_false(try_start((epd_monitor_options){.out = out}));
    assert_contains(err.message, "earlier run");
    assert_false(try_start((epd_monitor_options){out, EPD_FILE_REPLACE, "missing.png"}));
    assert_true(epd_file_exists(in_folder(out, "refresh-0002.png")));

    char golden[EPD_PATH_SIZE];
    assert_ok(epd_path_join(golden, out, "final.png", &err), err);
    start((epd_monitor_options){out, EPD_FILE_REPLACE, golden});
    show();
    assert_ok(finish(EPD_DRIVER_ENDED), err);
    assert_false(epd_file_exists(in_folder(out, "refresh-0002.png")));
    assert_true(epd_file_exists(in_folder(out, "notes.txt")));
}

static void an_endless_driver_keeps_a_bounded_list(void **state)
{
    start((epd_monitor_options){0});
    set_up();
    for (int i = 0; i < EPD_MONITOR_MAX_REFRESHES + 5; i++) {
        if (i < 250)
            send_luts((uint8_t)(i + 1));
        refresh();
    }
    assert_ok(finish(EPD_DRIVER_STOPPED), err);
    assert_int_equal(length(result, "refreshes"), EPD_MONITOR_MAX_REFRESHES);
    assert_int_equal(json_integer_value(json_object_get(result, "refresh_count")),
                     EPD_MONITOR_MAX_REFRESHES + 5);
    assert_int_equal(length(result, "luts"), EPD_MONITOR_MAX_LUTS);
    assert_contains(epd_monitor_summary(monitor), "and 9985 more");
}

/* Comparing */

typedef struct {
    bool flip_x, flip_y, inverted, sideways, has_dot, has_grey;
    epd_rotation rotate;
    long differing;
    const char *hint;
    unsigned up;
} picture_case;

static const char *write_picture(const picture_case *c)
{
    static uint8_t rgb[3 * WIDTH * HEIGHT];
    const char *path = test_path("expected.png");

    for (unsigned y = 0; y < HEIGHT; y++) {
        for (unsigned x = 0; x < WIDTH; x++) {
            bool black =
                is_black(c->flip_x ? WIDTH - 1 - x : x, c->flip_y ? HEIGHT - 1 - y : y + c->up) ||
                (c->has_dot && x == 70 && y == 100);
            /* Turning it clockwise makes it upright. */
            size_t place = c->sideways ? (WIDTH - 1 - x) * HEIGHT + y : y * WIDTH + x;

            memset(rgb + 3 * place,
                   c->has_grey && y >= 120 ? 170
                   : black != c->inverted  ? 0
                                           : 255,
                   3);
        }
    }
    assert_ok(epd_png_write(path, rgb, c->sideways ? HEIGHT : WIDTH, c->sideways ? WIDTH : HEIGHT,
                            EPD_FILE_REPLACE, &err),
              err);
    return path;
}

static void a_difference_has_its_count_place_and_hint(void **state)
{
    static const picture_case cases[] = {
        {0},
        {.sideways = true},
        {.sideways = true, .flip_x = true, .flip_y = true, .rotate = EPD_ROTATE_270},
        {.sideways = true,
         .rotate = EPD_ROTATE_270,
         .differing = 896,
         .hint = "rotated by 180 degrees"},
        {.flip_x = true, .differing = 896, .hint = "mirrored left to right"},
        {.flip_y = true, .differing = 896, .hint = "mirrored top to bottom"},
        {.inverted = true, .differing = 10240, .hint = "inverted"},
        {.inverted = true,
         .flip_x = true,
         .differing = 10240 - 896,
         .hint = "mirrored left to right and inverted"},
        {.up = 1, .differing = 16 + 8, .hint = "shifted 1 row down"},
        {.has_grey = true, .differing = 8L * WIDTH},
        {.has_dot = true, .differing = 1},
    };

    for (const picture_case *c = cases; c < cases + EPD_COUNT(cases); c++) {
        start((epd_monitor_options){.expect = write_picture(c), .rotate = c->rotate});
        show();
        assert_int_equal(finish(EPD_DRIVER_ENDED), c->differing ? EPD_ERR_FAILED : EPD_OK);

        const json_t *comparison = json_object_get(result, "comparison");
        const char *hint = json_string_value(json_object_get(comparison, "hint"));
        assert_int_equal(json_integer_value(json_object_get(comparison, "differing_pixels")),
                         c->differing);
        assert_string_equal(hint ? hint : "", c->hint ? c->hint : "");
        if (c->has_grey)
            assert_contains(err.message, "two of its shades look alike");
    }
    assert_contains(err.message, "within 1x1 at 70,100");

    assert_false(
        try_start((epd_monitor_options){.expect = write_picture(cases), .rotate = EPD_ROTATE_90}));
    assert_contains(err.message, "check --rotate");
}

/* Four bands with the levels of Waveshare's pictures, which are not evenly spaced. */
static const char *write_bands(const uint8_t levels[4])
{
    static uint8_t rgb[3 * WIDTH * HEIGHT];
    const char *path = test_path("bands.png");

    for (size_t i = 0; i < 4; i++)
        memset(rgb + i * sizeof rgb / 4, levels[i], sizeof rgb / 4);
    assert_ok(epd_png_write(path, rgb, WIDTH, HEIGHT, EPD_FILE_REPLACE, &err), err);
    return path;
}

static void greys_must_be_distinct_and_in_order(void **state)
{
    static const uint8_t levels[2][4] = {{0, 0x80, 0xC0, 0xFF}, {0, 0xC0, 0x80, 0xFF}};
    static const uint8_t frames[] = {20, 7, 3};

    for (int swapped = 0; swapped < 2; swapped++) {
        start((epd_monitor_options){.expect = write_bands(levels[swapped])});
        set_up();
        for (size_t band = 0; band < EPD_COUNT(frames); band++) {
            uint8_t plane[1 + WIDTH / 8 * HEIGHT] = {0x13};
            uint8_t to_black[1 + 42] = {0x24, 0x40, frames[band], 0, 0, 0, 1},
                                 rest[1 + 42] = {0x23};

            for (size_t i = 0; i < sizeof plane - 1; i++)
                plane[1 + i] = i / ((sizeof plane - 1) / 4) == band ? 0 : 0xFF;
            send(plane, sizeof plane);
            send(to_black, sizeof to_black);
            send(rest, sizeof rest);
            refresh();
        }
        SEND(0x02);
        assert_int_equal(finish(EPD_DRIVER_ENDED), swapped ? EPD_ERR_FAILED : EPD_OK);
    }
    assert_contains(err.message, "in 5120 of 10240 pixels, within 80x64 at 0,32");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_controller_passes_with_the_time_that_its_driver_measured),
        cmocka_unit_test(the_trace_and_the_lut_read_back),
        cmocka_unit_test(charge_and_time_follow_the_lut),
        cmocka_unit_test(an_automatic_sequence_is_one_refresh),
        cmocka_unit_test(the_high_voltage_at_the_end_is_an_error_unless_the_driver_was_stopped),
        cmocka_unit_test(a_finding_belongs_to_the_refresh_that_it_interrupts),
        cmocka_unit_test(a_driver_that_the_panel_cannot_hear_fails),
        cmocka_unit_test(earlier_results_are_replaced_only_when_asked),
        cmocka_unit_test(an_endless_driver_keeps_a_bounded_list),
        cmocka_unit_test(a_difference_has_its_count_place_and_hint),
        cmocka_unit_test(greys_must_be_distinct_and_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, clean_up);
}
