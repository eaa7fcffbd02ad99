#include <string.h>

#include "epdlab/command.h"
#include "epdlab/evidence.h"

#include "cli.h"

/* A command's note also holds plain advice, which the command reference has. */
static bool is_in_doubt(const json_t *command)
{
    static const char *const doubts[] = {"unknown", "no datasheet", "inferred", "assumed",
                                         "taken ",  "whether",      NULL};

    for (const char *const *doubt = doubts; *doubt; doubt++) {
        if (strcasestr(cli_json_text(command, "note"), *doubt))
            return true;
    }
    return strcmp(cli_json_text(command, "evidence"), "datasheet") != 0;
}

static epd_status print_section(const json_t *operations, epd_chip_id chip, epd_error *err)
{
    json_t *commands = epd_chip_commands_json(chip, NULL, err);
    const json_t *row;
    size_t i;

    if (!commands)
        return err->status;
    cli_print("\n## %s\n\n| operation | evidence | still unknown | if we guessed wrong |\n"
              "|---|---|---|---|\n",
              epd_chip_name(chip));
    json_array_foreach(operations, i, row) {
        const char *name = cli_json_text(row, "operation");

        if (strcmp(cli_json_text(row, "chip"), epd_chip_name(chip)) != 0)
            continue;
        cli_print("| `%s` | %s | %s | %s", name, cli_json_text(row, "evidence"),
                  cli_json_text(row, "unknown"), cli_json_text(row, "if_wrong"));
        if (json_is_true(json_object_get(row, "waivable")))
            cli_print(" (`--waive %s`)", name);
        cli_print(" |\n");
    }
    cli_print("\n| command | evidence | note |\n|---|---|---|\n");
    json_array_foreach(commands, i, row) {
        if (is_in_doubt(row))
            cli_print("| 0x%02X `%s` | %s | %s |\n", (unsigned)cli_json_number(row, "opcode"),
                      cli_json_text(row, "name"), cli_json_text(row, "evidence"),
                      cli_json_text(row, "note"));
    }
    json_decref(commands);
    return EPD_OK;
}

static epd_status print_page(const json_t *operations, epd_chip_id only, epd_error *err)
{
    cli_print("# Evidence\n\n"
              "Made from `core/chip/evidence.c` and `core/chip/commands/` by\n"
              "`epdlab chip evidence --markdown > docs/evidence.md`; edit those, not this page.\n\n"
              "Nothing here has been tried on hardware; [the first hour](first-hour.md) says how "
              "to change that.\n[Diagnostics](diagnostics.md#evidence) explains the four kinds of "
              "evidence. Each controller has\nall its operations, then those of its "
              "[commands](commands.md) that no datasheet settles.\n");
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        if (only == EPD_CHIP_UNKNOWN || only == chip)
            EPD_TRY(print_section(operations, chip, err));
    }
    return EPD_OK;
}

static epd_status chip_evidence(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"chip", "operation", "evidence", "unknown", NULL};
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    if (call->argument_count > 0)
        EPD_TRY(epd_chip_parse(call->arguments[0], &chip, err));
    EPD_TRY(cli_set_result(call, epd_chip_evidence_json(chip), err));
    if (cli_flag(call, "markdown"))
        return print_page(call->result, chip, err);
    return cli_table_print_list(call->result, columns, err);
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
