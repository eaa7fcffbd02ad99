#include "epdlab/command.h"

#include "output.h"

static epd_status print_list(const json_t *commands, epd_error *err)
{
    cli_table table = {0};

    cli_table_heading(&table, "OPCODE\tNAME\tMNEMONIC\tBYTES\tSUMMARY");
    for (size_t i = 0; i < json_array_size(commands); i++) {
        const json_t *command = json_array_get(commands, i);
        char extent[CLI_EXTENT_SIZE];

        cli_table_cell(&table, "0x%02X", (unsigned)cli_json_number(command, "opcode"));
        cli_table_cell(&table, "%s", cli_json_text(command, "name"));
        cli_table_cell(&table, "%s", cli_json_text(command, "mnemonic"));
        cli_table_cell(&table, "%s", cli_command_extent(command, extent));
        cli_table_cell(&table, "%s", cli_json_text(command, "summary"));
        cli_table_end_row(&table);
    }
    return cli_table_print(&table, err);
}

static epd_status chip_commands(cli_call *call, epd_error *err)
{
    const char *name = call->argument_count > 1 ? call->arguments[1] : NULL;
    epd_chip_id chip;

    EPD_TRY(epd_chip_parse(call->arguments[0], &chip, err));
    json_t *commands = epd_chip_commands_json(chip, name, err);
    if (!commands)
        return err->status;
    EPD_TRY(cli_set_result(call, commands, err));
    if (!name)
        return print_list(commands, err);

    const json_t *command = json_array_get(commands, 0);
    cli_print("0x%02X %s\n", (unsigned)cli_json_number(command, "opcode"),
              cli_json_text(command, "name"));
    return cli_command_print(command, false, err);
}

const cli_verb cli_verb_chip_commands = {
    .name = "chip commands",
    .arguments = "CHIP [NAME|OPCODE]",
    .min_arguments = 1,
    .max_arguments = 2,
    .summary = "List a controller's commands, or show one",
    .description = "Lists a controller's commands. With a name, a mnemonic or an opcode, shows "
                   "that command's fields, what it needs, and the evidence for it.",
    .example = "epdlab chip commands ssd1680\nepdlab chip commands uc8151 PSR",
    .run = chip_commands,
};
