/* Tables from public drivers, with their frame counts and the BUSY times of real panels. */
#include "wave/agreement.h"

#include "wave/model/timeline.h"

#define FOLDER TEST_SHARED_DIR "/reference/waveforms/"

typedef struct {
    char file[80], path[512], chip[16], colours[8];
    unsigned long frames;
    double measured_ms, tolerance_pct;
    unsigned gates;
} entry;

static entry entries[128];
static size_t entry_count;

static int read_index(void **state)
{
    FILE *index = fopen(FOLDER "index.csv", "r");
    char line[1024];

    if (!index || !fgets(line, sizeof(line), index))
        test_fail("cannot read the index");
    while (entry_count < EPD_COUNT(entries) && fgets(line, sizeof(line), index)) {
        entry *e = &entries[entry_count++];
        const char *gates = strstr(line, "gates=");
        char *at = line;

        epd_format(e->file, sizeof(e->file), "%s", strsep(&at, ","));
        epd_format(e->chip, sizeof(e->chip), "%s", strsep(&at, ","));
        epd_format(e->colours, sizeof(e->colours), "%s", strsep(&at, ","));
        e->frames = strtoul(strsep(&at, ","), NULL, 10);
        e->measured_ms = strtod(strsep(&at, ","), NULL);
        e->tolerance_pct = strtod(strsep(&at, ","), NULL);
        e->gates = gates ? (unsigned)strtoul(gates + strlen("gates="), NULL, 10) : 0;
        epd_format(e->path, sizeof(e->path), FOLDER "%s", e->file);
    }
    return fclose(index);
}

/* Apart from the product's reader. Bare bytes come back as one register with opcode 0. */
static size_t read_source(const char *path, epd_register *out)
{
    FILE *file = fopen(path, "r");
    char word[8];
    size_t count = 0;

    assert_non_null(file);
    while (fscanf(file, "%7s", word) == 1) {
        uint8_t value = (uint8_t)strtoul(word, NULL, 16);
        bool opcode = strchr(word, ':');

        if (opcode || !count)
            out[count++] = (epd_register){.opcode = opcode ? value : 0};
        if (!opcode)
            out[count - 1].bytes[out[count - 1].count++] = value;
    }
    (void)fclose(file);
    return count;
}

static void every_table_survives_a_lut_file(void **state)
{
    assert_true(entry_count >= 61);
    for (const entry *e = entries; e < entries + entry_count; e++) {
        epd_wave *wave = through_lut(load(e->path, (epd_wave_options){0}));
        epd_register source[EPD_WAVE_MAX_REGISTERS] = {0};
        size_t count = read_source(e->path, source);
        uint8_t block[EPD_BLOCK_MAX_BYTES];

        assert_string_equal(epd_chip_name(epd_wave_chip(wave)), e->chip);
        assert_int_equal(epd_wave_frames(wave), e->frames);
        if (source[0].opcode) {
            assert_lists(wave, source, count);
        } else {
            assert_int_equal(epd_wave_block(wave, true, block), source[0].count);
            assert_memory_equal(block, source[0].bytes, source[0].count);
        }
        epd_wave_free(wave);
    }
}

static void busy_times_match_real_panels(void **state)
{
    size_t timed = 0;

    for (const entry *e = entries; e < entries + entry_count; e++) {
        if (e->measured_ms == 0)
            continue;
        epd_wave *wave = load(e->path, (epd_wave_options){0});

        assert_near(epd_wave_busy_ms(wave, e->gates, NULL), e->measured_ms,
                    e->measured_ms * e->tolerance_pct / 100);
        timed++;
        epd_wave_free(wave);
    }
    assert_true(timed >= 13);
}

static bool has_any(const char *file, const char *const *parts)
{
    while (*parts && !strstr(file, *parts))
        parts++;
    return *parts;
}

/* Model-labelled, from the drivers. Two "part" tables repeat rows 0 and 1 in rows 2 and 3. */
static epd_kind expected_kind(const char *file)
{
    static const char *const repeats_rows[] = {"b73-part", "bwr213-part", NULL};
    static const char *const differential[] = {"part", "noflicker", "speed4", "speed6",
                                               "z13c", "1frame",    "fr7",    NULL};

    return has_any(file, differential) && !has_any(file, repeats_rows) ? EPD_KIND_DIFFERENTIAL
                                                                       : EPD_KIND_ABSOLUTE;
}

static void kinds_and_colours_are_inferred(void **state)
{
    for (const entry *e = entries; e < entries + entry_count; e++) {
        epd_wave *wave = load(e->path, (epd_wave_options){0});
        const char *colours = epd_colours_name(epd_wave_colours(wave));

        if (epd_wave_kind(wave) != expected_kind(e->file) ||
            strcmp(colours, strstr(e->file, "gray4") ? "grey" : e->colours) != 0)
            test_fail("%s reads as %s %s", e->file, epd_kind_name(wave->kind), colours);
        epd_wave_free(wave);
    }
}

static void greys_and_red_find_their_rows(void **state)
{
    static const struct {
        const char *path;
        unsigned greys[4], red;
    } cases[] = {
        {FOLDER "ssd1680-waveshare-2in9v2-gray4.hex", {3, 2, 1, 0}, 3},
        {FOLDER "ssd1680-adafruit-fpca005-gray4.hex", {0, 2, 1, 3}, 3},
        {FOLDER "uc8151-adafruit-290t5_gray4.hex", {0, 1, 2, 3}, 3},
        {FOLDER "ssd1675-inky-redht.hex", {0, 1, 2, 3}, 3},
        {FOLDER "ssd1675-inky-yellow.hex", {0, 1, 2, 3}, 3},
        {FOLDER "ssd1675-bornhack-v51.hex", {0, 1, 2, 3}, 2},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_wave *wave = load(cases[i].path, (epd_wave_options){0});

        for (unsigned level = 0; level < 4; level++)
            assert_int_equal(epd_wave_grey_code(wave, level), cases[i].greys[level]);
        assert_int_equal(epd_wave_red_code(wave), cases[i].red);
        epd_wave_free(wave);
    }
}

static void a_partial_table_nets_its_known_charge(void **state)
{
    static const int frames_at_15_v[] = {+1, -21, +21, -1};
    epd_wave *wave = load(FOLDER "ssd1680-waveshare-2in13v3-part.hex", (epd_wave_options){0});

    for (unsigned slot = 0; slot < EPD_SOURCE_SLOTS; slot++)
        assert_near(row_volt_ms(wave, slot, 0), frames_at_15_v[slot] * 15 * 20, 1e-6);
    epd_wave_free(wave);
}

static void info_lint_and_rebalancing_agree(void **state)
{
    int outcomes[3] = {0};

    for (const entry *e = entries; e < entries + entry_count; e++) {
        epd_wave *wave = load(e->path, (epd_wave_options){0});

        outcomes[assert_balance_agrees(wave)]++;
        epd_wave_free(wave);
    }
    assert_true(outcomes[WAS_BALANCED] >= 30 && outcomes[REBALANCED] >= 15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_table_survives_a_lut_file),
        cmocka_unit_test(busy_times_match_real_panels),
        cmocka_unit_test(kinds_and_colours_are_inferred),
        cmocka_unit_test(greys_and_red_find_their_rows),
        cmocka_unit_test(a_partial_table_nets_its_known_charge),
        cmocka_unit_test(info_lint_and_rebalancing_agree),
    };

    test_require_shared();
    return cmocka_run_group_tests(tests, read_index, NULL);
}
