#include "cli.h"

static epd_status devices(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"device", "adapter",     "channel",
                                          "serial", "description", NULL};
    json_t *list = epd_bench_devices(call->console, err);

    if (!list)
        return err->status;
    EPD_TRY(cli_set_result(call, list, err));
    if (json_array_size(list) == 0) {
        cli_message("no FT232H, FT2232H or FT4232H adapter is plugged in, and no SPI device is on: "
                    "check the cable, or use "
                    "--sim for the virtual bench");
        return EPD_OK;
    }
    EPD_TRY(cli_table_print_list(list, columns, err));
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        if (cli_json_text(item, "problem")[0])
            cli_message("%s: %s", cli_json_text(item, "device"), cli_json_text(item, "problem"));
    }
    return EPD_OK;
}

const cli_verb cli_verb_devices = {
    .name = "devices",
    .summary = "List the FTDI adapters and the SPI devices",
    .description = "Lists each channel of each FT232H, FT2232H and FT4232H that can drive a panel, "
                   "and this computer's own SPI devices, which need --board too. The first column "
                   "is what --device takes.",
    .example = "epdlab devices",
    .run = devices,
};
