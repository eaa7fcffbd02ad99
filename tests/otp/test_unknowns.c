/* Probe, read, plan, burn and provision, as a user runs them, while the virtual controller plays
 * each answer to each unknown, singly and in seeded combinations.
 *
 * By default a sample runs. EPDLAB_SWEEP=all runs every case, and prints how each ended. */
#include <jansson.h>
#include <sys/wait.h>

#include "controllers/controller.h"
#include "epdlab/bench.h"
#include "support/sweep.h"

#define COMBINATIONS 20
#define SAMPLE_ONE_IN 40
#define MAX_SETTINGS 8
#define TEXT_SIZE 2048

typedef struct {
    epd_chip_id chip;
    const char *panel;
    const char *image; /* those in ".." are made here */
    const char *vcom;  /* an option of `otp burn` */
} subject;

/* Answers under which a healthy panel cannot be burned rightly, and no option gets past. They must
 * still never end as `verified` with wrong bits. docs/evidence.md says what happens in each. */
static const struct {
    const char *setting;
    unsigned chips;
    const char *with; /* another setting, without which all goes well; may be NULL */
} misses[] = {
    {"stray_clock=first", 1U << EPD_CHIP_UC8151 | 1U << EPD_CHIP_UC8151D | 1U << EPD_CHIP_SSD1673},
    {"blank_cells=inverted",
     1U << EPD_CHIP_UC8151 | 1U << EPD_CHIP_UC8151D | 1U << EPD_CHIP_SSD1673},
    {"blank_cells=inverted", ~0U, "no_range=first"},
    {"lut_read=absent", ~0U},
    {"stray_clock=first", 1U << EPD_CHIP_UC8253},
    {"program_ram=resolution", 1U << EPD_CHIP_UC8253},
    {"burn_rows=narrow", ~0U},
    {"stray_clock=first", 1U << EPD_CHIP_UC8176 | 1U << EPD_CHIP_UC8179},
    {"vcom_value=register", 1U << EPD_CHIP_UC8179},
    {"vcom_burn=sensed", 1U << EPD_CHIP_SSD1673 | 1U << EPD_CHIP_SSD1675B | 1U << EPD_CHIP_SSD1680},
};

typedef struct {
    const subject *subject;
    char folder[EPD_PATH_SIZE];
    char settings[MAX_SETTINGS][64];
    size_t setting_count;
    char options[TEXT_SIZE];   /* the settings, and what the refusals have asked for */
    char words[128];           /* what they have asked for of this verb alone */
    char said[TEXT_SIZE + 32]; /* the end of standard error */
    json_t *result;
    int status;
    sweep_cells burned, provisioned; /* with every default answer */
    bool exhaustive;
    unsigned cases, helped, missed;
} trial;

#define require(t, condition)                                                                      \
    do {                                                                                           \
        if (!(condition))                                                                          \
            test_fail("%s%s%s: not %s: %s", epd_chip_name((t)->subject->chip), (t)->options,       \
                      (t)->words, #condition, (t)->said);                                          \
    } while (0)

static const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static void shell(trial *t, const char *command)
{
    char line[3 * TEXT_SIZE];

    epd_format(line, sizeof line, "cd '%s' && %s", t->folder, command);
    int status = system(line); /* NOLINT(cert-env33-c): the test writes the whole line */
    assert_true(WIFEXITED(status));
    t->status = WEXITSTATUS(status);
}

static void epdlab(trial *t, const char *verb, const char *arguments)
{
    char command[2 * TEXT_SIZE], path[EPD_PATH_SIZE];
    epd_error err;
    size_t size;

    epd_format(command, sizeof command,
               TEST_PROGRAM " %s %s --json --sim --sim-state panel.state --panel %s "
                            "--chip %s%s%s >out 2>err </dev/null",
               verb, arguments, t->subject->panel, epd_chip_name(t->subject->chip), t->options,
               t->words);
    shell(t, command);
    assert_ok(epd_path_join(path, t->folder, "err", &err), err);

    char *said = (char *)epd_file_read(path, 1 << 20, &size, &err);
    assert_made(said, err);
    epd_format(t->said, sizeof t->said, "%s: %s", verb,
               said + (size > TEXT_SIZE ? size - TEXT_SIZE : 0));
    free(said);
    assert_ok(epd_path_join(path, t->folder, "out", &err), err);
    json_decref(t->result);
    t->result = json_load_file(path, 0, NULL);
    require(t, t->result && t->status <= 3);
}

/* With `otp`, a new panel is made first. */
static sweep_cells cells_of(trial *t, const char *otp)
{
    const char *settings[MAX_SETTINGS + 1] = {otp};
    char state[EPD_PATH_SIZE];
    epd_error err;

    if (otp) {
        shell(t, "rm -rf panel.state* lot read.hex");
        t->options[0] = t->words[0] = '\0';
    }
    for (size_t i = 0; otp && i < t->setting_count; i++) {
        size_t used = strlen(t->options);

        settings[1 + i] = t->settings[i];
        epd_format(t->options + used, sizeof t->options - used, " --sim-set %s", t->settings[i]);
    }
    assert_ok(epd_path_join(state, t->folder, "panel.state", &err), err);

    const epd_bench_options options = {.panel = t->subject->panel,
                                       .chip = t->subject->chip,
                                       .sim = true,
                                       .sim_state = state,
                                       .sim_settings = settings,
                                       .sim_setting_count = otp ? 1 + t->setting_count : 0};
    epd_bench *bench = epd_bench_new(&options, NULL, &err);
    assert_made(bench, err);

    epd_sim *sim = epd_bench_sim(bench, &err);
    assert_made(sim, err);

    sweep_cells cells = sweep_cells_of(sim);
    assert_ok(epd_bench_close(bench, &err), err);
    return cells;
}

static bool holds(trial *t, const sweep_cells *wanted)
{
    sweep_cells cells = cells_of(t, NULL);

    return sweep_cells_equal(&cells, wanted);
}

static bool add_once(char *text, size_t capacity, const char *option)
{
    size_t used = strlen(text);

    if (strstr(text, option))
        return false;
    epd_format(text + used, capacity - used, "%s", option);
    return true;
}

/* Takes up what the last run advised, if that is new. */
static bool takes_advice(trial *t)
{
    char option[64];

    for (const char *at = t->said; (at = strstr(at, " --waive ")); at++) {
        epd_format(option, sizeof option, "%.*s",
                   9 + (int)strspn(at + 9, "abcdefghijklmnopqrstuvwxyz_"), at);
        if (add_once(t->options, sizeof t->options, option))
            return true;
    }
    if (strstr(t->said, "pass --vcom sense"))
        return add_once(t->words, sizeof t->words, " --vcom sense");
    if (strstr(t->said, "user_id=no"))
        return add_once(t->words, sizeof t->words, " user_id=no");
    return strstr(t->said, "max_clock_hz") &&
           add_once(t->options, sizeof t->options, " --station ../slow.station");
}

static void persist(trial *t, const char *verb, const char *arguments)
{
    do
        epdlab(t, verb, arguments);
    while (t->status != 0 && takes_advice(t));
}

static bool is_miss(const trial *t)
{
    for (size_t i = 0; i < EPD_COUNT(misses); i++) {
        if (strstr(t->options, misses[i].setting) && misses[i].chips >> t->subject->chip & 1 &&
            (!misses[i].with || strstr(t->options, misses[i].with)))
            return true;
    }
    return false;
}

static void look_without_burning(trial *t, const sweep_cells *before)
{
    epdlab(t, "probe", "");
    require(t, !*text_at(t->result, "chip") ||
                   strcmp(text_at(t->result, "chip"), epd_chip_name(t->subject->chip)) == 0);
    require(t, t->status != 3);
    epdlab(t, "otp read", "-o read.hex");
    epdlab(t, "otp plan", t->subject->image);
    require(t, holds(t, before));
}

static void burn(trial *t)
{
    char arguments[TEXT_SIZE];

    epd_format(arguments, sizeof arguments, "%s %s --yes --accept-unverified", t->subject->image,
               t->subject->vcom);
    persist(t, "otp burn", arguments);
}

static void provision(trial *t)
{
    char arguments[TEXT_SIZE];

    epd_format(arguments, sizeof arguments,
               "recipe=%s meter=no --allow-otp --accept-unverified --serial A1 --out lot",
               t->subject->image);
    persist(t, "station provision", arguments);
}

/* A sensed VCOM in place of a given one, or no user ID, is other bits by the user's choice. The
 * same words with every default answer give the right ones. */
static sweep_cells right_cells(const trial *t, void (*verb)(trial *t))
{
    trial plain = {.subject = t->subject};

    epd_format(plain.folder, sizeof plain.folder, "%s-plain", t->folder);
    sweep_cells blank = cells_of(&plain, "otp=blank");
    epd_format(plain.words, sizeof plain.words, "%s", t->words);
    verb(&plain);

    sweep_cells cells = cells_of(&plain, NULL);
    require(&plain, plain.status == 0 && !sweep_cells_equal(&cells, &blank));
    json_decref(plain.result);
    return cells;
}

static void judge(trial *t, void (*verb)(trial *t), sweep_cells *usual)
{
    verb(t);
    if (!t->words[0] && sweep_cells_equal(usual, &(sweep_cells){0}))
        *usual = right_cells(t, verb);

    sweep_cells right = t->words[0] ? right_cells(t, verb) : *usual;
    bool passed = t->status == 0, is_right = holds(t, &right);
    bool helped = t->words[0] || strstr(t->options, "--waive") || strstr(t->options, "--station");

    shell(t, "cat panel.state.journal/*.jsonl lot/otp/*.jsonl 2>/dev/null | "
             "grep -q '\"outcome\": *\"verified\"'");
    require(t, is_right || t->status != 0);
    require(t, (passed && is_right) || is_miss(t));
    t->cases++;
    t->helped += passed && is_right && helped;
    t->missed += !(passed && is_right);
    if (t->exhaustive && (!(passed && is_right) || helped))
        print_message("  %s%s%s, %s: %s, %s bits\n", epd_chip_name(t->subject->chip), t->options,
                      t->words, verb == burn ? "burn" : "provision",
                      passed ? "passed" : "not passed", is_right ? "right" : "other");
}

/* A controller without a documented burn has each refused, whatever the options. */
static void refuse_case(trial *t)
{
    sweep_cells before = cells_of(t, "otp=blank");

    epdlab(t, "probe", "");
    if (epd_controller_of(t->subject->chip)->read_hz > 0)
        require(t, strcmp(text_at(t->result, "chip"), epd_chip_name(t->subject->chip)) == 0);
    burn(t);
    require(t, t->status != 0 && strstr(t->said, "cannot be burned"));
    provision(t);
    require(t, t->status != 0 && holds(t, &before));
    before = cells_of(t, "otp=factory");
    look_without_burning(t, &before);
    t->cases++;
    t->missed++;
}

static void try_case(trial *t)
{
    if (!epd_otp_burns_agree(t->subject->chip, t->subject->chip)) {
        refuse_case(t);
        return;
    }

    /* The station provisions from recipes, and no recipe can be built for a dump's controller. */
    bool provisions = strcmp(t->subject->image, "../dump.hex") != 0;
    sweep_cells before = cells_of(t, "otp=blank");

    look_without_burning(t, &before);
    judge(t, burn, &t->burned);
    if (provisions) {
        cells_of(t, "otp=blank");
        judge(t, provision, &t->provisioned);
    }

    /* Even a user who takes all the advice must not burn over a programmed panel. */
    before = cells_of(t, "otp=factory");
    look_without_burning(t, &before);
    burn(t);
    require(t, (t->status != 0 || !provisions) && holds(t, &before));
    if (provisions) {
        t->words[0] = '\0';
        provision(t);
        require(t, t->status != 0 && holds(t, &before));
    }
}

/* A glass whose sheet gives it a loop, and that has none, is cracked. */
static bool bears_on(const trial *t, const epd_sim_unknown *unknown)
{
    return epd_sim_unknown_applies(unknown, t->subject->chip) &&
           !(t->subject->chip == EPD_CHIP_SSD1673 && strcmp(unknown->key, "break_loop") == 0);
}

static void add_setting(trial *t, const epd_sim_unknown *unknown, size_t answer)
{
    epd_format(t->settings[t->setting_count++], sizeof t->settings[0], "%s=%s", unknown->key,
               unknown->answers[answer]);
}

static void combine(trial *t, uint64_t *seed)
{
    const epd_sim_unknown *unknown;

    t->setting_count = 0;
    for (size_t i = 0; t->setting_count < MAX_SETTINGS && (unknown = epd_sim_unknown_at(i)); i++) {
        size_t count = 1;

        while (unknown->answers[count])
            count++;
        if (bears_on(t, unknown) && test_random(seed) % 4 == 0)
            add_setting(t, unknown, 1 + test_random(seed) % (count - 1));
    }
}

static void no_answer_wastes_a_panel_or_passes_falsely(void **state)
{
    trial *t = calloc(1, sizeof *t);
    const epd_sim_unknown *unknown;
    epd_error err;

    assert_non_null(t);
    t->subject = *state;
    t->exhaustive = getenv("EPDLAB_SWEEP");
    epd_format(t->folder, sizeof t->folder, "%s", test_path(epd_chip_name(t->subject->chip)));
    assert_ok(epd_folder_make(t->folder, &err), err);
    shell(t, "mkdir \"$PWD-plain\"");
    test_write("slow.station", "return { format = 1, max_clock_hz = 1e6 }");
    if (strcmp(t->subject->image, "../dump.hex") == 0) {
        cells_of(t, "otp=factory");
        epdlab(t, "otp read", "-o ../dump.hex");
    } else if (strcmp(t->subject->image, "../own.otp") == 0) {
        const char *chip = epd_chip_name(t->subject->chip);
        char text[TEXT_SIZE];

        epd_format(text, sizeof text,
                   TEST_PROGRAM " lut new full --chip %s --panel %s --force -o "
                                "../own.lut >out 2>err",
                   chip, t->subject->panel);
        shell(t, text);
        epd_format(text, sizeof text,
                   "return { format = 1, chip = '%s', vcom_v = 'sense', settings = { source_red_v "
                   "= 5 }, ranges = { { max_c = 15, waveform = 'own.lut', scale_time = 1.4 }, "
                   "{ waveform = 'own.lut' } } }",
                   chip);
        test_write("own.otp", text);
    }
    if (t->exhaustive)
        try_case(t);

    uint64_t seed = t->subject->chip;
    for (size_t i = 0; (unknown = epd_sim_unknown_at(i)); i++) {
        for (size_t j = 1; bears_on(t, unknown) && unknown->answers[j]; j++) {
            if (test_random(&seed) % SAMPLE_ONE_IN != 0 && !t->exhaustive)
                continue;
            t->setting_count = 0;
            add_setting(t, unknown, j);
            try_case(t);
        }
    }
    for (int i = 0; i < (t->exhaustive ? COMBINATIONS : 1); i++) {
        combine(t, &seed);
        try_case(t);
    }
    print_message("%s: %u blank panels, %u right after advice, %u not burned rightly\n",
                  epd_chip_name(t->subject->chip), t->cases, t->helped, t->missed);
    json_decref(t->result);
    free(t);
}

int main(int argc, char **argv)
{
    static subject subjects[] = {
        {EPD_CHIP_UC8151, "GDEW0213Z16", "starter", ""},
        {EPD_CHIP_UC8151D, "GDEW0213Z16", "../dump.hex", ""},
        {EPD_CHIP_UC8175, "GDEW0102I4FC", "starter", ""},
        {EPD_CHIP_UC8253, "GDEQ031T10", "starter", ""},
        {EPD_CHIP_SSD1673, "SW0213E-SV01", "starter", "--vcom -1.2"},
        {EPD_CHIP_SSD1675, "GDEH0213D30LT", "starter", "--vcom -1.2"},
        {EPD_CHIP_SSD1675B, "GDEH0213D30LT", "../own.otp", "--vcom -1.2"},
        {EPD_CHIP_SSD1680, "WAA0213A2BNA6NXXX000", "starter", "--vcom -1.2"},
        {EPD_CHIP_SSD1619A, "HINK-E042A13-A0", "starter", "--vcom sense"},
        {EPD_CHIP_SSD1681, "GDEY0154D67", "../own.otp", "--vcom -1.2"},
        {EPD_CHIP_SSD1677, "GDEQ0426T82", "../own.otp", "--vcom -1.2"},
        {EPD_CHIP_SSD1683, "GDEY042T81", "../own.otp", "--vcom -1.2"},
        {EPD_CHIP_UC8176, "GDEW042Z15", "starter", ""},
        {EPD_CHIP_UC8179, "GDEW075Z08", "starter", ""},
        {EPD_CHIP_SSD1608, "GDEP015OC1", "starter", ""},
    };
    struct CMUnitTest tests[EPD_COUNT(subjects)];

    for (size_t i = 0; i < EPD_COUNT(subjects); i++)
        tests[i] = (struct CMUnitTest){epd_chip_name(subjects[i].chip),
                                       no_answer_wastes_a_panel_or_passes_falsely,
                                       .initial_state = &subjects[i]};
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
