/* A fault at each USB transfer of a burn, and what the next runs make of the panel that it leaves.
 *
 * By default every transfer near a VPP window or a journal entry gets every fault, and the rest
 * are sampled; the rarer burns get only a sample of the former. EPDLAB_SWEEP=all tries every fault
 * at every transfer, and =commands leaves out most of those that only sample BUSY. */
#include <jansson.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bus/mpsse/transport.h"
#include "epdlab/otp_burn.h"
#include "epdlab/otp_file.h"
#include "sim/bench.h"
#include "support/sweep.h"

#define NEAR_TRANSFERS 2
#define SAMPLES 12
#define RARE_SAMPLES 4
#define BUSY_SAMPLE_ONE_IN 50
#define MAX_MARKS 64
#define MAX_SEEN 64

typedef struct {
    const char *name, *panel, *settings;
    bool blind;         /* nothing of its OTP can be read */
    const char *vcom_v; /* as in a recipe */
    bool rare, on_request;
    bool factory; /* the burn is a second chance */
    bool vpp_late;
    epd_otp_burn_options options;
} subject;

/* What the next run can depend on. Each is followed up once; by default, once for each OTP. */
typedef struct {
    sweep_cells cells;
    char journal[256];
} panel_state;

typedef struct {
    sweep sweep;
    const subject *subject;
    epd_otp_image *image;
    char folder[EPD_PATH_SIZE], journal[EPD_PATH_SIZE];
    char what[128]; /* the case at hand, for messages */

    sweep_cells blank;
    sweep_ending clean;
    long marks[MAX_MARKS]; /* the transfers at which the clean burn's VPP or journal had moved */
    size_t mark_count;
    long progress;

    bool exhaustive, samples_busy;
    epd_bus *bus;
    uint64_t seed;
    off_t journal_size; /* before the case at hand */
    panel_state seen[MAX_SEEN];
    size_t seen_count;
    long cases;
} trial;

#define require(t, condition, detail)                                                              \
    do {                                                                                           \
        if (!(condition))                                                                          \
            test_fail("%s, %s: not %s: %s", (t)->subject->name, (t)->what, #condition, detail);    \
    } while (0)

typedef struct {
    test_console console;
    epd_bench *bench;
    epd_sim *sim;
} run;

/* `cells` and `setting` may be NULL. */
static void start_run(run *r, const trial *t, const sweep_cells *cells, const char *setting)
{
    const char *settings[] = {t->subject->factory ? "otp=factory" : "otp=blank", setting};
    const epd_bench_options options = {.panel = t->subject->panel,
                                       .allow_otp = true,
                                       .vpp_late = t->subject->vpp_late,
                                       .sim = true,
                                       .sim_settings = settings,
                                       .sim_setting_count = setting ? 2 : 1};
    epd_error err;

    r->bench = epd_bench_new(&options, test_console_init(&r->console), &err);
    assert_made(r->bench, err);
    r->sim = epd_bench_sim(r->bench, &err);
    assert_made(r->sim, err);
    if (cells)
        sweep_cells_put(r->sim, cells);
}

static void end_run(run *r)
{
    epd_error err;

    assert_ok(epd_bench_close(r->bench, &err), err);
}

/* Only its own clean-up stands between the burn and the ending: closing the bench comes later. */
static sweep_ending burn(trial *t, const sweep_cells *cells, const char *setting, bool swept)
{
    epd_otp_burn_options options = t->subject->options;
    json_t *result = NULL;
    epd_error err = {0};
    run r;

    options.accept_unverified = options.yes = true;
    options.folder = t->folder;
    start_run(&r, t, cells, setting);
    if (swept) {
        t->bus = epd_bench_bus(r.bench, &err);
        assert_made(t->bus, err);
        t->sweep.console = &r.console;
        sweep_begin(&t->sweep, r.sim);
    }
    if (epd_bench_burn_otp(r.bench, t->image, &options, &result, &err) == EPD_OK)
        err = (epd_error){0};
    require(t, json_is_true(json_object_get(result, "passed")) == (err.status == EPD_OK),
            err.message);
    if (swept)
        sweep_end(&t->sweep, &err);

    sweep_ending ending = sweep_ending_of(r.sim, &err);
    json_decref(result);
    end_run(&r);
    return ending;
}

static off_t journal_size(const trial *t)
{
    struct stat info;

    return stat(t->journal, &info) == 0 ? info.st_size : 0;
}

static void rewind_journal(const trial *t, off_t size)
{
    if (journal_size(t) > size)
        assert_int_equal(truncate(t->journal, size), 0);
}

/* Such as "intent: step:vcom result:aborted+vpp ". */
static void outline_journal(const trial *t, char *text, size_t capacity)
{
    FILE *file = fopen(t->journal, "re");
    json_t *entry;

    while (file && (entry = json_loadf(file, JSON_DISABLE_EOF_CHECK, NULL))) {
        const char *outcome = json_string_value(json_object_get(entry, "outcome"));
        size_t used = strlen(text);

        if (!outcome)
            outcome = json_string_value(json_object_get(entry, "step"));
        epd_format(text + used, capacity - used, "%s:%s%s ",
                   json_string_value(json_object_get(entry, "event")), outcome ? outcome : "",
                   json_is_true(json_object_get(entry, "vpp_raised")) ? "+vpp" : "");
        json_decref(entry);
    }
    if (file)
        fclose(file);
}

/* A second sensing could give another code, and the first cannot be read. */
static bool may_hold_unseen_vcom(const trial *t, const panel_state *left)
{
    return t->subject->blind && strstr(t->subject->vcom_v, "sense") &&
           strstr(left->journal, "step:vcom") && !strstr(left->journal, "verified");
}

/* A Solomon controller hides cells, so once a step has begun it may say partial and be blank. */
static void check_status(trial *t, const panel_state *left)
{
    bool blank = sweep_cells_equal(&left->cells, &t->blank);
    bool whole = sweep_cells_equal(&left->cells, &t->clean.cells);
    bool begun = strstr(left->journal, "step");
    json_t *result = NULL;
    epd_error err;
    run r;

    start_run(&r, t, &left->cells, NULL);
    require(t, epd_bench_otp_status(r.bench, t->folder, &result, &err) == EPD_OK, err.message);

    const char *state = json_string_value(json_object_get(result, "state"));
    const char *message = json_string_value(json_object_get(result, "message"));
    if (t->exhaustive)
        print_message("  %-30s %-7s is called %-9s %s\n", t->what,
                      blank   ? "blank"
                      : whole ? "whole"
                              : "partial",
                      state, left->journal);
    if (strcmp(state, "none") == 0)
        require(t, strstr(left->journal, "verified") ? whole : blank, message);
    else if (strcmp(state, "untouched") == 0)
        require(t, blank, message);
    else if (strcmp(state, "complete") == 0)
        require(t, whole, message);
    else if (strcmp(state, "partial") == 0)
        require(t, begun && (!(blank || whole) || strstr(message, "may be")), message);
    else
        require(t, may_hold_unseen_vcom(t, left), message);
    require(t, epd_sim_history_of(r.sim).vpp_windows == 0, "status raised VPP");
    json_decref(result);
    end_run(&r);
}

static void check_second_burn(trial *t, const panel_state *left)
{
    sweep_ending second = burn(t, &left->cells, NULL, false);

    if (may_hold_unseen_vcom(t, left)) {
        require(t, strstr(second.err.message, "--spare-vcom"), second.err.message);
        require(t, second.history.vpp_windows == 0, "a second VCOM was burned");
        return;
    }
    require(t, second.err.status == EPD_OK, second.err.message);
    require(t, sweep_cells_equal(&second.cells, &t->clean.cells), "after the second burn");
}

static void follow_up(trial *t, const sweep_ending *ending)
{
    panel_state left = {ending->cells};

    outline_journal(t, left.journal, sizeof left.journal);
    require(t, ending->history.vpp_windows == 0 || strstr(left.journal, "step"), left.journal);
    require(t,
            ending->history.vpp_windows == 0 || !strstr(left.journal, "result") ||
                strstr(left.journal, "+vpp"),
            left.journal);
    for (size_t i = 0; i < t->seen_count; i++) {
        if (sweep_cells_equal(&t->seen[i].cells, &left.cells) &&
            (!t->exhaustive || strcmp(t->seen[i].journal, left.journal) == 0))
            return;
    }
    assert_in_range(t->seen_count, 0, MAX_SEEN - 1);
    t->seen[t->seen_count++] = left;
    check_status(t, &left);
    check_second_burn(t, &left);
}

static void check_ending(trial *t, const sweep_ending *ending, bool host_could_act)
{
    t->cases++;
    require(t, ending->err.status != EPD_OK || sweep_cells_equal(&ending->cells, &t->clean.cells),
            "false success");
    /* Solomon's flow chart has VPP on while the host stages. Once the last burn command is out, the
     * adapter switches it off by itself. */
    bool staging = strncmp(t->subject->name, "ssd", 3) == 0 && !t->subject->vpp_late &&
                   !sweep_cells_equal(&ending->cells, &t->clean.cells);
    require(t, !ending->vpp || (staging && !host_could_act), ending->err.message);
    require(t,
            !ending->vpp || strstr(ending->err.message, "VPP may still be on") ||
                strstr(ending->err.message, "killed"),
            ending->err.message);
    require(t, !(host_could_act && ending->high_voltage), ending->err.message);
    require(t, ending->vpp || ending->history.vpp_ms <= t->clean.history.vpp_ms * 2,
            "VPP stayed on");
    for (size_t i = 0; i < sizeof t->blank.bytes; i++) {
        unsigned burned = ending->cells.bytes[i] ^ t->blank.bytes[i];
        unsigned wanted = t->clean.cells.bytes[i] ^ t->blank.bytes[i];

        require(t, !(burned & ~wanted), "a cell that the image leaves blank was burned");
    }
    follow_up(t, ending);
    rewind_journal(t, t->journal_size);
}

static void judge(sweep *each, long transfer, sweep_fault fault, const sweep_ending *ending)
{
    trial *t = (trial *)each;

    epd_format(t->what, sizeof t->what, "%s at transfer %ld", sweep_fault_names[fault], transfer);
    check_ending(t, ending, fault == SWEEP_GLITCH || fault == SWEEP_INTERRUPT);
}

static bool chooses(sweep *each, long transfer, sweep_fault fault)
{
    trial *t = (trial *)each;
    size_t near_cases = SWEEP_FAULTS * (2 * NEAR_TRANSFERS + 1) * t->mark_count;
    uint64_t luck = test_random(&t->seed);
    bool near = false, chosen = t->exhaustive;

    for (size_t i = 0; i < t->mark_count; i++)
        near |= labs(transfer - t->marks[i]) <= NEAR_TRANSFERS;
    if (t->samples_busy && epd_mpsse_bus_of(t->bus)->engine.timing_busy)
        chosen = near || luck % BUSY_SAMPLE_ONE_IN == 0;
    else if (t->subject->rare)
        chosen |= near && luck % near_cases < RARE_SAMPLES;
    else
        chosen |= near || luck % (SWEEP_FAULTS * t->clean.history.transfers) < SAMPLES;
    if (chosen)
        t->journal_size = journal_size(t);
    return chosen;
}

/* Chooses nothing, and notes where the clean burn does something that lasts. */
static bool note_marks(sweep *each, long transfer, sweep_fault fault)
{
    trial *t = (trial *)each;
    long progress = fault == 0 ? each->sim->panel.vpp_windows + journal_size(t) : t->progress;

    if (progress != t->progress) {
        assert_in_range(t->mark_count, 0, MAX_MARKS - 1);
        t->marks[t->mark_count++] = transfer;
    }
    t->progress = progress;
    return false;
}

static trial *start_trial(const subject *s)
{
    const char *extent = getenv("EPDLAB_SWEEP");
    trial *t = calloc(1, sizeof *t);
    char recipe[512];
    epd_error err;
    run r;

    assert_non_null(t);
    t->subject = s;
    t->seed = 5;
    t->samples_busy = extent && strcmp(extent, "commands") == 0;
    t->exhaustive = t->samples_busy || (extent && strcmp(extent, "all") == 0);
    epd_format(t->what, sizeof t->what, "no fault");
    epd_format(t->folder, sizeof t->folder, "%s", test_path(s->name));
    assert_ok(epd_path_join(t->journal, t->folder, "journal-sim.jsonl", &err), err);
    epd_format(recipe, sizeof recipe,
               "return { format = 1, panel = '%s', vcom_v = %s, settings = { %s }, ranges = {%s} }",
               s->panel, s->vcom_v, s->settings,
               s->options.spare_vcom
                   ? ""
                   : "{ max_c = 15, waveform = 'full', scale_time = 1.4 }, { waveform = 'full' }");
    t->image = epd_otp_image_load(test_write("small.otp", recipe), NULL, NULL, &err);
    assert_made(t->image, err);

    start_run(&r, t, NULL, NULL);
    t->blank = sweep_cells_of(r.sim);
    end_run(&r);
    t->sweep.chooses = note_marks;
    t->clean = burn(t, NULL, NULL, true);
    require(t, t->clean.err.status == EPD_OK, t->clean.err.message);
    require(t, t->clean.history.vpp_windows > 0 && !sweep_cells_equal(&t->clean.cells, &t->blank),
            "");
    rewind_journal(t, 0);
    return t;
}

/* In each the burn runs to its end, and must find out for itself. */
static void try_bad_burns(trial *t)
{
    static const char *const faults[] = {"burn_cut_at=0.5",  "fault=no-vpp",    "fault=weak-bit",
                                         "burn_cut_at=0.02", "burn_cut_at=0.2", "burn_cut_at=0.8",
                                         "burn_cut_at=0.9",  "burn_cut_at=0.99"};

    t->journal_size = 0;
    for (size_t i = 0; i < (t->exhaustive ? EPD_COUNT(faults) : t->subject->rare ? 0 : 3); i++) {
        /* That bit is a level, which no timed refresh can see, as its verification says. A spare's
         * selection comes first. */
        if (t->subject->blind && !t->subject->factory && strstr(faults[i], "weak-bit"))
            continue;

        sweep_ending ending = burn(t, NULL, faults[i], false);

        epd_format(t->what, sizeof t->what, "%s", faults[i]);
        require(t, !sweep_cells_equal(&ending.cells, &t->clean.cells), "the fault did nothing");
        check_ending(t, &ending, true);
    }
}

static void no_fault_passes_for_success_or_wastes_the_panel(void **state)
{
    trial *t = start_trial(*state);

    t->sweep.chooses = chooses;
    t->sweep.judge = judge;
    burn(t, NULL, NULL, true);
    rewind_journal(t, 0);
    try_bad_burns(t);
    print_message(
        "%s: %ld transfers, %ld VPP windows of %.0f ms in all, %ld cases, %zu panel states\n",
        t->subject->name, t->clean.history.transfers, t->clean.history.vpp_windows,
        t->clean.history.vpp_ms, t->cases, t->seen_count);
    epd_otp_image_free(t->image);
    free(t);
}

#define UC8151 "GDEW0213Z16", "", false
#define UC8175 "GDEW0102I4FC", "lut_option = 0", false
#define SSD1673 "SW0213E-SV01", "", true
#define SSD1675 "GDEH0213D30LT", "source_red_v = 5", false
#define SSD1680 "WAA0213A2BNA6NXXX000", "gate_v = 20", false
#define SECOND_CHANCE(...) .rare = true, .factory = true, .options = {__VA_ARGS__}

int main(int argc, char **argv)
{
    static subject subjects[] = {
        {"uc8151", UC8151, "-1.2"},
        {"uc8175", UC8175, "-1.2"},
        {"ssd1673", SSD1673, "-1.2"},
        {"ssd1675", SSD1675, "-1.2"},
        {"ssd1680", SSD1680, "-1.2"},
        {"ssd1675-vpp-late", SSD1675, "-1.2", .vpp_late = true},
        {"uc8151-sensed", UC8151, "'sense'", .rare = true, .on_request = true},
        {"uc8175-sensed", UC8175, "'sense'", .rare = true, .on_request = true},
        {"ssd1673-sensed", SSD1673, "'sense'", .rare = true},
        {"ssd1675-sensed", SSD1675, "'sense'", .rare = true, .on_request = true},
        {"ssd1680-sensed", SSD1680, "'sense'", .rare = true, .on_request = true},
        {"uc8175-spare-bank", UC8175, "-1.2", SECOND_CHANCE(.has_bank = true, .bank = 1)},
        {"ssd1673-spare-bank", SSD1673, "nil", SECOND_CHANCE(.has_bank = true, .bank = 1)},
        {"ssd1675-spare-vcom", SSD1675, "-1.5", SECOND_CHANCE(.spare_vcom = true)},
        {"ssd1680-spare-vcom", SSD1680, "-1.5", SECOND_CHANCE(.spare_vcom = true),
         .on_request = true},
    };
    struct CMUnitTest tests[EPD_COUNT(subjects)] = {0};

    /* cmocka passes over an entry with no function. */
    for (size_t i = 0; i < EPD_COUNT(subjects); i++)
        if (!subjects[i].on_request || argc > 1 || getenv("EPDLAB_SWEEP"))
            tests[i] = (struct CMUnitTest){subjects[i].name,
                                           no_fault_passes_for_success_or_wastes_the_panel,
                                           .initial_state = &subjects[i]};
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
