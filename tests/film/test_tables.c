/* The film under waveforms from public drivers, which are read here straight from their bytes. */
#include "support/film_rig.h"
#include "support/test.h"

/* Bare bytes count as the LUT register, 0x32. */
typedef struct {
    uint8_t bytes[256][160];
} registers;

typedef struct {
    epd_film_step steps[1024];
    size_t count;
} row_steps;

typedef struct table table;
typedef void row_reader(const table *t, const registers *r, unsigned row, row_steps *out);

struct table {
    const char *name;
    row_reader *read;
    double frame_ms, rail_v;
    unsigned rows[4]; /* black to black, black to white, white to black, white to white */
    double red_v;
};

static void load(const char *name, registers *r)
{
    char path[512], word[16];
    snprintf(path, sizeof(path), "%s/reference/waveforms/%s.hex", TEST_SHARED_DIR, name);
    FILE *file = fopen(path, "r");
    if (!file)
        test_fail("cannot read %s", path);
    memset(r, 0, sizeof(*r));
    uint8_t *next = r->bytes[0x32];
    while (fscanf(file, "%15s", word) == 1) {
        uint8_t value = (uint8_t)strtoul(word, NULL, 16);
        if (strchr(word, ':'))
            next = r->bytes[value];
        else
            *next++ = value;
    }
    fclose(file);
}

static double level_v(const table *t, unsigned levels, unsigned phase)
{
    const double volts[] = {0, t->rail_v, -t->rail_v, t->red_v};
    return volts[levels >> (6 - 2 * phase) & 3];
}

static void add(row_steps *out, double ms, double volts)
{
    assert_true(out->count < EPD_COUNT(out->steps));
    out->steps[out->count++] = (epd_film_step){ms / 1000, volts};
}

/* The VCOM tables of these sets are at DC, or in step with the sources and of no effect on where
 * the ink ends. */
static void read_ultrachip(const table *t, const registers *r, unsigned row, row_steps *out)
{
    for (const uint8_t *group = r->bytes[row]; group[5]; group += 6)
        for (unsigned i = 0; i < 4U * group[5]; i++)
            add(out, group[1 + i % 4] * t->frame_ms, level_v(t, group[0], i % 4));
}

static void read_ssd1673(const table *t, const registers *r, unsigned row, row_steps *out)
{
    const uint8_t *lut = r->bytes[0x32];
    for (unsigned phase = 0; phase < 10; phase++)
        add(out, lut[16 + phase] * t->frame_ms, level_v(t, lut[phase], 3 - row));
}

static void read_ssd1675(const table *t, const registers *r, unsigned row, row_steps *out)
{
    const uint8_t *lut = r->bytes[0x32];
    for (unsigned group = 0; group < 7; group++) {
        const uint8_t *timing = &lut[35 + 5 * group];
        for (unsigned i = 0; i < 4 * (timing[4] + 1U); i++)
            add(out, timing[i % 4] * t->frame_ms, level_v(t, lut[7 * row + group], i % 4));
    }
}

static void read_ssd1680(const table *t, const registers *r, unsigned row, row_steps *out)
{
    static const unsigned frames_at[] = {0, 1, 3, 4};
    const uint8_t *lut = r->bytes[0x32];
    for (unsigned group = 0; group < 12; group++) {
        const uint8_t *timing = &lut[60 + 7 * group];
        double hz = 25 * (lut[144 + group / 2] >> (group % 2 ? 0 : 4) & 15);
        for (unsigned i = 0; i < 4 * (timing[6] + 1U); i++)
            add(out, timing[frames_at[i % 4]] * 1000 / hz,
                level_v(t, lut[12 * row + group], i % 4) - level_v(t, lut[48 + group], i % 4));
    }
}

static void run_row(film_rig *rig, const table *t, unsigned row)
{
    static registers r;
    row_steps out = {.count = 0};
    load(t->name, &r);
    t->read(t, &r, row, &out);
    film_rig_run(rig, out.steps, out.count);
}

static double position_after(const table *t, unsigned row, bool from_white)
{
    film_rig rig;
    film_rig_init(&rig, false);
    film_rig_clear(&rig, from_white);
    run_row(&rig, t, row);
    double position = film_rig_position(&rig);
    epd_film_free(rig.film);
    return position;
}

static void check_targets(const table *tables, size_t count, double tolerance)
{
    for (const table *t = tables; t < tables + count; t++) {
        for (unsigned transition = 0; transition < 4; transition++) {
            double position = position_after(t, t->rows[transition], transition & 2);
            if (fabs(position - (transition & 1)) > tolerance)
                test_fail("%s ends transition %u at %g", t->name, transition, position);
        }
    }
}

static void full_tables_reach_their_targets(void **state)
{
    static const table tables[] = {
        {"uc8151-waveshare-2in13d_full", read_ultrachip, 10, 11, {0x24, 0x22, 0x23, 0x21}},
        {"uc8175-waveshare-1in02_full", read_ultrachip, 16.67, 11, {0x24, 0x23, 0x24, 0x23}},
        {"ssd1673-waveshare-2in13-full", read_ssd1673, 16.07, 15, {0, 1, 2, 3}},
        {"ssd1675-waveshare-2in13v2-full", read_ssd1675, 17.28, 15, {0, 1, 2, 3}},
        {"ssd1680-waveshare-2in13v3-full", read_ssd1680, 0, 15, {0, 1, 2, 3}},
    };
    check_targets(tables, EPD_COUNT(tables), 0.04);
}

/* But for the ghost that a short update leaves. Register 0 is empty: a hold. */
static void partial_tables_reach_their_targets(void **state)
{
    static const table tables[] = {
        {"uc8151-waveshare-2in13d_part", read_ultrachip, 10, 11, {0x24, 0x22, 0x23, 0x21}},
        {"uc8175-waveshare-1in02_part", read_ultrachip, 16.67, 11, {0, 0x23, 0x24, 0}},
        {"ssd1673-waveshare-2in13-part", read_ssd1673, 16.07, 15, {0, 1, 2, 3}},
        {"ssd1675-waveshare-2in13v2-part", read_ssd1675, 17.28, 15, {0, 1, 2, 3}},
        {"ssd1680-waveshare-2in13v3-part", read_ssd1680, 0, 15, {0, 1, 2, 3}},
    };
    check_targets(tables, EPD_COUNT(tables), 0.1);
}

static void the_grey_table_gives_four_greys(void **state)
{
    static const table greys = {"ssd1680-waveshare-2in9v2-gray4", read_ssd1680, 0, 15};
    double above = 1.1;
    /* Nobody has measured the shades: they must be in order, and not depend on what was there. */
    for (unsigned row = 0; row < 4; row++) {
        double position = position_after(&greys, row, true);
        assert_near(position_after(&greys, row, false), position, 0.02);
        assert_true(position < above - 0.04);
        above = position;
    }
    assert_near(position_after(&greys, 0, false), 1, 0.02);
    assert_near(above, 0, 0.02);
}

static void check_colours(const table *t, bool from_white)
{
    film_rig rig;
    film_rig_init(&rig, true);
    film_rig_clear(&rig, from_white);
    for (unsigned white = 0; white < 2; white++) {
        run_row(&rig, t, t->rows[2]);
        if (film_rig_a_star(&rig) < 33 || film_rig_l_star(&rig) > 33)
            test_fail("%s at %g V ends at L* %g, a* %g", t->name, t->red_v, film_rig_l_star(&rig),
                      film_rig_a_star(&rig));
        run_row(&rig, t, t->rows[white]);
        assert_near(film_rig_a_star(&rig), 0, 1);
        assert_near(film_rig_position(&rig), white, 0.1);
    }
    epd_film_free(rig.film);
}

static void colour_tables_give_red_and_take_it_away(void **state)
{
    /* Here the rows are black, white and red. */
    static const table tables[] = {
        {"ssd1675-inky-redht", read_ssd1675, 4.84, 15, {0, 1, 3}},
        {"ssd1675-buydisplay-29-room", read_ssd1675, 7.68, 15, {0, 1, 2}},
        {"uc8151d-oepl-chroma29_kwr", read_ultrachip, 8.75, 15, {0x24, 0x23, 0x22}},
        {"uc8151d-oepl-chroma29_kwr", read_ultrachip, 8.75, 11, {0x24, 0x23, 0x22}},
    };
    for (size_t i = 0; i < 4 * EPD_COUNT(tables); i++) {
        table t = tables[i / 4];
        t.red_v = i & 2 ? 5 : 4;
        check_colours(&t, i & 1);
    }
}

int main(void)
{
    test_require_shared();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(full_tables_reach_their_targets),
        cmocka_unit_test(partial_tables_reach_their_targets),
        cmocka_unit_test(the_grey_table_gives_four_greys),
        cmocka_unit_test(colour_tables_give_red_and_take_it_away),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
