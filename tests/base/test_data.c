#include "base/data/data.h"
#include "support/test.h"

/* Reads a small schema, and gives the width. */
static epd_status read_sample(const char *text, long *width, epd_error *err)
{
    epd_data data;

    EPD_TRY(epd_data_parse(&data, text, "sample", err));
    epd_fields top = epd_fields_of_file(&data, err);
    epd_fields_format(&top, 1);
    epd_fields_allow(&top, "format width kind groups");
    *width = epd_fields_integer(&top, "width", 1, 200, 0);
    epd_fields_choice(&top, "kind", "absolute differential", 0);
    epd_fields groups = epd_fields_child(&top, "groups");
    for (size_t i = 0; i < epd_fields_length(&groups, 3); i++) {
        epd_fields group = epd_fields_item(&groups, i);
        epd_fields_allow(&group, "frames");
        epd_fields_require(&group, "frames");
    }
    epd_data_free(&data);
    return epd_fields_status(&top);
}

static void ordinary_spellings_agree(void **state)
{
    static const char *const texts[] = {
        "return { format = 1, width = 104 }",
        "-- a comment\n--[[ and { another ]]\n{ format = 1; Width = 0x68, groups = {} }",
        "local bytes = 13\nreturn { format = 1, width = bytes * 8.0, kind = 'Absolute' }",
        "\u00A0-- it's pasted\n{\u00A0format\u202F= 1,\uFEFF\n\u3000width =\u2009104\u200B}",
    };
    epd_error err;
    long width;

    for (size_t i = 0; i < EPD_COUNT(texts); i++) {
        assert_ok(read_sample(texts[i], &width, &err), err);
        assert_int_equal(width, 104);
    }
}

static void mistakes_are_named_with_their_place(void **state)
{
    static const char *const cases[][2] = {
        {"{ format = 1,\n widht = 3 }", "sample:2: widht is not a known key: did you mean width?"},
        {"{ format = 1, groups = {\n{ frames = '}' }, -- frams {\n{\nframs = 1 } } }",
         "sample:4: groups[2].frams is not a known key: did you mean frames?"},
        {"{ format = 1, groups = {\n{ frames = 1 },\n{} } }",
         "sample:3: groups[2].frames is missing"},
        {"{ format = 1,\n\n width = 300 }", "sample:3: width is 300: use a value from 1 to 200"},
        {"{ format = 1, width = 1.5 }", "whole number"},
        {"{ format = 1, width = '104' }", "must be a number"},
        {"{ format = 1, width = 1, WIDTH = 2 }", "given twice"},
        {"{ format = 1, kind = 'absolut' }", "did you mean absolute?"},
        {"{ format = 1,\n kind = absolute }", "sample:2: 'absolute' means nothing"},
        {"{ format = 1, groups = { 1, 2, 3, 4 } }", "at most 3"},
        {"{ format = 1, groups = { {}, nil, {} } }", "gap"},
        {"{ format = 1, width = 1,5 }", "decimal mark"},
        {"{ format = 1\n width = 1 }", "sample:2:"},
        {"{ format = 1,\u00A0\n\u00A0kind = 'a\u00A0b' }", "sample:2: kind"},
        {"{ format = 1, kind = 'a\u00A0b' }", "a\u00A0b"},
        {"{ format = 1, kind = \u201Cabsolute\u201D }", "curly quote"},
        {"{ format = 2 }", "upgrade epdlab"},
        {"{ width = 2 }", "add `format = 1`"},
        {"{ 1, 2 }", "named keys"},
        {"", "holds no table"},
    };
    epd_error err;
    long width;

    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        assert_fails(read_sample(cases[i][0], &width, &err), err, EPD_ERR_INPUT, cases[i][1]);
}

static void a_data_file_is_no_program(void **state)
{
    static const char *const cases[][2] = {
        {"return { os.execute('true') }", "'os' means nothing"},
        {"return { ('x'):rep(9) }", "index a string"},
        {"\033Lua", "binary chunk"},
        {"while true do end", "too many steps"},
        {"local s = 'x' while true do s = s .. s end", "MiB"},
        {"local t = {} t[1] = t return t", "nested"},
        {"local t = {} for _ = 1, 30 do t = { t, t } end return t", "MiB"},
        {"return { f = function() end }", "function is not data"},
        {"return { format = 1, ['width\\0x'] = 3 }", "a key holds a NUL"},
        {"return { x = 1/0 }", "infinite"},
    };
    epd_error err;
    long width;

    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        assert_fails(read_sample(cases[i][0], &width, &err), err, EPD_ERR_INPUT, cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_spellings_agree),
        cmocka_unit_test(mistakes_are_named_with_their_place),
        cmocka_unit_test(a_data_file_is_no_program),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
