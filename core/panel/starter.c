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

epd_wave *epd_profile_load_wave(const epd_profile *profile, const char *name,
                                const epd_wave_options *options, const epd_console *console,
                                epd_error *err)
{
    epd_wave_options for_panel = options ? *options : (epd_wave_options){0};
    const char *starter = starter_named(name);
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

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
