/* Waveform files that are given in memory. */
#include "wave/support.h"

#include <jansson.h>

#include "epdlab/wave_export.h"

static epd_wave_file file_of(const char *path, const char *text, const char *within)
{
    return (epd_wave_file){path, (const uint8_t *)text, strlen(text), within};
}

static void what_a_save_would_lose_is_counted(void **state)
{
    static const struct {
        const char *text;
        int comments, computes;
    } cases[] = {
        {"-- " EPD_LUT_HEADING "\r\nreturn { a = -1, b = { -2, 1e-3 }, black = \"--+\" }", 0, 0},
        {"return { notes = [[ -- * ]], name = 'a -- b' }", 0, 0},
        {"-- mine\nreturn { a = 1, --[[ old ]] b = 2 } -- end", 3, 0},
        {"return { frames = { 2 * 10 } }", 0, 1},
        {"return { frames = { 12 - 2 } }", 0, 1},
        {"local n = 3 return { frames = { n } }", 0, 1},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_wave_file file = file_of("a.lut", cases[i].text, NULL);
        epd_error err;
        json_t *about = epd_wave_file_json(&file, &err);

        assert_made(about, err);
        assert_string_equal(json_string_value(json_object_get(about, "form")), "lut");
        assert_int_equal(json_integer_value(json_object_get(about, "comments")), cases[i].comments);
        assert_int_equal(json_is_true(json_object_get(about, "computes")), cases[i].computes);
        json_decref(about);
    }
}

static void headers_come_only_from_the_folder(void **state)
{
    static const char driver[] = "#include \"times.h\"\n"
                                 "const uint8_t lut[30] = {0x66, 0x99, [20] = FRAMES};\n";
    const epd_wave_options options = {.chip = EPD_CHIP_SSD1608};
    const char *path = test_path("src/driver.c");
    char outer[EPD_PATH_SIZE], inner[EPD_PATH_SIZE];
    epd_error err;

    assert_ok(epd_folder_make(test_path("src"), &err), err);
    test_write("times.h", "#define FRAMES 0x77\n");
    assert_non_null(realpath(test_path("."), outer));
    assert_non_null(realpath(test_path("src"), inner));
    const char *const folders[] = {NULL, inner, outer};

    for (size_t i = 0; i < EPD_COUNT(folders); i++) {
        epd_wave_file file = file_of(path, driver, folders[i]);
        epd_wave *wave = epd_wave_file_load(&file, &options, NULL, &err);

        if (folders[i] != outer) {
            assert_null(wave);
            assert_contains(err.message, "FRAMES");
            continue;
        }
        size_t size;

        assert_made(wave, err);
        assert_int_equal(epd_wave_frames(wave), 14);
        char *copy = epd_wave_export_into_file(wave, &file, &options, &size, NULL, &err);

        assert_made(copy, err);
        assert_string_equal(copy, driver);
        free(copy);
        epd_wave_free(wave);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_a_save_would_lose_is_counted),
        cmocka_unit_test(headers_come_only_from_the_folder),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
