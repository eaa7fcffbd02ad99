/* The shipped profiles, and the names by which they are found. */
#include <ctype.h>
#include <jansson.h>

#include "epdlab/sim_panel.h"
#include "support/rig.h"

static const char *text_at(const json_t *list, size_t index, const char *key)
{
    return json_string_value(json_object_get(json_array_get(list, index), key));
}

static void assert_finds(const char *typed, const char *name, const char *notice)
{
    test_console console;
    epd_error err;
    epd_profile *profile = epd_profile_open(typed, test_console_init(&console), &err);

    assert_made(profile, err);
    assert_string_equal(profile->name, name);
    if (notice)
        assert_contains(console.notices, notice);
    epd_profile_free(profile);
}

static void assert_refused(const char *typed, const char *part)
{
    epd_error err;

    assert_null(epd_profile_load(typed, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, part);
}

/* As rig_assert_picture(), without the cost of a file. */
static void assert_shows_card(test_rig *rig)
{
    epd_image_target target = epd_profile_image_target(rig->profile, NULL);
    size_t count = (size_t)target.width * target.height, wrong = 0;
    epd_error err;
    epd_image *card = epd_image_load("card", &target, NULL, NULL, &err);
    epd_wave *full = epd_profile_load_wave(rig->profile, "full", NULL, NULL, &err);
    uint8_t *rgb = epd_alloc(count, 3, &err);

    assert_made(card && full && rgb, err);
    assert_ok(epd_panel_show(rig->panel, card, &(epd_show_options){.waveform = full}, NULL, &err),
              err);
    assert_ok(epd_sim_panel_picture(epd_sim_panel_of(rig->sim), rgb, 3 * count, &err), err);
    const uint8_t *wanted = epd_image_pixels(card);
    for (size_t i = 0; i < count; i++) {
        int red = rgb[3 * i], green = rgb[3 * i + 1];

        wrong += wanted[i] != (red > 2 * green ? EPD_INK_RED
                               : green > 165   ? EPD_INK_WHITE
                                               : EPD_INK_BLACK);
    }
    if (wrong > 0)
        test_fail("%s: %zu pixels differ from the card", rig->profile->name, wrong);
    free(rgb);
    epd_wave_free(full);
    epd_image_free(card);
}

static void every_profile_shows_the_card_whole(void **state)
{
    epd_error err;
    json_t *list = epd_profile_list(&err);

    assert_made(list, err);
    assert_true(json_array_size(list) > 80);
    for (size_t i = 0; i < json_array_size(list); i++) {
        test_rig *rig = rig_new(text_at(list, i, "name"), "");
        epd_wave *fast = epd_profile_load_wave(rig->profile, "fast", NULL, NULL, &err);

        assert_made(fast, err);
        assert_int_equal(epd_wave_kind(fast), EPD_KIND_DIFFERENTIAL);
        epd_wave_free(fast);
        assert_string_not_equal(rig->profile->source, "");
        assert_shows_card(rig);
        rig_assert_no_violation(rig);
        rig_free(rig);
    }
    json_decref(list);
}

/* The bench takes its glass from the profile too, so only a driver shows a wrong way up. These are
 * all whose makers' drivers do not put the top left pixel on the first source and gate. */
static void only_these_are_mirrored(void **state)
{
    static const char turned[] = " waveshare-2in13-v2 adafruit-1in54-t8 adafruit-1in54-d27 "
                                 "adafruit-1in54-d67 adafruit-1in54-rw adafruit-1in54-z17 "
                                 "adafruit-1in54-z90 ";
    static const char flipped[] = " WAA0213A2BNA6NXXX000 GDEQ0426T82 GDEM0397T81 "
                                  "waveshare-4in26 waveshare-3in97 ";
    epd_error err;
    json_t *list = epd_profile_list(&err);

    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *profile = json_array_get(list, i);
        char name[80];

        epd_format(name, sizeof name, " %s ", text_at(list, i, "name"));
        bool is_turned = strstr(turned, name), is_flipped = strstr(flipped, name);
        if (json_is_true(json_object_get(profile, "mirror_x")) != is_turned ||
            json_is_true(json_object_get(profile, "mirror_y")) != (is_turned || is_flipped))
            test_fail("%sis the wrong way up", name + 1);
    }
    json_decref(list);
}

/* In capitals, in small letters, and in both mixtures of them. */
static void assert_prefix_finds(const char *name, size_t length)
{
    for (size_t form = 0; form < 4; form++) {
        char typed[32] = "";

        for (size_t i = 0; i < length; i++)
            typed[i] = (char)(form >> i % 2 & 1 ? (tolower)(name[i]) : name[i]);
        assert_finds(typed, name, NULL);
    }
}

static void every_prefix_of_the_first_release_keeps_its_panel(void **state)
{
    /* Each with the length from which it was unique. */
    static const struct {
        const char *name;
        size_t least;
    } first[] = {{"GDEH0213D30LT", 4},
                 {"GDEW0102I4FC", 6},
                 {"GDEW0213Z16", 6},
                 {"SW0213E-SV01", 1},
                 {"WAA0213A2BNA6NXXX000", 1}};

    for (size_t i = 0; i < EPD_COUNT(first); i++) {
        for (size_t length = first[i].least; length <= strlen(first[i].name); length++)
            assert_prefix_finds(first[i].name, length);
    }
    assert_finds("GDEH", "GDEH0213D30LT", "GDEH0213B72, GDEH0213B73");
    assert_finds("wa", "WAA0213A2BNA6NXXX000", "waveshare-");
    assert_refused("GDEW0", "ambiguous");
}

static void a_box_names_its_panel(void **state)
{
    static const char *const forms[] = {
        "waveshare 2.13 v4",       "Waveshare 2.13inch e-Paper HAT V4",
        "V4 2.13\" WAVESHARE",     "waveshare2.13v4",
        "wave share 2,13 in, V 4", "waveshare\u00a02.13\u2033 v4",
        "Waveshare epd2in13_V4",   "waveshare 2.13 b/w v4",
    };

    for (size_t i = 0; i < EPD_COUNT(forms); i++)
        assert_finds(forms[i], "waveshare-2in13-v4", NULL);
    assert_finds("Waveshare 2.13inch e-Paper (B) V4", "waveshare-2in13-b-v4", NULL);
    assert_finds("waveshare 2.13 v4 tri-colour", "waveshare-2in13-b-v4", "is taken as");
    assert_finds("WeAct 2.90 Black-White-Red", "weact-2in9-bwr", NULL);
    assert_finds("ThinkInk_290_Tricolor_Z94", "adafruit-2in9-z94", NULL);
    assert_finds("gdey 0213 b74", "GDEY0213B74", NULL);
    assert_finds("GDEY0213B", "GDEY0213B74", NULL);

    /* Revisions share a box, and so may one that is not supported. */
    assert_refused("waveshare 2.13", "waveshare-2in13-v3, waveshare-2in13-v4");
    assert_refused("adafruit 4197", "adafruit-2in13-b72, adafruit-2in13-b73");
    assert_refused("waveshare 2.7", "waveshare-2in7-v1 (unsupported)");
    assert_refused("waveshare 4.2 v2 red", "waveshare-4in2-b-v2-old (unsupported)");
    assert_refused("Adafruit 2.9 Tri-Color FeatherWing", "adafruit-2in9-z10, adafruit-2in9-z13");
    assert_refused("waveshare 2.13 v9", "unknown panel");
    assert_refused("e-paper", "unknown panel");
    assert_refused("", "unknown panel");

    char endless[5000] = "waveshare 2.13 v4";
    memset(endless + strlen(endless), ' ', 4000);
    assert_refused(endless, "unknown panel");
}

static void what_cannot_be_driven_is_refused_with_the_reason(void **state)
{
    assert_refused("GDEW1248T3", "several controllers, four UC8179");
    assert_refused("gdey0579t93", "several controllers, two SSD1683");
    assert_refused("waveshare 5.79 b", "several controllers");
    assert_refused("GDEW027W3", "an unsupported controller, the EK79652");
    assert_refused("waveshare 2.13 g", "four inks");
}

static void any_profile_has_starters(void **state)
{
    /* The second keeps the name of a shipped panel that has another controller. */
    static const char *const names[] = {"Mine", "GDEW0102I4FC"};

    for (size_t i = 0; i < EPD_COUNT(names); i++) {
        char text[200];

        epd_format(text, sizeof text,
                   "{ format = 1, name = '%s', chip = 'ssd1680', width = 64, height = 48 }",
                   names[i]);
        test_rig *rig = rig_new(test_write("my.panel", text), "");
        rig_show(rig, "checker", "full");
        rig_show(rig, "card", "FAST");
        rig_assert_picture(rig, "card", false);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_profile_shows_the_card_whole),
        cmocka_unit_test(only_these_are_mirrored),
        cmocka_unit_test(every_prefix_of_the_first_release_keeps_its_panel),
        cmocka_unit_test(a_box_names_its_panel),
        cmocka_unit_test(what_cannot_be_driven_is_refused_with_the_reason),
        cmocka_unit_test(any_profile_has_starters),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
