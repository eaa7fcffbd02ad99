#include <stdio.h>
#include <unistd.h>

#include "cli.h"
#include "console.h"
#include "output.h"
#include "signals.h"

#define MAX_SLOTS 8
#define DEFAULT_UNIT_TIMEOUT_S 600
#define MAX_UNIT_TIMEOUT_S 1e6

/* Takes over the list. Clears `is_text` for a word that JSON cannot hold. */
static json_t *add_word(json_t *list, const char *word, bool *is_text)
{
    json_t *text = json_string(word);

    *is_text &= text != NULL;
    if (json_array_append_new(list, text) == 0)
        return list;
    json_decref(list);
    return NULL;
}

/* Each option that was given, with the list of its values. */
static json_t *options_json(const cli_call *call, bool *is_text)
{
    json_t *options = json_object();

    for (size_t i = 0; i < call->option_count; i++) {
        json_t *earlier = json_incref(json_object_get(options, call->option_names[i]));
        json_t *values =
            add_word(earlier ? earlier : json_array(), call->option_values[i], is_text);

        if (json_object_set_new(options, call->option_names[i], values) != 0) {
            json_decref(options);
            return NULL;
        }
    }
    return options;
}

static epd_status make_request(const cli_call *call, json_t **request, epd_error *err)
{
    char program[EPD_PATH_SIZE] = "";
    double unit_timeout_s = DEFAULT_UNIT_TIMEOUT_S;
    bool is_text = true;
    int slots = 0;

    EPD_TRY(cli_integer(call, "slots", 1, MAX_SLOTS, &slots, err));
    EPD_TRY(cli_number(call, "unit-timeout", 0.1, MAX_UNIT_TIMEOUT_S, &unit_timeout_s, err));
    if (readlink("/proc/self/exe", program, sizeof program - 1) < 0)
        snprintf(program, sizeof program, "epdlab");

    json_t *words = json_array();
    for (size_t i = 0; i < call->argument_count; i++)
        words = add_word(words, call->arguments[i], &is_text);
    *request = json_pack("{s:o, s:o, s:s, s:i, s:i, s:f, s:b, s:b, s:b}", "words", words, "options",
                         options_json(call, &is_text), "program", program, "slots", slots,
                         "max_slots", MAX_SLOTS, "unit_timeout_s", unit_timeout_s, "has_keyboard",
                         isatty(STDIN_FILENO), "has_screen", isatty(STDOUT_FILENO), "can_draw",
                         cli_terminal_can_draw(STDOUT_FILENO) && isatty(STDERR_FILENO));
    if (!is_text)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "an argument is not UTF-8, so it cannot be recorded: type it as UTF-8");
    return *request ? EPD_OK : epd_fail_memory(err);
}

/* The script keeps notes out of its table of results by giving the request a list for them. */
static json_t *running_request;

static void hold_notice(void *user, const char *message)
{
    json_t *held = json_object_get(running_request, "notes");

    if (!held || json_array_append_new(held, json_string(message)) != 0)
        cli_console()->notice(user, message);
}

static void show_held_notices(void *user)
{
    json_t *held = json_object_get(running_request, "notes");

    for (size_t i = 0; i < json_array_size(held); i++)
        cli_console()->notice(user, json_string_value(json_array_get(held, i)));
    json_array_clear(held);
}

/* The last notes may say why the question is asked. */
static bool ask_after_notices(void *user, const char *question, char *answer, size_t capacity)
{
    show_held_notices(user);
    return cli_console()->ask(user, question, answer, capacity);
}

static epd_status station(cli_call *call, epd_error *err)
{
    static epd_console console;
    epd_script_options options = {.out = cli_value(call, "out")};

    if (call->argument_count == 0)
        return cli_list_scripts(call, epd_test_plan_list(err), err);
    console = *cli_console();
    console.notice = hold_notice;
    console.ask = ask_after_notices;
    call->console = &console;
    if (!cli_bench(call, err))
        return err->status;
    EPD_TRY(make_request(call, &options.request, err));
    running_request = options.request;
    cli_console_drop_repeats();
    cli_signals_refuse_suspend(); /* slots would run on with nobody to watch them */
    epd_status status = cli_run_verb_script(call, "station", &options, err);
    show_held_notices(console.user);
    running_request = NULL;
    json_decref(options.request);
    return status;
}

static const cli_option station_options[] = {
    {"out", "DIR", "the lot's folder of records, which stations may share", 'o'},
    {"serial", "S", "test this one unit unattended; the exit status is the verdict"},
    {"serials", "FILE", "test a list: one serial a line, or a CSV with a column of them"},
    {"serial-pattern", "REGEX", "what every serial must match, such as 'EP24-[0-9]{4}'",
     .since = 2},
    {"operator", "NAME", "who is testing, for the records (the login name)"},
    {"station-name", "NAME", "this station, for the records (the host's name)"},
    {"limits", "CSV", "limits that replace the plan's and the profile's"},
    {"accept-unverified", NULL, "burn by sequences that have not met real hardware"},
    {"slot", "SPEC", "a device or a station file to test on; repeat it for up to 8 at once"},
    {"slots", "N", "with --sim, test on this many virtual slots at once"},
    {"unit-timeout", "SECONDS", "take out a slot that spends this long on one unit (600)"},
    {"as-slot", "N", "serve as one slot; the station passes this to its own processes"},
    {"chip", "CHIP", "the other revision of the panel's controller, if it has that"},
    {0},
};

const cli_verb cli_verb_station = {
    .name = "station",
    .arguments = "[TEST [KEY=VALUE...]]",
    .max_arguments = CLI_UNLIMITED,
    .summary = "Test panel after panel by a plan, or list the shipped plans",
    .description = "Runs a test plan, given as a file or by the name of a shipped one, on each "
                   "panel whose serial is scanned, typed, listed or piped in, and records every "
                   "attempt. The exit status is 0 if all passed, 1 if any failed, and 3 after a "
                   "fault of the station. With no TEST, lists the shipped plans; 'epdlab station "
                   "TEST --help' gives one's arguments.",
    .example = "epdlab station incoming --sim --panel GDEW0213Z16 --out lot\n"
               "epdlab station incoming --sim --panel GDEW0213Z16 --out lot --serial A001\n"
               "epdlab station incoming --sim --panel GDEW0213Z16 --out lot --slots 4",
    .options = station_options,
    .groups = {&cli_bench_options},
    .argument_help = epd_test_plan_help,
    .run = station,
};
