/* Drawing, patterns and options. */
#include <jansson.h>
#include <limits.h>

#include "epdlab/image.h"
#include "support/test.h"

static const epd_image_target mono = {104, 212}, rich = {122, 250, true, true};

static epd_image *pattern(const char *name, const epd_image_target *target)
{
    epd_error err;
    epd_image *image = epd_image_load(name, target, NULL, NULL, &err);
    assert_made(image, err);
    return image;
}

static unsigned count(const epd_image *image, epd_ink ink)
{
    unsigned found = 0;
    for (unsigned i = 0; i < epd_image_width(image) * epd_image_height(image); i++)
        found += epd_image_pixels(image)[i] == ink;
    return found;
}

static void drawing_is_clipped_and_copies_are_their_own(void **state)
{
    epd_error err;
    epd_image *image = epd_image_new(10, 6, EPD_INK_WHITE, &err);
    epd_image *copy = epd_image_copy(image, &err);
    epd_image_fill(image, -2, -2, 5, 4, EPD_INK_BLACK);
    epd_image_fill(image, 8, 5, UINT_MAX, UINT_MAX, EPD_INK_RED);
    epd_image_fill(image, INT_MAX, INT_MIN, UINT_MAX, UINT_MAX, EPD_INK_RED);
    epd_image_set(image, 10, 0, EPD_INK_RED);
    epd_image_set(image, 5, 5, (epd_ink)9);
    assert_int_equal(count(image, EPD_INK_BLACK), 6);
    assert_int_equal(count(image, EPD_INK_RED), 2);
    assert_int_equal(count(image, EPD_INK_WHITE), 52);
    assert_int_equal(epd_image_get(image, 2, 1), EPD_INK_BLACK);
    assert_int_equal(epd_image_get(image, -1, 0), EPD_INK_WHITE);
    assert_int_equal(count(copy, EPD_INK_WHITE), 60);
    assert_null(epd_image_new(0, 1, EPD_INK_WHITE, &err));
    assert_null(epd_image_new(1, 4097, EPD_INK_WHITE, &err));
    assert_contains(err.message, "4096");
    epd_image_free(image);
    epd_image_free(copy);
}

static void text_is_drawn_below_and_right_of_its_corner(void **state)
{
    epd_error err;
    epd_image *one = pattern("white", &mono), *two = pattern("white", &mono);
    assert_ok(epd_image_text(one, 20, 30, "Hé", 20, EPD_INK_RED, &err), err);
    assert_ok(epd_image_text(two, 20, 30, "Hé\r\nHé", 20, EPD_INK_RED, &err), err);
    assert_true(count(one, EPD_INK_RED) > 40);
    assert_int_equal(count(two, EPD_INK_RED), 2 * count(one, EPD_INK_RED));
    epd_image_fill(one, 20, 30, 40, 30, EPD_INK_WHITE);
    assert_int_equal(count(one, EPD_INK_RED), 0);
    assert_fails(epd_image_text(one, 0, 0, "\xFF", 9, EPD_INK_RED, &err), err, EPD_ERR_INPUT,
                 "UTF-8");
    assert_fails(epd_image_text(one, 0, 0, "x", NAN, EPD_INK_RED, &err), err, EPD_ERR_INPUT,
                 "size");
    epd_image_free(one);
    epd_image_free(two);
}

static void every_pattern_fits_any_target_and_keeps_to_its_inks(void **state)
{
    const epd_image_target targets[] = {mono, rich, {1, 1}, {3, 40, true}, {296, 128, false, true}};
    json_t *list = epd_image_patterns_json();
    assert_true(json_array_size(list) >= 11);
    for (size_t i = 0; i < json_array_size(list) * EPD_COUNT(targets); i++) {
        const epd_image_target *target = &targets[i % EPD_COUNT(targets)];
        const json_t *entry = json_array_get(list, i / EPD_COUNT(targets));
        const char *name = json_string_value(json_object_get(entry, "name"));
        epd_error err;
        epd_image *image = epd_image_load(name, target, NULL, NULL, &err);
        if ((strcmp(name, "red") == 0 && !target->red) ||
            (strstr(name, "_grey") && !target->grey)) {
            assert_null(image);
            assert_contains(err.message, "has no");
            continue;
        }
        assert_made(image, err);
        assert_int_equal(epd_image_width(image), target->width);
        assert_int_equal(epd_image_height(image), target->height);
        assert_true(target->red || count(image, EPD_INK_RED) == 0);
        assert_true(target->grey ||
                    count(image, EPD_INK_DARK_GREY) + count(image, EPD_INK_LIGHT_GREY) == 0);
        epd_image_free(image);
    }
    json_decref(list);
}

static void the_pair_makes_each_transition_in_a_quarter(void **state)
{
    epd_image *before = pattern("transitions-before", &mono),
              *after = pattern("Transitions", &mono);
    unsigned counts[4] = {0};
    for (unsigned i = 0; i < 104 * 212; i++)
        counts[2 * !epd_image_pixels(before)[i] + !epd_image_pixels(after)[i]]++;
    for (unsigned i = 0; i < 4; i++)
        assert_int_equal(counts[i], 52 * 106);
    epd_image_free(before);
    epd_image_free(after);
}

static void patterns_are_what_their_descriptions_say(void **state)
{
    static const struct {
        const char *name;
        unsigned black, tolerance;
    } cases[] = {{"black", 104 * 212},
                 {"border", 104 * 212 - 100 * 208},
                 {"stripes", 52 * 212},
                 {"checker", 52 * 212, 32},
                 {"gradient", 52 * 212, 104}};
    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_image *image = pattern(cases[i].name, &mono);
        assert_near(count(image, EPD_INK_BLACK), cases[i].black, cases[i].tolerance);
        epd_image_free(image);
    }
    epd_image *greys = pattern("greys", &(epd_image_target){8, 40, .grey = true});
    for (int i = 0; i < 8 * 40; i++)
        assert_int_equal(epd_image_pixels(greys)[i], i / 80);
    epd_image_free(greys);
}

static void patterns_turn_and_invert(void **state)
{
    epd_error err;
    const epd_image_options options = {.rotate = EPD_ROTATE_90, .invert = true};
    epd_image *image = epd_image_load("transitions", &mono, &options, NULL, &err);
    assert_made(image, err);
    assert_int_equal(epd_image_get(image, 51, 211), EPD_INK_BLACK);
    assert_int_equal(epd_image_get(image, 52, 0), EPD_INK_WHITE);
    epd_image_free(image);
}

static void an_unknown_name_gets_the_nearest_or_the_list(void **state)
{
    static const char *const cases[][2] = {{"chequer", "mean 'checker'"},
                                           {"grays", "mean 'greys'"},
                                           {"zzzzzz", "transitions-before, transitions"},
                                           {"missing.png", "missing.png"}};
    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_error err;
        assert_null(epd_image_load(cases[i][0], &mono, NULL, NULL, &err));
        assert_int_equal(err.status, EPD_ERR_INPUT);
        assert_contains(err.message, cases[i][1]);
    }
}

static epd_status parse(const char *text, epd_image_options *options, epd_error *err)
{
    json_t *table = json_loads(text, 0, NULL);
    assert_non_null(table);
    epd_status status = epd_image_options_from_json(table, options, err);
    json_decref(table);
    return status;
}

static void options_come_from_a_table(void **state)
{
    epd_error err;
    epd_image_options o;
    assert_ok(parse("{\"dither\":true,\"threshold\":0.3,\"rotate\":-90,\"fit\":\"Cover\","
                    "\"invert\":true,\"waveform\":1}",
                    &o, &err),
              err);
    assert_true(o.dither && o.invert && o.rotate == EPD_ROTATE_270 && o.fit == EPD_FIT_COVER);
    assert_near(o.threshold, 0.3, 0);
    assert_ok(parse("{\"rotate\":\"180\",\"fit\":\"center\"}", &o, &err), err);
    assert_true(o.rotate == EPD_ROTATE_180 && o.fit == EPD_FIT_CENTRE);
    assert_ok(epd_image_options_from_json(NULL, &o, &err), err);
    assert_true(!o.dither && !o.invert && o.rotate == EPD_ROTATE_AUTO && o.fit == EPD_FIT_NONE);
    assert_fails(parse("{\"rotate\":45}", &o, &err), err, EPD_ERR_INPUT, "270");
    assert_fails(parse("{\"fit\":\"contian\"}", &o, &err), err, EPD_ERR_INPUT, "contain");
    assert_fails(parse("{\"threshold\":128}", &o, &err), err, EPD_ERR_INPUT, "threshold");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(drawing_is_clipped_and_copies_are_their_own),
        cmocka_unit_test(text_is_drawn_below_and_right_of_its_corner),
        cmocka_unit_test(every_pattern_fits_any_target_and_keeps_to_its_inks),
        cmocka_unit_test(the_pair_makes_each_transition_in_a_quarter),
        cmocka_unit_test(patterns_are_what_their_descriptions_say),
        cmocka_unit_test(patterns_turn_and_invert),
        cmocka_unit_test(an_unknown_name_gets_the_nearest_or_the_list),
        cmocka_unit_test(options_come_from_a_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
