#include "epdlab/command.h"

#include "cli.h"

static epd_status chip_list(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"name", "family", "commands", NULL};

    EPD_TRY(cli_set_result(call, json_array(), err));
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        json_t *commands = epd_chip_commands_json(chip, NULL, err);

        if (!commands)
            return err->status;
        json_t *row = json_pack("{ss ss sI}", "name", epd_chip_name(chip), "family",
                                epd_family_name(epd_chip_family(chip)), "commands",
                                (json_int_t)json_array_size(commands));
        json_decref(commands);
        if (json_array_append_new(call->result, row) != 0)
            return epd_fail_memory(err);
    }
    return cli_table_print_list(call->result, columns, err);
}

const cli_verb cli_verb_chip_list = {
    .name = "chip list",
    .summary = "List the controllers",
    .example = "epdlab chip list",
    .run = chip_list,
};
