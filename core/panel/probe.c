/* Probing under a panel that is open. */
#include "epdlab/diagnostics.h"
#include "panel/panel.h"

epd_status epd_panel_probe(epd_panel *panel, epd_probe *probe, epd_error *err)
{
    /* Sleep first, so that the panel relies on no register that the probe changes. If that fails
     * with the high voltage off, go on: the probe may show why. */
    epd_status status = epd_panel_sleep(panel, err);

    if (status != EPD_OK && panel->chip.powered)
        return status;
    return epd_identify(panel->chip.bus, panel->chip.profile, probe, err);
}

static bool all_agree(const epd_probe *probe, epd_chips_agree *agree)
{
    const epd_controller *each;

    for (size_t i = 0; agree && (each = epd_controller_at(i)); i++) {
        if (probe->candidates & EPD_CHIP_BIT(each->id) && !agree(each->id, probe->expected))
            return false;
    }
    return agree && probe->candidates;
}

epd_status epd_panel_confirm_among(epd_panel *panel, epd_chips_agree *agree, epd_error *err)
{
    epd_probe probe;
    const epd_profile *profile = panel->chip.profile;
    char waiver[EPD_WAIVER_HINT_SIZE];

    EPD_TRY(epd_panel_probe(panel, &probe, err));

    /* A waiver needs the right family, so no controller gets another family's commands. */
    epd_status status = epd_probe_status(&probe, err);
    bool undecided = status == EPD_ERR_FAILED && epd_probe_chip(&probe) == EPD_CHIP_UNKNOWN &&
                     probe.family == panel->chip.controller->family &&
                     (!probe.candidates || probe.candidates & EPD_CHIP_BIT(profile->chip));
    if (!undecided)
        return status;
    if (all_agree(&probe, agree) || epd_chip_waives(&panel->chip, EPD_OP_CONTROLLER))
        return EPD_OK;
    return EPD_FAIL(err, status, "%s%s", err->message,
                    epd_waiver_hint(waiver, profile, EPD_OP_CONTROLLER));
}

epd_status epd_panel_confirm_chip(epd_panel *panel, epd_error *err)
{
    return epd_panel_confirm_among(panel, NULL, err);
}
