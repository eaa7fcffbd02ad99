#include "wave_file.h"

static const cli_option wave_panel_options[] = {
    {"panel", "NAME", "the panel that it is for, which gives the chip, the gates and the limits"},
    {"gates", "N", "the panel's lines, from which SSD1673 and SSD1675 make their frame rate"},
    {0},
};

const cli_option_group cli_wave_panel_options = {"Panel", wave_panel_options};

static epd_status open_and_act(cli_call *call, cli_wave_file *file, cli_wave_action *act,
                               epd_error *err)
{
    epd_wave_options options;

    EPD_TRY(cli_wave_options(call, &options, err));
    file->name = call->arguments[0];
    file->wave = file->profile ? epd_profile_load_wave(file->profile, file->name, &options,
                                                       call->console, err)
                               : epd_wave_load(file->name, &options, call->console, err);
    if (!file->wave)
        return err->status;

    epd_status status = act(call, file, err);
    epd_wave_free(file->wave);
    return status;
}

static epd_status with_panel(cli_call *call, bool open, cli_wave_action *act, epd_error *err)
{
    const char *panel = cli_value(call, "panel"), *chip_name = cli_value(call, "chip");
    epd_chip_id chip = EPD_CHIP_UNKNOWN;
    int gates = 0;

    EPD_TRY(cli_integer(call, "gates", 1, EPD_WAVE_MAX_GATES, &gates, err));
    if (chip_name && epd_chip_parse(chip_name, &chip, err) != EPD_OK)
        return epd_error_prefix(err, "--chip");
    epd_profile *profile = panel ? epd_profile_open(panel, call->console, err) : NULL;
    if (panel && !profile)
        return err->status;

    cli_wave_file file = {.profile = profile,
                          .gates = profile && !gates ? profile->height : (unsigned)gates};
    epd_status status = EPD_OK;
    /* Any other --chip is the file's, which some verbs take although it is not the panel's. */
    if (profile && epd_profile_ships_with(profile, chip))
        status = epd_profile_set_chip(profile, chip, NULL, err);
    if (status == EPD_OK)
        status = open ? open_and_act(call, &file, act, err) : act(call, &file, err);
    epd_profile_free(profile);
    return status;
}

epd_status cli_with_wave_file(cli_call *call, cli_wave_action *act, epd_error *err)
{
    return with_panel(call, true, act, err);
}

epd_status cli_with_wave_panel(cli_call *call, cli_wave_action *act, epd_error *err)
{
    return with_panel(call, false, act, err);
}
