/* Options may stand before the verb, so argv is read twice: with the options of all verbs to find
 * the verb, and then with its own. */
#include "verb_table.h"

#include <ctype.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "epdlab/text.h"

#define MAX_OPTIONS 512
#define FIRST_LONG_CODE 256

typedef struct {
    const cli_verb *verb; /* NULL for the options of all verbs */
    struct option longs[MAX_OPTIONS + 1];
    int since[MAX_OPTIONS];
    size_t count;
    char letters[2 * MAX_OPTIONS + 3];
} grammar;

static const struct option *find_long(const grammar *rules, const char *name)
{
    for (size_t i = 0; i < rules->count; i++) {
        if (strcmp(rules->longs[i].name, name) == 0)
            return &rules->longs[i];
    }
    return NULL;
}

static const struct option *find_code(const grammar *rules, int code)
{
    for (size_t i = 0; i < rules->count; i++) {
        if (rules->longs[i].val == code)
            return &rules->longs[i];
    }
    return NULL;
}

static void add_options(grammar *rules, const cli_verb *verb)
{
    const cli_option *option;

    for (size_t i = 0; rules->count < MAX_OPTIONS && (option = cli_verb_option_at(verb, i)); i++) {
        int code = FIRST_LONG_CODE + (int)rules->count;
        const struct option *known = find_long(rules, option->name);
        if (known) {
            if (option->since < rules->since[known - rules->longs])
                rules->since[known - rules->longs] = option->since;
            continue;
        }
        if (option->letter && !strchr(rules->letters, option->letter)) {
            size_t used = strlen(rules->letters);
            code = (unsigned char)option->letter;
            snprintf(rules->letters + used, sizeof rules->letters - used, "%c%s", option->letter,
                     option->value ? ":" : "");
        }
        rules->since[rules->count] = option->since;
        rules->longs[rules->count++] = (struct option){
            option->name, option->value ? required_argument : no_argument, NULL, code};
    }
}

static void make_grammar(grammar *rules, const cli_verb *verb)
{
    *rules = (grammar){.verb = verb, .letters = "+:"};
    for (size_t i = 0; cli_verb_at(i); i++) {
        if (!verb || verb == cli_verb_at(i))
            add_options(rules, cli_verb_at(i));
    }
}

/* Whether any verb had an option of this name in that minor version. */
static bool some_verb_takes(const char *name, int version)
{
    for (size_t i = 0; cli_verb_at(i); i++) {
        const cli_option *option = cli_verb_find_option(cli_verb_at(i), name);
        if (option && option->since <= version)
            return true;
    }
    return false;
}

/* Copies the options that `name` may stand for: itself, or else the oldest that start with it. */
static void find_meanings(const grammar *rules, const char *name, struct option *meanings)
{
    bool whole = find_long(rules, name);
    int oldest = INT_MAX;
    size_t count = 0;

    for (size_t i = 0; i < rules->count; i++) {
        if (strncmp(rules->longs[i].name, name, strlen(name) + whole) != 0)
            continue;
        if (rules->since[i] < oldest) {
            oldest = rules->since[i];
            count = 0;
        }
        if (rules->since[i] == oldest)
            meanings[count++] = rules->longs[i];
    }
    meanings[count] = (struct option){0};
}

static epd_status refuse_unknown(const grammar *rules, const char *name, epd_error *err)
{
    const char *verb = rules->verb ? rules->verb->name : "VERB";
    epd_nearest nearest = {.wanted = name};
    const char *starts[2] = {NULL, NULL};
    char cure[160];

    for (size_t i = 0; i < rules->count; i++) {
        epd_nearest_offer(&nearest, rules->longs[i].name);
        if (name[0] && strncmp(rules->longs[i].name, name, strlen(name)) == 0)
            starts[starts[0] != NULL] = rules->longs[i].name;
    }
    if (starts[1])
        snprintf(cure, sizeof cure, "did you mean --%s or --%s?", starts[0], starts[1]);
    else if (nearest.best)
        snprintf(cure, sizeof cure, "did you mean --%s?", nearest.best);
    else
        snprintf(cure, sizeof cure, "'epdlab help %s' lists the options", verb);
    if (rules->verb && rules->verb->arguments && strncmp(rules->verb->arguments, "-- ", 3) == 0)
        strncat(cure, " (a program and its own options go after --)",
                sizeof cure - strlen(cure) - 1);
    if (some_verb_takes(name, INT_MAX))
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%s' does not take --%s: %s", verb, name, cure);
    return EPD_FAIL(err, EPD_ERR_INPUT, "unknown option --%s: %s", name, cure);
}

static epd_status refuse_letter(const grammar *rules, const char *typed, epd_error *err)
{
    if (find_long(rules, typed + 1))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s needs two dashes: write -%s", typed, typed);
    return EPD_FAIL(err, EPD_ERR_INPUT, "unknown option %.80s: 'epdlab help %s' lists the options",
                    typed, rules->verb ? rules->verb->name : "VERB");
}

/* Keeps the values of one name side by side, so that cli_values() can point at them. */
static void store_option(cli_call *call, const char *name, const char *value)
{
    size_t count;
    const char *const *earlier = cli_values(call, name, &count);
    size_t at = earlier ? (size_t)(earlier - call->option_values) + count : call->option_count;

    for (size_t i = call->option_count++; i > at; i--) {
        call->option_names[i] = call->option_names[i - 1];
        call->option_values[i] = call->option_values[i - 1];
    }
    call->option_names[at] = name;
    call->option_values[at] = value;
}

static epd_status take_option(cli_call *call, const grammar *rules, int argc, char **argv,
                              epd_error *err)
{
    const char *typed = argv[optind];
    struct option meanings[MAX_OPTIONS + 1];
    char name[80] = "";

    if (typed[1] == '-')
        snprintf(name, sizeof name, "%.*s", (int)strcspn(typed + 2, "="), typed + 2);
    find_meanings(rules, name, meanings);

    int code = getopt_long(argc, argv, rules->letters, meanings, NULL);
    const struct option *option = find_code(rules, code == '?' || code == ':' ? optopt : code);
    if (typed[1] != '-' && !option)
        return refuse_letter(rules, typed, err);
    /* Another verb's option must not be taken for an abbreviation of this one's. */
    if (!option || (strcmp(name, option->name) != 0 &&
                    some_verb_takes(name, rules->since[option - rules->longs])))
        return refuse_unknown(rules, name, err);
    if (code == '?')
        return EPD_FAIL(err, EPD_ERR_INPUT, "--%s takes no value: give it alone", option->name);
    if (option->has_arg && code != ':' && optarg == argv[optind - 1] &&
        strncmp(optarg, "--", 2) == 0 && find_long(rules, optarg + 2)) {
        optind--; /* what looked like the value is the next option */
        code = ':';
    }
    if (code == ':' || (option->has_arg && !optarg[0]))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--%s needs a value: put one after it", option->name);
    if (option->has_arg || !cli_flag(call, option->name))
        store_option(call, option->name, option->has_arg ? optarg : "");
    return EPD_OK;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && word[1] != '.' && !isdigit((unsigned char)word[1]);
}

/* Reads on after a bad option, so that a later --json still counts. Reports the first one, and
 * how many words stood before it. */
static epd_status scan(cli_call *call, int argc, char **argv, size_t *sound_words, epd_error *err)
{
    epd_status status = EPD_OK;
    bool only_words = false;
    grammar rules;

    make_grammar(&rules, call->verb);
    call->word_count = call->option_count = 0;
    opterr = optind = 0;
    (void)getopt_long(1, argv, rules.letters, rules.longs, NULL); /* only restarts it */
    while (optind < argc) {
        epd_error fault;
        if (only_words || !is_option(argv[optind])) {
            call->words[call->word_count++] = argv[optind++];
        } else if (strcmp(argv[optind], "--") == 0) {
            only_words = true;
            optind++;
        } else if (take_option(call, &rules, argc, argv, &fault) != EPD_OK && status == EPD_OK) {
            *sound_words = call->word_count;
            *err = fault;
            status = fault.status;
        }
    }
    return status;
}

static void call_verb(cli_call *call, const cli_verb *verb, size_t skipped_words)
{
    call->verb = verb;
    call->arguments = call->words + skipped_words;
    call->argument_count = call->word_count - skipped_words;
}

static epd_status check_argument_count(const cli_call *call, epd_error *err)
{
    const cli_verb *verb = call->verb;

    if (call->argument_count < verb->min_arguments)
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%s' needs %s, as in: %.*s", verb->name,
                        verb->arguments, (int)strcspn(verb->example, "\n"), verb->example);
    if (call->argument_count > verb->max_arguments)
        return EPD_FAIL(err, EPD_ERR_INPUT, "unexpected argument '%.200s': '%s' takes %s",
                        call->arguments[verb->max_arguments], verb->name,
                        verb->arguments ? verb->arguments : "none");
    return EPD_OK;
}

/* An abbreviation before the verb can be the whole name of another verb's option, which then takes
 * the verb for its value. Each verb's own options show whether that is so. */
static const cli_verb *find_hidden_verb(cli_call *call, int argc, char **argv)
{
    epd_error ignored;
    size_t sound_words;

    for (size_t i = 0; (call->verb = cli_verb_at(i)); i++) {
        if (scan(call, argc, argv, &sound_words, &ignored) == EPD_OK &&
            cli_verb_find(call->words, call->word_count, &ignored) == call->verb)
            return call->verb;
    }
    scan(call, argc, argv, &sound_words, &ignored); /* --json still counts for the error */
    return NULL;
}

epd_status cli_parse(cli_call *call, int argc, char **argv, epd_error *err)
{
    size_t room = (size_t)argc + MAX_OPTIONS; /* flags can share a word, but each counts once */
    size_t sound_words = SIZE_MAX;
    epd_error bad_option = {0};

    call->words = calloc(room, sizeof *call->words);
    call->option_names = calloc(room, sizeof *call->option_names);
    call->option_values = calloc(room, sizeof *call->option_values);
    if (!call->words || !call->option_names || !call->option_values)
        return epd_fail_memory(err);

    scan(call, argc, argv, &sound_words, &bad_option);
    if (sound_words > 0 && (cli_flag(call, "help") || cli_flag(call, "version"))) {
        call_verb(call, &cli_verb_help, 0);
        return EPD_OK;
    }
    call->verb = cli_verb_find(call->words, call->word_count, err);
    if (!call->verb && !find_hidden_verb(call, argc, argv)) {
        /* The unknown option's value may be what stands where the verb should. */
        if (sound_words == 0)
            *err = bad_option;
        return err->status;
    }
    EPD_TRY(scan(call, argc, argv, &sound_words, err));
    if (cli_verb_find(call->words, call->word_count, err) != call->verb)
        return EPD_FAIL(err, EPD_ERR_INPUT, "an option took '%s' for its value: put the verb first",
                        call->verb->name);
    call_verb(call, call->verb, cli_verb_word_count(call->verb));
    return check_argument_count(call, err);
}

void cli_parse_free(cli_call *call)
{
    free(call->words);
    free(call->option_names);
    free(call->option_values);
}
