/* The pages in docs/controllers/. */
#include <string.h>

#include "epdlab/command.h"
#include "epdlab/evidence.h"

#include "output.h"

static bool is_absent(const json_t *operation)
{
    return strcmp(cli_json_text(operation, "evidence"), epd_evidence_name(EPD_EVIDENCE_NONE)) == 0;
}

void cli_print_unknown(const json_t *operation)
{
    cli_print("| %s | %s", cli_json_text(operation, "unknown"),
              cli_json_text(operation, "if_wrong"));
    if (json_is_true(json_object_get(operation, "waivable")))
        cli_print(" (`--waive %s`)", cli_json_text(operation, "operation"));
    cli_print(" |\n");
}

static void print_operations(const json_t *operations)
{
    const json_t *row;
    size_t i, absent = 0;

    cli_print("\n## Operations\n\n"
              "| operation | evidence | still unknown | if we guessed wrong |\n"
              "|---|---|---|---|\n");
    json_array_foreach(operations, i, row) {
        if (is_absent(row) && !cli_json_text(row, "unknown")[0])
            continue;
        cli_print("| `%s` | %s ", cli_json_text(row, "operation"), cli_json_text(row, "evidence"));
        cli_print_unknown(row);
    }
    json_array_foreach(operations, i, row) {
        if (is_absent(row))
            cli_print("%s`%s`",
                      absent++ ? ", " : "\nIt does not have: ", cli_json_text(row, "operation"));
    }
    cli_print("%s", absent ? ".\n" : "");
}

static epd_status print_commands(const json_t *commands, epd_error *err)
{
    const json_t *command;
    size_t i;

    cli_print("\n## Commands\n\n"
              "`epdlab cmd` sends these. `0[7:6]` means bits 7 to 6 of the first byte, and a "
              "default is the\nvalue after a reset.\n");
    json_array_foreach(commands, i, command) {
        cli_print("\n### 0x%02X %s\n\n", (unsigned)cli_json_number(command, "opcode"),
                  cli_json_text(command, "name"));
        EPD_TRY(cli_command_print(command, true, err));
    }
    return EPD_OK;
}

epd_status cli_print_controller_page(epd_chip_id chip, epd_error *err)
{
    const char *name = epd_chip_name(chip);
    json_t *commands = epd_chip_commands_json(chip, NULL, err);

    if (!commands)
        return err->status;
    json_t *operations = epd_chip_evidence_json(chip);
    if (!operations) {
        json_decref(commands);
        return epd_fail_memory(err);
    }
    cli_print("# %s\n\n"
              "This page is made by `epdlab chip evidence %s --markdown`; do not edit it.\n\n"
              "The controller's family is `%s`. None of this has been tried on hardware.\n"
              "[Evidence](../evidence.md) explains the kinds of evidence.\n",
              name, name, epd_family_name(epd_chip_family(chip)));
    print_operations(operations);
    epd_status status = print_commands(commands, err);
    json_decref(operations);
    json_decref(commands);
    return status;
}

static epd_status chip_reference(cli_call *call, epd_error *err)
{
    EPD_TRY(cli_set_result(call, json_object(), err));
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        json_t *commands = epd_chip_commands_json(chip, NULL, err);

        if (!commands)
            return err->status;
        if (json_object_set_new(call->result, epd_chip_name(chip), commands) != 0)
            return epd_fail_memory(err);
        EPD_TRY(cli_print_controller_page(chip, err));
        cli_print("\n");
    }
    return EPD_OK;
}

const cli_verb cli_verb_chip_reference = {
    .name = "chip reference",
    .summary = "Print every controller's commands as Markdown",
    .example = "epdlab chip reference",
    .run = chip_reference,
};
