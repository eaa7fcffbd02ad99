/* Opening and closing a panel: reset, power, sleep, and the reset that follows a failure. */
#include "panel/panel.h"

#include <math.h>
#include <stdlib.h>

#include "base/common.h"

static void forget_registers(epd_panel *panel)
{
    panel->awake = false;
    panel->registers[0] = '\0';
    panel->shown_is_in_ram = false;
    epd_image_free(panel->loaded);
    panel->loaded = NULL;
}

static epd_status pull_reset(epd_panel *panel, epd_error *err)
{
    EPD_TRY(epd_bus_reset_panel(panel->chip.bus, err));
    EPD_TRY(epd_bus_finish(panel->chip.bus, err));
    panel->chip.powered = false;
    return EPD_OK;
}

epd_status epd_panel_conclude(epd_panel *panel, epd_status status, epd_error *err)
{
    epd_error ignored;

    if (status == EPD_OK || status == EPD_ERR_UNSUPPORTED)
        return status;
    forget_registers(panel);
    /* If the first try is what finds the adapter out of step, the second restarts it. */
    for (int tries = 0; tries < 2; tries++) {
        if (pull_reset(panel, &ignored) == EPD_OK)
            break;
    }
    if (panel->chip.powered)
        epd_error_set(err, status,
                      "%s; the panel could not be reset, so its high voltage may be on: "
                      "disconnect its supply",
                      err->message);
    return status;
}

epd_status epd_panel_wake(epd_panel *panel, epd_error *err)
{
    if (!panel->awake)
        EPD_TRY(epd_chip_reset(&panel->chip, err));
    panel->awake = true;
    return EPD_OK;
}

epd_status epd_panel_reset(epd_panel *panel, epd_error *err)
{
    EPD_TRY(epd_panel_power_off(panel, NULL, err));
    forget_registers(panel);
    return epd_panel_conclude(panel, epd_panel_wake(panel, err), err);
}

epd_panel *epd_panel_open(epd_bus *bus, const epd_profile *profile, epd_error *err)
{
    epd_panel *panel = epd_alloc(1, sizeof *panel, err);

    if (!panel)
        return NULL;
    panel->chip = epd_chip_attach(bus, profile);
    if (epd_panel_reset(panel, err) != EPD_OK) {
        free(panel);
        return NULL;
    }
    return panel;
}

epd_status epd_panel_close(epd_panel *panel, epd_error *err)
{
    if (!panel)
        return EPD_OK;

    panel->chip.bus->uninterruptible = true;
    epd_status status = epd_panel_sleep(panel, err);
    panel->chip.bus->uninterruptible = false;
    if (status != EPD_OK && !panel->chip.powered)
        epd_error_prefix(err, "the high voltage is off, but the panel was not put to sleep");
    epd_image_free(panel->loaded);
    epd_image_free(panel->shown);
    epd_buffer_free(&panel->admitted);
    free(panel);
    return status;
}

const epd_profile *epd_panel_profile(const epd_panel *panel)
{
    return panel->chip.profile;
}

static epd_status switch_power(epd_panel *panel, bool on, epd_busy_time *time, epd_error *err)
{
    epd_chip *chip = &panel->chip;

    if (on) {
        EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
        EPD_TRY(epd_panel_wake(panel, err));
        chip->powered = true;
        return chip->driver->power_on(chip, time, err);
    }
    /* Powered but not awake: a reset has failed, and only another can be trusted. */
    if (!panel->awake)
        return pull_reset(panel, err);

    bool was_uninterruptible = chip->bus->uninterruptible;
    chip->bus->uninterruptible = true;
    epd_status status = chip->driver->power_off(chip, time, err);
    chip->bus->uninterruptible = was_uninterruptible;
    chip->powered = status != EPD_OK;
    return status;
}

epd_status epd_panel_set_power(epd_panel *panel, bool on, epd_busy_time *time, epd_error *err)
{
    *time = (epd_busy_time){.ms = (double)NAN};
    if (panel->chip.powered == on && (panel->awake || !on))
        return EPD_OK;
    return epd_panel_conclude(panel, switch_power(panel, on, time, err), err);
}

static epd_status set_power_ms(epd_panel *panel, bool on, double *ms, epd_error *err)
{
    epd_busy_time time;
    epd_status status = epd_panel_set_power(panel, on, &time, err);

    if (ms)
        *ms = time.ms;
    return status;
}

epd_status epd_panel_power_on(epd_panel *panel, double *ms, epd_error *err)
{
    return set_power_ms(panel, true, ms, err);
}

epd_status epd_panel_power_off(epd_panel *panel, double *ms, epd_error *err)
{
    return set_power_ms(panel, false, ms, err);
}

epd_status epd_panel_sleep(epd_panel *panel, epd_error *err)
{
    EPD_TRY(epd_panel_power_off(panel, NULL, err));
    if (!panel->awake)
        return EPD_OK;
    /* Raw commands may have left it powered, or in a mode that ignores the sleep command. */
    if (panel->chip.raw.used)
        EPD_TRY(epd_panel_reset(panel, err));
    forget_registers(panel);

    epd_status status = panel->chip.driver->sleep(&panel->chip, err);
    if (status == EPD_OK)
        status = epd_bus_finish(panel->chip.bus, err);
    return epd_panel_conclude(panel, status, err);
}
