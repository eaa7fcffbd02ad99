#include "verb_table.h"

#include <stdio.h>
#include <string.h>

#define LINE_WIDTH 80
#define OPTION_INDENT 26
#define VERB_INDENT 19

/* Fills lines from column `indent`, where the cursor is. A line end in the text is kept. */
static void print_wrapped(const char *text, size_t indent)
{
    size_t room = LINE_WIDTH - indent;

    for (;;) {
        size_t length = strcspn(text, "\n");
        if (length > room) {
            const char *blank = memrchr(text, ' ', room + 1);
            length = blank ? (size_t)(blank - text) : strcspn(text, " \n");
        }
        cli_print("%.*s\n", (int)length, text);
        if (!text[length])
            return;
        text += length + 1;
        cli_print("%*s", (int)indent, "");
    }
}

static void print_entry(const char *term, const char *meaning, int indent)
{
    if (strlen(term) + 4 > (size_t)indent)
        cli_print("  %s\n%*s", term, indent, "");
    else
        cli_print("  %-*s", indent - 2, term);
    print_wrapped(meaning, (size_t)indent);
}

void cli_help_entry(const char *term, const char *meaning)
{
    print_entry(term, meaning, OPTION_INDENT);
}

static void print_options(const char *title, const cli_option *option, const cli_verb *verb)
{
    cli_print("\n%s:\n", title);
    for (; option->name; option++) {
        char letter[8] = "", term[160];
        /* An earlier option of the same name hides this one. */
        if (verb && cli_verb_find_option(verb, option->name) != option)
            continue;
        if (option->letter)
            snprintf(letter, sizeof letter, "-%c, ", option->letter);
        snprintf(term, sizeof term, "%s--%s%s%s", letter, option->name, option->value ? " " : "",
                 option->value ? option->value : "");
        cli_help_entry(term, option->help);
    }
}

static void print_examples(const char *lines)
{
    cli_print("\nExample%s:\n", strchr(lines, '\n') ? "s" : "");
    do {
        size_t length = strcspn(lines, "\n");
        cli_print("  %.*s\n", (int)length, lines);
        lines += length;
    } while (*lines++);
}

void cli_help_overview(const char *word)
{
    const cli_verb *verb;
    const char *example = NULL;

    cli_print("Usage: epdlab %s%s [ARGUMENT...] [OPTION...]\n\n", word ? word : "VERB",
              word ? " NOUN" : "");
    cli_print(
        "%s\n",
        word ? "Verbs:"
             : "Waveform and OTP engineering for e-paper panels, by FTDI adapter or Raspberry Pi.");
    for (size_t i = 0; (verb = cli_verb_at(i)); i++) {
        if (word && !cli_verb_noun(verb, word))
            continue;
        if (!word && cli_topic_at(i))
            cli_print("\n%s:\n", cli_topic_at(i));
        print_entry(verb->name, verb->summary, VERB_INDENT);
        if (!example)
            example = word ? verb->example : cli_verb_run.example;
    }
    print_options(cli_common_options.title, cli_common_options.options, NULL);
    if (example)
        print_examples(example);
    cli_print("\n'epdlab help VERB' shows a verb's options. --sim works without hardware.\n"
              "Exit status: 0 done or passed; 1 failed or refused; 2 bad usage or input;\n"
              "3 adapter, panel, instrument or host fault.\n");
}

void cli_help_verb(const cli_verb *verb)
{
    cli_print("Usage: epdlab %s%s%s [OPTION...]\n\n", verb->name, verb->arguments ? " " : "",
              verb->arguments ? verb->arguments : "");
    print_wrapped(verb->description ? verb->description : verb->summary, 0);
    print_examples(verb->example);
    if (verb->options)
        print_options("Options", verb->options, verb);
    if (verb->print_more_help)
        verb->print_more_help();
    for (size_t i = 0; cli_verb_group_at(verb, i); i++) {
        const cli_option_group *group = cli_verb_group_at(verb, i);
        print_options(group->title, group->options, verb);
        if (group->print_more_help)
            group->print_more_help();
    }
    print_options(cli_common_options.title, cli_common_options.options, NULL);
}
