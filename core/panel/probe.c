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

    EPD_TRY(epd_panel_probe(panel, &probe, err));
    return epd_probe_status(&probe, err);
}
