/* Picture files. An image is spelt by rows: # black, + dark grey, - light grey, . white, r red. */
#include <stb_image_write.h>

#include "base/buffer.h"
#include "epdlab/image.h"
#include "support/test.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const char *save(const void *bytes, size_t size)
{
    const char *path = test_path("picture");
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

static const char *save_text(const char *text)
{
    return save(text, strlen(text));
}

/* The target has the size of what is expected, and greys and red if that has any. */
static void expect(const char *path, epd_image_options options, const char *expected)
{
    unsigned width = (unsigned)strcspn(expected, " ");
    epd_image_target target = {width, (unsigned)(strlen(expected) + 1) / (width + 1),
                               strchr(expected, 'r') != NULL, strpbrk(expected, "+-") != NULL};
    epd_error err;
    epd_image *image = epd_image_load(path, &target, &options, NULL, &err);
    assert_made(image, err);
    char spelt[128] = "";
    for (unsigned i = 0; expected[i]; i++) {
        unsigned x = i % (width + 1), y = i / (width + 1);
        spelt[i] = x == width ? ' ' : "#+-.r"[epd_image_get(image, (int)x, (int)y)];
    }
    epd_image_free(image);
    assert_string_equal(spelt, expected);
}

static void expect_refusal(const char *path, const char *part)
{
    epd_error err;
    assert_null(epd_image_load(path, &(epd_image_target){104, 212}, NULL, NULL, &err));
    assert_int_equal(err.status, EPD_ERR_INPUT);
    assert_contains(err.message, path);
    assert_contains(err.message, part);
}

static const epd_image_options plain;

static void all_six_pnm_formats_are_read(void **state)
{
    static const struct {
        const char *bytes;
        size_t size;
        const char *expected;
    } cases[] = {
        {BYTES("P1\n# 9 9\n3 2\n100\n0 1 1"), "#.. .##"},
        {BYTES("P2 4 1 15 0 5 #c\n10 15\n"), "#+-."},
        {BYTES("P3 3 1 1000 1000 0 0 0 0 0 1000 1000 1000"), "r#."},
        {BYTES("P4 9 2\n\x80\x80\x41\x7F"), "#.......# .#.....#."},
        {BYTES("P5 4 1 3\n\0\1\2\3"), "#+-."},
        {BYTES("P5 2 1 65535\n\x00\xFF\xFF\x00"), "#."},
        {BYTES("P5 2 1 255\n\n\xFF"), "#."},
        {BYTES("P5 2 1 255\r\n\xFF"), "#."},
        {BYTES("P5\r\n2 1\r\n255\r\n\xFF\0"), ".#"},
        {BYTES("P6 2 1 255\n\xFF\0\0\0\0\xFF"), "r#"},
        {BYTES("\xEF\xBB\xBFP1\r\n2 1\r\n1 0\r\n"), "#."},
        {BYTES("\xFF\xFEP\0001\0 \0002\0 \0001\0 \0001\0000\0"), "#."},
    };
    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        expect(save(cases[i].bytes, cases[i].size), plain, cases[i].expected);
}

static void bad_files_are_refused_by_name(void **state)
{
    static const char *const cases[][2] = {
        {"", "empty"},
        {"GIF89a", "PNG, BMP, JPEG or PNM"},
        {"P1 2 2 1 0 1   ", "cut short"},
        {"P6 8000 8000 255\nabc", "cut short"},
        {"P2 2 1 15 3 16", "x 1, y 0"},
        {"P2 2 1 0 0 0", "header"},
        {"P5 0 1 255\n", "no pixels"},
        {"P5 99999999999999999999 1 255\n", "over the limit"},
        {"\x89PNG", "damaged"},
        {"P1 3 2 000000", "is 3x2, but the panel is 104x212"},
        {"P1 3 2 000000", "--fit contain"},
    };
    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        expect_refusal(save_text(cases[i][0]), cases[i][1]);
    expect_refusal(save(BYTES("\x89PNG\r\n\x1A\n\0\0\0\rIHDR\0\0\x27\x10\0\0\x27\x10\1\0\0\0\0...."
                              "\0\0\0\1IDAT.")),
                   "10000x10000 is over the limit");
}

static void pictures_turn_clockwise(void **state)
{
    const char *path = save_text("P1 3 2 110 000");
    expect(path, plain, "##. ...");
    expect(path, plain, ".# .# ..");
    expect(path, (epd_image_options){.rotate = EPD_ROTATE_180}, "... .##");
    expect(path, (epd_image_options){.rotate = EPD_ROTATE_270, .invert = true}, "## .# .#");
}

static void each_fit_does_what_it_says(void **state)
{
    const char *path = save_text("P1 4 2 1101 0011");
    expect(path, (epd_image_options){.fit = EPD_FIT_CONTAIN}, ".... ##.# ..## ....");
    expect(path, (epd_image_options){.fit = EPD_FIT_COVER}, "##.. ##.. ..## ..##");
    expect(path, (epd_image_options){.fit = EPD_FIT_STRETCH}, "##.# ##.# ..## ..##");
    expect(path, (epd_image_options){.fit = EPD_FIT_CENTRE}, ".##.#. ...##.");
    expect(save_text("P1 6 1 110100"), (epd_image_options){.fit = EPD_FIT_STRETCH}, "+-");
}

static void only_real_red_is_red(void **state)
{
    /* Red, crimson, dark red, orange, pink, magenta, brown, skin. */
    const char *path = save_text("P3 8 1 255  255 0 0  220 20 60  139 0 0  255 140 0  255 182 193 "
                                 "255 0 255  139 69 19  224 172 140");
    expect(path, plain, "rrr..##.");
    expect(path, plain, "###..##.");
    expect(path, (epd_image_options){.invert = true}, "rrr##..#");
}

static void the_threshold_moves(void **state)
{
    const char *path = save_text("P2 6 1 255 0 60 127 128 200 255");
    expect(path, plain, "###...");
    expect(path, (epd_image_options){.threshold = 0.2}, "#.....");
    expect(path, (epd_image_options){.threshold = 1}, "#####.");
}

static void dither_keeps_the_mean_and_is_suggested(void **state)
{
    const char *path = save_text("P2 1 1 100 40");
    for (unsigned i = 0; i < 3; i++) {
        epd_error err;
        test_console console;
        const epd_image_options options = {.dither = i > 0, .fit = EPD_FIT_STRETCH};
        epd_image *image = epd_image_load(path, &(epd_image_target){64, 64, .grey = i == 2},
                                          &options, test_console_init(&console), &err);
        assert_made(image, err);
        double sum = 0;
        for (unsigned pixel = 0; pixel < 64 * 64; pixel++)
            sum += epd_image_pixels(image)[pixel] / 3.0;
        assert_near(sum / (64 * 64), options.dither ? 0.4 : 0, 0.01);
        assert_int_equal(strstr(console.notices, "--dither") == NULL, options.dither);
        epd_image_free(image);
    }
}

static void png_and_bmp_lie_over_white(void **state)
{
    static const uint8_t rgba[] = {0, 0, 0, 0, 0, 0, 0, 85, 0, 0, 0, 255, 255, 0, 0, 255};
    const char *path = test_path("alpha");
    assert_true(stbi_write_png(path, 2, 2, 4, rgba, 0));
    expect(path, plain, ".- #r");
    assert_true(stbi_write_bmp(path, 2, 2, 4, rgba));
    expect(path, plain, ".- #r");
}

static void run_length_bmps_are_read(void **state)
{
    /* 5x2, with black, red and white in the palette. The bottom row is first. */
    char header[66] = "BM\0\0\0\0\0\0\0\0\x42\0\0\0\x28\0\0\0\5\0\0\0\2\0\0\0\1";
    memset(&header[60], 255, 1);
    memset(&header[62], 255, 3);
    static const char runs[2][17] = {"\0\3\0\1\2\0\2\1\0\0\0\2\3\0\2\0",
                                     "\0\3\x01\x20\2\x11\0\0\0\2\3\0\1\0\1\0"};
    for (int i = 0; i < 2; i++) {
        header[28] = i ? 4 : 8;
        header[30] = i ? 2 : 1;
        epd_buffer file = {0};
        epd_buffer_add(&file, header, sizeof(header));
        epd_buffer_add(&file, runs[i], 16);
        epd_buffer_add(&file, BYTES("\0\1"));
        expect(save(file.bytes, file.size), plain, "...## #r.rr");
        for (size_t kept = 2; kept < file.size; kept++)
            expect_refusal(save(file.bytes, kept), "cut short");
        epd_buffer_free(&file);
    }
}

static void a_written_png_reads_back(void **state)
{
    epd_error err;
    const char *path = test_path("inks.png");
    epd_image *image = epd_image_new(5, 2, EPD_INK_WHITE, &err);
    for (int x = 0; x < 5; x++)
        epd_image_set(image, x, 0, (epd_ink)x);
    assert_ok(epd_image_save(image, path, EPD_FILE_KEEP, &err), err);
    assert_int_not_equal(epd_image_save(image, path, EPD_FILE_KEEP, &err), EPD_OK);
    expect(path, (epd_image_options){.dither = true}, "#+-.r .....");
    epd_image_free(image);
}

/* Three pixels by two, white but for the first two of the top row. */
static uint8_t *sample(const char *format, size_t *size)
{
    static const uint8_t grey[] = {0, 0, 255, 255, 255, 255};
    const char *path = test_path("sample");
    assert_true(format[0] == 'j'   ? stbi_write_jpg(path, 3, 2, 1, grey, 100)
                : format[0] == 'b' ? stbi_write_bmp(path, 3, 2, 1, grey)
                                   : stbi_write_png(path, 3, 2, 1, grey, 0));
    epd_error err;
    uint8_t *bytes = epd_file_read(path, 4096, size, &err);
    assert_made(bytes, err);
    return bytes;
}

static void exif_orientation_is_obeyed_in_both_byte_orders(void **state)
{
    /* The EXIF standard says where the stored first row and first column belong. */
    static const char *const expected[] = {"##. ...",  ".## ...",  "... .##",  "... ##.",
                                           "#. #. ..", ".# .# ..", ".. .# .#", ".. #. #."};
    size_t size;
    uint8_t *jpeg = sample("jpg", &size);
    for (unsigned i = 0; i < 16; i++) {
        char big[] = "MM\0*\0\0\0\x08\0\1\x01\x12\0\3\0\0\0\1\0?\0\0";
        char little[] = "II*\0\x08\0\0\0\1\0\x12\x01\3\0\1\0\0\0?\0\0\0";
        big[19] = little[18] = (char)(1 + i / 2);
        epd_buffer file = {0};
        epd_buffer_add(&file, BYTES("\xFF\xD8\xFF\xE1\0\036Exif\0\0"));
        epd_buffer_add(&file, i % 2 ? big : little, 22);
        epd_buffer_add(&file, jpeg + 2, size - 2);
        expect(save(file.bytes, file.size), (epd_image_options){.rotate = EPD_ROTATE_0},
               expected[i / 2]);
        epd_buffer_free(&file);
    }
    free(jpeg);
}

static void a_file_that_is_cut_short_is_never_shown(void **state)
{
    static const char *const formats[] = {"png", "bmp", "jpg"};
    for (size_t i = 0; i < EPD_COUNT(formats); i++) {
        size_t size;
        uint8_t *bytes = sample(formats[i], &size);
        expect(save(bytes, size), plain, "##. ...");
        /* The last four bytes may be only padding or a checksum. */
        for (size_t kept = 4; kept + 4 < size; kept++)
            expect_refusal(save(bytes, kept), "cut short");
        free(bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_six_pnm_formats_are_read),
        cmocka_unit_test(bad_files_are_refused_by_name),
        cmocka_unit_test(pictures_turn_clockwise),
        cmocka_unit_test(each_fit_does_what_it_says),
        cmocka_unit_test(only_real_red_is_red),
        cmocka_unit_test(the_threshold_moves),
        cmocka_unit_test(dither_keeps_the_mean_and_is_suggested),
        cmocka_unit_test(png_and_bmp_lie_over_white),
        cmocka_unit_test(run_length_bmps_are_read),
        cmocka_unit_test(a_written_png_reads_back),
        cmocka_unit_test(exif_orientation_is_obeyed_in_both_byte_orders),
        cmocka_unit_test(a_file_that_is_cut_short_is_never_shown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
