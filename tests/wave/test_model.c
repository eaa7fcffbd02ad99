/* Properties of the model on every chip, and the datasheets' layouts and codes. */
#include "wave/support.h"

#include "wave/model/rows.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

/* Dense bytes reach every field; sparse ones reach what the writer leaves out. */
static size_t random_registers(const epd_codec *codec, uint64_t *seed, epd_register *out)
{
    unsigned one_in = 1U << (test_random(seed) % 8);
    size_t count = 0;

    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        bool table = layout->role == EPD_ROLE_TABLE;
        epd_register *write = &out[count];

        if (layout->opcode != 0x32 && layout->opcode != 0x24 && test_random(seed) % 5 == 0)
            continue;
        *write = (epd_register){layout->opcode, layout->size};
        if (layout->opcode != 0x32 && test_random(seed) % 4 == 0)
            write->count = 1 + test_random(seed) % (layout->size + 3U);
        for (size_t at = 0; at < write->count; at++)
            if (!table || test_random(seed) % one_in == 0)
                write->bytes[at] = (uint8_t)test_random(seed);
        count++;
    }
    return count;
}

static epd_wave_options random_mode(const epd_codec *codec, uint64_t *seed)
{
    epd_wave_options options = {.chip = codec->chip, .colours = 1 + test_random(seed) % 3};

    if ((options.colours == EPD_COLOURS_BWR && !codec->red) || !codec->groups[3])
        options.colours = EPD_COLOURS_UNKNOWN;
    if (options.colours == EPD_COLOURS_BW)
        options.kind = 1 + test_random(seed) % 2;
    if (codec->variant.other)
        options.layout = epd_codec_for_colours(codec, options.colours)->variant.name;
    return options;
}

static void any_bytes_survive_a_lut_file(void **state)
{
    uint64_t seed = 1;

    for (epd_chip_id chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
        for (int round = 0; round < 60; round++) {
            epd_register source[EPD_WAVE_MAX_REGISTERS];
            size_t count = random_registers(epd_codec_of(chip), &seed, source);
            epd_wave_options options = random_mode(epd_codec_of(chip), &seed);
            epd_error err;
            epd_wave *wave = epd_wave_from_registers(source, count, &options, NULL, &err);

            assert_made(wave, err);
            wave = through_lut(wave);
            assert_lists(wave, source, count);
            epd_wave_free(wave);
        }
    }
}

static epd_wave *from_text(const char *body)
{
    char text[1024];

    epd_format(text, sizeof(text), "return { format = 1, %s }", body);
    return load(test_write("wave.lut", text), (epd_wave_options){0});
}

static void assert_writes(const char *body, const epd_register *wanted, size_t count)
{
    epd_register got[EPD_WAVE_MAX_REGISTERS];
    epd_wave *wave = from_text(body);

    assert_same_registers(got, epd_wave_registers(wave, got), wanted, count);
    epd_wave_free(wave);
}

static void ultrachip_tables_follow_the_datasheets(void **state)
{
    static const epd_register red[] = {
        {0x20, 44, {0x00, 3, 4, 0, 0, 2}},         {0x21, 42},
        {0x22, 42, {0xB0, 3, 4, 0, 0, 2}},         {0x23, 42, {0x60, 3, 4, 0, 0, 2}},
        {0x24, 42, {0x90, 3, 4, 0, 0, 2}},         {0x30, 1, {0x3A}},
        {0x01, 5, {0x03, 0x00, 0x2B, 0x26, 0x08}}, {0x82, 1, {0x3A}},
    };
    static const epd_register two_rows[] = {
        {0x23, 42, {0x80, 9, 0, 0, 0, 1}}, {0x24, 42, {0x40, 7, 0, 0, 0, 1}}, {0x30, 1, {0x13}}};

    assert_writes("chip = 'uc8151', frame_hz = 100, source_high_v = 11, source_red_v = 4,"
                  "vcom_v = -3, groups = { { frames = { 3, 4 }, times = 2,"
                  "black = '-+', white = '+-', red = '-r' } }",
                  red, EPD_COUNT(red));
    assert_writes("chip = 'uc8175', frame_hz = 50, rows = {"
                  "black_to_white = { { frames = 9, levels = '-' } },"
                  "white_to_black = { { frames = 7, levels = '+' } } }",
                  two_rows, EPD_COUNT(two_rows));
}

static void solomon_tables_follow_the_datasheets(void **state)
{
    static const epd_register ssd1673[] = {
        {0x32, 29, {0x18, [16] = 0x3F, 0x22}}, {0x3A, 1, {0x06}}, {0x3B, 1, {0x0B}}};
    static const epd_register ssd1675[] = {
        {0x32, 70, {0x40, [7] = 0x80, [14] = 0x40, [21] = 0x80, [35] = 5, [39] = 2}},
        {0x3A, 1, {0x0F}},
        {0x3B, 1, {0x0C}},
        {0x04, 3, {0x41, 0xA8, 0x32}},
        {0x2C, 1, {0x37}}};
    static const epd_register ssd1680[] = {
        {0x32,
         153,
         {[12] = 0x88, [60] = 1, 2, 4, 3, 0, 5, 6, [144] = 0x42, 0x22, 0x22, 0x22, 0x22, 0x22}},
        {0x03, 1, {0x17}},
        {0x3F, 1, {0x22}}};

    assert_writes("chip = 'ssd1673', gates = 250, frame_hz = 50, groups = { { frames = { 31, 2 },"
                  "times = 10, black_to_white = '-0', white_to_black = '+0' } }",
                  ssd1673, EPD_COUNT(ssd1673));
    assert_writes("chip = 'ssd1675', gates = 212, frame_hz = 50, source_high_v = 15, vcom_v = -1.4,"
                  "groups = { { frames = 5, times = 3, black = '+', white = '-' } }",
                  ssd1675, EPD_COUNT(ssd1675));
    assert_writes(
        "chip = 'ssd1680', gate_v = 20, end_option = 0x22, groups = { { frame_hz = 100,"
        "frames = { 1, 2, 3 }, pair_times = { 5, 6 }, times = 7, black_to_white = '-0-' } }",
        ssd1680, EPD_COUNT(ssd1680));
}

static void vcom_codes_follow_the_datasheets(void **state)
{
    epd_error err;
    uint8_t code;

    assert_near(epd_vcom_decode(EPD_CHIP_UC8175, 0x12), -1.0, 1e-9);
    /* Page 25 of both datasheets: every setting above 0x3A is -3.00 V. */
    assert_near(epd_vcom_decode(EPD_CHIP_UC8151D, 0x3B), -3.0, 1e-9);
    assert_near(epd_vcom_decode(EPD_CHIP_UC8175, 0x3F), -3.0, 1e-9);
    assert_true(isnan(epd_vcom_decode(EPD_CHIP_UC8151, 0x3B)));
    assert_near(epd_vcom_decode(EPD_CHIP_SSD1673, 0x9B), -3.0, 1e-9);
    assert_near(epd_vcom_decode(EPD_CHIP_SSD1675, 0x0B), -0.3, 1e-9);
    assert_near(epd_vcom_decode(EPD_CHIP_SSD1680, 0x36), -1.35, 1e-9);
    assert_true(isnan(epd_vcom_decode(EPD_CHIP_SSD1673, 0xA8)));
    assert_true(isnan(epd_vcom_decode(EPD_CHIP_SSD1680, 0x00)));
    assert_int_equal(epd_vcom_nearest(EPD_CHIP_SSD1680, -2.04), 0x50);
    assert_fails(epd_vcom_encode(EPD_CHIP_SSD1680, -2.04, &code, &err), err, EPD_ERR_INPUT,
                 "the nearest is -2 V");
}

static void a_timeline_unrolls_pairs_and_groups(void **state)
{
    epd_wave *wave = from_text("chip = 'ssd1680', groups = { {}, { frames = { 1, 2, 3 },"
                               "pair_times = { 2, 1 }, times = 2, black = '+-r' } }");
    static const double volts[] = {15, -15, 15, -15, 5};
    epd_timeline timeline = {wave, 0};
    epd_span span;
    size_t count = 0;
    double ms = 0;

    while (epd_timeline_next(&timeline, &span)) {
        assert_near(span.volts, volts[count++ % EPD_COUNT(volts)], 1e-9);
        ms += span.ms;
    }
    assert_int_equal(count, 10);
    assert_near(ms, 18 * 20, 1e-9);
    epd_wave_free(wave);
}

static void busy_times_say_what_they_rest_on(void **state)
{
    static const struct {
        const char *body;
        unsigned gates;
        double ms;
        const char *why;
    } cases[] = {
        {"chip = 'uc8151', groups = { { frames = 8 }, {}, { frames = 9 } }", 0, 200, "reset value"},
        {"chip = 'uc8151', frame_hz = { code = 7 }, groups = { { frames = 8 } }", 0, NAN,
         "no rate"},
        {"chip = 'ssd1675', groups = { { frames = 1 } }", 296, 19.952, "reset value"},
        {"chip = 'ssd1675', groups = { { frames = 1 } }", 0, NAN, "gate count"},
        {"chip = 'ssd1673', line_us = { code = 8 }, groups = { { frames = 1 } }", 250, NAN, "0x3B"},
        {"chip = 'ssd1680', frame_hz = 100, groups = { { frames = 3 } }", 0, 30, "SSD1683"},
        {"chip = 'ssd1680', groups = {}, raw = { { register = 0x32, byte = 150, bits = 1 } }", 0,
         NAN, "XON"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_wave *wave = from_text(cases[i].body);
        const char *why = "";
        double ms = epd_wave_busy_ms(wave, cases[i].gates, &why);

        assert_true(isnan(cases[i].ms) ? isnan(ms) : fabs(ms - cases[i].ms) < 1e-6);
        assert_contains(why, cases[i].why);
        epd_wave_free(wave);
    }
}

static void the_hash_covers_what_reaches_the_chip(void **state)
{
    epd_wave *wave = from_text("chip = 'uc8175', name = 'any', groups = {}");
    char hex[65];

    /* sha256sum of 23 2A, 42 zeros, 24 2A, 42 zeros. */
    epd_wave_sha256(wave, hex);
    assert_string_equal(hex, "17934f9ba7db60434a4425135105ba0b6be98d795c2201799d065409e20619fb");
    epd_wave_free(wave);
}

static epd_wave *pulse(epd_chip_id chip, json_t *options, epd_error *err)
{
    epd_wave *wave = epd_wave_pulse(chip, options, err);

    json_decref(options);
    return wave;
}

static void pulses_are_exact(void **state)
{
    static const int lengths[] = {1, 31, 32, 62, 63, 255, 256, 1020, 1021, 3969, 10000};
    epd_error err;

    for (epd_chip_id chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
        for (size_t i = 0; i < EPD_COUNT(lengths); i++) {
            epd_wave *wave =
                pulse(chip, json_pack("{sisi}", "frames", lengths[i], "gates", 250), &err);

            /* Twenty phases of 15 frames, and no repeats. */
            if (chip == EPD_CHIP_SSD1608 && lengths[i] > 300) {
                assert_null(wave);
                continue;
            }
            assert_made(wave, err);
            wave = through_lut(wave);
            assert_int_equal(epd_wave_frames(wave), lengths[i]);
            assert_int_equal(epd_wave_row_totals(wave, 0, 0).level_frames[EPD_LEVEL_HIGH],
                             lengths[i]);
            assert_int_equal(epd_wave_row_totals(wave, 1, 0).level_frames[EPD_LEVEL_LOW],
                             lengths[i]);
            assert_near(epd_wave_frame_ms(wave, 0, 0), 20, 0.1);
            epd_wave_free(wave);
        }
    }
}

static void pulses_take_physical_units(void **state)
{
    epd_error err;
    epd_wave *wave =
        pulse(EPD_CHIP_UC8151, json_pack("{sisisi}", "ms", 120, "frame_hz", 100, "volts", 8), &err);

    assert_made(wave, err);
    assert_near(row_volt_ms(wave, 1, 0), -8 * 120, 1e-6);
    epd_wave_free(wave);
    assert_null(pulse(EPD_CHIP_UC8151, json_pack("{sisi}", "frames", 1, "volts", 15), &err));
    assert_contains(err.message, "the nearest is 11 V");
    assert_null(pulse(EPD_CHIP_SSD1675, json_pack("{si}", "ms", 100), &err));
    assert_contains(err.message, "gates");
    assert_null(pulse(EPD_CHIP_SSD1680, NULL, &err));
    assert_contains(err.message, "frames or ms");
}

static void check_starter(const char *panel, const char *name, epd_kind kind)
{
    char path[EPD_PATH_SIZE];
    epd_meaning rows[EPD_SLOTS];
    double transitions = 0;

    epd_format(path, sizeof(path), TEST_SOURCE_DIR "/lut/%s/%s.lut", panel, name);
    epd_wave *wave = load(path, (epd_wave_options){0});
    size_t count = epd_wave_meanings(wave, rows);

    assert_true(epd_wave_is_untried(wave));
    assert_int_equal(epd_wave_kind(wave), kind);
    for (size_t i = 0; i < count; i++) {
        double volt_ms = row_volt_ms(wave, rows[i].slot, 0);

        if (kind == EPD_KIND_DIFFERENTIAL && i < 2)
            transitions += volt_ms;
        else
            assert_near(volt_ms, 0, 1e-6);
    }
    assert_near(transitions, 0, 1e-6);
    epd_wave_free(wave);
}

static void starter_waveforms_are_balanced(void **state)
{
    static const char *const panels[] = {"GDEW0213Z16", "GDEW0102I4FC", "SW0213E-SV01",
                                         "GDEH0213D30LT", "WAA0213A2BNA6NXXX000"};

    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        check_starter(panels[i], "full", EPD_KIND_ABSOLUTE);
        check_starter(panels[i], "fast", EPD_KIND_DIFFERENTIAL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_bytes_survive_a_lut_file),
        cmocka_unit_test(ultrachip_tables_follow_the_datasheets),
        cmocka_unit_test(solomon_tables_follow_the_datasheets),
        cmocka_unit_test(vcom_codes_follow_the_datasheets),
        cmocka_unit_test(a_timeline_unrolls_pairs_and_groups),
        cmocka_unit_test(busy_times_say_what_they_rest_on),
        cmocka_unit_test(the_hash_covers_what_reaches_the_chip),
        cmocka_unit_test(pulses_are_exact),
        cmocka_unit_test(pulses_take_physical_units),
        cmocka_unit_test(starter_waveforms_are_balanced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
