#include "measure/process/process.h"

#include "support/test.h"

static void a_program_that_never_ends_meets_its_deadline(void **state)
{
    epd_command_line program;
    epd_buffer output = {0};
    epd_error err;

    (void)state;
    assert_ok(epd_command_line_parse(&program, "sleep", &err), err);
    assert_fails(epd_command_line_run(&program, "1000", 0.05, NULL, &output, &err), err,
                 EPD_ERR_DEVICE, "did not end within 0.05 s");
    epd_buffer_free(&output);
}

static void quotes_group_words_and_nothing_else_is_special(void **state)
{
    epd_command_line program;
    epd_error err;

    (void)state;
    assert_ok(epd_command_line_parse(&program, " 'a b'/c\t\"it's\" '' $x\\ ", &err), err);
    assert_int_equal(program.count, 4);
    assert_string_equal(program.words[0], "a b/c");
    assert_string_equal(program.words[1], "it's");
    assert_string_equal(program.words[2], "");
    assert_string_equal(program.words[3], "$x\\");
    assert_fails(epd_command_line_parse(&program, " ", &err), err, EPD_ERR_INPUT, "no program");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_program_that_never_ends_meets_its_deadline),
        cmocka_unit_test(quotes_group_words_and_nothing_else_is_special),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
