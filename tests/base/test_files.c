#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file/file.h"
#include "base/text/text.h"
#include "epdlab/file.h"
#include "epdlab/text.h"
#include "support/test.h"

#define LITERAL(text) (const uint8_t *)(text), sizeof(text) - 1

static void assert_decodes(const uint8_t *bytes, size_t size, const char *wanted)
{
    epd_error err;
    char *text = epd_text_decode(bytes, size, &err);

    assert_made(text, err);
    assert_string_equal(text, wanted);
    free(text);
}

static void every_encoding_gives_utf8(void **state)
{
    const char *wanted = "a\xC2\xB0\nb";

    assert_decodes(LITERAL("a\xC2\xB0\nb"), wanted);
    assert_decodes(LITERAL("\xEF\xBB\xBF\x61\xC2\xB0\r\nb"), wanted);
    assert_decodes(LITERAL("a\xB0\rb\x1A"), wanted);
    assert_decodes(LITERAL("a\xB0\r\r\nb"), wanted);
    assert_decodes(LITERAL("\xFF\xFE\x61\0\xB0\0\r\0\n\0b\0"), wanted);
    assert_decodes(LITERAL("\0a\0\xB0\0\n\0b"), wanted);
    assert_decodes(LITERAL("\xFF\xFE\0\0a\0\0\0\xB0\0\0\0\n\0\0\0b\0\0\0"), wanted);
    assert_decodes(LITERAL("\x81"), "\xEF\xBF\xBD");
    assert_decodes(LITERAL(""), "");
}

static void binary_is_not_text(void **state)
{
    epd_error err;

    assert_null(epd_text_decode(LITERAL("\x89PNG\r\n\x1A\n\0\0\0\rIHDR"), &err));
    assert_contains(err.message, "binary");
    assert_null(epd_text_decode(LITERAL("\xFF\xFE\x00\xD8\x61\x00"), &err));
    assert_contains(err.message, "UTF-16LE");
    assert_false(epd_text_is_utf8(LITERAL("\xC0\xAF")));
    assert_false(epd_text_is_utf8(LITERAL("\xED\xA0\x80")));
}

static void assert_holds(const char *path, const char *wanted)
{
    epd_error err;
    char *text = epd_file_read_text(path, 100, &err);

    assert_made(text, err);
    assert_string_equal(text, wanted);
    free(text);
}

static void a_file_is_replaced_only_when_asked(void **state)
{
    const char *path = test_write("result", "first"), *alias = test_path("alias");
    struct stat info;
    epd_error err;

    assert_fails(epd_file_write(path, "x", 1, EPD_FILE_KEEP, &err), err, EPD_ERR_INPUT, "--force");
    assert_holds(path, "first");

    assert_int_equal(chmod(path, 0600), 0);
    assert_int_equal(symlink(path, alias), 0);
    assert_ok(epd_file_write(alias, "second", 6, EPD_FILE_REPLACE, &err), err);
    assert_holds(path, "second");
    assert_int_equal(stat(path, &info), 0);
    assert_int_equal(info.st_mode & 0777, 0600);
}

static void append(const char *path, const char *twin, const char *text)
{
    epd_error err;

    assert_ok(epd_file_append(path, twin, text, strlen(text), &err), err);
}

static void appending_goes_through_a_symbolic_link(void **state)
{
    const char *path = test_write("far", "a"), *alias = test_path("near");
    const char *twin = test_path("far.twin");

    assert_int_equal(symlink(path, alias), 0);
    append(alias, twin, "b");
    append(alias, twin, "c");
    append(alias, twin, "d");
    assert_holds(path, "abcd");
    assert_holds(alias, "abcd");
}

static void appending_spares_a_hard_linked_backup(void **state)
{
    const char *path = test_write("live", "a"), *backup = test_path("backup");
    const char *twin = test_path("live.twin");

    assert_int_equal(link(path, backup), 0);
    append(path, twin, "b");
    append(path, twin, "c");
    assert_holds(path, "abc");
    assert_holds(backup, "a");
}

/* It is dated in another second, since the file system's clock is coarse. */
static void save_in_place(FILE *file, const char *text)
{
    const struct timespec times[2] = {{1}, {1}};

    rewind(file);
    assert_true(fputs(text, file) >= 0 && fflush(file) == 0);
    assert_int_equal(futimens(fileno(file), times), 0);
    fclose(file);
}

static void appending_outlasts_an_editor(void **state)
{
    const char *path = test_write("edited", "a"), *twin = test_path("edited.twin");
    FILE *opened_before = fopen(path, "r+");

    append(path, twin, "b");
    save_in_place(opened_before, "mine");
    append(path, twin, "c");
    assert_holds(path, "abc");

    save_in_place(fopen(path, "r+"), "A");
    append(path, twin, "d");
    assert_holds(path, "Abcd");
    append(path, twin, "e");
    assert_holds(path, "Abcde");
}

static void appending_copies_only_what_is_new(void **state)
{
    const char *path = test_write("long", "a"), *twin = test_path("long.twin");
    struct stat before, after;

    append(path, twin, "b");
    assert_int_equal(stat(twin, &before), 0);
    append(path, twin, "c");
    assert_int_equal(stat(path, &after), 0);
    assert_int_equal(before.st_ino, after.st_ino);
    assert_holds(path, "abc");
}

static void faults_name_the_file_and_the_cure(void **state)
{
    size_t size;
    epd_error err;

    assert_null(epd_file_read(test_write("big", "12345"), 4, &size, &err));
    assert_contains(err.message, "larger than the limit");
    assert_null(epd_file_read("/dev/zero", 1000, &size, &err));
    assert_contains(err.message, "larger than the limit");
    assert_null(epd_file_read(test_path(""), 4, &size, &err));
    assert_contains(err.message, "not a folder");
    assert_fails(epd_file_write("/dev/full", "x", 1, EPD_FILE_KEEP, &err), err, EPD_ERR_SYSTEM,
                 "disk is full");
    assert_fails(epd_folder_make(test_path("big/inside"), &err), err, EPD_ERR_INPUT, "big/inside");
    assert_ok(epd_folder_make(test_path("a/b/c"), &err), err);
    assert_true(epd_file_exists(test_path("a/b/c")));
}

static void numbers_and_times_have_one_spelling(void **state)
{
    char text[EPD_NUMBER_SIZE];
    double value;

    assert_string_equal(epd_number_format(text, 100, 2), "100");
    assert_string_equal(epd_number_format(text, 100, 0), "100");
    assert_string_equal(epd_number_format(text, -0.001, 2), "0");
    assert_string_equal(epd_number_format(text, -1.35, -1), "-1.35");
    assert_string_equal(epd_number_format(text, 0.1 + 0.2, -1), "0.30000000000000004");
    assert_true(epd_number_parse(" 0x1A ", &value));
    assert_near(value, 26, 0);
    assert_false(epd_number_parse("1,5", &value));
    assert_false(epd_number_parse("nan", &value));
    assert_false(epd_number_parse("", &value));
    assert_string_equal(epd_clock_format(text, 1000000000 * EPD_NS_PER_S + 5 * EPD_NS_PER_MS),
                        "2001-09-09T01:46:40.005Z");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_utf8),
        cmocka_unit_test(binary_is_not_text),
        cmocka_unit_test(a_file_is_replaced_only_when_asked),
        cmocka_unit_test(appending_goes_through_a_symbolic_link),
        cmocka_unit_test(appending_spares_a_hard_linked_backup),
        cmocka_unit_test(appending_outlasts_an_editor),
        cmocka_unit_test(appending_copies_only_what_is_new),
        cmocka_unit_test(faults_name_the_file_and_the_cure),
        cmocka_unit_test(numbers_and_times_have_one_spelling),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
