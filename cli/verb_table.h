/* Looking up verbs and their options. */
#ifndef EPD_CLI_VERB_TABLE_H
#define EPD_CLI_VERB_TABLE_H

#include "cli.h"

/* The verbs, and a verb's options with those of its groups, in turn; NULL past the last. */
const cli_verb *cli_verb_at(size_t index);
const cli_option *cli_verb_option_at(const cli_verb *verb, size_t index);

/* The title of the topic that starts with that verb, or NULL. */
const char *cli_topic_at(size_t index);

const cli_option *cli_verb_find_option(const cli_verb *verb, const char *name);

/* The noun of a verb such as "otp read" if its first word is `word`; else NULL. */
const char *cli_verb_noun(const cli_verb *verb, const char *word);

/* Whether `word` is a verb that goes with nouns. */
bool cli_verb_has_nouns(const char *word);

/* The verb that the first one or two words name. */
const cli_verb *cli_verb_find(const char *const *words, size_t count, epd_error *err);
size_t cli_verb_word_count(const cli_verb *verb);

/* The verb's groups, then NULL. A bench brings the file options with it, for its --trace. */
const cli_option_group *cli_verb_group_at(const cli_verb *verb, size_t index);

/* From argv to a call. */

/* --help and --version make a call to the verb that answers them. After a failure the call still
 * tells whether --json was given, and still needs cli_parse_free(). */
epd_status cli_parse(cli_call *call, int argc, char **argv, epd_error *err);
void cli_parse_free(cli_call *call);

/* Help texts, made from the tables of verbs and options. */

/* One term and its meaning, wrapped like an option's. */
void cli_help_entry(const char *term, const char *meaning);

/* The verbs that start with `word`, or all of them for NULL. */
void cli_help_overview(const char *word);
void cli_help_verb(const cli_verb *verb);

#endif
