/* Waveform files as people write them, and what they are told when one is wrong. */
#include "wave/support.h"

#include "base/buffer.h"

#define SSD1673_BYTES                                                                              \
    "24 18 00 00 00 00 00 00 00 00 00 00 00 00 00 00 02 0C 00 00 00 00 00 00 00 00 00 00 00"
#define UC8151_LISTING "20: 00 05 00 00 00 01\n22: 80 05 00 00 00 01\n23: 40 05 00 00 00 01\n"
#define UC8175_LISTING "23: 60 05 05 00 00 01\n24: 90 05 05 00 00 01\n"

static void assert_refused(const char *name, const char *text, epd_wave_options options,
                           const char *part)
{
    epd_error err;

    assert_null(epd_wave_load(test_write(name, text), &options, NULL, &err));
    assert_int_equal(err.status, EPD_ERR_INPUT);
    assert_contains(err.message, name);
    assert_contains(err.message, part);
}

static epd_wave *load_noting(const char *name, const char *text, epd_wave_options options,
                             const char *notice)
{
    test_console console;
    epd_error err;
    epd_wave *wave =
        epd_wave_load(test_write(name, text), &options, test_console_init(&console), &err);

    assert_made(wave, err);
    assert_contains(console.notices, notice);
    return wave;
}

static void hex_reads_alike_in_any_spelling(void **state)
{
    static const char *const spellings[][2] = {
        {"32: " SSD1673_BYTES, "inferring that it is differential and bw"},
        {SSD1673_BYTES "\r\n", "assuming the ssd1673, from the file's name"},
        {"32 " SSD1673_BYTES, "dropping the first byte"},
        {SSD1673_BYTES " 00", "29 bytes of the 30"},
        {"\xEF\xBB\xBF# mine\n0x32 : 24,18;0,0 // levels\n\t000000000000000000000000\n020c"
         "0000000000000000000000\n3C: 01",
         "no part of a waveform: 0x3C"},
    };
    const epd_register wanted = {0x32, 29, {0x24, 0x18, [16] = 0x02, 0x0C}};

    for (size_t i = 0; i < EPD_COUNT(spellings); i++) {
        epd_wave *wave =
            load_noting("lut_SSD1673.txt", spellings[i][0], (epd_wave_options){0}, spellings[i][1]);
        epd_register got[EPD_WAVE_MAX_REGISTERS];

        assert_same_registers(got, epd_wave_registers(wave, got), &wanted, 1);
        assert_string_equal(epd_wave_name(wave), "lut_SSD1673");
        epd_wave_free(wave);
    }
}

static void bare_bytes_of_every_chip_survive_a_lut_file(void **state)
{
    static const size_t sizes[][2] = {
        {EPD_CHIP_UC8151, 212},   {EPD_CHIP_UC8151D, 246},  {EPD_CHIP_UC8175, 84},
        {EPD_CHIP_SSD1673, 32},   {EPD_CHIP_SSD1675, 70},   {EPD_CHIP_SSD1675, 76},
        {EPD_CHIP_SSD1675B, 100}, {EPD_CHIP_SSD1675B, 107}, {EPD_CHIP_SSD1680, 153},
        {EPD_CHIP_SSD1680, 159},
    };
    uint64_t seed = 2;

    for (size_t i = 0; i < EPD_COUNT(sizes); i++) {
        uint8_t bytes[EPD_BLOCK_MAX_BYTES];
        uint8_t again[EPD_BLOCK_MAX_BYTES];
        epd_buffer text = {0};

        for (size_t at = 0; at < sizes[i][1]; at++) {
            bytes[at] = (uint8_t)test_random(&seed);
            epd_buffer_printf(&text, "0x%02x, ", bytes[at]);
        }
        epd_wave *wave = through_lut(
            load_noting("table.hex", epd_buffer_text(&text), (epd_wave_options){0}, "shape"));

        assert_int_equal(epd_wave_chip(wave), sizes[i][0]);
        epd_wave_block(wave, true, again);
        assert_memory_equal(again, bytes, sizes[i][1]);
        epd_wave_free(wave);
        epd_buffer_free(&text);
    }
}

static void the_mode_comes_from_options_before_inference(void **state)
{
    static const struct {
        const char *text;
        epd_wave_options options;
        epd_kind kind;
        epd_colours colours;
    } cases[] = {
        {UC8175_LISTING, {0}, EPD_KIND_ABSOLUTE, EPD_COLOURS_BW},
        {UC8175_LISTING "50: F2", {0}, EPD_KIND_DIFFERENTIAL, EPD_COLOURS_BW},
        {UC8175_LISTING, {.kind = EPD_KIND_DIFFERENTIAL}, EPD_KIND_DIFFERENTIAL, EPD_COLOURS_BW},
        {UC8151_LISTING, {0}, EPD_KIND_DIFFERENTIAL, EPD_COLOURS_BW},
        {UC8151_LISTING "00: AF", {0}, EPD_KIND_ABSOLUTE, EPD_COLOURS_BWR},
        {UC8151_LISTING, {.colours = EPD_COLOURS_GREY}, EPD_KIND_ABSOLUTE, EPD_COLOURS_GREY},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_wave *wave =
            load_noting("a.hex", cases[i].text, cases[i].options, "padding with zeros");

        assert_int_equal(epd_wave_kind(wave), cases[i].kind);
        assert_int_equal(epd_wave_colours(wave), cases[i].colours);
        epd_wave_free(wave);
    }
}

/* All rows go to white, and then towards black for 0, 60, 180 and 580 ms. */
static void greys_for_slow_ink_are_greys(void **state)
{
    static const char listing[] = "32: 80 00 00 00 00 00 00 90 00 00 00 00 00 00\n"
                                  "94 00 00 00 00 00 00 95 00 00 00 00 00 00\n"
                                  "00 00 00 00 00 00 00 1E 03 06 14 00\n"
                                  "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00\n"
                                  "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00\n";
    epd_wave *wave =
        load_noting("a.hex", listing, (epd_wave_options){.chip = EPD_CHIP_SSD1675}, "");

    assert_int_equal(epd_wave_colours(wave), EPD_COLOURS_GREY);
    for (unsigned level = 0; level < 4; level++)
        assert_int_equal(epd_wave_grey_code(wave, level), 3 - level);
    epd_wave_free(wave);
}

static void wrong_bytes_are_refused(void **state)
{
    static const struct {
        const char *text;
        epd_wave_options options;
        const char *part;
    } cases[] = {
        {"", {0}, "empty"},
        {"20: 00\n21: 0G", {0}, "line 2: \"0G\" is not a hex byte"},
        {"0x80, 10", {0}, "may be decimal"},
        {"80 60\n32: 00", {0}, "before the first opcode"},
        {"3A: 1A", {0}, "no waveform"},
        {"01 02 03", {0}, "--chip"},
        {SSD1673_BYTES " 00", {0}, "pass --chip"},
        {UC8151_LISTING "01: 03 00 2B 2B 03", {0}, "pass --chip"},
        {SSD1673_BYTES, {.panel_chip = EPD_CHIP_SSD1680}, "looks like one for the ssd1673"},
        {UC8175_LISTING, {.panel_chip = EPD_CHIP_UC8151}, "looks like one for the uc8175"},
        {UC8151_LISTING, {.panel_chip = EPD_CHIP_UC8175}, "does not fit the uc8175"},
        {SSD1673_BYTES,
         {EPD_CHIP_SSD1673, EPD_CHIP_UC8151},
         "the panel's controller is the uc8151"},
        {UC8175_LISTING, {.colours = EPD_COLOURS_BWR}, "no rows for a bwr"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        assert_refused("bad.hex", cases[i].text, cases[i].options, cases[i].part);
}

static void wrong_lut_files_are_refused(void **state)
{
    static const char *const cases[][2] = {
        {"groups = {}", "--chip"},
        {"chip = 'ssd1680'", "groups"},
        {"chip = 'ssd1680', vcom = -2, groups = {}", "vcom_v"},
        {"chip = 'ssd1680', frame_hz = 60, groups = {}", "the nearest is 50 Hz"},
        {"chip = 'ssd1673', gates = 250, frame_hz = 100, groups = {}", "the nearest is 51.3 Hz"},
        {"chip = 'ssd1675', frame_hz = 50, groups = {}", "give `gates` too"},
        {"chip = 'uc8151', source_low_v = -15, groups = {}", "the nearest is -11 V"},
        {"chip = 'uc8175', source_red_v = 4, groups = {}", "no setting of the uc8175"},
        {"chip = 'ssd1673', groups = { { frames = { 40 } } }", "the nearest is 31"},
        {"chip = 'ssd1673', groups = { { frames = { 1, 1, 1 } } }", "at most 2"},
        {"chip = 'ssd1675', groups = { { frames = 1, times = 0 } }", "the nearest is 1"},
        {"chip = 'ssd1675', groups = { { frames = 1, frame_hz = 50 } }", "state it once"},
        {"chip = 'ssd1675', groups = { { frames = 1, black = '++' } }", "2 levels for 1"},
        {"chip = 'ssd1675', groups = { { frames = 1, vcom = 'r' } }", "0+-?"},
        {"chip = 'ssd1675', groups = { { frames = 1, whte = '-' } }", "white"},
        {"chip = 'ssd1675', rows = {}", "use `groups`"},
        {"chip = 'ssd1675', kind = 'differential', colours = 'bwr', groups = {}", "cannot be diff"},
        {"chip = 'ssd1675', colours = 'grey', grey_codes = { 0, 1, 1, 3 }, groups = {}",
         "any order"},
        {"chip = 'ssd1675', groups = {}, raw = { { register = 0x32, byte = 0, bits = 1 } }",
         "overlap"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        char text[256];

        epd_format(text, sizeof(text), "return { format = 1, %s }", cases[i][0]);
        assert_refused("bad.lut", text, (epd_wave_options){0}, cases[i][1]);
    }
    assert_refused("bad.lut", "return { format = 1, chip = 'ssd1680', groups = {} }",
                   (epd_wave_options){.panel_chip = EPD_CHIP_SSD1675}, "is for the ssd1680");
}

static void an_ordinary_waveform_saves_short(void **state)
{
    static const char body[] =
        "return {\n"
        "  format = 1,\n"
        "  name = \"a \\\"quick\\\" one\",\n"
        "  notes = \"25 \xC2\xB0\\nsecond line\",\n"
        "  untried = true,\n"
        "  chip = \"ssd1675\",\n"
        "  kind = \"absolute\",\n"
        "  colours = \"bw\",\n"
        "  gates = 212,\n"
        "  frame_hz = 50,\n"
        "  vcom_v = -1.4,\n"
        "  groups = {\n"
        "    { frames = { 9, 9 }, times = 2, black = \"-+\", white = \"+-\" },\n"
        "    { frames = { 1 }, black = \"0\", white = \"0\" },\n"
        "  },\n"
        "}\n";
    epd_wave *wave = load(test_write("mine.lut", body), (epd_wave_options){0});
    const char *path = test_path("saved.lut");
    epd_error err;

    assert_ok(epd_wave_save(wave, path, EPD_FILE_KEEP, &err), err);
    assert_int_not_equal(epd_wave_save(wave, path, EPD_FILE_KEEP, &err), EPD_OK);
    char *text = epd_file_read_text(path, 4096, &err);

    assert_made(text, err);
    assert_contains(text, body);
    free(text);
    epd_wave_free(wave);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hex_reads_alike_in_any_spelling),
        cmocka_unit_test(bare_bytes_of_every_chip_survive_a_lut_file),
        cmocka_unit_test(the_mode_comes_from_options_before_inference),
        cmocka_unit_test(greys_for_slow_ink_are_greys),
        cmocka_unit_test(wrong_bytes_are_refused),
        cmocka_unit_test(wrong_lut_files_are_refused),
        cmocka_unit_test(an_ordinary_waveform_saves_short),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
