/* The prediction against the virtual bench, whose controllers share no code with it: there the
 * waveform goes through the driver, the pins and a twin before it meets the film. */
#include "support/rig.h"

#include <jansson.h>

#include "epdlab/diagnostics.h"
#include "epdlab/sim_panel.h"
#include "epdlab/wave_generate.h"
#include "epdlab/wave_predict.h"

/* Of 255. One more is allowed for each per cent by which a twin's clock is off, as real ones are.
 */
#define MOST_ERROR 2
#define VIRTUAL_VCOM_V (-1.2)

/* Returns by how many per cent the refresh missed its predicted time. */
static double show(test_rig *rig, const epd_image *image, const epd_wave *wave, int64_t rest_s)
{
    epd_sim_panel *pins = epd_sim_panel_of(rig->sim);
    epd_refresh refresh;
    epd_error err;

    assert_ok(epd_panel_show(rig->panel, image, &(epd_show_options){wave}, &refresh, &err), err);
    epd_sim_panel_wait_until(pins, epd_sim_panel_now_ns(pins) + rest_s * 1000000000);
    return 100 * fabs(refresh.busy_ms / refresh.predicted_ms - 1);
}

static epd_wave *generate(const epd_profile *profile, const char *family, int drive_ms)
{
    epd_generate_target target = epd_profile_generate_target(profile);
    json_t *parameters = drive_ms ? json_pack("{si}", "drive_ms", drive_ms) : NULL;
    epd_error err;
    epd_wave *wave = epd_wave_generate(family, &target, parameters, NULL, &err);

    assert_made(wave, err);
    json_decref(parameters);
    return wave;
}

static epd_status predict_picture(const epd_wave *wave, const epd_predict_options *options,
                                  const epd_image *before, const epd_image *after, double time,
                                  uint8_t *rgb, epd_error *err)
{
    size_t pixels = (size_t)epd_image_width(after) * epd_image_height(after), count = 0;
    uint16_t *tile_at = calloc(pixels, sizeof(*tile_at));
    epd_tile *tiles = epd_wave_predict_tiles(wave, before, after, tile_at, &count, err);
    uint8_t *colours = calloc(count + 1, 3);
    epd_status status =
        tiles ? epd_wave_predict_colours(wave, options, tiles, count, time, colours, err)
              : err->status;

    for (size_t i = 0; status == EPD_OK && i < pixels; i++)
        memcpy(rgb + 3 * i, colours + (size_t)3 * tile_at[i], 3);
    free(colours);
    free(tiles);
    free(tile_at);
    return status;
}

/* A short drive leaves greys and ghosts, which show an error that saturated ink would hide. */
static void compare(const char *panel, const char *family, int drive_ms,
                    epd_predict_options options)
{
    char settings[64];
    epd_error err;

    epd_format(settings, sizeof(settings), "temperature=%g", options.temperature_c);
    test_rig *rig = rig_new(panel, settings);
    epd_wave *wave = generate(rig->profile, family, drive_ms),
             *clean = generate(rig->profile, "full", 600);
    epd_image_target target = epd_wave_predict_target(wave, rig->profile);
    epd_image *images[] = {epd_image_load("checker", &target, NULL, NULL, &err),
                           epd_image_load(target.grey  ? "greys"
                                          : target.red ? "card"
                                                       : "gradient",
                                          &target, NULL, NULL, &err)};
    size_t size = (size_t)3 * target.width * target.height;
    uint8_t *seen = malloc(size), *predicted = malloc(size);

    /* The prediction takes an unknown VCOM as right, so make it so. One controller has no table of
     * volts, and there the film gets what its twin makes of the profile's code. */
    if (isnan(rig->profile->vcom_v) &&
        epd_panel_set_vcom(rig->panel, VIRTUAL_VCOM_V, false, &(epd_vcom){0}, &err) != EPD_OK)
        assert_ok(epd_sim_set(rig->sim, "vcom", "-3.26", &err), err);
    double slack = show(rig, images[options.earlier_updates % 2], clean, 1200);

    if (target.grey || target.red)
        show(rig, images[options.earlier_updates % 2], wave, 1);
    for (unsigned left = options.earlier_updates + 1; left > 0; left--)
        show(rig, images[left % 2], wave, left > 1);
    assert_ok(epd_sim_panel_picture(epd_sim_panel_of(rig->sim), seen, size, &err), err);
    options.profile = rig->profile;
    assert_ok(predict_picture(wave, &options, images[0], images[1], INFINITY, predicted, &err),
              err);
    for (size_t i = 0; i < size; i++)
        if (!(abs(seen[i] - predicted[i]) <= MOST_ERROR + slack))
            test_fail("%s shows %d, and not %d", panel, seen[i], predicted[i]);
    free(seen);
    free(predicted);
    epd_image_free(images[0]);
    epd_image_free(images[1]);
    epd_wave_free(wave);
    epd_wave_free(clean);
    rig_free(rig);
}

static void every_controller_shows_what_was_predicted(void **state)
{
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        epd_error err;
        json_t *panels = epd_profile_search(&(epd_profile_filter){.chip = chip}, &err);
        const char *name = json_string_value(json_object_get(json_array_get(panels, 0), "name"));

        assert_non_null(name);
        compare(name, "differential", 100, (epd_predict_options){.temperature_c = 25});
        json_decref(panels);
    }
}

static void so_do_cold_panels_many_updates_greys_and_red(void **state)
{
    compare("GDEH0213D30LT", "fast", 160, (epd_predict_options){.temperature_c = 5});
    compare("GDEH0213D30LT", "differential", 160,
            (epd_predict_options){.temperature_c = 25, .earlier_updates = 7});
    compare("GDEH0213D30LT", "grey", 0, (epd_predict_options){.temperature_c = 25});
    compare("GDEW0213Z16", "red", 0, (epd_predict_options){.temperature_c = 25});
    compare("WAA0213A2BNA6NXXX000", "red", 0, (epd_predict_options){.temperature_c = 25});
}

static double lightness(const json_t *prediction, size_t transition, size_t point)
{
    const json_t *item = json_array_get(json_object_get(prediction, "transitions"), transition);

    return json_number_value(json_array_get(json_object_get(item, "trace"), point));
}

static void the_film_and_the_moment_count(void **state)
{
    enum {
        BLACK_TO_WHITE = 2,
        LAST = 240
    };
    epd_error err;
    epd_profile *profile = epd_profile_load("GDEH0213D30LT", &err);
    epd_wave *wave = generate(profile, "differential", 0);
    json_t *table = json_pack("{si si}", "white_pct", 50, "swing_ms", 40);
    epd_film_model *film = epd_film_model_from_json(table, &err);
    epd_predict_options options = {profile, film, 25};
    json_t *prediction = epd_wave_predict_json(wave, &options, &err);
    epd_image *black = epd_image_new(1, 1, EPD_INK_BLACK, &err),
              *white = epd_image_new(1, 1, EPD_INK_WHITE, &err);
    uint8_t early[3], late[3];

    assert_made(prediction, err);
    assert_true(lightness(prediction, BLACK_TO_WHITE, 0) < 25);
    /* 50% is L* 76.1. */
    assert_near(lightness(prediction, BLACK_TO_WHITE, LAST), 76.1, 1);
    assert_ok(predict_picture(wave, &options, black, white, 10, early, &err), err);
    assert_ok(predict_picture(wave, &options, black, white, 30, late, &err), err);
    assert_true(early[0] + 30 < late[0] && late[0] < 245);
    epd_image_set(white, 0, 0, EPD_INK_RED);
    assert_fails(predict_picture(wave, &options, black, white, 0, late, &err), err, EPD_ERR_INPUT,
                 "lacks");
    assert_fails(epd_wave_predict_colours(wave, &options, &(epd_tile){.neighbours[3].to = 200}, 1,
                                          0, late, &err),
                 err, EPD_ERR_INPUT, "lacks");
    options.earlier_updates = EPD_PREDICT_MAX_UPDATES + 1;
    assert_null(epd_wave_predict_json(wave, &options, &err));
    assert_contains(err.message, "at most 100000");
    epd_image_free(black);
    epd_image_free(white);
    json_decref(prediction);
    json_decref(table);
    epd_film_model_free(film);
    epd_wave_free(wave);
    epd_profile_free(profile);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_controller_shows_what_was_predicted),
        cmocka_unit_test(so_do_cold_panels_many_updates_greys_and_red),
        cmocka_unit_test(the_film_and_the_moment_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
