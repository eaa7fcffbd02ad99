/* Finds the waveform that a user names for a panel. */
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/panel.h"

static const char *starter_named(const char *name)
{
    static const char *const starters[] = {"full", "fast"};

    for (size_t i = 0; i < EPD_COUNT(starters); i++) {
        if (strcasecmp(name, starters[i]) == 0)
            return starters[i];
    }
    return NULL;
}

/* A hidden waveform can be played, but its table is not known without the panel. */
static epd_status check_not_hidden(const epd_profile *profile, const char *name,
                                   const epd_console *console, epd_error *err)
{
    const epd_hidden_waveform *hidden = epd_profile_hidden_waveform(profile, name);
    char where[256];

    if (!hidden)
        return EPD_OK;
    epd_format(where, sizeof where,
               "the %s's own `%s` is in its OTP, and `epdlab lut read --temperature %d` saves it",
               profile->name, hidden->name, hidden->temperature_c);
    if (!starter_named(name))
        return EPD_FAIL(err, EPD_ERR_INPUT, "this needs a waveform file: %s", where);
    epd_console_notice(console, "this takes the starter waveform: %s", where);
    return EPD_OK;
}

epd_wave *epd_profile_load_wave(const epd_profile *profile, const char *name,
                                const epd_wave_options *options, const epd_console *console,
                                epd_error *err)
{
    epd_wave_options for_panel = options ? *options : (epd_wave_options){0};
    const char *starter = starter_named(name);
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    if (check_not_hidden(profile, name, console, err) != EPD_OK)
        return NULL;
    for_panel.panel_chip = profile->chip;
    if (!starter)
        return epd_wave_load(name, &for_panel, console, err);

    epd_format(relative, sizeof relative, "lut/%s/%s.lut", profile->name, starter);
    if (epd_path_shipped(path, relative, err) != EPD_OK)
        return NULL;
    if (strchr(profile->name, '/') || !epd_file_exists(path)) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "no starter waveforms ship for the %s: give a waveform file, such as one "
                      "from `epdlab lut new`",
                      profile->name);
        return NULL;
    }
    return epd_wave_load(path, &for_panel, console, err);
}
