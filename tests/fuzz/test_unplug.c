/* Unplugs the adapter at transfers of a characterization run: a seeded sample of them, or with
 * EPDLAB_SWEEP=all every one. The arguments, if any, are a panel and the script's KEY=VALUE. */
#include <jansson.h>
#include <unistd.h>

#include "epdlab/script.h"
#include "support/sweep.h"

#define FIRST_TRANSFERS 12
#define ONE_IN 400

typedef struct {
    sweep each; /* first, so that the callbacks can find the rest */
    bool all;
    bool closing; /* the script has ended, and the panel is being put to sleep */
    uint64_t seed;
    char log[EPD_PATH_SIZE], record[EPD_PATH_SIZE];
    char *before; /* the log as the copy found it */
    long tried, with_rows;
} trial;

static const char *panel = "SW0213E-SV01";
static const char *argument = "frames=2";

static char *read_log(const trial *t)
{
    epd_error err;
    size_t size;
    char *text = (char *)epd_file_read(t->log, 1 << 20, &size, &err);

    assert_made(text, err);
    return text;
}

static bool chooses(sweep *each, long transfer, sweep_fault fault)
{
    trial *t = (trial *)each;

    if (fault != SWEEP_UNPLUG || !(t->all || t->closing || transfer < FIRST_TRANSFERS ||
                                   test_random(&t->seed) % ONE_IN == 0))
        return false;
    free(t->before);
    t->before = epd_file_exists(t->log) ? read_log(t) : NULL;
    return true;
}

/* Each line must be ended, and have as many cells as the header. */
static long count_whole_lines(const char *text, long transfer)
{
    long lines = 0, commas = 0, header_commas = 0;
    bool quoted = false;

    for (; *text; text++) {
        quoted ^= *text == '"';
        commas += !quoted && *text == ',';
        if (quoted || *text != '\n') {
            if (!text[1])
                test_fail("transfer %ld left a line without its end", transfer);
            continue;
        }
        if (lines++ == 0)
            header_commas = commas;
        if (commas != header_commas)
            test_fail("transfer %ld left line %ld with %ld commas", transfer, lines, commas);
        commas = 0;
    }
    return lines;
}

static void judge(sweep *each, long transfer, sweep_fault fault, const sweep_ending *ending)
{
    trial *t = (trial *)each;

    (void)fault;
    t->tried++;
    if (t->closing)
        assert_false(ending->high_voltage);
    assert_contains(ending->err.message, "unplugged");
    if (ending->err.status != EPD_ERR_DEVICE)
        test_fail("transfer %ld gave status %s: %s", transfer, epd_status_name(ending->err.status),
                  ending->err.message);
    if (!t->before) {
        assert_false(epd_file_exists(t->log));
        return;
    }

    char *after = read_log(t);
    json_t *record = json_load_file(t->record, 0, NULL);
    assert_int_equal(strncmp(after, t->before, strlen(t->before)), 0);
    t->with_rows += count_whole_lines(after, transfer) > 1;
    assert_true(json_is_boolean(json_object_get(record, "complete")));
    assert_true(!t->closing || json_is_true(json_object_get(record, "complete")));
    json_decref(record);
    free(after);
    /* The copy shared the original's log. */
    assert_int_equal(truncate(t->log, (off_t)strlen(t->before)), 0);
}

static void every_unplug_is_a_bench_fault_that_leaves_whole_rows(void **state)
{
    const char *extent = getenv("EPDLAB_SWEEP");
    trial t = {.each = {chooses, judge}, .all = extent && strcmp(extent, "all") == 0, .seed = 1};
    const epd_script_options options = {&argument, 1, .out = test_path("out")};
    epd_error err, closing;
    json_t *result = NULL;

    (void)state;
    assert_ok(epd_path_join(t.log, options.out, "characterize.csv", &err), err);
    assert_ok(epd_path_join(t.record, options.out, "characterize.json", &err), err);
    epd_bench *bench = epd_bench_new(&(epd_bench_options){.sim = true, .panel = panel}, NULL, &err);
    assert_made(bench, err);
    epd_sim *sim = epd_bench_sim(bench, &err);
    assert_made(sim, err);

    sweep_begin(&t.each, sim);
    err.status = epd_script_run(bench, "characterize", &options, &result, NULL, &err);
    t.closing = true;
    if (epd_bench_release_panel(bench, &closing) != EPD_OK && err.status == EPD_OK)
        err = closing;
    sweep_end(&t.each, &err);

    assert_ok(err.status, err);
    long transfers = epd_sim_history_of(sim).transfers;
    print_message("%s: unplugged at %ld of %ld transfers, %ld of them with rows logged\n", panel,
                  t.tried, transfers, t.with_rows);
    assert_true(t.with_rows > 0 && (!t.all || t.tried == transfers));
    free(t.before);
    json_decref(result);
    assert_ok(epd_bench_close(bench, &err), err);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_unplug_is_a_bench_fault_that_leaves_whole_rows),
    };

    panel = argc > 1 ? argv[1] : panel;
    argument = argc > 2 ? argv[2] : argument;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
