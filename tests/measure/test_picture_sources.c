/* Frames from a command and from a file. */
#include <stdio.h> /* before jpeglib.h, which needs it */

#include <jansson.h>
#include <jpeglib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "epdlab/file.h"
#include "measure/camera/source/kinds.h"
#include "support/test.h"

#define LONG_S 100.0
#define SHORT_S 0.2

static test_console console;
static epd_camera_frame frame;
static epd_error err;

static void write_bytes(const char *name, const void *bytes, size_t size)
{
    assert_ok(epd_file_write(test_path(name), bytes, size, EPD_FILE_REPLACE, &err), err);
}

/* 16x8, dark on the left and of this level on the right, with an EXIF orientation. */
static void write_jpeg(const char *name, uint8_t level, uint8_t orientation)
{
    const uint8_t exif[] = {'E', 'x',  'i', 'f', 0, 0, 'M', 'M', 0, 42,          0, 0, 0, 8, 0, 1,
                            1,   0x12, 0,   3,   0, 0, 0,   1,   0, orientation, 0, 0, 0, 0, 0, 0};
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
    uint8_t row[16] = {0}, *bytes = NULL;
    unsigned long size = 0;

    memset(row + 8, level, 8);
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &bytes, &size);
    jpeg.image_width = 16;
    jpeg.image_height = 8;
    jpeg.input_components = 1;
    jpeg.in_color_space = JCS_GRAYSCALE;
    jpeg_set_defaults(&jpeg);
    /* Without Huffman tables, as from a webcam. */
    jpeg.dc_huff_tbl_ptrs[0]->sent_table = jpeg.ac_huff_tbl_ptrs[0]->sent_table = TRUE;
    jpeg_start_compress(&jpeg, FALSE);
    jpeg_write_marker(&jpeg, JPEG_APP0 + 1, exif, sizeof exif);
    for (int y = 0; y < 8; y++)
        jpeg_write_scanlines(&jpeg, (JSAMPROW[]){row}, 1);
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    write_bytes(name, bytes, size);
    free(bytes);
}

static epd_source *open_spec(const char *format, const char *name)
{
    char spec[EPD_PATH_SIZE];

    epd_format(spec, sizeof spec, format, test_path(name));
    epd_source *source = epd_source_open(spec, NULL, test_console_init(&console), &err);
    assert_made(source, err);
    return source;
}

static epd_status grab(epd_source *source)
{
    return source->ops->grab(source, &frame, &err);
}

static void all_sixteen_bits_are_kept(void **state)
{
    static const uint8_t png[] = {
        0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A, 0x00, 0x00, 0x00, 0x0D, 0x49, 0x48,
        0x44, 0x52, 0x00, 0x00, 0x00, 0x02, 0x00, 0x00, 0x00, 0x01, 0x10, 0x00, 0x00, 0x00,
        0x00, 0x81, 0xD9, 0xFC, 0x15, 0x00, 0x00, 0x00, 0x0D, 0x49, 0x44, 0x41, 0x54, 0x78,
        0x9C, 0x63, 0x10, 0x32, 0xF9, 0xFF, 0x0F, 0x00, 0x03, 0xE5, 0x02, 0x44, 0x58, 0xD5,
        0x1A, 0x21, 0x00, 0x00, 0x00, 0x00, 0x49, 0x45, 0x4E, 0x44, 0xAE, 0x42, 0x60, 0x82};

    write_bytes("deep.png", png, sizeof png);
    write_bytes("deep.pgm", "P5 2 1 65535\n\x12\x34\xFF\xFE", 17);
    test_write("text.pgm", "P2 2 1 65535 4660 65534\n");
    for (int i = 0; i < 3; i++) {
        assert_ok(epd_frame_load(&frame,
                                 test_path((const char *[]){"deep.png", "deep.pgm", "text.pgm"}[i]),
                                 &err),
                  err);
        assert_memory_equal(frame.rgb,
                            ((uint16_t[]){0x1234, 0x1234, 0x1234, 0xFFFE, 0xFFFE, 0xFFFE}), 12);
    }
    assert_ok(epd_frame_load(&frame, test_write("twelve.ppm", "P3 1 1 4095 4095 0 273"), &err),
              err);
    assert_memory_equal(frame.rgb, ((uint16_t[]){65535, 0, 4369}), 6);
    write_bytes("cut.png", png, sizeof png - 25);
    assert_fails(epd_frame_load(&frame, test_path("cut.png"), &err), err, EPD_ERR_INPUT, "damaged");
    assert_fails(epd_frame_load(&frame, test_write("cut.pgm", "P2 2 1 65535 4660"), &err), err,
                 EPD_ERR_INPUT, "cut short");
}

static void a_command_writes_to_its_output_or_to_a_file(void **state)
{
    epd_buffer scan = {0};

    epd_buffer_printf(&scan, "P5 400 300 255\n%*s", 400 * 300, "");
    write_bytes("scan", scan.bytes, scan.size);
    epd_buffer_free(&scan);
    assert_int_equal(mkdir(test_path("temporary"), 0700), 0);
    setenv("TMPDIR", test_path("temporary"), 1);
    for (int i = 0; i < 2; i++) {
        epd_source *source = open_spec(i ? "Command:cp '%s' {}" : "command:cat '%s'", "scan");

        assert_ok(grab(source), err);
        assert_int_equal(epd_frame_at(&frame, 399, 299)[2], ' ' * 257);
        assert_true(source->is_slow && !source->is_locked && !source->ops->set_exposure);
        json_t *about = source->ops->describe(source, &err);
        assert_int_equal(json_integer_value(json_object_get(about, "width")), 400);
        json_decref(about);
        epd_source_close(source);
    }
    unsetenv("TMPDIR");
    assert_int_equal(rmdir(test_path("temporary")), 0);
}

static void a_copy_and_another_size_are_refused(void **state)
{
    epd_source *source = open_spec("command:cat '%s'", "scan");

    test_write("scan", "P2 2 1 255 1 2");
    assert_ok(grab(source), err);
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "exact copy");
    test_write("scan", "P2 1 2 255 1 3");
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "is 1x2, but the first was 2x1");
    test_write("scan", "scanning... done");
    assert_fails(grab(source), err, EPD_ERR_INPUT, "the picture from cat: this is not a picture");
    test_write("scan", "");
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "wrote no picture");
    unlink(test_path("scan"));
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "status 1");
    test_write("scan", "P2 2 1 255 1 3");
    assert_ok(grab(source), err);
    epd_source_close(source);
}

static void the_first_orientation_holds_for_every_picture(void **state)
{
    epd_source *source = open_spec("command:cat '%s'", "photo.jpg");

    /* 6 is a quarter turn clockwise, which takes the right side to the bottom. */
    for (int i = 0; i < 3; i++) {
        write_jpeg("photo.jpg", (uint8_t)(200 + 10 * i), (uint8_t[]){6, 8, 1}[i]);
        assert_ok(grab(source), err);
        assert_int_equal(frame.height, 16);
        assert_near(epd_frame_at(&frame, 4, 12)[0] / 257.0, 200 + 10 * i, 1);
    }
    epd_source_close(source);
}

static void a_jpeg_that_has_lost_data_is_refused(void **state)
{
    size_t size;

    write_jpeg("photo.jpg", 200, 1);
    uint8_t *bytes = epd_file_read(test_path("photo.jpg"), 4096, &size, &err);
    assert_made(bytes, err);
    memmove(bytes + size - 4, bytes + size - 2, 2); /* it keeps its end marker */
    write_bytes("photo.jpg", bytes, size - 2);
    free(bytes);
    assert_fails(epd_frame_load(&frame, test_path("photo.jpg"), &err), err, EPD_ERR_INPUT,
                 "damaged");
}

static void a_command_that_hangs_gets_one_more_try(void **state)
{
    epd_source *source =
        epd_source_open_command("sleep 100", SHORT_S, test_console_init(&console), &err);

    assert_made(source, err);
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "did not end within 0.2 s");
    assert_string_equal(console.notices, "sleep gave no picture within 0.2 s: trying once more\n");
    epd_source_close(source);
}

/* Someone who writes one of these to `target` each time that the source looks at the console. */
static const char *const *steps;
static const char *target;

static bool take_step(void *user)
{
    if (*steps)
        test_write(target, *steps++);
    test_write("phone/z.xmp", "a note that is always the newest file");
    return false;
}

static void a_file_must_be_new_and_whole(void **state)
{
    const epd_console photographer = {.interrupted = take_step};

    assert_int_equal(mkdir(test_path("phone"), 0700), 0);
    for (int is_folder = 0; is_folder < 2; is_folder++) {
        test_write("phone/a.pgm", "P2 2 1 255 0 0");
        epd_source *source = epd_source_open_file(test_path(is_folder ? "phone" : "phone/a.pgm"),
                                                  LONG_S, &photographer, &err);

        assert_made(source, err);
        target = is_folder ? "phone/b.pgm" : "phone/a.pgm";
        steps = (const char *[]){"", "P5 2 1 255\nA", "P5 2 1 255\nAB", NULL};
        assert_ok(grab(source), err);
        assert_int_equal(frame.rgb[3], 'B' * 257);
        epd_source_close(source);
    }

    epd_source *source =
        epd_source_open_file(test_path("phone/b.pgm"), SHORT_S, &photographer, &err);
    assert_made(source, err);
    steps = (const char *[]){NULL};
    assert_fails(grab(source), err, EPD_ERR_DEVICE, "no new picture");
    steps = (const char *[]){"not a picture at all", NULL};
    assert_fails(grab(source), err, EPD_ERR_INPUT, "b.pgm: this is not a picture");
    epd_source_close(source);
}

static void a_wait_is_announced_and_can_be_interrupted(void **state)
{
    epd_source *source = open_spec("file:%s", "never.png");

    console.interrupt_after = 1;
    assert_int_equal(grab(source), EPD_ERR_INTERRUPTED);
    assert_contains(console.notices, "waiting for a new picture in");
    epd_source_close(source);
}

static void a_spec_that_names_nothing_is_refused(void **state)
{
    const char *const cases[][2] = {{"file", "camera:file:PATH"},
                                    {"command:", "no program"},
                                    {"file:no-such-folder/a.png", "no-such-folder/"}};

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        assert_null(epd_source_open(cases[i][0], NULL, NULL, &err));
        assert_fails(err.status, err, EPD_ERR_INPUT, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_sixteen_bits_are_kept),
        cmocka_unit_test(a_command_writes_to_its_output_or_to_a_file),
        cmocka_unit_test(a_copy_and_another_size_are_refused),
        cmocka_unit_test(the_first_orientation_holds_for_every_picture),
        cmocka_unit_test(a_jpeg_that_has_lost_data_is_refused),
        cmocka_unit_test(a_command_that_hangs_gets_one_more_try),
        cmocka_unit_test(a_file_must_be_new_and_whole),
        cmocka_unit_test(a_wait_is_announced_and_can_be_interrupted),
        cmocka_unit_test(a_spec_that_names_nothing_is_refused),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    epd_frame_free(&frame);
    return failed;
}
