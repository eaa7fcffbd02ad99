/* With --markdown this makes docs/evidence.md, or with a controller its page. */
#include <string.h>

#include "epdlab/evidence.h"
#include "epdlab/sim.h"

#include "output.h"

static void print_introduction(void)
{
    cli_print("# Evidence\n\n"
              "This page is made by `epdlab chip evidence --markdown`; do not edit it.\n\n"
              "Nothing has been tried on hardware; [the first hour](first-hour.md) says how to "
              "change that.\nEach operation and each result says what it rests on:\n\n"
              "| evidence | meaning |\n|---|---|\n"
              "| `datasheet` | the controller's or the panel's datasheet describes it |\n"
              "| `public drivers` | shipping drivers do it so |\n"
              "| `assumed` | inferred from a similar controller, or from a name |\n"
              "| `none` | the controller has no such function |\n\n"
              "## Controllers\n\n"
              "Each page has the controller's operations and commands, with their evidence.\n\n");
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++)
        cli_print("- [%s](controllers/%s.md)\n", epd_chip_name(chip), epd_chip_name(chip));
}

static bool same_value(const json_t *a, const json_t *b, const char *key)
{
    return strcmp(cli_json_text(a, key), cli_json_text(b, key)) == 0;
}

static bool same_unknown(const json_t *a, const json_t *b)
{
    bool waivable = json_is_true(json_object_get(a, "waivable"));

    return same_value(a, b, "unknown") && same_value(a, b, "if_wrong") &&
           waivable == json_is_true(json_object_get(b, "waivable")) &&
           (!waivable || same_value(a, b, "operation"));
}

/* Whether an earlier row has the same unknown, and the same value of `key`. */
static bool repeats(const json_t *rows, size_t index, const char *key)
{
    const json_t *row = json_array_get(rows, index);

    for (size_t i = 0; i < index; i++) {
        const json_t *earlier = json_array_get(rows, i);

        if (same_unknown(row, earlier) && same_value(row, earlier, key))
            return true;
    }
    return false;
}

/* A cell with each value of `key` among the rows that have the unknown of row `first`. */
static void print_values(const json_t *rows, size_t first, const char *key, const char *quote)
{
    for (size_t i = first; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);

        if (same_unknown(row, json_array_get(rows, first)) && !repeats(rows, i, key))
            cli_print("%s %s%s%s", i == first ? "|" : ",", quote, cli_json_text(row, key), quote);
    }
    cli_print(" ");
}

static void print_unknowns(const json_t *rows)
{
    const json_t *row;
    size_t i;

    cli_print("\n## Unknowns\n\n"
              "| operations | controllers | still unknown | if we guessed wrong |\n"
              "|---|---|---|---|\n");
    json_array_foreach(rows, i, row) {
        if (!cli_json_text(row, "unknown")[0] || repeats(rows, i, "unknown"))
            continue;
        print_values(rows, i, "operation", "`");
        print_values(rows, i, "chip", "");
        cli_print_unknown(row);
    }
}

static void print_chips(const epd_sim_unknown *unknown)
{
    size_t count = 0;
    bool all = true;

    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++)
        all = all && epd_sim_unknown_applies(unknown, chip);
    if (all) {
        cli_print(" all");
        return;
    }
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        if (epd_sim_unknown_applies(unknown, chip))
            cli_print("%s %s", count++ ? "," : "", epd_chip_name(chip));
    }
}

static void print_rehearsals(void)
{
    const epd_sim_unknown *unknown;

    cli_print("\n## Rehearsing an unknown\n\n"
              "[The virtual bench](virtual-bench.md) can play each answer to these questions, "
              "with\n`--sim-set KEY=ANSWER`. The first answer is the default.\n\n"
              "| key | answers | controllers | meaning |\n|---|---|---|---|\n");
    for (size_t i = 0; (unknown = epd_sim_unknown_at(i)); i++) {
        cli_print("| `%s` |", unknown->key);
        for (size_t j = 0; unknown->answers[j]; j++)
            cli_print("%s `%s`", j ? "," : "", unknown->answers[j]);
        cli_print(" |");
        print_chips(unknown);
        cli_print(" | %s%s |\n", unknown->summary, unknown->live ? "" : "; fixed for a run");
    }
}

static epd_status chip_evidence(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"chip", "operation", "evidence", "unknown", NULL};
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    if (call->argument_count > 0)
        EPD_TRY(epd_chip_parse(call->arguments[0], &chip, err));
    EPD_TRY(cli_set_result(call, epd_chip_evidence_json(chip), err));
    if (!cli_flag(call, "markdown"))
        return cli_table_print_list(call->result, columns, err);
    if (chip != EPD_CHIP_UNKNOWN)
        return cli_print_controller_page(chip, err);
    print_introduction();
    print_unknowns(call->result);
    print_rehearsals();
    return EPD_OK;
}

static const cli_option evidence_options[] = {
    {"markdown", NULL, "print a page of the manual, with the commands that are in doubt"},
    {0},
};

const cli_verb cli_verb_chip_evidence = {
    .name = "chip evidence",
    .arguments = "[CHIP]",
    .max_arguments = 1,
    .summary = "List what each operation of a controller rests on",
    .description = "Lists each operation's evidence (datasheet, public drivers or assumed; none "
                   "where the controller lacks it) and what no source says. None has been tried "
                   "on hardware.",
    .example = "epdlab chip evidence uc8175",
    .options = evidence_options,
    .run = chip_evidence,
};
