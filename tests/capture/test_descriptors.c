/* Captures for controllers that exist only here: all that is known of them is a descriptor. */
#include <stb_image.h>

#include "capture/check/check.h"
#include "capture/decode/output.h"
#include "capture/follow/infer.h"
#include "support/test.h"

/* The lengths are those of the SSD1677's and the UC8179's datasheets. */
static const epd_command wide_solomon[] = {
    {0x44, "x_window", NULL, "", CMD_WRITES(4)},
    {0x4E, "x_address", NULL, "", CMD_WRITES(2)},
};
static const epd_command wide_ultrachip[] = {
    {0x61, "resolution", NULL, "", CMD_WRITES(4)},
    {0x90, "partial_window", NULL, "", CMD_WRITES(9)},
};
static const epd_command_set wide_solomon_set = CMD_SET(wide_solomon);
static const epd_command_set wide_ultrachip_set = CMD_SET(wide_ultrachip);

static epd_controller own;

/* A newer and larger sibling. With `wide`, its X addresses take two bytes. */
static void describe(epd_chip_id like, unsigned sources, unsigned gates,
                     const epd_command_set *wide)
{
    own = *epd_controller_of(like);
    own.names[0] = "own";
    own.since = 99;
    own.capture.rank = 1;
    own.sources = sources;
    own.gates = gates;
    if (!wide)
        return;
    own.x_address_bytes = 2;
    assert_null(own.commands[EPD_COUNT(own.commands) - 1]);
    for (size_t i = EPD_COUNT(own.commands) - 1; i > 0; i--)
        own.commands[i] = own.commands[i - 1];
    own.commands[0] = wide;
}

/* The first release's controllers, after this test's own. */
static const epd_controller *with_own(size_t index)
{
    const epd_controller *each;

    if (index == 0)
        return &own;
    for (size_t i = 0; (each = epd_controller_at(i)); i++)
        if (each->since == 0 && --index == 0)
            break;
    return each;
}

static const epd_controller *without_own(size_t index)
{
    return with_own(index + 1);
}

/* Commands are separated by semicolons, and "FF*4" is four bytes. */
static epd_event_log parse(const char *text)
{
    epd_event_log log = {0};
    epd_event_kind kind = EPD_EVENT_COMMAND;
    epd_error err;

    for (char *end; *text; text = end + strspn(end, "; ")) {
        const epd_event event = {kind, (uint8_t)strtoul(text, &end, 16), EPD_TIME_UNKNOWN};

        for (size_t times = *end == '*' ? strtoul(end + 1, &end, 10) : 1; times > 0; times--)
            assert_ok(epd_event_log_add(&log, &event, &err), err);
        kind = *end == ';' ? EPD_EVENT_COMMAND : EPD_EVENT_DATA;
    }
    return log;
}

/* The last picture has that size, and is white but for that rectangle, whose ends are inside. */
static void check_picture(const json_t *images, int width, int height, epd_area black)
{
    const json_t *last = json_array_get(images, json_array_size(images) - 1);
    int got_width, got_height, channels;

    assert_non_null(last);
    uint8_t *grey = stbi_load(json_string_value(json_object_get(last, "file")), &got_width,
                              &got_height, &channels, 1);
    assert_non_null(grey);
    assert_int_equal(got_width, width);
    assert_int_equal(got_height, height);
    for (size_t y = 0; y < (size_t)height; y++) {
        for (size_t x = 0; x < (size_t)width; x++) {
            bool inside =
                x >= black.left && x <= black.right && y >= black.top && y <= black.bottom;

            if (grey[y * (size_t)width + x] != (inside ? 0 : 255))
                test_fail("the pixel at %zu, %zu is wrong", x, y);
        }
    }
    stbi_image_free(grey);
}

/* `finding` is a part of the only finding, or NULL if there is none. */
static void follow(const char *text, const char *finding, epd_area black)
{
    epd_error err;
    epd_event_log log = parse(text);
    epd_findings *findings = epd_findings_new(&err);
    const epd_extractor_options files = {test_path("out"), EPD_FILE_REPLACE, NULL, json_array(),
                                         json_array()};
    epd_extractor *extractor = epd_extractor_new(&files, &err);
    const epd_checker_options options = {&own, .observe = epd_extractor_observe, .user = extractor};
    epd_checker *checker = epd_checker_new(&options, findings, &err);

    assert_made(checker, err);
    assert_ok(epd_event_log_replay(&log, (epd_event_sink){epd_checker_take, checker}, NULL, &err),
              err);
    assert_ok(epd_checker_finish(checker, &err), err);

    const epd_finding *first = epd_findings_at(findings, 0);
    assert_contains(first ? first->message : "no finding", finding ? finding : "no finding");
    assert_null(epd_findings_at(findings, 1));
    check_picture(files.images, (int)own.sources, (int)own.gates, black);
    epd_checker_free(checker);
    epd_extractor_free(extractor);
    json_decref(files.luts);
    json_decref(files.images);
    epd_findings_free(findings);
    epd_event_log_free(&log);
}

#define SHOW "22 F7; 20"
#define LAST_ROWS "45 A6 02 A7 02; 4F A6 02;"
static const epd_area far_corner = {944, 959, 678, 679};

static void x_addresses_of_two_bytes_count_pixels(void **state)
{
    describe(EPD_CHIP_SSD1680, 960, 680, &wide_solomon_set);
    own.x_in_pixels = true;
    follow("12; 24 FF*81600; 44 B0 03 BF 03; 4E B0 03;" LAST_ROWS "24 00*4;" SHOW, NULL,
           far_corner);
    /* X runs down from pixel 959, and so do the bits of a byte. */
    follow("12; 47 F7; 11 02; 44 BF 03 B8 03; 4E BF 03;" LAST_ROWS "24 3F 3F;" SHOW, NULL,
           (epd_area){958, 959, 678, 679});
    follow("12; 47 F7; 44 B0 03 CF 03; 4E B0 03;" LAST_ROWS "24 00*8;" SHOW,
           "columns 944 to 975, set by 0x44 in command 3, but the controller has 0 to 959",
           far_corner);
}

static void x_addresses_of_two_bytes_count_bytes(void **state)
{
    describe(EPD_CHIP_SSD1680, 960, 680, &wide_solomon_set);
    follow("12; 24 FF*81600; 44 76 00 77 00; 4E 76 00;" LAST_ROWS "24 00*4;" SHOW, NULL,
           far_corner);
}

static void a_stale_old_plane_is_found_in_the_far_corner(void **state)
{
    describe(EPD_CHIP_SSD1680, 960, 680, &wide_solomon_set);
    follow("12; 37 00*10; 24 FF*81600; 26 FF*81598 00 00;" SHOW
           "; 44 76 00 77 00; 4E 76 00;" LAST_ROWS "24 00*4; 22 FF; 20",
           "16 pixels that should change are not driven", far_corner);
}

static void an_ultrachip_takes_wide_addresses_high_byte_first(void **state)
{
    describe(EPD_CHIP_UC8151, 800, 600, &wide_ultrachip_set);
    follow("00 1F; 61 03 20 02 58; 04; 13 FF*60000; 12; 91; 90 03 10 03 1F 02 56 02 57 01;"
           "13 00*4; 12; 02",
           NULL, (epd_area){784, 799, 598, 599});
}

static void a_descriptor_without_its_section_is_refused(void **state)
{
    epd_error err;

    describe(EPD_CHIP_SSD1680, 200, 200, NULL);
    own.capture.rank = 0;
    assert_null(epd_checker_new(&(epd_checker_options){&own}, NULL, &err));
    assert_contains(err.message, "traffic for the own cannot be checked");
}

static epd_chip_fit infer(const epd_controller *(*list)(size_t), const char *text)
{
    epd_event_log log = parse(text);
    epd_chip_fit fit;
    epd_error err;

    assert_ok(epd_event_log_infer_chip(&log, list, NULL, &fit, &err), err);
    epd_event_log_free(&log);
    return fit;
}

static void check_fits(const char *text, const char *name)
{
    epd_chip_fit fit = infer(with_own, text);

    assert_string_equal(fit.signs, "");
    assert_string_equal(fit.best->names[0], name);
}

#define START "12; 74 54; 7E 3B; 11 03; 32 00*70;"
#define SMALL START "44 00 0F; 45 00 00 F9 00; 24 FF*4000;"
#define LARGE START "44 00 31; 45 00 00 2B 01; 24 FF*15000;" SHOW

static void an_old_capture_keeps_its_controller(void **state)
{
    static const epd_command extra[] = {{0xC1, "extra", NULL, "", CMD_WRITES(1)}};
    static const epd_command_set extra_set = CMD_SET(extra);

    describe(EPD_CHIP_SSD1675, 400, 300, NULL);
    check_fits(SMALL SHOW, "ssd1675");
    assert_int_equal(infer(with_own, SMALL SHOW).other_count, 1);
    assert_ptr_equal(infer(with_own, SMALL SHOW).others[0], &own);

    /* Even where the newer one fits better. */
    describe(EPD_CHIP_SSD1675, 400, 300, &extra_set);
    own.x_address_bytes = 1;
    check_fits(SMALL "C1 01;" SHOW, "ssd1675");
}

static void a_capture_that_needs_more_ram_gets_the_newer_controller(void **state)
{
    describe(EPD_CHIP_SSD1675, 400, 300, NULL);
    assert_contains(infer(without_own, LARGE).signs, "400 x 300");
    check_fits(LARGE, "own");
    assert_int_equal(infer(with_own, LARGE).other_count, 0);
    check_fits(START "24 FF*15000;" SHOW, "own");
}

/* As drivers for the SSD1683 start, which has the same size. */
static void more_ram_alone_does_not_name_a_newer_controller(void **state)
{
#define PICTURE "18 80; 11 03; 44 00 31; 45 00 00 2B 01; 24 FF*15000;" SHOW
    describe(EPD_CHIP_SSD1675, 400, 300, NULL);
    assert_contains(infer(with_own, "12;" PICTURE).signs, "400 x 300");
    check_fits("12; 74 54; 7E 3B;" PICTURE, "own");
    check_fits("12; 32 00*70;" PICTURE, "own");
}

static void the_descriptors_say_what_is_foreign(void **state)
{
    const char *wide = "12; 18 80; 01 A7 02 00; 3C 01; 11 03; 44 00 00 BF 03; 45 00 00 A7 02;"
                       "4E 00 00; 4F 00 00; 24 FF*81600;" SHOW;
    const char *wide_uc = "00 1F; 61 03 20 01 E0; 04; 10 FF*48000; 13 FF*48000; 12; 02";

    describe(EPD_CHIP_SSD1675, 400, 300, NULL);
    assert_contains(infer(with_own, START "44 00 3F; 45 00 00 2B 01;" SHOW).signs, "512 x 300");
    /* An SSD1608's table, for a panel that only the larger RAM could hold. */
    assert_contains(infer(with_own,
                          "01 C7 00 00; 0C D7 D6 9D; 2C A8; 3A 1A; 3B 08; 11 03; 44 00 18;"
                          "45 00 00 C7 00; 4E 00; 4F 00 00; 32 00*30; 24 FF*5000;" SHOW)
                        .signs,
                    "200 x 200");
    assert_contains(infer(with_own, wide).signs, "0x44 with 4 parameters");
    describe(EPD_CHIP_SSD1680, 960, 680, &wide_solomon_set);
    own.x_in_pixels = true;
    check_fits(wide, "own");
    assert_contains(infer(with_own, wide_uc).signs, "0x61 with 4 parameters");
    describe(EPD_CHIP_UC8151, 800, 600, &wide_ultrachip_set);
    check_fits(wide_uc, "own");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x_addresses_of_two_bytes_count_pixels),
        cmocka_unit_test(x_addresses_of_two_bytes_count_bytes),
        cmocka_unit_test(a_stale_old_plane_is_found_in_the_far_corner),
        cmocka_unit_test(an_ultrachip_takes_wide_addresses_high_byte_first),
        cmocka_unit_test(a_descriptor_without_its_section_is_refused),
        cmocka_unit_test(an_old_capture_keeps_its_controller),
        cmocka_unit_test(a_capture_that_needs_more_ram_gets_the_newer_controller),
        cmocka_unit_test(more_ram_alone_does_not_name_a_newer_controller),
        cmocka_unit_test(the_descriptors_say_what_is_foreign),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
