/* All that a verb needs. A verb parses, calls the library and prints; main() reports its error,
 * closes the bench and writes the JSON result. docs/development.md says how to add one. */
#ifndef EPD_CLI_H
#define EPD_CLI_H

#include <jansson.h>

#include "epdlab/script.h"

#include "output.h"
#include "table.h"

/* A list of options ends with an empty one. */
typedef struct {
    const char *name;  /* without its dashes */
    const char *value; /* "FILE", "N", "a|b" and so on; NULL for a flag */
    const char *help;
    char letter; /* the short form, or 0 */
    /* The minor version that added it to this verb; 0 for the first release. An abbreviation means
     * the oldest option that it fits, so that a new option cannot break a script. */
    int since;
} cli_option;

typedef struct {
    const char *title;
    const cli_option *options;
    void (*print_more_help)(void); /* may be NULL */
} cli_option_group;

extern const cli_option_group cli_common_options;   /* every verb has these without asking */
extern const cli_option_group cli_bench_options;    /* read by cli_bench() */
extern const cli_option_group cli_waveform_options; /* read by cli_wave_options() */
extern const cli_option_group cli_file_options;     /* read by cli_file_mode() */
extern const cli_option_group cli_journal_options;  /* --out, for the OTP verbs */

#define CLI_MAX_GROUPS 6
#define CLI_UNLIMITED SIZE_MAX

typedef struct cli_call cli_call;

typedef struct {
    const char *name;      /* "show", or with its noun, "otp read" */
    const char *arguments; /* as the usage line shows them; may be NULL */
    size_t min_arguments, max_arguments;
    const char *summary;     /* one short line */
    const char *description; /* may be NULL; the help wraps it */
    const char *example;     /* whole commands, one a line */
    const cli_option *options;
    const cli_option_group *groups[CLI_MAX_GROUPS];
    void (*print_more_help)(void); /* may be NULL */
    /* What the script in its first argument says of itself, for --help; may be NULL. */
    char *(*argument_help)(const char *name, epd_error *err);
    epd_status (*run)(cli_call *call, epd_error *err);
} cli_verb;

#define CLI_VERB(name) extern const cli_verb cli_verb_##name;
#define CLI_TOPIC(name, title) CLI_VERB(name)
#include "verbs.def"
#undef CLI_TOPIC
#undef CLI_VERB

/* One run of the program. Verbs read the first three members; the functions below read the rest. */
struct cli_call {
    const char *const *arguments; /* what follows the verb and its noun */
    size_t argument_count;
    const epd_console *console;

    char default_trace[EPD_PATH_SIZE]; /* a verb may fill it in before it asks for the bench */
    const cli_verb *verb;
    const char **words;
    size_t word_count;
    const char **option_names, **option_values; /* a name's values stand together, in order */
    size_t option_count;
    epd_bench *bench;
    json_t *result;
};

/* Options, by their long names. One that was not given, or that the verb lacks, is false or NULL.
 * Of several values cli_value() gives the last. */
bool cli_flag(const cli_call *call, const char *name);
const char *cli_value(const cli_call *call, const char *name);
const char *const *cli_values(const cli_call *call, const char *name, size_t *count);

/* These two leave the result alone if the option was not given. */
epd_status cli_number(const cli_call *call, const char *name, double min, double max, double *value,
                      epd_error *err);
epd_status cli_integer(const cli_call *call, const char *name, int min, int max, int *value,
                       epd_error *err);

epd_status cli_wave_options(const cli_call *call, epd_wave_options *options, epd_error *err);

/* Likewise from options of other names, for a second file. */
typedef struct {
    const char *chip, *array, *kind, *colours, *layout;
} cli_wave_option_names;

epd_status cli_wave_options_named(const cli_call *call, const cli_wave_option_names *names,
                                  epd_wave_options *options, epd_error *err);

/* From --dither, --threshold, --rotate, --fit and --invert. */
epd_status cli_image_options(const cli_call *call, epd_image_options *options, epd_error *err);

/* Lists what an option of the form KEY=VALUE takes. */
void cli_help_settings(const char *option, const epd_sim_setting *(*setting_at)(size_t index));

epd_file_mode cli_file_mode(const cli_call *call);

/* For a verb that makes its own benches. They point into the call. */
epd_status cli_bench_read_options(const cli_call *call, epd_bench_options *options, epd_error *err);

/* The bench that the options describe, made on first use. It belongs to the call. */
epd_bench *cli_bench(cli_call *call, epd_error *err);

/* That bench's panel, opened on first use. */
epd_panel *cli_panel(cli_call *call, epd_error *err);

/* Likewise its meter, which must not be "none". */
epd_meter *cli_meter(cli_call *call, epd_error *err);

/* Prints a list of scripts, which becomes the result. NULL is a failure that `err` holds. */
epd_status cli_list_scripts(cli_call *call, json_t *scripts, epd_error *err);

/* Runs scripts/verbs/NAME.lua on that bench, and sets the result to what it gave, if anything. */
epd_status cli_run_verb_script(cli_call *call, const char *name, const epd_script_options *options,
                               epd_error *err);

/* " (simulated)" on the virtual bench and else "", to follow a figure that people read. */
const char *cli_simulated(const cli_call *call);
/* The same, by the name of a bench. */
const char *cli_simulated_on(const char *bench);

/* Takes over `result`, which --json prints whether or not the verb then fails, and which stays
 * valid until the verb returns. An object gains `bench` if there is one. NULL means no memory. */
epd_status cli_set_result(cli_call *call, json_t *result, epd_error *err);

/* A member as text or as a number: "" or NAN if it is missing or null. */
const char *cli_json_text(const json_t *object, const char *key);
double cli_json_number(const json_t *object, const char *key);

/* Text as a JSON string, even if it is not UTF-8, as a file's name need not be. */
json_t *cli_json_printable(const char *text);

/* An error's `status` and `message`. */
json_t *cli_error_json(const epd_error *err);

#define CLI_VALUE_SIZE 64

/* A string, boolean or number as people would type it, and `otherwise` for anything else. */
const char *cli_json_value(const json_t *value, const char *otherwise, char text[CLI_VALUE_SIZE]);

#endif
