/* Any bytes of the right length, on every chip, come back from every format. */
#include "support.h"

#include "wave/export/export.h"

#define ROUNDS 8
#define HOSTILE "*/ \"\"\" coding: x \\\n#error ?\?/\n// epdlab: {\r\xE2\x80\xAE\\"

static epd_wave *random_wave(epd_chip_id chip, uint64_t *seed, bool odd_lengths)
{
    const epd_codec *codec = epd_codec_of(chip);
    epd_register writes[EPD_WAVE_MAX_REGISTERS] = {0};
    bool all = test_random(seed) % 2;
    size_t count = 0;
    epd_error err;

    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        epd_register *write = &writes[count];

        if (layout->role != EPD_ROLE_TABLE && !all && test_random(seed) % 2)
            continue;
        *write = (epd_register){layout->opcode, layout->size};
        if (odd_lengths && (layout->role != EPD_ROLE_TABLE || !epd_codec_has_one_table(codec)))
            write->count = 1 + test_random(seed) % (layout->size + 3U);
        else if (odd_lengths && chip == EPD_CHIP_SSD1673)
            write->count++;
        for (size_t k = 0; k < write->count; k++)
            write->bytes[k] = (uint8_t)test_random(seed);
        if (test_random(seed) % 4 == 0)
            write->bytes[0] = 0x32;
        count++;
    }
    const epd_wave_options options = {
        chip, .layout = epd_codec_in_mode(codec, writes[0].bytes[1] % 2)->variant.name};
    epd_wave *wave = epd_wave_from_registers(writes, count, &options, NULL, &err);

    assert_made(wave, err);
    epd_format(wave->name, sizeof(wave->name), "%s", HOSTILE);
    epd_format(wave->notes, sizeof(wave->notes), "%s", HOSTILE);
    return wave;
}

static char *export(const epd_wave *wave, epd_export_format format, const char *name, size_t *size)
{
    epd_error err;
    char *bytes = epd_wave_export(wave, format, name, size, NULL, &err);

    assert_made(bytes, err);
    return bytes;
}

static epd_wave *through(const epd_wave *wave, epd_export_format format, epd_wave_options options)
{
    static const char *const files[] = {"",      "x.h",   "x.py",  "x.rs",
                                        "x.dts", "x.hex", "x.bin", "x.lut"};
    const char *path = test_path(files[format]);
    size_t size = 0;
    char *bytes = export(wave, format, NULL, &size);
    FILE *file = fopen(path, "wb");

    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        test_fail("cannot write %s", path);
    free(bytes);
    return load(path, options);
}

static void assert_same_wave(const epd_wave *got, const epd_wave *wanted)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];

    assert_ptr_equal(got->codec, wanted->codec);
    assert_lists(got, listing, epd_wave_listing(wanted, listing));
    assert_int_equal(got->kind, wanted->kind);
    assert_int_equal(got->colours, wanted->colours);
    assert_int_equal(got->red_code, wanted->red_code);
    assert_memory_equal(got->grey_codes, wanted->grey_codes, sizeof(got->grey_codes));
    assert_string_equal(got->name, wanted->name);
    assert_string_equal(got->notes, wanted->notes);
}

static void check_format(epd_export_format format)
{
    uint64_t seed = format;

    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        for (int round = 0; round < ROUNDS; round++) {
            epd_wave *wave = random_wave((epd_chip_id)chip, &seed, round % 2);
            epd_wave *again = through(wave, format, (epd_wave_options){0});

            assert_same_wave(again, wave);
            epd_wave_free(again);
            epd_wave_free(wave);
        }
    }
}

static void listings_come_back(void **state)
{
    (void)state;
    check_format(EPD_EXPORT_HEX);
    check_format(EPD_EXPORT_LUT);
}

static void source_comes_back(void **state)
{
    (void)state;
    for (int format = EPD_EXPORT_C; format <= EPD_EXPORT_DEVICETREE; format++)
        check_format((epd_export_format)format);
}

static void binary_tables_come_back(void **state)
{
    uint64_t seed = 1;

    (void)state;
    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        for (int round = 0; round < ROUNDS; round++) {
            epd_wave *wave = random_wave((epd_chip_id)chip, &seed, false);
            epd_wave *again = through(wave, EPD_EXPORT_BIN, (epd_wave_options){(epd_chip_id)chip});
            bool trailer = epd_export_has_trailer(wave);
            uint8_t got[EPD_BLOCK_MAX_BYTES], wanted[EPD_BLOCK_MAX_BYTES];
            size_t size = epd_wave_block(wave, trailer, wanted);

            assert_int_equal(epd_wave_block(again, trailer, got), size);
            assert_memory_equal(got, wanted, size);
            epd_wave_free(again);
            epd_wave_free(wave);
        }
    }
}

static void user_text_stays_in_its_comment(void **state)
{
    uint64_t seed = 2;
    epd_wave *wave = random_wave(EPD_CHIP_SSD1675, &seed, false);
    size_t size = 0;

    (void)state;
    for (int format = EPD_EXPORT_C; format <= EPD_EXPORT_HEX; format++) {
        char *text = export(wave, (epd_export_format)format, NULL, &size);

        assert_null(strstr(text, "\n#error"));
        assert_null(strstr(text, "\\\n"));
        for (size_t i = 0; i < size; i++)
            assert_true(text[i] == '\n' || text[i] == '\t' || (text[i] >= ' ' && text[i] <= '~'));
        free(text);
    }
    epd_wave_free(wave);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(listings_come_back),
        cmocka_unit_test(source_comes_back),
        cmocka_unit_test(binary_tables_come_back),
        cmocka_unit_test(user_text_stays_in_its_comment),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
