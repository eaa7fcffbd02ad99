#include <math.h>

#include "base/draw/draw.h"
#include "support/test.h"

static void ticks_are_round_and_within_the_range(void **state)
{
    epd_ticks ticks = epd_ticks_choose(-0.25, 0.3, 6, 0);
    char text[EPD_NUMBER_SIZE];

    assert_int_equal(ticks.count, 6);
    assert_string_equal(epd_ticks_label(text, &ticks, 0), "-0.2");
    assert_string_equal(epd_ticks_label(text, &ticks, 2), "0");
    assert_string_equal(epd_ticks_label(text, &ticks, 5), "0.3");
    assert_int_equal(epd_ticks_choose(0, 3, 12, 1).count, 4);
    assert_int_equal(epd_ticks_choose(0, 0, 12, 0).count, 1);
    assert_int_equal(epd_ticks_choose(0, NAN, 12, 0).count, 0);
}

static void labels_are_short(void **state)
{
    char text[EPD_NUMBER_SIZE];

    assert_string_equal(epd_label_number(text, 123456.7), "123457");
    assert_string_equal(epd_label_number(text, NAN), "unknown");
    assert_string_equal(epd_label_signed(text, 0.0123456), "+0.01235");
    assert_string_equal(epd_label_signed(text, 0), "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ticks_are_round_and_within_the_range),
        cmocka_unit_test(labels_are_short),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
