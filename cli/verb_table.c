#include "verb_table.h"

#include <stdio.h>
#include <string.h>

#include "epdlab/text.h"

static const cli_verb *const verbs[] = {
#define CLI_VERB(name) &cli_verb_##name,
#define CLI_TOPIC(name, title) CLI_VERB(name)
#include "verbs.def"
#undef CLI_TOPIC
#undef CLI_VERB
};

static const char *const topics[] = {
#define CLI_VERB(name) NULL,
#define CLI_TOPIC(name, title) title,
#include "verbs.def"
#undef CLI_TOPIC
#undef CLI_VERB
};

#define VERB_COUNT (sizeof verbs / sizeof verbs[0])
#define WORD_SIZE 32

const cli_verb *cli_verb_at(size_t index)
{
    return index < VERB_COUNT ? verbs[index] : NULL;
}

const char *cli_topic_at(size_t index)
{
    return index < VERB_COUNT ? topics[index] : NULL;
}

/* Counts `index` down past the list if the option is not in it. */
static const cli_option *option_in(const cli_option *list, size_t *index)
{
    for (; list && list->name; list++, (*index)--) {
        if (*index == 0)
            return list;
    }
    return NULL;
}

const cli_option_group *cli_verb_group_at(const cli_verb *verb, size_t index)
{
    bool has_bench = false, has_files = false;
    size_t count = 0;

    for (; count < CLI_MAX_GROUPS && verb->groups[count]; count++) {
        has_bench |= verb->groups[count] == &cli_bench_options;
        has_files |= verb->groups[count] == &cli_file_options;
    }
    if (index < count)
        return verb->groups[index];
    return index == count && has_bench && !has_files ? &cli_file_options : NULL;
}

const cli_option *cli_verb_option_at(const cli_verb *verb, size_t index)
{
    const cli_option *option = option_in(verb->options, &index);

    for (size_t i = 0; !option && cli_verb_group_at(verb, i); i++)
        option = option_in(cli_verb_group_at(verb, i)->options, &index);
    return option ? option : option_in(cli_common_options.options, &index);
}

const cli_option *cli_verb_find_option(const cli_verb *verb, const char *name)
{
    const cli_option *option;

    for (size_t i = 0; (option = cli_verb_option_at(verb, i)); i++) {
        if (strcmp(option->name, name) == 0)
            break;
    }
    return option;
}

const char *cli_verb_noun(const cli_verb *verb, const char *word)
{
    size_t length = strlen(word);

    if (strncmp(verb->name, word, length) != 0 || verb->name[length] != ' ')
        return NULL;
    return verb->name + length + 1;
}

bool cli_verb_has_nouns(const char *word)
{
    for (size_t i = 0; i < VERB_COUNT; i++) {
        if (cli_verb_noun(verbs[i], word))
            return true;
    }
    return false;
}

size_t cli_verb_word_count(const cli_verb *verb)
{
    return strchr(verb->name, ' ') ? 2 : 1;
}

static void refuse_noun(const char *word, const char *typed, epd_error *err)
{
    epd_nearest nearest = {.wanted = typed ? typed : ""};
    char nouns[256] = "";

    for (size_t i = 0; i < VERB_COUNT; i++) {
        const char *noun = cli_verb_noun(verbs[i], word);
        size_t used = strlen(nouns);
        if (!noun)
            continue;
        epd_nearest_offer(&nearest, noun);
        snprintf(nouns + used, sizeof nouns - used, "%s%s", used ? ", " : "", noun);
    }
    if (!typed)
        epd_error_set(err, EPD_ERR_INPUT, "'%s' needs one of these after it: %s", word, nouns);
    else if (nearest.best)
        epd_error_set(err, EPD_ERR_INPUT, "unknown verb '%s %.80s': did you mean '%s %s'?", word,
                      typed, word, nearest.best);
    else
        epd_error_set(err, EPD_ERR_INPUT, "unknown verb '%s %.80s': '%s' goes with %s", word, typed,
                      word, nouns);
}

static void refuse_verb(const char *typed, epd_error *err)
{
    epd_nearest nearest = {.wanted = typed};
    char first_words[VERB_COUNT][WORD_SIZE];

    for (size_t i = 0; i < VERB_COUNT; i++) {
        const char *name = verbs[i]->name;
        snprintf(first_words[i], WORD_SIZE, "%.*s", (int)strcspn(name, " "), name);
        epd_nearest_offer(&nearest, first_words[i]);
    }
    if (nearest.best)
        epd_error_set(err, EPD_ERR_INPUT, "unknown verb '%.80s': did you mean '%s'?", typed,
                      nearest.best);
    else
        epd_error_set(err, EPD_ERR_INPUT, "unknown verb '%.80s': 'epdlab --help' lists the verbs",
                      typed);
}

const cli_verb *cli_verb_find(const char *const *words, size_t count, epd_error *err)
{
    const cli_verb *without_noun = NULL;

    if (count == 0) {
        epd_error_set(err, EPD_ERR_INPUT, "a verb is missing: 'epdlab --help' lists the verbs");
        return NULL;
    }
    for (size_t i = 0; i < VERB_COUNT; i++) {
        const char *noun = cli_verb_noun(verbs[i], words[0]);
        if (noun && count > 1 && strcmp(noun, words[1]) == 0)
            return verbs[i];
        if (cli_verb_word_count(verbs[i]) == 1 && strcmp(verbs[i]->name, words[0]) == 0)
            without_noun = verbs[i];
    }
    if (without_noun)
        return without_noun;
    if (cli_verb_has_nouns(words[0]))
        refuse_noun(words[0], count > 1 ? words[1] : NULL, err);
    else
        refuse_verb(words[0], err);
    return NULL;
}
