#include "verb_table.h"

#include <stdlib.h>

#include "cli.h"

/* The title of the group that the option is in, or NULL if it is the verb's own. */
static const char *group_title(const cli_verb *verb, const cli_option *option)
{
    const cli_option_group *group = &cli_common_options;

    for (size_t i = 0; group; group = cli_verb_group_at(verb, i++)) {
        for (const cli_option *member = group->options; member->name; member++) {
            if (member == option)
                return group->title;
        }
    }
    return NULL;
}

static json_t *verb_json(const cli_verb *verb)
{
    json_t *options = json_array();
    const cli_option *option;

    for (size_t i = 0; options && (option = cli_verb_option_at(verb, i)); i++) {
        /* An earlier option of the same name hides this one. */
        if (cli_verb_find_option(verb, option->name) != option)
            continue;
        const char letter[] = {option->letter, '\0'};
        json_t *item = json_pack("{s:s, s:s?, s:s?, s:s, s:s?}", "name", option->name, "letter",
                                 option->letter ? letter : NULL, "value", option->value, "help",
                                 option->help, "group", group_title(verb, option));
        if (json_array_append_new(options, item) != 0) {
            json_decref(options);
            return NULL;
        }
    }
    return json_pack("{s:s, s:s?, s:s, s:s?, s:s, s:o}", "name", verb->name, "arguments",
                     verb->arguments, "summary", verb->summary, "description", verb->description,
                     "example", verb->example, "options", options);
}

static epd_status list_verbs(cli_call *call, const char *word, epd_error *err)
{
    const cli_verb *verb;

    EPD_TRY(cli_set_result(call, json_array(), err));
    for (size_t i = 0; (verb = cli_verb_at(i)); i++) {
        if ((!word || cli_verb_noun(verb, word)) &&
            json_array_append_new(call->result, verb_json(verb)) != 0)
            return epd_fail_memory(err);
    }
    cli_help_overview(word);
    return EPD_OK;
}

static epd_status help_with_script(cli_call *call, const cli_verb *verb, epd_error *err)
{
    const char *name = call->arguments[1];
    char *text = verb->argument_help(name, err);

    if (!text)
        return err->status;
    if (text[0])
        cli_print("%s\n", text);
    else
        cli_print("%s does not start with a comment, so it has no help.\n", name);
    cli_print("\n'epdlab help %s' lists the options.\n", verb->name);
    json_t *result = json_pack("{s:s, s:s}", "name", verb->name, "description", text);
    free(text);
    return cli_set_result(call, result, err);
}

static epd_status help(cli_call *call, epd_error *err)
{
    if (cli_flag(call, "version")) {
        cli_print("epdlab %s\n", epd_version());
        return cli_set_result(call, json_pack("{s:s}", "version", epd_version()), err);
    }
    if (call->argument_count == 0)
        return list_verbs(call, NULL, err);

    const cli_verb *verb = cli_verb_find(call->arguments, call->argument_count, err);
    if (!verb && call->argument_count == 1 && cli_verb_has_nouns(call->arguments[0]))
        return list_verbs(call, call->arguments[0], err);
    if (!verb)
        return err->status;
    if (verb->argument_help && call->argument_count > 1)
        return help_with_script(call, verb, err);
    cli_help_verb(verb);
    return cli_set_result(call, verb_json(verb), err);
}

const cli_verb cli_verb_help = {
    .name = "help",
    .arguments = "[VERB [NOUN]]",
    .max_arguments = 2,
    .summary = "Show the verbs, or one verb's options and examples",
    .example = "epdlab help show",
    .run = help,
};
