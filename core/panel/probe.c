#include "panel/probe.h"

#include "epdlab/diagnostics.h"
#include "panel/panel.h"

epd_status epd_panel_probe(epd_panel *panel, epd_probe *probe, epd_error *err)
{
    /* Asleep, the panel counts on nothing in the controller. A failure that has left the high
     * voltage off is no reason to stop: the probe may well explain it. */
    epd_status status = epd_panel_sleep(panel, err);

    if (status != EPD_OK && panel->chip.powered)
        return status;
    return epd_identify(panel->chip.bus, panel->chip.profile, probe, err);
}

epd_status epd_panel_confirm_chip(epd_panel *panel, epd_error *err)
{
    epd_probe probe;
    const epd_profile *profile = panel->chip.profile;
    char waiver[EPD_WAIVER_HINT_SIZE];

    EPD_TRY(epd_panel_probe(panel, &probe, err));

    /* The family is never in doubt here, so a waiver sends no family the other's commands. */
    epd_status status = epd_probe_status(&probe, err);
    bool undecided = status == EPD_ERR_FAILED && epd_probe_chip(&probe) == EPD_CHIP_UNKNOWN &&
                     probe.family == epd_chip_family(profile->chip) &&
                     (!probe.candidates || probe.candidates & EPD_CHIP_BIT(profile->chip));
    if (!undecided)
        return status;
    if (epd_chip_waives(&panel->chip, EPD_OP_CONTROLLER))
        return EPD_OK;
    return EPD_FAIL(err, status, "%s%s", err->message,
                    epd_waiver_hint(waiver, profile, EPD_OP_CONTROLLER));
}
