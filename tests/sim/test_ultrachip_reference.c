/* The virtual UltraChip controllers against public drivers' tables, times from real panels, and a
 * few real OTPs. */
#include "sim/ultrachip/model.h"
#include "ultrachip_rig.h"

static FILE *reference(const char *prefix, const char *name)
{
    char path[1024];

    epd_format(path, sizeof path, "%s/reference/%s%s", TEST_SHARED_DIR, prefix, name);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    return file;
}

/* Each line is "opcode: bytes". */
static void send_listing(uc_rig *r, const char *folder, const char *name)
{
    FILE *file = reference(folder, name);
    char word[16];

    while (fscanf(file, "%15s", word) == 1) {
        uint8_t byte = (uint8_t)strtoul(word, NULL, 16);
        (strchr(word, ':') ? r->chip->ops->command : r->chip->ops->data)(r->chip, byte);
    }
    assert_int_equal(fclose(file), 0);
}

/* Cuts a line at its first commas. The columns used here are never quoted. */
static void split(char *line, char **columns, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        columns[i] = line;
        line += strcspn(line, ",");
        if (*line)
            *line++ = '\0';
    }
}

/* Returns how many had a measured time. */
static int play_index(const char *folder)
{
    enum {
        FILE_NAME,
        CHIP,
        COLOURS,
        FRAMES,
        MEASURED_MS,
        TOLERANCE_PCT,
        COLUMNS
    };
    FILE *index = reference(folder, "index.csv");
    char line[2048], *columns[COLUMNS];
    int timed = 0;
    uc_rig r;

    while (fgets(line, sizeof line, index)) {
        split(line, columns, COLUMNS);
        if (strncmp(columns[CHIP], "uc", 2) != 0 || strcmp(columns[CHIP], "uc8276") == 0)
            continue;
        uc_open(&r, columns[CHIP], 0);
        uc_start(&r, strcmp(columns[COLOURS], "bwr") == 0 ? 0x2F : 0x3F);
        send_listing(&r, folder, columns[FILE_NAME]);
        uc_planes(&r, 0x0F, 0x33);
        double busy_ms = uc_timed(&r, 0x12);
        double measured_ms = strtod(columns[MEASURED_MS], NULL);
        if (measured_ms > 0) {
            assert_near(busy_ms, measured_ms,
                        measured_ms * strtod(columns[TOLERANCE_PCT], NULL) / 100);
            timed++;
        }
        const sim_uc_model *model = (const sim_uc_model *)r.chip->twin;
        UC_SEND(&r, 0x30, r.uc8175 ? 0x27 : model->factory_rates[0]); /* 100 Hz */
        assert_int_equal(lround((uc_timed(&r, 0x12) - model->refresh_ms) / 10.0007),
                         strtol(columns[FRAMES], NULL, 10) + 2);
        uc_close(&r);
    }
    assert_int_equal(fclose(index), 0);
    return timed;
}

static void busy_times_match_real_panels(void **state)
{
    assert_true(play_index("waveforms/") >= 10);
    assert_true(play_index("more/waveforms/") >= 7);
}

static void every_listed_opcode_is_known(void **state)
{
    FILE *list = reference("", "commands.csv");
    char line[256], *columns[2];
    int known = 0;
    uc_rig r;

    while (fgets(line, sizeof line, list)) {
        split(line, columns, 2);
        if (strncmp(line, "uc", 2) != 0 || strcmp(columns[1], "0xD2") == 0)
            continue;
        uc_open(&r, columns[0], UC_BLANK);
        UC_SEND(&r, (uint8_t)strtoul(columns[1], NULL, 16));
        known += !r.record.size || !strstr(r.record.remarks[0].message, "no command");
        r.record.size = 0;
        uc_close(&r);
    }
    assert_int_equal(known, 40 + 41);
    assert_int_equal(fclose(list), 0);
}

static void waveshares_tables_draw_the_picture(void **state)
{
    static const char *const cases[][3] = {
        {"uc8151", "uc8151-waveshare-2in13d_full.hex", "uc8151-waveshare-2in13d_part.hex"},
        {"uc8175", "uc8175-waveshare-1in02_full.hex", "uc8175-waveshare-1in02_part.hex"},
    };
    uc_rig r;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        uc_open(&r, cases[i][0], 0);
        uc_start(&r, 0x3F);
        send_listing(&r, "waveforms/", cases[i][1]);
        uc_planes(&r, 0xFF, 0x3F);
        uc_timed(&r, 0x12);
        uc_assert_line(&r, 0, "kkww");
        send_listing(&r, "waveforms/", cases[i][2]);
        UC_SEND(&r, 0x50, r.uc8175 ? 0xF2 : 0x97);
        uc_planes(&r, 0x3F, 0x5F);
        uc_timed(&r, 0x12);
        for (unsigned x = 0; x < 4; x++)
            assert_near(uc_reflectance(&r, x, 0), x % 2 ? 35 : 3, x % 2 ? 10 : 4);
        uc_close(&r);
    }
}

static void open_dump(uc_rig *r, const char *chip, unsigned options, const char *name)
{
    FILE *file = reference("", name);

    uc_open(r, chip, options | UC_BLANK);
    assert_true(fread(r->chip->otp, 1, r->chip->otp_size, file) >= 4092);
    assert_int_equal(fclose(file), 0);
    uc_reset(r);
}

/* From tsl0922/EPD-nRF5: its 20 to 25 C record has 1435 frames at 100 Hz. */
static void a_uc8176_dump_refreshes_in_its_own_time(void **state)
{
    uc_rig r;

    for (int sibling = 0; sibling < 2; sibling++) {
        open_dump(&r, sibling ? "uc8151" : "uc8176", UC_RED, "otp/uc8176-epdnrf5-3c.repaired.bin");
        uc_start(&r, 0x0F);
        UC_SEND(&r, 0x50, 0x17);
        uc_planes(&r, 0x80, 0x20);
        assert_near(uc_timed(&r, 0x12), 14370, 2);
        uc_assert_line(&r, 0, "wkr");
        uc_close(&r);
    }
}

/* Its owner reads FF and 0C from REV, and times the record at 127 C at about 2.9 s. Its defaults
 * are 648 x 480 from source 16, scanned down, with 1 for black. */
static void a_uc8179_dump_refreshes_with_its_own_defaults(void **state)
{
    uc_rig r;

    open_dump(&r, "uc8179", 0, "more/otp/uc8179-hink-e0583a51-bw.bin");
    r.glass.first_source = 16;
    assert_int_equal(uc_ask(&r, 0x70, 4), 0xFFFFFFFF);
    assert_int_equal(uc_read(&r, 3), 0xFFFF0C);
    uc_timed(&r, 0x04);
    UC_SEND(&r, 0xE0, 0x02);
    UC_SEND(&r, 0xE5, 0x7F);
    uc_fill(&r, 0x10, 0x00, 648 / 8 * 480);
    uc_fill(&r, 0x13, 0x00, 648 / 8 * 479);
    for (int i = 0; i < 648 / 8; i++)
        uc_write(&r, (const uint8_t[]){i ? 0x00 : 0xC0}, 1);
    assert_near(uc_timed(&r, 0x12), 2900, 50);
    uc_assert_line(&r, 0, "kkwwwwwwwwwwwwww");
    uc_assert_line(&r, 1, "wwww");
    uc_close(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(busy_times_match_real_panels),
        cmocka_unit_test(every_listed_opcode_is_known),
        cmocka_unit_test(waveshares_tables_draw_the_picture),
        cmocka_unit_test(a_uc8176_dump_refreshes_in_its_own_time),
        cmocka_unit_test(a_uc8179_dump_refreshes_with_its_own_defaults),
    };
    test_require_shared();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
